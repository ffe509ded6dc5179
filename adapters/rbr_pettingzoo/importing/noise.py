"""Estimating random rewards, with a tolerance that keeps the noise from inventing dominance."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents import Pareto, Preference, RBRError, Utility
from rbr_pettingzoo.importing.rounds import Outcome
from rbr_pettingzoo.stepping.steppers import not_a_stage_game

# The chance that any mean lies outside its interval.
RISK = 1e-3


class LaterRound(NamedTuple):
    """A round after the first, with the outcome of the one before it."""

    before: Outcome
    outcome: Outcome
    rewards: Sequence[Any]


class Estimates:
    """One seat's rewards. `samples` has the table's axes, then a sample's, then an objective's."""

    def __init__(self, samples: NDArray[np.float64], cells: int) -> None:
        from scipy.special import stdtrit

        if not np.isfinite(samples).all():
            raise RBRError("a reward is NaN or infinite; payoffs must be finite numbers")
        count = samples.shape[-2]
        table_axes = tuple(range(samples.ndim - 2))
        self.means = samples.mean(axis=-2)
        self._spread = np.ptp(samples, axis=-2).max(axis=table_axes)
        self._deviation = samples.std(axis=-2, ddof=1).max(axis=table_axes)
        # Each mean is within Student's interval, widened for the number of means. A rare reward can
        # be missed altogether, which the second bound allows for.
        normal = -stdtrit(count - 1, RISK / (2 * cells)) * self._deviation / math.sqrt(count)
        self._margins = np.maximum(normal, self._spread * math.log(cells / RISK) / count)

    def preference(self) -> Preference:
        """A difference counts only if it exceeds both means' margins."""
        parts = [Utility(means).objectives[0] for means in np.moveaxis(self.means, -1, 0)]
        pairs = zip(parts, self._margins.tolist(), strict=True)
        parts = [part.with_tolerance(max(2 * margin, part.tolerance)) for part, margin in pairs]
        if len(parts) > 1:
            return Pareto.from_payoffs(parts)
        return Utility.from_payoffs(parts)

    def check_later_rounds(self, seat: int, later: Iterable[LaterRound]) -> None:
        """Refuse rewards that stray from the first round's, at all or after some earlier action."""
        groups: dict[Sequence[int], list[Any]] = defaultdict(list)
        for before, outcome, rewards in later:
            residual = np.ravel(rewards[seat]) - self.means[outcome]
            groups[()].append(residual)
            for other, earlier_action in enumerate(before):
                groups[other, earlier_action].append(residual)
                groups[other, earlier_action, outcome[seat]].append(residual)
        rounding = 1e-9 * np.abs(self.means).max()
        for residuals in groups.values():
            error = 6 * self._deviation / math.sqrt(len(residuals)) + self._spread / len(residuals)
            if (np.abs(np.mean(residuals, axis=0)) > error + self._margins + rounding).any():
                raise not_a_stage_game("the mean rewards depend on earlier rounds")
