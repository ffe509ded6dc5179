"""From a `pyspiel.Game` to its normal form. That of a repeated game is its stage game's."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, product
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pyspiel

from rbr_agents.errors import RBRError, at, blaming
from rbr_agents.games.game import Game, default_agents
from rbr_agents.games.limits import check_agent_count, check_size
from rbr_agents.games.preferences import Utility
from rbr_openspiel.export import recipe
from rbr_openspiel.strategies import Strategies
from rbr_openspiel.tree import tree_utilities

MAX_PLAYED_OUTCOMES = 2_000_000


@dataclass(frozen=True, eq=False)
class OpenSpielOrigin:
    """The original game, and what each of our actions does in it."""

    game: pyspiel.Game
    players: list[Strategies]
    # Whether our game is one repetition of the original.
    repeats: bool = False
    framework: str = "openspiel"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (recipe(self.game), self.players, self.repeats)

    def replay(self, history: Sequence[int]) -> Iterator[tuple[pyspiel.State, dict[int, int]]]:
        """Each state along `history`, with the moves made there by player. It is one object."""
        state, actions = self.game.new_initial_state(), iter(history)
        for first in actions:
            if state.is_simultaneous_node():
                joint = [first, *islice(actions, len(self.players) - 1)]
                yield state, {p: move for p, move in enumerate(joint) if state.legal_actions(p)}
                state.apply_actions(joint)
            else:
                yield state, {} if state.is_chance_node() else {state.current_player(): first}
                state.apply_action(first)
        yield state, {}

    def state_after(self, history: Sequence[int]) -> pyspiel.State:
        return list(self.replay(history))[-1][0]


def _restored(
    make: Callable[[], pyspiel.Game], players: list[Strategies], repeats: bool
) -> OpenSpielOrigin:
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
    turns = kind.short_name == "turn_based_simultaneous_game"
    inner = game.get_parameters().get("game", {}).get("name") if turns else kind.short_name
    repeats = inner == "repeated_game"
    if not repeats:
        _check_kind(kind)
    check_agent_count(game.num_players())
    by_history = not kind.provides_information_state_string
    players = [Strategies(player, by_history) for player in range(game.num_players())]
    with blaming("OpenSpiel failed while the game was being converted"):
        one_shot = kind.information == pyspiel.GameType.Information.ONE_SHOT
        if repeats or (
            one_shot
            and game.new_initial_state().is_simultaneous_node()
            and not game.max_chance_outcomes()
        ):
            utilities = _one_shot_utilities(game, players)
        else:
            utilities = tree_utilities(game, players)
    return Game(
        default_agents(len(players)),
        [player.labels() for player in players],
        utilities,
        name=f"openspiel:{game}",
        origin=OpenSpielOrigin(game, players, repeats),
    )


def _check_kind(kind: pyspiel.GameType) -> None:
    if kind.dynamics == pyspiel.GameType.Dynamics.MEAN_FIELD:
        raise RBRError("a mean-field game has no fixed seats, so it has no normal form")
    if kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC:
        raise RBRError("the game hides its chance probabilities, so its normal form is unknown")
    perfect = kind.information == pyspiel.GameType.Information.PERFECT_INFORMATION
    if not perfect and not kind.provides_information_state_string:
        raise RBRError(
            "the game has private information but no information state strings, so its strategies "
            "cannot be listed"
        )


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
