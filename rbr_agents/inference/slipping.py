"""A mixture of types whose subjects slip, fitted by expectation-maximisation.

Each subject is of one type. Some of its choices are slips: uniform ones, or logit responses to
uniform play, which make cheap errors more often than dear ones. The shares have a symmetric
Dirichlet prior worth `PRIOR_SUBJECTS` subjects, and the chance of each kind of slip one worth one
choice.
"""

from typing import Any, NamedTuple

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.inference.mixtures import RATES

# The precision of each kind of slip. That of 0 is uniform.
SLIP_PRECISIONS = (0.0, 3.0, 6.0, 12.0, 48.0)
PRIOR_SUBJECTS = 5
ROUNDS = 10
SHARE_STEPS = 30
SLIP_STEPS = 4
RESAMPLED_STEPS = 150


class SlipFit(NamedTuple):
    shares: Numbers
    slips: Numbers


class SlipMixture:
    """`counts` is sparse, by subject and cell. The others are by cell, and by type or kind."""

    def __init__(
        self, counts: Any, chances: Numbers, slips: Numbers, error_rate: float | None
    ) -> None:
        self._counts, self._chances, self._slips = counts, chances, slips
        self._fixed = None if error_rate is None else min(max(error_rate, RATES[0]), RATES[1])

    def blurred(self, slips: Numbers) -> Numbers:
        return np.asarray((1 - slips.sum()) * self._chances + (self._slips @ slips)[:, None])

    def by_type(self, slips: Numbers) -> Numbers:
        """Each subject's log-likelihood under each type."""
        return np.asarray(self._counts @ np.log(self.blurred(slips)))

    def by_subject(self, fit: SlipFit) -> Numbers:
        likelihoods, top = self._scaled(fit.slips)
        return np.asarray(np.log(likelihoods @ fit.shares) + top)

    def memberships(self, fit: SlipFit) -> Numbers:
        joint = self._scaled(fit.slips)[0] * fit.shares
        return np.asarray(joint / joint.sum(axis=1, keepdims=True))

    def fitted(
        self, weights: Numbers, shares: Numbers | None = None, rounds: int = ROUNDS
    ) -> SlipFit:
        """With each subject counted `weights` times. `shares`, if given, stay as they are."""
        types, free = self._chances.shape[1], shares is None
        shares = np.full(types, 1 / types) if shares is None else shares
        slips = np.full(len(SLIP_PRECISIONS), (self._fixed or 0.2) / len(SLIP_PRECISIONS))
        for left in reversed(range(rounds)):
            likelihoods = self._scaled(slips)[0]
            for _ in range(SHARE_STEPS * free):
                members = shares * (weights / (likelihoods @ shares) @ likelihoods)
                shares = (members + PRIOR_SUBJECTS / types) / (weights.sum() + PRIOR_SUBJECTS)
            if left:
                members = likelihoods * shares * (weights / (likelihoods @ shares))[:, None]
                slips = self._refitted(slips, self._counts.T @ members)
        return SlipFit(shares, slips)

    def resampled(self, fit: SlipFit, count: int, rng: "np.random.Generator") -> Numbers:
        """Shares by the Bayesian bootstrap, a row a draw.

        The prior's weights and the first shares are drawn too. Where the data cannot choose
        between two types, the draws then spread over both, and do not all settle halfway.
        """
        likelihoods = np.maximum(self._scaled(fit.slips)[0], 1e-20).astype(np.float32)
        subjects, types = likelihoods.shape
        weights = rng.standard_exponential((count, subjects), dtype=np.float32)
        prior = rng.gamma(PRIOR_SUBJECTS / types, size=(count, types)).astype(np.float32) + 1e-9
        shares = rng.gamma(0.2, size=(count, types)).astype(np.float32) + 1e-4
        for _ in range(RESAMPLED_STEPS):
            shares = shares * (weights / (shares @ likelihoods.T) @ likelihoods) + prior
        return np.asarray(shares / shares.sum(axis=1, keepdims=True), dtype=float)

    def _scaled(self, slips: Numbers) -> tuple[Numbers, Numbers]:
        logs = self.by_type(slips)
        top = logs.max(axis=1)
        return np.exp(np.maximum(logs - top[:, None], -300)), top

    def _refitted(self, slips: Numbers, made: Numbers) -> Numbers:
        """`made` says, by cell and type, how many choices that type is thought to have made."""
        for _ in range(SLIP_STEPS):
            ratios = (made / self.blurred(slips)).sum(axis=1)
            slipped = ratios @ self._slips * slips + 1 / len(slips)
            rate = self._fixed or slipped.sum() / (made.sum() + 2)
            slips = slipped / slipped.sum() * rate
        return slips
