"""A solved game on a network in brief: for the command line, the notebook and the picture."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Indices, Mask
from rbr_agents.beliefs.edges import NONE
from rbr_agents.games.networks.neighbours import distinct_rows
from rbr_agents.labels import brief_actions, counted, short
from rbr_agents.reports.text_tables import Table
from rbr_agents.solver.network_solution import NetworkSolution

MOST_SETS = 12
MOST_NAMED = 6
MOST_ROUNDS = 30


class ActionSet(NamedTuple):
    """The places of some actions, their labels in brief, and the agents who are left with them."""

    actions: tuple[int, ...]
    text: str
    agents: Indices


class NetworkSummary:
    """What is said of a solution, however many agents it has."""

    def __init__(self, solution: NetworkSolution) -> None:
        self.solution = solution
        self.size = len(solution.agents)

    def commonest_sets(self, most: int) -> tuple[list[ActionSet], Indices]:
        """The sets that most agents are left with, the smallest first, and the other agents."""
        kinds, distinct = distinct_rows(self.solution.kept())
        commonest = np.argsort(-np.bincount(kinds), kind="stable")[:most]
        sets = []
        for kind in commonest:
            actions = tuple(np.flatnonzero(distinct[kind]).tolist())
            sets.append(ActionSet(actions, self._named(actions), np.flatnonzero(kinds == kind)))
        sets.sort(key=lambda found: (len(found.actions), found.actions))
        return sets, np.flatnonzero(~np.isin(kinds, commonest))

    def sets_table(self) -> Table:
        """A row for each set of actions, with those who are left with it."""
        sets, others = self.commonest_sets(MOST_SETS)
        groups = [(found.text, found.agents) for found in sets]
        if len(others):
            groups.append(("other sets", others))
        rows = [
            [text, f"{len(agents):,}", _share(len(agents), self.size), self._some(agents)]
            for text, agents in groups
        ]
        return Table(["may play", "agents", "share", "who"], rows, ["agents", "share"])

    def rounds_table(self) -> Table:
        """A row a round, or for many rounds a row for some at even distances."""
        dropped_in = self.solution.eliminations
        last_rounds = dropped_in.max(axis=1)
        last = int(last_rounds.max())
        is_settled = self.solution.kept().sum(axis=1) == 1
        settled = np.bincount(last_rounds[is_settled], minlength=last + 1).cumsum()
        left = dropped_in.size - np.bincount(dropped_in[dropped_in > 0], minlength=1).cumsum()
        numbers = np.linspace(1, last, min(last, MOST_ROUNDS)).round().astype(int)
        rows = [[f"{count:,}" for count in (n, settled[n], left[n])] for n in numbers.tolist()]
        headers = ["round", "agents with one action", "actions left in all"]
        note = f"{len(rows)} of {last:,} rounds are shown." if len(rows) < last else ""
        return Table(headers, rows, headers, note)

    def remarks(self) -> list[str]:
        """Sentences on the rounds, and on who is irrational or doubted."""
        sentences = []
        if last := int(self.solution.eliminations.max()):
            sentences.append(f"The last action is dropped in round {last:,}.")
        irrational = np.flatnonzero(self.solution.beliefs.real == NONE)
        if len(irrational):
            sentences.append(f"Irrational: {self._some(irrational)}.")
        if not np.isin(self.doubts[:, 1], irrational).all():
            sentences.append(self.doubt_in_words())
        return sentences

    def doubt_in_words(self) -> str:
        if not len(self.doubts):
            return ""
        if len(self.doubts) == len(self.links):
            return "Nobody takes a neighbour for rational."
        if np.isin(self.doubts[:, 1], self.doubted_by_all).all():
            return f"Doubted by all their neighbours: {self._some(self.doubted_by_all)}."
        return (
            f"An agent doubts its neighbour in {len(self.doubts):,} of {len(self.links):,} cases "
            f"({_share(len(self.doubts), len(self.links))})."
        )

    @cached_property
    def links(self) -> Indices:
        """Rows of an agent and a neighbour on whom its payoff depends."""
        neighbours = self.solution.neighbours
        return np.column_stack([neighbours.owners, neighbours.others])

    @cached_property
    def doubts(self) -> Indices:
        """The links along which a rational agent does not take its neighbour for rational."""
        return np.asarray(self.links[self.solution.doubts & self._has_rational_owner])

    @cached_property
    def doubted_by_all(self) -> Indices:
        """Those who are doubted by some neighbour, and trusted by none."""
        trusted = self.links[~self.solution.doubts & self._has_rational_owner, 1]
        is_doubted = np.zeros(self.size, dtype=bool)
        is_doubted[self.doubts[:, 1]] = True
        is_doubted[trusted] = False
        return np.flatnonzero(is_doubted)

    @cached_property
    def _has_rational_owner(self) -> Mask:
        return np.asarray(self.solution.beliefs.real[self.links[:, 0]] != NONE)

    def _named(self, actions: Sequence[int]) -> str:
        labels = self.solution.labels
        if len(actions) == len(labels) > 1:
            return "any action"
        left = [labels[action] for action in actions]
        if len(left) == 1:
            return f"only {short(left[0], 30)}"
        return brief_actions(left, labels, 36) or f"{counted(len(left), 'action')}"

    def _some(self, agents: Indices) -> str:
        names = [short(self.solution.agents[agent], 16) for agent in agents[:MOST_NAMED].tolist()]
        more = f" and {len(agents) - len(names):,} more" if len(agents) > len(names) else ""
        return ("; " if any("," in name for name in names) else ", ").join(names) + more


def _share(count: int, total: int) -> str:
    """A percentage, which is never rounded to all or to none."""
    text = f"{count / total:.1%}"
    if text == "100.0%" and count < total:
        return ">99.9%"
    return "<0.1%" if text == "0.0%" else text
