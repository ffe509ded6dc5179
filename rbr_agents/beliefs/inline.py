"""Belief graphs that have a short name: `common`, `common:a,b`, `irrational` and `depth:k`."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from rbr_agents.arguments import distinct_names, seat_number
from rbr_agents.beliefs.conditions import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, shown

MAX_DEPTH_NODES = 1_000_000

FORMS = {
    "common": "Everyone is rational, and that is commonly believed.",
    "common:a,b": "The same among the agents named; the rest are irrational.",
    "irrational": "Everyone may play anything.",
    "depth:k": "Rational, and takes all others for depth k-1. Depth 0 is irrational.",
}


def is_inline(text: str) -> bool:
    return text.partition(":")[0].strip() in ("common", "irrational", "depth")


def inline_graph(text: str, agents: Iterable[str] | None) -> BeliefGraph:
    """The graph that `text` names. Only `common:a,b` can do without `agents`."""
    form, colon, argument = (part.strip() for part in text.partition(":"))
    among = [name.strip() for name in argument.split(",")] if argument else []
    if agents is None:
        if form != "common" or not among:
            raise RBRError(
                "this form does not say who the agents are; name them (--agents a,b,c on the "
                "command line)"
            )
        agents = among
    agents = distinct_names(agents, "agent")
    if form == "common":
        return common(agents, distinct_names(among, "agent") if colon else agents)
    if form == "irrational":
        if colon:
            raise RBRError("irrational takes no names; list the rational agents, as in common:a,b")
        return depth(agents, 0)
    if not re.fullmatch(r"[0-9]{1,18}", argument):
        raise RBRError(f"depth takes a whole number from 0, as in depth:2, not {shown(argument)}")
    return depth(agents, int(argument))


def common(agents: Sequence[str], among: Sequence[str]) -> BeliefGraph:
    labels = np.sort([seat_number(agent, agents) for agent in among])
    real = np.full(len(agents), NONE)
    real[labels] = np.arange(len(labels))
    successors = np.where(labels[:, None] == np.arange(len(agents)), NONE, real)
    return BeliefGraph.from_arrays(agents, labels, successors, real, [agents[a] for a in labels])


def depth(agents: Sequence[str], levels: int) -> BeliefGraph:
    count = len(agents)
    if count == 1:
        levels = min(levels, 1)  # A lone agent has nobody to think about.
    if levels * count > MAX_DEPTH_NODES:
        raise RBRError(
            f"this depth needs {levels * count:,} nodes, and the limit is {MAX_DEPTH_NODES:,}; "
            'for beliefs without end use "common"'
        )
    seats = np.arange(count)
    below, labels = np.divmod(np.arange(levels * count), count)
    believes = (below[:, None] > 0) & (labels[:, None] != seats)
    successors = np.where(believes, (below[:, None] - 1) * count + seats, NONE)
    real = (levels - 1) * count + seats if levels else np.full(count, NONE)
    names = [f"{agent}@{level + 1}" for level in range(levels) for agent in agents]
    return BeliefGraph.from_arrays(agents, labels, successors, real, names)
