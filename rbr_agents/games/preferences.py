"""What an agent wants: the interface that the solver uses, and the kinds that come as tables."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Mask
from rbr_agents.errors import RBRError
from rbr_agents.games.arrays import read_objectives, read_payoffs
from rbr_agents.games.dominance import (
    Actions,
    Elimination,
    Mixtures,
    Prefers,
    Rows,
    Scene,
    dominating_rows,
    rows_against,
    rows_that_dominate,
)
from rbr_agents.games.dominance_kernel import sift
from rbr_agents.games.dominance_search import Search
from rbr_agents.games.dominance_watching import Watching
from rbr_agents.games.payoffs import Payoffs

# Watching takes a few passes over the table to begin, which only a long elimination repays.
SLOW_ROUNDS_BEFORE_WATCHING = 3

# Up to this many actions are explained one by one, without judging the rest.
FEW_ACTIONS = 8


class Preference(ABC):
    """One agent's preorder over the outcomes of a game. Subclass it for a new kind.

    A subclass needs `shape` and `dominated`. The rest is optional.
    """

    # Whether the cells of `core` stand for different numbers of outcomes.
    cells_are_uneven: ClassVar[bool] = False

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

    def weak_dominators(self, seat: int, scene: Scene) -> Actions:
        """For each of `scene[seat]`, another of them that weakly dominates it, or -1."""
        raise RBRError(
            f"for weak dominance, {type(self).__name__} needs the method weak_dominators"
        )

    def weakly_dominated(self, seat: int, scene: Scene) -> Mask:
        """For each of `scene[seat]`, whether another of them weakly dominates it."""
        return self.weak_dominators(seat, scene) >= 0

    def weak_dominators_of(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        """The entries of `weak_dominators` for some of `scene[seat]`."""
        return self.weak_dominators(seat, scene)[scene[seat].searchsorted(actions)]

    def elimination(
        self, seat: int, scene: Scene, weak: bool, slow_rounds: int
    ) -> Elimination | None:
        """A way to go on from `scene` round by round, if that is cheaper than judging each anew.

        `slow_rounds` says how many rounds in a row have each dropped few of the seat's actions.
        """
        return None

    @property
    def cumulative(self) -> bool:
        """Whether `dominated` depends on `scene[seat]`, which is otherwise a mere hint."""
        return False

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

    def written_out(
        self, seat: int, outcomes: Sequence[Actions], shape: tuple[int, ...]
    ) -> "Preference":
        """The table of `shape` over these outcomes. `core` must be a table of numbers."""
        assert isinstance(self.core, TablePreference)
        return self.core.at(self.core_cells(seat, outcomes), shape)

    def values_against(self, seat: int, scene: Scene) -> NDArray[Any]:
        """The first objective's `values`, with a row an action and a column for what may happen.

        Columns that are means of others may be left out.
        """
        return rows_against(self.objectives[0].values, *self.core_scene(seat, scene))


class RowPreference(Preference):
    """A preference that can lay a scene out as a row an action, and compare two rows."""

    @abstractmethod
    def rows(self, seat: int, scene: Scene) -> tuple[Prefers, Rows]:
        """The comparison, and the rows that it compares."""

    @abstractmethod
    def weak_order(self, seat: int) -> tuple[Prefers, Prefers]:
        """Where one row is at least as good as another, and whether it is then better overall."""

    @property
    def transitive(self) -> bool:
        """Whether what dominates an action also dominates all that the action does."""
        return True

    @property
    def weakly_transitive(self) -> bool:
        """The same for weak dominance, which ties within a tolerance can break."""
        return self.transitive and not any(part.tolerance for part in self.objectives)

    def weak_dominators(self, seat: int, scene: Scene) -> Actions:
        actions = scene[seat]
        at_least, overall = self.weak_order(seat)
        rows = [row[actions] for row in self.rows(seat, scene)[1]]
        with np.errstate(over="ignore", invalid="ignore"):
            found = dominating_rows(
                at_least, rows, transitive=self.weakly_transitive, overall=overall
            )
        return np.where(found < 0, -1, actions[found])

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
        parts = read_objectives(table)
        if not parts[0].values.ndim:
            raise RBRError(
                f"a {type(self).__name__} table needs one axis an agent and a last axis of "
                "objectives"
            )
        self._hold(parts, tolerance)

    @classmethod
    def from_payoffs(cls, objectives: Sequence[Payoffs]) -> Self:
        """A preference from payoffs that are checked already."""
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

    def with_shortcut(self, seat: int, compact: Preference) -> Self:
        """This table, which is `compact` written out for `seat`, with dominance left to that."""
        twin = self.from_payoffs(self._objectives)
        twin._shortcuts[seat] = compact
        return twin

    @cached_property
    def _shortcuts(self) -> dict[int, Preference]:
        return {}

    def dominated(self, seat: int, scene: Scene) -> Mask:
        if seat in self._shortcuts:
            return self._shortcuts[seat].dominated(seat, scene)
        if self._search and self._search.pays(seat):
            return self._search.dominated(seat, scene, False, self.transitive)
        return sift.doing_without(super().dominated, seat, scene)

    def weakly_dominated(self, seat: int, scene: Scene) -> Mask:
        if seat in self._shortcuts:
            return self._shortcuts[seat].weakly_dominated(seat, scene)
        if self._search and self._search.pays(seat):
            return self._search.dominated(seat, scene, True, self.weakly_transitive)[scene[seat]]
        return sift.doing_without(super().weakly_dominated, seat, scene)

    def dominators(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        if len(actions) > FEW_ACTIONS:
            return super().dominators(seat, scene, actions)
        with np.errstate(over="ignore", invalid="ignore"):
            return rows_that_dominate(*self.rows(seat, scene), actions)

    def weak_dominators_of(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        if len(actions) > FEW_ACTIONS:
            return super().weak_dominators_of(seat, scene, actions)
        kept = scene[seat]
        at_least, overall = self.weak_order(seat)
        rows = [row[kept] for row in self.rows(seat, scene)[1]]
        with np.errstate(over="ignore", invalid="ignore"):
            found = rows_that_dominate(at_least, rows, kept.searchsorted(actions), overall)
        return np.where(found < 0, -1, kept[found])

    def elimination(
        self, seat: int, scene: Scene, weak: bool, slow_rounds: int
    ) -> Elimination | None:
        if slow_rounds < SLOW_ROUNDS_BEFORE_WATCHING or seat in self._shortcuts:
            return None
        if self._search and self._search.pays(seat):
            return Watching(self._search, seat, scene, weak, self.transitive)
        return None

    def weak_order(self, seat: int) -> tuple[Prefers, Prefers]:
        """Earlier objectives decide. In the last, a gain must outweigh all forgiven losses.

        Otherwise ties within the tolerance could form a cycle.
        """
        tolerances = [part.tolerance for part in self._objectives]

        def tied(first: Rows, second: Rows, count: int) -> Any:
            """Where the first `count` objectives all tie."""
            ties = map(_ties, first, second, tolerances[:count])
            return reduce(operator.and_, ties, np.True_)

        def at_least(first: Rows, second: Rows) -> Mask:
            return np.asarray(self.prefers(first, second) | tied(first, second, len(tolerances)))

        def overall(first: Rows, second: Rows) -> Mask:
            better = self.prefers(first, second)
            if not tolerances[-1]:
                return np.asarray(better.any(axis=-1))
            early = ~tied(first, second, len(tolerances) - 1)
            change = np.where(early, np.inf, (first[-1] - second[-1]) / tolerances[-1])
            forgiven = -np.minimum(change, 0).sum(axis=-1)
            outweighs = (forgiven == 0) | (change.max(axis=-1) > 1 + forgiven)
            return np.asarray(better.any(axis=-1) & outweighs)

        return at_least, overall

    @cached_property
    def _search(self) -> Search | None:
        """The compiled search knows our own kinds, but not the chains of lexicographic ties."""
        if type(self) not in (Utility, Pareto, Lexicographic):
            return None
        if type(self) is Lexicographic and any(part.tolerance for part in self._objectives[:-1]):
            return None
        return Search(self._objectives, pareto=type(self) is Pareto)


class Utility(TablePreference):
    """More is better.

    Args:
        table: The payoffs, with one axis an agent.
        tolerance: The largest difference between binary floats that still counts as a tie. The
            default is 1e-12 of the largest payoff.

    Raises:
        RBRError: If the table is ragged, or holds what is no finite number.
    """

    def __init__(self, table: object, *, tolerance: float | None = None) -> None:
        self._hold([read_payoffs(table)], tolerance)

    def prefers(self, first: Rows, second: Rows) -> Mask:
        tolerance = self._objectives[0].tolerance
        if tolerance:
            return np.asarray(first[0] > second[0] + tolerance)
        return first[0] > second[0]


class Pareto(TablePreference):
    """Better in some objective and worse in none.

    A loss within the tolerance is forgiven, but the gain must then exceed the tolerance plus all
    the forgiven losses. The objectives' sum, in units of tolerance, thus rises with every strict
    preference, and no cycle can form.

    Args:
        table: One axis an agent, and a last axis of objectives.
        tolerance: The largest difference between binary floats that still counts as a tie. The
            default is 1e-12 of the largest payoff.

    Raises:
        RBRError: If the table is ragged, or holds what is no finite number.
    """

    def prefers(self, first: Rows, second: Rows) -> Mask:
        no_loss, exact_gain, gain, forgiven = self._changes(first, second)
        return np.asarray(no_loss & (exact_gain | (gain > 1 + forgiven)))

    def weak_order(self, seat: int) -> tuple[Prefers, Prefers]:
        """The same rule, with each objective in each column as an objective of its own."""

        def overall(first: Rows, second: Rows) -> Mask:
            _, exact_gain, gain, forgiven = np.broadcast_arrays(*self._changes(first, second))
            return np.asarray(exact_gain.any(-1) | (gain.max(-1) > 1 + forgiven.sum(-1)))

        return lambda first, second: self._changes(first, second)[0], overall

    def _changes(self, first: Rows, second: Rows) -> tuple[Any, Any, Any, Any]:
        """How `first` differs from `second`, cell by cell.

        That is whether no objective loses, whether an exact one gains, the largest gain in the
        others, and the sum of their losses. The last two are in units of tolerance.
        """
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
        return no_loss, exact_gain, gain, forgiven


class Lexicographic(TablePreference):
    """The first objective decides, and each later one breaks ties.

    Ties within a tolerance could form a cycle: small losses in the first objective, each bought
    with a gain in the second, add up to a large one. So before the last objective a gain counts
    only if no chain of ties links the two numbers. Outcomes that are linked, but not tied, are
    incomparable.

    Args:
        table: One axis an agent, and a last axis of objectives.
        tolerance: The largest difference between binary floats that still counts as a tie. The
            default is 1e-12 of the largest payoff.

    Raises:
        RBRError: If the table is ragged, or holds what is no finite number.
    """

    def prefers(self, first: Rows, second: Rows) -> Mask:
        better: Any = False
        tied: Any = True
        for index, part in enumerate(self._objectives):
            ours = first[index]
            theirs = second[index]
            gain = ours > theirs + part.tolerance if part.tolerance else ours > theirs
            if part.tolerance and index < len(self._objectives) - 1:
                starts = self._chain_starts[index]
                gain &= starts.searchsorted(ours, "right") > starts.searchsorted(theirs, "right")
            better = better | (tied & gain)
            tied = tied & _ties(ours, theirs, part.tolerance)
        return np.asarray(better)

    @cached_property
    def _chain_starts(self) -> list[NDArray[Any]]:
        """For each objective, the numbers that tie with no smaller one."""
        ordered = ((np.unique(part.keys), part.tolerance) for part in self._objectives[:-1])
        return [keys[1:][keys[1:] > keys[:-1] + tolerance] for keys, tolerance in ordered]


def _ties(ours: NDArray[Any], theirs: NDArray[Any], tolerance: float) -> Mask:
    if tolerance:
        return np.asarray((ours <= theirs + tolerance) & (theirs <= ours + tolerance))
    return np.asarray(ours == theirs)
