"""Cells that should hold a value and do not: errors, and formulas that were never calculated."""

import re

from rbr_agents.errors import RBRError, shown

_ERROR = re.compile(
    r"#(REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|N/A|SPILL!|CALC!|ERROR!|BEZUG!|WERT!|NV)|Err:\d{3}"
)


class ErrorValue(str):
    """A cell that its workbook marks as an error, in whatever language."""

    __slots__ = ()


class Uncalculated(str):
    """The text of a formula whose result the workbook does not hold."""

    __slots__ = ()


def is_fault(cell: str) -> bool:
    return isinstance(cell, ErrorValue | Uncalculated) or _ERROR.fullmatch(cell) is not None


def refuse_fault(cell: str) -> None:
    """Raise an `RBRError` with the remedy, if the cell is a fault."""
    if isinstance(cell, Uncalculated):
        raise RBRError(
            f"the formula {shown(cell)} was never calculated; open the file in a spreadsheet, "
            "recalculate it and save it, or write the values themselves"
        )
    if is_fault(cell):
        raise RBRError(f"it holds the error {cell}; repair its formula, or type the value")
