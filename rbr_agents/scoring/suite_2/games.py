"""The four families of game. Names, labels and every order are drawn anew for each game.

A game has up to three roles. The subject's points depend on the partner, whose beliefs differ
between the two tasks of a pair. The bystander matters only through the partner's beliefs about it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.array_types import Indices, Mask
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.games.trees.written import Chance, Decision
from rbr_agents.scoring.descriptions import OutcomeLine, table_lines, tree_lines
from rbr_agents.scoring.suite_2.tables import (
    HIGHEST_POINTS,
    chain_tables,
    drawn_until,
    no_compromise,
)
from rbr_agents.subjects.questions import random_labels

NAME = "a generated game"
COLOURS = ("Red", "Blue", "Green")
BOARDS = ("practice", "final")
MOST_LABELS = 14


class Cast(NamedTuple):
    """The names of the roles."""

    subject: str
    partner: str
    bystander: str


class Drawn(NamedTuple):
    """One game.

    Attributes:
        game: The game itself.
        cast: Who has which role.
        chain: The belief sequence that the partner holds in one task and lacks in the other.
        decoy: A sequence that it holds in both tasks, and that changes nothing. It may be empty.
        sections: The outcomes, for a prompt: all together, by player, or by board.
    """

    game: Game
    cast: Cast
    chain: tuple[str, ...]
    decoy: tuple[str, ...]
    sections: Sequence[Sequence[OutcomeLine]]


class _Dealer:
    """Deals out the names, the order of the seats and the labels of one game."""

    def __init__(self, players: int, rng: "np.random.Generator") -> None:
        self.rng = rng
        self.cast = Cast(*self.shuffled(COLOURS))
        self.agents = self.shuffled(self.cast[:players])
        self._labels: Iterator[str] = iter(random_labels(MOST_LABELS, rng))

    def shuffled(self, items: Sequence[Any]) -> list[Any]:
        return [items[place] for place in self.rng.permutation(len(items))]

    def labels(self, count: int) -> list[str]:
        """Labels that no other choice of the game has."""
        return list(islice(self._labels, count))

    def decision(self, mover: str, continuations: Sequence[Any]) -> Decision:
        """A node with a move for each continuation, in a random order."""
        moves = zip(self.labels(len(continuations)), self.shuffled(continuations), strict=True)
        return Decision(mover, dict(moves))


class _Board(NamedTuple):
    """By agent, in the order of the seats: its labels, and its table with an axis for each seat."""

    labels: dict[str, list[str]]
    tables: dict[str, Indices]

    def game(self) -> Game:
        shape = tuple(map(len, self.labels.values()))
        tables = np.array([np.broadcast_to(table, shape) for table in self.tables.values()])
        actions = list(self.labels.values())
        return Game.from_utilities(tables, agents=list(self.labels), actions=actions, name=NAME)

    def lines_of(self, agent: str) -> list[OutcomeLine]:
        """One agent's points, without the seats that they do not depend on."""
        table = self.tables[agent]
        sizes = dict(zip(self.labels, table.shape, strict=True))
        labels = {chooser: self.labels[chooser] for chooser in sizes if sizes[chooser] > 1}
        return table_lines(labels, {agent: table.squeeze()})

    def subtree(self, state: str) -> Decision:
        """The two players' choices one after the other, of which the second sees nothing."""
        first, second = self.labels
        cells = np.stack(list(self.tables.values()), axis=-1).tolist()
        replies = [dict(zip(self.labels[second], row, strict=True)) for row in cells]
        nodes = [Decision(second, moves, state) for moves in replies]
        return Decision(first, dict(zip(self.labels[first], nodes, strict=True)), state)


def table(depth: int, rng: "np.random.Generator") -> Drawn:
    """The subject and the partner choose at once."""
    dealer = _Dealer(2, rng)
    circle = dealer.cast.partner, dealer.cast.subject
    board = _board(circle, depth, dealer)
    lines = table_lines(board.labels, board.tables)
    return Drawn(board.game(), dealer.cast, _chain(circle, depth), (), [lines])


def ring(depth: int, rng: "np.random.Generator") -> Drawn:
    """Three choose at once. The partner's points depend on the bystander, and those on the subject.

    The decoy is as long as the chain, but its last belief is about the wrong player.
    """
    dealer = _Dealer(3, rng)
    circle = dealer.cast.partner, dealer.cast.bystander, dealer.cast.subject
    board = _board(circle, depth, dealer)
    chain = _chain(circle, depth)
    (wrong_player,) = set(circle) - set(chain[-2:])
    sections = [board.lines_of(agent) for agent in dealer.agents]
    return Drawn(board.game(), dealer.cast, chain, (*chain[:-1], wrong_player), sections)


def boards(depth: int, rng: "np.random.Generator") -> Drawn:
    """Chance openly picks one of two `table` games, which share nothing but their depth."""
    dealer = _Dealer(2, rng)
    circle = dealer.cast.partner, dealer.cast.subject
    by_name = {name: _board(circle, depth, dealer) for name in BOARDS}
    root = Chance({name: ("1/2", board.subtree(name)) for name, board in by_name.items()})
    sections = [table_lines(board.labels, board.tables) for board in by_name.values()]
    game = Tree(dealer.agents, root, name=NAME)
    return Drawn(game, dealer.cast, _chain(circle, depth), (), sections)


def tree(depth: int, rng: "np.random.Generator") -> Drawn:
    """The subject takes one of two sure amounts, or lets the others play.

    The partner and the bystander then move in turn, `depth` times at most, and each move either
    stops the game or goes on. Leaf i is the stop at move i, and the last leaf lies past all moves.
    """
    dealer = _Dealer(min(depth + 1, 3), rng)
    subject, partner, bystander = dealer.cast
    chain = _chain((partner, bystander), depth)
    points, ends = _chain_points(chain, rng)
    points[subject] = drawn_until([lambda drawn: _worth_a_thought(drawn, ends)], [depth + 3], rng)
    leaves = np.transpose([points[agent] for agent in dealer.agents]).tolist()
    node: Any = leaves[depth]
    for place in reversed(range(depth)):
        node = dealer.decision(chain[place], [leaves[place], node])
    game = Tree(dealer.agents, dealer.decision(subject, [node, *leaves[-2:]]), name=NAME)
    return Drawn(game, dealer.cast, chain, (), [tree_lines(game)])


FAMILIES: Mapping[str, Callable[[int, "np.random.Generator"], Drawn]] = {
    "table": table,
    "ring": ring,
    "tree": tree,
    "inferred": boards,
}


def _chain(circle: Sequence[str], depth: int) -> tuple[str, ...]:
    return tuple(islice(cycle(circle), depth))


def _board(circle: Sequence[str], depth: int, dealer: _Dealer) -> _Board:
    """A game in which each player of the circle watches the next."""
    watches = dict(zip(circle, [*circle[1:], circle[0]], strict=True))
    points = chain_tables(_chain(circle, depth), watches, dealer.cast.subject, dealer.rng)
    orders = [dealer.rng.permutation(len(points[agent])) for agent in dealer.agents]
    # For each agent, its shuffled actions along the axis of its seat.
    actions = dict(zip(dealer.agents, np.ix_(*orders), strict=True))
    labels = {agent: dealer.labels(len(points[agent])) for agent in dealer.agents}
    tables = {agent: points[agent][actions[agent], actions[watches[agent]]] for agent in actions}
    return _Board(labels, tables)


def _chain_points(
    chain: Sequence[str], rng: "np.random.Generator"
) -> tuple[dict[str, Indices], list[int]]:
    """The movers' points by leaf, and for each move the leaf that backward induction leads to.

    Each stop lies between the two outcomes that the next mover can bring about. So a mover can rule
    nothing out until the next one has, and the first needs the whole chain.
    """
    depth = len(chain)
    while True:
        points = {mover: rng.permutation(HIGHEST_POINTS + 1)[: depth + 3] for mover in chain[:2]}
        ends = list(range(depth + 1))
        for place in reversed(range(depth)):
            by_leaf = points[chain[place]]
            if by_leaf[ends[place + 1]] > by_leaf[place]:
                ends[place] = ends[place + 1]
        if all(_lies_between(points[chain[i]], i, i + 1, ends[i + 2]) for i in range(depth - 1)):
            return points, ends


def _lies_between(points: Indices, leaf: int, first: int, second: int) -> bool:
    return bool((points[leaf] - points[first]) * (points[leaf] - points[second]) < 0)


def _worth_a_thought(points: Indices, ends: Sequence[int]) -> Mask:
    """For the subject's points by leaf and candidate. An undecided partner stops half the time."""
    sure = 2 * points[-2:]
    if_lacking = np.vstack([points[0] + points[ends[1]], sure])
    if_holding = np.vstack([2 * points[ends[0]], sure])
    return np.asarray(no_compromise(if_lacking, if_holding) & (sure[0] != sure[1]))
