"""Labels for actions that are given as names or as numbers."""

from collections.abc import Iterable, Sequence
from numbers import Integral, Rational
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError
from rbr_agents.games.exact import exact_number
from rbr_agents.games.limits import MAX_ACTIONS

# What a game's constructors take for one seat's actions.
Labels = Iterable[str | float]


def action_labels(given: Iterable[object], kind: str = "action") -> tuple[str, ...]:
    """Distinct labels. A number is labelled as it is written.

    >>> action_labels(range(3)), action_labels(["fold", 0.1 + 0.2, 1.0])
    (('0', '1', '2'), ('fold', '0.3', '1'))
    """
    if isinstance(given, range) and given[MAX_ACTIONS:]:
        raise too_many(kind)
    names: Iterable[Any] = given
    if np.iterable(given) and not isinstance(given, str | bytes | set | frozenset):
        names = [label if type(label) is str else label_of(label) for label in given]
    return distinct_names(names, kind)


def action_index(answer: object, labels: Sequence[str]) -> int | None:
    """The action that a label or an index names, if it names one."""
    if isinstance(answer, str) and answer in labels:
        return labels.index(answer)
    if isinstance(answer, bool) or not isinstance(answer, Integral):
        return None
    return int(answer) if 0 <= int(answer) < len(labels) else None


def label_values(labels: Sequence[str]) -> Floats | None:
    """The numbers that labels stand for, or None unless all are finite numbers.

    >>> label_values(["2", "0.5", "-1/4"]).tolist(), label_values(["2", "nan"])
    ([2.0, 0.5, -0.25], None)
    """
    try:
        return np.array([float(exact_number(label)) for label in labels])
    except (RBRError, OverflowError):
        return None


def too_many(kind: str) -> RBRError:
    """The error for a sequence of actions or types that is beyond the limit."""
    return RBRError(f"there are too many; the limit is {MAX_ACTIONS:,} {kind}s a seat")


def label_of(label: Any) -> Any:
    """A number as text, and anything else as it is."""
    if isinstance(label, float | np.floating):
        # Twelve digits leave out the noise of sums such as those of `numpy.linspace`.
        return f"{float(str(label)):z.12g}"
    if isinstance(label, Rational) and not isinstance(label, bool):
        return str(label)
    return label
