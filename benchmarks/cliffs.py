"""`python -m benchmarks.cliffs [FAMILY ...]` searches the catalogue for cliffs in speed.

Each family is solved with each kind of dominance at sizes that double, until it is refused or has
twice run out of time. Every size gets a process of its own, in which no compiled code is loaded
yet. Times are CPU seconds. Run it twice on a new installation, since the first run also compiles.
"""

import math
import multiprocessing
import signal
import sys
import time
import warnings
from itertools import combinations
from typing import NamedTuple

import rbr_agents as rbr
from rbr_agents.games.catalogue import CATALOGUE
from rbr_agents.solver.responses import DOMINANCE

# A size is stopped after this long.
MOST_SECONDS = 6
# Differences of less than this are not listed.
NOTICED_SECONDS = 1
# Time may grow by this factor more than the game does, from one size to the next.
SPARE_GROWTH = 1.5
# Shorter times are too noisy to judge growth by.
LEAST_SECONDS = 0.1

# For each family, its ways to grow. Each is the game's parameters, and the number of payoffs or
# nodes that describe the game, as functions of the size n.
WAYS = {
    "guess": [
        ("players=2,high={n}", lambda n: n**2),
        ("players=3,high={n}", lambda n: n**3),
        ("players=20,high={n}", lambda n: n**2),
        ("players={n},high=100", lambda n: n),
    ],
    "guess_prize": [("high={n}", lambda n: n**3), ("players={n},high=3", lambda n: 3**n)],
    "cournot": [
        ("high={n}", lambda n: n**2),
        ("players=3,high={n}", lambda n: n**3),
        ("players={n}", lambda n: n),
    ],
    "bertrand": [
        ("high={n}", lambda n: n**2),
        ("players={n}", lambda n: n),
        ("homogeneous=true,high={n}", lambda n: n**2),
        ("homogeneous=true,players={n}", lambda n: n),
    ],
    "travellers": [("high={n}", lambda n: n**2)],
    "ring": [("players={n}", lambda n: n**2)],
    "public_goods": [("endowment={n}", lambda n: n**2), ("players={n}", lambda n: n)],
    "minimum_effort": [("high={n}", lambda n: n**3), ("players={n}", lambda n: n)],
    "second_price": [("high={n}", lambda n: n**2)],
    "plurality": [("candidates={n}", lambda n: n**3), ("voters={n}", lambda n: 3**n)],
    "managers": [("high={n}", lambda n: n**2)],
    "centipede": [("moves={n}", lambda n: n)],
    "ultimatum": [("pie={n}", lambda n: n)],
    "signalling": [("high={n}", lambda n: n)],
    "sequences": [("players=2,k={n}", lambda n: n**2), ("players={n},k=1", lambda n: 3**n)],
    "binary": [("players={n}", lambda n: n)],
}
TWO_BY_TWO = {"prisoners_dilemma", "stag_hunt", "chicken", "battle_of_the_sexes"}


class Timing(NamedTuple):
    n: int
    seconds: float
    refused: bool = False


def _solve(game, dominance, pipe):
    warnings.simplefilter("ignore")
    # The default action for this signal ends the process, in compiled code too.
    signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
    start = time.process_time()
    refused = False
    try:
        rbr.solve(game, dominance=dominance).sizes(0)
    except rbr.RBRError:
        refused = True
    pipe.send((time.process_time() - start, refused))


def timed(game, dominance):
    """The CPU time of a fresh process, or infinity if it was stopped, and whether it refused."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    process = context.Process(target=_solve, args=(game, dominance, theirs))
    process.start()
    process.join()
    if process.exitcode == -signal.SIGPROF:
        return math.inf, False
    if process.exitcode:
        sys.exit(f"{game} with {dominance} dominance crashed")
    return ours.recv()


def timings(pattern, dominance):
    found = []
    while True:
        n = 2 ** (len(found) + 1)
        found.append(Timing(n, *timed(pattern.format(n=n), dominance)))
        if found[-1].refused or all(math.isinf(each.seconds) for each in found[-2:]):
            return found


def cliffs(found, size_of):
    """A sentence for each size that is slower than a larger one, or than its growth explains."""
    solved = [timing for timing in found if not timing.refused]
    for place, timing in enumerate(solved):
        quickest = min(solved[place:], key=lambda each: each.seconds)
        if timing.seconds > quickest.seconds + NOTICED_SECONDS:
            yield f"{_shown(timing)} is slower than {_shown(quickest)}"
    measurable = [timing for timing in solved if timing.seconds >= LEAST_SECONDS]
    for smaller, larger in combinations(measurable, 2):
        growth = size_of(larger.n) / size_of(smaller.n)
        allowed = SPARE_GROWTH * growth * smaller.seconds + NOTICED_SECONDS
        if min(larger.seconds, MOST_SECONDS) > allowed:
            yield f"{_shown(larger)} is only {growth:.0f} times as large as {_shown(smaller)}"
            break
    if found[-1].refused and found[-1].seconds > NOTICED_SECONDS:
        yield f"{_shown(found[-1])} is refused late"


def _shown(timing):
    took = f"over {MOST_SECONDS}" if math.isinf(timing.seconds) else f"{timing.seconds:.2f}"
    return f"n={timing.n} ({took} s)"


def main(families):
    if missing := set(CATALOGUE) - set(WAYS) - TWO_BY_TWO:
        sys.exit(f"say in WAYS how these families grow: {', '.join(sorted(missing))}")
    if unknown := [family for family in families if family not in WAYS]:
        sys.exit(f"unknown family {unknown[0]}; choose from {', '.join(WAYS)}")
    for family in families or WAYS:
        for parameters, size_of in WAYS[family]:
            pattern = f"{family}({parameters})"
            for dominance in DOMINANCE:
                found = timings(pattern, dominance)
                times = " ".join("refused" if t.refused else f"{t.seconds:.2f}" for t in found)
                print(f"{pattern}, {dominance}, n = 2 to {found[-1].n}: {times}", flush=True)
                for sentence in cliffs(found, size_of):
                    print(f"    CLIFF: {sentence}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
