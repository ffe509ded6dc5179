"""Intervals in a game file. What JSON has no number for is the text `-inf`, `inf` or `nan`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, at
from rbr_agents.games.interval import Interval, float_table


def read_interval(ends: object, mean: object) -> Interval:
    """`ends` has a last axis with the two ends, or else is the two tables `low` and `high`."""
    with at("interval"):
        if isinstance(ends, Mapping):
            if ends.keys() != {"low", "high"}:
                raise RBRError("as a table of keys, it has low and high and no other")
            return Interval(ends["low"], ends["high"], mean)
        pairs = float_table(ends)
        if pairs.ndim < 2 or pairs.shape[-1] != 2:
            raise RBRError("give each outcome a pair [low, high]")
        return Interval(pairs[..., 0], pairs[..., 1], mean)


def interval_entry(preference: Interval, arrays: bool) -> dict[str, Any]:
    """The keys of a preference, with its tables as arrays or else as lists."""
    tables = {
        "interval": np.stack([preference.low, preference.high], axis=-1),
        "mean": preference.mean,
    }
    if arrays:
        return tables
    return {key: _listed(table) for key, table in tables.items()}


def _listed(table: Floats) -> Any:
    cells = table.astype(object)
    special = ~np.isfinite(table)
    cells[special] = table[special].astype(str).tolist()
    return cells.tolist()
