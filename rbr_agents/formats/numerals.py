"""Payoffs as text, for formats that have exact numbers only."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import warn
from rbr_agents.games.payoffs import Payoffs


def numerals(payoffs: Payoffs, *, small_fractions: bool = False) -> NDArray[Any]:
    """A text for each payoff, such that exact comparison finds the same ties.

    With `small_fractions`, a fraction that 32-bit integers cannot hold is rounded to a decimal.
    """
    distinct, places = np.unique(payoffs.values, return_inverse=True)
    if payoffs.is_exact:
        numbers = [Fraction(value, payoffs.denominator) for value in distinct.tolist()]
        texts = [exact_numeral(number, small_fractions) for number in numbers]
    else:
        texts = _floats(distinct, payoffs.tolerance)
    return np.array(texts, dtype=object)[places].reshape(payoffs.values.shape)


def exact_numeral(number: Fraction, small_fractions: bool = False) -> str:
    """A whole number, a decimal where one is exact, and otherwise a fraction."""
    top, bottom = number.as_integer_ratio()
    if bottom == 1:
        return str(top)
    # A spreadsheet would take 9/2 for a date, so what has a decimal form is given in it.
    for places in range(1, bottom.bit_length() + 1):
        if 10**places % bottom == 0:
            return format(Decimal(f"{top * 10**places // bottom}e-{places}"), "f")
    if small_fractions and max(abs(top), bottom) >= 2**31:
        warn("long fractions were rounded to 17 digits, since OpenSpiel would misread them")
        return format(Decimal(top) / bottom, ".17g")
    return f"{top}/{bottom}"


def _floats(ordered: NDArray[np.float64], tolerance: float) -> list[str]:
    """Floats that tie all take the shortest text among them, so that noise invents no dominance."""
    texts = [repr(value + 0.0).removesuffix(".0").replace("e+", "e") for value in ordered.tolist()]
    breaks = np.flatnonzero(ordered[1:] > ordered[:-1] + tolerance) + 1
    starts = np.append(0, breaks)
    ends = np.append(breaks, len(ordered))
    if (ordered[ends - 1] > ordered[starts] + tolerance).any():
        warn(
            "this format cannot hold the tolerance, so the saved game may have more dominated "
            "actions; .json, .toml and .npz keep it"
        )
    elif len(starts) < len(ordered):
        warn("payoffs that tie within the tolerance were written as one number")
        for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
            texts[start:end] = [min(texts[start:end], key=len)] * (end - start)
    return texts
