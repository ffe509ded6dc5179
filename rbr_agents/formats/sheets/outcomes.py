"""From the cells that a layout found to payoffs. Every layout ends here, under the same rules."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.formats.sheets.faults import is_fault
from rbr_agents.formats.sheets.grid import Grid, warn_of_lookalikes
from rbr_agents.formats.sheets.margins import MOST_SEARCHED, TextTable, actions_among, sides_of
from rbr_agents.formats.sheets.numbers import Numerals
from rbr_agents.formats.sheets.partners import likely_partners, partners_by_label, partners_of_all
from rbr_agents.formats.sheets.win_rates import fill_match_ups, is_blank, warn_of_odd_matches
from rbr_agents.frozen import read_only
from rbr_agents.games.payoffs import Payoffs

NO_CELL = -1


class PayoffCells(NamedTuple):
    """The cells of one payoff, as a list or an Arrow array, and what a message calls each."""

    texts: Any
    place: Callable[[int], str]

    @classmethod
    def of(cls, body: Grid) -> "PayoffCells":
        return cls(body.flat(), body.flat_place)


@dataclass(frozen=True)
class Outcomes:
    """What a layout found, before any number is read.

    Attributes:
        actions: Each agent's labels.
        payoffs: The cells of each payoff. All are in the same order.
        cell_numbers: For each outcome, its place in that order, or `NO_CELL`.
        numerals: Reads the cells.
        line_words: What a message calls an action's cells on each side, such as `row`.
        refuse_missing: Raises the error for an outcome without a cell, given each agent's action.
        may_have_partners: Whether an action that only one agent has is worth a warning.
        may_be_match_ups: Whether mirror matches and reverse matches may be left blank.
        are_rates: Whether a heading says that the numbers are win rates.
    """

    actions: Sequence[list[str]]
    payoffs: Sequence[PayoffCells]
    cell_numbers: NDArray[np.intp]
    numerals: Numerals
    line_words: Sequence[str]
    refuse_missing: Callable[[Sequence[str]], None] | None = None
    may_have_partners: bool = True
    may_be_match_ups: bool = False
    are_rates: bool = False

    def read(self) -> tuple[list[list[int]], list[Payoffs]]:
        """The places of the labels that are actions, and a table for each payoff."""
        partners = {}
        if self.may_have_partners:
            partners = likely_partners(*self.actions)
        sides = sides_of(self.actions, partners)
        kept = [list(range(len(labels))) for labels in self.actions]
        if self.cell_numbers.size <= MOST_SEARCHED or any(side.suspects for side in sides):
            kept = actions_among(sides, self._texts(), self.numerals, self.line_words)
        actions = [
            [labels[place] for place in places]
            for labels, places in zip(self.actions, kept, strict=True)
        ]
        for labels in actions:
            _refuse_faulty(labels)
            warn_of_lookalikes(labels, "action")
        if actions == list(self.actions) and not self._has_blanks():
            tables = [self.numerals.table(*cells).at(self.cell_numbers) for cells in self.payoffs]
        else:
            cell_numbers = self.cell_numbers[np.ix_(*kept)]
            tables = replace(self, actions=actions, cell_numbers=cell_numbers)._completed_tables()
        if self.may_be_match_ups:
            warn_of_odd_matches(tables[0], *actions)
        return kept, tables

    def _texts(self) -> list[TextTable]:
        tables = []
        for texts, _ in self.payoffs:
            cells = texts if isinstance(texts, list) else texts.to_pylist()
            # `NO_CELL` counts from the end, and so picks the empty text.
            tables.append(np.array([*cells, ""], dtype=object)[self.cell_numbers])
        return tables

    def _has_blanks(self) -> bool:
        """Whether an outcome has no cell, or a mirror match may be blank."""
        if self.cell_numbers.min() == NO_CELL:
            return True
        if not self.may_be_match_ups:
            return False
        texts = self.payoffs[0].texts
        # A blank diagonal or triangle shows in the first row or column, in any order of labels.
        lines = self.cell_numbers[0], self.cell_numbers[:, 0], self.cell_numbers.diagonal()
        return any(is_blank(str(texts[number])) for line in lines for number in line.tolist())

    def _completed_tables(self) -> list[Payoffs]:
        texts = self._texts()
        if self.may_be_match_ups and self._has_blanks():
            self._fill(texts)
        if self.refuse_missing is not None:
            for outcome in np.argwhere((self.cell_numbers == NO_CELL) & (texts[0] == ""))[:1]:
                pairs = zip(self.actions, outcome, strict=True)
                self.refuse_missing([labels[place] for labels, place in pairs])
        return [self._table(*pair) for pair in zip(texts, self.payoffs, strict=True)]

    def _fill(self, texts: list[TextTable]) -> None:
        rows, columns = self.actions
        by_label = len(partners_by_label(rows, columns)) == len(rows)
        if by_label or all(map(is_blank, texts[0].diagonal())):
            partners = partners_of_all(rows, columns)
            if partners is not None:
                fill_match_ups(texts, partners, self.numerals, are_rates=self.are_rates)

    def _table(self, texts: TextTable, cells: PayoffCells) -> Payoffs:
        numbers = self.cell_numbers.ravel()
        flat = self.numerals.table(texts.ravel().tolist(), lambda n: cells.place(int(numbers[n])))
        return replace(flat, values=flat.values.reshape(texts.shape))


def _refuse_faulty(labels: Sequence[str]) -> None:
    for label in filter(is_fault, labels):
        raise RBRError(f"{shown(label)} cannot be a label")


def second_table(
    first: Payoffs, kind: str | None, rows: Sequence[str], columns: Sequence[str]
) -> Payoffs:
    """The other agent's payoffs, where the sheet has only one's. `kind` is from `--payoffs`."""
    if kind == "zero-sum":
        return replace(first, values=read_only(0 - first.values))
    if kind == "common":
        return first
    partners = partners_of_all(rows, columns)
    if partners is None:
        raise RBRError(
            f"in a symmetric game both have the same actions, but the rows are {listed(rows)} and "
            f"the columns {listed(columns)}"
        )
    column_of_row = np.array([partners[row] for row in range(len(rows))])
    row_of_column = np.argsort(column_of_row)
    swapped = first.values[np.ix_(row_of_column, column_of_row)].T
    return replace(first, values=read_only(swapped.copy()))
