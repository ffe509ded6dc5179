"""From a `pyspiel.Game` to its normal form."""

from collections import deque
from dataclasses import dataclass
from itertools import product
from weakref import WeakValueDictionary

import numpy as np
import pyspiel

from rbr_agents.errors import RBRError, at, blaming
from rbr_agents.games.game import Game, default_agents
from rbr_agents.games.limits import check_agent_count, check_size
from rbr_agents.games.preferences import Utility
from rbr_openspiel.strategies import Strategies
from rbr_openspiel.tree import tree_utilities

MAX_PLAYED_OUTCOMES = 2_000_000


@dataclass(frozen=True, eq=False)
class OpenSpielOrigin:
    """The original game, and what each of our actions does in it."""

    game: pyspiel.Game
    players: list[Strategies]
    framework: str = "openspiel"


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
    _check_kind(kind)
    check_agent_count(game.num_players())
    by_history = not kind.provides_information_state_string
    players = [Strategies(player, by_history) for player in range(game.num_players())]
    with blaming("OpenSpiel failed while the game was being converted"):
        one_shot = kind.information == pyspiel.GameType.Information.ONE_SHOT
        if one_shot and kind.chance_mode == pyspiel.GameType.ChanceMode.DETERMINISTIC:
            utilities = _one_shot_utilities(game, players)
        else:
            utilities = tree_utilities(game, players)
    return Game(
        default_agents(len(players)),
        [player.labels() for player in players],
        utilities,
        name=f"openspiel:{game}",
        origin=OpenSpielOrigin(game, players),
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
    if not start.is_simultaneous_node():
        return tree_utilities(game, players)
    moves = [start.legal_actions(player.player) for player in players]
    if not all(moves):
        raise RBRError("a player has no legal action; check the parameters")
    shape = [len(legal) for legal in moves]
    stored = isinstance(game, pyspiel.MatrixGame | pyspiel.TensorGame)
    check_size(shape, most_outcomes=None if stored else MAX_PLAYED_OUTCOMES)
    for player, legal in zip(players, moves, strict=True):
        player.meet(start, legal, opening=True)

    def returns(joint: tuple[int, ...]) -> list[float]:
        state = start.clone()
        state.apply_actions(joint)
        return list(state.returns())

    if stored:
        tables = [game.player_utilities(player.player) for player in players]
    else:
        row = np.dtype((np.float64, len(players)))
        tables = list(np.fromiter(map(returns, product(*moves)), dtype=row).T)
    utilities = []
    for seat, table in enumerate(tables):
        with at(f"player {seat}"):
            utilities.append(Utility(np.reshape(table, shape)))
    return utilities
