"""One preference, or one table of numbers, as a game file holds it."""

from fractions import Fraction
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, listed
from rbr_agents.formats.interval_tables import interval_entry, read_interval
from rbr_agents.formats.json_toml import checked
from rbr_agents.games.interval import Interval
from rbr_agents.games.orders import PartialOrder
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Lexicographic, Pareto, Preference, TablePreference, Utility

KINDS: dict[str, type[TablePreference]] = {
    "utility": Utility,
    "pareto": Pareto,
    "lexicographic": Lexicographic,
}
# The keys of a preference that hold a table.
TABLE_KEYS = *KINDS, "interval", "mean"


class PreferenceEntry(msgspec.Struct):
    utility: Any = None
    pareto: Any = None
    lexicographic: Any = None
    interval: Any = None
    mean: Any = None
    better: list[Any] | None = None
    equal: list[Any] | None = None
    tolerance: float | list[float] | None = None
    over: list[str] | None = None
    denominator: int = 1
    of: str | None = None
    values: list[int] | None = None
    like: str | None = None


def kind_of(preference: Preference) -> str | None:
    """The key of a preference that is a table of numbers, or None for another."""
    return next((key for key, kind in KINDS.items() if type(preference) is kind), None)


def cells(payoffs: Payoffs) -> NDArray[Any]:
    """Floats as they are, and exact numbers as integers or as text such as `9/2`."""

    def cell(value: int | Fraction) -> int | str:
        number = Fraction(value, payoffs.denominator)
        if number.denominator == 1 and abs(number) < 2**63:
            return int(number)
        return str(number)

    if payoffs.values.dtype != object and payoffs.denominator == 1:
        return payoffs.values
    return np.asarray(np.frompyfunc(cell, 1, 1)(payoffs.values))


def read_entry(data: object, labels: list[tuple[str, ...]]) -> Preference:
    """The preference in an entry, over the outcomes of these actions."""
    entry = checked(data, PreferenceEntry)
    kinds = [kind for kind in (*KINDS, "interval") if getattr(entry, kind) is not None]
    has_pairs = entry.better is not None or entry.equal is not None
    if len(kinds) + has_pairs != 1:
        raise RBRError(f"give exactly one of {listed(KINDS)}, interval, or better and equal")
    if entry.interval is not None:
        if entry.tolerance is not None or entry.denominator != 1:
            raise RBRError("intervals take neither a tolerance nor a denominator; remove it")
        return read_interval(entry.interval, entry.mean)
    if entry.mean is not None:
        raise RBRError("a mean goes with an interval; remove it")
    if has_pairs:
        if entry.tolerance is not None:
            raise RBRError("pairs have no numbers, so remove the tolerance")
        return PartialOrder(labels, entry.better or (), entry.equal or ())
    preference = KINDS[kinds[0]](getattr(entry, kinds[0]))
    denominator = whole_number(entry.denominator, "denominator", least=1)
    parts = [part.divided(denominator) for part in preference.objectives]
    if entry.tolerance is None:
        return preference.from_payoffs(parts)
    tolerances = entry.tolerance if isinstance(entry.tolerance, list) else [entry.tolerance]
    if len(tolerances) not in (1, len(parts)):
        raise RBRError(f"give one tolerance, or one for each of the {len(parts)} objectives")
    return preference.from_payoffs(
        [
            Payoffs(_nearest_floats(part)).with_tolerance(tolerances[index % len(tolerances)])
            for index, part in enumerate(parts)
        ]
    )


def _nearest_floats(payoffs: Payoffs) -> NDArray[np.float64]:
    if not payoffs.is_exact:
        return payoffs.values
    # Dividing as Python integers rounds once, so a saved float comes back bit for bit.
    return Payoffs(payoffs.values.astype(object), payoffs.denominator).floats


def entry_of(preference: Preference, arrays: bool) -> dict[str, Any]:
    """A preference as the file holds it. With `arrays`, tables stay NumPy's."""
    if isinstance(preference, PartialOrder):
        return {
            key: [[list(preference.outcome(cell)) for cell in pair] for pair in pairs.tolist()]
            for key, pairs in (("better", preference.better), ("equal", preference.equal))
        }
    if isinstance(preference, Interval):
        return interval_entry(preference, arrays)
    key = kind_of(preference)
    if key is None:
        raise RBRError(f"a {type(preference).__name__} preference has no form in a game file")
    parts = preference.objectives
    tolerances = [part.tolerance for part in parts]
    over_denominator = arrays and all(part.values.dtype != object for part in parts)
    if over_denominator:
        tables = [part.values for part in parts]
    else:
        tables = [cells(part) for part in parts]
    table = tables[0] if key == "utility" else np.stack(tables, axis=-1)
    entry = {key: table if arrays else table.tolist()}
    if over_denominator:
        entry["denominator"] = parts[0].denominator
    if not parts[0].is_exact:
        entry["tolerance"] = tolerances[0] if key == "utility" else tolerances
    return entry
