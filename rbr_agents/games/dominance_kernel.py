"""Strict dominance in a large utility table, reading as little of it as possible.

A few probe columns propose a rival for each action. Only proposals are checked against the whole
scene, all together in the order of memory, and a column that refutes one becomes a probe.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.compiled import kernel
from rbr_agents.games.dominance import Mask, Scene

Offsets = NDArray[np.uint64]

FIXED_PROBES = 16
LEARNT_PROBES = 16


def dominated(table: NDArray[Any], tolerance: float, seat: int, scene: Scene) -> Mask:
    """Actions outside `scene[seat]` are taken as dominated; by transitivity no rival is lost."""
    steps = [scene[axis] * (step // table.itemsize) for axis, step in enumerate(table.strides)]
    outer, inner = _offsets(steps[:seat]), _offsets(steps[seat + 1 :])
    own = steps[seat].astype(np.uint64)
    result = np.ones(table.shape[seat], dtype=bool)
    find = search.for_size(table.size)
    last = scene[table.ndim - 1]
    run = len(last) if seat < table.ndim - 1 and last[-1] - last[0] < len(last) else 1
    result[scene[seat]] = find(table.ravel(), outer, own, inner, run, table.dtype.type(tolerance))
    return result


def _offsets(steps: list[NDArray[np.intp]]) -> Offsets:
    offsets = steps[0] if steps else np.zeros(1, dtype=np.intp)
    for step in steps[1:]:
        offsets = (offsets[:, None] + step).ravel()
    return offsets.astype(np.uint64)  # Unsigned indices spare Numba a test for negative ones.


@kernel(large=1_000_000)
def search(
    table: NDArray[Any], outer: Offsets, own: Offsets, inner: Offsets, run: int, tolerance: Any
) -> Mask:
    """Action s in column (o, i) pays `table[outer[o] + own[s] + inner[i]]`.

    `inner` comes in stretches of `run` neighbouring cells.
    """
    count, columns = len(own), len(outer) * len(inner)
    used = fixed = min(columns, FIXED_PROBES)
    probes = np.empty((fixed + LEARNT_PROBES, count), dtype=table.dtype)
    # Each action meets its rivals first in the probe where it is nearest the top, so few pass.
    lead = np.zeros(count, dtype=np.intp)
    gap = np.full(count, np.inf)
    tops = np.empty(fixed, dtype=table.dtype)
    for probe in range(fixed):
        # The first and last columns, and between them a golden-ratio spread.
        column = columns - 1 if probe == 1 else int(probe * 0.6180339887 % 1 * columns)
        column = probe if fixed == columns else column
        base = outer[column // len(inner)] + inner[column % len(inner)]
        for action in range(count):
            probes[probe, action] = table[base + own[action]]
        tops[probe] = probes[probe].max()
        for action in range(count):
            behind = float(tops[probe]) - float(probes[probe, action])
            if behind < gap[action]:
                gap[action], lead[action] = behind, probe

    beaten = np.zeros(count, dtype=np.bool_)
    cursor = np.full(count, -2)  # -2 and -1 stand for the two neighbours, which are tried first.
    refuter = np.full(count, outer[0] + inner[0])
    pending = np.arange(count)
    lows, highs = np.empty_like(own), np.empty_like(own)
    waiting, learnt, sifted = count, 0, -1
    words = np.zeros(count // 8 + 1, dtype=np.uint64)
    hope = words.view(np.uint8)  # The rivals left to the action `sifted`, eight to a word.
    while waiting:
        proposed = 0
        for action in pending[:waiting]:
            row = probes[lead[action]]
            bar = row[action] + tolerance
            step = cursor[action] if tops[lead[action]] > bar else count
            while step < count:
                if step == 0 and count > 64:
                    # All rivals meet four probes in a loop without a branch, which vectorises.
                    own_lead, sifted = lead[action], action
                    one, two = probes[(own_lead + 1) % fixed], probes[(own_lead + 2) % fixed]
                    three = probes[(own_lead + 3) % fixed]
                    bars = (
                        one[action] + tolerance,
                        two[action] + tolerance,
                        three[action] + tolerance,
                    )
                    for rival in range(count):
                        passes = (row[rival] > bar) & (one[rival] > bars[0])
                        hope[rival] = passes & (two[rival] > bars[1]) & (three[rival] > bars[2])
                while sifted == action and 0 <= step < count - 1 and not hope[np.uint64(step)]:
                    step += 8 if step % 8 == 0 and step + 9 < count and not words[step // 8] else 1
                while step >= 0 and step < count - 1 and not row[np.uint64(step)] > bar:
                    step += 1
                rival = step if step >= 0 else action + 2 * step + 3
                step += 1
                if rival < 0 or rival >= count or beaten[rival] or not row[rival] > bar:
                    continue
                probe = used - 1
                while probe >= 0 and probes[probe, rival] > probes[probe, action] + tolerance:
                    probe -= 1
                base = refuter[action]
                if probe < 0 and table[base + own[rival]] > table[base + own[action]] + tolerance:
                    cursor[action], pending[proposed] = step, action
                    lows[proposed], highs[proposed] = own[action], own[rival]
                    proposed += 1
                    break

        # Refuted proposals are swapped to the end, where they wait for the next pass.
        standing = proposed
        for base in outer:
            # Most proposals stand, so they are first checked in loops without a branch.
            if len(inner) == 1:
                passed, start = 0, base + inner[0]
                for place in range(standing):
                    passed += table[start + highs[place]] > table[start + lows[place]] + tolerance
                if passed == standing:
                    continue
            place = 0
            while place < standing:
                low, high = base + lows[place], base + highs[place]
                cleared = 0
                while run >= 8 and cleared < len(inner):
                    passed, under, over = 0, low + inner[cleared], high + inner[cleared]
                    for cell in range(run):
                        passed += (
                            table[over + np.uint64(cell)]
                            > table[under + np.uint64(cell)] + tolerance
                        )
                    if passed < run:
                        break
                    cleared += run
                for column in range(cleared, len(inner)):
                    offset = inner[np.uint64(column)]
                    if not table[high + offset] > table[low + offset] + tolerance:
                        standing -= 1
                        refuter[pending[place]] = base + offset
                        pending[place], pending[standing] = pending[standing], pending[place]
                        lows[place], highs[place] = lows[standing], highs[standing]
                        break
                else:
                    place += 1
            if not standing:
                break
        for action in pending[:standing]:
            beaten[action] = True
        waiting = proposed - standing
        for place in range(waiting):
            pending[place] = pending[standing + place]
        if waiting:
            probe = fixed + learnt % LEARNT_PROBES
            learnt += 1
            used = max(used, probe + 1)
            for action in range(count):
                probes[probe, action] = table[refuter[pending[0]] + own[action]]
    return beaten
