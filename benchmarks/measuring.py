"""Times, memory, and one row of the table."""

import subprocess
import sys
import time
import tracemalloc
from typing import NamedTuple


def best(*works, repeats=5):
    """The least time of each piece of work. They take turns, so that they meet the same noise."""
    times = [[] for _ in works]
    for _ in range(repeats):
        for work, own in zip(works, times, strict=True):
            own.append(once(work)[0])
    return [min(own) for own in times]


def once(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def peak(work):
    """The most memory that the work holds at once, beyond what was there."""
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def in_process(code):
    """The time and peak resident memory of a new Python process, on Linux."""
    code += "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    took, output = once(lambda: subprocess.check_output([sys.executable, "-c", code], text=True))
    return took, int(output.split()[-1]) * 1024


def agree(ours, theirs):
    if ours != theirs:
        sys.exit(f"the answers differ: {ours!r:.200} and {theirs!r:.200}")


def seconds(value):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value * 1e9:.3g} ns"


def megabytes(value):
    return f"{value / 1e6:,.{1 if value < 1e7 else 0}f} MB"


class Row(NamedTuple):
    work: str
    ours: float
    peer: str = ""
    theirs: float | None = None
    memory: str = ""
    growth: str = ""

    def line(self):
        peer = ratio = ""
        if self.theirs:
            peer, gain = f"{self.peer}: {seconds(self.theirs)}", self.theirs / self.ours
            times = max(gain, 1 / gain)
            ratio = f"{times:,.{1 if times < 99 else 0}f}x {'faster' if gain > 1 else 'its time'}"
        cells = self.work, seconds(self.ours), peer, ratio, self.memory, self.growth
        return f"| {' | '.join(cells)} |"
