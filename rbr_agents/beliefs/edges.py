"""A graph's edges, stored so that neither many agents nor many beliefs make them quadratic.

Each node points to a group: a list of nodes, at most one an agent, in the agents' order. The node
believes in every member but the one of its own agent. So common belief among 10,000 agents is one
group of 10,000, and a graph from a file has a small group for each node.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rbr_agents.compiled import kernel
from rbr_agents.errors import RBRError
from rbr_agents.frozen import read_only

Nodes = NDArray[np.intp]
NONE = -1

MAX_LISTED_EDGES = 50_000_000


@dataclass(frozen=True, eq=False)
class Edges:
    """Node n is of agent `labels[n]`, and its group g is `members[starts[g] : starts[g + 1]]`."""

    labels: Nodes
    group: Nodes
    starts: Nodes
    members: Nodes
    # False promises that group n holds node n's successors and nothing else.
    shared: bool = True

    def __post_init__(self) -> None:
        for array in (self.labels, self.group, self.starts, self.members):
            read_only(array)

    @classmethod
    def from_counts(cls, labels: Nodes, counts: Nodes, targets: Nodes) -> "Edges":
        """A group for each node, from its number of edges and all targets in order."""
        return cls(labels, np.arange(len(labels)), np.append(0, np.cumsum(counts)), targets, False)

    @classmethod
    def from_lists(cls, labels: Sequence[int], successors: Sequence[Sequence[int]]) -> "Edges":
        targets = [node for row in successors for node in sorted(row, key=labels.__getitem__)]
        counts = [len(row) for row in successors]
        return cls.from_counts(*(np.array(a, dtype=np.intp) for a in (labels, counts, targets)))

    @cached_property
    def lists(self) -> tuple[list[int], list[int], list[list[int]]]:
        """The labels, each node's group and each group's members, for loops in Python."""
        members, starts = self.members.tolist(), self.starts.tolist()
        groups = [members[start:end] for start, end in pairwise(starts)]
        return self.labels.tolist(), self.group.tolist(), groups

    @cached_property
    def groups_by_agent(self) -> list[dict[int, int]]:
        labels, _, groups = self.lists
        return [{labels[member]: member for member in members} for members in groups]

    def of(self, node: int) -> dict[int, int]:
        """The successors of `node`, by agent."""
        labels, group, groups = self.lists
        return {labels[m]: m for m in groups[group[node]] if labels[m] != labels[node]}

    def listed(self) -> "Edges":
        """The same edges, with node n's successors and nothing else in group n."""
        if not self.shared:
            return self
        counts, members = self._members_of(self.group)
        other = self.labels[members] != np.repeat(self.labels, counts)
        starts = np.append(0, np.cumsum(other))[np.append(0, np.cumsum(counts))]
        return Edges.from_counts(self.labels, np.diff(starts), members[other])

    def pairs(self) -> tuple[Nodes, Nodes]:
        """Each edge's source and target, sorted by source."""
        edges = self.listed()
        return np.repeat(edges.group, np.diff(edges.starts)), edges.members

    def reached(self, roots: Nodes) -> Nodes:
        """The nodes that paths from `roots` reach, breadth first, in the agents' order."""
        walk = _breadth_first.for_size(len(self.labels) + len(self.members))
        return walk(self.labels, self.group, self.starts, self.members, roots[roots != NONE])

    def keeping(self, kept: Nodes, image: Nodes) -> "Edges":
        """The edges of the nodes `kept`, with each target replaced by its `image`."""
        if not self.shared:
            used, group = self.group[kept], np.arange(len(kept))
        else:
            used, group = np.unique(self.group[kept], return_inverse=True)
        counts, members = self._members_of(used)
        members, starts = image[members], np.append(0, np.cumsum(counts))
        # A member that is not kept is one that all the group's nodes skip as their own agent.
        if (lost := members == NONE).any():
            members, starts = members[~lost], np.append(0, np.cumsum(~lost))[starts]
        return Edges(self.labels[kept], group, starts, members, self.shared)

    def relabelled(self, agent_of: Nodes) -> "Edges":
        labels = agent_of[self.labels]
        groups = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        order = np.argsort(groups * len(agent_of) + labels[self.members], kind="stable")
        return Edges(labels, self.group, self.starts, self.members[order], self.shared)

    def sums(self, values: NDArray[np.uint64], agents: int) -> NDArray[np.uint64]:
        """For each node, the sum of its successors' `values`, modulo 2**64."""
        totals = np.append(np.uint64(0), np.cumsum(values[self.members]))[self.starts]
        groups = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        keys = np.append(groups * agents + self.labels[self.members], np.iinfo(np.intp).max)
        own_keys = self.group * agents + self.labels
        place = np.searchsorted(keys, own_keys)
        own = values[np.append(self.members, 0)[place]] * (keys[place] == own_keys)
        return np.asarray(np.diff(totals)[self.group] - own)

    def _members_of(self, groups: Nodes) -> tuple[Nodes, Nodes]:
        counts = np.diff(self.starts)[groups]
        check_edge_count(total := int(counts.sum()))
        shifts = self.starts[groups] - (np.cumsum(counts) - counts)
        return counts, self.members[np.repeat(shifts, counts) + np.arange(total)]


def check_edge_count(count: int) -> None:
    if count > MAX_LISTED_EDGES:
        raise RBRError(
            f"this would list {count:,} edges one by one, and the limit is {MAX_LISTED_EDGES:,}"
        )


@kernel(large=300_000)
def _breadth_first(
    labels: Nodes, group: Nodes, starts: Nodes, members: Nodes, roots: Nodes
) -> Nodes:
    order = np.empty(len(labels), dtype=np.intp)
    seen = np.zeros(len(labels), dtype=np.bool_)
    # What is left to see of each group: after a visit, at most the member that was skipped.
    low, high = starts[:-1].copy(), starts[1:].copy()
    count = 0
    for root in roots:
        if not seen[root]:
            seen[root] = True
            order[count] = root
            count += 1
    done = 0
    while done < count:
        node = order[done]
        done += 1
        own = group[node]
        first, last = low[own], high[own]
        low[own] = last
        for place in range(first, last):
            member = members[place]
            if seen[member]:
                continue
            if labels[member] == labels[node]:
                low[own], high[own] = place, place + 1
            else:
                seen[member] = True
                order[count] = member
                count += 1
    return order[:count]
