"""The views of games and trees."""

import math
from itertools import islice, product

import numpy as np

from rbr_agents.errors import listed
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.labels import brief_moves
from rbr_agents.reports.notebook.matrices import matrix, payoff_texts
from rbr_agents.reports.notebook.view import (
    MOST_COLUMNS,
    MOST_ROWS,
    IndentedLines,
    View,
    cut,
    number,
)
from rbr_agents.reports.text_tables import Table

MOST_NEIGHBOURS = 6
MOST_OUTLINED = 20
# An outline that cannot be whole shows so many children of each node.
FIRST_CHILDREN = 2


def table_view(game: Game) -> View:
    """Two seats as a matrix, a few as a row an outcome, and many as a row a seat."""
    title = f"{game.title}: {' x '.join(f'{size:,}' for size in game.shape[:MOST_COLUMNS])} actions"
    if len(game.agents) == 2:
        nothing_dropped = [np.zeros(size, dtype=np.intp) for size in game.shape]
        return View(title, [matrix(game, nothing_dropped)])
    if len(game.agents) < MOST_COLUMNS:
        return View(title, [_outcomes(game)])
    rows = [
        [agent, brief_moves(game.actions[agent]), type(game.preferences[agent]).__name__]
        for agent in game.agents[:MOST_ROWS]
    ]
    seats = cut(Table(["agent", "actions", "preference"], rows), len(game.agents))
    return View(f"{game.title}: {len(game.agents):,} seats", [seats])


def network_view(game: NetworkGame) -> View:
    """A row for each of the first agents, with its neighbours."""
    rows = []
    for seat, agent in enumerate(game.agents[:MOST_ROWS]):
        neighbours = game.neighbours.of(seat)
        names = listed((game.agents[other] for other in neighbours), MOST_NEIGHBOURS)
        rows.append([agent, f"{len(neighbours):,}", names])
    table = cut(Table(["agent", "neighbours", "who"], rows, ["neighbours"]), len(game.agents))
    actions = f"Each chooses from {brief_moves(game.labels)}."
    return View(f"{game.title}: {len(game.agents):,} agents", [actions, table])


def empirical_view(game: EmpiricalGame) -> View:
    """The intervals, and what they rest on."""
    title, parts = table_view(game)
    return View(f"{title}, from {game.episodes.sum():,} episodes", [*parts, str(game.promise)])


def tree_view(tree: Tree) -> View:
    """A row a seat, and the tree itself or its beginning."""
    rows = [
        [agent, f"{len(states.names):,}", f"{states.size - 1:,}", brief_moves(states.labels)]
        for agent, states in islice(zip(tree.agents, tree.states, strict=True), MOST_ROWS)
    ]
    seats = Table(["agent", "states", "moves", "named"], rows, ["states", "moves"])
    title = f"{tree.title}: a tree of {len(tree.nodes):,} nodes"
    return View(title, [cut(seats, len(tree.agents)), _outline(tree)])


def look_ahead_view(game: LookAheadGame) -> View:
    remark = f"Its seats are {listed(game.agents)}. Agents solve only the next few moves at a turn."
    return View(f"{game.title}: played by look-ahead", [remark])


def _outcomes(game: Game) -> Table:
    rows = []
    for outcome in islice(product(*map(range, game.shape)), MOST_ROWS):
        labels = [game.actions[agent][outcome[seat]] for seat, agent in enumerate(game.agents)]
        rows.append([*labels, ", ".join(payoff_texts(game, outcome))])
    return cut(Table([*game.agents, "payoffs"], rows), math.prod(game.shape))


def _outline(tree: Tree) -> IndentedLines:
    """A line a node, depth first. Each says how the node was reached, and what happens there."""
    rules = TreeRules(tree)
    is_whole = len(tree.nodes) <= MOST_OUTLINED
    lines: list[tuple[int, str]] = []
    # A node is None where a line only tells of the children that are left out.
    stack: list[tuple[int | None, int, str]] = [(0, 0, "")]
    while stack and len(lines) < MOST_OUTLINED:
        node, depth, way = stack.pop()
        if node is None:
            lines.append((depth, way))
            continue
        text, ways = _described(rules, node)
        lines.append((depth, way + text))
        if not is_whole and len(ways) > FIRST_CHILDREN + 1:
            stack.append((None, depth + 1, f"and {len(ways) - FIRST_CHILDREN:,} more"))
            ways = ways[:FIRST_CHILDREN]
        for place in reversed(range(len(ways))):
            stack.append((rules.after(node, place), depth + 1, f"{ways[place]} → "))
    if stack:
        lines.append((0, "and so on"))
    return IndentedLines(lines)


def _described(rules: TreeRules, node: int) -> tuple[str, list[str]]:
    """What happens at a node, and the name of the way to each child."""
    mover, moves = rules.options(node)
    if mover == LEAF:
        return f"pays {listed(map(number, rules.payoffs(node)))}", []
    if mover == CHANCE:
        return "chance", [f"{100 * chance:.3g}%" for chance in rules.chances(node)]
    return f'{rules.agents[mover]} at "{rules.state(node, mover)}"', rules.labels(
        node, mover, moves
    )
