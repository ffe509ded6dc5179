"""Recorded play: a CSV with the columns subject, game, seat and action."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from rbr_agents.errors import at, unknown
from rbr_agents.formats.csv_rows import read_columns
from rbr_agents.formats.names import load_game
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
        known: dict[tuple[str, ...], Cell] = {}
        for line, (subject, *rest) in read_columns(path, COLUMNS):
            if tuple(rest) not in known:
                with at(f"line {line}"):
                    known[tuple(rest)] = _cell(choices.games, path.parent, *rest)
            choices.by_subject.setdefault(subject, []).append(known[tuple(rest)])
    return choices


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
