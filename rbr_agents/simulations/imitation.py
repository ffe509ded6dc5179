"""Who takes over whose type after a step. All look at the types with which it was played."""

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.compiled import kernel
from rbr_agents.games.payoffs import RELATIVE_TOLERANCE
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.simulations.meeting import Step
from rbr_agents.simulations.neighbourhood import Neighbourhood


def imitations(
    step: Step,
    neighbourhood: Neighbourhood,
    settings: SimulationSettings,
    rng: "np.random.Generator",
) -> tuple[Indices, Indices]:
    """Those who imitate, and whom. One who did not play has nothing to compare."""
    size = len(step.types)
    if settings.imitate == "best" and settings.imitation == 1:
        lookers = np.arange(size)
    else:
        lookers = np.flatnonzero(rng.random(size) < settings.imitation)
    if neighbourhood.has_loners:
        lookers = lookers[neighbourhood.degrees.take(lookers) > 0]
    paid = step.payoffs - settings.cost * step.nodes if settings.cost else step.payoffs
    with np.errstate(invalid="ignore", over="ignore"):
        earned = paid / step.plays
        if settings.imitate == "best":
            models = _best_paid(earned, lookers, neighbourhood, rng.random(len(lookers)))
            follows = models != lookers
        else:
            models = neighbourhood.draw(lookers, 1, rng)[0]
            leads = earned.take(models) - earned.take(lookers)
            follows = rng.random(len(lookers)) < 1 / (1 + np.exp(-settings.intensity * leads))
    return lookers[follows], models[follows]


def _best_paid(
    earned: Floats, lookers: Indices, neighbourhood: Neighbourhood, draws: Floats
) -> Indices:
    """For each looker its best paid neighbour, or itself if none earned more.

    Sums of the same payoffs in another order may differ by rounding, and still tie.
    """
    most = np.fmax.reduce(earned)
    rounding = RELATIVE_TOLERANCE[8] * max(most, -np.fmin.reduce(earned))
    neighbours = neighbourhood.neighbours
    if neighbours is None:
        best = np.flatnonzero(earned >= most - rounding)
        behind = earned.take(lookers) < most - rounding
        return np.where(behind, np.append(best, 0).take((draws * len(best)).astype(int)), lookers)
    models = lookers.copy()
    look = _look_around.for_size(len(neighbours.others) * len(lookers) // len(earned))
    look(neighbours.starts, neighbours.others, earned, rounding, draws, models)
    return models


@kernel(large=1_000_000)
def _look_around(
    starts: Indices, others: Indices, earned: Floats, rounding: float, draws: Floats, who: Indices
) -> None:
    """Replace each of `who` by one of its best paid neighbours, if those earned more than it."""
    for place in range(len(who)):
        looker = who[place]
        best = earned[looker]
        for link in range(starts[looker], starts[looker + 1]):
            if earned[others[link]] > best:
                best = earned[others[link]]
        least = best - rounding
        if not earned[looker] < least:
            continue
        ties = 0
        for link in range(starts[looker], starts[looker + 1]):
            ties += earned[others[link]] >= least
        skipped = int(draws[place] * ties)
        for link in range(starts[looker], starts[looker + 1]):
            if earned[others[link]] >= least:
                if skipped == 0:
                    who[place] = others[link]
                    break
                skipped -= 1
