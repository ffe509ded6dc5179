"""The belief file, in TOML or JSON."""

import os
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.beliefs.conditions import edges_from_lists
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph, checked_graph
from rbr_agents.errors import at, shown, unknown
from rbr_agents.formats.json_toml import checked, write_document


class _BeliefFile(msgspec.Struct):
    agents: list[str]
    real: dict[str, str] = {}
    nodes: dict[str, Any] = {}


class _NodeEntry(msgspec.Struct):
    agent: str
    believes: list[str] = []


def graph_from_document(document: object) -> BeliefGraph:
    """The graph that a belief file's content describes."""
    file = checked(document, _BeliefFile)
    agents = {name: index for index, name in enumerate(distinct_names(file.agents, "agent"))}
    names = list(file.nodes)
    nodes = {name: index for index, name in enumerate(names)}

    labels = []
    targets = []
    for name, data in file.nodes.items():
        with at(f"node {shown(name)}"):
            entry = checked(data, _NodeEntry)
            labels.append(_number("agent", entry.agent, agents))
            targets.append([_number("node", target, nodes) for target in entry.believes])

    edges = edges_from_lists(file.agents, names, labels, targets)
    real = np.full(len(agents), NONE)
    with at("real"):
        for agent, name in file.real.items():
            real[_number("agent", agent, agents)] = _number("node", name, nodes)
    return checked_graph(file.agents, edges, real, names)


def graph_document(graph: BeliefGraph) -> dict[str, Any]:
    """The content of the belief file for `graph`."""
    agents = graph.agents
    names = graph.names
    real = {agents[seat]: names[node] for seat, node in enumerate(graph.real) if node != NONE}
    _, _, successors = graph.edges.listed().lists
    nodes = {}
    for name, label, believed in zip(names, graph.labels.tolist(), successors, strict=True):
        nodes[name] = {"agent": agents[label], "believes": [names[node] for node in believed]}
    return {"agents": list(agents), "real": real, "nodes": nodes}


def save_beliefs(graph: BeliefGraph, path: str | os.PathLike[str]) -> None:
    """Write a belief graph to a file.

    Args:
        graph: A `BeliefGraph`.
        path: Ends in `.toml` or `.json`.

    Raises:
        RBRError: If the file cannot be written.
    """
    with at(path):
        write_document(Path(path), graph_document(graph))


def _number(kind: str, name: str, numbers: dict[str, int]) -> int:
    if name not in numbers:
        raise unknown(kind, name, numbers)
    return numbers[name]
