"""A mixture of types whose errors are uniform, fitted by maximum likelihood.

Each subject is of one type. With the error rate it plays uniformly, and otherwise as its type does.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from rbr_agents.array_types import Floats
from rbr_agents.inference.observations import Observations

# The prior keeps a fitted rate inside these, so they only bound the search.
LEAST_RATE = 1e-9
GREATEST_RATE = 1 - 1e-9
FIRST_RATES = (0.05, 0.3, 0.7)


def log_prior(error_rate: Any) -> Any:
    """A Beta(2, 2) prior: one imagined error and one sound choice, which few data cannot undo."""
    return np.log(error_rate) + np.log1p(-error_rate)


def bounded_rate(error_rate: float | None) -> float | None:
    """A given rate, moved off 0 and 1 so that no choice is impossible."""
    if error_rate is None:
        return None
    return min(max(error_rate, LEAST_RATE), GREATEST_RATE)


class Fit(NamedTuple):
    shares: Floats
    error_rate: float


class Mixture:
    """A model to fit. `chances` is by cell and type, and an `error_rate` that is given stays."""

    def __init__(
        self, seen: Observations, chances: Floats, error_rate: float | None = None
    ) -> None:
        self._counts = seen.counts
        self._uniform = seen.uniform[:, None]
        self._chances = chances
        self._fixed_rate = bounded_rate(error_rate)

    def blurred(self, error_rate: float) -> Floats:
        """By cell and type, the chance of the choice, errors included."""
        return (1 - error_rate) * self._chances + error_rate * self._uniform

    def by_type(self, error_rate: float) -> Floats:
        """Each subject's log-likelihood under each type."""
        return np.asarray(self._counts @ np.log(self.blurred(error_rate)))

    def by_subject(self, fit: Fit) -> Floats:
        """Each subject's log-likelihood."""
        return np.asarray(logsumexp(self.by_type(fit.error_rate), b=fit.shares, axis=1))

    def held_out(self, weights: Floats) -> Floats:
        """Fit the subjects of weight 1, and give every subject's log-likelihood."""
        return self.by_subject(self.fitted(weights))

    def fitted(self, weights: Floats, near: Fit | None = None) -> Fit:
        """The most likely fit, with each subject counted `weights` times.

        The search starts from several error rates, or only from beside a fit that is `near`.
        """
        types = self._chances.shape[1]
        first_rates: tuple[float, ...] = FIRST_RATES
        rate_bounds = (LEAST_RATE, GREATEST_RATE)
        if self._fixed_rate is not None:
            first_rates = (self._fixed_rate,)
            rate_bounds = (self._fixed_rate, self._fixed_rate)
        if near is None:
            starts = [np.append(np.full(types, 1 / types), rate) for rate in first_rates]
        else:
            starts = [np.append(0.9 * near.shares + 0.1 / types, near.error_rate)]
        bounds = [(1e-9, 2.0)] * types + [rate_bounds]
        arguments = (weights / weights.sum(), weights.sum())
        searches = [
            minimize(self._loss, start, arguments, "L-BFGS-B", jac=True, bounds=bounds, tol=1e-11)
            for start in starts
        ]
        best = min(searches, key=lambda search: search.fun).x
        shares = best[:-1]
        return Fit(shares / shares.sum(), float(best[-1]))

    def _loss(self, point: Floats, weights: Floats, subjects: float) -> tuple[float, Floats]:
        """The loss for each subject and its gradient, at the shares and then the error rate.

        Adding the shares' sum makes that sum 1 at the optimum, so bounds are the only constraints.
        """
        shares = point[:-1]
        rate = float(point[-1])
        logs = self.by_type(rate)
        log_scales = logs.max(axis=1, keepdims=True)
        likelihoods = np.exp(logs - log_scales)
        totals = likelihoods @ shares
        loss = shares.sum() - weights @ (np.log(totals) + log_scales[:, 0])

        pulls = likelihoods * (weights / totals)[:, None]
        slopes_by_type = self._counts @ ((self._uniform - self._chances) / self.blurred(rate))
        prior_slope = (1 / rate - 1 / (1 - rate)) / subjects
        rate_slope = (pulls * slopes_by_type).sum(axis=0) @ shares + prior_slope
        gradient = np.append(1 - pulls.sum(axis=0), -rate_slope)
        return float(loss - log_prior(rate) / subjects), gradient
