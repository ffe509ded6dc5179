"""From a `pyspiel.Game` to its normal form. That of a repeated game is its stage game's."""

import math
import random
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pyspiel

from rbr_agents import Game, RBRError, Utility
from rbr_agents.plugin import at, blaming, check_size
from rbr_openspiel.copying import TURN_BASED, Recipe, recipe, repeated_recipe
from rbr_openspiel.knowledge import ONE_SHOT, check_kind, has_strings, knowledge_in
from rbr_openspiel.normal_form import tree_utilities
from rbr_openspiel.rules import OpenSpielRules, rules_for
from rbr_openspiel.strategies import Strategies

MAX_PLAYED_OUTCOMES = 2_000_000
CHECKED_OUTCOMES = 2_000


@dataclass(frozen=True, eq=False)
class OpenSpielOrigin:
    """The original game, and what each of our actions does in it."""

    game: pyspiel.Game
    players: list[Strategies]
    # Whether our game is one repetition of the original.
    repeats: bool = False
    framework: str = "openspiel"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._recipe, self.players, self.repeats)

    def __deepcopy__(self, memo: object) -> "OpenSpielOrigin":
        return self  # Nothing in it changes.

    @property
    def rules(self) -> OpenSpielRules:
        return rules_for(self.game)

    @property
    def sequential(self) -> bool:
        """Whether its tree may tell more than its table."""
        return not all(player.only for player in self.players)

    @cached_property
    def _recipe(self) -> Recipe:
        if not self.repeats:
            return recipe(self.game, lambda state, player: self.players[player].view(state))
        stages = [own.decision_at(None) for own in self.players]
        joint = product(*(stage.moves for stage in stages))
        tables = np.transpose([round_returns(self.game.new_initial_state(), j) for j in joint])
        return repeated_recipe(self.game, [stage.names for stage in stages], list(tables.copy()))

    @cached_property
    def repetitions(self) -> int:
        """How often a player makes its first move in an episode."""
        turns = self.game.get_type().short_name == TURN_BASED
        length: int = self.game.max_game_length() // (len(self.players) if turns else 1)
        return length if self.repeats else 1


def _restored(make: Recipe, players: list[Strategies], repeats: bool) -> OpenSpielOrigin:
    return OpenSpielOrigin(make(), players, repeats)


def round_returns(start: pyspiel.State, joint: Sequence[int]) -> list[float]:
    """What one joint move pays, be it made at once or in turns."""
    state = start.clone()
    if state.is_simultaneous_node():
        state.apply_actions(joint)
    else:
        for move in joint:
            state.apply_action(move)
    return list(state.returns())


# Keyed by identity, because OpenSpiel calls any two exported tables equal. A key stays valid for as
# long as its entry, since the converted game holds the original.
_CONVERTED: WeakValueDictionary[int, Game] = WeakValueDictionary()
_LATEST: deque[Game] = deque(maxlen=1)  # Outlives bots that are made anew for each episode.


def from_openspiel(game: pyspiel.Game) -> Game:
    """The normal form, worked out once for all the bots of one game object."""
    converted = _CONVERTED[id(game)] = _CONVERTED.get(id(game)) or _normal_form(game)
    _LATEST.append(converted)
    return converted


def _normal_form(game: pyspiel.Game) -> Game:
    kind = game.get_type()
    turns = kind.short_name == TURN_BASED
    inner = game.get_parameters().get("game", {}).get("name") if turns else kind.short_name
    repeats = inner == "repeated_game"
    if not repeats:
        check_kind(kind)
    check_size([1] * game.num_players())
    with blaming("OpenSpiel failed while the game was being converted"):
        one_shot = repeats or _is_one_shot(game)
        knowledge = "moves" if one_shot else knowledge_in(game)
        players = [Strategies(player, knowledge) for player in range(game.num_players())]
        utilities = (_one_shot_utilities if one_shot else tree_utilities)(game, players)
    return Game(
        [f"player_{player.player}" for player in players],
        [player.labels() for player in players],
        utilities,
        name=f"openspiel:{game}",
        origin=OpenSpielOrigin(game, players, repeats),
    )


def _is_one_shot(game: pyspiel.Game) -> bool:
    """Whether all move at once and that is all. What the game says of itself is not enough."""
    start, seats = game.new_initial_state(), range(game.num_players())
    if not start.is_simultaneous_node() or (
        has_strings(game) and game.get_type().information != ONE_SHOT
    ):
        return False
    moves = [start.legal_actions(seat) for seat in seats]
    rng, few = random.Random(0), math.prod(map(len, moves)) <= CHECKED_OUTCOMES
    sample = ([rng.choice(legal) for legal in moves] for _ in range(CHECKED_OUTCOMES))
    for joint in product(*moves) if few else sample:
        (state := start.clone()).apply_actions(joint)
        if not state.is_terminal():
            return False
    return True


def _one_shot_utilities(game: pyspiel.Game, players: list[Strategies]) -> list[Utility]:
    start = game.new_initial_state()
    states = [start]
    for _ in players[1:]:
        last = states[-1]
        states.append(last if last.is_simultaneous_node() else last.child(last.legal_actions()[0]))
    moves = [state.legal_actions(seat) for seat, state in enumerate(states)]
    if not all(moves):
        raise RBRError("a player has no legal action; check the parameters")
    shape = [len(legal) for legal in moves]
    stored = isinstance(game, pyspiel.MatrixGame | pyspiel.TensorGame)
    check_size(shape, most_outcomes=None if stored else MAX_PLAYED_OUTCOMES)
    for player, state, legal in zip(players, states, moves, strict=True):
        key = player.meet(state, legal, ())
        player.only = player.decisions[key]
    if stored:
        tables = [game.player_utilities(player.player) for player in players]
    else:
        row = np.dtype((np.float64, len(players)))
        tables = list(np.fromiter(map(partial(round_returns, start), product(*moves)), dtype=row).T)
    utilities = []
    for seat, table in enumerate(tables):
        with at(f"player {seat}"):
            utilities.append(Utility(np.reshape(table, shape)))
    return utilities
