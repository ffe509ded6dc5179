"""Student's 95% intervals for scores and payoffs."""

from collections.abc import Sequence

from rbr_agents.array_types import Floats
from rbr_agents.statistics.means import combined, interval
from rbr_agents.statistics.pools import Error

Ends = tuple[float, float]


def error_of_mean(values: Floats) -> Error:
    """The error of the mean of two or more independent values."""
    return Error(float(values.var(ddof=1)) / len(values), len(values) - 1)


def ends_of(mean: float, errors: Sequence[Error], divisor: int = 1) -> Ends:
    """The interval of a mean that is a sum of independent parts, divided by `divisor`."""
    error_of_sum, freedom = combined(errors)
    return interval(mean, error_of_sum / divisor, freedom).ci95 or (mean, mean)


def score_ends(score: float, errors: Sequence[Error], divisor: int = 1) -> Ends:
    """`ends_of`, cut off at 1, which only a subject that sees hidden moves exceeds."""
    low, high = ends_of(score, errors, divisor)
    if score > 1:
        return low, high
    return low, min(high, 1.0)
