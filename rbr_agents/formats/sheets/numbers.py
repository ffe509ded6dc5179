"""Numbers as people write them. A comma or a point that could mean two things is never guessed."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from rbr_agents.errors import RBRError, option, shown, unknown, warn
from rbr_agents.formats.sheets.faults import refuse_fault
from rbr_agents.formats.sheets.grid import Typed
from rbr_agents.games.arrays import read_payoffs
from rbr_agents.games.exact import exact_number
from rbr_agents.games.payoffs import Payoffs

DECIMAL_MARKS = {"point": ".", "comma": ","}
# A workbook's number with more digits than this was computed, and has a binary float's rounding.
TYPED_DIGITS = 12
# From so many cells on, a table is read as whole columns.
MANY = 20_000

_CURRENCY = "$\u00a2-\u00a5\u0e3f\u20a0-\u20c0\u5143\u5186\uffe5"
_DASHES = "\u2010-\u2015\u2212\ufe58\ufe63\uff0d"
_GAPS = " \u00a0\u2009\u202f'\u2019"
_WITH_GAPS = rf"\d{{1,3}}(?:[{_GAPS}]\d{{3}})+(?:[.,]\d+)?"
_WITHOUT_GAPS = r"[.,]?\d[\d.,]*(?:/\d+|[eE][-+]?\d+)?"
# A minus may stand before the currency, or `late`, after it.
_WRITTEN = re.compile(
    rf"(?P<sign>[-+{_DASHES}]?)\s*(?P<before>(?:[A-Z]{{0,2}}[{_CURRENCY}])?)\s*"
    rf"(?P<late>[-{_DASHES}]?)"
    rf"(?P<digits>{_WITH_GAPS}|{_WITHOUT_GAPS}|nan|inf)"
    rf"\s*(?P<after>[%{_CURRENCY}]?)",
    re.IGNORECASE,
)
# For each decimal mark, a number whose thousands are parted by the other mark.
_GROUPED = {
    ".": re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def is_number(cell: str) -> bool:
    """Whether it can be read as one number."""
    found = _WRITTEN.fullmatch(cell)
    if found is None or (found["sign"] and found["late"]):
        return False
    digits = found["digits"]
    marks = digits.count(",") + digits.count(".")
    return marks <= 1 or any(form.fullmatch(digits) for form in _GROUPED.values())


class Numerals:
    """Reads the numbers of one sheet. Its other `cells` settle what `1.200` and `1,200` mean.

    Attributes:
        mark: The sheet's decimal mark, or None if nothing shows it.
    """

    def __init__(self, cells: Iterable[str], separator: str, decimal: str | None) -> None:
        if decimal is not None and decimal not in DECIMAL_MARKS:
            raise unknown("decimal mark", decimal, DECIMAL_MARKS)
        self._told = DECIMAL_MARKS.get(decimal or "")
        marks, has_groups = _marks_shown(cells)
        self.mark = self._told
        if self.mark is None and len(marks) == 1:
            (self.mark,) = marks
        # Commas between the cells speak for a decimal point, but alone not for commas in a number.
        if self.mark is None and not marks and separator == ",":
            self.mark = "."
        commas_group = bool(marks) and (has_groups or separator == ",")
        self._comma_in_doubt = not self._told and self.mark == "." and not commas_group

    def read(self, cell: str) -> int | Fraction | float:
        """A cell's number. It is exact, unless a workbook computed it."""
        if type(cell) is Typed:
            return _typed_number(cell)
        if not cell:
            raise RBRError("the payoff is missing")
        found = _WRITTEN.fullmatch(cell)
        if found is None or not is_number(cell):
            refuse_fault(cell)
            advice = "write it like 3, 4.5 or 9/2"
            if re.match(r"\d{4}-\d\d-\d\d", cell):
                advice = "the spreadsheet made a date of it, so format the cell as text"
            raise RBRError(f"{shown(cell)} is not a number; {advice}")
        number = exact_number(self._plain(found["digits"], cell))
        if found["after"] == "%":
            number = Fraction(number, 100)
        if (found["sign"] + found["late"]).strip("+"):
            return -number
        return number

    def table(self, cells: Any, place: Callable[[int], str]) -> Payoffs:
        """A list, or an Arrow array, of cells as flat payoffs. `place(n)` tells where cell n is."""

        def read(number: int, cell: str) -> Any:
            try:
                return self.read(cell)
            except RBRError as error:
                raise RBRError(f"{place(number)}: {error}") from None

        if _suits_arrow(cells):
            from rbr_agents.formats.exact_columns import exact_column  # PyArrow is slow to import.

            return exact_column(cells, self.mark, read)
        known: dict[tuple[type, str], Any] = {}
        for number, cell in enumerate(cells):
            if (type(cell), cell) not in known:
                known[type(cell), cell] = read(number, cell)
        _warn_of_lost_percent(known)
        return read_payoffs([known[type(cell), cell] for cell in cells])

    def _plain(self, written: str, cell: str) -> str:
        """The digits without any grouping, and with a decimal point."""
        digits = re.sub(f"[{_GAPS}]", "", written)
        if _DOUBTFUL.fullmatch(written):
            if self.mark is None or ("," in digits and self._comma_in_doubt):
                raise _in_doubt(digits, cell)
            mark = self.mark
        else:
            mark = _mark_in(written)
            if self._told not in (None, mark) and not digits.isdecimal() and "/" not in digits:
                raise RBRError(f'{shown(cell)} does not have the decimal mark "{self._told}"')
        if mark == ",":
            return digits.replace(".", "").replace(",", ".")
        return digits.replace(",", "")


def _warn_of_lost_percent(known: dict[tuple[type, str], Any]) -> None:
    """Warn of a 70 among such as 60%, which is a hundred times what was likely meant."""
    percentages = [cell for _, cell in known if cell.endswith("%")]
    if 2 * len(percentages) <= len(known):
        return
    for (_, cell), number in known.items():
        if not cell.endswith("%") and abs(number) > 1:
            warn(
                f"{shown(cell)} stands among percentages, and was read as a hundred times "
                f"{cell}%; if it is one of them, add its % sign"
            )
            return


def _marks_shown(cells: Iterable[str]) -> tuple[set[str], bool]:
    """The decimal marks that these cells show, and whether any surely groups its thousands."""
    marks: set[str] = set()
    has_groups = False
    for cell in cells:
        found = _WRITTEN.fullmatch(cell)
        if found is None or type(cell) is Typed:
            continue
        digits = found["digits"]
        if _DOUBTFUL.fullmatch(digits):
            # Dollars and pounds are written with a decimal point.
            if found["before"] in ("$", "\u00a3") and "," in digits:
                marks.add(".")
                has_groups = True
        elif mark := _mark_of_grouped(digits):
            marks.add(mark)
            has_groups = True
        else:
            marks |= {".", ","} & set(digits)
    return marks, has_groups


def _mark_of_grouped(digits: str) -> str | None:
    """The decimal mark that goes with a number such as `1,200,000`, or None for another."""
    return next((mark for mark, form in _GROUPED.items() if form.fullmatch(digits)), None)


def _mark_in(digits: str) -> str:
    """The decimal mark of a number that can be read in only one way."""
    if mark := _mark_of_grouped(digits):
        return mark
    return "," if "," in digits else "."


def _typed_number(cell: Typed) -> int | Fraction | float:
    significant = cell.partition("e")[0].replace(".", "").strip("-0")
    if "." in cell and len(significant) > TYPED_DIGITS:
        return float(cell)
    return exact_number(cell)


def _suits_arrow(cells: Any) -> bool:
    """Whether the cells are an Arrow array, or are many and all of them plain text."""
    if not isinstance(cells, list):
        return True
    return len(cells) > MANY and Typed not in set(map(type, cells))


def _in_doubt(digits: str, cell: str) -> RBRError:
    thousands = re.sub("[.,]", "", digits)
    decimal = digits.replace(",", ".").rstrip("0").rstrip(".")
    marks = ["point", "comma"]
    if "." in digits:
        marks.reverse()
    return RBRError(
        f"{shown(cell)} may be thousands or a decimal: {thousands} or {decimal}; give "
        f"{option('decimal', marks[0])} for the first, or {option('decimal', marks[1])} for the "
        "second"
    )
