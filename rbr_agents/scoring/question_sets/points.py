"""Points that carry out a plan. A table has a row for each action, and a column for each case.

A case is what the one or two watched players choose. Every row that does not lead follows a leading
row, and earns less. If it has a support, it earns more in one case in which that is played. So its
leader dominates it once the support is ruled out, and no row of its family does before then.

No row of another family ever does. In the case where the watched players choose their first
actions, the families' points lie in separate bands. Where they choose their second actions, the
bands are in the opposite order. Those actions lead, so both cases always remain possible.

All arithmetic is in whole numbers, so every machine agrees.
"""

from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Indices, Mask
from rbr_agents.scoring.question_sets.dice import Dice
from rbr_agents.scoring.question_sets.plans import LEADING, SUBJECT, Action, Plan

LEAST_POINTS = 10
MOST_POINTS = 99
# With its support, a row earns up to so much more than its leader.
MOST_RISE = 9
# Otherwise it earns up to so much less. The subject's rows stay close, or merely choosing a leading
# action would be far better than uniform play.
MOST_LAG = 20
SUBJECTS_MOST_LAG = 1
# In the cases that both twins allow, the totals of the subject's leading rows stray so far.
STRAY = 16
# After so many tries at the rows that do not fit, the fault may lie with the others.
TRIES = 30
LEAST_SCORE = -2


class SubjectsTable(NamedTuple):
    """The subject's points, and for each twin each action's total over the cases that may arise."""

    points: Indices
    totals: Indices


def others_table(plan: Plan, player: int, dice: Dice) -> Indices:
    """The points of a player other than the subject."""
    table = _Table(plan, player, MOST_LAG, dice)
    return table.with_followers(table.leaders())


def subjects_table(plan: Plan, dice: Dice) -> SubjectsTable:
    """Points with one best action for each twin, and no action that does well in both.

    The leading rows are about level in the cases that both twins allow, so the other cases decide.
    A row that still does not fit is drawn again, which takes few tries even at great depth.
    """
    table = _Table(plan, SUBJECT, SUBJECTS_MOST_LAG, dice)
    possible = np.array([_possible_cases(plan, twin) for twin in range(2)])
    shared = possible[0] & possible[1]
    while True:
        leaders = table.levelled(table.leaders(), shared)
        for _ in range(TRIES):
            points = table.with_followers(leaders)
            totals = possible.astype(np.int64) @ points.T
            unfit = table.family[_unfit_rows(totals)]
            if not unfit.size:
                return SubjectsTable(points, totals)
            leaders[unfit] = table.levelled(table.leaders(), shared)[unfit]


def gains(totals: Indices) -> Indices:
    """Each action's lead over uniform play, times the number of actions."""
    return np.asarray(totals.shape[-1] * totals - totals.sum(axis=-1, keepdims=True))


def _possible_cases(plan: Plan, twin: int) -> Mask:
    cases = np.ones(1, dtype=bool)
    for player in plan.watched[SUBJECT]:
        cases = np.outer(cases, plan.kept(player, twin)).ravel()
    return cases


def _unfit_rows(totals: Indices) -> Mask:
    """The rows that tie for best, whose two scores add up to more than 1, or that score too low.

    A score is a gain over the best gain. The comparisons are multiplied out.
    """
    gain = gains(totals)
    best = gain.max(axis=1, keepdims=True)
    is_best = gain == best
    ties = is_best & (is_best.sum(axis=1, keepdims=True) > 1)
    is_too_low = gain < LEAST_SCORE * best
    is_compromise = gain[0] * best[1] + gain[1] * best[0] > best[0] * best[1]
    return np.asarray(is_compromise | (ties | is_too_low).any(axis=0))


class _Table:
    """Draws the rows of one player's table."""

    def __init__(self, plan: Plan, player: int, most_lag: int, dice: Dice) -> None:
        self._dice = dice
        self._most_lag = most_lag
        self._leading = plan.leading[player]
        self._least = LEAST_POINTS + most_lag
        self._most = MOST_POINTS - MOST_RISE
        watched = plan.watched[player]
        # A case's number is the sum of the watched players' actions, each times its stride.
        strides = dict(zip(watched, (plan.actions, 1)[-len(watched) :], strict=True))
        self._cases = plan.actions ** len(watched)
        self._banded = [0, sum(strides.values())]

        followers = range(self._leading, plan.actions)
        # For each row, its leader. The families are of about one size.
        followed = dice.shuffled([row % self._leading for row in followers])
        self.family = np.array([*range(self._leading), *followed])
        self._supported_rows = []
        self._supported_cases = []
        # A second watched player chooses a leading action in the case of a support.
        beside = dice.integers(0, LEADING - 1, plan.actions).tolist()
        for row in followers:
            support = plan.supports[Action(player, row)]
            if support is not None:
                chosen = dict.fromkeys(watched, beside[row]) | {support.player: support.number}
                self._supported_rows.append(row)
                self._supported_cases.append(sum(strides[who] * chosen[who] for who in watched))

    def leaders(self) -> Indices:
        """New leading rows, each of which leaves room for its followers in its bands."""
        rows = self._dice.integers(self._least, self._most, self._leading, self._cases)
        width = (MOST_POINTS + 1 - LEAST_POINTS) // self._leading
        floors = LEAST_POINTS + width * np.arange(self._leading)
        heights = self._dice.integers(self._most_lag, width - 1, self._leading, 2)
        rows[:, self._banded] = np.column_stack([floors, floors[::-1]]) + heights
        return rows

    def levelled(self, leaders: Indices, cases: Mask) -> Indices:
        """The rows, shifted outside their bands to about the same total in the given cases."""
        columns = [case for case in np.flatnonzero(cases).tolist() if case not in self._banded]
        if not columns:
            return leaders
        middle = (self._least + self._most) // 2
        targets = middle * int(cases.sum()) + self._dice.integers(-STRAY, STRAY, self._leading)
        # Floor division by these offsets splits a number into nearly equal whole parts.
        offsets = np.array(self._dice.shuffled(range(len(columns))))
        # A second pass makes up for most of what the limits cut off in the first.
        for _ in range(2):
            missing = targets - leaders[:, cases].sum(axis=1)
            shifted = leaders[:, columns] + (missing[:, None] + offsets) // len(columns)
            leaders[:, columns] = np.minimum(np.maximum(shifted, self._least), self._most)
        return leaders

    def with_followers(self, leaders: Indices) -> Indices:
        """The whole table."""
        changes = -self._dice.integers(1, self._most_lag, len(self.family), self._cases)
        changes[: self._leading] = 0
        rises = self._dice.integers(1, MOST_RISE, len(self._supported_rows))
        changes[self._supported_rows, self._supported_cases] = rises
        return np.asarray(leaders[self.family] + changes)
