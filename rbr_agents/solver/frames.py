"""A solution as a data frame."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.games.action_labels import label_values

if TYPE_CHECKING:
    import pandas as pd

# Up to here a float holds every whole number.
_LARGEST_WHOLE = 2**53


class Eliminations(NamedTuple):
    """Some agents in a row who have the same labels.

    `rounds` has a row for each, with the round that rules each action out, or 0.
    """

    labels: tuple[str, ...]
    rounds: Indices


def agent_frame(agents: Sequence[str], blocks: Iterable[Eliminations]) -> "pd.DataFrame":
    """`Solution.to_frame`."""
    import pandas as pd  # Slow to import.

    values_of = cache(label_values)
    parts: dict[str, list[Any]] = {"left": [], "least": [], "most": [], "round": []}
    for labels, rounds in blocks:
        kept = rounds == 0
        values = values_of(labels)
        if values is None:
            values = np.full(len(labels), np.nan)
        parts["left"].append(kept.sum(axis=1))
        parts["least"].append(np.where(kept, values, np.inf).min(axis=1))
        parts["most"].append(np.where(kept, values, -np.inf).max(axis=1))
        parts["round"].append(rounds.max(axis=1).astype(np.intp))
    columns = {name: np.concatenate(arrays) for name, arrays in parts.items()}
    ends = np.append(columns["least"], columns["most"])
    if np.isnan(ends).all():
        del columns["least"], columns["most"]
    elif (ends == np.rint(ends)).all() and np.abs(ends).max() <= _LARGEST_WHOLE:
        columns |= {name: columns[name].astype(np.int64) for name in ("least", "most")}
    return pd.DataFrame({"agent": list(agents)} | columns)
