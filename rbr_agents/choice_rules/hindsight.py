"""The rule `hindsight`: the option that would have paid most against what the others played."""

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.choice_rules.in_tables import liking
from rbr_agents.choice_rules.on_networks import by_marks
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game, utility_of
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.neighbours import Scenes

# So many payoffs are looked up at once.
CELLS_AT_ONCE = 2**20


def hindsight_chances(
    game: Game,
    seat: int,
    options: Actions,
    precision: float | None,
    rounds: tuple[Indices, Actions],
    count: int,
) -> Floats:
    """For each of `count` players in one seat, the chance of each of `options`.

    `rounds` has, for each round that a player remembers, the player and a column of all seats'
    actions. To a player who remembers none, all options are alike.
    """
    players, actions = rounds
    if isinstance(game, NetworkGame):
        return _on_a_network(game, seat, options, precision, rounds, count)
    agent = game.agents[seat]
    utility = utility_of(game, agent, 'the rule "hindsight"')
    weights = 1 / np.bincount(players).take(players)
    means = np.zeros((count, len(options)))
    stride = max(1, CELLS_AT_ONCE // len(options))
    for start in range(0, len(players), stride):
        some = slice(start, start + stride)
        outcomes = list(actions[:, some, None])
        outcomes[seat] = options[None, :]
        paid = utility.floats[game.preferences[agent].core_cells(seat, outcomes)]
        np.add.at(means, players[some], paid * weights[some, None])
    behind = means.max(axis=1, keepdims=True) - means
    liked = liking(behind, precision, utility, utility)
    return np.asarray(liked / liked.sum(axis=1, keepdims=True))


def _on_a_network(
    game: NetworkGame,
    seat: int,
    options: Actions,
    precision: float | None,
    rounds: tuple[Indices, Actions],
    count: int,
) -> Floats:
    players, actions = rounds
    near = game.neighbours.of(seat)
    starts = np.arange(len(players) + 1) * len(near)
    paid = game.paid_against(Scenes(np.full(len(players), seat), starts, actions[near].T.ravel()))
    means = np.zeros((count, len(game.labels)))
    np.add.at(means, players, paid / np.bincount(players)[players, None])
    allowed = np.broadcast_to(np.isin(np.arange(len(game.labels)), options), means.shape)
    return by_marks(game, np.full(count, seat), means, allowed, precision)[:, options]
