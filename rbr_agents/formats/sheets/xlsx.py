"""What calamine does not tell of an `.xlsx` sheet: its extent before it is read, and its faults.

Calamine gives an error as an empty cell, and a formula that was never calculated as empty or as 0.
"""

import re
import zipfile
from functools import lru_cache
from xml.etree import ElementTree
from xml.parsers import expat

from rbr_agents.errors import listed, warn
from rbr_agents.formats.sheets.extent import Extent, check_unpacked
from rbr_agents.formats.sheets.faults import ErrorValue, Uncalculated
from rbr_agents.formats.sheets.grid import cell_name

# Cells by their row and column, which count from 1.
CellsByPlace = dict[tuple[int, int], str]

_CONTENT = re.compile(rb"<(\w+:)?(v|is|f)[ >]")
_CHUNK = 2**20


class XlsxParts:
    """The XML parts of an `.xlsx` file."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._spelt = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        for name, spelt in self._spelt.items():
            if "worksheets/" not in name and name.endswith((".xml", ".rels")):
                check_unpacked(archive, spelt)
        self._book = self._parsed("xl/workbook.xml")

    def has_cells(self, sheet: str) -> bool:
        """Whether a sheet has any content. It is read only as far as the first."""
        with self._archive.open(self._part_of(sheet)) as part:
            tail = b""
            while chunk := part.read(_CHUNK):
                if _CONTENT.search(tail + chunk):
                    return True
                tail = chunk[-20:]
        return False

    def faults(self, sheet: str) -> CellsByPlace:
        """The errors and uncalculated formulas of a sheet. One that is too large is refused."""
        name = self._part_of(sheet)
        check_unpacked(self._archive, name)
        survey = _Survey()
        with self._archive.open(name) as part:
            survey.parser.ParseFile(part)
        survey.extent.check_filled()
        if not survey.zeros or not self._awaits_calculation():
            return survey.faults
        # Programs that write formulas store 0 as the result, unless they are given one.
        if not survey.has_results:
            return survey.faults | survey.zeros
        warn(
            f"the formulas in {listed(cell_name(*place) for place in survey.zeros)} were read as "
            "0, but may never have been calculated; recalculate the file in a spreadsheet"
        )
        return survey.faults

    def _parsed(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(self._spelt[name]))

    def _part_of(self, sheet: str) -> str:
        entry = next(e for e in self._book.iterfind(".//{*}sheet") if e.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = self._parsed("xl/_rels/workbook.xml.rels")
        target = next(e.attrib["Target"] for e in links if e.get("Id") == link).lower()
        return self._spelt["xl/" + target.lstrip("/").removeprefix("xl/")]

    def _awaits_calculation(self) -> bool:
        settings = self._book.find("{*}calcPr")
        return settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")


class _Survey:
    """One pass over a sheet's XML. Text is gathered only in the cells that may be faults."""

    def __init__(self) -> None:
        self.extent = Extent()
        self.faults: CellsByPlace = {}
        self.zeros: CellsByPlace = {}
        self.has_results = False
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self._row = self._column = 0
        self._kind = ""
        self._watching = False
        self._formula: list[str] = []
        self._value: list[str] = []

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.partition(":")[2]
        if tag == "c":
            self._start_cell(attributes)
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = 0
        elif tag in ("v", "is"):
            self.extent.include(self._row, self._column)
            if self._watching:
                self.parser.CharacterDataHandler = self._value.append
        elif tag == "f" and self._column:
            self.extent.include(self._row, self._column)
            self._watch()
            self.parser.CharacterDataHandler = self._formula.append
        elif tag in ("extLst", "mergeCells"):
            self._column = 0  # What follows the cells may have formulas of its own.

    def _start_cell(self, attributes: dict[str, str]) -> None:
        if reference := attributes.get("r"):
            letters = reference.rstrip("0123456789")
            self._column = _column_number(letters)
            self._row = int(reference[len(letters) :])
        else:
            self._column += 1
        self._kind = attributes.get("t", "n")
        if self._kind == "e":
            self._watch()

    def _watch(self) -> None:
        self._watching = True
        self.parser.EndElementHandler = self._end

    def _end(self, tag: str) -> None:
        self.parser.CharacterDataHandler = None
        if tag.rpartition(":")[2] != "c":
            return
        place = (self._row, self._column)
        value = "".join(self._value).strip()
        formula = Uncalculated("=" + "".join(self._formula))
        if self._kind == "e":
            self.faults[place] = ErrorValue(value or "#N/A")
        elif not value and self._kind != "str":
            self.faults[place] = formula
        elif value == "0":
            self.zeros[place] = formula
        else:
            self.has_results = True
        self._formula.clear()
        self._value.clear()
        self._watching = False
        self.parser.EndElementHandler = None


@lru_cache(maxsize=2**14)
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
