"""A game with only some of its actions."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rbr_agents.errors import RBRError
from rbr_agents.games.compact import Network
from rbr_agents.games.dominance import Scene
from rbr_agents.games.game import Game
from rbr_agents.games.limits import check_size
from rbr_agents.games.orders import Comparison, PartialOrder
from rbr_agents.games.preferences import Preference, TablePreference

Labels = Sequence[Sequence[str]]


def reduced(game: Game, kept: Scene) -> Game:
    labels = [[own[n] for n in left] for own, left in zip(game.actions.values(), kept, strict=True)]
    shape = tuple(map(len, labels))
    preferences = [
        Network(
            shape,
            p.seats,
            _reduced(p.core, 0, [kept[s] for s in p.seats], [labels[s] for s in p.seats]),
        )
        if isinstance(p, Network)
        else _reduced(p, seat, kept, labels)
        for seat, p in enumerate(game.preferences.values())
    ]
    return Game(game.agents, labels, preferences, name=game.name)


def _reduced(preference: Preference, seat: int, kept: Scene, labels: Labels) -> Preference:
    check_size(shape := tuple(map(len, kept)))
    if isinstance(preference.core, TablePreference):
        return preference.core.at(preference.core_cells(seat, np.ix_(*kept)), shape)
    if isinstance(preference, Comparison):
        return Comparison(labels, preference.compare)
    if isinstance(preference, PartialOrder):
        return _reduced_order(preference, kept, labels)
    raise RBRError(f"a {type(preference).__name__} preference cannot be reduced")


def _reduced_order(order: PartialOrder, kept: Scene, labels: Labels) -> PartialOrder:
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
    equal = [(own[0], other) for own in members.values() for other in own[1:]]
    return PartialOrder(labels, better, equal)
