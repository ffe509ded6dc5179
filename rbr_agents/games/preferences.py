"""What an agent wants: the interface that the solver uses, and the kinds that come as tables."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rbr_agents.errors import RBRError
from rbr_agents.games.dominance import Mask, Rows, Scene, dominated_rows, rows_against
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.tables import read_table


class Preference(ABC):
    """One agent's preorder over the outcomes of a game. Subclass it for a new kind."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """How many actions each seat has."""

    @abstractmethod
    def dominated(self, seat: int, scene: Scene) -> Mask:
        """For each action of `seat`, whether one action is strictly better all through `scene`.

        `scene[other]` is a sorted array of the actions that seat `other` may play. Every action of
        `seat` counts as a rival, whatever `scene[seat]` holds.
        """

    @property
    def objectives(self) -> tuple[Payoffs, ...]:
        """The numbers behind the preference, if it has any."""
        return ()

    def with_tolerance(self, tolerance: float | None) -> Self:
        """This preference with another tolerance for its binary floats, if it has any."""
        return self


@dataclass(frozen=True, init=False, repr=False)
class TablePreference(Preference):
    """A preference that compares outcomes by one or more tables of numbers."""

    _objectives: tuple[Payoffs, ...]

    @classmethod
    def from_payoffs(cls, objectives: Sequence[Payoffs]) -> Self:
        preference = cls.__new__(cls)
        preference._hold(objectives)
        return preference

    def _hold(self, objectives: Sequence[Payoffs], tolerance: float | None = None) -> None:
        vars(self)["_objectives"] = tuple(part.with_tolerance(tolerance) for part in objectives)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._objectives[0].values.shape

    @property
    def objectives(self) -> tuple[Payoffs, ...]:
        return self._objectives

    def with_tolerance(self, tolerance: float | None) -> Self:
        return self.from_payoffs([part.with_tolerance(tolerance) for part in self._objectives])

    @abstractmethod
    def prefers(self, first: Rows, second: Rows) -> Mask:
        """Where `first` is strictly better than `second`, given each objective's `keys`."""

    def dominated(self, seat: int, scene: Scene) -> Mask:
        rows = [rows_against(part.keys, seat, scene) for part in self._objectives]
        # Losses forgiven in one objective can add up along a chain of gains in another.
        transitive = len(rows) == 1 or not any(part.tolerance for part in self._objectives)
        with np.errstate(over="ignore", invalid="ignore"):
            return dominated_rows(self.prefers, rows, transitive=transitive)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} over {' x '.join(map(str, self.shape))} outcomes>"


class Utility(TablePreference):
    """More is better. `table` has one axis an agent.

    `tolerance` is the largest difference between binary floats that still counts as a tie.
    """

    def __init__(self, table: object, *, tolerance: float | None = None) -> None:
        self._hold([Payoffs.of(*read_table(table))], tolerance)

    def prefers(self, first: Rows, second: Rows) -> Mask:
        tolerance = self._objectives[0].tolerance
        return first[0] > (second[0] + tolerance if tolerance else second[0])


class Pareto(TablePreference):
    """Better in some objective and worse in none. `table` has a last axis of objectives.

    A loss within the tolerance is forgiven, but the gain must then exceed the tolerance plus all
    the forgiven losses. The objectives' sum, in units of tolerance, thus rises with every strict
    preference, and no cycle can form.
    """

    def __init__(self, table: object, *, tolerance: float | None = None) -> None:
        values, denominator = read_table(table)
        if values.ndim < 2:
            raise RBRError("a Pareto table needs one axis an agent and a last axis of objectives")
        parts = np.moveaxis(values, -1, 0)
        self._hold([Payoffs.of(part.copy(), denominator) for part in parts], tolerance)

    def prefers(self, first: Rows, second: Rows) -> Mask:
        no_loss: Any = True
        exact_gain: Any = False
        gain: Any = 0.0
        forgiven: Any = 0.0
        for part, ours, theirs in zip(self._objectives, first, second, strict=True):
            if part.tolerance:
                change = (ours - theirs) / part.tolerance
                no_loss = no_loss & (change >= -1)
                gain = np.maximum(gain, change)
                forgiven = forgiven - np.minimum(change, 0)
            else:
                no_loss = no_loss & (ours >= theirs)
                exact_gain = exact_gain | (ours > theirs)
        return np.asarray(no_loss & (exact_gain | (gain > 1 + forgiven)))
