"""Games that `infer` is given as objects. The choices are read as text, so each needs a name."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from rbr_agents.errors import RBRError, shown
from rbr_agents.games.game import Game


def is_games_by_name(given: Any) -> bool:
    """Whether this maps names to games. Any other mapping is the content of one game's file."""
    return isinstance(given, Mapping) and any(isinstance(value, Game) for value in given.values())


def games_by_name(given: Any) -> dict[str, Game]:
    """The objects in `given`, by their keys or else their own names, as a column may call them."""
    if is_games_by_name(given):
        for name, game in given.items():
            if not isinstance(game, Game):
                raise RBRError(f"the game {shown(name)} is no Game; pass it through load_game")
        return {str(name).strip(): game for name, game in given.items()}
    if not isinstance(given, list | tuple):
        given = [given]
    games = [game for game in given if isinstance(game, Game)]
    uses = Counter(game.name for game in games)
    return {game.name: game for game in games if uses[game.name] == 1}


def with_names_for_games(frame: Any) -> tuple[Any, dict[str, Game]]:
    """A copy of a data frame with a name in each cell that holds a game, and the games by name.

    Equal games get one name, since a column may have been made with a new object in each row.
    """
    name_of_game: dict[Game, str] = {}
    # Comparing games is slow, so each object is compared once.
    name_by_id: dict[int, str] = {}

    def named(value: Any) -> Any:
        if not isinstance(value, Game):
            return value
        if id(value) not in name_by_id:
            new_name = f"game object {len(name_of_game) + 1}"
            name_by_id[id(value)] = name_of_game.setdefault(value, new_name)
        return name_by_id[id(value)]

    copy = frame.copy(deep=False)
    for position in range(frame.shape[1]):
        values = frame.iloc[:, position].tolist()
        if any(isinstance(value, Game) for value in values):
            copy.isetitem(position, [named(value) for value in values])
    return copy, {name: game for game, name in name_of_game.items()}
