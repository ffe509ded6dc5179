"""The payoffs of the catalogue's games that make sense for a group of any size.

The catalogue makes a game of all players from them, and a network game one of each neighbourhood.
The parameters are described there.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arguments import flag, whole_number
from rbr_agents.errors import at
from rbr_agents.games.exact import exact_number
from rbr_agents.games.limits import check_size
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.summaries import Summary, summary_of

# Up to so many players can share a whole that 64 bits hold with room to spare.
MOST_SHARING = 33


class GroupGame(NamedTuple):
    """A player is paid `payoff(own value, what the summary tells of the others) / denominator`.

    `scale` bounds the payoff's coefficients. A denominator of 0 means that it is undefined.
    """

    values: range
    of: str
    payoff: Callable[..., Any]
    denominator: int
    scale: int

    @property
    def summary(self) -> Summary:
        return summary_of(self.of, self.values)

    def number_type(self, players: int) -> Any:
        """The type in which the payoffs of so many players are worked out."""
        largest_total = players * max(abs(self.values[0]), abs(self.values[-1]))
        return exact_type(largest_total, abs(self.scale) + self.denominator)

    def table(self, players: int) -> Payoffs:
        """The payoffs by own action and column of the summary."""
        kind = self.number_type(players)
        others = [part.astype(kind) for part in self.summary.arguments(players - 1)]
        shape = np.broadcast(*others).shape
        own = np.array(self.values, kind).reshape(-1, *[1] * len(shape))
        paid = np.broadcast_to(self.payoff(own, *others), (len(own), *shape))
        return Payoffs.of(np.array(paid).reshape(len(own), -1), self.denominator)


def guess(players: int, low: int, high: int, factor: object, include_self: bool) -> GroupGame:
    guesses = action_range(low, high)
    top, bottom = ratio(factor, "factor")
    own_weight = int(flag(include_self, "include_self"))
    bottom *= players - 1 + own_weight

    def closeness(number: Any, total: Any) -> Any:
        return -abs((bottom - top * own_weight) * number - top * total)

    return GroupGame(guesses, "sum", closeness, bottom, scale=top)


def cournot(players: int, high: int, demand: int | None, cost: object) -> GroupGame:
    quantities = action_range(0, high)
    intercept = high if demand is None else whole_number(demand, "demand", least=0)
    top, bottom = ratio(cost, "cost")

    def profit(quantity: Any, total: Any) -> Any:
        return quantity * (bottom * (intercept - quantity - total) - top)

    return GroupGame(quantities, "sum", profit, bottom, scale=abs(top) + bottom * intercept)


def bertrand(
    players: int, high: int, cost: int, substitution: object, homogeneous: bool
) -> GroupGame:
    prices = action_range(0, high)
    cost = whole_number(cost, "cost", least=0)
    top, bottom = ratio(substitution, "substitution")
    if flag(homogeneous, "homogeneous"):
        return _one_market(players, prices, cost)
    bottom *= players - 1

    def profit(price: Any, total: Any) -> Any:
        return (price - cost) * (bottom * (high - price) + top * total)

    return GroupGame(prices, "sum", profit, bottom, scale=(cost + 1) * (abs(top) + bottom))


def _one_market(players: int, prices: range, cost: int) -> GroupGame:
    """The cheapest firms share the demand. Among many, a share is a fraction of its own."""
    has_common_whole = players <= MOST_SHARING
    whole = shares(players) if has_common_whole else 1
    divide = np.floor_divide if has_common_whole else np.frompyfunc(Fraction, 2, 1)

    def profit(price: Any, least: Any, ties: Any) -> Any:
        market = (price - cost) * (prices[-1] - price) * whole
        return np.where(price == least, divide(market, ties + 1), market * (price < least))

    return GroupGame(prices, "min with ties", profit, whole, scale=(cost + 1) * whole)


def public_goods(players: int, endowment: int, multiplier: object) -> GroupGame:
    gifts = action_range(0, whole_number(endowment, "endowment", least=0))
    top, bottom = ratio(multiplier, "multiplier")
    bottom *= players

    def wealth(gift: Any, total: Any) -> Any:
        return bottom * (endowment - gift) + top * (gift + total)

    return GroupGame(gifts, "sum", wealth, bottom, scale=top)


def minimum_effort(players: int, high: int, cost: object) -> GroupGame:
    efforts = action_range(1, high)
    top, bottom = ratio(cost, "cost")

    def earnings(effort: Any, least: Any) -> Any:
        return bottom * np.minimum(effort, least) - top * effort

    return GroupGame(efforts, "min", earnings, bottom, scale=top)


GROUP_GAMES: Mapping[str, Callable[..., GroupGame]] = {
    "guess": guess,
    "cournot": cournot,
    "bertrand": bertrand,
    "public_goods": public_goods,
    "minimum_effort": minimum_effort,
}


def action_range(low: int, high: int) -> range:
    """The actions from `low` to `high`, after checking those."""
    low = whole_number(low, "low")
    high = whole_number(high, "high", least=low)
    check_size([high - low + 1])
    return range(low, high + 1)


def ratio(value: object, name: str) -> tuple[int, int]:
    """The top and the bottom of an exact number, as a fraction."""
    with at(name):
        return exact_number(value).as_integer_ratio()


def exact_type(largest_total: int, scale: int) -> Any:
    """int64 where that cannot overflow, and otherwise Python's integers.

    Every payoff of the catalogue is a few terms, each at most the scale times a total squared.
    """
    return np.int64 if 8 * (abs(scale) + 1) * (largest_total + 1) ** 2 < 2**63 else object


def shares(players: int) -> int:
    """A whole that any number of the players can share."""
    return math.lcm(*range(1, min(players, MOST_SHARING) + 1))
