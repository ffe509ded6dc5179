"""Whose reputation a solution depends on.

A doubt takes edges out of the belief graph. Under pure dominance a larger scene never dominates
more, so a doubt can only bring actions back, and their number measures the harm.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import Edges
from rbr_agents.beliefs.graph import BeliefGraph, trusted_graph
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import unknown
from rbr_agents.formats.names import Beliefs, load_beliefs, load_game
from rbr_agents.games.game import Game, require_normal_form
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.progress import Ongoing, or_lines
from rbr_agents.solver.network_doubts import freed
from rbr_agents.solver.responses import Responses
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve, solve_with

if TYPE_CHECKING:
    import pandas as pd

KINDS = "agents", "edges"
# In place of a doubter, this stands for all agents.
EVERYONE = -1


def weak_points(game: object, beliefs: Beliefs = "common", of: str = "agents") -> "pd.DataFrame":
    """Rank the doubts that could arise by how much of the solution each would undo.

    A doubt is known to all: no node of the doubter keeps an edge to a node of the doubted, who is
    still rational. This is our extension of the paper, and is for pure dominance.

    Args:
        game: Anything that `load_game` takes, in normal form.
        beliefs: What is believed before the doubt. Anything that `load_beliefs` takes.
        of: `agents` for a row for each agent that all might doubt. `edges` for a row for each
            doubt of one agent by another whose payoff depends on it.

    Returns:
        A data frame, worst first. `agent` is the doubted, and for edges `by` is the doubter.
        `agents` counts those whose sets grow, and `actions` the actions that come back.

    Raises:
        RBRError: If the game is a tree, or as for `solve`.

    Examples:
        >>> weak_points("ring(players=3)")
              agent  agents  actions
        0  player_2       2        4
        1  player_1       1        2
        2  player_0       0        0
    """
    import pandas as pd  # Slow to import.

    if of not in KINDS:
        raise unknown("kind of weak point", of, KINDS)
    game = load_game(game)
    require_normal_form(game.form, "a weak point")
    doubters, doubted = _possible_doubts(game, of)
    harms = _harms(game, beliefs, doubters, doubted)
    order = np.lexsort((-harms[:, 1], -harms[:, 0]))
    names = np.array(game.agents, dtype=object)
    columns = {"agent": names[doubted[order]]}
    if of == "edges":
        columns["by"] = names[doubters[order]]
    return pd.DataFrame(columns | {"agents": harms[order, 0], "actions": harms[order, 1]})


def _possible_doubts(game: Game, of: str) -> tuple[Indices, Indices]:
    """The doubter and the doubted of each row."""
    seats = np.arange(len(game.agents))
    if of == "agents":
        return np.full(len(seats), EVERYONE), seats
    if isinstance(game, NetworkGame):
        return game.neighbours.owners, game.neighbours.others
    doubted = []
    for seat, preference in enumerate(game.preferences.values()):
        near = preference.neighbours(seat)
        doubted.append(np.delete(seats, seat) if near is None else np.sort(seats[list(near)]))
    return np.repeat(seats, list(map(len, doubted))), np.concatenate(doubted)


def _harms(game: Game, beliefs: Beliefs, doubters: Indices, doubted: Indices) -> Indices:
    """For each doubt, how many agents get actions back, and how many actions those are."""
    if isinstance(game, NetworkGame):
        with Ongoing(lambda: f"trying {len(doubted):,} doubts"):
            return np.column_stack(freed(game, solve(game, beliefs), doubted, doubters))
    harm_of = _by_solving_again(game, beliefs)
    harms = np.zeros((len(doubted), 2), dtype=np.intp)
    if len(doubted) and _all_are_alike(game, beliefs):
        harms[:] = harm_of(doubters[0], doubted[0])
        return harms
    tell = or_lines(None, "doubts")
    for row, doubt in enumerate(zip(doubters.tolist(), doubted.tolist(), strict=True)):
        tell(row, len(doubted))
        harms[row] = harm_of(*doubt)
    return harms


def _all_are_alike(game: Game, beliefs: Beliefs) -> bool:
    """Whether neither the game nor the beliefs tell one agent from another."""
    first, *others = game.preferences.values()
    is_level = is_inline(beliefs) and (beliefs == "common" or beliefs.startswith("depth"))
    return is_level and first.anonymous and all(other is first for other in others)


def _by_solving_again(game: Game, beliefs: Beliefs) -> Callable[[int, int], tuple[int, int]]:
    """A function from a doubt to its harm. Scenes that were met before are not judged again."""
    responses = Responses(game, "pure")
    graph = load_beliefs(beliefs, game)
    before = _sizes(solve_with(responses, game, graph))

    def harm_of(doubter: int, doubted: int) -> tuple[int, int]:
        after = solve_with(responses, game, with_doubt(graph, doubter, doubted))
        growth = _sizes(after) - before
        return int(np.count_nonzero(growth)), int(growth.sum())

    return harm_of


def _sizes(solution: Solution) -> Indices:
    return np.array([len(solution.indices(seat)) for seat in range(len(solution.agents))])


def with_doubt(graph: BeliefGraph, doubter: int, doubted: int) -> BeliefGraph:
    """The same nodes, without the edges from the doubter's nodes to the nodes of the doubted.

    Each group gets a twin that lacks the doubted, and the doubter's nodes point to the twins.
    """
    edges = graph.edges
    trusted = edges.labels[edges.members] != doubted
    twin_starts = np.append(0, np.cumsum(trusted))[edges.starts] + len(edges.members)
    doubting = (edges.labels == doubter) | (doubter == EVERYONE)
    fewer = Edges(
        edges.labels,
        edges.group + doubting * (len(edges.starts) - 1),
        np.concatenate([edges.starts, twin_starts[1:]]),
        np.concatenate([edges.members, edges.members[trusted]]),
    )
    return trusted_graph(graph.agents, fewer, graph.real)
