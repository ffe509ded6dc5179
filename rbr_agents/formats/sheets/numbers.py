"""Numbers as people write them. A comma or a point that could mean two things is never guessed."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from rbr_agents.errors import RBRError, shown, unknown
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
_WRITTEN = re.compile(
    rf"(?P<sign>[-+{_DASHES}]?)\s*(?P<before>(?:[A-Z]{{0,2}}[{_CURRENCY}])?)\s*"
    rf"(?P<late>[-{_DASHES}]?)"
    rf"(?P<digits>\d{{1,3}}(?:[{_GAPS}]\d{{3}})+(?:[.,]\d+)?|[.,]?\d[\d.,]*(?:/\d+|[eE][-+]?\d+)?|nan|inf)"
    rf"\s*(?P<after>[%{_CURRENCY}]?)",
    re.IGNORECASE,
)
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
    """Reads the numbers of one sheet. Its other `cells` settle what `1.200` and `1,200` mean."""

    def __init__(self, cells: Iterable[str], separator: str, decimal: str | None) -> None:
        if decimal is not None and decimal not in DECIMAL_MARKS:
            raise unknown("decimal mark", decimal, DECIMAL_MARKS)
        self._told = DECIMAL_MARKS.get(decimal or "")
        marks, grouping = set[str](), separator == ","
        for found in filter(None, (_WRITTEN.fullmatch(c) for c in cells if type(c) is not Typed)):
            digits = found["digits"]
            if _DOUBTFUL.fullmatch(digits):
                dollars = found["before"] in ("$", "\u00a3") and "," in digits
                marks, grouping = marks | ({"."} if dollars else set()), grouping or dollars
            elif own := [mark for mark, form in _GROUPED.items() if form.fullmatch(digits)]:
                marks, grouping = marks | set(own), True
            else:
                marks |= {".", ","} & set(digits)
        # Commas between the cells speak for a decimal point, but alone not for commas in a number.
        point = marks == {"."} or (not marks and separator == ",")
        self.mark = self._told or ("." if point else "," if marks == {","} else None)
        self._comma_in_doubt = not self._told and self.mark == "." and not (marks and grouping)

    def read(self, cell: str) -> int | Fraction | float:
        if type(cell) is Typed:
            computed = len(cell.partition("e")[0].replace(".", "").strip("-0")) > TYPED_DIGITS
            return float(cell) if computed and "." in cell else exact_number(cell)
        if not cell:
            raise RBRError("the payoff is missing")
        found = _WRITTEN.fullmatch(cell)
        if found is None or not is_number(cell):
            refuse_fault(cell)
            date = re.match(r"\d{4}-\d\d-\d\d", cell)
            advice = (
                "the spreadsheet made a date of it, so format the cell as text"
                if date
                else "write it like 3, 4.5 or 9/2"
            )
            raise RBRError(f"{shown(cell)} is not a number; {advice}")
        digits = re.sub(f"[{_GAPS}]", "", found["digits"])
        number = exact_number(self._plain(digits, digits == found["digits"], cell))
        number = Fraction(number, 100) if found["after"] == "%" else number
        return -number if (found["sign"] + found["late"]).strip("+") else number

    def table(self, cells: Any, place: Callable[[int], str]) -> Payoffs:
        """A list, or an Arrow array, of cells as flat payoffs. `place(n)` tells where cell n is."""

        def read(number: int, cell: str) -> Any:
            try:
                return self.read(cell)
            except RBRError as error:
                raise RBRError(f"{place(number)}: {error}") from None

        if not isinstance(cells, list) or (
            len(cells) > MANY and Typed not in set(map(type, cells))
        ):
            from rbr_agents.formats.exact_columns import exact_column  # PyArrow is slow to import.

            return exact_column(cells, self.mark, read)
        known: dict[tuple[type, str], Any] = {}
        for number, cell in enumerate(cells):
            if (type(cell), cell) not in known:
                known[type(cell), cell] = read(number, cell)
        return read_payoffs([known[type(cell), cell] for cell in cells])

    def _plain(self, digits: str, ungrouped: bool, cell: str) -> str:
        if ungrouped and _DOUBTFUL.fullmatch(digits):
            if self.mark is None or ("," in digits and self._comma_in_doubt):
                whole, small = re.sub("[.,]", "", digits), digits.replace(",", ".").rstrip("0")
                options = ("comma", "point") if "." in digits else ("point", "comma")
                raise RBRError(
                    f"{shown(cell)} may be thousands or a decimal: {whole} or {small.rstrip('.')}; "
                    f"give --decimal {options[0]} for the first, or --decimal {options[1]} for the "
                    "second"
                )
            mark = self.mark
        else:
            grouped = (
                mark for mark, form in _GROUPED.items() if ungrouped and form.fullmatch(digits)
            )
            mark = next(grouped, "," if "," in digits else ".")
            if self._told not in (None, mark) and not digits.isdecimal() and "/" not in digits:
                raise RBRError(f'{shown(cell)} does not have the decimal mark "{self._told}"')
        return digits.replace("." if mark == "," else ",", "").replace(",", ".")
