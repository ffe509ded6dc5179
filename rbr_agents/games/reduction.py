"""A game with only some of its actions."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, TooLargeError
from rbr_agents.games.compact import Network
from rbr_agents.games.dominance import Scene
from rbr_agents.games.game import Game
from rbr_agents.games.limits import MAX_PAYOFFS, check_size
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.orders import Comparison, PartialOrder
from rbr_agents.games.preferences import Preference, TablePreference

LabelsBySeat = Sequence[Sequence[str]]


def reduced(game: Game, kept: Scene) -> Game:
    """The game in which each seat has only its `kept` actions."""
    labels = [
        [names[action] for action in actions]
        for names, actions in zip(game.actions.values(), kept, strict=True)
    ]
    shape = tuple(map(len, labels))
    if isinstance(game, NetworkGame):
        return Game(game.agents, labels, _neighbourhoods(game, shape, kept), name=game.name)
    preferences: list[Preference] = []
    for seat, preference in enumerate(game.preferences.values()):
        if isinstance(preference, Network):
            preferences.append(_reduced_network(preference, shape, kept, labels))
        else:
            preferences.append(_reduced(preference, seat, kept, labels))
    return Game(game.agents, labels, preferences, name=game.name)


def _neighbourhoods(game: NetworkGame, shape: tuple[int, ...], kept: Scene) -> list[Preference]:
    """The agents now have different actions, so each gets a table over those who still choose."""
    axes = [
        [seat, *(other for other in game.neighbours.of(seat).tolist() if shape[other] > 1)]
        for seat in range(len(shape))
    ]
    if sum(math.prod(shape[seat] for seat in seats) for seats in axes) > MAX_PAYOFFS:
        raise TooLargeError(
            "each agent of the smaller game needs a table over its neighbours that have a choice "
            f"left, and those would hold more than {MAX_PAYOFFS:,} payoffs; use solve instead"
        )
    preferences: list[Preference] = []
    for seats, preference in zip(axes, game.preferences.values(), strict=True):
        outcomes: Any = {other: kept[other][0] for other in game.neighbours.of(seats[0]).tolist()}
        outcomes |= zip(seats, np.ix_(*(kept[seat] for seat in seats)), strict=True)
        table = preference.written_out(seats[0], outcomes, tuple(shape[seat] for seat in seats))
        preferences.append(Network(shape, seats, table))
    return preferences


def _reduced_network(
    network: Network, shape: tuple[int, ...], kept: Scene, labels: LabelsBySeat
) -> Network:
    core_kept = [kept[seat] for seat in network.seats]
    core_labels = [labels[seat] for seat in network.seats]
    return Network(shape, network.seats, _reduced(network.core, 0, core_kept, core_labels))


def _reduced(preference: Preference, seat: int, kept: Scene, labels: LabelsBySeat) -> Preference:
    shape = tuple(map(len, kept))
    check_size(shape)
    if isinstance(preference.core, TablePreference):
        return preference.written_out(seat, np.ix_(*kept), shape)
    if isinstance(preference, Comparison):
        return Comparison(labels, preference.compare)
    if isinstance(preference, PartialOrder):
        return _reduced_order(preference, kept, labels)
    raise RBRError(f"a {type(preference).__name__} preference cannot be reduced")


def _reduced_order(order: PartialOrder, kept: Scene, labels: LabelsBySeat) -> PartialOrder:
    """A chain of pairs may pass through a dropped outcome, so pairs come from the closure."""
    cells = np.ravel_multi_index(np.ix_(*kept), order.shape).ravel()
    members = defaultdict(list)
    for cell in np.intersect1d(cells, np.append(order.better, order.equal)).tolist():
        members[order.classes.flat[cell]].append(order.outcome(cell))
    classes = np.array(list(members), dtype=np.intp)
    better = [
        (members[high][0], members[low][0])
        for high in classes
        for low in classes[order.prefers([high], [classes])]
    ]
    equal = [(first, other) for first, *others in members.values() for other in others]
    return PartialOrder(labels, better, equal)
