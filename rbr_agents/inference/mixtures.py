"""Fitting a mixture of types to people's choices.

Each subject is of one type. With the error rate it plays uniformly, and otherwise as its type does.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from rbr_agents.agents.policies import Numbers

# The prior keeps a fitted rate inside these, so they only bound the search.
RATES = (1e-9, 1 - 1e-9)


def log_prior(error_rate: Any) -> Any:
    """A Beta(2, 2) prior: one imagined error and one sound choice, which few data cannot undo."""
    return np.log(error_rate) + np.log1p(-error_rate)


class Fit(NamedTuple):
    shares: Numbers
    error_rate: float


class Mixture:
    """`counts` is sparse, by subject and cell. `chances` is by cell and type, `uniform` by cell."""

    def __init__(
        self, counts: Any, chances: Numbers, uniform: Numbers, error_rate: float | None = None
    ) -> None:
        self._counts, self._chances, self._uniform = counts, chances, uniform[:, None]
        self._fixed = None if error_rate is None else min(max(error_rate, RATES[0]), RATES[1])

    def by_type(self, error_rate: float) -> Numbers:
        """Each subject's log-likelihood under each type."""
        return np.asarray(self._counts @ np.log(self.blurred(error_rate)))

    def by_subject(self, fit: Fit) -> Numbers:
        return np.asarray(logsumexp(self.by_type(fit.error_rate), b=fit.shares, axis=1))

    def fitted(self, weights: Numbers, near: Fit | None = None) -> Fit:
        """The most likely fit, with each subject counted `weights` times."""
        types = self._chances.shape[1]
        rates = (0.05, 0.3, 0.7) if self._fixed is None else (self._fixed,)
        starts = [np.append(np.full(types, 1 / types), rate) for rate in rates]
        if near is not None:
            starts = [np.append(0.9 * near.shares + 0.1 / types, near.error_rate)]
        bounds = [(1e-9, 2.0)] * types + [(self._fixed, self._fixed) if self._fixed else RATES]
        tries = (
            minimize(
                self._loss,
                start,
                (weights / weights.sum(), weights.sum()),
                "L-BFGS-B",
                jac=True,
                bounds=bounds,
                tol=1e-11,
            )
            for start in starts
        )
        best = min(tries, key=lambda found: found.fun).x
        return Fit(best[:-1] / best[:-1].sum(), float(best[-1]))

    def blurred(self, error_rate: float) -> Numbers:
        return (1 - error_rate) * self._chances + error_rate * self._uniform

    def _loss(self, point: Numbers, weights: Numbers, size: float) -> tuple[float, Numbers]:
        """Adding the shares' sum makes it 1 at the optimum, so bounds are the only constraints."""
        shares, rate = point[:-1], float(point[-1])
        logs = self.by_type(rate)
        top = logs.max(axis=1, keepdims=True)
        likelihoods = np.exp(logs - top)
        totals = likelihoods @ shares
        pulls = likelihoods * (weights / totals)[:, None]
        slopes = self._counts @ ((self._uniform - self._chances) / self.blurred(rate))
        loss = shares.sum() - weights @ (np.log(totals) + top[:, 0])
        slope = (pulls * slopes).sum(axis=0) @ shares + (1 / rate - 1 / (1 - rate)) / size
        return float(loss - log_prior(rate) / size), np.append(1 - pulls.sum(axis=0), -slope)
