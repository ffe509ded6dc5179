"""The conditions of the paper's Definition 5, checked on arrays, each with its own message."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbr_agents.errors import RBRError, listed, shown

Nodes = NDArray[np.intp]
NONE = -1


def index_array(given: ArrayLike, name: str, shape: tuple[int, ...] | None = None) -> Nodes:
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


def reachable(successors: Nodes, starts: Iterable[int]) -> list[int]:
    """The nodes that paths from `starts` reach, breadth first, in the order of the columns."""
    rows = successors.tolist()
    order = [node for node in starts if node != NONE]
    seen = {NONE, *order}
    for node in order:
        for successor in rows[node]:
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order


def check_graph(
    agents: Sequence[str], names: Sequence[str], labels: Nodes, successors: Nodes, real: Nodes
) -> None:
    _check_ranges(agents, names, labels, successors, real)

    sources, columns = np.nonzero(successors != NONE)
    targets = successors[sources, columns]
    for edge in np.flatnonzero(labels[sources] == labels[targets])[:1]:
        source, target = sources[edge], targets[edge]
        raise RBRError(
            f"node {shown(names[source])} believes in {shown(names[target])}, a node of its own "
            f"agent {shown(agents[labels[source]])}; agents hold no beliefs about themselves, "
            "so remove that edge"
        )
    for edge in np.flatnonzero(labels[targets] != columns)[:1]:
        raise RBRError(
            f"node {shown(names[sources[edge]])} has {shown(names[targets[edge]])} as its "
            f"successor for agent {shown(agents[columns[edge]])}, but that is a node of agent "
            f"{shown(agents[labels[targets[edge]]])}; move it to that agent's column"
        )
    for agent, node in enumerate(real.tolist()):
        if node != NONE and labels[node] != agent:
            raise RBRError(
                f"the real node of agent {shown(agents[agent])} is {shown(names[node])}, a node "
                f"of agent {shown(agents[labels[node]])}; choose one of the agent's own nodes"
            )
    reached = reachable(successors, real.tolist())
    if len(reached) < len(labels):
        lost = np.setdiff1d(np.arange(len(labels)), reached)
        raise RBRError(
            f"{listed(f'node {shown(names[node])}' for node in lost)} cannot be reached from a "
            "real node; remove what is unreachable, or make it real or believed in"
        )


def _check_ranges(
    agents: Sequence[str], names: Sequence[str], labels: Nodes, successors: Nodes, real: Nodes
) -> None:
    for node in np.flatnonzero((labels < 0) | (labels >= len(agents)))[:1]:
        raise RBRError(
            f"node {shown(names[node])} has label {labels[node]}, but the agents are numbered "
            f"0 to {len(agents) - 1}"
        )
    remedy = f"the graph has {len(labels)} nodes, numbered from 0, and -1 means none"
    for node, agent in np.argwhere((successors < NONE) | (successors >= len(labels)))[:1]:
        raise RBRError(
            f"node {shown(names[node])} has successor {successors[node, agent]}, but {remedy}"
        )
    for agent in np.flatnonzero((real < NONE) | (real >= len(labels)))[:1]:
        raise RBRError(f"agent {shown(agents[agent])} has real node {real[agent]}, but {remedy}")
