"""Building questions to train on. No other generator makes these, so there is no peer."""

from itertools import count

import rbr_agents as rbr
from benchmarks.measuring import Row, best

ITEMS = 1000


def questions():
    seeds = count()
    for depth, players, actions in [(8, 5, 6), (16, 8, 10)]:
        sizes = {"depth": depth, "players": players, "actions": actions}

        def build(sizes=sizes):
            return [item.to_dict() for item in rbr.questions(ITEMS, seed=next(seeds), **sizes)]

        (took,) = best(build, repeats=3)
        work = f"Build {ITEMS:,} questions of depth {depth}, {players} players, {actions} actions"
        yield Row(work, took)
