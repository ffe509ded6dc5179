"""A mixture of types whose subjects slip, fitted by expectation maximisation.

Each subject is of one type, and all slip at the same rates. The shares have a Dirichlet prior worth
`PRIOR_SUBJECTS` subjects, and the rates have one worth a single slip.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.inference.mixtures import bounded_rate
from rbr_agents.inference.slips import SlipKinds

PRIOR_SUBJECTS = 5
FIRST_ERROR_RATE = 0.2
ROUNDS = 10
SHARE_STEPS = 30
SLIP_STEPS = 4
RESAMPLED_STEPS = 150


class SlipFit(NamedTuple):
    """Each type's share, and the rate of each kind of slip."""

    shares: Floats
    rates: Floats


def even_prior(families: Sequence[Hashable]) -> Floats:
    """Split evenly between the types' families and within each, so that no family gains by size."""
    sizes = Counter(families)
    return np.array([1 / (sizes[family] * len(sizes)) for family in families])


class SlipMixture:
    """A model to fit. Where a method takes `slipped`, that is what `Slips.chances` gives.

    Args:
        slips: The kinds of slip, and the recorded choices.
        chances: By cell and type.
        prior: Each type's part of the prior. By default all have the same.
        error_rate: The sum of the rates, if that is not to be fitted.
    """

    def __init__(
        self,
        slips: SlipKinds,
        chances: Floats,
        prior: Floats | None = None,
        error_rate: float | None = None,
    ) -> None:
        self._slips = slips
        self._counts = slips.frequencies.counts
        self._chances = chances[slips.frequencies.cell_of]
        self._fixed_rate = bounded_rate(error_rate)
        self._prior = even_prior(range(chances.shape[1])) if prior is None else prior

    def held_out(self, weights: Floats) -> Floats:
        """Fit the subjects of weight 1, and give the log-likelihoods that hold for the others."""
        fit = self.fitted(weights, self._slips.chances(weights, in_training=True))
        return self.by_subject(fit, self._slips.chances(weights, in_training=False))

    def fitted(
        self, weights: Floats, slipped: Floats, shares: Floats | None = None, rounds: int = ROUNDS
    ) -> SlipFit:
        """The fit to the subjects of weight 1. Any `shares` that are given stay as they are."""
        kinds = slipped.shape[1]
        rates = np.full(kinds, (self._fixed_rate or FIRST_ERROR_RATE) / kinds)
        share_steps = SHARE_STEPS
        if shares is None:
            shares = self._prior
        else:
            share_steps = 0
        for rounds_left in reversed(range(rounds)):
            likelihoods = self._likelihoods(rates, slipped)[0]
            for _ in range(share_steps):
                members = shares * (weights / (likelihoods @ shares) @ likelihoods)
                imagined = PRIOR_SUBJECTS * self._prior
                shares = (members + imagined) / (weights.sum() + PRIOR_SUBJECTS)
            if rounds_left:
                memberships = likelihoods * shares * (weights / (likelihoods @ shares))[:, None]
                rates = self._refitted_rates(rates, slipped, self._counts.T @ memberships)
        return SlipFit(shares, rates)

    def by_subject(self, fit: SlipFit, slipped: Floats) -> Floats:
        """Each subject's log-likelihood."""
        likelihoods, log_scales = self._likelihoods(fit.rates, slipped)
        return np.asarray(np.log(likelihoods @ fit.shares) + log_scales)

    def memberships(self, fit: SlipFit, slipped: Floats) -> Floats:
        """By subject, the posterior chance of each type."""
        joint = self._likelihoods(fit.rates, slipped)[0] * fit.shares
        return np.asarray(joint / joint.sum(axis=1, keepdims=True))

    def resampled(
        self, fit: SlipFit, slipped: Floats, count: int, rng: "np.random.Generator"
    ) -> Floats:
        """Shares by the Bayesian bootstrap, with a row for each draw.

        The prior's weights and the first shares are drawn too. Where the data cannot choose
        between two types, the draws then spread over both, and do not all settle halfway.
        """
        likelihoods = self._likelihoods(fit.rates, slipped)[0]
        likelihoods32 = np.maximum(likelihoods, 1e-20).astype(np.float32)
        subjects, types = likelihoods.shape
        weights = rng.standard_exponential((count, subjects), dtype=np.float32)
        imagined = rng.gamma(PRIOR_SUBJECTS * self._prior, size=(count, types)) + 1e-9
        imagined32 = imagined.astype(np.float32)
        first_shares = (rng.gamma(0.2, size=(count, types)) + 1e-4) * self._prior * types
        # These stay in proportion to the shares, since a step does not depend on their sum.
        members = first_shares.astype(np.float32)
        for _ in range(RESAMPLED_STEPS):
            members *= weights / (members @ likelihoods32.T) @ likelihoods32
            members += imagined32
        return np.asarray(members / members.sum(axis=1, keepdims=True), dtype=float)

    def _blurred(self, rates: Floats, slipped: Floats) -> Floats:
        """By entry and type, the chance of the choice, slips included."""
        return np.asarray((1 - rates.sum()) * self._chances + (slipped @ rates)[:, None])

    def _likelihoods(self, rates: Floats, slipped: Floats) -> tuple[Floats, Floats]:
        """By subject and type, scaled so that a subject's largest is 1, and the scales' logs."""
        logs = self._counts @ np.log(self._blurred(rates, slipped))
        log_scales = logs.max(axis=1)
        return np.exp(np.maximum(logs - log_scales[:, None], -300)), log_scales

    def _refitted_rates(self, rates: Floats, slipped: Floats, made: Floats) -> Floats:
        """`made` says, by entry and type, how many choices that type is thought to have made."""
        for _ in range(SLIP_STEPS):
            ratios = (made / self._blurred(rates, slipped)).sum(axis=1)
            slip_counts = ratios @ slipped * rates + 1 / len(rates)
            error_rate = self._fixed_rate or slip_counts.sum() / (made.sum() + 2)
            rates = slip_counts / slip_counts.sum() * error_rate
        return rates
