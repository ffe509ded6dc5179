"""The conditions of the paper's Definition 5, each with its own message."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rbr_agents.array_types import Indices, Mask
from rbr_agents.beliefs.edges import NONE, Edges
from rbr_agents.errors import RBRError, listed, shown


def index_array(given: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> Indices:
    """A copy of `given` as integers, flat unless `shape` says otherwise."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise RBRError(f"{name} has rows of different lengths") from None
    if array.size and (array.dtype.kind not in "iu" or array.max() > np.iinfo(np.intp).max):
        raise RBRError(f"{name} must hold integers (-1 for none), not {array.dtype}")
    expected = (array.size,) if shape is None else shape
    if array.shape != expected and (array.size or 0 not in expected):
        raise RBRError(f"{name} must have shape {expected}, not {array.shape}")
    return array.astype(np.intp).reshape(expected)


def edges_from_table(
    agents: Sequence[str], names: Sequence[str], labels: Indices, successors: Indices
) -> Edges:
    """Checked edges from a table that has a successor, or `NONE`, by node and agent."""
    if (node := _first((labels < 0) | (labels >= len(agents)))) is not None:
        raise RBRError(
            f"node {shown(names[node])} has label {labels[node]}, but the agents are numbered "
            f"0 to {len(agents) - 1}"
        )
    cells = np.flatnonzero(successors != NONE)
    sources, columns = np.divmod(cells, len(agents))
    targets = successors.ravel()[cells]
    if (edge := _first((targets < 0) | (targets >= len(labels)))) is not None:
        raise RBRError(
            f"node {shown(names[sources[edge]])} has successor {targets[edge]}, but "
            f"{_numbering(labels)}"
        )
    believed = labels[targets]
    if (edge := _first(labels[sources] == believed)) is not None:
        raise _self_belief(names[sources[edge]], names[targets[edge]], agents[believed[edge]])
    if (edge := _first(believed != columns)) is not None:
        raise RBRError(
            f"node {shown(names[sources[edge]])} has {shown(names[targets[edge]])} as its "
            f"successor for agent {shown(agents[columns[edge]])}, but that is a node of agent "
            f"{shown(agents[believed[edge]])}; move it to that agent's column"
        )
    return Edges.from_counts(labels, np.bincount(sources, minlength=len(labels)), targets)


def edges_from_lists(
    agents: Sequence[str], names: Sequence[str], labels: list[int], successors: list[list[int]]
) -> Edges:
    """Checked edges from a list of successors for each node."""
    for node, targets in enumerate(successors):
        by_agent: dict[int, int] = {}
        for target in targets:
            agent = labels[target]
            if agent == labels[node]:
                raise _self_belief(names[node], names[target], agents[agent])
            if by_agent.setdefault(agent, target) != target:
                raise RBRError(
                    f"node {shown(names[node])} believes in two nodes of agent "
                    f"{shown(agents[agent])} ({names[by_agent[agent]]}, {names[target]}); keep one"
                )
    return Edges.from_lists(labels, [list(set(targets)) for targets in successors])


def check_graph(agents: Sequence[str], names: Sequence[str], edges: Edges, real: Indices) -> None:
    """Check that each real node is its agent's own, and that the real nodes reach all others."""
    labels = edges.labels
    for agent, node in enumerate(real.tolist()):
        if not NONE <= node < len(labels):
            raise RBRError(
                f"agent {shown(agents[agent])} has real node {node}, but {_numbering(labels)}"
            )
        if node != NONE and labels[node] != agent:
            raise RBRError(
                f"the real node of agent {shown(agents[agent])} is {shown(names[node])}, a node "
                f"of agent {shown(agents[labels[node]])}; choose one of the agent's own nodes"
            )
    reached = edges.reached(real)
    if len(reached) < len(labels):
        lost = np.setdiff1d(np.arange(len(labels)), reached).tolist()
        raise RBRError(
            f"{listed(f'node {shown(names[node])}' for node in lost)} cannot be reached from a "
            "real node; remove what is unreachable, or make it real or believed in"
        )


def _first(faulty: Mask) -> int | None:
    """The position of the first fault, if there is one."""
    return int(faulty.argmax()) if faulty.any() else None


def _numbering(labels: Indices) -> str:
    return f"the graph has {len(labels)} nodes, numbered from 0, and -1 means none"


def _self_belief(source: str, target: str, agent: str) -> RBRError:
    return RBRError(
        f"node {shown(source)} believes in {shown(target)}, a node of its own agent "
        f"{shown(agent)}; agents hold no beliefs about themselves, so remove that edge"
    )
