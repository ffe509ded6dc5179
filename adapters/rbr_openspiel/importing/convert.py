"""From a `pyspiel.Game` to its normal form. That of a repeated game is its stage game's."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pyspiel
from numpy.typing import NDArray

from rbr_agents import Game, RBRError, Utility
from rbr_agents.plugin import (
    ForgetfulError,
    RichOrigin,
    at,
    blaming,
    check_size,
    naming_the_way_in,
    warn,
)
from rbr_openspiel.importing.copying import (
    TURN_BASED,
    Recipe,
    recipe,
    repeated_recipe,
    why_no_strategies,
)
from rbr_openspiel.importing.examination import Findings, by_history, check_kind, examine, remember
from rbr_openspiel.importing.normal_form import tree_utilities
from rbr_openspiel.importing.rules import OpenSpielRules, rules_for
from rbr_openspiel.importing.strategies import Strategies
from rbr_openspiel.stepping.knowledge import ONE_SHOT, has_strings
from rbr_openspiel.stepping.positions import bare

MAX_PLAYED_OUTCOMES = 2_000_000

# Each player's strategies, and each player's utility.
_Table = tuple[list[Strategies], list[Utility]]


@dataclass(frozen=True, eq=False)
class OpenSpielOrigin(RichOrigin):
    """The original game, and what each of our actions does in it."""

    game: pyspiel.Game
    players: list[Strategies]
    # Whether our game is one repetition of the original.
    repeats: bool = False
    framework: str = "openspiel"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._recipe, examine(self.game), self.players, self.repeats)

    def __deepcopy__(self, memo: object) -> "OpenSpielOrigin":
        return self  # Nothing in it changes.

    @property
    def rules(self) -> OpenSpielRules:
        """The same game, move by move."""
        return rules_for(self.game)

    @property
    def is_sequential(self) -> bool:
        """Whether our actions are strategies for a game that takes several moves."""
        return self.players[0].only is None

    def place_for(self, seat: int, strategy: int, position: Any) -> int:
        """The place of a strategy's move among the legal actions at a position of `rules`."""
        decision = self.players[seat].decision_at(bare(position))
        return decision.moves.index(decision.move(strategy))

    def fitting(self, seat: int, moves: Sequence[tuple[Any, int]]) -> NDArray[np.bool_]:
        """Which of a seat's strategies take these places at these positions."""
        strategies = self.players[seat]
        choices = [(strategies.key(bare(position)), place) for position, place in moves]
        return strategies.following(choices)

    @cached_property
    def repetitions(self) -> int:
        """How often the original plays our game in an episode."""
        if not self.repeats:
            return 1
        length: int = self.game.max_game_length()
        if self.game.get_type().short_name == TURN_BASED:
            return length // len(self.players)
        return length

    @cached_property
    def _recipe(self) -> Recipe:
        if not self.repeats:
            return recipe(self.game, lambda state, player: self.players[player].view(state))
        stages = [strategies.decision_at(None) for strategies in self.players]
        start = self.game.new_initial_state()
        outcomes = product(*(stage.moves for stage in stages))
        tables = np.transpose([round_returns(start, joint) for joint in outcomes])
        return repeated_recipe(self.game, [stage.names for stage in stages], list(tables.copy()))


def _restored(
    make: Recipe, findings: Findings, players: list[Strategies], repeats: bool
) -> OpenSpielOrigin:
    game = make()
    remember(game, findings)
    return OpenSpielOrigin(game, players, repeats)


def round_returns(start: pyspiel.State, joint: Sequence[int]) -> list[float]:
    """What one joint move pays, be it made at once or in turns."""
    state = start.clone()
    if state.is_simultaneous_node():
        state.apply_actions(joint)
    else:
        for move in joint:
            state.apply_action(move)
    return list(state.returns())


# The key is a game's identity, because OpenSpiel calls any two exported tables equal. A key stays
# valid for as long as its entry, since the converted game holds the original.
_CONVERTED: WeakValueDictionary[int, Game] = WeakValueDictionary()
# This keeps the latest game alive for bots that are made anew for each episode.
_LATEST: deque[Game] = deque(maxlen=1)


def from_openspiel(game: pyspiel.Game) -> Game:
    """The normal form, worked out once for all the bots of one game object."""
    converted = _CONVERTED.get(id(game))
    if converted is None:
        with naming_the_way_in(not why_no_strategies(game)):
            converted = _CONVERTED[id(game)] = _normal_form(game)
    _LATEST.append(converted)
    return converted


def _normal_form(game: pyspiel.Game) -> Game:
    repeats = _is_repeated(game)
    if not repeats:
        check_kind(game.get_type())
    check_size([1] * game.num_players())
    with blaming("OpenSpiel failed while the game was being converted"):
        findings = examine(game)
        if repeats:
            players, utilities = _stage_table(game)
        else:
            players, utilities = _one_shot_table(game) or _walked_table(game, findings)
    return Game(
        [f"player_{strategies.player}" for strategies in players],
        [strategies.labels() for strategies in players],
        utilities,
        name=f"openspiel:{game}",
        origin=OpenSpielOrigin(game, players, repeats),
    )


def _is_repeated(game: pyspiel.Game) -> bool:
    name = game.get_type().short_name
    if name == TURN_BASED:
        name = game.get_parameters().get("game", {}).get("name")
    return bool(name == "repeated_game")


def _walked_table(game: pyspiel.Game, findings: Findings) -> _Table:
    """The table of a game that takes several moves."""
    try:
        players, utilities = _table_by(findings.required_knowledge(), game)
    except ForgetfulError:
        if not findings.perfect_information:
            raise
        return _table_by(by_history(game).required_knowledge(), game)
    if findings.perfect_information and not all(strategies.recalls for strategies in players):
        warn(
            "a strategy has one move for each information state string, and those forget the past; "
            "tree:NAME or tree=True tells the states apart by their histories"
        )
    return players, utilities


def _table_by(knowledge: str, game: pyspiel.Game) -> _Table:
    players = [Strategies(player, knowledge) for player in range(game.num_players())]
    return players, tree_utilities(game, players)


class _GameGoesOnError(Exception):
    """The first joint move did not end the game."""


def _one_shot_table(game: pyspiel.Game) -> _Table | None:
    """None unless all players move at once, and that ends the game whatever they choose."""
    start = game.new_initial_state()
    if not start.is_simultaneous_node():
        return None
    if has_strings(game) and game.get_type().information != ONE_SHOT:
        return None
    if not all(start.legal_actions(player) for player in range(game.num_players())):
        return None

    def final_returns(joint: Sequence[int]) -> list[float]:
        state = start.clone()
        state.apply_actions(joint)
        if not state.is_terminal():
            raise _GameGoesOnError
        return list(state.returns())

    try:
        return _first_round_table(game, [start] * game.num_players(), final_returns)
    except _GameGoesOnError:
        return None


def _stage_table(game: pyspiel.Game) -> _Table:
    """The first repetition of a repeated game, whose players may move in turns."""
    state = start = game.new_initial_state()
    turns = [start]
    for _ in range(game.num_players() - 1):
        if not state.is_simultaneous_node():
            state = state.child(state.legal_actions()[0])
        turns.append(state)
    return _first_round_table(game, turns, partial(round_returns, start))


def _first_round_table(game: pyspiel.Game, turns: Sequence[pyspiel.State], returns: Any) -> _Table:
    """Each player moves at its state in `turns`, and `returns` gives what a joint move pays."""
    moves = [state.legal_actions(player) for player, state in enumerate(turns)]
    if not all(moves):
        raise RBRError("a player has no legal action; check the parameters")
    shape = [len(legal) for legal in moves]
    if isinstance(game, pyspiel.MatrixGame | pyspiel.TensorGame):
        check_size(shape)
        tables = [game.player_utilities(player) for player in range(len(turns))]
    else:
        check_size(shape, most_outcomes=MAX_PLAYED_OUTCOMES)
        row = np.dtype((np.float64, len(turns)))
        tables = list(np.fromiter(map(returns, product(*moves)), dtype=row).T)

    players = []
    utilities = []
    for player, state in enumerate(turns):
        players.append(Strategies.of_one_decision(player, state))
        with at(f"player {player}"):
            utilities.append(Utility(np.reshape(tables[player], shape)))
    return players, utilities
