"""Who takes over whose type after a step. All look at the types with which it was played."""

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.compiled import kernel
from rbr_agents.games.networks.neighbours import Unsigned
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
    """Those who imitate, and the type that each takes. One who did not play compares nothing."""
    size = len(step.types)
    if settings.imitate == "best" and settings.imitation == 1:
        lookers = np.arange(size)
    else:
        lookers = np.flatnonzero(rng.random(size) < settings.imitation)
    if neighbourhood.has_loners:
        lookers = lookers[neighbourhood.degrees.take(lookers) > 0]
    paid = step.payoffs - settings.cost * step.nodes if settings.cost else step.payoffs
    with np.errstate(invalid="ignore", over="ignore"):
        earned = step.per_play(paid)
        if settings.imitate == "best":
            draws = rng.random(len(lookers))
            return _following_the_best(earned, step.types, lookers, neighbourhood, draws)
        models = neighbourhood.draw(lookers, 1, rng)[0]
        leads = earned.take(models) - earned.take(lookers)
        follows = rng.random(len(lookers)) < 1 / (1 + np.exp(-settings.intensity * leads))
    places = np.flatnonzero(follows)
    return lookers.take(places), step.types.take(models.take(places))


def _following_the_best(
    earned: Floats, types: Indices, lookers: Indices, neighbourhood: Neighbourhood, draws: Floats
) -> tuple[Indices, Indices]:
    """Lookers whose best paid neighbour earned more than they did, and the type of that one.

    Sums of the same payoffs in another order may differ by rounding, and still tie.
    """
    most = np.fmax.reduce(earned)
    rounding = RELATIVE_TOLERANCE[8] * max(most, -np.fmin.reduce(earned))
    if neighbourhood.neighbours is None:
        best = np.flatnonzero(earned >= most - rounding)
        behind = earned.take(lookers) < most - rounding
        return lookers[behind], types.take(best.take((draws[behind] * len(best)).astype(int)))
    starts, others = neighbourhood.neighbours.unsigned
    size = len(others) * len(lookers) // len(earned)
    # Compiled code need not ask whether an unsigned index counts from the end.
    who = lookers.view(np.uintp)
    places = np.empty_like(lookers)
    bars = np.empty(len(lookers))
    find = _find_tempted.for_size(size)
    places = places[: find(starts, others, earned, types, rounding, who, places, bars)]
    tempted = who.take(places)
    models = np.empty_like(places)
    room = np.empty(neighbourhood.most_neighbours + 1, dtype=np.uintp)
    draw = _draw_models.for_size(size)
    draw(starts, others, earned, tempted, bars, draws.take(places), models, room)
    return tempted.view(np.intp), types.take(models)


@kernel(large=1_000_000)
def _find_tempted(
    starts: Unsigned,
    others: Unsigned,
    earned: Floats,
    types: Indices,
    rounding: float,
    lookers: Unsigned,
    places: Indices,
    bars: Floats,
) -> int:
    """List the places of the lookers that may change their type, and give their number.

    Their best paid neighbours earned more than they did, and one of those is of another type. Each
    one's bar is the least that those neighbours earned. NaN, for not having played, never counts.
    """
    ends = starts[1:]
    # By whether a neighbour is of another type. Adding is quicker than a branch that goes any way.
    handicaps = np.array([-np.inf, 0.0])
    count = 0
    for place, looker in enumerate(lookers):
        own = types[looker]
        best = earned[looker]
        rival = -np.inf
        for link in range(starts[looker], ends[looker]):
            paid = earned[others[link]]
            best = paid if paid > best else best
            paid += handicaps[np.uintp(types[others[link]] != own)]
            rival = paid if paid > rival else rival
        bar = best - rounding
        places[count] = place  # It stays there only if it counts.
        bars[count] = bar
        count += (earned[looker] < bar) & (bar <= rival)
    return count


@kernel(large=1_000_000)
def _draw_models(
    starts: Unsigned,
    others: Unsigned,
    earned: Floats,
    tempted: Unsigned,
    bars: Floats,
    draws: Floats,
    models: Indices,
    tied: Unsigned,
) -> None:
    """For each draw, put in `models` one of the neighbours that reach the bar."""
    ends = starts[1:]
    for place in range(len(draws)):
        ties = 0
        for link in range(starts[tempted[place]], ends[tempted[place]]):
            tied[ties] = others[link]  # It stays there only if it counts.
            ties += earned[others[link]] >= bars[place]
        models[place] = tied[int(draws[place] * ties)]
