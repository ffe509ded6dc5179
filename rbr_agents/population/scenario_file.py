"""The scenario file, in TOML or JSON."""

import os
from pathlib import Path
from typing import Any

import msgspec

from rbr_agents.errors import RBRError, at, shown, unknown
from rbr_agents.formats.documents import checked, read_document
from rbr_agents.formats.loading import load_game, names_a_file
from rbr_agents.formats.shipped import shipped_scenarios
from rbr_agents.population.scenario import DEFAULT_EPISODES, AgentType, Scenario


class _ScenarioFile(msgspec.Struct):
    game: str
    population: list[Any]
    question: str = ""
    episodes: int = DEFAULT_EPISODES
    seed: int = 0
    engine: str | None = None
    tolerance: float | None = None


class _TypeEntry(msgspec.Struct):
    name: str
    beliefs: str | dict[str, Any]
    share: float = 1.0
    rule: str = "uniform"
    seats: list[str] | None = None
    viewpoint: str | None = None


def load_scenario(source: str | os.PathLike[str]) -> Scenario:
    """A scenario from a file, or a shipped one by name."""
    path = _path(source)
    with at(source):
        file = checked(read_document(path), _ScenarioFile)
        types = []
        for number, data in enumerate(file.population, start=1):
            with at(f"population entry {number}"):
                types.append(AgentType(**msgspec.structs.asdict(checked(data, _TypeEntry))))
        return Scenario(
            load_game(file.game, tolerance=file.tolerance, folder=path.parent),
            types,
            episodes=file.episodes,
            seed=file.seed,
            engine=file.engine,
            name=path.stem,
            question=file.question,
            folder=path.parent,
        )


def shipped_questions() -> dict[str, str]:
    """What each shipped scenario asks. This loads no game, so it needs no extra."""
    return {
        name: checked(read_document(path), _ScenarioFile).question
        for name, path in shipped_scenarios().items()
    }


def _path(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise RBRError(f"a scenario is a Scenario, a path or a name, not {shown(source)}")
    shipped = shipped_scenarios()
    if source in shipped:
        return shipped[str(source)]
    if names_a_file(source):
        return Path(source)
    raise unknown("scenario", source, shipped)
