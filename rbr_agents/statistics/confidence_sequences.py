"""Intervals for the mean of bounded returns, which hold at every number of episodes at once.

Take returns X from 0 to 1, and a candidate m for their mean. A gambler who puts the share s of his
wealth on each episode multiplies it by 1 + s (X - m) / m. If m is the true mean the bet is fair, so
by Ville's inequality the chance that he ever multiplies his wealth by 1 / risk is at most risk.
Every m at which he has done so is ruled out. Nothing is assumed about the shape of the returns.
Several gamblers with different stakes share the risk, since the best stake depends on the spread.

The wealth need not be followed episode by episode. The logarithm has a positive third derivative,
so among all returns with the same mean and mean square, the poorest gambler is the one whose
returns are all 0 or b, where b = mean square / mean. His wealth is a formula in the count and those
two means, which can be solved for m. For wins and losses he is the real gambler.
"""

import math

import numpy as np

from rbr_agents.array_types import Floats, Indices

# From nearly everything, for returns that hardly vary, to what suits a billion episodes.
_ODDS = 32 / 1.6 ** np.arange(30)
_STAKES = _ODDS / (1 + _ODDS)


def mean_intervals(
    counts: Indices, means: Floats, variances: Floats, bounds: tuple[float, float], risk: float
) -> tuple[Floats, Floats]:
    """The two ends for each of some means. Each interval ever misses with a chance of `risk`.

    Args:
        counts: How many returns each mean is of. With none, the interval is the bounds.
        means: Their means.
        variances: Their mean squared distances from those means.
        bounds: The least and the greatest return that can occur.
        risk: For one interval, over all its counts.

    Examples:
        >>> ends = mean_intervals(np.array(1000), np.array(0.5), np.array(0.25), (0, 1), 0.05)
        >>> np.round(ends, 2).tolist()
        [0.44, 0.56]
    """
    least, greatest = bounds
    width = greatest - least
    spreads = variances / width / width
    low = least + width * _lower_ends(counts, (means - least) / width, spreads, risk / 2)
    high = greatest - width * _lower_ends(counts, (greatest - means) / width, spreads, risk / 2)
    return low, high


def _lower_ends(counts: Indices, means: Floats, variances: Floats, risk: float) -> Floats:
    """The greatest mean that some gambler rules out, for returns from 0 to 1."""
    needed = math.log(len(_STAKES) / risk)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        prize = (means + variances / means)[..., None]
        win_rate = means[..., None] / prize
        # The logarithm of what each win must multiply the wealth by, to make up for the losses.
        gain = (needed / counts[..., None] - (1 - win_rate) * np.log1p(-_STAKES)) / win_rate
        ruled_out = _STAKES * prize / (np.expm1(gain) + _STAKES)
    return np.where((counts > 0) & (means > 0), ruled_out.max(axis=-1), 0)
