"""Trying every doubt on a lattice, beside solving it once."""

from functools import partial

import rbr_agents as rbr
from benchmarks.measuring import Row, agree, best

AGENTS = 10_000


def weak_points():
    """The slowest of three lattices, since the work depends on where the cascade starts."""
    rows = []
    for seed in range(3):
        game = rbr.network_game(
            "lattice",
            "stag_hunt(stag=100,hare=41)",
            individuals=AGENTS,
            bonus={"stag": "1000@6%"},
            seed=seed,
        )
        worst = rbr.weak_points(game).iloc[0]  # This also loads the compiled code.
        before, after = (
            rbr.solve(game, b).to_frame() for b in ("common", f"doubted:{worst.agent}")
        )
        agree(worst.agents, (after["left"] > before["left"]).sum())
        (ours,) = best(partial(rbr.weak_points, game), repeats=2)
        (once,) = best(partial(rbr.solve, game), repeats=50)
        rows.append(Row(f"Weak points of {AGENTS:,} agents on a lattice", ours, "one solve", once))
    yield max(rows, key=lambda row: row.ours / row.theirs)
