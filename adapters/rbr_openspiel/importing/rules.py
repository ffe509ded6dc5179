"""An OpenSpiel game as rules that can be walked, looked ahead in and sent to a worker."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, compress, repeat
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import CHANCE, LEAF, Expansion, blaming, naming_the_way_in
from rbr_openspiel.importing.copying import Recipe, recipe, why_no_strategies
from rbr_openspiel.importing.examination import Findings, by_history, check_kind, examine, remember
from rbr_openspiel.stepping.knowledge import information_state
from rbr_openspiel.stepping.positions import TERMINAL, StateRules, bare


class OpenSpielRules(StateRules):
    """The rules of a game that has been examined."""

    steady_bounds = True

    def __init__(self, game: pyspiel.Game) -> None:
        check_kind(game.get_type())
        super().__init__(game)
        self.name = f"openspiel:{game}"
        self._findings = examine(game)
        self.perfect_information = self._findings.perfect_information
        self.hidden = self._findings.hidden
        self._game_bounds = game.min_utility(), game.max_utility()
        self.expands = self._compiled_turns

    def __reduce__(self) -> tuple[Any, ...]:
        # A game whose states have no names can still be populated with players that need none.
        view = self.state if self._findings.knowledge else lambda state, seat: ""
        return _restored, (recipe(self.game, view), self._findings, self.stated_bounds)

    def __deepcopy__(self, memo: object) -> "OpenSpielRules":
        return self  # Playing changes nothing in it.

    def state(self, position: Any, seat: int) -> str:
        if self._compiled_turns and self._findings.knowledge == "strings":
            return position.information_state_string(seat)  # type: ignore[no-any-return]
        return information_state(self._findings.required_knowledge(), bare(position), seat)

    def expand(self, positions: Sequence[Any]) -> Expansion:
        # Each question goes to all the states through `map`, so that the loops run in C.
        movers = np.fromiter(map(pyspiel.State.current_player, positions), np.intc, len(positions))
        is_leaf = movers == TERMINAL
        movers[is_leaf] = LEAF
        leaves = compress(positions, is_leaf.tolist())
        inner = list(compress(positions, (~is_leaf).tolist()))
        moves = list(map(pyspiel.State.legal_actions, inner))

        is_dealt = movers[~is_leaf] == CHANCE
        chances = []
        for place in np.flatnonzero(is_dealt).tolist():
            moves[place] = self.options(inner[place])[1]
            chances.append(self.chances(inner[place]))

        decides = (~is_dealt).tolist()
        decisions = list(compress(inner, decides))
        options = list(compress(moves, decides))
        seats = movers[movers >= 0].tolist()
        name_state: Any = self.state
        if self._findings.knowledge == "strings":
            name_state = pyspiel.State.information_state_string
        by_move = _for_each_move(decisions, options), _for_each_move(seats, options)
        return Expansion(
            movers,
            moves,
            list(map(pyspiel.State.child, _for_each_move(inner, moves), chain(*moves))),
            list(map(name_state, decisions, seats)),
            list(map(pyspiel.State.action_to_string, *by_move, chain(*options))),
            chances,
            list(map(pyspiel.State.returns, leaves)),
        )

    def name_states_by_history(self) -> bool:
        if not self.perfect_information:
            return False
        self._findings = by_history(self.game)
        return True

    def bounds(self, position: Any) -> tuple[Sequence[float], Sequence[float]]:
        low, high = self.stated_bounds or self._game_bounds
        return [low] * len(self.agents), [high] * len(self.agents)

    def action_count(self) -> int:
        """How many distinct actions there are. This and the next three are for a learner."""
        return int(self.game.num_distinct_actions())

    def tensor(self, position: Any, seat: int) -> Sequence[float]:
        """The information state tensor, or else the observation tensor."""
        kind = self.game.get_type()
        if kind.provides_information_state_tensor:
            return list(bare(position).information_state_tensor(seat))
        if kind.provides_observation_tensor:
            return list(bare(position).observation_tensor(seat))
        raise RBRError(
            f"{self.name} has no tensor to show a learner; leave out native and horizon, and it "
            "sees the number of its state"
        )

    def earned(self, position: Any) -> Sequence[float]:
        """The returns so far, of a game that pays along the way."""
        if self.game.get_type().reward_model == pyspiel.GameType.RewardModel.REWARDS:
            return list(bare(position).returns())
        return [0.0] * len(self.agents)

    def picture(self, position: Any) -> str:
        """OpenSpiel's own text of the state."""
        return str(bare(position))

    def framework_state(self, position: Any) -> pyspiel.State:
        return bare(position).clone()


def _for_each_move(values: Sequence[Any], moves: Sequence[Sequence[int]]) -> Iterator[Any]:
    """Each position's value, as often as that position has moves."""
    return chain.from_iterable(map(repeat, values, map(len, moves)))


def _restored(make: Recipe, findings: Findings, bounds: Any) -> OpenSpielRules:
    game = make()
    remember(game, findings)
    rules = OpenSpielRules(game)
    rules.stated_bounds = bounds
    return rules


# The key is a game's identity, so that all the bots of one game object share one walk.
_MADE: WeakValueDictionary[int, OpenSpielRules] = WeakValueDictionary()
# This keeps the latest rules alive for bots that are made anew for each episode.
_LATEST: deque[OpenSpielRules] = deque(maxlen=1)


def rules_for(game: pyspiel.Game) -> OpenSpielRules:
    """The rules, made once for all the bots of one game object."""
    rules = _MADE.get(id(game))
    if rules is None:
        failure = "OpenSpiel failed while the game was being converted"
        with naming_the_way_in(not why_no_strategies(game)), blaming(failure):
            rules = _MADE[id(game)] = OpenSpielRules(game)
    _LATEST.append(rules)
    return rules
