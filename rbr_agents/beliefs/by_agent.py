"""Two short ways to write beliefs, with an entry for each agent: its view, or whom it trusts."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.beliefs.conditions import edges_from_lists
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph, checked_graph
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import RBRError, at, listed, shown, unknown, warn

# Gives the graph for some beliefs, bound to these agents.
Load = Callable[[Any, Sequence[str]], BeliefGraph]

_LISTS = (list, tuple, set, frozenset)


def is_by_agent(entries: Mapping[Any, Any]) -> bool:
    """Whether a mapping is keyed by agents, as against being a belief file's content."""
    has_tables = any(isinstance(entries.get(key), Mapping) for key in ("nodes", "real"))
    return bool(entries) and "agents" not in entries and not has_tables


def graph_by_agent(
    entries: Mapping[str, Any], seats: Sequence[str] | None, load: Load
) -> BeliefGraph:
    """The graph for lists of trusted agents, or else for views, which `load` reads."""
    agents = distinct_names(list(entries), "agent")
    if seats is not None and set(agents) <= set(seats):
        if missing := [seat for seat in seats if seat not in entries]:
            raise RBRError(
                f"these beliefs leave out {listed(missing)}; give each agent an entry, such as "
                '"irrational"'
            )
        agents = tuple(seats)
    if any(isinstance(entry, _LISTS) for entry in entries.values()):
        return _from_lists(agents, entries)
    views = {agent: _view(agent, entries[agent], agents, load) for agent in agents}
    return BeliefGraph.union(views).minimised()


def _view(agent: str, entry: object, agents: Sequence[str], load: Load) -> BeliefGraph:
    with at(f"beliefs of {shown(agent)}"):
        graph = load(entry, agents)
    if len(graph) and graph.real[agents.index(agent)] == NONE and not is_inline(entry):
        warn(
            f"{shown(agent)} has no real node in the graph that is given for it, so it is "
            'irrational; write "irrational" to confirm that'
        )
    return graph


def _from_lists(agents: Sequence[str], entries: Mapping[str, Any]) -> BeliefGraph:
    """A real node for each agent that has a list, which believes in those of the agents listed."""
    rational = [agent for agent in agents if isinstance(entries[agent], _LISTS)]
    node_of = {agent: node for node, agent in enumerate(rational)}
    for agent, entry in entries.items():
        if agent not in node_of and not (isinstance(entry, str) and entry == "irrational"):
            raise RBRError(
                f"beliefs of {shown(agent)}: beside lists of agents, an entry is such a list or "
                f'"irrational", not {shown(entry)}; or else give every agent a view'
            )
    targets = []
    for agent in rational:
        with at(f"beliefs of {shown(agent)}"):
            targets.append([_node(other, node_of, agents) for other in entries[agent]])
    labels = [seat for seat, agent in enumerate(agents) if agent in node_of]
    edges = edges_from_lists(agents, rational, labels, targets)
    real = np.array([node_of.get(agent, NONE) for agent in agents])
    return checked_graph(agents, edges, real, rational)


def _node(agent: object, node_of: Mapping[str, int], agents: Sequence[str]) -> int:
    if not isinstance(agent, str) or agent not in agents:
        raise RBRError(f"{unknown('agent', agent, agents)}; each agent needs an entry of its own")
    if agent not in node_of:
        raise RBRError(
            f"{shown(agent)} is irrational, so it has no node to believe in; for a mistaken "
            "belief, give every agent a view, such as depth:2"
        )
    return node_of[agent]
