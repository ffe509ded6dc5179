"""Solving: large tables, mixed dominance, many graphs, start-up, and games without a table."""

import shutil
import subprocess
import sys
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import rbr_agents as rbr
from benchmarks.measuring import Row, agree, best, in_process, megabytes, once, peak


def random_game(*shape):
    return rbr.load_game(np.random.default_rng(0).random((len(shape), *shape)))


def survivors(game, **options):
    solution = rbr.solve(game, **options)
    return [solution.indices(agent).tolist() for agent in game.agents]


def gambit():
    if not find_spec("pygambit"):
        print("pygambit 17 is not installed, so its rows are left out", file=sys.stderr)
        return
    import pygambit

    def iterated(game):
        support, size = game.strategy_support_profile(), None
        while size != (size := len(support)):
            support = pygambit.supports.undominated_strategies_solve(support, strict=True)
        # Gambit labels the strategies of an array from 1.
        return [[int(label) - 1 for label in support[player]] for player in game.players]

    for name, game in (
        ("guessing 40^3", rbr.load_game("guess(high=40)")),
        ("Cournot 100^2", rbr.load_game("cournot(high=99)")),
        ("random 200^2", rbr.load_game(np.random.default_rng(0).integers(0, 10**6, (2, 200, 200)))),
    ):
        copy = pygambit.StrategicGame.from_arrays(
            *(p.objectives[0].values.astype(object) for p in game.preferences.values())
        )
        theirs, answer = once(partial(iterated, copy))
        agree(survivors(game), answer)
        solve = partial(rbr.solve, game)
        yield Row(
            f"Solve {name}",
            best(solve)[0],
            "pygambit",
            theirs,
            memory=megabytes(peak(solve)),
        )


def mixed():
    from open_spiel.python.algorithms import lp_solver

    game = random_game(100, 100)
    payoffs = np.array([game.payoffs(agent) for agent in game.agents])
    theirs, (_, live) = once(
        lambda: lp_solver.iterated_dominance(payoffs, lp_solver.DominanceType.DOMINANCE_STRICT)
    )
    agree(survivors(game, dominance="mixed"), [np.flatnonzero(own).tolist() for own in live])
    solve = partial(rbr.solve, dominance="mixed")
    ours, larger = best(partial(solve, game), partial(solve, random_game(316, 316)))
    memory = megabytes(peak(partial(solve, game)))
    yield Row(
        "Mixed dominance, random 100^2",
        ours,
        "OpenSpiel",
        theirs,
        memory=memory,
        growth=f"{larger / ours:.1f}x",
    )


def sweeps():
    game = rbr.load_game("guess(high=100)")
    graphs = [rbr.BeliefGraph.random(game.agents, 4 + n % 9, seed=n) for n in range(2000)]
    theirs, each = once(lambda: [rbr.solve(game, graph) for graph in graphs])
    together = partial(rbr.solve_many, game, graphs)
    agree([s.rationalisable for s in together()], [s.rationalisable for s in each])
    (ours,) = best(together, repeats=3)
    yield Row("`solve_many` for 2,000 graphs on `guess(high=100)`", ours, "each alone", theirs)


def start_up():
    program = shutil.which("rbr", path=Path(sys.executable).parent)
    commands = [program, "solve", "guess"], [sys.executable, "-c", "import numpy"]
    ours, theirs = best(*(partial(subprocess.check_output, line) for line in commands), repeats=15)
    yield Row("`rbr solve guess`, whole process", ours, "`import numpy`", theirs)


def tableless():
    script = """
import rbr_agents as rbr
game = rbr.load_game({!r})
assert len(rbr.solve(game).rationalisable["player_0"]) == 1
types = [rbr.AgentType(beliefs, beliefs) for beliefs in ("common", "depth:3")]
rbr.run(rbr.Scenario(game, types, episodes=1000))
"""
    for form, players in (("guess(players={},high=100)", 1000), ("ring(players={})", 10_000)):
        took, memory = in_process(script.format(form.format(players)))
        tenth, _ = in_process(script.format(form.format(players // 10)))
        work = f"`{form.format(players)}`: solve and 1,000 episodes, whole process"
        yield Row(work, took, memory=megabytes(memory), growth=f"{took / tenth:.1f}x, from a tenth")


CENTIPEDE = """
import rbr_agents as rbr
solution = rbr.solve("centipede(moves={0})")
assert len(solution.moves_kept) == {0}
assert set(solution.rationalisable["player_0"].values()) == {{("take",)}}
"""

# It answers for common belief alone, and says nothing of the rounds.
BACKWARD_INDUCTION = """
import numpy
def piles(turn):
    return (turn + 2, turn) if turn % 2 == 0 else (turn, turn + 2)
outcome = piles({0})
for turn in reversed(range({0})):
    outcome = max(piles(turn), outcome, key=lambda payoffs: payoffs[turn % 2])
assert outcome == piles(0)
"""


def centipedes():
    """A round for each move. The least of two runs, so that compiling is not counted."""
    runs = {
        moves: min(in_process(CENTIPEDE.format(moves)) for _ in range(2))
        for moves in (1000, 10_000, 100_000)
    }
    for moves in (10_000, 100_000):
        took, memory = runs[moves]
        yield Row(
            f"`centipede(moves={moves})`: all rounds, whole process",
            took,
            "NumPy's import and a bare backward induction",
            in_process(BACKWARD_INDUCTION.format(moves))[0],
            memory=megabytes(memory),
            growth=f"{took / runs[moves // 10][0]:.1f}x, from a tenth",
        )


def least_beliefs():
    game = "guess(players=3,high=100)"
    ours, theirs = best(partial(rbr.least_beliefs, game, 0, 2), partial(rbr.solve, game))
    yield Row(f"`least_beliefs` for the last guess to go in `{game}`", ours, "`solve`", theirs)
