"""A game file's entry for a preference over one's own action and a summary of all the others'.

Its table has a row for each own action, and a column for each value of the summary `of` that can
arise. `values` has the number that each action stands for.
"""

from typing import Any

from rbr_agents.errors import RBRError, refuse_unknown
from rbr_agents.formats.preference_entries import PreferenceEntry
from rbr_agents.games.compact import Aggregative
from rbr_agents.games.preferences import Preference, Utility
from rbr_agents.games.summaries import GroupPreference, summary_of

_SUMMARIES = "sum", "min", "min with ties"


def group_keys(preference: Preference) -> dict[str, Any]:
    """The keys that stand beside its table. There are none unless it treats all others alike."""
    if isinstance(preference, GroupPreference):
        return {"of": preference.summary.of, "values": list(preference.summary.values)}
    if isinstance(preference, Aggregative) and preference.anonymous:
        return {"of": "sum", "values": list(preference.own_values)}
    return {}


def group_preference(entry: PreferenceEntry, table: Preference, players: int) -> Preference:
    """The preference in an entry that has the key `of`, given the table in it."""
    refuse_unknown("summary", [entry.of], _SUMMARIES)
    if not entry.values or entry.over is not None or not isinstance(table, Utility):
        raise RBRError("of goes with values and a utility, and with nothing else")
    if entry.of == "sum":
        blank = Aggregative([entry.values] * players, lambda own, total: 0)
        _check_shape(table, blank.core.shape)
        return blank.with_core(table)
    if len(set(entry.values)) < len(entry.values) or max(map(abs, entry.values)) >= 2**62:
        raise RBRError("the values must differ from each other, and stay below 2**62")
    summary = summary_of(str(entry.of), entry.values)
    _check_shape(table, (len(entry.values), int(summary.width(players - 1))))
    return GroupPreference(players, summary, table.objectives[0])


def _check_shape(table: Preference, expected: tuple[int, ...]) -> None:
    if table.shape != expected:
        rows, columns = expected
        found = " x ".join(map(str, table.shape))
        raise RBRError(f"the utility must have {rows:,} rows of {columns:,} numbers, not {found}")
