"""Reading one number without rounding it."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational

from rbr_agents.errors import RBRError, shown

MAX_DIGITS = 2000

_NUMBER = re.compile(r"[+-]?(?:\d+/\d+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE](?P<exponent>[+-]?\d+))?)")


def exact_number(value: object) -> int | Fraction:
    """An integer, a fraction, a `Decimal`, or text such as `9/2` or `1.5e-3`.

    >>> exact_number("0.1") * 3 == exact_number("3/10")
    True
    """
    if isinstance(value, str | Decimal):
        return _parsed(str(value).strip())
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    raise RBRError(f"{shown(value)} is not a number")


def not_finite(value: object) -> RBRError:
    """The error for a payoff that is NaN or infinite."""
    kind = "NaN" if "nan" in str(value).lower() else "infinite"
    return RBRError(f"it is {kind}; payoffs must be finite numbers")


def _parsed(text: str) -> Fraction:
    if text.lstrip("+-").lower() in ("nan", "inf", "infinity"):
        raise not_finite(text)
    too_long = f"{shown(text)} is too long; the limit is {MAX_DIGITS:,} digits, exponent included"
    if len(text) > 2 * MAX_DIGITS + 2:
        raise RBRError(too_long)
    match = _NUMBER.fullmatch(text)
    if not match:
        raise RBRError(f'{shown(text)} is not a number; write it like 3, 4.5 or "9/2"')
    digits = max(sum(map(str.isdigit, part)) for part in text.split("/"))
    if digits + abs(int(match["exponent"] or 0)) > MAX_DIGITS:
        raise RBRError(too_long)
    try:
        return Fraction(text)
    except ZeroDivisionError:
        raise RBRError(f"{shown(text)} divides by zero") from None
