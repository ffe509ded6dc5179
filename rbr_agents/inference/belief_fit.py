"""The fit in which a subject plays uniformly over what its beliefs allow."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from rbr_agents.agents.policies import Numbers
from rbr_agents.inference.candidates import JOIN, Candidates, alike
from rbr_agents.inference.findings import Share
from rbr_agents.inference.mixtures import Mixture
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.rivals import FOLDS, Model, refitted


class Fitted(NamedTuple):
    """`expected` is the population's chance of each cell. `extras` are fields of the result."""

    error_rate: float
    shares: dict[str, Share]
    posteriors: list[dict[str, float]]
    expected: Numbers
    model: Model
    extras: dict[str, Any]


def fit_beliefs(
    seen: Observations,
    candidates: Candidates,
    error_rate: float | None,
    resamples: int,
    rng: "np.random.Generator",
    tick: Callable[[], None],
) -> Fitted:
    names, allowed, size = list(candidates.named), candidates.allowed, seen.counts.shape[0]
    groups = alike(allowed)
    masks = allowed[:, [group[0] for group in groups]]
    chances = masks / np.transpose([np.bincount(seen.place, own) for own in masks.T])[seen.place]
    mixture = Mixture(seen.counts, chances, seen.uniform, error_rate)
    fit, again = mixture.fitted(np.ones(size)), []
    for number in range(resamples * (size > 1)):
        weights = rng.multinomial(size, np.full(size, 1 / size)).astype(float)
        again.append(mixture.fitted(weights, fit).shares)
        if not number % -(-resamples // FOLDS):
            tick()
    # The prior is what the other subjects show, with one imagined subject for each group.
    logs = mixture.by_type(fit.error_rate)
    memberships = softmax(logs + np.log(fit.shares), axis=1)
    chance = np.zeros((size, len(names)))
    chance[:, [group[0] for group in groups]] = softmax(
        logs + np.log(memberships.sum(axis=0) - memberships + 1), axis=1
    )
    # A subject's own games may tell fewer candidates apart than everyone's do.
    starts, counts, posteriors = np.flatnonzero(np.diff(seen.place, prepend=-1)), seen.counts, []
    marks = np.add.reduceat(allowed * np.random.PCG64(0).random_raw((len(allowed), 1)), starts)
    for subject, own in enumerate(chance):
        places = seen.place[counts.indices[counts.indptr[subject] : counts.indptr[subject + 1]]]
        wider = alike(marks[places])
        posteriors.append({JOIN.join(names[n] for n in g): float(own[g].sum()) for g in wider})
    return Fitted(
        fit.error_rate if error_rate is None else error_rate,
        shares_of([[names[n] for n in group] for group in groups], fit.shares, np.array(again)),
        posteriors,
        mixture.blurred(fit.error_rate) @ fit.shares,
        refitted(mixture),
        {},
    )


def shares_of(groups: Sequence[Sequence[str]], shares: Numbers, draws: Numbers) -> dict[str, Share]:
    """With percentile intervals from `draws`, which has a row each, if there are any."""
    ends = np.quantile(draws, [0.025, 0.975], axis=0).T.round(6).tolist() if len(draws) else None
    return {
        JOIN.join(group): Share(
            round(share, 6), (ends[n][0], ends[n][1]) if ends else None, tuple(group)
        )
        for n, (group, share) in enumerate(zip(groups, shares.tolist(), strict=True))
    }
