"""What an agent wants: the interface that the solver uses, and the kinds that come as tables."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import RBRError
from rbr_agents.games import dominance_kernel
from rbr_agents.games.arrays import read_table
from rbr_agents.games.dominance import (
    Actions,
    Mask,
    Mixtures,
    Prefers,
    Rows,
    Scene,
    dominating_rows,
    rows_against,
)
from rbr_agents.games.payoffs import Payoffs


class Preference(ABC):
    """One agent's preorder over the outcomes of a game. Subclass it for a new kind.

    A subclass needs `shape` and `dominated`. The rest is optional.
    """

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """How many actions each seat has."""

    @abstractmethod
    def dominated(self, seat: int, scene: Scene) -> Mask:
        """For each action of `seat`, whether one action is strictly better all through `scene`.

        `scene[other]` is a sorted array of the actions that seat `other` may play. `scene[seat]` is
        a hint that may be ignored: the actions outside it are already known to be dominated.
        """

    def dominators(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        """For each of `actions`, which are dominated in `scene`, an action that dominates it."""
        raise RBRError(f"to be explained, {type(self).__name__} needs the method dominators")

    @property
    def objectives(self) -> tuple[Payoffs, ...]:
        """The numbers behind the preference, if it has any, as tables over `core`'s outcomes."""
        return ()

    def with_tolerance(self, tolerance: float | None) -> Self:
        """This preference with another tolerance for its binary floats, if it has any."""
        return self

    def neighbours(self, seat: int) -> Sequence[int] | None:
        """The other seats whose actions matter, or None for all."""
        return None

    def situation(self, seat: int) -> Hashable:
        """Seats with `neighbours` and equal situations respond alike to their neighbours' sets."""
        return seat

    @property
    def anonymous(self) -> bool:
        """Whether it is the same in every seat, and blind to which other seat plays what."""
        return False

    @property
    def core(self) -> "Preference":
        """The preference over a smaller table that stands behind this one, or else itself."""
        return self

    def core_scene(self, seat: int, scene: Scene) -> tuple[int, Scene]:
        """A seat and a scene in the terms of `core`."""
        return seat, scene

    def core_mixtures(self, seat: int, mixtures: Mixtures) -> tuple[int, Mixtures]:
        """A seat and everyone's independent mixed strategies in the terms of `core`."""
        return seat, mixtures

    def core_cells(self, seat: int, outcomes: Sequence[Actions]) -> tuple[Actions, ...]:
        """Where outcomes, given as an array of actions a seat, lie in the tables of `core`."""
        return tuple(outcomes)


class RowPreference(Preference):
    """A preference that can lay a scene out as a row an action, and compare two rows."""

    @abstractmethod
    def rows(self, seat: int, scene: Scene) -> tuple[Prefers, Rows]:
        """The comparison, and the rows that it compares."""

    @property
    def transitive(self) -> bool:
        return True

    def dominated(self, seat: int, scene: Scene) -> Mask:
        with np.errstate(over="ignore", invalid="ignore"):
            return dominating_rows(*self.rows(seat, scene), transitive=self.transitive) >= 0

    def dominators(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        with np.errstate(over="ignore", invalid="ignore"):
            return dominating_rows(*self.rows(seat, scene), transitive=self.transitive)[actions]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} over {' x '.join(map(str, self.shape))} outcomes>"


@dataclass(frozen=True, init=False, repr=False)
class TablePreference(RowPreference):
    """A preference that compares outcomes by one or more tables of numbers."""

    _objectives: tuple[Payoffs, ...]

    def __init__(self, table: object, *, tolerance: float | None = None) -> None:
        values, denominator = read_table(table)
        if values.ndim < 2:
            raise RBRError(
                f"a {type(self).__name__} table needs one axis an agent and a last axis of "
                "objectives"
            )
        parts = np.moveaxis(values, -1, 0)
        self._hold([Payoffs.of(part.copy(), denominator) for part in parts], tolerance)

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

    def at(self, cells: Sequence[Actions], shape: tuple[int, ...]) -> Self:
        """The preference over the table of `shape` that these indices pick out, broadcast."""
        whole = tuple(np.broadcast_to(axis, shape) for axis in cells)
        return self.from_payoffs([part.at(whole) for part in self._objectives])

    @abstractmethod
    def prefers(self, first: Rows, second: Rows) -> Mask:
        """Where `first` is strictly better than `second`, given each objective's `keys`."""

    def rows(self, seat: int, scene: Scene) -> tuple[Prefers, Rows]:
        return self.prefers, [rows_against(part.keys, seat, scene) for part in self._objectives]

    @property
    def transitive(self) -> bool:
        # Losses forgiven in one objective can add up along a chain of gains in another.
        return len(self._objectives) == 1 or not any(part.tolerance for part in self._objectives)


class Utility(TablePreference):
    """More is better. `table` has one axis an agent.

    `tolerance` is the largest difference between binary floats that still counts as a tie.
    """

    def __init__(self, table: object, *, tolerance: float | None = None) -> None:
        self._hold([Payoffs.of(*read_table(table))], tolerance)

    def prefers(self, first: Rows, second: Rows) -> Mask:
        tolerance = self._objectives[0].tolerance
        return first[0] > (second[0] + tolerance if tolerance else second[0])

    def dominated(self, seat: int, scene: Scene) -> Mask:
        payoffs = self._objectives[0]
        if dominance_kernel.search.pays(payoffs.values.size):
            return dominance_kernel.dominated(payoffs.keys, payoffs.tolerance, seat, scene)
        return super().dominated(seat, scene)


class Pareto(TablePreference):
    """Better in some objective and worse in none. `table` has a last axis of objectives.

    A loss within the tolerance is forgiven, but the gain must then exceed the tolerance plus all
    the forgiven losses. The objectives' sum, in units of tolerance, thus rises with every strict
    preference, and no cycle can form.
    """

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


class Lexicographic(TablePreference):
    """The first objective decides, and each later one breaks ties. Objectives are the last axis.

    Ties within a tolerance could form a cycle: small losses in the first objective, each bought
    with a gain in the second, add up to a large one. So before the last objective a gain counts
    only if no chain of ties links the two numbers. Outcomes that are linked, but not tied, are
    incomparable.
    """

    def prefers(self, first: Rows, second: Rows) -> Mask:
        better: Any = False
        tied: Any = True
        for index, part in enumerate(self._objectives):
            ours, theirs = first[index], second[index]
            if not part.tolerance:
                better, tied = better | tied & (ours > theirs), tied & (ours == theirs)
                continue
            gain = ours > theirs + part.tolerance
            if index < len(self._objectives) - 1:
                starts = self._chain_starts[index]
                gain &= starts.searchsorted(ours, "right") > starts.searchsorted(theirs, "right")
            tie = (ours <= theirs + part.tolerance) & (theirs <= ours + part.tolerance)
            better, tied = better | tied & gain, tied & tie
        return np.asarray(better)

    @cached_property
    def _chain_starts(self) -> list[NDArray[Any]]:
        """For each objective, the numbers that tie with no smaller one."""
        ordered = ((np.unique(part.keys), part.tolerance) for part in self._objectives[:-1])
        return [keys[1:][keys[1:] > keys[:-1] + tolerance] for keys, tolerance in ordered]
