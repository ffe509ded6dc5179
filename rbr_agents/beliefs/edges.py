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

from rbr_agents.array_types import Indices
from rbr_agents.compiled import kernel
from rbr_agents.errors import RBRError
from rbr_agents.frozen import read_only
from rbr_agents.games.networks.neighbours import starts_of

NONE = -1

MAX_LISTED_EDGES = 50_000_000


@dataclass(frozen=True, eq=False)
class Edges:
    """Node n is of agent `labels[n]`, and its group g is `members[starts[g] : starts[g + 1]]`."""

    labels: Indices
    group: Indices
    starts: Indices
    members: Indices
    # False promises that group n holds node n's successors and nothing else.
    shared: bool = True

    def __post_init__(self) -> None:
        for array in (self.labels, self.group, self.starts, self.members):
            read_only(array)

    @classmethod
    def from_counts(cls, labels: Indices, counts: Indices, targets: Indices) -> "Edges":
        """A group for each node, from its number of edges and all targets in order."""
        return cls(labels, np.arange(len(labels)), starts_of(counts), targets, shared=False)

    @classmethod
    def from_lists(cls, labels: Sequence[int], successors: Sequence[Sequence[int]]) -> "Edges":
        """A group for each node, from a list of its successors in any order."""
        targets = [node for row in successors for node in sorted(row, key=labels.__getitem__)]
        counts = [len(row) for row in successors]
        return cls.from_counts(
            np.array(labels, dtype=np.intp),
            np.array(counts, dtype=np.intp),
            np.array(targets, dtype=np.intp),
        )

    @cached_property
    def lists(self) -> tuple[list[int], list[int], list[list[int]]]:
        """The labels, each node's group and each group's members, for loops in Python."""
        members = self.members.tolist()
        groups = [members[start:end] for start, end in pairwise(self.starts.tolist())]
        return self.labels.tolist(), self.group.tolist(), groups

    @cached_property
    def groups_by_agent(self) -> list[dict[int, int]]:
        """Each group's members, by their agents."""
        labels, _, groups = self.lists
        return [{labels[member]: member for member in members} for members in groups]

    def of(self, node: int) -> dict[int, int]:
        """The successors of `node`, by agent."""
        labels, group, groups = self.lists
        members = groups[group[node]]
        return {labels[member]: member for member in members if labels[member] != labels[node]}

    def towards(self, nodes: Indices, agents: Indices, count: int) -> Indices:
        """Each node's successor for another of the `count` agents, or `NONE`."""
        if len(self.starts) == 2:
            member_of = np.full(count, NONE)
            member_of[self.labels[self.members]] = self.members
            return member_of[agents]
        keys = self._group_of_each_member() * count + self.labels[self.members]
        keys = np.append(keys, np.iinfo(np.intp).max)
        wanted = self.group[nodes] * count + agents
        places = np.searchsorted(keys, wanted)
        return np.where(keys[places] == wanted, np.append(self.members, NONE)[places], NONE)

    def listed(self) -> "Edges":
        """The same edges, with node n's successors and nothing else in group n."""
        if not self.shared:
            return self
        counts, members = self._members_of(self.group)
        believed = self.labels[members] != np.repeat(self.labels, counts)
        starts = starts_of(believed)[starts_of(counts)]
        return Edges.from_counts(self.labels, np.diff(starts), members[believed])

    def pairs(self) -> tuple[Indices, Indices]:
        """Each edge's source and target, sorted by source."""
        edges = self.listed()
        return np.repeat(edges.group, np.diff(edges.starts)), edges.members

    def reached(self, roots: Indices) -> Indices:
        """The nodes that paths from `roots` reach, breadth first, in the agents' order."""
        walk = _breadth_first.for_size(len(self.labels) + len(self.members))
        return walk(self.labels, self.group, self.starts, self.members, roots[roots != NONE])

    def keeping(self, kept: Indices, image: Indices) -> "Edges":
        """The edges of the nodes `kept`, with each target replaced by its `image`."""
        if not self.shared:
            used = self.group[kept]
            group = np.arange(len(kept))
        else:
            used, group = np.unique(self.group[kept], return_inverse=True)
        counts, members = self._members_of(used)
        members = image[members]
        starts = starts_of(counts)
        # A member that is not kept is one that all the group's nodes skip as their own agent.
        if (lost := members == NONE).any():
            members = members[~lost]
            starts = starts_of(~lost)[starts]
        return Edges(self.labels[kept], group, starts, members, self.shared)

    def relabelled(self, agent_of: Indices) -> "Edges":
        """The same edges, with agent n renumbered as `agent_of[n]`."""
        labels = agent_of[self.labels]
        keys = self._group_of_each_member() * len(agent_of) + labels[self.members]
        order = np.argsort(keys, kind="stable")
        return Edges(labels, self.group, self.starts, self.members[order], self.shared)

    def sums(self, values: NDArray[np.uint64], agents: int) -> NDArray[np.uint64]:
        """For each node, the sum of its successors' `values`, modulo 2**64."""
        totals = np.append(np.uint64(0), np.cumsum(values[self.members]))[self.starts]
        # A node skips the member of its own agent, which is looked up by group and agent.
        keys = self._group_of_each_member() * agents + self.labels[self.members]
        keys = np.append(keys, np.iinfo(np.intp).max)
        own_keys = self.group * agents + self.labels
        place = np.searchsorted(keys, own_keys)
        skipped = values[np.append(self.members, 0)[place]] * (keys[place] == own_keys)
        return np.asarray(np.diff(totals)[self.group] - skipped)

    def _group_of_each_member(self) -> Indices:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def _members_of(self, groups: Indices) -> tuple[Indices, Indices]:
        """The size of each of `groups`, and all their members in a row."""
        counts = np.diff(self.starts)[groups]
        total = int(counts.sum())
        check_edge_count(total)
        shifts = self.starts[groups] - (np.cumsum(counts) - counts)
        return counts, self.members[np.repeat(shifts, counts) + np.arange(total)]


def check_edge_count(count: int) -> None:
    """Refuse to list more edges than memory can be expected to hold."""
    if count > MAX_LISTED_EDGES:
        raise RBRError(
            f"this would list {count:,} edges one by one, and the limit is {MAX_LISTED_EDGES:,}"
        )


@kernel(large=300_000)
def _breadth_first(
    labels: Indices, group: Indices, starts: Indices, members: Indices, roots: Indices
) -> Indices:
    order = np.empty(len(labels), dtype=np.intp)
    seen = np.zeros(len(labels), dtype=np.bool_)
    # What is left to see of each group: after a visit, at most the member that was skipped.
    low = starts[:-1].copy()
    high = starts[1:].copy()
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
        visited = group[node]
        unseen = range(low[visited], high[visited])
        low[visited] = high[visited]
        for place in unseen:
            member = members[place]
            if seen[member]:
                continue
            if labels[member] == labels[node]:
                low[visited] = place
                high[visited] = place + 1
            else:
                seen[member] = True
                order[count] = member
                count += 1
    return order[:count]
