"""Recorded matches between two seats that are alike.

A match of A against B is then also one of B against A. Each outcome still holds a match at most
once, so its returns stay independent. A strategy against itself earns the same in both seats, which
is exactly half if the seats always share one total.
"""

from collections.abc import Sequence

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.empirical.evidence import Evidence


class PooledEvidence(Evidence):
    """Evidence in which both seats have the same strategies.

    Args:
        agents: The two seats.
        strategies: The names of everyone who played.
        risk: As for `Evidence`.
        bounds: As for `Evidence`.
        total: What the two seats' returns always add up to, if that is known.
    """

    def __init__(
        self,
        agents: Sequence[str],
        strategies: Sequence[str],
        risk: float,
        bounds: tuple[float, float] | None,
        total: float | None,
    ) -> None:
        super().__init__(dict.fromkeys(agents, strategies), risk, bounds)
        self._total = total
        self._recorded = np.zeros_like(self.counts)

    @property
    def episodes(self) -> Indices:
        """Each match counts once, in the seats in which it was recorded."""
        return self._recorded

    def add_matches(self, played: Indices, returns: Floats) -> None:
        outcomes = np.ravel_multi_index(tuple(played.T), self.shape)
        self._recorded += np.bincount(outcomes, minlength=len(self._recorded))
        is_mirror = played[:, 0] == played[:, 1]
        pooled = np.where(is_mirror[:, None], returns.mean(axis=1, keepdims=True), returns)
        super().add_matches(
            np.concatenate([played, played[~is_mirror, ::-1]]),
            np.concatenate([pooled, returns[~is_mirror, ::-1]]),
        )
        self.least = min(self.least, float(returns.min()))
        self.greatest = max(self.greatest, float(returns.max()))

    def estimates(self) -> tuple[Floats, Floats, Floats]:
        tables = super().estimates()
        if self._total is not None:
            mirrors = np.eye(self.shape[0], dtype=bool).ravel()
            for table in tables:
                table[mirrors] = self._total / 2
        return tables
