"""A game given by its rules: sampling its size, and walking it into a tree."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, Self

from rbr_agents.errors import RBRError, TooLargeError
from rbr_agents.games.limits import MAX_NODES
from rbr_agents.games.trees.batch_walking import BatchWalk, Expansion
from rbr_agents.games.trees.building import (
    ForgetfulError,
    Parts,
    TreeBuilder,
    different_moves,
    distinct_labels,
)
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Odds
from rbr_agents.progress import ProgressLines

# A position is whatever the rules make it. It is never changed.
Position = Any

SAMPLED_WIDTH = 300
# A sample may overrate a tree, so the walk is tried up to this many times the limit.
SAMPLING_MARGIN = 1.25
# Few, since one leaf of a user's rules may take a second.
NODES_BETWEEN_REPORTS = 16


class Rules(ABC):
    """What an adapter offers of a sequential game. Subclass it.

    Attributes:
        agents: The seats' names.
        name: The game's name.
        framework: The adapter's name.
        perfect_information: Whether a mover knows the whole position, so that it may look ahead.
        hidden: Where it does not, a clause that says what is hidden, if that is known.
        may_keep_secrets: Whether a running game may hold what no sample of it has shown. An agent
            that looks ahead then warns if it chooses differently where `view` and `state` agree.
        stated_bounds: The least and the greatest payoff, if they are known.
        steady_bounds: Whether `bounds` is the same at every position, which saves asking.
        expands: Whether the rules have `expand`.
        most_nodes: The largest tree to walk.
        most_nodes_a_turn: The largest tree to walk at a turn of look-ahead.
    """

    agents: tuple[str, ...]
    name = "game"
    framework = "table"
    perfect_information = False
    hidden = ""
    may_keep_secrets = False
    stated_bounds: tuple[float, float] | None = None
    steady_bounds = False
    expands = False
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

    def children(self, position: Position, moves: Sequence[Any]) -> list[Position]:
        """The position after each of `moves`. An adapter may know a quicker way."""
        return [self.after(position, move) for move in moves]

    def branches(
        self, position: Position, moves: Sequence[Any]
    ) -> tuple[list[int], list[Position]]:
        """Who moves after each of `moves`, and the new positions.

        Look-ahead spends most of its time here, so an adapter may know a quicker way.
        """
        positions = self.children(position, moves)
        return [self.options(following)[0] for following in positions], positions

    def expand(self, positions: Sequence[Position]) -> Expansion:
        """All that a walk asks of many positions, for rules that answer faster in bulk."""
        raise RBRError(f"{type(self).__name__} sets expands, so it needs the method expand")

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

    def picture(self, position: Position) -> str | None:
        """The whole position as the framework prints it, if it does."""
        return None

    def framework_state(self, position: Position) -> Any:
        """The position as the framework's users know it, for their function `describe`."""
        return position

    def key(self, position: Position) -> Hashable:
        """Equal for positions from which the mover faces the same game, or None if unknown.

        An agent that looks ahead remembers its choice under it.
        """
        return None

    def without_earnings(self, position: Position) -> Position:
        """The position, with payoffs counted from there on. `hidden_move` compares those."""
        return position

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
    for walked in (_add_batches if rules.expands else _add_nodes)(rules, builder):
        tell(walked, max(size, walked + walked // 20))
    return builder.finish()


def _add_batches(rules: Rules, builder: TreeBuilder) -> Iterator[int]:
    """Add the nodes, and now and then give their number so far."""
    batches = BatchWalk(rules.expand, rules.start())
    yield from batches.steps()
    batches.add_to(builder)


def _add_nodes(rules: Rules, builder: TreeBuilder) -> Iterator[int]:
    """The same, one node at a time."""
    seats = [_StatesMet(rules, builder, seat) for seat in range(len(rules.agents))]
    stack = [rules.start()]
    walked = 0
    while stack:
        position = stack.pop()
        mover, moves = rules.options(position)
        if mover == LEAF:
            builder.leaf(rules.payoffs(position))
        else:
            if mover == CHANCE:
                builder.chance(rules.chances(position))
            else:
                builder.decision(mover, seats[mover].state_at(position, moves))
            stack += reversed(rules.children(position, moves))
        walked += 1
        if walked % NODES_BETWEEN_REPORTS == 0:
            yield walked


class _StatesMet:
    """The information states of one seat that a walk has come across."""

    def __init__(self, rules: Rules, builder: TreeBuilder, seat: int) -> None:
        self._rules = rules
        self._builder = builder
        self._seat = seat
        self._numbers: dict[str, int] = {}
        self._moves_by_state: list[Sequence[Any]] = []
        # For the labels that the rules give, distinct ones and the moves that last went with them.
        # States share these, since a list for each would take more memory than the tree.
        self._menus: dict[tuple[str, ...], tuple[tuple[str, ...], Sequence[Any]]] = {}

    def state_at(self, position: Position, moves: Sequence[Any]) -> int:
        """The number of the state at one of the seat's decisions. A new state is opened."""
        name = self._rules.state(position, self._seat)
        state = self._numbers.get(name)
        if state is None:
            labels = tuple(self._rules.labels(position, self._seat, moves))
            menu = self._menus.get(labels)
            if menu is None or _differ(menu[1], moves):
                menu = self._menus[labels] = distinct_labels(labels), moves
            unique_labels, shared_moves = menu
            state = self._numbers[name] = self._builder.state(self._seat, name, unique_labels)
            self._moves_by_state.append(shared_moves)
        elif _differ(self._moves_by_state[state], moves):
            raise different_moves(self._rules.agents[self._seat], name)
        return state


def _differ(moves: Sequence[Any], others: Sequence[Any]) -> bool:
    """Moves may come as an array, whose `!=` gives no single answer."""
    if type(moves) is list:
        return moves != others
    return list(moves) != list(others)
