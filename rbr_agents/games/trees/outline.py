"""The next few moves of a game of perfect information, without what cannot affect a choice.

Most lines of play end at the horizon, where anything may be paid, so most subtrees are alike. Equal
subtrees are solved alike, since each decision in them sees all that has happened. So a node whose
children are all equal stands for one of them, and a tree of thousands of nodes shrinks to a few.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from rbr_agents.errors import RBRError, TooLargeError
from rbr_agents.games.trees.building import Parts, TreeBuilder
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Odds
from rbr_agents.games.trees.walking import Position, Rules

# A horizon is accepted on a sample of positions, so one turn may take this many times the limit.
SIZE_MARGIN = 10


class Ending(NamedTuple):
    """A leaf with a payoff for each seat. At the horizon it may pay anything up to `ceilings`."""

    payoffs: tuple[Any, ...]
    ceilings: tuple[float, ...] | None = None


class Fork(NamedTuple):
    """The move of chance, of one seat, or of several at once, of which the first varies slowest."""

    movers: tuple[int, ...]
    move_counts: tuple[int, ...]
    children: tuple[int, ...]
    chances: tuple[Odds, ...] = ()


Subtree = Ending | Fork
# The distinct subtrees, each after its children, which it names by their places. The root is last.
Outline = tuple[Subtree, ...]


def outline_ahead(rules: Rules, root: Position, horizon: int, merge_moves: bool) -> Outline:
    """The next `horizon` turns from a position at which a turn begins.

    With `merge_moves`, a later turn's moves that lead to equal subtrees become one. That changes
    nothing that is dominated, but it does change the mean over a seat's moves.
    """
    return _Walk(rules, root, horizon, merge_moves).outline()


def merge_first_moves(outline: Outline, seat: int) -> tuple[Outline, list[int]]:
    """Merge the moves of the first turn too, if only `seat` moves there.

    Returns:
        The new outline, and for each of the seat's moves the move that stands for it there.
    """
    turn = outline[-1]
    assert isinstance(turn, Fork)
    if len(turn.movers) > 1:
        move_count = turn.move_counts[turn.movers.index(seat)]
        return outline, list(range(move_count))
    children = tuple(sorted(set(turn.children)))
    merged = Fork(turn.movers, (len(children),), children)
    return (*outline[:-1], merged), list(map(children.index, turn.children))


def parts_of(outline: Outline, agents: Sequence[str]) -> Parts:
    """The outline as a tree without names. The first turn has the state 0 of each of its movers."""
    builder = TreeBuilder(agents)
    # A seat that moves at once with an earlier one comes with its state, which is open already.
    stack: list[tuple[Subtree, Sequence[int]]] = [(outline[-1], ())]
    while stack:
        node, states = stack.pop()
        if isinstance(node, Ending):
            builder.leaf(node.payoffs, node.ceilings)
            continue
        if node.chances:
            builder.chance(node.chances)
        else:
            movers = zip(node.movers, node.move_counts, strict=True)
            states = states or [builder.state(seat, "", [""] * count) for seat, count in movers]
            builder.decision(node.movers[0], states[0])
        if len(node.movers) > 1:
            stack += [(rest, states[1:]) for rest in reversed(_after_first_seat(node))]
        else:
            stack += [(outline[child], ()) for child in reversed(node.children)]
    return builder.finish()


def _after_first_seat(turn: Fork) -> list[Fork]:
    """What is left of a turn after each move of its first seat."""
    width = len(turn.children) // turn.move_counts[0]
    return [
        Fork(turn.movers[1:], turn.move_counts[1:], turn.children[start : start + width])
        for start in range(0, len(turn.children), width)
    ]


class _OpenNode(NamedTuple):
    """A fork whose branches are still being walked."""

    position: Position
    seats: tuple[int, ...]
    move_counts: tuple[int, ...]
    # So many turns may follow this node.
    turns_left: int
    # Each branch that is still to be walked has its mover and its position.
    branches: Iterator[tuple[int, Position]]
    children: list[int]


class _Walk:
    """One depth-first walk. It has a stack of its own, since a horizon may be 1,000 turns."""

    def __init__(self, rules: Rules, root: Position, horizon: int, merge_moves: bool) -> None:
        self._rules = rules
        self._horizon = horizon
        self._merge_moves = merge_moves
        self._lows, self._highs = rules.bounds(root)
        self._nodes_left = SIZE_MARGIN * rules.most_nodes_a_turn
        self._places: dict[Subtree, int] = {}
        self._endings: dict[tuple[Any, ...], int] = {}
        # With steady bounds, this one leaf stands for every position at the horizon.
        self._unknown: int | None = None
        self._stack: list[_OpenNode] = []
        self._enter(root, horizon)

    def outline(self) -> Outline:
        """Walk to the horizon."""
        stack = self._stack
        while True:
            node = stack[-1]
            if self._walk_branches(node):
                stack.pop()
                if not stack:
                    return (*self._places, Fork(node.seats, node.move_counts, tuple(node.children)))
                place = self._fork(node.position, node.seats, node.move_counts, node.children)
                stack[-1].children.append(place)

    def _walk_branches(self, node: _OpenNode) -> bool:
        """Go on with a node's branches. False if one of them has to be walked first."""
        for mover, position in node.branches:
            place: int | None
            if mover == LEAF:
                place = self._ending(position)
            elif node.turns_left or mover == CHANCE:
                place = self._enter(position, node.turns_left)
                if place is None:
                    return False
            else:
                place = self._cut_off(position)
            node.children.append(place)
        return True

    def _enter(self, position: Position, turns_left: int) -> int | None:
        """Put a node on the stack, or give its place at once if nothing below has to be walked."""
        rules = self._rules
        mover, moves = rules.options(position)
        if not moves:
            raise RBRError("the game reaches a position with no move before it has ended")
        seats: tuple[int, ...] = (mover,)
        move_counts: tuple[int, ...] = (len(moves),)
        movers, positions = rules.branches(position, moves)
        while rules.turn_start(positions[0]) is not positions[0]:
            seat, moves = rules.options(positions[0])
            seats += (seat,)
            move_counts += (len(moves),)
            movers, positions = self._all_branches(positions, moves)
        self._nodes_left -= len(positions)
        if self._nodes_left < 0:
            raise self._too_large()
        if mover != CHANCE:
            turns_left -= 1
        if not turns_left and self._unknown is not None and CHANCE not in movers:
            if LEAF not in movers:
                return self._unknown
            children = [self._unknown] * len(movers)
            for place, following in enumerate(movers):
                if following == LEAF:
                    children[place] = self._ending(positions[place])
            return self._fork(position, seats, move_counts, children)
        branches = zip(movers, positions, strict=True)
        self._stack.append(_OpenNode(position, seats, move_counts, turns_left, branches, []))
        return None

    def _all_branches(
        self, positions: list[Position], moves: Sequence[Any]
    ) -> tuple[list[int], list[Position]]:
        """The branches of a seat that has the same moves at all of `positions`."""
        if len(positions) * len(moves) > self._nodes_left:
            raise self._too_large()
        all_movers = []
        all_positions = []
        for position in positions:
            movers, following = self._rules.branches(position, moves)
            all_movers += movers
            all_positions += following
        return all_movers, all_positions

    def _fork(
        self,
        position: Position,
        seats: tuple[int, ...],
        move_counts: tuple[int, ...],
        children: list[int],
    ) -> int:
        """The place of a node whose children are all known."""
        distinct = set(children)
        if len(distinct) == 1:
            return children[0]
        if seats[0] == CHANCE:
            chances = tuple(self._rules.chances(position))
            return self._place(Fork(seats, move_counts, tuple(children), chances))
        if self._merge_moves and len(seats) == 1:
            return self._place(Fork(seats, (len(distinct),), tuple(sorted(distinct))))
        return self._place(Fork(seats, move_counts, tuple(children)))

    def _ending(self, position: Position) -> int:
        payoffs = tuple(self._rules.payoffs(position))
        place = self._endings.get(payoffs)
        if place is None:
            _check_bounds(payoffs, self._lows, self._highs)
            place = self._endings[payoffs] = self._place(Ending(payoffs))
        return place

    def _cut_off(self, position: Position) -> int:
        if self._unknown is not None:
            return self._unknown
        lows, highs = self._rules.bounds(position)
        place = self._place(Ending(tuple(lows), tuple(highs)))
        if self._rules.steady_bounds:
            self._unknown = place
        return place

    def _place(self, subtree: Subtree) -> int:
        return self._places.setdefault(subtree, len(self._places))

    def _too_large(self) -> TooLargeError:
        most = SIZE_MARGIN * self._rules.most_nodes_a_turn
        return TooLargeError(
            f"from this position, horizon={self._horizon} takes more than {most:,} nodes; lower it"
        )


def _check_bounds(payoffs: Sequence[Any], lows: Sequence[float], highs: Sequence[float]) -> None:
    for payoff, low, high in zip(payoffs, lows, highs, strict=True):
        slack = 1e-9 * (high - low)
        if not low - slack <= payoff <= high + slack:
            raise RBRError(
                f"the game pays {payoff:g}, outside its bounds of {low:g} and {high:g}, so a sound "
                "move could be dropped; give bounds=(low, high) that hold"
            )
