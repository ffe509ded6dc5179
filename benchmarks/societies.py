"""Games on networks through time, against Mesa and EGTtools, and `adapt` with many players."""

import subprocess
import sys
import warnings
from importlib.util import find_spec

import numpy as np

import rbr_agents as rbr
from benchmarks.measuring import Row, best, in_process, megabytes

SIDE = 200
STEPS = 20

MILLION = """
import rbr_agents as rbr
types = [
    rbr.AgentType("adapting", "depth:1", revision="adapt(memory=3)", share=99),
    rbr.AgentType("irrational", "irrational"),
]
scenario = rbr.Scenario({game}, population=types, network="lattice", individuals={individuals})
rbr.simulate(scenario, 100, progress=lambda done, total: None)
"""
STAG_HUNT = '"stag_hunt(stag=100,hare=41)", meet="each", bonus={"stag": "1000@6%"}'
GUESSING = '"guess(high=10)", meet="all"'

# Each is timed in a new process, so that no solution is left from an earlier try. The imports and
# the loading of compiled code, which a larger game of the same kind brings about, are not counted.
TIMED = """
import time, warnings
import rbr_agents as rbr
warnings.simplefilter("ignore")
few_wild = [
    rbr.AgentType("adapting", "depth:1", revision="adapt(memory=3)", share=19),
    rbr.AgentType("irrational", "irrational"),
]
rbr.simulate(rbr.Scenario("travellers(high=1100)", few_wild, individuals=9, dominance="weak"), 1)
began = time.perf_counter()
{work}
print(time.perf_counter() - began)
"""
NAGEL = """crowd = rbr.AgentType("crowd", "poisson(mean=1.5)", revision="{revision}")
game = "guess(players=15,low=0,high=100,include_self=true)"
rbr.run(rbr.Scenario(game, [crowd], rounds=4, episodes=1000))"""
ONCE_SLOW = {
    "4 steps of 1,024 who recognise their partners in five seats": (
        'rbr.simulate(rbr.Scenario("guess(players=5,high=100)", few_wild, individuals=1024, '
        'network="lattice(neighbours=8)"), 4, recognise=True)'
    ),
    "40 episodes of 3 rounds of `ring(players=20)` with `adapt`": (
        'rbr.run(rbr.Scenario("ring(players=20)", [rbr.AgentType("adapting", "depth:2", '
        'revision="adapt")], episodes=40, rounds=3))'
    ),
    "2 steps of 1,000 who adapt in `travellers(high=1000)`, by weak dominance": (
        'rbr.simulate(rbr.Scenario("travellers(high=1000)", few_wild, individuals=1000, '
        'dominance="weak"), 2)'
    ),
}


def dilemma(neighbours):
    """No side's time includes building the model, or its first steps."""
    simulation = rbr.Simulation("spatial-dilemma", network=f"lattice(neighbours={neighbours})")
    simulation.step(40)
    return simulation


def beside_mesa(order):
    """Mesa's model also imitates the best of eight neighbours, with a temptation of 1.6.

    By default its cells act in a random order. It is quicker when they act all at once, as ours do.
    """
    from mesa.examples.advanced.pd_grid.model import PdGrid

    simulation = dilemma(8)
    model = PdGrid(SIDE, SIDE, activation_order=order)
    model.step()
    ours, theirs = best(lambda: simulation.step(STEPS), model.step, repeats=7)
    work = "An individual's step in Nowak and May's dilemma, on 200 x 200 cells"
    return Row(
        work, ours / STEPS / SIDE**2, f"Mesa's `PdGrid`, {order.lower()} order", theirs / SIDE**2
    )


def beside_egttools():
    """EGTtools compares with one neighbour, so it has less to do than imitating the best."""
    import egttools
    from egttools.numerical.structure import NetworkSync

    simulation = dilemma(4)
    neighbours = simulation.scenario.network_game.neighbours
    network = {cell: neighbours.of(cell).tolist() for cell in range(SIDE**2)}
    game = egttools.games.NormalFormNetworkGame(1, np.array([[0, 1.62], [0, 1.0]]))
    structure = NetworkSync(2, 1.0, 0.0, network, game, 1000)
    structure.initialize_state(np.array([SIDE**2 // 10, 9 * SIDE**2 // 10], dtype=np.uint64))

    def steps():
        for _ in range(STEPS):
            structure.update_population()

    ours, theirs = best(lambda: simulation.step(STEPS), steps, repeats=7)
    size = STEPS * SIDE**2
    return Row(
        "The same with four neighbours", ours / size, "EGTtools' `NetworkSync`", theirs / size
    )


def societies():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield beside_mesa("Random")
        yield beside_mesa("Simultaneous")
    if find_spec("egttools"):
        yield beside_egttools()
    else:
        print("egttools is not installed, so its row is left out", file=sys.stderr)
    for name, game in (("hunt stags with", STAG_HUNT), ("guess among", GUESSING)):
        tenth, _ = in_process(MILLION.format(game=game, individuals=316**2))
        took, most = in_process(MILLION.format(game=game, individuals=10**6))
        work = (
            f"A million who {name} four neighbours and adapt to each, for 100 steps, whole process"
        )
        yield Row(work, took, memory=megabytes(most), growth=f"{took / tenth:.1f}x from a tenth")


def timed(work):
    code = TIMED.format(work=work)
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(2))


def adapting():
    ours, without = (timed(NAGEL.format(revision=name)) for name in ("adapt(memory=1)", "none"))
    yield Row("1,000 guessing groups of 15, for four rounds with `adapt`", ours, "without", without)
    for name, work in ONCE_SLOW.items():
        yield Row(name, timed(work))
