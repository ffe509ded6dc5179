"""The key `empirical` of a game file: the counts, the promise, and the names of what plays.

Reading it runs no code. The environment and the players are imported when the game is played.
"""

from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from rbr_agents.arguments import whole_number
from rbr_agents.array_types import Indices
from rbr_agents.errors import RBRError, at, shown, warn
from rbr_agents.formats.json_toml import checked
from rbr_agents.games.arrays import read_table
from rbr_agents.games.empirical import (
    FUNCTION,
    MAX_MOVES,
    TIMEOUT_SECONDS,
    EmpiricalGame,
    Promise,
    Roster,
    checked_bounds,
    checked_risk,
    checked_timeout,
)
from rbr_agents.games.game import Game
from rbr_agents.games.interval import Interval
from rbr_agents.imports import importable_name, refuses_code


class _Entry(msgspec.Struct):
    episodes: list[Any]
    risk: float
    bounds: list[float]
    bounds_assumed: bool = False
    source: str | None = None
    players: dict[str, list[str]] | None = None
    max_moves: int = MAX_MOVES
    timeout: float = TIMEOUT_SECONDS


def with_empirical_entry(game: Game, data: object, path: Path | None) -> EmpiricalGame:
    """The empirical game that a file's other keys and this one describe."""
    entry = checked(data, _Entry)
    intervals = [kind for kind in game.preferences.values() if isinstance(kind, Interval)]
    if len(intervals) < len(game.agents):
        raise RBRError("this key needs an interval as every agent's preference; remove it")
    promise = Promise(checked_risk(entry.risk), checked_bounds(entry.bounds), entry.bounds_assumed)
    with at("episodes"):
        counts = _counts(entry.episodes, game.shape)
    roster = _roster(entry, game, path)
    return EmpiricalGame(game.agents, game.actions, intervals, counts, promise, origin=roster)


def empirical_entry(game: EmpiricalGame) -> dict[str, Any]:
    """The key's content. It names the environment and the players, if they all have names."""
    entry = {
        "episodes": game.episodes.tolist(),
        "risk": game.promise.risk,
        "bounds": list(game.promise.bounds),
        "bounds_assumed": game.promise.bounds_assumed,
    }
    roster = game.origin
    if roster is None:
        return entry
    players = {
        agent: list(map(_name_of, seated))
        for agent, seated in zip(game.agents, roster.players, strict=True)
    }
    if nameless := _first_nameless(game, roster, players):
        warn(
            f"{nameless} has no name that a file can hold, so the saved game can be solved, but "
            "plays only its means; to play it in the environment again, give the environment by "
            "its name, and keep functions and players at the top of a module"
        )
        return entry
    entry["source"] = roster.source_name
    if roster.framework != FUNCTION:
        entry["players"] = players
    return entry | {"max_moves": roster.max_moves, "timeout": roster.timeout}


def _name_of(player: object) -> str | None:
    if isinstance(player, str):
        return player
    return importable_name(player)


def _first_nameless(game: Game, roster: Roster, players: dict[str, list[str | None]]) -> str | None:
    if roster.source_name is None:
        return "the function" if roster.framework == FUNCTION else "the environment"
    for agent, names in players.items():
        if None in names:
            return f"the player of {shown(game.actions[agent][names.index(None)])}"
    return None


def _counts(table: object, shape: tuple[int, ...]) -> Indices:
    counts, denominator = read_table(table)
    are_whole = counts.dtype == np.int64 and denominator == 1
    if counts.shape != shape or not are_whole or counts.min() < 0:
        raise RBRError("give each outcome a whole number, 0 or more, with one axis an agent")
    return counts


def _roster(entry: _Entry, game: Game, path: Path | None) -> Roster | None:
    if entry.source is None:
        if entry.players is not None:
            raise RBRError("players need a source to play in")
        return None
    framework, colon, _ = entry.source.partition(":")
    framework = framework.strip().lower()
    if not colon:
        raise RBRError(f"the source {shown(entry.source)} lacks a prefix, such as openspiel:")
    players: Any = game.actions if framework == FUNCTION else entry.players or {}
    if {agent: len(names) for agent, names in players.items()} != dict(
        zip(game.agents, game.shape, strict=True)
    ):
        raise RBRError("players must give each agent a list, with a player for each of its actions")
    return Roster(
        framework,
        entry.source,
        entry.source,
        [tuple(players[agent]) for agent in game.agents],
        whole_number(entry.max_moves, "max_moves", least=1),
        checked_timeout(entry.timeout),
        path or Path("the game"),
        refuses_code(),
    )
