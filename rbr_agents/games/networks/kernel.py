"""Elimination on a network, as loops over flat arrays.

`gone[row, action]` is the round in which a node loses an action, or `NEVER`. So the node still has
the action when round r begins if that entry is at least r. A round can therefore write its results
while it reads the sets of the round before. The last row keeps everything, and is the one that a
link of -1 leads to.

A node is judged from a tally of its neighbours' sets. That is enough to refute most claims of
dominance, and only the others need a look at each neighbour. A hub keeps its tally from round to
round, so that a long cascade around it does not count all its neighbours in every round.

`layout` is None where agents meet each neighbour. It is an argument of its own, since Numba then
compiles only the branches that the game needs.
"""

import heapq
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Indices, Mask
from rbr_agents.compiled import Kernel, kernel, step
from rbr_agents.frozen import read_only
from rbr_agents.games.networks.neighbours import Neighbours, Scenes, Unsigned

Rounds = NDArray[np.int32]
NEVER = 2**31 - 1
# How many nodes are fetched from memory together.
AT_ONCE = 64

# A hub has so many more neighbours than there are actions.
HUB = 32

# What a row of the table stands for: a total, the least place, or that place and its ties.
TOTAL, EXTREME, TIES = range(3)
# A tally counts, for each action, the sets that hold it, that begin with it and that end with it.
# It also notes the last column that was found to save the action from a rival.
HOLD, BEGIN, END, SAVED = range(4)


class Layout(NamedTuple):
    """How a summary's table is read: each agent's first row, the places, and the most columns."""

    way: int
    first: Indices
    places: Indices
    widest: int


class Stakes(NamedTuple):
    """All that decides dominance. The first fields are those of `Scaled`.

    Without a layout, one neighbour cannot change the gain of an action over another by more than
    `sway`, which is positive. `order` has the actions by rising place.
    """

    table: NDArray[Any]
    bonus: NDArray[Any]
    tolerances: NDArray[Any]
    sway: Any
    order: Indices
    layout: Layout | None


class Doubts(NamedTuple):
    """Doubt i is of agent `doubted[i]`, by agent `by[i]`, or by all where that is -1.

    The scenes' links to nodes of agent a are numbers `links[starts[a] : starts[a + 1]]`. `owners`
    has the node that each link leaves, and `real` each agent's real node.
    """

    doubted: Indices
    by: Indices
    starts: Indices
    links: Indices
    owners: Indices
    real: Indices


class _Room(NamedTuple):
    """Arrays that steps write to, since they may make none.

    Tally 0 is that of the node in hand, and the others are the hubs'. Row 0 of `columns` has a few
    of the columns that can arise, and row 1 has them all.
    """

    beaten: Mask
    tallies: Indices
    samples: NDArray[Any]
    reached: Mask
    columns: Indices


def eliminate(
    stakes: Stakes, scenes: Scenes, watchers: Neighbours, gone: Rounds, weak: bool, rounds: int
) -> None:
    """Write up to `rounds` rounds into `gone`, whose row s is the node of scene s.

    `watchers` lists for each node those that link to it.
    """
    actions = gone.shape[1]
    size = (len(scenes.agents) + len(scenes.links)) * actions**2
    run = _form_for(_eliminate, stakes.table, size)
    is_hub = np.diff(scenes.starts) > HUB + actions
    hubs = np.zeros(len(is_hub), dtype=np.int32)
    count = int(is_hub.sum())
    hubs[is_hub] = np.arange(1, count + 1)
    arguments = _arguments(stakes, scenes, watchers)
    run(*arguments, gone, _room(stakes, count), hubs, weak, rounds)


def try_doubts(
    stakes: Stakes, scenes: Scenes, watchers: Neighbours, gone: Rounds, doubts: Doubts
) -> Indices:
    """The real nodes whose sets grow by each doubt, and in a second row the actions that return.

    `gone` holds the rounds of pure dominance without any of the doubts.
    """
    freed = np.zeros((2, len(doubts.doubted)), dtype=np.intp)
    size = len(doubts.doubted) * len(scenes.links) * gone.shape[1]
    run = _form_for(_try_doubts, stakes.table, size)
    arguments = _arguments(stakes, scenes, watchers, links=scenes.links.copy())
    run(*arguments, _fixed(gone), _room(stakes, 0), _locked(doubts), freed)
    return freed


def sums_over_neighbours(
    table: NDArray[Any], neighbours: Neighbours, profiles: Indices
) -> NDArray[Any]:
    """By profile and agent, the sum of `table[neighbour's action, own action]`."""
    sums = np.zeros(profiles.shape, dtype=table.dtype)
    run = _form_for(_add_up, table, len(profiles) * len(neighbours.others))
    # Compiled code need not ask whether an unsigned index counts from the end.
    run(_fixed(table.T), *map(_fixed, neighbours.unsigned), _fixed(profiles).view(np.uintp), sums)
    return sums


def _form_for(function: Kernel[Any], table: NDArray[Any], size: int) -> Any:
    """Numbers that are too long for 64 bits stay exact in plain Python."""
    return function.plain if table.dtype == object else function.for_size(size)


def _fixed(array: NDArray[Any]) -> NDArray[Any]:
    """Numba compiles anew for arrays that differ in their order, or in being read-only."""
    return read_only(np.ascontiguousarray(array).view())


def _locked(fields: Any) -> Any:
    return fields._make(_fixed(part) if isinstance(part, np.ndarray) else part for part in fields)


def _arguments(
    stakes: Stakes, scenes: Scenes, watchers: Neighbours, **writable: Indices
) -> tuple[Any, ...]:
    """The first arguments of the kernels that judge nodes."""
    return (
        _locked(stakes._replace(layout=None)),
        stakes.layout and _locked(stakes.layout),
        _locked(scenes)._replace(**writable),
        _fixed(watchers.starts),
        _fixed(watchers.others),
    )


def _room(stakes: Stakes, hubs: int) -> _Room:
    actions = stakes.table.shape[1]
    widest = 0 if stakes.layout is None else stakes.layout.widest + actions + 2
    return _Room(
        np.zeros(actions, dtype=np.bool_),
        np.zeros((hubs + 1, 4, actions), dtype=np.intp),
        np.zeros((2, actions), dtype=stakes.table.dtype),
        np.zeros(widest, dtype=np.bool_),
        np.zeros((2, widest), dtype=np.intp),
    )


@kernel(large=1_000_000)
def _add_up(
    paid: NDArray[Any], starts: Unsigned, others: Unsigned, profiles: Unsigned, sums: NDArray[Any]
) -> None:
    """`paid` has a row for each own action."""
    ends = starts[1:]
    for number in range(len(profiles)):
        actions = profiles[number]
        for agent in range(len(ends)):
            row = paid[actions[agent]]
            total = sums[number, agent]
            # A loop over a range would be compiled to vector loads, which take three times as long.
            for other in others[starts[agent] : ends[agent]]:
                total += row[actions[other]]
            sums[number, agent] = total


@kernel(large=150_000)
def _eliminate(
    stakes: Stakes,
    layout: Layout | None,
    scenes: Scenes,
    watcher_starts: Indices,
    watchers: Indices,
    gone: Rounds,
    room: _Room,
    hubs: NDArray[np.int32],
    weak: bool,
    rounds: int,
) -> None:
    """A node is looked at again only once enough of those that it watches have changed.

    `hubs` has the number of each node's tally.
    """
    has_hubs = len(room.tallies) > 1
    count = len(scenes.agents)
    stale = np.empty(count, dtype=np.intp)
    changed = np.empty(count, dtype=np.intp)
    patience = np.empty(count, dtype=np.int32)
    for node in range(count):
        stale[node] = node
    now = 0
    while count and now < rounds:
        now += 1
        changes = 0
        for place in range(count):
            if not place % AT_ONCE:
                _fetch(stakes, scenes, stale[place : min(place + AT_ONCE, count)], gone, room)
            node = stale[place]
            tally = hubs[node] if has_hubs else 0
            is_kept = tally > 0 and now > 1
            found, patience[node] = _judge(
                stakes, layout, scenes, node, gone, now, weak, room, tally, is_kept
            )
            if found:
                changed[changes] = node
                changes += 1
                for action in range(gone.shape[1]):
                    if room.beaten[action]:
                        gone[node, action] = now
        count = 0
        for place in range(changes):
            node = changed[place]
            for link in range(watcher_starts[node], watcher_starts[node + 1]):
                watcher = watchers[link]
                if has_hubs and hubs[watcher]:
                    _count(stakes.order, gone, node, now, room.tallies, hubs[watcher], -1)
                    _count(stakes.order, gone, node, now + 1, room.tallies, hubs[watcher], 1)
                patience[watcher] -= 1
                if not patience[watcher]:
                    stale[count] = watcher
                    count += 1


@kernel(large=100_000)
def _try_doubts(
    stakes: Stakes,
    layout: Layout | None,
    scenes: Scenes,
    watcher_starts: Indices,
    watchers: Indices,
    base: Rounds,
    room: _Room,
    doubts: Doubts,
    freed: Indices,
) -> None:
    """Go through the rounds again, but only where a doubt may have taken a reason away.

    An elimination that no longer holds in its round is undone, and those that may have rested on
    it are looked at in theirs. It is made again as soon as there is another reason for it. The
    fixed point does not depend on the order, so it then counts as made in the round before. What is
    still undone at the end has come back.
    """
    gone = base.copy()
    links = scenes.links.copy()
    nodes, actions = gone.shape
    is_touched = np.zeros(nodes, dtype=np.bool_)
    # To look at a node in a round is the task `round * nodes + node`.
    tasks = [0]
    touched = [0]
    for number in range(len(doubts.doubted)):
        tasks.clear()
        touched.clear()
        agent = doubts.doubted[number]
        last_direct = 0
        for place in range(doubts.starts[agent], doubts.starts[agent + 1]):
            node = doubts.owners[doubts.links[place]]
            if doubts.by[number] < 0 or doubts.by[number] == scenes.agents[node]:
                scenes.links[doubts.links[place]] = -1
                for action in range(actions):
                    due = int(gone[node, action])
                    if due != NEVER:
                        heapq.heappush(tasks, due * nodes + node)
                        last_direct = due if due > last_direct else last_direct
        undone = 0
        while len(tasks):
            task = heapq.heappop(tasks)
            now, node = divmod(task, nodes)
            if not undone and now > last_direct:
                break
            if len(tasks) and tasks[0] == task:
                continue
            _judge(stakes, layout, scenes, node, gone, now, False, room, 0, False)
            has_undone = has_redone = False
            for action in range(actions):
                if gone[node, action] == now and not room.beaten[action]:
                    gone[node, action] = NEVER
                    undone += 1
                    has_undone = True
                elif gone[node, action] > base[node, action] and room.beaten[action]:
                    gone[node, action] = now - 1
                    undone -= 1
                    has_redone = True
            if has_undone and not is_touched[node]:
                is_touched[node] = True
                touched.append(node)
            for link in range(scenes.starts[node], scenes.starts[node + 1] if has_undone else 0):
                for action in range(actions):
                    due = int(gone[scenes.links[link], action])
                    if now <= due < NEVER:
                        heapq.heappush(tasks, (due + 1) * nodes + node)
            if not (has_undone or has_redone):
                continue
            for link in range(watcher_starts[node], watcher_starts[node + 1]):
                watcher = watchers[link]
                if has_redone and is_touched[watcher]:
                    heapq.heappush(tasks, now * nodes + watcher)
                for action in range(actions if has_undone else 0):
                    due = int(gone[watcher, action])
                    if now < due < NEVER:
                        heapq.heappush(tasks, due * nodes + watcher)
        for node in touched:
            back = 0
            for action in range(actions):
                back += gone[node, action] == NEVER and base[node, action] != NEVER
                gone[node, action] = base[node, action]
            is_touched[node] = False
            if back and doubts.real[scenes.agents[node]] == node:
                freed[0, number] += 1
                freed[1, number] += back
        for place in range(doubts.starts[agent], doubts.starts[agent + 1]):
            scenes.links[doubts.links[place]] = links[doubts.links[place]]


@step
def _fetch(stakes: Stakes, scenes: Scenes, nodes: Indices, gone: Rounds, room: _Room) -> None:
    """Bring what is known of some nodes into the processor's cache.

    A large network's rounds mostly wait for memory. These reads do not depend on each other, as
    those of judging do, so their waits overlap. The sum is stored only so that they are made.
    """
    total = 0
    for node in nodes:
        total += int(gone[node, 0]) + int(stakes.bonus[scenes.agents[node], 0] > 0)
        if scenes.starts[node] < scenes.starts[node + 1]:
            total += scenes.links[scenes.starts[node]]
    room.beaten[0] = total > 0


@step
def _judge(
    stakes: Stakes,
    layout: Layout | None,
    scenes: Scenes,
    node: int,
    gone: Rounds,
    now: int,
    weak: bool,
    room: _Room,
    tally: int,
    is_kept: bool,
) -> tuple[bool, int]:
    """Mark the node's actions that round `now` finds dominated.

    Only actions that are left need be tried as rivals: each of the others is beaten by one of them.
    The node's tally has the number `tally`, and is counted here unless it `is_kept` up to date.

    Returns:
        Whether there are any, and how many neighbours must change at least before there are more.
    """
    actions = gone.shape[1]
    left = 0
    for action in range(actions):
        room.beaten[action] = False
        left += gone[node, action] >= now
    if left == 1:
        return False, NEVER
    if not is_kept:
        for action in range(actions):
            for part in (HOLD, BEGIN, END):
                room.tallies[tally, part, action] = 0
        for link in range(scenes.starts[node], scenes.starts[node + 1]):
            _count(stakes.order, gone, scenes.links[link], now, room.tallies, tally, 1)
    if layout is None:
        found, patience = _judge_in_pairs(stakes, scenes, node, gone, now, weak, room, tally)
    else:
        found = _judge_in_columns(stakes, layout, scenes, node, gone, now, weak, room, tally)
        patience = 1
    return found > 0, NEVER if left - found == 1 else patience


@step
def _count(
    order: Indices, gone: Rounds, row: int, now: int, tallies: Indices, tally: int, times: int
) -> None:
    """Add a row's set to a tally, or with `times` of -1 take it out."""
    last = -1
    for action in order:
        if gone[row, action] >= now:
            tallies[tally, HOLD, action] += times
            if last < 0:
                tallies[tally, BEGIN, action] += times
            last = action
    tallies[tally, END, last] += times


@step
def _judge_in_pairs(
    stakes: Stakes,
    scenes: Scenes,
    node: int,
    gone: Rounds,
    now: int,
    weak: bool,
    room: _Room,
    tally: int,
) -> tuple[int, int]:
    """How many actions are beaten, and how many neighbours must change before any more are."""
    actions = gone.shape[1]
    agent = scenes.agents[node]
    # Each action's payoff if all neighbours play the first of their sets, and if the last.
    for sample in range(2):
        for action in range(actions):
            room.samples[sample, action] = stakes.bonus[agent, action]
        for played in range(actions):
            count = int(room.tallies[tally, END if sample else BEGIN, played])
            for action in range(actions if count else 0):
                room.samples[sample, action] += count * stakes.table[played, action]
    slack = 2 * stakes.tolerances[agent]
    least_lag = slack
    pairs = found = 0
    for worse in range(actions):
        if gone[node, worse] < now:
            continue
        for better in range(actions):
            if better == worse or gone[node, better] < now:
                continue
            first = room.samples[0, worse] - room.samples[0, better]
            last = room.samples[1, worse] - room.samples[1, better]
            lag = (first if first > last else last) - slack
            least_lag = lag if lag < least_lag or not pairs else least_lag
            pairs += 1
            if lag > 0 or (lag == 0 and not weak):
                continue
            if _beats_in_pairs(stakes, scenes, node, gone, now, weak, better, worse):
                room.beaten[worse] = True
                found += 1
                break
    if least_lag <= stakes.sway:
        return found, 1
    changes = -(-least_lag // stakes.sway)
    return found, int(changes) if changes < NEVER else NEVER


@step
def _judge_in_columns(
    stakes: Stakes,
    layout: Layout,
    scenes: Scenes,
    node: int,
    gone: Rounds,
    now: int,
    weak: bool,
    room: _Room,
    tally: int,
) -> int:
    """How many actions are beaten. All columns are listed only if the few leave a pair open."""
    actions = gone.shape[1]
    agent = scenes.agents[node]
    degree = scenes.starts[node + 1] - scenes.starts[node]
    if layout.way == TOTAL:
        few = _few_totals(layout.places, degree, room, tally)
    else:
        few = _extremes(stakes.order, layout.way, degree, room, tally, False)
    every = found = 0
    for worse in range(actions):
        if gone[node, worse] < now:
            continue
        for better in range(actions):
            if better == worse or gone[node, better] < now:
                continue
            if _weigh(stakes, layout, agent, room, 0, few, weak, better, worse) < 0:
                continue
            if not every and layout.way == TOTAL:
                every = _totals(layout.places, scenes, node, gone, now, room)
            elif not every:
                every = _extremes(stakes.order, layout.way, degree, room, tally, True)
            verdict = _weigh(stakes, layout, agent, room, 1, every, weak, better, worse)
            if verdict < 0:
                room.tallies[tally, SAVED, worse] = -1 - verdict
            elif verdict:
                room.beaten[worse] = True
                found += 1
                break
    return found


@step
def _beats_in_pairs(
    stakes: Stakes,
    scenes: Scenes,
    node: int,
    gone: Rounds,
    now: int,
    weak: bool,
    better: int,
    worse: int,
) -> bool:
    """The least gain of one action over another is the sum of those against each neighbour."""
    agent = scenes.agents[node]
    tolerance = stakes.tolerances[agent]
    head_start = stakes.bonus[agent, better] - stakes.bonus[agent, worse]
    least = most = head_start
    mean = 0.0
    for link in range(scenes.starts[node], scenes.starts[node + 1]):
        low = high = total = head_start - head_start
        count = 0
        for played in range(gone.shape[1]):
            if gone[scenes.links[link], played] >= now:
                gain = stakes.table[played, better] - stakes.table[played, worse]
                low = gain if gain < low or not count else low
                high = gain if gain > high or not count else high
                count += 1
                if tolerance:
                    total += gain
        least += low
        most += high
        if tolerance:
            mean += total / count
    if not weak:
        return bool(least > tolerance)
    # Ties within the tolerance could form a cycle, unless the mean payoff has to rise.
    is_ahead = not tolerance or mean + head_start > 0
    return bool(least >= -tolerance and most > tolerance and is_ahead)


@step
def _weigh(
    stakes: Stakes,
    layout: Layout,
    agent: int,
    room: _Room,
    listing: int,
    columns: int,
    weak: bool,
    better: int,
    worse: int,
) -> int:
    """1 if `better` beats `worse` in the listed columns, -1 - c if column c refutes that, or 0.

    As in any table, a weak gain must outweigh the losses that the tolerance forgives.
    """
    tolerance = stakes.tolerances[agent]
    head_start = stakes.bonus[agent, better] - stakes.bonus[agent, worse]
    most = forgiven = head_start - head_start
    for place in range(columns):
        column = int(room.columns[listing, place])
        row = layout.first[agent] + column
        gain = stakes.table[row, better] - stakes.table[row, worse] + head_start
        if gain < -tolerance or (gain <= tolerance and not weak):
            return -1 - column
        if gain > most:
            most = gain
        if gain < 0:
            forgiven -= gain
    return 1 if most > tolerance + forgiven else 0


@step
def _few_totals(places: Indices, degree: int, room: _Room, tally: int) -> int:
    """List a few sums that can arise, and give their number.

    They are the least and the greatest. If no set has a gap, then all between can arise too, and a
    hub tries again those that have saved its actions before.
    """
    least = most = held = 0
    for action in range(len(places)):
        least += room.tallies[tally, BEGIN, action] * places[action]
        most += room.tallies[tally, END, action] * places[action]
        held += room.tallies[tally, HOLD, action]
    room.columns[0, 0] = least
    room.columns[0, 1] = most
    columns = 2
    if tally and held == degree + most - least:
        for action in range(len(places)):
            if least < room.tallies[tally, SAVED, action] < most:
                room.columns[0, columns] = room.tallies[tally, SAVED, action]
                columns += 1
    return columns


@step
def _span(places: Indices, gone: Rounds, row: int, now: int) -> tuple[int, int, int]:
    """The least and the greatest place in a row's set, and the size of the set."""
    low = high = count = 0
    for action in range(len(places)):
        if gone[row, action] >= now:
            low = places[action] if places[action] < low or not count else low
            high = places[action] if places[action] > high else high
            count += 1
    return low, high, count


@step
def _totals(places: Indices, scenes: Scenes, node: int, gone: Rounds, now: int, room: _Room) -> int:
    """List all the sums that can arise, and give their number.

    They are counted in strides from the least, and marked in `room.reached` as neighbours are
    added. The sums from `first` to `last` have no gap. Once that run is as long as a neighbour's
    set is wide, it only grows, and just the few sums beyond its ends have to be followed.
    """
    least = stride = 0
    for link in range(scenes.starts[node], scenes.starts[node + 1]):
        row = scenes.links[link]
        low = _span(places, gone, row, now)[0]
        least += low
        for action in range(len(places)):
            if stride != 1 and gone[row, action] >= now:
                stride = math.gcd(stride, places[action] - low)
    stride = stride if stride else 1
    first = last = top = 0
    room.reached[0] = True
    for link in range(scenes.starts[node], scenes.starts[node + 1]):
        row = scenes.links[link]
        low, high, count = _span(places, gone, row, now)
        width = (high - low) // stride
        if not width:
            continue
        run_grows = last - first + 1 >= width or count == width + 1
        for total in range(top + 1, top + width + 1):
            room.reached[total] = False
        total = top
        while total >= 0:
            if run_grows and total == last:
                total = first
            elif room.reached[total]:
                for action in range(len(places)):
                    if gone[row, action] >= now:
                        room.reached[total + (places[action] - low) // stride] = True
            total -= 1
        top += width
        if run_grows:
            for total in range(last + 1, last + width + 1):
                room.reached[total] = True
            last += width
        else:
            first = last = top // 2 if room.reached[top // 2] else 0
        while first and room.reached[first - 1]:
            first -= 1
        while last < top and room.reached[last + 1]:
            last += 1
    columns = 0
    for total in range(top + 1):
        if room.reached[total]:
            room.columns[1, columns] = least + total * stride
            columns += 1
    return columns


@step
def _extremes(order: Indices, way: int, degree: int, room: _Room, tally: int, every: bool) -> int:
    """List the columns of the least places that can arise, with their ties, and give their number.

    A place can be the least if somebody may play it, and nobody has to play below it. Unless
    `every` column is wanted, only the fewest and the most ties at each place are listed.
    """
    listing = 1 if every else 0
    room.columns[listing, 0] = 0
    if not degree:
        return 1
    columns = 0
    for place in range(len(order)):
        may_play = room.tallies[tally, HOLD, order[place]]
        cannot_exceed = room.tallies[tally, END, order[place]]
        if way == TIES:
            fewest = cannot_exceed if cannot_exceed else 1
            stride = 1 if every or may_play <= fewest else may_play - fewest
            for ties in range(fewest, may_play + 1, stride):
                room.columns[listing, columns] = place * degree + ties - 1
                columns += 1
        elif may_play:
            room.columns[listing, columns] = place
            columns += 1
        if cannot_exceed:
            break
    return columns
