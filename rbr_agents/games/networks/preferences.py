"""One agent's part of a game on a network, as a `Preference` like any other.

Solving goes through the kernels. These serve whatever asks about one seat, as explanations do.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Mask
from rbr_agents.errors import RBRError
from rbr_agents.games.dominance import Actions, Mixtures, Scene
from rbr_agents.games.limits import check_size
from rbr_agents.games.networks.interactions import Interaction, Summarised
from rbr_agents.games.networks.neighbours import Neighbours
from rbr_agents.games.networks.scales import Scaled
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference, Utility
from rbr_agents.games.summaries import SummaryPreference, counted_plays


class NeighbourhoodPreference(Preference):
    """It holds the whole game's arrays, and makes its own small table when that is needed."""

    def __init__(
        self,
        shape: tuple[int, ...],
        neighbours: Neighbours,
        interaction: Interaction,
        numbers: Scaled,
        seat: int,
    ) -> None:
        self._shape = shape
        self._neighbours = neighbours
        self._interaction = interaction
        self._numbers = numbers
        self._seat = seat

    @property
    def shape(self) -> tuple[int, ...]:
        return self._shape

    def neighbours(self, seat: int) -> Sequence[int]:
        return list(self._neighbours.of(self._seat).tolist())

    def _utility(self, values: NDArray[Any]) -> Utility:
        """The utility of some numbers on the agent's scale."""
        denominator = self._numbers.denominators[self._seat]
        if values.dtype.kind != "f":
            return Utility.from_payoffs([Payoffs.of(values, int(denominator))])
        tolerance = float(self._numbers.tolerances[self._seat] / denominator)
        return Utility.from_payoffs([Payoffs.of(values / denominator).with_tolerance(tolerance)])

    @property
    def _bonus(self) -> NDArray[Any]:
        return np.asarray(self._numbers.bonus[self._seat])

    def __repr__(self) -> str:
        count = self._neighbours.degrees[self._seat]
        return f"<Preference over one's own action and those of {count:,} neighbours>"


class SummarisedPreference(NeighbourhoodPreference, SummaryPreference):
    """Its core has a column for each value of the summary of its neighbours' actions."""

    _interaction: Summarised

    @cached_property
    def summary(self) -> Any:  # type: ignore[override]
        return self._interaction.summary

    @cached_property
    def layout(self) -> Any:  # type: ignore[override]
        return self.summary.of, self.summary.values, self.neighbours(self._seat)

    @cached_property
    def _core(self) -> Any:  # type: ignore[override]
        rows = self._numbers.table[self._interaction.rows_of(self._seat)]
        return self._utility(np.ascontiguousarray((rows + self._bonus).T))


class PairwisePreference(NeighbourhoodPreference):
    """Its core is what it is paid if all its neighbours play alike.

    That table has the same least and greatest payoff as the whole one. Since payoffs are sums, it
    also has the same mean against the mean of the neighbours' mixed strategies.
    """

    @cached_property
    def core(self) -> Preference:
        degree = int(self._neighbours.degrees[self._seat])
        return self._utility(np.ascontiguousarray((degree * self._numbers.table + self._bonus).T))

    @property
    def objectives(self) -> tuple[Payoffs, ...]:
        return self.core.objectives

    def dominated(self, seat: int, scene: Scene) -> Mask:
        return self._rivals(scene, np.arange(len(self._bonus)), weak=False) >= 0

    def dominators(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        return self._rivals(scene, np.arange(len(self._bonus)), weak=False)[actions]

    def weak_dominators(self, seat: int, scene: Scene) -> Actions:
        return self._rivals(scene, scene[seat], weak=True)

    def core_scene(self, seat: int, scene: Scene) -> tuple[int, Scene]:
        raise _no_table()

    def core_cells(self, seat: int, outcomes: Sequence[Actions]) -> tuple[Actions, ...]:
        raise _no_table()

    def core_mixtures(self, seat: int, mixtures: Mixtures) -> tuple[int, Mixtures]:
        plays = [mixtures[other] for other in self.neighbours(seat)] or [mixtures[seat]]
        return 0, [mixtures[seat], np.mean(plays, axis=0)]

    def written_out(
        self, seat: int, outcomes: Sequence[Actions], shape: tuple[int, ...]
    ) -> Preference:
        own = outcomes[seat]
        paid = self._bonus[own]
        for other in self.neighbours(seat):
            paid = paid + self._numbers.table[outcomes[other], own]
        return self._utility(np.array(np.broadcast_to(paid, shape)))

    def values_against(self, seat: int, scene: Scene) -> NDArray[Any]:
        """Only the combinations in which neighbours with the same set play alike."""
        values = self._bonus[:, None]
        for actions, count in self._sets(scene):
            check_size([len(values), values.shape[1] * len(actions)], agents=1)
            terms = count * self._numbers.table[actions].T
            values = (values[:, :, None] + terms[:, None, :]).reshape(len(values), -1)
        return self._utility(np.array(values)).objectives[0].values

    def _sets(self, scene: Scene) -> list[tuple[Actions, int]]:
        return counted_plays([scene[other] for other in self.neighbours(self._seat)])

    def _rivals(self, scene: Scene, actions: Actions, weak: bool) -> Actions:
        """For each of `actions`, one of them that dominates it, or -1.

        The least gain of one action over another is the sum of those against each neighbour.
        """
        bonus = self._bonus[actions]
        tolerance = self._numbers.tolerances[self._seat]
        met = [(self._numbers.table[kept][:, actions], n) for kept, n in self._sets(scene)]
        worst = sum((count * rows.min(axis=0) for rows, count in met), bonus)
        rivals = np.full(len(actions), -1)
        for place in np.argsort(worst, kind="stable")[::-1].tolist():
            least = most = mean = bonus[place] - bonus
            for rows, count in met:
                gains = count * (rows[:, place, None] - rows)
                least = least + gains.min(axis=0)
                most = most + gains.max(axis=0)
                if tolerance:
                    mean = mean + gains.mean(axis=0)
            beaten = least > tolerance
            if weak:
                beaten = (least >= -tolerance) & (most > tolerance) & ((mean > 0) | (not tolerance))
            rivals[beaten & (rivals < 0)] = actions[place]
        return rivals


def _no_table() -> RBRError:
    return RBRError(
        "this needs a table of payoffs, which a game on a network does not have; if the network is "
        "small, game.tabulated() makes one"
    )
