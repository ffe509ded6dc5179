"""Millions of numbers from text, exactly, without a Python object for each."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from rbr_agents.games.arrays import INT64_MAX
from rbr_agents.games.payoffs import Payoffs

# Any number with so many digits fits a 64-bit integer.
MOST_DIGITS = 18
LARGEST_DENOMINATOR = 10**60


class _Ratios(NamedTuple):
    """A numerator and a denominator for each cell, which are filled in kind by kind."""

    tops: NDArray[Any]
    bottoms: NDArray[Any]


def exact_column(cells: Any, mark: str | None, read: Callable[[int, str], Any]) -> Payoffs:
    """Plain decimals and fractions are read as arrays. `read(n, cell)` takes any other cell."""
    if isinstance(cells, list):
        cells = pa.array(cells, pa.large_string())
    with suppress(pa.ArrowInvalid):
        if pc.all(pc.ascii_is_decimal(pc.ascii_ltrim(cells, "-"))).as_py():
            return Payoffs.of(pc.cast(cells, pa.int64()).to_numpy().copy())
    ratios = _Ratios(np.zeros(len(cells), dtype=np.int64), np.ones(len(cells), dtype=np.int64))
    rest = _fill_decimals(cells, mark, ratios)
    rest = _fill_fractions(cells, rest, ratios)
    return _over_one_denominator(ratios, rest, _read_singly(cells, rest, read))


def _fill_decimals(cells: Any, mark: str | None, ratios: _Ratios) -> NDArray[np.intp]:
    """Fill in the short decimals, and give the places of the other cells."""
    digits = cells
    if mark:
        digits = pc.replace_substring(cells, mark, "", max_replacements=1)
    unsigned = pc.ascii_ltrim(digits, "-")
    length = pc.binary_length(digits).to_numpy()
    signs = length - pc.binary_length(unsigned).to_numpy()
    mark_at = pc.find_substring(cells, mark or ".").to_numpy()
    decimals = np.where(mark_at < 0, 0, length - mark_at)

    is_signed_well = (signs <= 1) & ((mark_at < 0) | (mark_at >= signs))
    is_plain = pc.ascii_is_decimal(unsigned).to_numpy(zero_copy_only=False)
    is_plain = is_plain & is_signed_well & (decimals <= MOST_DIGITS)
    if length.max() > MOST_DIGITS:
        is_plain &= pc.binary_length(pc.ascii_ltrim(unsigned, "0")).to_numpy() <= MOST_DIGITS

    chosen: Any = slice(None)  # Usually all are plain, and a slice saves copies.
    if not is_plain.all():
        chosen = is_plain
        digits = digits.filter(is_plain)
    ratios.tops[chosen] = pc.cast(digits, pa.int64()).to_numpy()
    ratios.bottoms[chosen] = (10 ** np.arange(MOST_DIGITS + 1))[decimals[chosen]]
    return np.flatnonzero(~is_plain)


def _fill_fractions(cells: Any, places: NDArray[np.intp], ratios: _Ratios) -> NDArray[np.intp]:
    """Fill in the short fractions among these places, and give the places of the other cells."""
    cells = cells.take(places)
    matches = pc.match_substring_regex(cells, r"^-?\d{1,18}/[1-9]\d{0,17}$")
    is_plain = matches.to_numpy(zero_copy_only=False)
    if is_plain.any():
        parts = pc.list_flatten(pc.split_pattern(cells.filter(matches), "/"))
        numbers = pc.cast(parts, pa.int64()).to_numpy()
        ratios.tops[places[is_plain]] = numbers[::2]
        ratios.bottoms[places[is_plain]] = numbers[1::2]
    return np.compress(~is_plain, places)


def _read_singly(cells: Any, places: NDArray[np.intp], read: Callable[[int, str], Any]) -> _Ratios:
    """The cells at these places in Python's integers. Each distinct text is read once."""
    pairs = np.empty((0, 2), dtype=object)
    if len(places):
        coded = pc.dictionary_encode(cells.take(places))
        if isinstance(coded, pa.ChunkedArray):
            coded = coded.combine_chunks()
        codes = coded.indices.to_numpy()
        first_places = places[np.unique(codes, return_index=True)[1]].tolist()
        numbers = map(read, first_places, coded.dictionary.to_pylist())
        pairs = np.array([number.as_integer_ratio() for number in numbers], dtype=object)[codes]
    return _Ratios(pairs[:, 0], pairs[:, 1])


def _over_one_denominator(ratios: _Ratios, rest: NDArray[np.intp], others: _Ratios) -> Payoffs:
    """The payoffs. `others` has those at the places `rest`, which may be of any length."""
    tops, bottoms = ratios
    coded = pc.dictionary_encode(bottoms)
    distinct = coded.dictionary.to_pylist()
    common = 1
    for bottom in {*distinct, *others.bottoms.tolist()}:
        common = math.lcm(common, bottom)
        if common > LARGEST_DENOMINATOR:
            return _as_fractions(ratios, rest, others)

    scaled = others.tops * (common // others.bottoms)
    is_large = max(common, np.abs(scaled).max(initial=0)) > INT64_MAX
    if is_large or (np.abs(tops) * (common / bottoms)).max() >= 2.0**63:
        factors = np.array([common // bottom for bottom in distinct], dtype=object)
        values = tops.astype(object) * factors[coded.indices.to_numpy()]
        values[rest] = scaled
        return Payoffs.of(values, common)

    tops *= common // bottoms
    tops[rest] = scaled
    # The first cells usually show that nothing cancels, which saves a pass over all of them.
    shared = math.gcd(common, int(np.gcd.reduce(tops[:1000])))
    if shared > 1:
        shared = math.gcd(shared, int(np.gcd.reduce(tops % shared)))
    return Payoffs.of(tops // shared, common // shared)


def _as_fractions(ratios: _Ratios, rest: NDArray[np.intp], others: _Ratios) -> Payoffs:
    tops = ratios.tops.astype(object)
    bottoms = ratios.bottoms.astype(object)
    tops[rest] = others.tops
    bottoms[rest] = others.bottoms
    return Payoffs.of(np.frompyfunc(Fraction, 2, 1)(tops, bottoms))
