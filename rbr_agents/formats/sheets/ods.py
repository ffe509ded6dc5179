"""An `.ods` workbook, read one sheet at a time.

Calamine would set aside every sheet's whole rectangle on opening the file, and drop the errors.
"""

import zipfile
from dataclasses import dataclass, field
from xml.parsers import expat

from rbr_agents.errors import RBRError
from rbr_agents.formats.sheets.cell_text import text_of
from rbr_agents.formats.sheets.extent import Extent, check_unpacked
from rbr_agents.formats.sheets.faults import ErrorValue, Uncalculated
from rbr_agents.formats.sheets.grid import NumberedRows, Span

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_LONGEST_SPACE = 100


@dataclass
class _Run:
    """A text that fills a rectangle, since the format stores repeated rows and cells once."""

    span: Span
    text: str


@dataclass
class OdsSheet:
    """One sheet. If it is too large it keeps no cells, and is refused only when it is asked for."""

    name: str
    visible: bool
    has_cells: bool = False
    merged: list[Span] = field(default_factory=list)
    _runs: list[_Run] = field(default_factory=list)
    _extent: Extent = field(default_factory=Extent)
    _refusal: RBRError | None = None

    def add(self, span: Span, text: str) -> None:
        """Take in the text of a rectangle of cells."""
        if self._refusal is not None:
            return
        try:
            self._extent.include(span.top, span.left)
            if (span.top, span.left) != (span.bottom, span.right):
                self._extent.include(span.bottom, span.right)
                height = span.bottom - span.top + 1
                self._extent.repeated += height * (span.right - span.left + 1)
            self._runs.append(_Run(span, text))
        except RBRError as error:
            self._refusal = error
            self._runs.clear()

    def rows(self) -> tuple[NumberedRows, list[int]]:
        """The rows that have cells, and the numbers of the columns that they have."""
        if self._refusal is not None:
            raise self._refusal
        self._extent.check_filled()
        ranges = {(run.span.left, run.span.right) for run in self._runs}
        columns = sorted({column for left, right in ranges for column in range(left, right + 1)})
        place_of = {column: place for place, column in enumerate(columns)}
        by_lines: dict[tuple[int, int], list[str]] = {}
        for run in self._runs:
            top, left, bottom, right = run.span
            if (top, bottom) not in by_lines:
                by_lines[top, bottom] = [""] * len(columns)
            places = slice(place_of[left], place_of[right] + 1)
            by_lines[top, bottom][places] = [run.text] * (right - left + 1)
        rows = []
        for (top, bottom), cells in by_lines.items():
            rows += [(line, cells) for line in range(top, bottom + 1)]
        return rows, columns


def ods_sheets(archive: zipfile.ZipFile, wanted: str | None) -> list[OdsSheet]:
    """All the sheets. Cells are kept only of the wanted one, or else of the first visible."""
    check_unpacked(archive, "content.xml")
    reader = _OdsReader(wanted)
    with archive.open("content.xml") as content:
        reader.parser.ParseFile(content)
    return reader.sheets


class _OdsReader:
    def __init__(self, wanted: str | None) -> None:
        self.sheets: list[OdsSheet] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self._wanted = wanted
        self._keeps_cells = False
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._top = self._bottom = self._right = 0
        self._cell: dict[str, str] = {}
        self._paragraphs: list[str] = []
        self._in_paragraph = False
        self._depth_in_comment = 0

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth_in_comment or tag == "office:annotation" or tag.startswith("draw:"):
            self._depth_in_comment += 1
        elif tag in _CELLS:
            self._cell = attributes
            self._paragraphs = []
        elif tag == "text:p":
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag in _SPACES:
            self._text(_SPACES[tag] * min(int(attributes.get("text:c", 1)), _LONGEST_SPACE))
        elif tag == "table:table-row":
            self._top = self._bottom + 1
            self._bottom += int(attributes.get("table:number-rows-repeated", 1))
            self._right = 0
        elif tag == "table:table":
            self._start_sheet(attributes)
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _start_sheet(self, attributes: dict[str, str]) -> None:
        name = attributes.get("table:name", "")
        visible = attributes.get("table:style-name") not in self._hidden_styles
        if self._wanted is None:
            is_first = not any(sheet.visible and sheet.has_cells for sheet in self.sheets)
            self._keeps_cells = visible and is_first
        else:
            self._keeps_cells = name == self._wanted
        self.sheets.append(OdsSheet(name, visible))
        self._bottom = 0

    def _text(self, text: str) -> None:
        if self._in_paragraph and not self._depth_in_comment:
            self._paragraphs[-1] += text

    def _end(self, tag: str) -> None:
        if self._depth_in_comment:
            self._depth_in_comment -= 1
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()

    def _end_cell(self) -> None:
        left = self._right + 1
        self._right += int(self._cell.get("table:number-columns-repeated", 1))
        text = _content(self._cell, "\n".join(self._paragraphs).strip())
        if not text:
            return
        sheet = self.sheets[-1]
        sheet.has_cells = True
        if not self._keeps_cells:
            return
        sheet.add(Span(self._top, left, self._bottom, self._right), text)
        height = max(int(self._cell.get("table:number-rows-spanned", 1)), 1)
        width = max(int(self._cell.get("table:number-columns-spanned", 1)), 1)
        if height > 1 or width > 1:
            sheet.merged.append(Span(self._top, left, self._top + height - 1, left + width - 1))


def _content(cell: dict[str, str], displayed: str) -> str:
    """The text of a cell, from its attributes and what it displays."""
    if cell.get("calcext:value-type") == "error":
        return ErrorValue(displayed or "#N/A")
    if "office:value" in cell:
        return text_of(float(cell["office:value"]))
    if "office:date-value" in cell:
        return cell["office:date-value"].replace("T", " ")
    if "office:boolean-value" in cell:
        return cell["office:boolean-value"].capitalize()
    text = cell.get("office:string-value", "").strip() or displayed
    if not text and "table:formula" in cell and cell.get("office:value-type") != "string":
        return Uncalculated(cell["table:formula"].removeprefix("of:"))
    return text
