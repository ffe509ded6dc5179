"""A game of private types: chance deals them, and then all seats act without seeing each other."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, product
from operator import mul
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, TooLargeError, at, listed, shown, warn
from rbr_agents.games.functions import Items, PayoffFunction
from rbr_agents.games.game import by_agent
from rbr_agents.games.limits import MAX_NODES
from rbr_agents.games.trees.chances import ChanceScaler
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Odds
from rbr_agents.games.trees.walking import Position, Rules
from rbr_agents.games.trees.written import read_chance

# For each seat, the place of its type among its types.
Deal = tuple[int, ...]


class BayesianRules(Rules):
    """A position is the deal, followed by the place of each action that has been chosen."""

    def __init__(
        self,
        payoff: PayoffFunction,
        types: Mapping[str, Items],
        actions: Sequence[Items],
        prior: object,
    ) -> None:
        self.agents = tuple(types)
        self._payoff = payoff
        self._types = list(types.values())
        self._actions = actions
        with at("prior"):
            chances = _deal_chances(prior, types)
        self._chances = {deal: chance for deal, chance in chances.items() if chance}
        self._check_size()
        self._warn_of_undealt_types()

    def start(self) -> Position:
        return ()

    def options(self, position: Position) -> tuple[int, Sequence[Any]]:
        if not position:
            return CHANCE, list(self._chances)
        seat = len(position) - 1
        if seat == len(self.agents):
            return LEAF, ()
        return seat, range(len(self._actions[seat].values))

    def after(self, position: Position, move: Any) -> Position:
        return (*position, move)

    def payoffs(self, position: Position) -> Sequence[Any]:
        deal, *chosen = position
        return self._payoff(_values(self._types, deal), _values(self._actions, chosen))

    def state(self, position: Position, seat: int) -> str:
        deal: Deal = position[0]
        return self._types[seat].labels[deal[seat]]

    def labels(self, position: Position, seat: int, moves: Sequence[Any]) -> list[str]:
        return list(self._actions[seat].labels)

    def chances(self, position: Position) -> Sequence[Odds]:
        return list(self._chances.values())

    def _check_size(self) -> None:
        """Under each deal lies a node for each way in which the first few seats can act."""
        ways = accumulate((len(items.values) for items in self._actions), mul, initial=1)
        nodes = 1 + len(self._chances) * sum(ways)
        if nodes > MAX_NODES:
            raise TooLargeError(
                f"the tree is too large: it has {nodes:,} nodes, and the limit is {MAX_NODES:,}; "
                "choose fewer types or actions"
            )

    def _warn_of_undealt_types(self) -> None:
        undealt = []
        for seat, agent in enumerate(self.agents):
            dealt = {deal[seat] for deal in self._chances}
            for place, label in enumerate(self._types[seat].labels):
                if place not in dealt:
                    undealt.append(f"{shown(label)} to {shown(agent)}")
        if undealt:
            warn(f"the prior never deals {listed(undealt)}; the tree has no state for such a type")


def _values(by_seat: Sequence[Items], places: Sequence[int]) -> tuple[Any, ...]:
    return tuple(items.values[place] for items, place in zip(by_seat, places, strict=True))


def _deal_chances(prior: Any, types: Mapping[str, Items]) -> dict[Deal, Odds]:
    """The chance of each deal, from any of the forms that `Tree.bayesian` describes."""
    shape = tuple(len(items.values) for items in types.values())
    if math.prod(shape) > MAX_NODES:
        raise TooLargeError(f"there are over {MAX_NODES:,} ways to deal the types; choose fewer")
    deals = list(product(*map(range, shape)))
    by_seat = list(types.values())
    prior = _by_label(prior, by_seat)
    chances: Sequence[Any]
    if prior is None:
        chances = [Fraction(1, len(deals))] * len(deals)
    elif isinstance(prior, Mapping) and all(isinstance(key, tuple) for key in prior):
        dealt = product(*(items.values for items in by_seat))
        named = product(*(items.labels for items in by_seat))
        chances = _in_order(prior, list(dealt), list(named), "a type for each seat")
    elif _is_joint_table(prior, shape):
        chances = np.array(prior, dtype=object).ravel().tolist()
    else:
        given = by_agent(_as_list(prior), tuple(types), "chances")
        margins = [_seat_chances(given[agent], agent, items) for agent, items in types.items()]
        chances = [math.prod(factors) for factors in product(*margins)]
    scaled = ChanceScaler().scaled([read_chance(chance) for chance in chances])
    return dict(zip(deals, scaled, strict=True))


def _by_label(chances: Any, types: Sequence[Items]) -> Any:
    """A pandas series or frame as a dict, or as a list if it has no labels. Else it is unchanged.

    Pandas sorts labels or puts the commonest first, so their order says nothing.
    """
    if not hasattr(chances, "axes"):
        return chances
    axes = [list(axis) for axis in chances.axes]
    if any(len(set(axis)) < len(axis) for axis in axes):
        raise RBRError("a label comes twice in its index or columns; give each type once")
    is_numbered = all(axis == list(range(len(axis))) for axis in axes)
    numbers_are_types = all(
        set(map(str, axis)) <= set(items.labels) for axis, items in zip(axes, types, strict=False)
    )
    table = chances.to_numpy()
    if is_numbered and not numbers_are_types:
        return table.tolist()
    keys = axes[0]
    if len(axes) > 1:
        keys = list(product(*axes))
    return dict(zip(keys, table.ravel().tolist(), strict=True))


def _is_joint_table(prior: Any, shape: tuple[int, ...]) -> bool:
    """Whether `prior` has an axis a seat.

    With two seats of two types each, a list for each seat has that shape too, but a total of 2.
    """
    try:
        table = np.array(prior, dtype=object)
    except ValueError:
        return False
    if table.shape != shape:
        return False
    return shape != (2, 2) or sum(map(read_chance, table.flat)) < 1.5


def _seat_chances(given: Any, agent: str, types: Items) -> Sequence[Odds]:
    with at(f"chances of {shown(agent)}"):
        given = _as_list(_by_label(given, [types]))
        if isinstance(given, Mapping):
            given = _in_order(given, types.values, types.labels, "one of its types")
        if not isinstance(given, list | tuple) or len(given) != len(types.values):
            raise RBRError(
                f"expected one for each of its {len(types.values):,} types, got {shown(given)}"
            )
        return ChanceScaler().scaled([read_chance(chance) for chance in given])


def _in_order(
    chances: Mapping[Any, Any], keys: Sequence[Any], labels: Sequence[Any], what: str
) -> list[Any]:
    """The chance of each of `keys`, which is 0 where none is given. Their labels will do too."""
    try:
        known = set(keys)
    except TypeError:  # Such types as lists go by their labels alone.
        keys = labels
        known = set(labels)
    if not chances.keys() <= known and chances.keys() <= set(labels):
        return [chances.get(label, 0) for label in labels]
    for key in chances:
        if key not in known:
            raise RBRError(f"the key {shown(key)} is not {what}, such as {shown(keys[0])}")
    return [chances.get(key, 0) for key in keys]


def _as_list(given: Any) -> Any:
    if isinstance(given, np.ndarray):
        return given.tolist()
    return given
