"""Reading and writing a game in the format that its file's extension names."""

import os
from pathlib import Path

from rbr_agents.errors import at
from rbr_agents.formats.documents import read_document, write_document
from rbr_agents.formats.game_file import game_document, game_from_document
from rbr_agents.games.game import Game


def read_game(path: Path) -> Game:
    return game_from_document(read_document(path))


def save_game(game: Game, path: str | os.PathLike[str]) -> None:
    with at(path):
        write_document(Path(path), game_document(game))
