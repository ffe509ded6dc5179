"""What agents are paid over the outcomes that are left, in the forms that `bounds.py` needs.

A sign of 1 asks for the least of something, and a sign of -1 for the greatest.
"""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import partial

import numpy as np

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.errors import warn
from rbr_agents.games.dominance import Scene
from rbr_agents.games.game import Game, has_intervals, utility_of
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.interactions import PIECE, Pairwise
from rbr_agents.games.networks.neighbours import Scenes
from rbr_agents.solver.relaxations import relaxed
from rbr_agents.solver.responses import LazyScene
from rbr_agents.solver.sums import Term


def payments_in(game: Game, left: Scene) -> "Payments":
    """The payments of a game in which each seat has these actions left."""
    if isinstance(game, NetworkGame):
        return NetworkPayments(game, left)
    return Payments(game, left)


class Payments:
    """Each payoff is a cell of the table that is the core of the agent's preference."""

    def __init__(self, game: Game, left: Scene) -> None:
        self.game = game
        self.left = left

    def check(self, agents: Sequence[str]) -> None:
        """Refuse agents whose payoffs are not single numbers."""
        for agent in agents:
            utility_of(self.game, agent, "a bound on payoffs")
        if has_intervals(self.game):
            warn("the bounds are those of the mean payoffs, and leave out their intervals")

    def scope(self, seat: int) -> Sequence[int]:
        """The seats on which a seat's payoff depends, its own among them."""
        near = self.game.preferences[self.game.agents[seat]].neighbours(seat)
        return range(len(self.left)) if near is None else [seat, *near]

    def limit(self, seat: int, scene: Scene, sign: int) -> float:
        """A seat's extreme payoff in a scene."""
        preference = self.game.preferences[self.game.agents[seat]]
        _, cells = preference.core_scene(seat, scene)
        payoffs = preference.objectives[0].floats[np.ix_(*cells)]
        return float(payoffs.min() if sign > 0 else payoffs.max())

    def limit_of_total(self, sign: int) -> tuple[float, list[list[int]]]:
        """A sure limit on the total, and some outcomes that may reach it.

        This one is the sum of all seats' own extremes.
        """
        kinds = self._kinds().items()
        limit = math.fsum(count * self.limit(seat, self.left, sign) for seat, count in kinds)
        return limit, self._ends()

    def total(self, outcome: Sequence[int]) -> float:
        """The sum of the payoffs in one outcome."""
        return math.fsum(payoff for (payoff,) in self.game.payoffs_at(outcome))

    def terms(self, choosers: Mapping[int, int]) -> list[Term]:
        """The parts of the total that depend on the seats that still have a choice."""
        everyone = tuple(choosers)
        terms = []
        # Of agents who are alike, only those with no choice left are sure to be paid the same.
        for seat, count in self._kinds(apart=choosers).items():
            scope = self.scope(seat)
            seats = everyone if len(scope) == len(self.left) else _among(choosers, scope)
            if seats:
                terms.append(Term(seats, partial(self._table, seat, seats, count)))
        return terms

    def _ends(self) -> list[list[int]]:
        """The outcomes in which all play the first action that they have left, and the last."""
        return [[actions.item(end) for actions in self.left] for end in (0, -1)]

    def _kinds(self, apart: Collection[int] = ()) -> Counter[int]:
        """A seat of each kind, with the number of that kind. The seats `apart` are of their own."""
        first: dict[Hashable, int] = {}
        counts: Counter[int] = Counter()
        for seat, preference in enumerate(self.game.preferences.values()):
            kind: Hashable = seat
            if preference.anonymous and seat not in apart:
                kind = id(preference), id(self.left[seat])
            counts[first.setdefault(kind, seat)] += 1
        return counts

    def _table(self, seat: int, seats: Sequence[int], count: int) -> Floats:
        """What so many like `seat` are paid, with an axis for each of `seats`."""
        axes = dict(zip(seats, np.ix_(*(self.left[other] for other in seats)), strict=True))
        outcomes = LazyScene(len(self.left), lambda other: axes.get(other, self.left[other][0]))
        preference = self.game.preferences[self.game.agents[seat]]
        cells = preference.core_cells(seat, outcomes)
        return np.asarray(count * preference.objectives[0].floats[cells])


class NetworkPayments(Payments):
    """On a network the game works the payoffs out, for many agents at once."""

    game: NetworkGame

    def check(self, agents: Sequence[str]) -> None:
        """Here every payoff is a single number."""

    def scope(self, seat: int) -> Sequence[int]:
        return [seat, *self.game.neighbours.of(seat).tolist()]

    def limit(self, seat: int, scene: Scene, sign: int) -> float:
        sets = self._as_masks([scene[other] for other in self.scope(seat)])
        facing = Scenes(np.array([seat]), np.array([0, len(sets) - 1]), np.arange(1, len(sets)))
        return float(self._limits(facing, sets, sets[:1], sign)[0])

    def limit_of_total(self, sign: int) -> tuple[float, list[list[int]]]:
        neighbours = self.game.neighbours
        sets = self._as_masks(self.left)
        limit = math.fsum(self._limits(neighbours.scenes(neighbours.others), sets, sets, sign))
        found = relaxed(self.game, sets, sign)
        if found is None:
            return limit, self._ends()
        return sign * max(sign * limit, found.limit), [found.guess.tolist(), *self._ends()]

    def total(self, outcome: Sequence[int]) -> float:
        return math.fsum(self.game.paid(np.array(outcome)))

    def terms(self, choosers: Mapping[int, int]) -> list[Term]:
        neighbours = self.game.neighbours
        chooses = np.zeros(len(neighbours), dtype=bool)
        chooses[list(choosers)] = True
        links = np.column_stack([neighbours.owners, neighbours.others])
        links = links[chooses[links].any(axis=1)]
        if isinstance(self.game.interaction, Pairwise):
            return self._terms_of_pairs(self.game.interaction, choosers, links)
        terms = []
        for seat in sorted({*choosers, *links[:, 0].tolist()}):
            seats = _among(choosers, self.scope(seat))
            terms.append(Term(seats, partial(self._table, seat, seats, 1)))
        return terms

    def _terms_of_pairs(
        self, pairwise: Pairwise, choosers: Collection[int], links: Indices
    ) -> list[Term]:
        """A term for each bonus and each link, so that no table is over a whole neighbourhood."""

        def bonus(seat: int) -> Floats:
            return np.asarray(self.game.bonus.floats[seat, self.left[seat]])

        def paid(seat: int, other: int) -> Floats:
            table: Floats = pairwise.table.floats[np.ix_(self.left[seat], self.left[other])]
            return table if seat < other else table.T

        terms = [Term((seat,), partial(bonus, seat)) for seat in choosers]
        for link in links.tolist():
            terms.append(Term(_among(choosers, link), partial(paid, *link)))
        return terms

    def _table(self, seat: int, seats: Sequence[int], count: int) -> Floats:
        scope = self.scope(seat)
        shape = [len(self.left[other]) for other in seats]
        first_outcome = np.array([self.left[other][0] for other in scope])
        paid = np.empty(math.prod(shape))
        at_once = max(PIECE // max(len(scope), len(self.game.labels)), 1)
        for start in range(0, len(paid), at_once):
            cells = np.arange(start, min(start + at_once, len(paid)))
            # A row an outcome, with the seat's own action first and then its neighbours'.
            outcomes = np.tile(first_outcome, (len(cells), 1))
            for other, places in zip(seats, np.unravel_index(cells, shape), strict=True):
                outcomes[:, scope.index(other)] = self.left[other][places]
            starts = (len(scope) - 1) * np.arange(len(cells) + 1)
            scenes = Scenes(np.full(len(cells), seat), starts, outcomes[:, 1:].ravel())
            paid[cells] = self.game.paid_against(scenes)[cells - start, outcomes[:, 0]]
        return count * paid.reshape(shape)

    def _limits(self, scenes: Scenes, sets: Mask, own: Mask, sign: int) -> Floats:
        """For each scene, the extreme payoff of the actions in that row of `own`."""
        least, most = self.game.extremes(scenes, sets)
        if sign > 0:
            return np.asarray(np.where(own, least, np.inf).min(axis=1))
        return np.asarray(np.where(own, most, -np.inf).max(axis=1))

    def _as_masks(self, sets: Scene) -> Mask:
        masks = np.zeros((len(sets), len(self.game.labels)), dtype=bool)
        masks[np.repeat(np.arange(len(sets)), list(map(len, sets))), np.concatenate(sets)] = True
        return masks


def _among(choosers: Collection[int], seats: Sequence[int]) -> tuple[int, ...]:
    return tuple(sorted(seat for seat in seats if seat in choosers))
