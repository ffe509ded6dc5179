"""The fit in which a subject plays uniformly over what its beliefs allow."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from rbr_agents.games.game import Game
from rbr_agents.inference.candidates import Candidates, alike
from rbr_agents.inference.fitted import Fitted, Fitting, Member
from rbr_agents.inference.mixtures import Fit, Mixture
from rbr_agents.inference.observations import Floats, Observations
from rbr_agents.inference.rivals import FOLDS
from rbr_agents.inference.shares import JOIN, Kind, Share, shares_of


class _Population(NamedTuple):
    """A type for each group of candidates, played by its first, and one for the errors."""

    shares: Mapping[str, Share]
    error_rate: float

    def members(self, game: Game) -> tuple[list[Member], list[Member]]:
        types = []
        for name, group in self.shares.items():
            kind = Kind(group.candidates[0], "uniform", None)
            types.append(Member(name, group.share * (1 - self.error_rate), kind))
        if not round(self.error_rate, 6):
            return types, []
        return types, [Member("", self.error_rate, Kind("irrational", "uniform", None))]


def fit_beliefs(fitting: Fitting) -> Fitted:
    """Fit a share for each group of candidates that allow the same actions, and an error rate."""
    seen = fitting.predictor.seen
    candidates = fitting.candidates
    groups = alike(candidates.allowed)
    firsts = [group[0] for group in groups]
    masks = candidates.allowed[:, firsts]
    chances = masks / np.transpose([seen.place_totals(mask) for mask in masks.T])
    mixture = Mixture(seen, chances, fitting.error_rate)
    fit = mixture.fitted(np.ones(seen.subject_count))

    names = list(candidates.named)
    named_groups = [[names[position] for position in group] for group in groups]
    shares = shares_of(named_groups, fit.shares, _resampled(mixture, fit, fitting))
    by_candidate = np.zeros((seen.subject_count, len(names)))
    by_candidate[:, firsts] = _posteriors(mixture, fit)
    error_rate = fit.error_rate if fitting.error_rate is None else fitting.error_rate
    return Fitted(
        error_rate=error_rate,
        shares=shares,
        posteriors=_joined_for_each_subject(by_candidate, candidates, seen),
        expected=mixture.blurred(fit.error_rate) @ fit.shares,
        model=mixture.held_out,
        population=_Population(shares, error_rate),
    )


def _resampled(mixture: Mixture, fit: Fit, fitting: Fitting) -> Floats:
    """Shares by the bootstrap over subjects, with a row for each draw. One subject gives none."""
    subjects = fitting.predictor.seen.subject_count
    if subjects == 1:
        return np.empty(0)
    draws_in_a_step = math.ceil(fitting.resamples / FOLDS)
    draws = []
    for number in range(fitting.resamples):
        weights = fitting.rng.multinomial(subjects, np.full(subjects, 1 / subjects))
        draws.append(mixture.fitted(weights.astype(float), near=fit).shares)
        if number % draws_in_a_step == 0:
            fitting.tick()
    return np.array(draws)


def _posteriors(mixture: Mixture, fit: Fit) -> Floats:
    """By subject and group. The prior is what the others show, plus an imagined subject a group."""
    logs = mixture.by_type(fit.error_rate)
    memberships = softmax(logs + np.log(fit.shares), axis=1)
    others = memberships.sum(axis=0) - memberships
    return np.asarray(softmax(logs + np.log(others + 1), axis=1))


def _joined_for_each_subject(
    by_candidate: Floats, candidates: Candidates, seen: Observations
) -> list[dict[str, float]]:
    """Join the candidates that a subject's own games cannot tell apart, although others' can."""
    names = list(candidates.named)
    # A random number for each cell gives, by place and candidate, a hash of what is allowed.
    numbers = np.random.PCG64(0).random_raw((len(seen.cells), 1))
    first_cells = np.flatnonzero(np.diff(seen.place_of, prepend=-1))
    hashes = np.add.reduceat(candidates.allowed * numbers, first_cells)
    posteriors = []
    for subject, chances in enumerate(by_candidate):
        places = seen.place_of[seen.cells_chosen_by(subject)]
        posterior = {}
        for group in alike(hashes[places]):
            name = JOIN.join(names[position] for position in group)
            posterior[name] = float(chances[group].sum())
        posteriors.append(posterior)
    return posteriors
