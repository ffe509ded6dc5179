"""The belief file, in TOML or JSON."""

import os
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.beliefs.conditions import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, at, shown, unknown
from rbr_agents.formats.documents import checked, write_document


class _BeliefFile(msgspec.Struct):
    agents: list[str]
    real: dict[str, str] = {}
    nodes: dict[str, Any] = {}


class _NodeEntry(msgspec.Struct):
    agent: str
    believes: list[str] = []


def graph_from_document(document: object) -> BeliefGraph:
    file = checked(document, _BeliefFile)
    agents = {name: index for index, name in enumerate(distinct_names(file.agents, "agent"))}
    names = list(file.nodes)
    nodes = {name: index for index, name in enumerate(names)}

    labels, targets = [], []
    for name, data in file.nodes.items():
        with at(f"node {shown(name)}"):
            entry = checked(data, _NodeEntry)
            labels.append(_number("agent", entry.agent, agents))
            targets.append([_number("node", target, nodes) for target in entry.believes])

    successors = np.full((len(names), len(agents)), NONE)
    for node, believed in enumerate(targets):
        for target in believed:
            rival = successors[node, labels[target]]
            if rival not in (NONE, target):
                raise RBRError(
                    f"node {shown(names[node])} believes in two nodes of agent "
                    f"{shown(file.agents[labels[target]])} ({names[rival]}, {names[target]}); "
                    "keep one"
                )
            successors[node, labels[target]] = target

    real = np.full(len(agents), NONE)
    with at("real"):
        for agent, name in file.real.items():
            real[_number("agent", agent, agents)] = _number("node", name, nodes)
    return BeliefGraph.from_arrays(file.agents, labels, successors, real, names)


def graph_document(graph: BeliefGraph) -> dict[str, Any]:
    """The content of the belief file for `graph`."""
    agents, names = graph.agents, graph.names
    rows = zip(names, graph.labels.tolist(), graph.successors.tolist(), strict=True)
    return {
        "agents": list(agents),
        "real": {agents[a]: names[node] for a, node in enumerate(graph.real) if node != NONE},
        "nodes": {
            name: {"agent": agents[label], "believes": [names[n] for n in row if n != NONE]}
            for name, label, row in rows
        },
    }


def save_beliefs(graph: BeliefGraph, path: str | os.PathLike[str]) -> None:
    """Write a belief graph as TOML or JSON, by the file's extension."""
    with at(path):
        write_document(Path(path), graph_document(graph))


def _number(kind: str, name: str, numbers: dict[str, int]) -> int:
    if name not in numbers:
        raise unknown(kind, name, numbers)
    return numbers[name]
