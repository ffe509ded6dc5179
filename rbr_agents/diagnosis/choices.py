"""Recorded play: a CSV with the columns subject, game, seat and action."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from rbr_agents.errors import RBRError, at, listed, unknown
from rbr_agents.formats.loading import load_game
from rbr_agents.formats.sheets import Row, read_rows
from rbr_agents.games.game import Game

COLUMNS = "subject", "game", "seat", "action"


class Cell(NamedTuple):
    """One action of one seat in one game."""

    game: str
    seat: int
    action: int


@dataclass(frozen=True)
class Choices:
    games: dict[str, Game]
    by_subject: dict[str, list[Cell]]


def read_choices(path: Path) -> Choices:
    """Other columns are ignored. Paths of games are relative to the file."""
    choices = Choices({}, {})
    with at(path):
        rows = read_rows(path)
        top = next((n for n, row in enumerate(rows) if set(COLUMNS) <= set(_titles(row))), 0)
        titles = _titles(rows[top])
        for name in COLUMNS:
            if titles.count(name) != 1:
                raise RBRError(
                    f"line {rows[top].line}: the header needs one column each called "
                    f"{listed(COLUMNS)}, "
                    f'but has {titles.count(name)} called "{name}"'
                )
        places = [titles.index(name) for name in COLUMNS]
        known: dict[tuple[str, ...], Cell] = {}
        for row in rows[top + 1 :]:
            subject, *rest = cells = [row.cells[place] for place in places]
            with at(f"line {row.line}"):
                if not all(cells):
                    raise RBRError(f"the {COLUMNS[cells.index('')]} is missing")
                if row.cells[-1] and not titles[-1]:
                    raise RBRError(
                        "it has more cells than the header; put a name with commas in quotes"
                    )
                if tuple(rest) not in known:
                    known[tuple(rest)] = _cell(choices.games, path.parent, *rest)
            choices.by_subject.setdefault(subject, []).append(known[tuple(rest)])
        if not choices.by_subject:
            raise RBRError("there are no choices under the header")
    return choices


def _titles(row: Row) -> list[str]:
    return [cell.casefold() for cell in row.cells]


def _cell(games: dict[str, Game], folder: Path, name: str, seat: str, action: str) -> Cell:
    if name not in games:
        games[name] = load_game(name, folder=folder)
    game = games[name]
    number = _position("seat", seat, game.agents)
    return Cell(name, number, _position("action", action, game.actions[game.agents[number]]))


def _position(kind: str, text: str, names: Sequence[str]) -> int:
    """An exact match, or else the only one apart from letter case and a spreadsheet's 3.0 for 3."""

    def plain(name: str) -> str:
        return re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", normalize("NFKC", name).casefold().strip())

    alike = [text] if text in names else [name for name in names if plain(name) == plain(text)]
    if len(alike) != 1:
        raise unknown(kind, text, names)
    return names.index(alike[0])
