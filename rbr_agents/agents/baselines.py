"""Other models of bounded reasoning. Each gives every seat a mixed strategy.

Level 0 plays uniformly, and a best response is uniform over the actions that tie for best.
"""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from itertools import count, islice
from typing import Any

import numpy as np

from rbr_agents.agents.quantal import logit_equilibrium
from rbr_agents.arguments import real_number, whole_number
from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, at, refuse_unknown, shown, unknown
from rbr_agents.formats.calls import parse_call
from rbr_agents.forms import solved_form_of
from rbr_agents.games.game import Game

# Each seat's play.
Profile = list[Floats]

MAX_LEVEL = 1000


def level(game: Game, k: int = 1) -> Profile:
    """Best responds to level k-1."""
    return next(islice(levels(game), _checked_level(k), None))


def cognitive_hierarchy(game: Game, tau: float = 1.5, k: int | None = None) -> Profile:
    """Level k best responds to a Poisson(tau) mix of lower levels; without k, that whole mix."""
    chances = poisson_chances(real_number(tau, "tau"))
    highest = len(chances) - 1 if k is None else _checked_level(k)
    top_level, crowd = next(islice(hierarchy(game, tau), highest, None))
    return crowd if k is None else top_level


def quantal(game: Game, precision: float = 1.0) -> Profile:
    """The logit quantal response equilibrium that grows out of uniform play."""
    return logit_equilibrium(game, real_number(precision, "precision"))


MODELS: Mapping[str, Callable[..., Profile]] = {
    "level": level,
    "cognitive_hierarchy": cognitive_hierarchy,
    "quantal": quantal,
}
# These are another framework's own algorithms, which its adapter knows by the same names.
FRAMEWORK_BASELINES = {"mcts": "openspiel", "cfr": "openspiel"}


def is_our_baseline(player: object) -> bool:
    """Whether a player is a text such as `level(k=2)`, which is worked out from the whole game.

    Args:
        player: Whatever a user gave.

    Returns:
        False for a framework's baseline, such as `mcts`.
    """
    return isinstance(player, str) and player.partition("(")[0].strip() in MODELS


def named_profile(text: str, game: Game) -> Profile:
    """The strategies that a text such as `level(k=2)` names."""
    with at(text):
        name, parameters = parse_call(text)
        if name not in MODELS:
            examples = (
                "level(k=2), cognitive_hierarchy(tau=1.5), quantal(precision=1), random, mcts, cfr"
            )
            known_names = [*MODELS, "random", *FRAMEWORK_BASELINES]
            raise unknown("strategy", name, known_names, f"give {examples} or a table of weights")
        known = list(inspect.signature(MODELS[name]).parameters)[1:]
        refuse_unknown("parameter", sorted(parameters), known)
        return MODELS[name](game, **parameters)


def fixed(weights: Mapping[str, Any], game: Game, seat: str) -> Floats:
    """A seat's mixed strategy from weights by label, or from a table of those by seat."""
    if any(isinstance(entry, Mapping) for entry in weights.values()):
        if not isinstance(weights.get(seat), Mapping):
            raise RBRError(
                f"the strategy has no weights for seat {shown(seat)}; add them, or give seats"
            )
        weights = weights[seat]
    form = solved_form_of(game, "a strategy of weights")
    labels = game.actions[seat]
    by_label = np.zeros(len(labels))
    for label, weight in weights.items():
        if label not in labels:
            raise unknown(f"action of {shown(seat)}", label, labels)
        by_label[labels.index(label)] = real_number(weight, f"the weight of {shown(label)}")
    if not by_label.any():
        raise RBRError("a strategy needs a weight above 0")
    return form.weighted(game.agents.index(seat), by_label)


def uniform(game: Game) -> Profile:
    """Level 0."""
    return solved_form_of(game, "this strategy").uniform()


def levels(game: Game) -> Iterator[Profile]:
    """Level 0, level 1 and so on."""
    profile = uniform(game)
    while True:
        yield profile
        profile = best_responses(game, profile)


def hierarchy(game: Game, tau: float) -> Iterator[tuple[Profile, Profile]]:
    """Each level of a cognitive hierarchy, with the mix of the levels up to it."""
    top_level = crowd = uniform(game)
    log_weight = log_total = 0.0
    for step in count(1):
        yield top_level, crowd
        top_level = best_responses(game, crowd)
        log_weight += math.log(tau / step) if tau else -math.inf
        log_total = float(np.logaddexp(log_total, log_weight))
        crowd = _blend(game, crowd, top_level, math.exp(log_weight - log_total))


def best_responses(game: Game, profile: Profile, precision: float | None = None) -> Profile:
    """Each seat's best response to the others, or with a precision its logit response."""
    return solved_form_of(game).responses(profile, precision)


def poisson_chances(mean: float) -> Floats:
    """The chances of 0, 1, 2 and so on, as far as they matter."""
    if mean > 100:
        raise RBRError(f"a Poisson mean can be at most 100, not {mean:g}")
    counts = np.arange(1, int(mean + 8 * math.sqrt(mean)) + 12)
    weights = np.cumprod(np.append(1, mean / counts))
    chances = weights / weights.sum()
    return np.asarray(chances[: np.flatnonzero(chances > 1e-12)[-1] + 1])


def _checked_level(k: int) -> int:
    return whole_number(k, "k", 0, MAX_LEVEL)


def _blend(game: Game, old: Profile, new: Profile, weight: float) -> Profile:
    """`new` with this weight and `old` with the rest. Seats that played alike still do."""
    form = solved_form_of(game)
    distinct: dict[bytes, Floats] = {}
    blend = []
    for seat, (before, now) in enumerate(zip(old, new, strict=True)):
        plan = (1 - weight) * game.plan(seat, before) + weight * game.plan(seat, now)
        play = form.play_of(seat, plan, now)
        blend.append(distinct.setdefault(play.tobytes(), play))
    return blend
