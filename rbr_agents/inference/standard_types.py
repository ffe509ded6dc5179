"""The types of player that the literature fits, none of which has a belief graph.

Each chooses among all its actions, by logit, so it may play one that is dominated.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.inference.predictions import Predictor
from rbr_agents.inference.stacks import SHARP, Profile, Stack

# Levels 0 to 6.
LEVELS = 7
# Those that a subject may have, in our model and in the baselines.
PRECISIONS = np.array([3, 6, 12, 24, 48, 96, 192, 500, np.inf])
FICTITIOUS_STEPS = 200
STEPS_BETWEEN_CHECKS = 10

LEVEL_K = "quantal level-k"
EQUILIBRIUM = "equilibrium"


class StandardType(NamedTuple):
    """One type of a `family`. `chances` is by cell and precision, but level 0 has one column.

    `beliefs` and `rule` are those of the type with a graph that reasons in the same way.
    """

    family: str
    beliefs: str
    rule: str
    chances: Floats


def standard_types(predictor: Predictor) -> list[StandardType]:
    """Levels 0 to 6, and the maximin, optimistic and equilibrium players."""
    by_level = predictor.predicted(partial(levels, precisions=PRECISIONS))
    types = [StandardType(LEVEL_K, "depth:0", "uniform", by_level[:, :1])]
    for level, chances in enumerate(np.hsplit(by_level[:, 1:], LEVELS - 1), start=1):
        types.append(StandardType(LEVEL_K, f"depth:{level}", "anticipate", chances))
    for rule in ("maximin", "optimistic"):
        chances = predictor.predicted(partial(_by_rule, rule=rule))
        types.append(StandardType(rule, "depth:1", rule, chances))
    chances = predictor.predicted(equilibrium_players)
    types.append(StandardType(EQUILIBRIUM, "common", "anticipate", chances))
    return types


def levels(stack: Stack, precisions: Floats) -> Iterator[Profile]:
    """Level 0, and then each higher level, which responds to the one below it."""
    profile = stack.uniform()
    yield profile
    for _ in range(1, LEVELS):
        profile = stack.responses(profile, precisions)
        yield profile


def hierarchy(stack: Stack, tau: float, precisions: Floats) -> Iterator[Profile]:
    """Level 0, and then each higher level, which responds to a Poisson mix of those below it."""
    shares = poisson_shares(tau)
    crowd = stack.uniform()
    yield crowd
    for weight in (shares / np.cumsum(shares))[1:].tolist():
        profile = stack.responses(crowd, precisions)
        yield profile
        crowd = stack.blended(crowd, profile, weight)


def poisson_shares(tau: float) -> Floats:
    """The share of each level."""
    weights = np.cumprod([1, *(tau / np.arange(1, LEVELS))])
    return np.asarray(weights / weights.sum())


def equilibrium_players(stack: Stack) -> list[Profile]:
    """A logit response to the equilibrium at each finite precision, and then that equilibrium."""
    profile = equilibrium(stack)
    return [stack.responses(profile, PRECISIONS[:-1]), profile]


def equilibrium(stack: Stack) -> Profile:
    """The Nash equilibrium that fictitious play approaches from uniform play.

    All seats best respond, again and again, to a mean of the play so far in which later steps weigh
    more. If those responses are best responses to each other, they are an exact equilibrium.
    Otherwise the mean is taken. That comes near a mixed equilibrium in zero-sum games and in many
    others, but not in all.
    """
    mean = stack.uniform()
    for step in range(1, FICTITIOUS_STEPS + 1):
        latest = stack.responses(mean, SHARP)
        mean = stack.blended(mean, latest, 2 / (step + 1))
        if step % STEPS_BETWEEN_CHECKS == 0:
            replies = stack.responses(latest, SHARP)
            gaps = [np.abs(replies[seat] - latest[seat]).max(axis=-1) for seat in stack.seats]
            is_exact = np.max(gaps, axis=0)[..., None] < 1e-12
            if is_exact.all():
                break
    return [np.where(is_exact, latest[seat], mean[seat]) for seat in stack.seats]


def _by_rule(stack: Stack, rule: str) -> list[Profile]:
    return [stack.chosen_freely(rule, PRECISIONS)]
