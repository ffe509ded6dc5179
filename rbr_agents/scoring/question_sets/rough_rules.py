"""Rough stand-ins for dominance, which a model might learn in its place.

Along a long belief sequence such a rule soon goes astray. Along a short one it is often right by
luck, so shallow games are drawn again until each of these rules fails in one twin at least.
"""

from collections.abc import Callable, Sequence

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.scoring.question_sets.plans import SUBJECT, Belief, Plan

DEEPEST_CHECKED = 4

# From a player's points, with a column for each case that it thinks possible, to the rows it keeps.
Rule = Callable[[Indices], Indices]


def _all_but_the_least(measures: Indices) -> Indices:
    return np.flatnonzero(np.arange(len(measures)) != measures.argmin())


def _at_least_average(points: Indices) -> Indices:
    return np.flatnonzero(points.sum(axis=1) * len(points) >= points.sum())


RULES: tuple[Rule, ...] = (
    lambda points: np.flatnonzero((points == points.max(axis=0)).any(axis=1)),
    lambda points: _all_but_the_least(points.sum(axis=1)),
    lambda points: _all_but_the_least(points.min(axis=1)),
    lambda points: _all_but_the_least(points.max(axis=1)),
    lambda points: points.sum(axis=1).argmax(keepdims=True),
    _at_least_average,
)


def has_shortcut(plan: Plan, tables: Sequence[Indices], answers: Indices) -> bool:
    """Whether one of the rules finds both twins' answers.

    Args:
        plan: The plan of the twins.
        tables: Each player's points, with an axis for itself and one for each that it watches.
        answers: For each twin, the subject's best action.
    """

    def possible_points(belief: Belief, twin: int, rule: Rule) -> Indices:
        player = belief[-1] if belief else SUBJECT
        points = tables[player]
        for axis, other in enumerate(plan.watched[player], start=1):
            if (*belief, other) in plan.beliefs[twin]:
                points = points.take(rule(possible_points((*belief, other), twin, rule)), axis)
        return points.reshape(plan.actions, -1)

    def is_right(rule: Rule, twin: int) -> bool:
        return bool(possible_points((), twin, rule).sum(axis=1).argmax() == answers[twin])

    return any(is_right(rule, 0) and is_right(rule, 1) for rule in RULES)
