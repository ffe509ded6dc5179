"""Simulations through time, against Mesa's own model of imitation on a lattice."""

import rbr_agents as rbr
from benchmarks.measuring import Row, best, in_process, megabytes

SCENARIO = """
import rbr_agents as rbr
types = [
    rbr.AgentType("adapting", "depth:1", revision="adapt(memory=3)", share=9),
    rbr.AgentType("irrational", "irrational"),
]
scenario = rbr.Scenario(
    "guess(players=2,high=100)", types, individuals={individuals}, network="lattice(neighbours=8)",
    simulation=dict(imitation=0.1, mutation=0.01),
)
"""


def warm_simulation(side):
    """Neither side's time includes building the model, or its first steps."""
    names = {}
    exec(SCENARIO.format(individuals=side * side), names)
    simulation = rbr.Simulation(names["scenario"])
    simulation.step(40)
    return simulation


def beside_mesa(side):
    from mesa.examples.advanced.pd_grid.model import PdGrid

    simulation = warm_simulation(side)
    model = PdGrid(side, side)
    model.step()
    ours, theirs = best(lambda: simulation.step(20), model.step, repeats=7)
    size = side * side
    work = f"An individual's step, adapting and imitating on a {side} x {side} lattice"
    return Row(work, ours / 20 / size, "Mesa's `PdGrid`", theirs / size)


def whole(individuals, steps):
    return in_process(SCENARIO.format(individuals=individuals) + f"rbr.simulate(scenario, {steps})")


def lattices():
    yield beside_mesa(50)
    yield beside_mesa(200)
    took, most = whole(10**6, 100)
    tenth, _ = whole(316**2, 100)
    work = "A million of them for 100 steps, whole process"
    yield Row(work, took, memory=megabytes(most), growth=f"{took / tenth:.1f}x from a tenth")
    took, most = whole(10**4, 1000)
    longer, later = whole(10**4, 10_000)
    growth = f"{longer / took:.1f}x and {megabytes(later)} at 10,000 steps"
    work = "10,000 of them for 1,000 steps, whole process"
    yield Row(work, took, memory=megabytes(most), growth=growth)
