"""Chess games in Portable Game Notation, as a table of who played and how each game ended."""

import re

from rbr_agents.errors import RBRError
from rbr_agents.formats.sheets.csv_files import cell_tidier
from rbr_agents.formats.sheets.grid import Grid

TAGS = ["White", "Black", "Result"]

_TAG = re.compile(r'\[(\w+)\s+"((?:[^"\\]|\\.)*)"\s*\]')


def read_pgn(text: str) -> Grid:
    """A row a game. A game ends at its moves, or where one of its tags comes again."""
    games: dict[int, dict[str, str]] = {}
    tags: dict[str, str] = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        found = _TAG.findall(line) if line.startswith("[") else []
        if line and not found and all(tag in tags for tag in TAGS):
            tags = {}
        for tag, value in found:
            if not tags or tag in tags:
                tags = games[number] = {}
            tags[tag] = re.sub(r"\\(.)", r"\1", value)
    if not games:
        raise RBRError('there are no tags such as [White "name"], so the players are unknown')
    tidy = cell_tidier()
    rows = [[tidy(game.get(tag, "")) for tag in TAGS] for game in games.values()]
    return Grid([TAGS, *rows], [0, *games], [1, 2, 3], separator=" ")
