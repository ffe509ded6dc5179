"""Belief graphs that have a short name, which are those of `FORMS`."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import distinct_names, seat_number
from rbr_agents.array_types import Indices
from rbr_agents.beliefs import trust
from rbr_agents.beliefs.building import MAX_BUILT_NODES
from rbr_agents.beliefs.edges import NONE, Edges
from rbr_agents.beliefs.graph import BeliefGraph, NodeNames, trusted_graph
from rbr_agents.errors import RBRError, option, refuse_unknown, shown
from rbr_agents.frozen import read_only
from rbr_agents.games.game import Game

# Into so many pieces may the commas in an agent's name split it.
MOST_PIECES = 8
_DOUBTING = re.compile(r"doubting\s*(\([^)]*\)?)?")

FORMS = {
    "common": "Everyone is rational, and that is commonly believed.",
    "common:a,b": "The same among the agents named; the rest are irrational.",
    "irrational": "Everyone may play anything.",
    "depth:k": "Rational, and takes all others for depth k-1. Depth 0 is irrational.",
    "doubted:a,b": "As common, but nobody believes that the agents named are rational.",
    "doubting(chance=0.05,seed=0)": "Each doubts each of those who affect it, with this chance.",
}


def is_inline(beliefs: object) -> TypeGuard[str]:
    """Whether `beliefs` is written in one of `FORMS`, and so is no file's name."""
    if not isinstance(beliefs, str):
        return False
    is_plain = beliefs.partition(":")[0].strip() in ("common", "irrational", "depth", "doubted")
    return is_plain or needs_game(beliefs)


def needs_game(beliefs: object) -> TypeGuard[str]:
    """Whether `beliefs` is the form `doubting(...)`, which depends on who affects whom."""
    return isinstance(beliefs, str) and bool(_DOUBTING.fullmatch(beliefs.strip()))


def doubting_graph(game: Game, parameters: Mapping[str, object]) -> BeliefGraph:
    """The graph that `doubting(...)` names with these parameters."""
    defaults: dict[str, object] = {"chance": 0.05, "seed": 0}
    refuse_unknown("parameter", parameters, defaults)
    return trusted_graph(*trust.doubting(game, **defaults | dict(parameters)), minimal=True)


def inline_graph(text: str, agents: Iterable[str] | None) -> BeliefGraph:
    """The graph that `text` names. Only `common:a,b` can do without `agents`."""
    form, colon, argument = (part.strip() for part in text.partition(":"))
    among = [name.strip() for name in argument.split(",")] if argument else []
    if agents is None:
        if form != "common" or not among:
            raise RBRError(
                "this form does not say who the agents are; name them, as in "
                + option("agents", ["a", "b", "c"])
            )
        agents = among
    agents = distinct_names(agents, "agent")
    if form == "common":
        return common(agents, _named(argument, agents) if colon else agents)
    if form == "doubted":
        if not argument:
            raise RBRError(f"name the agents who are doubted, as in doubted:{agents[0]}")
        seats = [seat_number(agent, agents) for agent in _named(argument, agents)]
        return trusted_graph(*trust.doubted(agents, seats), minimal=True)
    if form == "irrational":
        if colon:
            raise RBRError("irrational takes no names; list the rational agents, as in common:a,b")
        return depth(agents, 0)
    if not re.fullmatch(r"[0-9]{1,18}", argument):
        raise RBRError(f"depth takes a whole number from 0, as in depth:2, not {shown(argument)}")
    return depth(agents, int(argument))


def _named(argument: str, agents: Sequence[str]) -> tuple[str, ...]:
    """The names between commas. A name may hold commas itself, as a grid's `(0, 1)` does."""
    pieces = argument.split(",") if argument else []
    names = []
    while pieces:
        beginnings = (",".join(pieces[:count]).strip() for count in range(1, MOST_PIECES + 1))
        name = next((name for name in beginnings if name in agents), pieces[0].strip())
        names.append(name)
        del pieces[: name.count(",") + 1]
    return distinct_names(names, "agent")


def common(agents: Sequence[str], among: Sequence[str]) -> BeliefGraph:
    """Common belief in rationality among some of the agents. All their nodes share one group."""
    if among is agents:
        labels = np.arange(len(agents))
    else:
        labels = np.sort([seat_number(agent, agents) for agent in among])
    nodes = np.arange(len(labels))
    real = np.full(len(agents), NONE)
    real[labels] = nodes
    edges = Edges(labels, np.zeros_like(labels), np.array([0, len(nodes)]), nodes)
    names = agents if among is agents else [agents[seat] for seat in labels.tolist()]
    return trusted_graph(agents, edges, real, names, minimal=True)


def depth(agents: Sequence[str], levels: int) -> BeliefGraph:
    """A node for each agent and level, which believes in the others' nodes one level below."""
    if len(agents) == 1:
        levels = min(levels, 1)  # A lone agent has nobody to think about.
    graph = Levels.__new__(Levels)
    agents = agents if isinstance(agents, tuple) else tuple(agents)
    vars(graph).update(agents=agents, levels=levels, _known_minimal=True)
    if levels > MAX_BUILT_NODES:
        graph.check_size()
    return graph


class Levels(BeliefGraph):
    """`depth:k`, whose nodes are made only if somebody asks for them.

    Agent a's node at level l, counted from 1, is number `(l - 1) * len(agents) + a`.
    """

    levels: int

    def __len__(self) -> int:
        return self.levels * len(self.agents)

    @cached_property
    def real(self) -> Indices:
        return read_only(np.maximum(np.arange(len(self) - len(self.agents), len(self)), NONE))

    @cached_property
    def edges(self) -> Edges:
        self.check_size()
        below, labels = np.divmod(np.arange(len(self)), len(self.agents))
        # Group 0 is empty, and group k holds level k.
        starts = np.append(0, np.arange(self.levels) * len(self.agents))
        return Edges(labels, below, starts, np.arange(starts[-1]))

    @cached_property
    def _names(self) -> NodeNames:
        self.check_size()
        return [f"{agent}@{level + 1}" for level in range(self.levels) for agent in self.agents]

    def successor(self, node: int, agent: str | int) -> int:
        count = len(self.agents)
        return max((node // count - 1) * count + seat_number(agent, self.agents), NONE)

    def towards(self, nodes: Indices, agents: Indices) -> Indices:
        count = len(self.agents)
        return np.asarray(np.maximum((nodes // count - 1) * count + agents, NONE))

    def minimised(self) -> BeliefGraph:
        return self

    def _canonical_arrays(self) -> tuple[Sequence[str], Iterable[NDArray[Any]]]:
        """The same numbers as for any graph, made a level at a time."""
        count = len(self.agents)
        real = np.arange(count) if self.levels else self.real
        return sorted(self.agents), chain([real], self._orders(), self._sums(0), self._sums(1))

    def _orders(self) -> Iterator[Indices]:
        """From the top level down, its agents as a breadth-first search meets them."""
        agents = order = np.arange(len(self.agents))
        for _ in range(self.levels):
            yield order
            order = np.append(np.delete(agents, order[0]), order[0])

    def _sums(self, lane: int) -> Iterator[NDArray[np.uint64]]:
        """For each level's nodes, the sum of the marks of the other agents' in the level below."""
        count = len(self.agents)
        bits = np.random.PCG64(0).advance(2 * count)
        for above, below in pairwise(self._orders()):
            marks = bits.random_raw((count, 2))[np.argsort(below), lane]
            yield marks.sum() - marks[above]
        if self.levels:
            yield np.zeros(count, dtype=np.uint64)

    def check_size(self) -> None:
        """Refuse to make more nodes than the limit."""
        if len(self) > MAX_BUILT_NODES:
            raise RBRError(
                f"this depth needs {len(self):,} nodes, and the limit is {MAX_BUILT_NODES:,}; "
                'for beliefs without end use "common"'
            )
