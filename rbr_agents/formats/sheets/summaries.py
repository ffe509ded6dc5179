"""Whether a line holds the sums or the means of others, and the labels that say so."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from rbr_agents.errors import RBRError
from rbr_agents.formats.sheets.numbers import Numerals

_SUM = (
    r"(sub|grand)?total(s|e|es|t)?|totaal|sums?|summ[ae]|somm[ae]|suma|gesamt(ergebnis|summe)?"
    r"|\u0438\u0442\u043e\u0433\u043e|\u03a3|\u2211|[\u5408\u603b\u7dcf][\u8ba1\u8a08]"
)
_MEAN = (
    r"averages?|avg|means?|mittelwert|durchschnitt|gemiddelde|moyenne|promedio"
    r"|m[e\u00e9]dia|\u5e73\u5747"
)
_SUM_LABEL = re.compile(rf"(?i)(?<![^\W_])({_SUM})(?![^\W_])")
_MEAN_LABEL = re.compile(rf"(?i)(?<![^\W_])({_MEAN})(?![^\W_])")
_MARGIN_LABEL = re.compile(rf"(?i)(?<![^\W_])({_SUM}|{_MEAN}|overall)(?![^\W_])|^all$")
_STATISTIC = re.compile(rf"(?i)({_SUM}|{_MEAN}|median|mode|count|variance|sd|std?\W*(dev)?)\W*")
_NOISE = 1e-9


def names_a_margin(label: str) -> bool:
    return _MARGIN_LABEL.search(label) is not None


def names_a_statistic(label: str) -> bool:
    """Whether a name is nothing but a word such as `Total` or `Median`."""
    return _STATISTIC.fullmatch(label) is not None


def names_a_sum(label: str) -> bool:
    return _SUM_LABEL.search(label) is not None


def summary_in(
    cells: Sequence[str], summarised: Sequence[Sequence[str]], numerals: Numerals, label: str
) -> str | None:
    """`sums` or `means` if each cell holds that of its list in `summarised`, and otherwise None.

    Cells without a number are passed over. A cell may be rounded if it shows enough digits for
    chance to be ruled out. Under a margin's `label` any may be, and so may those it summarises.
    """
    rough = names_a_margin(label)
    fitting = {"sums", "means"}
    if _MEAN_LABEL.search(label) and not _SUM_LABEL.search(label):
        fitting = {"means"}
    compared = False
    for cell, texts in zip(cells, summarised, strict=True):
        claimed = _figure(cell, numerals)
        figures = list(filter(None, (_figure(text, numerals) for text in texts)))
        if claimed is None or not figures:
            continue
        compared = True
        total = math.fsum(figure.value for figure in figures)
        slack = _NOISE * max(abs(figure.value) for figure in figures)
        finer = all(claimed.unit < figure.unit for figure in figures)
        if claimed.may_be_rounded and (rough or finer or claimed.digits >= 3):
            slack += claimed.unit / 2
        slack_of_total = 0.0
        if rough:
            slack_of_total = sum(figure.unit / 2 for figure in figures if figure.digits >= 2)
        if abs(claimed.value - total) > slack + slack_of_total:
            fitting.discard("sums")
        if abs(claimed.value - total / len(figures)) > slack + slack_of_total / len(figures):
            fitting.discard("means")
        if not fitting:
            return None
    return max(fitting) if compared else None


class _Figure(NamedTuple):
    """A number as it is shown, with the worth of its last digit and its significant digits."""

    value: float
    unit: float
    digits: int

    @property
    def may_be_rounded(self) -> bool:
        return self.digits > 1 or self.unit < 1


def _figure(cell: str, numerals: Numerals) -> _Figure | None:
    with suppress(RBRError, OverflowError):
        value = float(numerals.read(cell))
        digits = re.sub(r"\D", "", cell).lstrip("0")
        if "/" in cell or "e" in cell.lower():
            return _Figure(value, 0, len(digits))
        # The digits alone, read as a whole number, count the units of the last place.
        unit = abs(value) / int(digits) if digits else 0
        return _Figure(value, float(f"{unit:.0e}"), len(digits))
    return None
