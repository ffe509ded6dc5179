"""Millions of numbers from text, exactly, without a Python object for each."""

import math
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rbr_agents.games.arrays import INT64_MAX
from rbr_agents.games.payoffs import Payoffs


def exact_column(cells: Any, mark: str | None, read: Callable[[int, str], Any]) -> Payoffs:
    """Plain decimals and fractions are read as arrays. `read(n, cell)` takes any other cell."""
    cells = pa.array(cells, pa.large_string()) if isinstance(cells, list) else cells
    with suppress(pa.ArrowInvalid):
        if pc.all(pc.ascii_is_decimal(pc.ascii_ltrim(cells, "-"))).as_py():
            return Payoffs.of(pc.cast(cells, pa.int64()).to_numpy().copy())
    tops, bottoms = np.zeros(len(cells), dtype=np.int64), np.ones(len(cells), dtype=np.int64)
    decimals = _plain_decimals(cells, mark, tops, bottoms)
    rest = np.flatnonzero(~decimals)
    rest = rest[~_plain_fractions(cells.take(rest), rest, tops, bottoms)]
    others = np.empty((0, 2), dtype=object)
    if len(rest):
        coded = pc.dictionary_encode(cells.take(rest))
        coded = coded.combine_chunks() if isinstance(coded, pa.ChunkedArray) else coded
        codes = coded.indices.to_numpy()
        firsts = rest[np.unique(codes, return_index=True)[1]].tolist()
        ratios = [
            read(*each).as_integer_ratio()
            for each in zip(firsts, coded.dictionary.to_pylist(), strict=True)
        ]
        others = np.array(ratios, dtype=object)[codes]
    return _over_one_denominator(tops, bottoms, rest, others)


def _plain_decimals(cells: Any, mark: str | None, tops: Any, bottoms: Any) -> Any:
    """Fill in those with up to 18 digits and 18 places, and say which they are."""
    digits = pc.replace_substring(cells, mark, "", max_replacements=1) if mark else cells
    unsigned = pc.ascii_ltrim(digits, "-")
    length, marks = (
        pc.binary_length(digits).to_numpy(),
        pc.find_substring(cells, mark or ".").to_numpy(),
    )
    signs, places = (
        length - pc.binary_length(unsigned).to_numpy(),
        np.where(marks < 0, 0, length - marks),
    )
    mask = pc.ascii_is_decimal(unsigned).to_numpy(zero_copy_only=False)
    mask = mask & (signs <= 1) & ((marks < 0) | (marks >= signs)) & (places <= 18)
    if length.max() > 18:
        mask &= pc.binary_length(pc.ascii_ltrim(unsigned, "0")).to_numpy() <= 18
    chosen = slice(None) if mask.all() else mask
    tops[chosen] = pc.cast(digits if mask.all() else digits.filter(mask), pa.int64()).to_numpy()
    bottoms[chosen] = (10 ** np.arange(19))[places[chosen]]
    return mask


def _plain_fractions(cells: Any, places: Any, tops: Any, bottoms: Any) -> Any:
    chosen = pc.match_substring_regex(cells, r"^-?\d{1,18}/[1-9]\d{0,17}$")
    mask = chosen.to_numpy(zero_copy_only=False)
    if mask.any():
        parts = pc.cast(pc.list_flatten(pc.split_pattern(cells.filter(chosen), "/")), pa.int64())
        tops[places[mask]], bottoms[places[mask]] = parts.to_numpy().reshape(-1, 2).T
    return mask


def _over_one_denominator(tops: Any, bottoms: Any, rest: Any, others: Any) -> Payoffs:
    """`others` has the tops and bottoms at the places `rest`, which may be of any length."""
    coded, common = pc.dictionary_encode(bottoms), 1
    distinct = coded.dictionary.to_pylist()
    for bottom in {*distinct, *others[:, 1].tolist()}:
        if (common := math.lcm(common, bottom)) > 10**60:
            tops, bottoms = tops.astype(object), bottoms.astype(object)
            tops[rest], bottoms[rest] = others.T
            return Payoffs.of(np.frompyfunc(Fraction, 2, 1)(tops, bottoms))
    scaled = others[:, 0] * (common // others[:, 1])
    large = max(common, np.abs(scaled).max(initial=0)) > INT64_MAX
    if large or (np.abs(tops) * (common / bottoms)).max() >= 2.0**63:
        factors = np.array([common // bottom for bottom in distinct], dtype=object)
        values = tops.astype(object) * factors[coded.indices.to_numpy()]
        values[rest] = scaled
        return Payoffs.of(values, common)
    tops *= common // bottoms
    tops[rest] = scaled
    shared = math.gcd(common, int(np.gcd.reduce(tops[:1000])))
    shared = math.gcd(shared, int(np.gcd.reduce(tops % shared))) if shared > 1 else 1
    return Payoffs.of(tops // shared, common // shared)
