"""The scenario file, in TOML or JSON."""

import os
from decimal import Decimal
from pathlib import Path
from typing import Any

import msgspec

from rbr_agents.errors import RBRError, at, shown, unknown
from rbr_agents.formats.json_toml import checked, read_document
from rbr_agents.formats.names import names_a_file
from rbr_agents.formats.shipped import shipped_scenarios
from rbr_agents.imports import named_in
from rbr_agents.networks.sources import found_here
from rbr_agents.population.evolution_settings import Evolution
from rbr_agents.population.networks import network_keys
from rbr_agents.population.scenario import DEFAULT_EPISODES, Scenario
from rbr_agents.population.subject_entries import refuse_address, with_subject
from rbr_agents.population.types import AgentType

ScenarioSource = Scenario | str | os.PathLike[str]


class _ScenarioFile(msgspec.Struct):
    game: str
    population: list[Any]
    name: str | None = None
    question: str = ""
    episodes: int = DEFAULT_EPISODES
    rounds: int = 1
    seed: int = 0
    engine: str | None = None
    individuals: int | None = None
    network: str | dict[str, Any] | None = None
    evolution: dict[str, Any] = {}
    simulation: dict[str, Any] = {}
    tolerance: float | None = None
    samples: int | None = None
    dominance: str | None = None
    horizon: int | None = None
    payoffs: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    ignore: str | list[str] | None = None
    bounds: list[float] | None = None
    preferences: str | dict[str, str] | None = None
    meet: str | None = None
    bonus: dict[str, Any] | None = None
    instructions: str | None = None
    describe: str | None = None


class _TypeEntry(msgspec.Struct):
    name: str
    beliefs: str | dict[str, Any] | None = None
    strategy: str | dict[str, Any] | None = None
    agent: str | None = None
    share: float = 1.0
    rule: str = "uniform"
    revision: str = "none"
    seats: list[str] | None = None
    viewpoint: str | None = None
    dominance: str | None = None
    horizon: int | None = None
    framework: str | None = None
    preferences: str | dict[str, str] | None = None
    model: str | None = None
    model_options: dict[str, str | int | float] | None = None
    command: list[str] | None = None
    function: str | None = None


def load_scenario(source: str | os.PathLike[str], *, no_code: bool = False) -> Scenario:
    """Read a scenario.

    Args:
        source: A path, or a shipped scenario's name.
        no_code: Refuse a file that names a Python module, a command or a model.

    Returns:
        The scenario, with its game loaded.

    Raises:
        RBRError: If the file is missing or invalid.

    Examples:
        >>> load_scenario("common-belief").game.shape
        (100, 100, 100)
    """
    path = _path(source)
    with at(source), named_in(path, no_code=no_code):
        document = read_document(path)
        _refuse_game_file(document, path)
        given = msgspec.structs.asdict(checked(_with_floats(document), _ScenarioFile))
        types = []
        for number, data in enumerate(given["population"], start=1):
            with at(f"population entry {number}"):
                refuse_address(data)
                entry = msgspec.structs.asdict(checked(data, _TypeEntry))
                types.append(AgentType(**with_subject(entry, path.parent)))
        with at("evolution"):
            evolution = Evolution().replace(**given["evolution"])
        given |= {"population": types, "evolution": evolution, "name": given["name"] or path.stem}
        return Scenario(**given, folder=path.parent)


def scenario_with(source: ScenarioSource, no_code: bool = False, /, **changes: Any) -> Scenario:
    """A scenario, loaded if need be, with those of `changes` that are not None."""
    scenario = source if isinstance(source, Scenario) else load_scenario(source, no_code=no_code)
    changes = {key: value for key, value in changes.items() if value is not None}
    return scenario.replace(**changes) if changes else scenario


def with_people(
    scenario: Scenario,
    individuals: int | None = None,
    network: object = None,
    meet: str | None = None,
    bonus: object = None,
) -> Scenario:
    """A scenario with those of these that are not None. A file is looked for here first."""
    placing = {"meet": meet, "bonus": bonus}
    changes = {key: value for key, value in placing.items() if value is not None}
    changes |= network_keys(found_here(network), individuals)
    return scenario.replace(**changes) if changes else scenario


def shipped_questions() -> dict[str, str]:
    """What each shipped scenario asks. This loads no game, so it needs no extra."""
    return {
        name: checked(read_document(path), _ScenarioFile).question
        for name, path in shipped_scenarios().items()
    }


def _refuse_game_file(document: object, path: Path) -> None:
    if isinstance(document, dict) and "actions" in document and "population" not in document:
        raise RBRError(
            "this is a game, and a scenario also says who plays it; beside it, write a .toml file "
            f"with game = {shown(path.name)}, and for each type a [[population]] with a name and "
            "beliefs"
        )


def _path(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise RBRError(f"a scenario is a Scenario, a path or a name, not {shown(source)}")
    shipped = shipped_scenarios()
    if source in shipped:
        return shipped[str(source)]
    if names_a_file(source):
        return Path(source)
    raise unknown("scenario", source, shipped)


def _with_floats(data: Any, depth: int = 6) -> Any:
    """No number in a scenario has to be exact, and none lies deeper than a seat's weights."""
    if isinstance(data, dict) and depth:
        return {key: _with_floats(value, depth - 1) for key, value in data.items()}
    if isinstance(data, list) and depth:
        return [_with_floats(value, depth - 1) for value in data]
    return float(data) if isinstance(data, Decimal) else data
