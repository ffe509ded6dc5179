"""Replicator dynamics: dx/dt = intensity x (f - mean f) + mutation (1/types - x)."""

from itertools import count

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.errors import RBRError
from rbr_agents.experiments.evolution.populations import Populations

MAX_EVALUATIONS = 300_000

# For each population, each type's share at each time.
Course = list[dict[int, Numbers]]


def replicate(populations: Populations, times: Numbers) -> Course:
    """Without mutation it follows the logarithms, so a share can come back from however near 0."""
    from scipy.integrate import solve_ivp  # Slow to import.

    mutation, earnings = populations.settings.mutation, populations.earnings(populations.founders)
    start = np.array([share for own in populations.start for share in own.values()])
    cuts, evaluations = np.cumsum([len(own) for own in populations.start])[:-1], count()
    too_fast = RBRError(
        "selection is too strong to follow for so long; lower intensity or generations"
    )

    def shares_at(state: Numbers) -> list[Numbers]:
        if mutation:
            parts = np.split(np.maximum(state, 0), cuts)
        else:
            logs = np.split(np.where(start > 0, state, -np.inf), cuts)
            parts = [np.exp(part - part.max()) for part in logs]
        return [part / part.sum() for part in parts]

    def change(time: float, state: Numbers) -> Numbers:
        if next(evaluations) > MAX_EVALUATIONS:
            raise too_fast
        shares, rates = shares_at(state), []
        for own, payoffs in zip(shares, earnings(shares), strict=True):
            with np.errstate(over="ignore"):
                growth = (
                    np.clip(populations.intensity * (payoffs / 2 - own @ payoffs / 2), -1e50, 1e50)
                    * 2
                )
            rates.append(own * growth + mutation * (1 / len(own) - own) if mutation else growth)
        return np.concatenate(rates)

    first = start if mutation else np.log(np.where(start > 0, start, 1))
    solved = solve_ivp(change, (0, times[-1]), first, "LSODA", times, rtol=1e-9, atol=1e-11)
    if not solved.success:
        raise too_fast
    paths = zip(*map(shares_at, solved.y.T), strict=True)
    return [
        dict(zip(own, np.transpose(path), strict=True))
        for own, path in zip(populations.start, paths, strict=True)
    ]
