"""A game given by its rules: sampling its size, and walking it into a tree."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Self

from rbr_agents.errors import RBRError, TooLargeError, shown
from rbr_agents.games.limits import MAX_NODES
from rbr_agents.games.trees.building import ForgetfulError, Parts, TreeBuilder
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Odds
from rbr_agents.labels import numbered_names
from rbr_agents.progress import ProgressLines

# A position is whatever the rules make it. It is never changed.
Position = Any

SAMPLED_WIDTH = 300
# A sample may overrate a tree, so the walk is tried up to this many times the limit.
SAMPLING_MARGIN = 1.25


class Rules(ABC):
    """What an adapter offers of a sequential game. Subclass it.

    Attributes:
        agents: The seats' names.
        name: The game's name.
        framework: The adapter's name.
        perfect_information: Whether a mover knows the whole position, so that it may look ahead.
        hidden: Where it does not, a clause that says what is hidden, if that is known.
        stated_bounds: The least and the greatest payoff, if they are known.
        steady_bounds: Whether `bounds` is the same at every position, which saves asking.
        most_nodes: The largest tree to walk.
        most_nodes_a_turn: The largest tree to walk at a turn of look-ahead.
    """

    agents: tuple[str, ...]
    name = "game"
    framework = "table"
    perfect_information = False
    hidden = ""
    stated_bounds: tuple[float, float] | None = None
    steady_bounds = False
    most_nodes = MAX_NODES
    most_nodes_a_turn = 200_000

    @abstractmethod
    def start(self) -> Position:
        """The position before any move."""

    @abstractmethod
    def options(self, position: Position) -> tuple[int, Sequence[Any]]:
        """Who moves (a seat, `CHANCE` or `LEAF`), and the moves in a fixed order."""

    @abstractmethod
    def after(self, position: Position, move: Any) -> Position:
        """A new position."""

    def branches(
        self, position: Position, moves: Sequence[Any]
    ) -> tuple[list[int], list[Position]]:
        """Who moves after each of `moves`, and the new positions.

        Look-ahead spends most of its time here, so an adapter may know a quicker way.
        """
        positions = [self.after(position, move) for move in moves]
        return [self.options(following)[0] for following in positions], positions

    @abstractmethod
    def payoffs(self, position: Position) -> Sequence[Any]:
        """A payoff a seat, at a leaf."""

    @abstractmethod
    def state(self, position: Position, seat: int) -> str:
        """The name of the mover's information state."""

    def name_states_by_history(self) -> bool:
        """Let `state` tell all histories apart from now on, if nothing is hidden. True if it will.

        A walk asks for this when it finds that the names of the states forget the past.
        """
        return False

    def labels(self, position: Position, seat: int, moves: Sequence[Any]) -> list[str]:
        """The names of the moves."""
        return list(map(str, moves))

    def view(self, position: Position, seat: int) -> Hashable:
        """All that a seat is shown at a position, or None. `hidden_move` compares these."""
        return None

    def chances(self, position: Position) -> Sequence[Odds]:
        """The chance of each move of `CHANCE`."""
        raise RBRError(f"{type(self).__name__} has chance, so it needs the method chances")

    def bounds(self, position: Position) -> tuple[Sequence[float], Sequence[float]]:
        """Each seat's least and greatest payoff from here on, for look-ahead."""
        if self.stated_bounds is None:
            raise RBRError("the game states no least and greatest payoff; give bounds=(low, high)")
        low, high = self.stated_bounds
        return [low] * len(self.agents), [high] * len(self.agents)

    def turn_start(self, position: Position) -> Position:
        """Where seats move at once, the very position at which the first of them moved."""
        return position

    def within(self, bounds: tuple[float, float]) -> Self:
        """These rules with the user's bounds."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), stated_bounds=bounds)
        return twin

    def follow(self, path: Iterable[int]) -> Position:
        """The position after taking, from the start, the move at each of these places."""
        position = self.start()
        for place in path:
            _, moves = self.options(position)
            position = self.after(position, moves[place])
        return position


def sampled_size(
    rules: Rules, root: Position, most: float, horizon: float = math.inf, width: int = SAMPLED_WIDTH
) -> float:
    """About how many nodes lie within `horizon` moves, or some number above `most`.

    This is Chen's stratified form of Knuth's estimate: at each depth, `width` nodes drawn at random
    stand for all of it. A narrower tree is counted exactly.
    """
    rng = random.Random(0)
    # Each position comes with the number of moves that are left within the horizon.
    level = [(root, horizon)]
    # Each position of the level stands for this many nodes.
    weight = 1.0
    size = 1.0
    while level:
        edges = []
        for position, left in level:
            mover, moves = rules.options(position)
            if mover == CHANCE or rules.turn_start(position) is not position:
                edges += [(position, move, left) for move in moves]
            elif left:
                edges += [(position, move, left - 1) for move in moves]
        size += weight * len(edges)
        if size > most:
            break
        if len(edges) > width:
            weight = weight * len(edges) / width
            edges = rng.sample(edges, width)
        level = [(rules.after(position, move), left) for position, move, left in edges]
    return size


def walk(rules: Rules) -> Parts:
    """The whole tree. One that is too large is refused before the walk."""
    most = SAMPLING_MARGIN * rules.most_nodes
    size = sampled_size(rules, rules.start(), most)
    try:
        if size > most:
            raise TooLargeError(
                f"the tree is too large by a sample of it: the limit is {rules.most_nodes:,} nodes"
            )
        return _walk_with_recall(rules, int(size))
    except TooLargeError as error:
        advice = "choose smaller parameters"
        if rules.perfect_information:
            advice += ", or let agents look ahead with horizon=2"
        raise TooLargeError(f"{error}; {advice}") from None


def _walk_with_recall(rules: Rules, size: int) -> Parts:
    """Walk again if the states' names forget the past, and the rules have better ones."""
    try:
        return _walk_all(rules, size)
    except ForgetfulError:
        if not rules.name_states_by_history():
            raise
    return _walk_all(rules, size)


def _walk_all(rules: Rules, size: int) -> Parts:
    """`size` is the estimate by which progress is told."""
    builder = TreeBuilder(rules.agents)
    tell = ProgressLines("nodes of the tree", least=5)
    # For each seat and state's name, the state's number and its moves.
    known: list[dict[str, tuple[int, Sequence[Any]]]] = [{} for _ in rules.agents]
    stack = [rules.start()]
    walked = 0
    while stack:
        position = stack.pop()
        mover, moves = rules.options(position)
        if mover == LEAF:
            builder.leaf(rules.payoffs(position))
        elif mover == CHANCE:
            builder.chance(rules.chances(position))
        else:
            name = rules.state(position, mover)
            if name not in known[mover]:
                labels = _distinct(rules.labels(position, mover, moves))
                known[mover][name] = builder.state(mover, name, labels), moves
            state, first_moves = known[mover][name]
            if first_moves is not moves and first_moves != moves:
                raise ForgetfulError(
                    f"{shown(rules.agents[mover])} has different moves at two nodes of the state "
                    f"{shown(name)}; give both the same moves in the same order, or two names"
                )
            builder.decision(mover, state)
        stack += [rules.after(position, move) for move in reversed(moves)]
        walked += 1
        if walked % 4096 == 0:
            tell(walked, max(size, walked + walked // 20))
    return builder.finish()


def _distinct(labels: list[str]) -> list[str]:
    if len(set(labels)) == len(labels):
        return labels
    return numbered_names(labels)
