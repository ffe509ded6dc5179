"""Preferences without numbers: listed pairs of outcomes, and a comparison function."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations, product
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Indices, Mask
from rbr_agents.errors import RBRError, at, blaming, shown, unknown
from rbr_agents.games.action_labels import Labels, action_labels
from rbr_agents.games.closure import Pairs, closure, components
from rbr_agents.games.dominance import Prefers, Rows, Scene, rows_against
from rbr_agents.games.limits import check_size
from rbr_agents.games.preferences import RowPreference

Outcome = tuple[str, ...]
ActionLists = Mapping[str, Labels] | Iterable[Labels]

MAX_COMPARISONS = 20_000_000
# Up to this many outcomes a comparison function is asked about every pair.
FULLY_CHECKED_OUTCOMES = 400


class LabelledPreference(RowPreference):
    """A preference that speaks of outcomes by their action labels."""

    def __init__(self, actions: ActionLists) -> None:
        if not isinstance(actions, Iterable):
            raise RBRError(f"expected each seat's action labels, got {shown(actions)}")
        lists = actions.values() if isinstance(actions, Mapping) else actions
        self.labels = tuple(action_labels(labels) for labels in lists)
        check_size(self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.labels))

    def outcome(self, cell: int) -> Outcome:
        """The labels of the outcome at this position of the flat table."""
        actions = np.unravel_index(cell, self.shape)
        return tuple(labels[action] for labels, action in zip(self.labels, actions, strict=True))

    def _name(self, cell: int) -> str:
        return f"({', '.join(self.outcome(cell))})"


class PartialOrder(LabelledPreference):
    """The transitive closure of listed pairs. What it does not relate is incomparable.

    An outcome is a list of labels, one a seat.

    Args:
        actions: Each seat's labels.
        better: Pairs of outcomes, with the better one first.
        equal: Pairs of outcomes that are equally good.

    Raises:
        RBRError: If an outcome is unknown, or the pairs form a cycle.
    """

    def __init__(
        self,
        actions: ActionLists,
        better: Iterable[Sequence[Sequence[str]]] = (),
        equal: Iterable[Sequence[Sequence[str]]] = (),
    ) -> None:
        super().__init__(actions)
        self.better = self._cells(better, "better")
        self.equal = self._cells(equal, "equal")
        cells, classes, self._beats = closure(self.better, self.equal, self._name)
        # Outcomes that no pair names share a last class, which is related to nothing.
        self.classes = np.full(self.shape, len(self._beats) - 1, dtype=np.int32)
        self.classes.flat[cells] = classes

    def rows(self, seat: int, scene: Scene) -> tuple[Prefers, Rows]:
        return self.prefers, [rows_against(self.classes, seat, scene)]

    def prefers(self, first: Rows, second: Rows) -> Mask:
        """Where the first outcomes are strictly better than the second."""
        # Each class has a row of bits, eight to a byte, for the classes that it beats.
        byte = self._beats[first[0], second[0] >> 3]
        return np.asarray((byte >> (second[0] & 7)) & 1, dtype=bool)

    def weak_order(self, seat: int) -> tuple[Prefers, Prefers]:
        def at_least(first: Rows, second: Rows) -> Mask:
            equal = (first[0] == second[0]) & (second[0] < len(self._beats) - 1)
            return np.asarray(equal | self.prefers(first, second))

        return at_least, _somewhere(self.prefers)

    def _cells(self, pairs: Iterable[Any], key: str) -> Pairs:
        """The user's pairs of outcomes, as positions in the flat table."""
        if isinstance(pairs, str | Mapping) or not isinstance(pairs, Iterable):
            raise RBRError(f"{key}: expected a list of pairs of outcomes, got {shown(pairs)}")
        numbers = [{label: n for n, label in enumerate(labels)} for labels in self.labels]
        cells = []
        for index, pair in enumerate(pairs):
            with at(f"{key}[{index}]"):
                if not isinstance(pair, list | tuple) or len(pair) != 2:
                    raise RBRError(f"expected a pair of outcomes, got {shown(pair)}")
                cells.append([_cell(outcome, numbers) for outcome in pair])
        return np.array(cells, dtype=np.intp).reshape(-1, 2)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PartialOrder) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[object, ...]:
        return self.labels, self.better.tobytes(), self.equal.tobytes()


class Comparison(LabelledPreference):
    """A preference from a function, which is asked once about each pair of outcomes.

    In a large game it is asked only about outcomes that differ in the agent's own action, since no
    others bear on dominance.

    Args:
        actions: Each seat's labels.
        compare: Takes two outcomes x and y, each a tuple of labels. It returns a positive
            number if x is better, a negative one if y is, 0 if they are equally good, and None
            if they are incomparable.

    Raises:
        RBRError: If the function fails, or its answers form a cycle.
    """

    def __init__(self, actions: ActionLists, compare: Callable[[Outcome, Outcome], Any]) -> None:
        super().__init__(actions)
        if not callable(compare):
            raise RBRError(f"compare must be a function of two outcomes, not {shown(compare)}")
        self.compare = compare
        # By seat, what `_ask` gives for the outcomes that differ in that seat's action.
        self._verdicts: dict[int, NDArray[np.int8]] = {}
        self._signs = None
        if (size := math.prod(self.shape)) <= FULLY_CHECKED_OUTCOMES:
            self._signs = self._ask(np.arange(size)[:, None])[:, :, 0]

    @property
    def transitive(self) -> bool:
        """False, since in a large game nothing checks that."""
        return False

    def rows(self, seat: int, scene: Scene) -> tuple[Prefers, Rows]:
        full = [np.arange(size) for size in self.shape]
        cells = rows_against(np.arange(math.prod(self.shape)).reshape(self.shape), seat, full)
        if seat not in self._verdicts:
            if self._signs is None:
                self._verdicts[seat] = self._ask(cells)
            else:
                self._verdicts[seat] = self._signs[cells[:, None], cells]
        # In place of payoffs, the rows hold each outcome's action and column, to look verdicts up.
        columns = np.arange(cells.shape[1]).reshape(*self.shape[:seat], 1, *self.shape[seat + 1 :])
        rows = np.broadcast_arrays(full[seat][:, None], rows_against(columns, seat, scene))
        return self._reaching(seat, 1), rows

    def weak_order(self, seat: int) -> tuple[Prefers, Prefers]:
        return self._reaching(seat, 0), _somewhere(self._reaching(seat, 1))

    def _reaching(self, seat: int, least: int) -> Prefers:
        """Where the verdict on two rows is at least 1 (better) or 0 (as good)."""
        return lambda first, second: self._verdicts[seat][first[0], second[0], second[1]] >= least

    def _ask(self, cells: Indices) -> NDArray[np.int8]:
        """`[t, s, c]` is 1 if `cells[t, c]` is better than `cells[s, c]`, 0 if equal, else -1."""
        count, columns = cells.shape
        if (questions := math.comb(count, 2) * columns) > MAX_COMPARISONS:
            raise RBRError(
                f"the comparison function would be called {questions:,} times, and the limit is "
                f"{MAX_COMPARISONS:,}; give the preference as a table"
            )
        outcomes = list(product(*self.labels))
        beats = np.zeros((count, count, columns), dtype=np.int8)
        first, second = np.triu_indices(count, 1)
        for column in range(columns):
            compared = cells[:, column]
            with blaming("the comparison function failed"):
                pairs = combinations([outcomes[cell] for cell in compared.tolist()], 2)
                signs = np.array([_sign(self.compare(*pair)) for pair in pairs])
            beats[first, second, column] = np.nan_to_num(signs, nan=-1)
            beats[second, first, column] = np.nan_to_num(-signs, nan=-1)
            equal = np.column_stack([first, second])[signs == 0]
            better = np.argwhere(beats[:, :, column] > 0)
            components(compared[better], compared[equal], self._name)  # This refuses a cycle.
        return beats


def _somewhere(prefers: Prefers) -> Prefers:
    """Whether one row is better than another in any column."""
    return lambda first, second: np.asarray(prefers(first, second).any(axis=-1))


def _cell(outcome: object, numbers: Sequence[Mapping[str, int]]) -> int:
    if not isinstance(outcome, list | tuple) or len(outcome) != len(numbers):
        raise RBRError(f"an outcome is a list of {len(numbers)} labels, not {shown(outcome)}")
    cell = 0
    for label, known in zip(outcome, numbers, strict=True):
        if not isinstance(label, str):
            raise RBRError(f"the label {shown(label)} is not a string; put it in quotes")
        if label not in known:
            raise unknown("action", label, known)
        cell = cell * len(known) + known[label]
    return cell


def _sign(answer: Any) -> float:
    """A comparison function's answer as 1, 0 or -1, or NaN for incomparable outcomes."""
    if answer is None:
        return math.nan
    if isinstance(answer, bool) or not isinstance(answer, Real) or answer != answer:
        raise RBRError(
            f"the comparison function returned {shown(answer)}; return 1 if the first outcome is "
            "better, -1 if the second is, 0 for a tie, or None if they are incomparable"
        )
    if answer == 0:
        return 0
    return -1 if answer < 0 else 1
