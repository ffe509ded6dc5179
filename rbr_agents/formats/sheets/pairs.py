"""Cells with two payoffs, such as `3, 1`, and whether `1,5` is one of them."""

import re

from rbr_agents.errors import RBRError, shown
from rbr_agents.formats.sheets.grid import Grid, Typed
from rbr_agents.formats.sheets.numbers import is_number

_BRACKETED = re.compile(r"[(\[{]\s*(.*?)\s*[)\]}]")
_PLAIN = re.compile(r"\(?(-?\d+(?:\.\d+|/\d+)?), (-?\d+(?:\.\d+|/\d+)?)\)?")
# The clearest separator that gives two numbers is the one meant.
_SEPARATORS = tuple(
    map(re.compile, (r"\s*[;|\\]\s*", r"\s*,\s+|\s+,", r"\s+/\s+", r"[ \n\t]+", ","))
)


def pair_in(cell: str, slash: bool = False) -> tuple[str, str] | None:
    """With `slash`, `3/1` is a pair and no fraction."""
    if plain := _PLAIN.fullmatch(cell):
        return plain[1], plain[2]
    if type(cell) is Typed:
        return None
    inner = found[1] if (found := _BRACKETED.fullmatch(cell)) else cell
    for separator in (*_SEPARATORS, *[re.compile("/")] * slash):
        parts = separator.split(inner)
        if len(parts) == 2 and all(map(is_number, parts)):
            return parts[0], parts[1]
    return None


def check_settled(body: Grid, named: bool) -> None:
    """Refuse cells that may all be single numbers, unless something else shows that they are pairs.

    That is a corner that names two agents, a game that is symmetric or of constant sum, or a source
    in which decimals are not written that way.
    """
    cells = [cell for row in body.cells for cell in row]
    if named or not all(map(is_number, cells)):
        return
    pairs = [[pair_in(cell) or ("", "") for cell in row] for row in body.cells]
    flat = [pair for row in pairs for pair in row]
    odd = [n for n, pair in enumerate(flat) if any(re.match(r"-0$|0\d", part) for part in pair)]
    grouped = all(re.fullmatch(r"\d{3}", second) for _, second in flat)
    mirrored = body.height > 1 and pairs == [
        [p[::-1] for p in own] for own in zip(*pairs, strict=True)
    ]
    whole = all(re.fullmatch(r"-?\d{1,99}", part) for pair in flat for part in pair)
    constant = whole and len(set(flat)) > 1 and len({int(a) + int(b) for a, b in flat}) == 1
    if not odd and (mirrored or constant or (body.separator in (",", "") and not grouped)):
        return
    place = (odd or [0])[0]
    (first, second), cell = flat[place], cells[place]
    single = f"{first}{second}" if grouped else f"{first}.{second}"
    raise RBRError(
        f"{body.place(*divmod(place, body.width))}: {shown(cell)} may be the one number {single}, "
        f"or "
        f"the two payoffs {first} and {second}; give --payoffs zero-sum, symmetric or common for "
        f"one "
        "number a cell, or --payoffs pairs for two"
    )
