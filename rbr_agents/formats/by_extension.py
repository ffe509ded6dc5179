"""Reading and writing a game in the format that its file's extension names.

The formats' modules are imported where they are used, since most commands need none of them.
"""

import os
from pathlib import Path
from typing import NamedTuple

from rbr_agents.errors import RBRError, at, unknown, warn
from rbr_agents.files import extension, read_text, write_bytes
from rbr_agents.formats.game_file import game_document, game_from_document
from rbr_agents.formats.json_toml import read_document, write_document
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.sheets.sources import WORKBOOKS
from rbr_agents.formats.stated_preferences import in_new_form
from rbr_agents.games.game import Game
from rbr_agents.games.trees.forms import as_table, as_tree
from rbr_agents.games.trees.look_ahead import whole_game

# The forms that each format can be written in. The first is the default.
FORMS = {
    ".json": (),
    ".toml": (),
    ".nfg": ("payoff", "outcome", "plain"),
    ".efg": (),
    ".csv": ("long", "matrix"),
    ".xlsx": ("long", "matrix"),
    ".npz": (),
}
SHEETS = ".csv", ".tsv", *WORKBOOKS


class Loaded(NamedTuple):
    """A game, and for a sheet a sentence on how it was read."""

    game: Game
    reading: str | None = None


def read_game(path: Path, options: SheetOptions) -> Loaded:
    """The game in a file of any format."""
    suffix = extension(path, dict.fromkeys([*FORMS, *SHEETS]))
    if suffix in SHEETS:
        return read_cells(path, options)
    options.check_unused()
    return Loaded(_read_other(path, suffix))


def read_cells(source: object, options: SheetOptions) -> Loaded:
    """The game in a spreadsheet or a data frame."""
    from rbr_agents.formats.sheets.reading import read_sheet

    found = read_sheet(source, options)
    return Loaded(found.game, found.described())


def _read_other(path: Path, suffix: str) -> Game:
    from rbr_agents.formats import efg, nfg, npz

    if suffix == ".nfg":
        return nfg.parse(read_text(path, legacy=True))
    if suffix == ".efg":
        return efg.parse(read_text(path, legacy=True))
    if suffix == ".npz":
        return npz.read(path)
    return game_from_document(read_document(path), path)


def check_target(path: Path, form: str | None) -> str:
    """The extension of `path`, if a game can be written there in that form."""
    with at(path):
        suffix = extension(path, FORMS)
        if form is not None and form not in FORMS[suffix]:
            advice = "" if FORMS[suffix] else f"{suffix} has none"
            raise unknown("form", form, FORMS[suffix], advice)
    return suffix


def save_game(game: Game, path: str | os.PathLike[str], *, form: str | None = None) -> None:
    """Write a game in the format that the path's extension names. Exact numbers stay exact.

    A tree is written as its normal form, except in `.efg`. A small loss gives an `RBRWarning`.

    Args:
        game: A `Game` or a `Tree`.
        path: Ends in `.json`, `.toml`, `.nfg`, `.efg`, `.csv`, `.xlsx` or `.npz`.
        form: `payoff`, `outcome` or `plain` for `.nfg`, and `long` or `matrix` for a sheet.

    Raises:
        RBRError: If the format cannot hold a preference, or the file cannot be written.
    """
    from rbr_agents.formats import efg, nfg, npz
    from rbr_agents.formats.sheets.writing import write_sheet

    if not isinstance(game, Game):
        raise RBRError("save_game takes a Game; load_game makes one")
    whole_game(game)
    path = Path(path)
    suffix = check_target(path, form)
    with at(path):
        if suffix != ".efg":
            table = in_new_form(game, as_table)
            if table is not game and suffix != ".nfg":
                warn("the tree was written as its normal form; .efg keeps the tree")
            game = table
        if suffix == ".efg":
            write_bytes(path, efg.text(as_tree(game)).encode(errors="backslashreplace"))
        elif suffix == ".nfg":
            write_bytes(path, nfg.text(game, form or "payoff").encode(errors="backslashreplace"))
        elif suffix in SHEETS:
            write_sheet(game, path, form or "long")
        elif suffix == ".npz":
            npz.write(game, path)
        else:
            write_document(path, game_document(game))
        if game.material is not game and suffix not in (".json", ".toml", ".npz"):
            warn(
                f"{suffix} holds what the seats prefer, and not the material payoffs; .json keeps "
                "both for a game in normal form"
            )
