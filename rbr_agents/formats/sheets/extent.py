"""How large a sheet of a workbook may be. It is checked before any cell is set aside."""

import zipfile

from rbr_agents.errors import RBRError
from rbr_agents.files import MAX_FILE_BYTES
from rbr_agents.formats.sheets.grid import cell_name

MOST_CELLS = 50_000_000
# An empty cell between filled ones takes 32 bytes, so a sheet that is mostly empty may span fewer.
MOST_SPARSE_CELLS = 10_000_000
# An `.ods` file stores a run of equal cells once, so a tiny file could fill a huge sheet.
MOST_REPEATED_CELLS = 500_000
MOST_UNPACKED_BYTES = 4 * MAX_FILE_BYTES


class Extent:
    """The rectangle around the filled cells met so far. Rows and columns count from 1."""

    def __init__(self) -> None:
        self.stored = 0
        self.repeated = 0
        self._top = self._left = 2**63
        self._bottom = self._right = 0

    def include(self, row: int, column: int) -> None:
        """Take in a cell that the file stores, and refuse the sheet once it spans too many."""
        self.stored += 1
        if self._top <= row <= self._bottom and self._left <= column <= self._right:
            return
        self._top = min(self._top, row)
        self._left = min(self._left, column)
        self._bottom = max(self._bottom, row)
        self._right = max(self._right, column)
        if self._spanned() > MOST_CELLS:
            raise self._too_large(MOST_CELLS, "")

    def check_filled(self) -> None:
        """Refuse a large sheet that is mostly empty or repeated, once all its cells are met."""
        if self.stored and self._spanned() > max(MOST_SPARSE_CELLS, 10 * self.stored):
            raise self._too_large(MOST_SPARSE_CELLS, " where most are empty")
        if self.repeated > max(MOST_REPEATED_CELLS, 100 * self.stored):
            raise self._too_large(MOST_REPEATED_CELLS, " where nearly all repeat a neighbour")

    def _spanned(self) -> int:
        return (self._bottom - self._top + 1) * (self._right - self._left + 1)

    def _too_large(self, limit: int, condition: str) -> RBRError:
        return RBRError(
            f"its cells reach as far as {cell_name(self._bottom, self._right)}, and the limit is "
            f"{limit:,} cells{condition}; delete the far cells, copy the table to a sheet of its "
            "own, or save it as CSV"
        )


def check_unpacked(archive: zipfile.ZipFile, name: str) -> None:
    """Refuse a part of a workbook that is too large once it is unpacked."""
    if archive.getinfo(name).file_size > MOST_UNPACKED_BYTES:
        raise RBRError(
            f"it is too large; unpacked, the limit is {MOST_UNPACKED_BYTES // 2**20:,} MiB"
        )
