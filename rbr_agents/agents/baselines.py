"""Other models of bounded reasoning. Each gives every seat a mixed strategy.

Level 0 plays uniformly, and a best response is uniform over the actions that tie for best.
"""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from itertools import count, islice
from typing import Any

import numpy as np

from rbr_agents.agents.anticipation import blended, respond
from rbr_agents.agents.policies import Numbers
from rbr_agents.agents.rules import by_scores
from rbr_agents.arguments import real_number, whole_number
from rbr_agents.errors import RBRError, at, refuse_unknown, shown, unknown
from rbr_agents.formats.calls import parse_call
from rbr_agents.games.game import Game, utility_of
from rbr_agents.games.trees.tree import Tree

Profile = list[Numbers]

MAX_LEVEL = 1000


def level(game: Game, k: int = 1) -> Profile:
    """Best responds to level k-1."""
    return next(islice(levels(game), _level(k), None))


def cognitive_hierarchy(game: Game, tau: float = 1.5, k: int | None = None) -> Profile:
    """Level k best responds to a Poisson(tau) mix of lower levels; without k, that whole mix."""
    chances = poisson_chances(real_number(tau, "tau"))
    own, crowd = next(
        islice(hierarchy(game, tau), len(chances) - 1 if k is None else _level(k), None)
    )
    return crowd if k is None else own


def quantal(game: Game, precision: float = 1.0) -> Profile:
    """The logit quantal response equilibrium that grows out of uniform play."""
    from scipy.optimize import root  # Slow to import.
    from scipy.special import softmax

    precision = real_number(precision, "precision")
    utility_of(game, game.agents[0], "the quantal response equilibrium")
    first = game.preferences[game.agents[0]]
    alike = first.anonymous and all(p is first for p in game.preferences.values())
    sizes = game.shape[:1] if alike else game.shape

    def profile(logits: Numbers) -> Profile:
        own = [softmax(part) for part in np.split(logits, np.cumsum(sizes)[:-1])]
        return own * len(game.agents) if alike else own

    def excess(logits: Numbers, sharpness: float) -> Numbers:
        means = expected(game, profile(logits))[: len(sizes)]
        return np.asarray(logits - sharpness * np.concatenate([m - m.mean() for m in means]))

    logits = np.zeros(sum(sizes))
    spread = float(np.ptp(excess(logits, 1.0))) or 1.0
    reached, step = 0.0, 1 / spread
    for _ in range(400):
        if reached >= precision:
            return profile(logits)
        trial = min(reached + step, precision)
        guess = logits * (trial / reached if reached else 0)
        options = {"maxiter": 30, "fatol": 1e-9 * max(1, trial * spread)}
        try:
            with np.errstate(all="ignore"):
                found = root(excess, guess, args=(trial,), method="krylov", options=options)
        except ValueError:
            found = None
        if found is not None and found.success:
            logits, reached, step = found.x, trial, step * 1.5
        else:
            step /= 4
    raise RBRError(
        f"the equilibrium could not be followed beyond precision {reached:.3g}; lower it"
    )


MODELS: Mapping[str, Callable[..., Profile]] = {
    "level": level,
    "cognitive_hierarchy": cognitive_hierarchy,
    "quantal": quantal,
}


def named_profile(text: str, game: Game) -> Profile:
    """The strategies that a text such as `level(k=2)` names."""
    with at(text):
        name, parameters = parse_call(text)
        if name not in MODELS:
            raise unknown(
                "strategy",
                name,
                MODELS,
                "give level(k=2), cognitive_hierarchy(tau=1.5), quantal(precision=1) or a table of "
                "weights",
            )
        known = list(inspect.signature(MODELS[name]).parameters)[1:]
        refuse_unknown("parameter", sorted(parameters), known)
        return MODELS[name](game, **parameters)


def fixed(weights: Mapping[str, Any], game: Game, seat: str) -> Numbers:
    """A seat's mixed strategy from weights by label, or from a table of those by seat."""
    if any(isinstance(entry, Mapping) for entry in weights.values()):
        if not isinstance(weights.get(seat), Mapping):
            raise RBRError(
                f"the strategy has no weights for seat {shown(seat)}; add them, or give seats"
            )
        weights = weights[seat]
    labels = game.actions[seat]
    chances = np.zeros(len(labels))
    for label, weight in weights.items():
        if label not in labels:
            raise unknown(f"action of {shown(seat)}", label, labels)
        chances[labels.index(label)] = real_number(weight, f"the weight of {shown(label)}")
    if not chances.any():
        raise RBRError("a strategy needs a weight above 0")
    if isinstance(game, Tree):
        own = game.states[game.agents.index(seat)]
        return own.behaviour(chances[own.label])
    return np.asarray(chances / chances.sum())


def uniform(game: Game) -> Profile:
    if isinstance(game, Tree):
        return [own.uniform(np.arange(own.size)) for own in game.states]
    by_size = {size: np.full(size, 1 / size) for size in set(game.shape)}
    return [by_size[size] for size in game.shape]


def levels(game: Game) -> Iterator[Profile]:
    profile = uniform(game)
    while True:
        yield profile
        profile = best_responses(game, profile)


def hierarchy(game: Game, tau: float) -> Iterator[tuple[Profile, Profile]]:
    """Each level of a cognitive hierarchy, with the mix of the levels up to it."""
    own = crowd = uniform(game)
    log_weight = log_total = 0.0
    for step in count(1):
        yield own, crowd
        own = best_responses(game, crowd)
        log_weight += math.log(tau / step) if tau else -math.inf
        log_total = float(np.logaddexp(log_total, log_weight))
        crowd = _blend(game, crowd, own, math.exp(log_weight - log_total))


def best_responses(game: Game, profile: Profile, precision: float | None = None) -> Profile:
    if isinstance(game, Tree):
        everything = enumerate(map(np.arange, game.option_counts))
        return [respond(game, seat, profile, moves, precision) for seat, moves in everything]
    made: dict[int, Numbers] = {}
    payoffs = expected(game, profile)
    for seat, means in enumerate(payoffs):
        if id(means) not in made:
            made[id(means)] = by_scores(game, seat, np.arange(len(means)), means, precision)
    return [made[id(means)] for means in payoffs]


def poisson_chances(mean: float) -> Numbers:
    """The chances of 0, 1, 2 and so on, as far as they matter."""
    if mean > 100:
        raise RBRError(f"a Poisson mean can be at most 100, not {mean:g}")
    counts = np.arange(1, int(mean + 8 * math.sqrt(mean)) + 12)
    weights = np.cumprod(np.append(1, mean / counts))
    chances = weights / weights.sum()
    return np.asarray(chances[: np.flatnonzero(chances > 1e-12)[-1] + 1])


def _level(k: int) -> int:
    if whole_number(k, "k", least=0) > MAX_LEVEL:
        raise RBRError(f"k can be at most {MAX_LEVEL:,}")
    return k


def _blend(game: Game, old: Profile, new: Profile, weight: float) -> Profile:
    pairs = list(zip(old, new, strict=True))
    if isinstance(game, Tree):
        return [blended(game, seat, pair, [1 - weight, weight]) for seat, pair in enumerate(pairs)]
    made = {(id(a), id(b)): (1 - weight) * a + weight * b for a, b in pairs}
    return [made[id(a), id(b)] for a, b in pairs]


def expected(game: Game, profile: Profile) -> Profile:
    """Each seat's expected payoffs. Seats that are alike get one and the same array."""
    keys = [
        (id(preference), id(profile[seat])) if preference.anonymous else seat
        for seat, preference in enumerate(game.preferences.values())
    ]
    seats = {key: seat for seat, key in enumerate(keys)}
    made = {key: game.expected_payoffs(seat, profile) for key, seat in seats.items()}
    return [made[key] for key in keys]
