"""The text of a value that a workbook or a data frame holds."""

from fractions import Fraction
from numbers import Integral, Real

import numpy as np

from rbr_agents.formats.sheets.grid import Typed


def text_of(value: object) -> str:
    """A number becomes `Typed`, a sequence is put in brackets, and None is empty."""
    if isinstance(value, str):
        return str(value).strip()
    if isinstance(value, float):
        return Typed(str(value).removesuffix(".0"))
    if value is None:
        return ""
    if isinstance(value, tuple | list | np.ndarray):
        return f"({', '.join(map(text_of, value))})"
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value).strip()
    if isinstance(value, Integral | Fraction):
        return Typed(value)
    return Typed(str(value).removesuffix(".0"))
