"""Minimising large belief graphs, against OpenFst."""

from functools import partial

import numpy as np

import rbr_agents as rbr
from benchmarks.measuring import Row, agree, megabytes, once, peak

AGENTS = ["a", "b", "c", "d"]


def chain(nodes):
    labels, successors = np.arange(nodes) % 4, np.full((nodes, 4), -1)
    successors[np.arange(nodes - 1), labels[1:]] = np.arange(1, nodes)
    return labels, successors, [0, -1, -1, -1]


def random(nodes):
    graph = rbr.BeliefGraph.random(AGENTS, nodes, seed=0)
    return graph.labels, graph.successors, graph.real


def automaton(labels, successors, real):
    """Every state accepts. A loop on each tells its agent, and a start state leads to the real
    nodes.
    """
    import pynini

    machine = pynini.Fst()
    machine.add_states(len(labels) + 1)
    machine.set_start(len(labels))
    one = pynini.Weight.one("tropical")
    for node, row in enumerate([*successors.tolist(), list(real)]):
        machine.set_final(node)
        for agent, target in enumerate(row, start=1):
            if node < len(labels) and labels[node] == agent - 1:
                target = node
            if target >= 0:
                machine.add_arc(node, pynini.Arc(agent, agent, one, int(target)))
    return machine


def least_time(arrays):
    """A graph keeps its minimal form, so each repeat needs a new one."""
    return min(once(rbr.BeliefGraph.from_arrays(AGENTS, *arrays).minimised)[0] for _ in range(5))


def minimising():
    for make in (chain, random):
        arrays = make(10**6)
        machine, build = automaton(*arrays), partial(rbr.BeliefGraph.from_arrays, AGENTS, *arrays)
        theirs = min(once(machine.copy().minimize)[0] for _ in range(3))
        agree(len(build().minimised()), machine.minimize().num_states() - 1)
        ours = least_time(arrays)
        growth = f"{ours / least_time(make(10**5)):.1f}x, from a tenth"
        memory = megabytes(peak(build().minimised))
        yield Row(
            f"Minimise 10^6 nodes, {make.__name__}",
            ours,
            "OpenFst",
            theirs,
            memory=memory,
            growth=growth,
        )
