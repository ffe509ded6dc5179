"""The game JSON file."""

import os
from fractions import Fraction
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import RBRError, at, listed, shown
from rbr_agents.formats.documents import checked, read_document, write_document
from rbr_agents.games.game import Game
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Pareto, Preference, Utility

GAME_EXTENSIONS = (".json",)

_KINDS: dict[str, type[Utility | Pareto]] = {"utility": Utility, "pareto": Pareto}


class _GameFile(msgspec.Struct):
    agents: list[str]
    actions: dict[str, Any]
    preferences: dict[str, Any]


class _PreferenceEntry(msgspec.Struct):
    utility: Any = None
    pareto: Any = None
    tolerance: float | list[float] | None = None


def read_game(path: Path) -> Game:
    return game_from_document(read_document(path, GAME_EXTENSIONS))


def game_from_document(document: object) -> Game:
    file = checked(document, _GameFile)
    preferences = {}
    for agent, entry in file.preferences.items():
        with at(f"preference of {shown(agent)}"):
            preferences[agent] = _preference(checked(entry, _PreferenceEntry))
    return Game(file.agents, file.actions, preferences)


def save_game(game: Game, path: str | os.PathLike[str]) -> None:
    """Write a game as JSON. Exact numbers stay exact, and floats keep their tolerance."""
    with at(path):
        document = {
            "agents": game.agents,
            "actions": game.actions,
            "preferences": {agent: _entry(p) for agent, p in game.preferences.items()},
        }
        write_document(Path(path), document, GAME_EXTENSIONS)


def _preference(entry: _PreferenceEntry) -> Preference:
    kinds = [kind for kind in _KINDS if getattr(entry, kind) is not None]
    if len(kinds) != 1:
        raise RBRError(f"give exactly one of {listed(_KINDS)}")
    preference = _KINDS[kinds[0]](getattr(entry, kinds[0]))
    if entry.tolerance is None:
        return preference
    parts = preference.objectives
    tolerances = entry.tolerance if isinstance(entry.tolerance, list) else [entry.tolerance]
    if len(tolerances) not in (1, len(parts)):
        raise RBRError(f"give one tolerance, or one for each of the {len(parts)} objectives")
    return preference.from_payoffs(
        [
            Payoffs(_nearest_floats(part)).with_tolerance(tolerances[index % len(tolerances)])
            for index, part in enumerate(parts)
        ]
    )


def _nearest_floats(payoffs: Payoffs) -> NDArray[np.float64]:
    # Dividing as Python integers rounds once, so a saved float comes back bit for bit.
    return Payoffs(payoffs.values.astype(object), payoffs.denominator).floats


def _entry(preference: Preference) -> dict[str, Any]:
    if not isinstance(preference, Utility | Pareto):
        raise RBRError(f"a {type(preference).__name__} preference has no form in a game file")
    parts = preference.objectives
    tables = [_cells(part) for part in parts]
    tolerances = [part.tolerance for part in parts]
    entry: dict[str, Any]
    if isinstance(preference, Utility):
        entry = {"utility": tables[0].tolist(), "tolerance": tolerances[0]}
    else:
        entry = {"pareto": np.stack(tables, axis=-1).tolist(), "tolerance": tolerances}
    if parts[0].is_exact:
        del entry["tolerance"]
    return entry


def _cells(payoffs: Payoffs) -> NDArray[Any]:
    def cell(value: int | Fraction) -> int | str:
        number = Fraction(value, payoffs.denominator)
        return number.numerator if number.denominator == 1 else str(number)

    if not payoffs.is_exact:
        return payoffs.values
    return np.asarray(np.frompyfunc(cell, 1, 1)(payoffs.values))
