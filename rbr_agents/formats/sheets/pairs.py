"""Cells with two payoffs, such as `3, 1`, and whether `1,5` is one of them."""

import re

from rbr_agents.errors import RBRError, option, shown
from rbr_agents.formats.sheets.faults import is_fault
from rbr_agents.formats.sheets.grid import Grid, Typed
from rbr_agents.formats.sheets.numbers import is_number

Pair = tuple[str, str]

_BRACKETED = re.compile(r"[(\[{]\s*(.*?)\s*[)\]}]")
_PLAIN = re.compile(r"\(?(-?\d+(?:\.\d+|/\d+)?), (-?\d+(?:\.\d+|/\d+)?)\)?")
# The clearest separator that gives two numbers is the one meant.
_SEPARATORS = tuple(
    map(re.compile, (r"\s*[;|\\]\s*", r"\s*,\s+|\s+,", r"\s+/\s+", r"[ \n\t]+", ","))
)
_SEPARATORS_AND_SLASH = (*_SEPARATORS, re.compile("/"))
# Nobody writes a payoff as -0 or as 05, but the halves of -0,5 and 1,05 look so.
_HALF_A_NUMBER = re.compile(r"-0$|0\d")


def pair_in(cell: str, slash: bool = False) -> Pair | None:
    """The two payoffs in a cell, or None. With `slash`, `3/1` is a pair and no fraction."""
    if plain := _PLAIN.fullmatch(cell):
        return plain[1], plain[2]
    if type(cell) is Typed:
        return None
    if bracketed := _BRACKETED.fullmatch(cell):
        cell = bracketed[1]
    for separator in _SEPARATORS_AND_SLASH if slash else _SEPARATORS:
        parts = separator.split(cell)
        if len(parts) == 2 and all(map(is_number, parts)):
            return parts[0], parts[1]
    return None


def holds_payoffs(cell: str) -> bool:
    """Whether a cell holds one payoff or two, or a fault in their place. It is then no remark."""
    return is_number(cell) or pair_in(cell) is not None or is_fault(cell)


def check_settled(body: Grid, named: bool) -> None:
    """Refuse cells that may all be single numbers, unless something else shows that they are pairs.

    That is a corner that names two agents, a game that is symmetric or of constant sum, or a source
    in which decimals are not written that way.
    """
    cells = body.flat()
    if named or not all(map(is_number, cells)):
        return
    matrix = [[pair_in(cell) or ("", "") for cell in row] for row in body.cells]
    pairs = [pair for row in matrix for pair in row]
    odd = [number for number, pair in enumerate(pairs) if any(map(_HALF_A_NUMBER.match, pair))]
    like_thousands = all(re.fullmatch(r"\d{3}", second) for _, second in pairs)
    has_decimal_points = body.separator in (",", "") and not like_thousands
    if not odd and (has_decimal_points or _is_symmetric(matrix) or _has_constant_sum(pairs)):
        return
    number = odd[0] if odd else 0
    first, second = pairs[number]
    single = f"{first}{second}" if like_thousands else f"{first}.{second}"
    raise RBRError(
        f"{body.flat_place(number)}: {shown(cells[number])} may be the one number {single}, or the "
        f"two payoffs {first} and {second}; give {option('payoffs', 'zero-sum')}, symmetric or "
        f"common for one number a cell, or {option('payoffs', 'pairs')} for two"
    )


def _is_symmetric(matrix: list[list[Pair]]) -> bool:
    swapped = [[pair[::-1] for pair in column] for column in zip(*matrix, strict=True)]
    return len(matrix) > 1 and matrix == swapped


def _has_constant_sum(pairs: list[Pair]) -> bool:
    if not all(re.fullmatch(r"-?\d{1,99}", payoff) for pair in pairs for payoff in pair):
        return False
    sums = {int(first) + int(second) for first, second in pairs}
    return len(set(pairs)) > 1 and len(sums) == 1
