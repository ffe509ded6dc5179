"""The fit in which a subject plays uniformly over what its beliefs allow."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from rbr_agents.array_types import Floats
from rbr_agents.games.game import Game
from rbr_agents.inference.candidates import Candidates, alike
from rbr_agents.inference.fitted import Fitted, Fitting, ScenarioType
from rbr_agents.inference.mixtures import Fit, Mixture
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.rivals import FOLDS
from rbr_agents.inference.shares import JOIN, Kind, Share, shares_of


class _Population(NamedTuple):
    """A type for each group of candidates, played by its first, and one for the errors."""

    shares: Mapping[str, Share]
    error_rate: float

    def members(self, game: Game) -> tuple[list[ScenarioType], list[ScenarioType]]:
        types = []
        for name, group in self.shares.items():
            kind = Kind(group.candidates[0], "uniform", None)
            types.append(ScenarioType(name, group.share * (1 - self.error_rate), kind))
        if not round(self.error_rate, 6):
            return types, []
        return types, [ScenarioType("", self.error_rate, Kind("irrational", "uniform", None))]


class _Model(NamedTuple):
    """A mixture with a type for each group of candidates, which are given by their positions."""

    groups: list[list[int]]
    mixture: Mixture


class _Models:
    """The model of the plain candidates, and a wider one with the graphs that doubt a seat.

    Without a prior on the shares, every further candidate would get some of the subjects by chance.
    So the wider model is taken only where the Bayesian information criterion prefers it.
    """

    def __init__(self, fitting: Fitting) -> None:
        self._seen = fitting.predictor.seen
        candidates = fitting.candidates
        names = list(candidates.named)
        plain_groups, doubting_groups = [], []
        for group in alike(candidates.allowed):
            plain = [position for position in group if not candidates.doubts(names[position])]
            if plain:
                plain_groups.append(plain)
            else:
                doubting_groups.append(group)
        self._models = [_model_of(plain_groups, fitting)]
        if doubting_groups:
            self._models.append(_model_of(plain_groups + doubting_groups, fitting))

    def best(self, weights: Floats) -> tuple[_Model, Fit]:
        """The model for the subjects of weight 1, and its fit to them."""
        choice_count = weights @ self._seen.counts.sum(axis=1)
        # With very few choices the criterion asks next to nothing, and Akaike's takes its place.
        cost_of_a_share = max(math.log(choice_count) / 2, 1)

        def criterion(fitted: tuple[_Model, Fit]) -> float:
            model, fit = fitted
            log_likelihood = weights @ model.mixture.by_subject(fit)
            return float(log_likelihood - len(model.groups) * cost_of_a_share)

        fits = [(model, model.mixture.fitted(weights)) for model in self._models]
        return max(fits, key=criterion)

    def held_out(self, weights: Floats) -> Floats:
        """Every subject's log-likelihood. Those of weight 0 have no say in the choice of model."""
        model, fit = self.best(weights)
        return model.mixture.by_subject(fit)


def fit_beliefs(fitting: Fitting) -> Fitted:
    """Fit a share for each group of candidates that allow the same actions, and an error rate."""
    seen = fitting.predictor.seen
    models = _Models(fitting)
    (groups, mixture), fit = models.best(np.ones(seen.subject_count))

    names = list(fitting.candidates.named)
    named_groups = [[names[position] for position in group] for group in groups]
    shares = shares_of(named_groups, fit.shares, _resampled(mixture, fit, fitting))
    by_group = _posteriors(mixture, fit)
    error_rate = fit.error_rate if fitting.error_rate is None else fitting.error_rate
    return Fitted(
        error_rate=error_rate,
        shares=shares,
        posteriors=_joined_for_each_subject(by_group, groups, fitting.candidates, seen),
        expected=mixture.blurred(fit.error_rate) @ fit.shares,
        model=models.held_out,
        population=_Population(shares, error_rate),
    )


def _model_of(groups: list[list[int]], fitting: Fitting) -> _Model:
    seen = fitting.predictor.seen
    masks = fitting.candidates.allowed[:, [group[0] for group in groups]]
    chances = masks / np.transpose([seen.place_totals(mask) for mask in masks.T])
    return _Model(groups, Mixture(seen, chances, fitting.error_rate))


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
    by_group: Floats, groups: list[list[int]], candidates: Candidates, seen: Observations
) -> list[dict[str, float]]:
    """Join the groups that a subject's own games cannot tell apart, although others' can."""
    names = list(candidates.named)
    masks = candidates.allowed[:, [group[0] for group in groups]]
    # A random number for each cell gives, by place and group, a hash of what is allowed.
    numbers = np.random.PCG64(0).random_raw((len(seen.cells), 1))
    first_cells = np.flatnonzero(np.diff(seen.place_of, prepend=-1))
    hashes = np.add.reduceat(masks * numbers, first_cells)
    posteriors = []
    for subject, chances in enumerate(by_group):
        places = seen.place_of[seen.cells_chosen_by(subject)]
        posterior = {}
        for joined in alike(hashes[places]):
            positions = sorted(position for number in joined for position in groups[number])
            name = JOIN.join(names[position] for position in positions)
            posterior[name] = float(chances[joined].sum())
        posteriors.append(posterior)
    return posteriors
