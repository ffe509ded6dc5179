"""Writing a fitted population as a scenario."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import RBRError, at
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.formats.by_extension import SHEETS
from rbr_agents.formats.json_toml import write_document
from rbr_agents.formats.names import load_game, names_a_file, split_form
from rbr_agents.formats.stated_preferences import written
from rbr_agents.games.game import Game
from rbr_agents.imports import named_in
from rbr_agents.inference.candidates import Candidate, graph_of
from rbr_agents.inference.choices import Reading
from rbr_agents.inference.fitted import FittedPopulation, ScenarioType
from rbr_agents.inference.shares import Kind

GivenGame = Game | str | os.PathLike[str]


class ScenarioWriter(NamedTuple):
    """The recorded `games` have paths that start from `folder`, and were read as `how` says."""

    population: FittedPopulation
    candidates: Mapping[str, Candidate]
    games: Mapping[str, Game]
    folder: Path
    how: Reading

    def write(self, path: Path, question: str, given: GivenGame | None, dominance: str) -> None:
        """Write the scenario in the game that is given, or else in the first one recorded."""
        name, game, folder = self._chosen(given)
        document = {"question": question, "game": name, **self._sheet_options(name)}
        if names_a_file(name, folder):
            prefix, file = split_form(name, folder)
            relative = os.path.relpath((folder / file).resolve(), path.resolve().parent)
            document["game"] = prefix + Path(relative).as_posix()
        if self.how.preferences is not None:
            document["preferences"] = written(self.how.preferences, game.agents)
        elif game.stated and not names_a_file(name, folder):
            document["preferences"] = dict(game.stated)
        if dominance != game.default_dominance:
            document["dominance"] = dominance
        with at(path):
            write_document(path, document | {"population": self._entries(game)})

    def _chosen(self, given: GivenGame | None) -> tuple[str, Game, Path]:
        """The scenario's game with its name, and the folder from which that starts."""
        if isinstance(given, Game):
            return _name_that_loads(given), given, Path()
        if given:
            name = os.fspath(given)
            if name in self.how.objects:
                return self._chosen(self.how.objects[name])
            return name, load_game(name, **self._sheet_options(name)), Path()
        name, game = next(iter(self.games.items()))
        is_numbered = re.fullmatch(r"game \d+", name) and not names_a_file(name, self.folder)
        if is_numbered or name in self.how.objects:
            return self._chosen(game)
        return name, game, self.folder

    def _sheet_options(self, name: str) -> dict[str, Any]:
        if not name.lower().endswith(SHEETS):
            return {}
        how = self.how
        options = {"payoffs": how.payoffs, "decimal": how.decimal, "ignore": how.ignore}
        return {key: value for key, value in options.items() if value}

    def _entries(self, game: Game) -> list[dict[str, Any]]:
        types, slips = self.population.members(game)
        entries = [_entry(member, game, self.candidates) for member in types]
        # A candidate may be called "slips" too.
        prefix = "slips'" if any(member.name == "slips" for member in types) else "slips"
        for slip in slips:
            named = slip._replace(name=f"{prefix} {slip.name}".strip())
            entries.append(_entry(named, game, {"irrational": "irrational"}))
        return entries


def _name_that_loads(game: Game) -> str:
    """The name of a game that was given as an object, if a scenario would get that game by it."""
    with suppress(RBRError), named_in(Path(), no_code=True):
        if load_game(game.name, preferences=game.stated or None) == game:
            return game.name
    raise RBRError(
        "the game has no name to write; save it with save_game, and give its path as the game"
    )


def _entry(member: ScenarioType, game: Game, candidates: Mapping[str, Candidate]) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": member.name}
    if isinstance(member.plays, Kind):
        candidate = candidates[member.plays.beliefs]
        graph = graph_of(candidate, game)
        entry["beliefs"] = candidate if is_inline(candidate) else graph_document(graph)
        if member.plays.rule != "uniform":
            entry["rule"] = member.plays.named_rule
    else:
        entry["strategy"] = _weights(member.plays, game)
    entry["share"] = round(member.share, 6)
    return entry


def _weights(plays: Sequence[Floats], game: Game) -> dict[str, Any]:
    """By seat and label, or by label alone if all seats play alike."""
    by_seat = {}
    for (agent, labels), play in zip(game.actions.items(), plays, strict=True):
        weights = zip(labels, np.round(play, 6).tolist(), strict=True)
        by_seat[agent] = {label: weight for label, weight in weights if weight}
    first = by_seat[game.agents[0]]
    if all(weights == first for weights in by_seat.values()):
        return first
    return by_seat
