"""An OpenSpiel game as rules that can be walked. Simultaneous moves are made in seat order."""

from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import CHANCE, LEAF, Rules, blaming
from rbr_openspiel.copying import Recipe, recipe
from rbr_openspiel.knowledge import KNOWLEDGE, check_kind, hides_nothing, knowledge_in
from rbr_openspiel.recorded import RecordedState

_SIMULTANEOUS, _CHANCE, _TERMINAL = (
    int(getattr(pyspiel.PlayerId, name)) for name in ("SIMULTANEOUS", "CHANCE", "TERMINAL")
)


class Midway(NamedTuple):
    """A simultaneous state, with the moves of its first seats. Other positions are plain states."""

    state: pyspiel.State
    moves: tuple[int, ...]


class OpenSpielRules(Rules):
    framework = "openspiel"

    def __init__(self, game: pyspiel.Game, knowledge: str | None = None) -> None:
        kind = game.get_type()
        check_kind(kind)
        self.game, self.name = game, f"openspiel:{game}"
        self.agents = tuple(f"player_{seat}" for seat in range(game.num_players()))
        self.perfect_information = hides_nothing(game)
        self._knowledge = knowledge
        self._ends = game.min_utility(), game.max_utility()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (recipe(self.game, self.state), self._knowledge, self.stated_bounds)

    def __deepcopy__(self, memo: object) -> "OpenSpielRules":
        return self  # Nothing in it changes.

    def start(self) -> Any:
        return self.game.new_initial_state()

    def options(self, position: Any) -> tuple[int, Sequence[Any]]:
        if type(position) is not Midway:
            player = position.current_player()
            if player >= 0:
                return player, position.legal_actions()
            if player == _TERMINAL:
                return LEAF, ()
            if player == _CHANCE:
                return CHANCE, [move for move, chance in position.chance_outcomes() if chance]
            position = Midway(position, ())
        for seat in range(len(position.moves), len(self.agents)):
            if legal := position.state.legal_actions(seat):
                return seat, legal
        raise RBRError("the game reaches a state with no legal action; check the parameters")

    def after(self, position: Any, move: Any) -> Any:
        if type(position) is not Midway and position.current_player() != _SIMULTANEOUS:
            return position.child(move)
        state, moves = position if type(position) is Midway else (position, ())
        movers = [seat for seat in range(len(moves), len(self.agents)) if state.legal_actions(seat)]
        moves = (*moves, *[pyspiel.INVALID_ACTION] * (movers[0] - len(moves)), move)
        if len(movers) > 1:
            return Midway(state, moves)
        child = state.clone()
        child.apply_actions([*moves, *[pyspiel.INVALID_ACTION] * (len(self.agents) - len(moves))])
        return child

    def payoffs(self, position: Any) -> Sequence[Any]:
        return list(position.returns())

    def chances(self, position: Any) -> Sequence[float]:
        return [chance for _, chance in position.chance_outcomes() if chance]

    def state(self, position: Any, seat: int) -> str:
        state = bare(position)
        self._knowledge = self._knowledge or knowledge_in(self.game)
        if isinstance(state, RecordedState) and self._knowledge not in ("history", "moves"):
            return state.node.views[seat]
        return KNOWLEDGE[self._knowledge](state, seat)

    def labels(self, position: Any, seat: int, moves: Sequence[Any]) -> list[str]:
        name = bare(position).action_to_string
        return [name(seat, move) for move in moves]

    def turn_start(self, position: Any) -> Any:
        return bare(position)

    def bounds(self, position: Any) -> tuple[Sequence[float], Sequence[float]]:
        low, high = self.stated_bounds or self._ends
        return [low] * len(self.agents), [high] * len(self.agents)


def bare(position: Any) -> pyspiel.State:
    return position.state if type(position) is Midway else position


def _restored(make: Recipe, knowledge: str | None, bounds: Any) -> OpenSpielRules:
    rules = OpenSpielRules(make(), knowledge)
    rules.stated_bounds = bounds
    return rules


# By identity, as converted games are, so that all the bots of one game share one walk.
_MADE: WeakValueDictionary[int, OpenSpielRules] = WeakValueDictionary()
_LATEST: deque[OpenSpielRules] = deque(maxlen=1)


def rules_for(game: pyspiel.Game) -> OpenSpielRules:
    with blaming("OpenSpiel failed while the game was being converted"):
        rules = _MADE[id(game)] = _MADE.get(id(game)) or OpenSpielRules(game)
    _LATEST.append(rules)
    return rules
