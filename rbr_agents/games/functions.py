"""Calling a user's payoff function at every outcome, and checking what it returns."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from itertools import islice, product
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.errors import RBRError, at, blaming, listed, shown, warn
from rbr_agents.games.action_labels import action_labels, label_of, too_many
from rbr_agents.games.arrays import read_table
from rbr_agents.games.exact import exact_number, not_finite
from rbr_agents.games.limits import MAX_ACTIONS, MAX_CALLS, check_size
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.labelled import as_dict
from rbr_agents.progress import ProgressLines

# A difference of this size is more likely meant than the noise of rounding.
PLAIN_DIFFERENCE = 1e-3


class Items(NamedTuple):
    """One seat's actions or types: what the function gets, and what output calls them."""

    values: tuple[Any, ...]
    labels: tuple[str, ...]


def read_items(given: Any, kind: str) -> Items:
    """One seat's sequence, or its dict of items by label. `kind` is `action` or `type`."""
    if isinstance(given, Mapping):
        return Items(tuple(given.values()), action_labels(given, kind))
    if isinstance(given, str | bytes | set | frozenset) or not np.iterable(given):
        raise RBRError(
            f"expected a list or a range, got {shown(given)}; give one for each seat, as in "
            "[range(6), range(6)]"
        )
    values = tuple(islice(given, MAX_ACTIONS + 1))
    if len(values) > MAX_ACTIONS:
        raise too_many(kind)
    labels = action_labels(map(_named, values), kind)
    # Python's integers cannot overflow, as NumPy's would without a word.
    values = tuple(int(item) if isinstance(item, np.integer) else item for item in values)
    return Items(values, labels)


def label_for(item: Any) -> str:
    """What output calls an action or a type that was given as this item."""
    return str(label_of(_named(item)))


class PayoffFunction:
    """A user's function, whose failures are reported with the arguments that it got."""

    def __init__(self, function: Callable[..., Any], agents: Sequence[str]) -> None:
        if not callable(function):
            raise RBRError(f"payoff must be a function, not {shown(function)}")
        self._function = function
        self._agents = agents

    def __call__(self, *arguments: Any) -> list[Any]:
        """A finite number a seat."""
        try:
            returned = self._function(*arguments)
        except (Exception, SystemExit):
            with blaming(f"{_call(arguments)} failed", users=True):
                raise
        try:
            return [_number(payoff) for payoff in self._by_seat(returned)]
        except RBRError as error:
            raise RBRError(f"{_call(arguments)} returned {shown(returned)}: {error}") from None

    def tables(self, actions: Sequence[Items], tolerance: float | None) -> list[Payoffs]:
        """Each seat's payoffs, with an axis a seat."""
        shape = [len(items.values) for items in actions]
        check_size(shape, most_outcomes=MAX_CALLS)
        tell = ProgressLines("outcomes", least=5)
        total = math.prod(shape)
        cells = []
        for done, outcome in enumerate(product(*(items.values for items in actions)), start=1):
            cells += self(*outcome)
            tell(done, total)  # One call may be a whole simulation.
        tables = []
        for seat, agent in enumerate(self._agents):
            with at(f"payoffs of {shown(agent)}"):
                values, denominator = read_table(cells[seat :: len(shape)])
            table = Payoffs.of(values.reshape(shape), denominator)
            if tolerance is None:
                _warn_of_wide_ties(table, agent)
            tables.append(table.with_tolerance(tolerance))
        return tables

    def _by_seat(self, returned: Any) -> Iterable[Any]:
        count = len(self._agents)
        returned = as_dict(returned, self._agents)
        if isinstance(returned, tuple | list):
            if len(returned) == count:
                return returned
        elif isinstance(returned, Mapping):
            if len(returned) == count and all(agent in returned for agent in self._agents):
                return [returned[agent] for agent in self._agents]
        elif isinstance(returned, Iterator):
            return self._by_seat(list(islice(returned, count + 1)))
        elif getattr(returned, "shape", None) == (count,):
            return list(np.asarray(returned))
        elif count == 1:
            return [returned]
        raise RBRError(f"expected a tuple with a payoff for each of {listed(self._agents)}")


def _warn_of_wide_ties(table: Payoffs, agent: str) -> None:
    """A huge penalty for a forbidden action widens the default tolerance of all other payoffs."""
    if table.tolerance < PLAIN_DIFFERENCE:
        return
    gaps = np.diff(np.unique(table.values))
    tied = gaps[(gaps >= PLAIN_DIFFERENCE) & (gaps <= table.tolerance)]
    if tied.size:
        warn(
            f"payoffs of {shown(agent)} that differ by {tied.max():.3g} count as tied, since they "
            f"are floats and another has the size {np.abs(table.values).max():.3g}; if that is a "
            "penalty make it smaller, or else give tolerance=1e-9"
        )


def _named(value: Any) -> Any:
    """A string or a number as it is, and anything else as the text that stands for it."""
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, set | frozenset):  # Their order changes from process to process.
        return "{" + ", ".join(sorted(map(label_for, value))) + "}"
    if isinstance(value, str | int | float | np.number) and not isinstance(value, bool):
        return value
    return str(getattr(value, "__name__", value))


def _call(arguments: Sequence[Any]) -> str:
    return f"payoff({listed(map(shown, arguments), 32)})"


def _number(payoff: Any) -> Any:
    """One payoff, after checking it. True counts as 1."""
    if type(payoff) is int:
        return payoff
    if isinstance(payoff, np.ndarray) and not payoff.ndim:
        payoff = payoff[()]
    if isinstance(payoff, float | np.floating):
        if not math.isfinite(payoff):
            raise not_finite(payoff)
        return payoff
    if isinstance(payoff, bool | np.bool_):
        return int(payoff)
    if getattr(payoff, "is_real", False) and not isinstance(payoff, Rational):
        with suppress(TypeError):  # SymPy's sqrt(2) has a value, but its symbols have none.
            return _number(float(payoff))
    return exact_number(payoff)
