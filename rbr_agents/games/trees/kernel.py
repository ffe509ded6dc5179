"""One seat's round on a tree, as loops that run on lists or, compiled, on arrays.

Payoffs come weighted by the chance of their leaves, so a mean is a sum, and whole numbers stay
whole. `docs/trees.md` defines the span, the gain and the least gain.
"""

from typing import Any, NamedTuple

from rbr_agents.compiled import kernel, step
from rbr_agents.games.trees.nodes import CHANCE


class Layout(NamedTuple):
    """`edge` places the move to each node among all seats' sequences, as `starts` does a state's.

    State s has the nodes `members[member_starts[s]:member_starts[s + 1]]`. Likewise `below` has the
    inner nodes that follow its moves, down to the seat's next decisions. Both go from last to
    first.
    """

    seat: int
    mover: Any
    first: Any
    parent: Any
    edge: Any
    starts: Any
    members: Any
    member_starts: Any
    below: Any
    below_starts: Any
    # The tolerance times the chance of each node.
    slack: Any


class Work(NamedTuple):
    """Room for a number a node. `low` and `high` come filled at the leaves."""

    low: Any
    high: Any
    total: Any
    cheapest: Any
    reachable: Any
    avoidable: Any
    forced: Any
    branches: Any
    dodges: Any
    ancestors: Any
    queue: Any
    ours: Any
    theirs: Any


@kernel(large=300_000, patience=2)
def drop_dominated(tree: Layout, work: Work, allowed: Any, dominator: Any, weak: bool) -> None:
    """Clear the seat's dominated moves in `allowed`, later states first, and say what beat them."""
    work.reachable[0] = True
    for node in range(1, len(tree.mover)):
        parent = tree.parent[node]
        free = tree.mover[parent] == tree.seat or allowed[tree.edge[node]]
        work.reachable[node] = work.reachable[parent] and free
    for state in range(len(tree.starts) - 2, -1, -1):
        for place in range(tree.below_starts[state], tree.below_starts[state + 1]):
            _span(tree, work, allowed, tree.below[place])
        start, end = tree.starts[state], tree.starts[state + 1]
        count = _list_ancestors(tree, work, allowed, state) if end - start > 1 else 0
        if not count:
            continue  # It has no choice, or would be surprised to be here.
        for move in range(start, end):
            if allowed[move]:
                dominator[move] = _dominator(tree, work, allowed, count, start, end, move, weak)
        for move in range(start, end):
            if dominator[move] and not _in_cycle(dominator, move, end - start):
                allowed[move] = False


@step
def _span(tree: Layout, work: Work, allowed: Any, node: int) -> None:
    begun = False
    for child in range(tree.first[node], tree.first[node + 1]):
        low, high = work.low[child], work.high[child]
        if not allowed[tree.edge[child]]:
            continue
        if begun and tree.mover[node] == CHANCE:
            low, high = work.low[node] + low, work.high[node] + high
        elif begun:
            low, high = min(work.low[node], low), max(work.high[node], high)
        work.low[node], work.high[node], begun = low, high, True


@step
def _list_ancestors(tree: Layout, work: Work, allowed: Any, state: int) -> int:
    """List the state's reachable nodes and those above them, up to where all meet; say how many.

    Children come before parents. Each learns whether the others can steer it clear of the state.
    """
    place, end = tree.member_starts[state], tree.member_starts[state + 1]
    while end > place and not work.reachable[tree.members[end - 1]]:
        end -= 1
    count = head = tail = 0
    while place < end or head < tail:
        if place < end and (head == tail or tree.members[place] > work.queue[head]):
            node, place = tree.members[place], place + 1
            if not work.reachable[node]:
                continue
            work.branches[node], work.avoidable[node] = 0, False
        else:
            node, head = work.queue[head], head + 1
            work.avoidable[node] = _can_avoid(tree, work, allowed, node)
        work.ancestors[count], count = node, count + 1
        if place < end or head < tail:
            parent = tree.parent[node]
            if head == tail or work.queue[tail - 1] != parent:
                work.queue[tail], tail = parent, tail + 1
                work.branches[parent] = work.dodges[parent] = 0
            work.branches[parent] += 1
            work.dodges[parent] += work.avoidable[node]
    return count


@step
def _can_avoid(tree: Layout, work: Work, allowed: Any, node: int) -> Any:
    if tree.mover[node] == CHANCE or tree.mover[node] == tree.seat:
        return work.dodges[node] == work.branches[node]
    moves = 0
    for child in range(tree.first[node], tree.first[node + 1]):
        moves += allowed[tree.edge[child]]
    return work.dodges[node] > 0 or moves > work.branches[node]


@step
def _dominator(
    tree: Layout, work: Work, allowed: Any, count: int, start: int, end: int, move: int, weak: bool
) -> int:
    """A move that dominates `move`, or 0. A tolerance counts for a tie and against a lead."""
    for rival in range(start, end):
        if rival == move or not allowed[rival]:
            continue
        least = _least(tree, work, allowed, count, rival - start, move - start, 1 if weak else -1)
        if not weak and least > 0:
            return rival
        if weak and least >= 0 > _least(tree, work, allowed, count, move - start, rival - start, 1):
            return rival
    return 0


@step
def _least(
    tree: Layout, work: Work, allowed: Any, count: int, better: int, worse: int, sign: int
) -> Any:
    """The least gain over all the ways in which the others can reach the state."""
    least, previous = work.total[0], -1
    for place in range(count):
        node = work.ancestors[place]
        if not work.branches[node]:
            first = tree.first[node]
            least = _gain(tree, work, allowed, first + better, first + worse)
            least += sign * tree.slack[node]
        elif tree.mover[node] == CHANCE and work.forced[node]:
            least = work.total[node]
        else:
            least = work.cheapest[node]
        parent = tree.parent[node]
        if parent != previous:
            work.total[parent], work.cheapest[parent], work.forced[parent] = 0, least, False
        work.cheapest[parent], previous = min(work.cheapest[parent], least), parent
        # After chance, a branch counts if it cannot be avoided or if it lowers the sum.
        if least <= 0 or not work.avoidable[node]:
            work.total[parent] += least
            work.forced[parent] = True
    return least


@step
def _gain(tree: Layout, work: Work, allowed: Any, better: int, worse: int) -> Any:
    work.ours[0], work.theirs[0], waiting = better, worse, 1
    least = work.high[better] - work.low[worse]
    while waiting:
        waiting -= 1
        x, y = work.ours[waiting], work.theirs[waiting]
        other = tree.mover[x] >= 0 and tree.mover[x] != tree.seat and tree.mover[y] >= 0
        if not other or tree.edge[tree.first[x]] != tree.edge[tree.first[y]]:
            least = min(least, work.low[x] - work.high[y])
            continue
        for move in range(tree.first[x + 1] - tree.first[x]):  # It cannot tell x from y.
            if allowed[tree.edge[tree.first[x] + move]]:
                work.ours[waiting] = tree.first[x] + move
                work.theirs[waiting] = tree.first[y] + move
                waiting += 1
    return least


@step
def _in_cycle(dominator: Any, move: int, moves: int) -> bool:
    """Ties within a tolerance can make one, and its members all stay."""
    rival = move
    for _ in range(moves):
        rival = dominator[rival]
        if rival == move or not rival:
            break
    return rival == move
