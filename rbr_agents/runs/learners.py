"""What the players of a batch learn from round to round, as whole arrays.

Arrays of players have a row a seat and a column an episode.
"""

from collections import Counter, deque
from functools import cached_property

import numpy as np

from rbr_agents.agents.action_depths import UNSEEN, Marks
from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.histories import Recalled
from rbr_agents.agents.policies import Policy
from rbr_agents.agents.revision import surprises
from rbr_agents.array_types import Indices, Mask
from rbr_agents.games.dominance import Actions
from rbr_agents.runs.policy_index import PolicyIndex
from rbr_agents.runs.tally import KEPT


class _Cohort:
    """The players who began with one policy that holds beliefs.

    Attributes:
        cells: Their flat places in an array of players.
        records: If they revise, by row of a record, partner and player.
    """

    def __init__(self, first: Policy, believer: BeliefPolicy, cells: Indices, types: Indices):
        self.first = first
        self.believer = believer
        self.cells = cells
        self.type_number = int(types.flat[cells[0]])
        self._episodes = cells % types.shape[1]
        if believer.revises:
            shape = len(believer.partners), len(cells)
            self.records = believer.revision.blank(shape, believer.scale)

    def observe(self, actions: Actions) -> Mask:
        """Note a round, and tell whom it surprises."""
        believer = self.believer
        surprised = np.zeros(len(self.cells), dtype=bool)
        if not believer.revises:
            for other, lasts in believer.lifetimes.items():
                surprised |= lasts.take(actions[other].take(self._episodes)) != UNSEEN
            return surprised
        revision = believer.revision
        at_first, in_common, starts, is_watched = self._tables
        options = actions[np.ix_(believer.partners, self._episodes)] + starts[:, None]
        depths = in_common.take(options)
        allowing = surprises(revision.depths(self.records), at_first.take(options), depths)
        revision.note(self.records, depths if revision.from_common else allowing)
        return np.asarray((allowing[is_watched] != believer.scale.nothing).any(axis=0))

    def depths(self) -> Indices:
        """By partner and player, what the records say."""
        return self.believer.scale.depths(self.believer.revision.depths(self.records))

    @cached_property
    def _tables(self) -> tuple[Marks, Marks, Indices, Mask]:
        """`lifetime_rows`, where each partner's options begin in them, and who can surprise."""
        believer = self.believer
        counts = [believer.game.option_counts[other] for other in believer.partners]
        starts = np.cumsum([0, *counts])[:-1]
        return *believer.lifetime_rows, starts, np.isin(believer.partners, believer.watched)


class Learners:
    """The players of a batch, from the policies in which they meet, by number, and their types."""

    def __init__(self, index: PolicyIndex, firsts: Indices, types: Indices) -> None:
        self._index = index
        self._firsts = firsts
        self._types = types

    def observe(self, actions: Actions) -> Mask:
        """Take in a round, and tell whom it surprises."""
        surprised = np.zeros(self._firsts.shape, dtype=bool)
        for cohort in self._cohorts:
            surprised.flat[cohort.cells] = cohort.observe(actions)
        self._rounds.append(actions)
        return surprised

    def numbers(self) -> Indices:
        """The policy by which each player now plays."""
        numbers = self._firsts.copy()
        for cohort in self._cohorts:
            if cohort.believer.revises:
                revised = self._index.revised(cohort.first, cohort.type_number, cohort.depths())
                numbers.flat[cohort.cells] = revised
        return numbers

    def past(self, seat: int, episodes: Indices, length: int) -> Recalled:
        """The last rounds of some episodes, which every seat has seen."""
        rounds = [actions[:, episodes] for actions in list(self._rounds)[-length:]]
        none = np.zeros((len(self._firsts), 0), dtype=np.intp)
        return Recalled(np.tile(np.arange(len(episodes)), len(rounds)), np.hstack([none, *rounds]))

    def final_beliefs(self) -> Counter[tuple[int, int]]:
        """A tally's `revised`."""
        revised = Counter[tuple[int, int]]()
        for cohort in self._cohorts:
            believer = cohort.believer
            if believer.revises:
                depths, counts = np.unique(cohort.depths(), return_counts=True)
                for depth, count in zip(depths.tolist(), counts.tolist(), strict=True):
                    revised[cohort.type_number, KEPT if depth == UNSEEN else depth] += count
            elif believer.revision.learns:
                revised[cohort.type_number, KEPT] += len(cohort.cells) * len(believer.partners)
        return +revised

    @cached_property
    def _cohorts(self) -> list[_Cohort]:
        return [
            _Cohort(policy, policy.believer, cells, self._types)
            for policy, cells in self._index.groups(self._firsts)
            if isinstance(policy.believer, BeliefPolicy)
        ]

    @cached_property
    def _rounds(self) -> deque[Actions]:
        """As many as any rule is shown."""
        return deque(maxlen=self._index.history_length)
