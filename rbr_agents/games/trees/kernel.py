"""One seat's rounds on a tree, as loops that run on lists or, compiled, on arrays.

Payoffs come weighted by the chance of their leaves, so a mean is a sum, and whole numbers stay
whole. `docs/trees.md` defines the span, the gain and the least gain.

A round judges only the *stale* states: those under which a move went or a span changed, and those
that lost a node. In a deep tree one move could change the span of every node above it, as the last
pass in a centipede does. But a payoff that is above all that it will ever be compared with need not
be known exactly. So spans are clamped just beyond those payoffs, and a change soon dies out.
"""

from typing import Any, NamedTuple

from rbr_agents.compiled import kernel, step
from rbr_agents.games.trees.nodes import CHANCE, LEAF


class TreeArrays(NamedTuple):
    """`edge` places the move to each node among all seats' sequences, as `starts` does a state's.

    Sequence q is a move at `state[q]`. State s has the nodes
    `members[member_starts[s]:member_starts[s + 1]]`, from last to first.
    """

    mover: Any
    first: Any
    parent: Any
    edge: Any
    starts: Any
    state: Any
    members: Any
    member_starts: Any


class SeatView(NamedTuple):
    """The tree as one seat sees it."""

    seat: int
    first_state: int
    last_state: int
    # Whether spans are clamped.
    deep: bool
    # For each node, the state of the seat's latest move on the way there.
    above: Any
    # The inner nodes of the others and of chance, grouped by `above` as `members` are by state.
    below: Any
    below_starts: Any
    # States of several nodes in a tree with chance. Any move that goes may change their weights.
    restless: Any
    # The tolerance times the chance of each node.
    slack: Any


class CarriedOver(NamedTuple):
    """What one round leaves to the next. `low` and `high` come filled at the leaves."""

    # By sequence.
    allowed: Any
    dominator: Any
    gone: Any
    # By state, and then the first and the last state that may be stale.
    stale: Any
    stale_range: Any
    # By node. `low` is raised to `floor`, and `high` lowered to `cap`.
    low: Any
    high: Any
    floor: Any
    cap: Any
    reachable: Any
    # The rest is room for a number a node, used while one state is judged.
    total: Any
    cheapest: Any
    avoidable: Any
    forced: Any
    branches: Any
    dodges: Any
    ancestors: Any
    queue: Any
    ours: Any
    theirs: Any


@kernel(large=300_000)
def begin(tree: TreeArrays, view: SeatView, work: CarriedOver, unit: Any) -> None:
    """Find what can be reached, and set the clamps, which come so wide that they change nothing.

    `unit` is a margin that no rounding can hide.
    """
    work.reachable[0] = True
    for node in range(1, len(tree.mover)):
        parent = tree.parent[node]
        free = tree.mover[parent] == view.seat or work.allowed[tree.edge[node]]
        work.reachable[node] = work.reachable[parent] and free
    if not view.deep:
        return
    for node in range(len(tree.mover) - 1, -1, -1):
        if tree.mover[node] != LEAF:
            _span(tree, view, work, node)
    # Nothing is compared with the root, so its clamps are crossed as far as they can be.
    widest = work.cap[0]
    work.cap[0] = -widest
    work.floor[0] = widest
    for node in range(len(tree.mover)):
        if tree.mover[node] != LEAF:
            _clamp_children(tree, view, work, node, unit, widest)


@step
def _clamp_children(
    tree: TreeArrays, view: SeatView, work: CarriedOver, node: int, unit: Any, widest: Any
) -> None:
    """A child's clamps take in its parent's, and the siblings that it will be compared with."""
    chooses = tree.mover[node] == view.seat
    summed = tree.mover[node] == CHANCE and work.cap[node] > -widest
    if summed or (chooses and _is_shared(tree, node)):
        return  # A part of a sum has to be exact.
    first = tree.first[node]
    count = tree.first[node + 1] - first
    for child in range(first, first + count):
        work.cap[child] = work.cap[node]
        work.floor[child] = work.floor[node]
    if not chooses:
        return
    margin = unit + 2 * view.slack[node]
    for backwards in (False, True):
        cap = work.cap[node]
        floor = work.floor[node]
        for place in range(count):
            child = first + count - 1 - place if backwards else first + place
            work.cap[child] = max(work.cap[child], cap)
            # A floor above the child's own payoffs could pass a sibling's cap.
            work.floor[child] = min(work.floor[child], floor, work.high[child])
            cap = max(cap, work.high[child] + margin)
            floor = min(floor, work.low[child] - margin)


@kernel(large=300_000)
def drop_dominated(
    fields: tuple[Any, Any, Any], lost: Any, weak: bool, first_rival: bool
) -> tuple[int, int]:
    """Take away the others' `lost` sequences, and then the seat's dominated ones, later ones first.

    Gives how many of the seat's went, which are listed in `gone`, and roughly the steps taken. With
    `first_rival`, `dominator` names the first move that dominates, and otherwise any. `fields` are
    those of the `TreeArrays`, the `SeatView` and the `CarriedOver`, since Numba reads plain tuples
    far sooner.
    """
    tree = TreeArrays(*fields[0])
    view = SeatView(*fields[1])
    work = CarriedOver(*fields[2])
    steps = _take_away(tree, view, work, lost)
    gone = 0
    state = work.stale_range[1]
    while state >= work.stale_range[0]:
        steps += 1
        if work.stale[state]:
            work.stale[state] = False
            for place in range(view.below_starts[state], view.below_starts[state + 1]):
                _span(tree, view, work, view.below[place])
            gone = _judge(tree, view, work, state, gone, weak, first_rival)
            for place in range(tree.member_starts[state], tree.member_starts[state + 1]):
                node = tree.members[place]
                if _span(tree, view, work, node):
                    _make_stale(view, work, view.above[node])
            nodes = tree.member_starts[state + 1] - tree.member_starts[state]
            steps += nodes * (tree.starts[state + 1] - tree.starts[state])
            steps += view.below_starts[state + 1] - view.below_starts[state]
        state -= 1
    work.stale_range[0] = len(work.stale)
    work.stale_range[1] = -1
    return gone, steps


@step
def _take_away(tree: TreeArrays, view: SeatView, work: CarriedOver, lost: Any) -> int:
    """Forbid the sequences, and make stale the states that they bear on. Gives the steps taken."""
    steps = 0
    for sequence in lost:
        work.allowed[sequence] = False
        state = tree.state[sequence]
        for place in range(tree.member_starts[state], tree.member_starts[state + 1]):
            node = tree.members[place]
            if work.reachable[node]:
                _make_stale(view, work, view.above[node])
                child = tree.first[node] + sequence - tree.starts[state]
                steps += _cut_off(tree, view, work, child)
    if steps:
        for state in view.restless:
            _make_stale(view, work, state)
    return steps


@step
def _cut_off(tree: TreeArrays, view: SeatView, work: CarriedOver, root: int) -> int:
    """Mark a node and all under it as out of reach. Says how many were within reach before."""
    work.queue[0] = root
    count = 1
    done = 0
    while done < count:
        node = work.queue[done]
        done += 1
        work.reachable[node] = False
        if tree.mover[node] == view.seat and _is_shared(tree, node):
            _make_stale(view, work, _state_of(tree, node))
        for child in range(tree.first[node], tree.first[node + 1]):
            if work.reachable[child]:
                work.queue[count] = child
                count += 1
    return count


@step
def _make_stale(view: SeatView, work: CarriedOver, state: int) -> None:
    if state >= view.first_state:
        work.stale[state] = True
        work.stale_range[0] = min(work.stale_range[0], state)
        work.stale_range[1] = max(work.stale_range[1], state)


@step
def _state_of(tree: TreeArrays, node: int) -> Any:
    return tree.state[tree.edge[tree.first[node]]]


@step
def _is_shared(tree: TreeArrays, node: int) -> Any:
    """Whether a decision's state has other nodes too."""
    state = _state_of(tree, node)
    return tree.member_starts[state + 1] - tree.member_starts[state] > 1


@step
def _span(tree: TreeArrays, view: SeatView, work: CarriedOver, node: int) -> Any:
    """Work out a node's span from those of its children, and say whether it changed."""
    low = work.low[node]
    high = work.high[node]
    begun = False
    for child in range(tree.first[node], tree.first[node + 1]):
        if not work.allowed[tree.edge[child]]:
            continue
        if not begun:
            low = work.low[child]
            high = work.high[child]
            begun = True
        elif tree.mover[node] == CHANCE:
            low += work.low[child]
            high += work.high[child]
        else:
            low = min(low, work.low[child])
            high = max(high, work.high[child])
    if view.deep:
        low = max(low, work.floor[node])
        high = min(high, work.cap[node])
    changed = low != work.low[node] or high != work.high[node]
    work.low[node] = low
    work.high[node] = high
    return changed


@step
def _judge(
    tree: TreeArrays,
    view: SeatView,
    work: CarriedOver,
    state: int,
    gone: int,
    weak: bool,
    first_rival: bool,
) -> int:
    """Drop the dominated moves of a state. They are listed after `gone` others; give the total."""
    start = tree.starts[state]
    end = tree.starts[state + 1]
    count = _list_ancestors(tree, view, work, state) if end - start > 1 else 0
    if not count:
        return gone  # It has no choice, or would be surprised to be here.
    if count == 1 and _spans_decide(tree, view, work.ancestors[0]):
        _compare_spans(tree, view, work, work.ancestors[0], weak, first_rival)
    else:
        for move in range(start, end):
            if work.allowed[move]:
                work.dominator[move] = _dominator(tree, view, work, count, start, end, move, weak)
    for move in range(start, end):
        if work.allowed[move] and work.dominator[move] and not _in_cycle(work, move, end - start):
            work.allowed[move] = False
            work.gone[gone] = move
            gone += 1
    return gone


@step
def _spans_decide(tree: TreeArrays, view: SeatView, node: int) -> bool:
    """Whether whoever moves next can tell all the node's children apart."""
    for child in range(tree.first[node], tree.first[node + 1]):
        if tree.mover[child] >= 0 and tree.mover[child] != view.seat and _is_shared(tree, child):
            return False
    return True


@step
def _compare_spans(
    tree: TreeArrays, view: SeatView, work: CarriedOver, node: int, weak: bool, first_rival: bool
) -> None:
    """Set `dominator` for the moves at a node, most of them by one look at the safest move."""
    children = range(tree.first[node], tree.first[node + 1])
    safest = boldest = -1
    for child in children:
        if work.allowed[tree.edge[child]]:
            if safest < 0 or work.low[child] > work.low[safest]:
                safest = child
            if boldest < 0 or work.high[child] > work.high[boldest]:
                boldest = child
    slack = view.slack[node]
    for child in children:
        move = tree.edge[child]
        if not work.allowed[move]:
            continue
        work.dominator[move] = 0
        # Would a move be enough that is as safe as the safest and as bold as the boldest?
        if not _span_beats(work, work.low[safest], work.high[boldest], child, slack, weak):
            continue
        for turn in range(0 if first_rival else -1, len(children)):
            rival = safest if turn < 0 else tree.first[node] + turn
            if rival == child or not work.allowed[tree.edge[rival]]:
                continue
            if _span_beats(work, work.low[rival], work.high[rival], child, slack, weak):
                work.dominator[move] = tree.edge[rival]
                break


@step
def _span_beats(work: CarriedOver, low: Any, high: Any, node: int, slack: Any, weak: bool) -> Any:
    if weak:
        return low - work.high[node] + slack >= 0 > work.low[node] - high + slack
    return low - work.high[node] - slack > 0


@step
def _list_ancestors(tree: TreeArrays, view: SeatView, work: CarriedOver, state: int) -> int:
    """List the state's reachable nodes and those above them, up to where all meet; say how many.

    Children come before parents. Each learns whether the others can steer it clear of the state.
    """
    place = tree.member_starts[state]
    end = tree.member_starts[state + 1]
    while end > place and not work.reachable[tree.members[end - 1]]:
        end -= 1
    count = head = tail = 0
    while place < end or head < tail:
        if place < end and (head == tail or tree.members[place] > work.queue[head]):
            node = tree.members[place]
            place += 1
            if not work.reachable[node]:
                continue
            work.branches[node] = 0
            work.avoidable[node] = False
        else:
            node = work.queue[head]
            head += 1
            work.avoidable[node] = _can_avoid(tree, view, work, node)
        work.ancestors[count] = node
        count += 1
        if place < end or head < tail:
            parent = tree.parent[node]
            if head == tail or work.queue[tail - 1] != parent:
                work.queue[tail] = parent
                tail += 1
                work.branches[parent] = work.dodges[parent] = 0
            work.branches[parent] += 1
            work.dodges[parent] += work.avoidable[node]
    return count


@step
def _can_avoid(tree: TreeArrays, view: SeatView, work: CarriedOver, node: int) -> Any:
    if tree.mover[node] == CHANCE or tree.mover[node] == view.seat:
        return work.dodges[node] == work.branches[node]
    moves = 0
    for child in range(tree.first[node], tree.first[node + 1]):
        moves += work.allowed[tree.edge[child]]
    return work.dodges[node] > 0 or moves > work.branches[node]


@step
def _dominator(
    tree: TreeArrays,
    view: SeatView,
    work: CarriedOver,
    count: int,
    start: int,
    end: int,
    move: int,
    weak: bool,
) -> int:
    """The first move that dominates `move`, or 0. A tolerance counts for a tie, against a lead."""
    for rival in range(start, end):
        if rival == move or not work.allowed[rival]:
            continue
        least = _least(tree, view, work, count, rival - start, move - start, 1 if weak else -1)
        if not weak and least > 0:
            return rival
        if weak and least >= 0 > _least(tree, view, work, count, move - start, rival - start, 1):
            return rival
    return 0


@step
def _least(
    tree: TreeArrays,
    view: SeatView,
    work: CarriedOver,
    count: int,
    better: int,
    worse: int,
    sign: int,
) -> Any:
    """The least gain over all the ways in which the others can reach the state."""
    least = work.total[0]
    previous = -1
    for place in range(count):
        node = work.ancestors[place]
        if not work.branches[node]:
            first = tree.first[node]
            least = _gain(tree, view, work, first + better, first + worse)
            least += sign * view.slack[node]
        elif tree.mover[node] == CHANCE and work.forced[node]:
            least = work.total[node]
        else:
            least = work.cheapest[node]
        parent = tree.parent[node]
        if parent != previous:
            work.total[parent] = 0
            work.cheapest[parent] = least
            work.forced[parent] = False
        previous = parent
        work.cheapest[parent] = min(work.cheapest[parent], least)
        # After chance, a branch counts if it cannot be avoided or if it lowers the sum.
        if least <= 0 or not work.avoidable[node]:
            work.total[parent] += least
            work.forced[parent] = True
    return least


@step
def _gain(tree: TreeArrays, view: SeatView, work: CarriedOver, better: int, worse: int) -> Any:
    """The least that one node pays over another, if others move alike where they must."""
    work.ours[0] = better
    work.theirs[0] = worse
    waiting = 1
    least = work.low[better] - work.high[worse]
    begun = False
    while waiting:
        waiting -= 1
        x = work.ours[waiting]
        y = work.theirs[waiting]
        other = tree.mover[x] >= 0 and tree.mover[x] != view.seat and tree.mover[y] >= 0
        if not other or tree.edge[tree.first[x]] != tree.edge[tree.first[y]]:
            if not begun or work.low[x] - work.high[y] < least:
                least = work.low[x] - work.high[y]
            begun = True
            continue
        for move in range(tree.first[x + 1] - tree.first[x]):  # It cannot tell x from y.
            if work.allowed[tree.edge[tree.first[x] + move]]:
                work.ours[waiting] = tree.first[x] + move
                work.theirs[waiting] = tree.first[y] + move
                waiting += 1
    return least


@step
def _in_cycle(work: CarriedOver, move: int, moves: int) -> Any:
    """Ties within a tolerance can make one, and its members all stay."""
    rival = move
    for _ in range(moves):
        rival = work.dominator[rival]
        if rival == move or not rival:
            break
    return rival == move
