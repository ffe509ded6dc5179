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


class Rules(ABC):
    """What an adapter offers of a sequential game. Subclass it.

    Attributes:
        agents: The seats' names.
        name: The game's name.
        framework: The adapter's name.
        perfect_information: Whether a mover knows the whole position, so that it may look ahead.
        hidden: Where it does not, a clause that says what is hidden, if that is known.
        stated_bounds: The least and the greatest payoff, if they are known.
        most_nodes: The largest tree to walk.
        most_nodes_a_turn: The largest tree to walk at a turn of look-ahead.
    """

    agents: tuple[str, ...]
    name = "game"
    framework = "table"
    perfect_information = False
    hidden = ""
    stated_bounds: tuple[float, float] | None = None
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
            position = self.after(position, self.options(position)[1][place])
        return position


def sampled_size(
    rules: Rules, root: Position, most: float, horizon: float = math.inf, width: int = SAMPLED_WIDTH
) -> float:
    """About how many nodes lie within `horizon` moves, or some number above `most`.

    This is Chen's stratified form of Knuth's estimate: at each depth, `width` nodes drawn at random
    stand for all of it. A narrower tree is counted exactly.
    """
    rng, level, weight, size = random.Random(0), [(root, horizon)], 1.0, 1.0
    while level:
        edges = []
        for position, left in level:
            mover, moves = rules.options(position)
            free = mover == CHANCE or rules.turn_start(position) is not position
            if left or free:
                edges += [(position, move, left - (not free)) for move in moves]
        if (size := size + weight * len(edges)) > most:
            break
        if len(edges) > width:
            edges, weight = rng.sample(edges, width), weight * len(edges) / width
        level = [(rules.after(position, move), left) for position, move, left in edges]
    return size


def walk(rules: Rules) -> Parts:
    """The whole tree. One that is too large is refused before the walk."""
    size = sampled_size(rules, rules.start(), 1.25 * rules.most_nodes)
    try:
        if size > 1.25 * rules.most_nodes:
            raise TooLargeError(
                f"the tree is too large by a sample of it: the limit is {rules.most_nodes:,} nodes"
            )
        return _walk_with_recall(rules, int(size))
    except TooLargeError as error:
        advice = ", or let agents look ahead with horizon=2" * rules.perfect_information
        raise TooLargeError(f"{error}; choose smaller parameters{advice}") from None


def _walk_with_recall(rules: Rules, size: int) -> Parts:
    try:
        return _walk_all(rules, size)
    except ForgetfulError:
        if not rules.name_states_by_history():
            raise
    return _walk_all(rules, size)


def _walk_all(rules: Rules, size: int) -> Parts:
    builder, tell = TreeBuilder(rules.agents), ProgressLines("nodes of the tree", least=5)
    known: list[dict[str, tuple[int, Sequence[Any]]]] = [{} for _ in rules.agents]
    stack, walked = [rules.start()], 0
    while stack:
        mover, moves = rules.options(position := stack.pop())
        if mover == LEAF:
            builder.leaf(rules.payoffs(position))
        elif mover == CHANCE:
            builder.chance(rules.chances(position))
        else:
            name = rules.state(position, mover)
            if (state := known[mover].get(name)) is None:
                labels = rules.labels(position, mover, moves)
                labels = labels if len(set(labels)) == len(labels) else numbered_names(labels)
                state = known[mover][name] = builder.state(mover, name, labels), moves
            elif state[1] != moves:
                raise ForgetfulError(
                    f"{shown(rules.agents[mover])} has different moves at two nodes of the state "
                    f"{shown(name)}; give both the same moves in the same order, or two names"
                )
            builder.decision(mover, state[0])
        stack += [rules.after(position, move) for move in reversed(moves)]
        if not (walked := walked + 1) % 4096:
            tell(walked, max(size, walked + walked // 20))
    return builder.finish()


def walk_ahead(rules: Rules, root: Position, horizon: int) -> Parts:
    """The next `horizon` moves of a game of perfect information. States and moves are unnamed."""
    builder, stack, most = (
        TreeBuilder(rules.agents),
        [(root, horizon)],
        10 * rules.most_nodes_a_turn,
    )
    lows, highs = rules.bounds(root)
    # The states of seats that move at once with an earlier one. Together they count as one move.
    unseen: dict[tuple[int, int], tuple[int, Position]] = {}
    while stack:
        position, left = stack.pop()
        mover, moves = rules.options(position)
        if mover == LEAF:
            builder.leaf(_bounded(rules.payoffs(position), lows, highs))
        elif mover == CHANCE:
            builder.chance(rules.chances(position))
        elif (start := rules.turn_start(position)) is not position:
            if (id(start), mover) not in unseen:
                unseen[id(start), mover] = builder.state(mover, "", [""] * len(moves)), start
            builder.decision(mover, unseen[id(start), mover][0])
        elif left:
            builder.decision(mover, builder.state(mover, "", [""] * len(moves)))
            left -= 1
        else:
            builder.leaf(*rules.bounds(position))
            continue
        stack += [(rules.after(position, move), left) for move in reversed(moves)]
        if len(builder) > most:
            raise TooLargeError(
                f"from this position, horizon={horizon} takes more than {most:,} nodes; lower it"
            )
    return builder.finish()


def _bounded(
    payoffs: Sequence[Any], lows: Sequence[float], highs: Sequence[float]
) -> Sequence[Any]:
    for payoff, low, high in zip(payoffs, lows, highs, strict=True):
        if not low - 1e-9 * (high - low) <= payoff <= high + 1e-9 * (high - low):
            raise RBRError(
                f"the game pays {payoff:g}, outside its bounds of {low:g} and {high:g}, so a sound "
                "move could be dropped; give bounds=(low, high) that hold"
            )
    return payoffs
