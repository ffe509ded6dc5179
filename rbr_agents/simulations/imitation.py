"""Who takes over whose type after a step. All look at the types with which it was played."""

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices
from rbr_agents.compiled import kernel
from rbr_agents.games.payoffs import RELATIVE_TOLERANCE
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.simulations.meeting import Step
from rbr_agents.simulations.neighbourhood import Neighbourhood

Unsigned = NDArray[np.uintp]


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
    places = np.flatnonzero(follows)
    return lookers.take(places), models.take(places)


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
    # Compiled code need not ask whether an unsigned index counts from the end.
    starts, others = neighbours.starts.view(np.uintp), neighbours.others.view(np.uintp)
    models = lookers.astype(np.uintp)
    room = np.empty(neighbourhood.most_neighbours + 1, dtype=np.uintp)
    look = _look_around.for_size(len(others) * len(lookers) // len(earned))
    look(starts, others, earned, rounding, draws, models, room)
    return models.view(np.intp)


@kernel(large=1_000_000)
def _look_around(
    starts: Unsigned,
    others: Unsigned,
    earned: Floats,
    rounding: float,
    draws: Floats,
    who: Unsigned,
    tied: Unsigned,
) -> None:
    """Replace each of `who` by one of its best paid neighbours, if those earned more than it."""
    ends = starts[1:]
    for place in range(len(who)):
        looker = who[place]
        best = earned[looker]
        for link in range(starts[looker], ends[looker]):
            paid = earned[others[link]]
            best = paid if paid > best else best
        least = best - rounding
        if not earned[looker] < least:  # That includes one who did not play, and has NaN.
            continue
        ties = 0
        for link in range(starts[looker], ends[looker]):
            tied[ties] = others[link]  # It stays there only if it counts.
            ties += earned[others[link]] >= least
        who[place] = tied[int(draws[place] * ties)]
