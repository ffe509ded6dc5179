"""The compiled loops of `dominance_search` and `dominance_watching`.

Tables are flat. An action's row is at an offset, and its cell in column (o, i) lies `outer[o] +
inner[i]` further on. Offsets are unsigned, which spares Numba a test for negative ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.compiled import kernel, step
from rbr_agents.games.dominance import Actions, Mask

Offsets = NDArray[np.uint64]
# A byte a probe column, with its top bit set aside to catch a borrow: see `_may_dominate`.
Signatures = NDArray[np.uint64]

GUARDS = np.uint64(0x8080808080808080)
BLOCK = 64
LEVELS = 127
# What `_refuting_column` finds where no column refutes a rival.
DOMINATES = -1
NEVER_AHEAD = -2
NOT_YET = -3
# A look gives up once it has read this many times as many cells as the scene has.
MOST_PASSES = 16


class KernelRows(NamedTuple):
    """A table and a tolerance an objective, the scene's columns, and how to compare."""

    tables: tuple[NDArray[Any], ...]
    tolerances: NDArray[Any]
    outer: Offsets
    inner: Offsets
    pareto: bool
    weak: bool


class Watches(NamedTuple):
    """The arrays of a `Watching`. Columns are numbered through the whole table."""

    # By column: where it lies, the top of its first objective, and whether the scene has it.
    offsets: Offsets
    highest: NDArray[Any]
    present: Mask
    # The columns that were present at the last look.
    columns: NDArray[np.uint64]
    # By action: whether it is kept, whether it is a rival, its watched columns, and their number.
    kept: Mask
    rivals: Mask
    watched: NDArray[np.uint64]
    counts: Actions
    # Room for the actions that go.
    gone: Actions


@kernel(large=1_000_000)
def clearly_ahead(
    table: NDArray[Any],
    margin: Any,
    weak: bool,
    outer: Offsets,
    inner: Offsets,
    run: int,
    highs: Offsets,
    lows: Offsets,
) -> Mask:
    """For each pair of rows, whether the first leads by `margin` in every column.

    With `weak`, one such column will do if it is behind in none. All pairs are read together, in
    the order of memory. `inner` comes in stretches of `run` neighbouring cells.
    """
    # The pairs that are not yet refuted stand at the front of these arrays.
    pairs = np.arange(len(highs))
    highs = highs.copy()
    lows = lows.copy()
    led = np.zeros(len(highs), dtype=np.bool_)
    standing = 0
    last = outer[-1] + inner[-1]
    for pair in range(len(highs)):
        highs[standing] = highs[pair]
        lows[standing] = lows[pair]
        pairs[standing] = pair
        standing += table[last + highs[pair]] >= table[last + lows[pair]]
    for base in outer:
        if len(inner) == 1 and _all_lead(table, margin, base + inner[0], highs, lows, standing):
            led[:standing] = True
            continue
        kept = 0
        for place in range(standing):
            high = highs[place]
            low = lows[place]
            holds, lead = _along_inner(table, margin, weak, inner, run, base + high, base + low)
            highs[kept] = high
            lows[kept] = low
            pairs[kept] = pairs[place]
            led[kept] = lead or led[place]
            kept += holds
        standing = kept
    leads = np.zeros(len(highs), dtype=np.bool_)
    for place in range(standing):
        leads[pairs[place]] = led[place]
    return leads


@step
def _all_lead(
    table: NDArray[Any], margin: Any, column: Any, highs: Offsets, lows: Offsets, count: int
) -> bool:
    ahead = 0
    for place in range(count):
        ahead += table[column + highs[place]] > table[column + lows[place]] + margin
    return ahead == count


@step
def _along_inner(
    table: NDArray[Any], margin: Any, weak: bool, inner: Offsets, run: int, high: Any, low: Any
) -> tuple[bool, bool]:
    """Whether `high` is never refuted over these columns, and whether it ever leads."""
    leads = 0
    for start in range(0, len(inner), run):
        over = high + inner[start]
        under = low + inner[start]
        ahead = 0
        for cell in range(run):  # With no branch in it, this loop vectorises.
            ahead += table[over + np.uint64(cell)] > table[under + np.uint64(cell)] + margin
        if ahead < run and not weak:
            return False, False
        for cell in range(run if ahead < run else 0):
            if table[over + np.uint64(cell)] < table[under + np.uint64(cell)]:
                return False, False
        leads += ahead
    return True, leads > 0


@kernel(large=1_000_000)
def signatures(
    rows: KernelRows, actions: Offsets, probes: Offsets, deciding: int
) -> tuple[NDArray[np.uint8], NDArray[np.uint8], NDArray[np.intp], NDArray[np.float64]]:
    """By action and probe: its payoff on a rough scale, and the least that a rival needs.

    Then the sums of those two by action, and a blend below 1 that is equal for twins.
    """
    shape = len(actions), len(probes)
    marks = np.empty(shape, dtype=np.uint8)
    floors = np.empty(shape, dtype=np.uint8)
    sums = np.zeros((2, len(actions)), np.intp)
    blend = np.zeros(len(actions))
    halves = np.empty(len(actions))
    for probe in range(len(probes)):
        table = rows.tables[probe % deciding]
        least = np.inf
        most = -np.inf
        for action in range(len(actions)):
            half = table[actions[action] + probes[probe]] / 2  # So that no difference overflows.
            halves[action] = half
            least = min(least, half)
            most = max(most, half)
        spread = max(most - least, 1e-300)
        # The constant covers the rounding of the other lines.
        slack = min(float(rows.tolerances[probe % deciding]), spread) / spread * LEVELS + 1e-9
        scale = LEVELS / spread
        weight = (probe + 2) ** 0.5 / (5 * len(probes) * LEVELS)
        for action in range(len(actions)):
            level = (halves[action] - least) * scale
            marks[action, probe] = mark = int(level)
            floors[action, probe] = floor = int(max(level - slack, 0.0))
            sums[0, action] += mark
            sums[1, action] += floor
            blend[action] += weight * level
    return marks, floors, sums, blend


@kernel(large=1_000_000)
def sift(
    rows: KernelRows,
    actions: Offsets,
    marks: Signatures,
    floors: Signatures,
    reach: Actions,
    beaten: Mask,
    open_: Mask,
    transitive: bool,
    watched: Offsets,
) -> None:
    """Mark as `beaten` those `open_` actions that another dominates: a sort-filter skyline.

    Actions come strongest first, and none from `reach[a]` on can dominate action a. The rivals
    that were passed are packed at the front of `actions` and `marks`.
    """
    kept = 0
    previous = actions[0]
    for action in range(len(actions)):
        row = actions[action]
        floor = floors[0, action], floors[1, action]
        twin = action > 0 and _same(rows, row, previous, watched)
        if twin:
            beaten[action] = beaten[action - 1]
        elif open_[action]:
            beaten[action] = _any_dominates(rows, actions, marks, 0, kept, row, floor, watched)
            beaten[action] = beaten[action] or _any_dominates(
                rows, actions, marks, action + 1, reach[action], row, floor, watched
            )
        # Under a transitive preference, whatever beats this action beats all that it beats.
        if not (twin or (transitive and beaten[action])):
            actions[kept] = row
            marks[0, kept] = marks[0, action]
            marks[1, kept] = marks[1, action]
            kept += 1
        previous = row


@step
def _any_dominates(
    rows: KernelRows,
    actions: Offsets,
    marks: Signatures,
    first: int,
    end: int,
    row: Any,
    floor: tuple[Any, Any],
    watched: Offsets,
) -> bool:
    for start in range(first, end, BLOCK):
        size = min(BLOCK, end - start)
        hopeful = 0
        for place in range(size):  # With no branch in it, this loop vectorises.
            hopeful += _may_dominate(marks, np.uint64(start + place), floor)
        if not hopeful:
            continue
        for rival in range(start, start + size):
            if _may_dominate(marks, rival, floor) and _dominates(
                rows, actions[rival], row, watched
            ):
                return True
    return False


@step
def _may_dominate(marks: Signatures, rival: Any, floor: tuple[Any, Any]) -> Any:
    """Sixteen comparisons in two subtractions: a byte below its floor loses its guard bit."""
    return (marks[0, rival] - floor[0]) & (marks[1, rival] - floor[1]) & GUARDS == GUARDS


@step
def _dominates(rows: KernelRows, high: Any, low: Any, watched: Offsets) -> bool:
    """The definition. Columns that refuted other rivals are tried first, the latest in front."""
    for place in range(len(watched)):
        column = watched[place]
        if _refutes(rows, _compare(rows, high + column, low + column)):
            watched[place] = watched[place // 2]
            watched[place // 2] = column
            return False
    most = forgiven = 0.0
    for base in rows.outer:
        for offset in rows.inner:
            gain, loss = _compare(rows, high + base + offset, low + base + offset)
            if _refutes(rows, (gain, loss)):
                watched[-1] = watched[len(watched) // 2]
                watched[len(watched) // 2] = base + offset
                return False
            most = max(most, gain)
            forgiven += loss
    return not rows.weak or _outweighs(most, forgiven)


@step
def _refutes(rows: KernelRows, change: tuple[float, float]) -> bool:
    gain, loss = change
    if rows.weak:
        return gain < 0
    if rows.pareto:
        return not _outweighs(gain, loss)
    return gain <= 0


@step
def _outweighs(gain: float, forgiven: float) -> bool:
    return gain > 0 and (not forgiven or gain > 1 + forgiven)


@step
def _compare(rows: KernelRows, high: Any, low: Any) -> tuple[float, float]:
    """The gain beyond a tie, and the losses within one, in tolerances. A real loss is -1."""
    gain = forgiven = 0.0
    for objective in range(len(rows.tables)):
        ours = rows.tables[objective][high]
        theirs = rows.tables[objective][low]
        tolerance = rows.tolerances[objective]
        if ours == theirs:
            continue
        change = np.inf if ours > theirs else -np.inf
        if tolerance:
            change = (ours - theirs) / tolerance
        if rows.pareto:
            if change < -1:
                return -1.0, 0.0
            if change > 1:
                gain = max(gain, change)
        elif theirs > ours + tolerance:
            return -1.0, 0.0
        elif ours > theirs + tolerance:
            return change, 0.0
        forgiven -= min(change, 0.0)
    return gain, forgiven


@step
def _same(rows: KernelRows, first: Any, second: Any, watched: Offsets) -> bool:
    for table in rows.tables:
        for column in watched:
            if table[first + column] != table[second + column]:
                return False
        for base in rows.outer:
            for offset in rows.inner:
                if table[first + base + offset] != table[second + base + offset]:
                    return False
    return True


@kernel(large=1_000_000)
def look_again(row_fields: Any, watch_fields: Any, spacing: int, width: int) -> tuple[int, int]:
    """Judge the actions that lost a watched column.

    Takes the fields of `KernelRows` and `Watches` as plain tuples, which Numba reads far sooner,
    and how many `columns` there were. Gives how many there are, and how many actions go or -1 to
    give up.
    """
    return _look(KernelRows(*row_fields), Watches(*watch_fields), spacing, width)


@kernel(large=1_000_000)
def look_at_each_other(
    row_fields: Any, watch_fields: Any, spacings: Actions, widths: Actions, lost: Any, ends: Any
) -> int:
    """Rounds of `look_again` for two seats, each of whose columns are the other's actions.

    Every argument but `ends` has an entry a seat. A seat's losses are written one after another
    into `lost`, and row r + 1 of `ends` says where those of round r stop. Gives the number of
    rounds, which is less than `ends` has room for if nothing more goes or a seat gives up.
    """
    for number in range(len(ends) - 1):
        for seat in range(2):
            rows = KernelRows(*row_fields[seat])
            watches = Watches(*watch_fields[seat])
            widths[seat], gone = _look(rows, watches, spacings[seat], widths[seat])
            if gone < 0:
                return number
            for place in range(gone):
                lost[seat][ends[number, seat] + place] = watches.gone[place]
            ends[number + 1, seat] = ends[number, seat] + gone
        if ends[number + 1, 0] == ends[number, 0] and ends[number + 1, 1] == ends[number, 1]:
            return number
        # Only now may each see what the other has lost, since a round updates both at once.
        for seat in range(2):
            present = Watches(*watch_fields[1 - seat]).present
            for place in range(ends[number, seat], ends[number + 1, seat]):
                present[lost[seat][place]] = False
    return len(ends) - 1


@step
def _look(rows: KernelRows, watches: Watches, spacing: int, width: int) -> tuple[int, int]:
    width = _drop_absent(watches, width)
    budget = MOST_PASSES * len(watches.kept) * (width + BLOCK)
    gone = 0
    for action in range(len(watches.kept)):
        if not watches.kept[action] or _is_watched(watches, action):
            continue
        dominated, cost = _judge(rows, watches, spacing, width, action)
        watches.gone[gone] = action
        gone += dominated
        budget -= cost
        if budget < 0:
            return width, -1
    for place in range(gone):
        watches.kept[watches.gone[place]] = False
    return width, gone


@step
def _drop_absent(watches: Watches, width: int) -> int:
    left = 0
    for place in range(width):
        column = watches.columns[place]
        watches.columns[np.uint64(left)] = column
        left += watches.present[column]
    return left


@step
def _is_watched(watches: Watches, action: int) -> Any:
    """Whether the columns that refuted the action's rivals are all still there."""
    count = watches.counts[action]
    if count == 1:
        return watches.present[watches.watched[0, action]]
    present = 0
    for place in range(count):
        present += watches.present[watches.watched[place, action]]
    return 0 < present == count


@step
def _judge(
    rows: KernelRows, watches: Watches, spacing: int, width: int, action: int
) -> tuple[bool, int]:
    """Whether a rival dominates the action, and the cells read. If none does, it is watched anew.

    The nearest rivals come first, since in a smooth game they are the likeliest to win.
    """
    size = len(watches.kept)
    room = len(watches.watched)
    low = np.uint64(action * spacing)
    count = cost = 0
    complete = True
    for turn in range(1, 2 * size):
        rival = action - (turn + 1) // 2 if turn % 2 else action + turn // 2
        if not (0 <= rival < size and watches.rivals[rival]):
            continue
        high = np.uint64(rival * spacing)
        cost += 1
        if _is_refuted(rows, watches, action, count, high, low):
            continue
        cost += width
        if len(rows.tables) == 1 and _clearly_leads(rows, watches, width, high, low):
            return True, cost
        column = _refuting_column(rows, watches, width, high, low)
        if column == DOMINATES:
            return True, cost
        if column >= 0 and count < room:
            watches.watched[count, action] = column
            count += 1
        elif column != NEVER_AHEAD:
            complete = False
    watches.counts[action] = count if complete else 0
    return False, cost


@step
def _is_refuted(
    rows: KernelRows, watches: Watches, action: int, count: int, high: Any, low: Any
) -> bool:
    for place in range(count):
        offset = watches.offsets[watches.watched[place, action]]
        if _refutes(rows, _compare(rows, high + offset, low + offset)):
            return True
    return False


@step
def _clearly_leads(rows: KernelRows, watches: Watches, width: int, high: Any, low: Any) -> bool:
    """A quick way to find most dominance by one objective, as in `clearly_ahead`."""
    table = rows.tables[0]
    margin = 2 * rows.tolerances[0]
    leads = 0
    for place in range(width):
        offset = watches.offsets[watches.columns[place]]
        if table[high + offset] < table[low + offset]:
            return False
        leads += table[high + offset] > table[low + offset] + margin
    return leads > 0 if rows.weak else leads == width


@step
def _refuting_column(rows: KernelRows, watches: Watches, width: int, high: Any, low: Any) -> Any:
    """Of the columns that refute the rival `high`, the one in which `low` is nearest the top.

    That one is the likeliest to refute the other rivals too.
    """
    found: Any = NOT_YET
    least_regret = most = forgiven = 0.0
    for place in range(width):
        column = watches.columns[place]
        offset = watches.offsets[column]
        gain, loss = _compare(rows, high + offset, low + offset)
        if _refutes(rows, (gain, loss)):
            regret = float(watches.highest[column]) - float(rows.tables[0][low + offset])
            if found < 0 or regret < least_regret:
                found = np.intp(column)
                least_regret = regret
        most = max(most, gain)
        forgiven += loss
    if found >= 0:
        return found
    if not rows.weak or _outweighs(most, forgiven):
        return DOMINATES
    return NOT_YET if most else NEVER_AHEAD
