"""Preferences for games too large to write down. Each rests on a small table, its core."""

import copy
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import seat_number, whole_number
from rbr_agents.array_types import Floats, Mask
from rbr_agents.errors import RBRError, blaming, shown
from rbr_agents.games.dominance import Actions, Mixtures, Scene
from rbr_agents.games.limits import check_size
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference, Utility
from rbr_agents.games.whole_arrays import call_exactly

MAX_SPAN = 10_000_000


class CompactPreference(Preference):
    """Answers every question by putting it to its core."""

    _shape: tuple[int, ...]
    _core: Preference
    # With the shape and the core, all that tells two of a kind apart.
    layout: object

    @property
    def shape(self) -> tuple[int, ...]:
        return self._shape

    @property
    def core(self) -> Preference:
        return self._core

    @property
    def objectives(self) -> tuple[Payoffs, ...]:
        return self._core.objectives

    def dominated(self, seat: int, scene: Scene) -> Mask:
        return self._core.dominated(*self.core_scene(seat, scene))

    def dominators(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        return self._core.dominators(*self.core_scene(seat, scene), actions)

    def weak_dominators(self, seat: int, scene: Scene) -> Actions:
        return self._core.weak_dominators(*self.core_scene(seat, scene))

    def weak_dominators_of(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        return self._core.weak_dominators_of(*self.core_scene(seat, scene), actions)

    def weakly_dominated(self, seat: int, scene: Scene) -> Mask:
        return self._core.weakly_dominated(*self.core_scene(seat, scene))

    def with_tolerance(self, tolerance: float | None) -> Self:
        return self.with_core(self._core.with_tolerance(tolerance))

    def with_core(self, core: Preference) -> Self:
        """This preference with another table of the same shape."""
        twin = copy.copy(self)
        twin._core = core
        return twin

    def check_seat(self, seat: int) -> None:
        """Refuse a seat that this preference was not made for."""

    def __eq__(self, other: Any) -> bool:
        if type(other) is not type(self):
            return False
        return bool(
            self.layout == other.layout
            and self._shape == other._shape
            and self._core == other._core
        )

    def __hash__(self) -> int:
        return hash(self._core)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} among {len(self._shape):,} seats, on {self._core!r}>"


class Network(CompactPreference):
    """Only the actions of `seats` matter, the agent's own among them.

    Args:
        shape: Every seat's number of actions.
        seats: The seats that matter, by position or, with `agents`, by name.
        preference: Of any kind, with one axis for each of `seats`, in that order.
        agents: The names of all the seats.

    Raises:
        RBRError: If the preference does not fit those seats.
    """

    def __init__(
        self,
        shape: Sequence[int],
        seats: Iterable[str | int],
        preference: Preference,
        *,
        agents: Sequence[str] | None = None,
    ) -> None:
        self._shape = tuple(shape)
        self.seats = tuple(_position(seat, agents) for seat in seats)
        self.layout = self.seats
        if len(set(self.seats)) < len(self.seats) or max(self.seats, default=0) >= len(shape):
            raise RBRError(f"seats must be distinct numbers below {len(shape)}, not {self.seats}")
        expected = tuple(self._shape[seat] for seat in self.seats)
        plain = isinstance(preference, Preference) and preference.core is preference
        if not plain or preference.shape != expected:
            raise RBRError(f"expected a preference of shape {expected}, got {shown(preference)}")
        self._core = preference

    def check_seat(self, seat: int) -> None:
        if seat not in self.seats:
            raise RBRError(f"its seats {self.seats} must include the agent's own, {seat}")

    def neighbours(self, seat: int) -> Sequence[int]:
        return [other for other in self.seats if other != seat]

    def situation(self, seat: int) -> Hashable:
        return id(self._core), self.seats.index(seat)

    def core_scene(self, seat: int, scene: Scene) -> tuple[int, Scene]:
        return self.seats.index(seat), [scene[other] for other in self.seats]

    def core_mixtures(self, seat: int, mixtures: Mixtures) -> tuple[int, Mixtures]:
        return self.seats.index(seat), [mixtures[other] for other in self.seats]

    def core_cells(self, seat: int, outcomes: Sequence[Actions]) -> tuple[Actions, ...]:
        return tuple(outcomes[other] for other in self.seats)


class Aggregative(CompactPreference):
    """A utility that depends on one's own action and the sum of the others'.

    Args:
        values: For each seat, the whole number that each action stands for.
        payoff: Gets a column of own values and a row of all the totals of the others that can
            arise, and returns their table.
        seat: The seat that it is for. If all seats have the same values, one object can serve
            them all.
        denominator: Divides the table exactly.
        tolerance: The largest difference between binary floats that still counts as a tie. The
            default is 1e-12 of the largest payoff.
        agents: The names of all the seats, so that `seat` may be a name.

    Raises:
        RBRError: If the values are not whole, the sums span too much, or `payoff` fails.
    """

    cells_are_uneven = True

    def __init__(
        self,
        values: Sequence[Iterable[int]],
        payoff: Callable[[Any, Any], Any],
        *,
        seat: str | int | None = None,
        denominator: int = 1,
        tolerance: float | None = None,
        agents: Sequence[str] | None = None,
    ) -> None:
        # Thousands of seats may share one list, which is then checked once.
        given = {id(listed): listed for listed in values}
        checked = {key: _whole_values(listed) for key, listed in given.items()}
        self._values = [checked[id(listed)] for listed in values]
        if not self._values or not all(self._values):
            raise RBRError("every seat needs at least one value")
        self._anonymous = len(set(checked.values())) == 1
        position = 0 if self._anonymous or seat is None else _position(seat, agents)
        if not self._anonymous and (seat is None or position >= len(values)):
            raise RBRError("the seats' values differ, so say which seat this preference is for")
        self._seat = position
        self.layout = self._values, self._seat
        self._shape = tuple(map(len, self._values))
        self._arrays = {listed: np.array(listed) for listed in checked.values()}
        if sum(max(map(abs, listed)) for listed in self._values) >= 2**62:
            raise RBRError("the values are too large; their sums must stay below 2**62")

        others = Counter(self._values) - Counter([self._values[self._seat]])
        self._totals = reachable_sums(frozenset(others.items()))
        shape = self._shape[self._seat], len(self._totals)
        check_size(shape, agents=1)
        own_values = np.array(self._values[self._seat])
        with blaming("the payoff function failed"):
            paid = call_exactly(payoff, own_values[:, None], self._totals[None, :])
            table = np.broadcast_to(paid, shape)
        payoffs = Utility(table).objectives[0].divided(whole_number(denominator, "denominator", 1))
        self._core = Utility.from_payoffs([payoffs.with_tolerance(tolerance)])

    @property
    def anonymous(self) -> bool:
        return self._anonymous

    @property
    def own_values(self) -> tuple[int, ...]:
        """The number that each of its own seat's actions stands for."""
        return self._values[self._seat]

    def check_seat(self, seat: int) -> None:
        if not self._anonymous and seat != self._seat:
            raise RBRError(f"it was made for seat {self._seat}, not {seat}")

    def core_scene(self, seat: int, scene: Scene) -> tuple[int, Scene]:
        sets: Counter[tuple[int, ...]] = Counter()
        for values, actions, count in self._alike(seat, scene):
            sets[tuple(values[actions].tolist())] += count
        totals = reachable_sums(frozenset(sets.items()))
        return 0, [scene[seat], self._totals.searchsorted(totals)]

    def core_mixtures(self, seat: int, mixtures: Mixtures) -> tuple[int, Mixtures]:
        places = self._totals - self._totals[0]
        step = max(int(np.gcd.reduce(places)), 1)
        terms = [
            ((values - values.min()) // step, chances, count)
            for values, chances, count in self._alike(seat, mixtures)
        ]
        totals = chances_of_sums(terms, int(places[-1]) // step)
        return 0, [mixtures[seat], totals[places // step]]

    def core_cells(self, seat: int, outcomes: Sequence[Actions]) -> tuple[Actions, ...]:
        return self.cells_given(self.total(outcomes), seat, outcomes[seat])

    def total(self, outcomes: Sequence[Actions]) -> Any:
        """The sum of all seats' values, the agent's own included."""
        return sum(self._array(seat)[actions] for seat, actions in enumerate(outcomes))

    def cells_given(self, total: Any, seat: int, own: Actions) -> tuple[Actions, ...]:
        """Where outcomes with this total of all values lie in the table of `core`."""
        others = total - self._array(seat)[own]
        gapless = self._totals[-1] - self._totals[0] == len(self._totals) - 1
        if gapless:
            return own, others - self._totals[0]
        return own, self._totals.searchsorted(others)

    def span(self, seat: int, actions: Actions) -> tuple[int, int] | None:
        """The least and the greatest value of some actions, if they have every value between."""
        values = np.unique(self._array(seat)[actions])
        low = int(values[0])
        high = int(values[-1])
        return (low, high) if high - low + 1 == len(values) else None

    def _array(self, seat: int) -> NDArray[np.int64]:
        return self._arrays[self._values[seat]]

    def _alike(self, seat: int, plays: Sequence[Any]) -> list[tuple[Any, Any, int]]:
        """The other seats' values and plays, with a count for those that share both objects."""
        groups: dict[tuple[int, int], list[Any]] = {}
        for other, (values, play) in enumerate(zip(self._values, plays, strict=True)):
            if other != seat:
                group = groups.setdefault((id(values), id(play)), [values, play, 0])
                group[2] += 1
        return [(self._arrays[values], play, count) for values, play, count in groups.values()]


def _position(seat: str | int, agents: Sequence[str] | None) -> int:
    """A preference is made before its game, so it knows the seats' names only if it is told."""
    if agents is not None:
        return seat_number(seat, agents)
    if isinstance(seat, str):
        raise RBRError(f"to name the seat {shown(seat)}, give all the seats' names as agents=")
    return whole_number(seat, "a seat", least=0)


def _whole_values(values: Iterable[int]) -> tuple[int, ...]:
    return tuple(whole_number(value, "a value") for value in values)


def chances_of_sums(terms: Iterable[tuple[Any, Floats, int]], most: int) -> Floats:
    """The chance of each sum from 0 to at least `most`, which no sum exceeds.

    A term has whole numbers from 0, their chances, and how often one of them is drawn. The sum's
    distribution is a convolution, which is a product of Fourier transforms.
    """
    if not most:
        return np.ones(1)
    size = 1 << most.bit_length()
    spectrum = np.ones(size // 2 + 1, dtype=complex)
    for numbers, chances, count in terms:
        spectrum *= np.fft.rfft(np.bincount(numbers, chances, size)) ** count
    return np.asarray(np.maximum(np.fft.irfft(spectrum, size), 0))


@lru_cache(maxsize=32)
def reachable_sums(sets: frozenset[tuple[tuple[int, ...], int]]) -> NDArray[np.int64]:
    """Every sum of one value a seat, given each set of values with its number of seats.

    >>> reachable_sums(frozenset([((0, 1, 5), 2)])).tolist()
    [0, 1, 2, 5, 6, 10]
    """
    least = sum(min(values) * count for values, count in sets)
    step = math.gcd(*(value - values[0] for values, _ in sets for value in values)) or 1
    span = (sum(max(values) * count for values, count in sets) - least) // step
    if span > MAX_SPAN:
        raise RBRError(f"the sums span {span:,} steps, and the limit is {MAX_SPAN:,}")
    reached = 1  # Bit k says whether the sum `least + k * step` can arise.
    for values, count in sets:
        low = min(values)
        shifts = {(value - low) // step for value in values}
        for done in range(count):
            width = reached.bit_length()
            if width >= max(shifts) and reached.bit_count() == width:
                # A run without gaps that is wider than any shift stays one.
                final_width = width + max(shifts) * (count - done)
                reached = (1 << final_width) - 1
                break
            before = reached
            reached = 0
            for shift in shifts:
                reached |= before << shift
    bits = np.frombuffer(reached.to_bytes(span // 8 + 1, "little"), dtype=np.uint8)
    return least + step * np.flatnonzero(np.unpackbits(bits, bitorder="little"))
