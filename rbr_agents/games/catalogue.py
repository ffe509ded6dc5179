"""Games that are built from a name and parameters. A docstring's first line is its summary."""

import inspect
from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np

from rbr_agents.arguments import whole_number
from rbr_agents.errors import at, unknown
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game, default_agents
from rbr_agents.games.limits import check_agent_count, check_size
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Utility
from rbr_agents.games.tables import INT64_MAX


def guess(players: int = 3, low: int = 1, high: int = 10, factor: object = Fraction(2, 3)) -> Game:
    """Guess a whole number: the closer to factor times the others' mean, the better.

    The payoff is minus the distance. This is the game of the paper's Table 1; if only the winner
    were paid, no guess would be strictly dominated.
    """
    players = whole_number(players, "players", least=2)
    low = whole_number(low, "low")
    high = whole_number(high, "high", least=low)
    with at("factor"):
        ratio = exact_number(factor)
    check_agent_count(players)
    check_size([high - low + 1] * players)

    denominator = ratio.denominator * (players - 1)
    largest = (denominator + abs(ratio.numerator) * players) * max(abs(low), abs(high), 1)
    guesses = np.array(range(low, high + 1), dtype=np.int64 if largest <= INT64_MAX else object)
    own_guesses = np.meshgrid(*[guesses] * players, indexing="ij", sparse=True)
    total = sum(own_guesses)
    preferences = [
        Utility.from_payoffs(
            [Payoffs.of(-abs(denominator * own - ratio.numerator * (total - own)), denominator)]
        )
        for own in own_guesses
    ]
    return Game(default_agents(players), [[str(n) for n in guesses]] * players, preferences)


CATALOGUE: Mapping[str, Callable[..., Game]] = {"guess": guess}


def parameters_of(name: str) -> dict[str, object]:
    """A catalogue game's parameters, with their defaults."""
    parameters = inspect.signature(CATALOGUE[name]).parameters
    return {key: parameter.default for key, parameter in parameters.items()}


def build(name: str, parameters: Mapping[str, object]) -> Game:
    known = parameters_of(name)
    for key in parameters:
        if key not in known:
            raise unknown("parameter", key, known)
    return CATALOGUE[name](**parameters)
