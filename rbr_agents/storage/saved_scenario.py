"""A scenario written out with all that it refers to, and digests that tell whether it changed."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rbr_agents.beliefs.inline import is_inline
from rbr_agents.digests import array_digest, content_digest, digest, reference_to, source_of
from rbr_agents.errors import at
from rbr_agents.formats.belief_file import graph_document, save_beliefs
from rbr_agents.formats.by_extension import save_game
from rbr_agents.formats.json_toml import write_document
from rbr_agents.formats.names import load_game, names_a_file
from rbr_agents.formats.stated_preferences import has_function, written
from rbr_agents.forms import form_of
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.networks.bonuses import plain_bonus
from rbr_agents.networks.games import network_of
from rbr_agents.networks.sources import is_generated
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.events import Event
from rbr_agents.population.networks import Contacts
from rbr_agents.population.other_types import agent_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.population.subject_entries import subject_entry
from rbr_agents.runs.job import Job


def write_scenario(scenario: Scenario, folder: Path) -> None:
    """Write `scenario.json`, the game and the belief files."""
    given = dict(scenario.arguments)
    if scenario.meet == "all":  # Only by its name is a game known for groups of any size.
        given["game"] = scenario.loaded_game.name
    named = isinstance(given["game"], str) and not names_a_file(given["game"], scenario.folder)
    file = _write_game(scenario, folder, needed=not named)
    document = {
        **{
            key: getattr(scenario, key)
            for key in ("name", "question", "episodes", "rounds", "seed", "engine")
        },
        "game": given["game"] if named else file or scenario.form.source,
        **({key: given[key] for key in ("tolerance", "samples")} if named else {}),
        "preferences": _preferences(scenario, named=named),
        "individuals": given["individuals"] and int(given["individuals"]),
        "network": _network(scenario),
        "meet": scenario.meet,
        "bonus": plain_bonus(given["bonus"]),
        "instructions": scenario.wording.instructions,
        "describe": scenario.wording.describe and reference_to(scenario.wording.describe),
        **{key: given[key] for key in ("dominance", "horizon")},
        "bounds": given["bounds"] and list(map(float, given["bounds"])),
        "evolution": _without_none(vars(scenario.evolution)),
        "simulation": _changed_settings(scenario) | _write_events(scenario, folder) or None,
        "population": [
            _entry(bound_type) | _write_beliefs(bound_type, folder, number)
            for number, bound_type in enumerate(scenario.bound_types, start=1)
        ],
    }
    with at(folder / "scenario.json"):
        write_document(folder / "scenario.json", _without_none(document))


def digests(scenario: Scenario, our_texts: Mapping[str, str] | None = None) -> dict[str, Any]:
    """What a run, a tournament and an evolution in one folder must share.

    Our own classes of players count by their names, or by the texts that `our_texts` has for those.
    """
    types = []
    for bound_type in scenario.bound_types:
        code = _code(bound_type, our_texts or {})
        entry = _entry(bound_type) | _settings(bound_type) | {"code": code}
        if bound_type.agent_type.subject is not None:
            entry |= _without_none(scenario.wording.digests())
        if bound_type.graph is not None:
            entry["beliefs"] = bound_type.graph.fingerprint
        types.append(entry)
    return {
        "game": scenario.form.digest(),
        "population": digest(types),
        "rounds": scenario.rounds,
    }


def plan_of(job: Job) -> dict[str, Any]:
    """With `digests`, all that decides a run's plays and their files."""
    plan = {"episodes": job.scenario.episodes} | _population_plan(job.scenario)
    return plan | {"part size": [job.batch, job.part]}


def simulation_plan(scenario: Scenario) -> dict[str, Any]:
    """The same for a simulation, which may go on to more steps."""
    settings = {key: value for key, value in vars(scenario.simulation).items() if key != "steps"}
    # Folders of the first releases lack these two keys, and must still match.
    del settings["events"]
    if settings["imitate"] == "random":
        del settings["imitate"]
    if events := scenario.simulation.events:
        settings["events"] = [_event_digest(event, scenario) for event in events]
    return _population_plan(scenario) | settings


def _event_digest(event: Event, scenario: Scenario) -> str:
    game = event.game
    if game is not None and scenario.form.is_solved:
        game = form_of(load_game(game, folder=scenario.folder)).digest()
    return digest([event.step, str(game), event.bonus, event.types])


def _write_events(scenario: Scenario, folder: Path) -> dict[str, Any]:
    """The key `events`. A game that has no name of its own is saved beside the scenario."""
    entries = []
    for number, event in enumerate(scenario.simulation.events, start=1):
        entries.append(event.to_dict())
        is_named = isinstance(event.game, str) and not names_a_file(event.game, scenario.folder)
        if event.game is None or is_named:
            continue
        game = load_game(event.game, folder=scenario.folder)
        is_in_groups = scenario.network_game and scenario.network_game.meet == "all"
        if is_in_groups and not isinstance(game, NetworkGame):  # It is known only by its name.
            continue
        if kept := form_of(game).copy_to_keep(needed=True):
            entries[-1]["game"] = f"event-games/{number}/{kept[1]}"
            save_game(kept[0], folder / entries[-1]["game"])
    return {"events": entries} if entries else {}


def _network(scenario: Scenario) -> Any:
    """The name of a generated network, or else its edges. A game may hold its own."""
    given = scenario.arguments["network"]
    if scenario.meet and scenario.network_game:
        is_named = is_generated(given, scenario.folder)
        return given if is_named else network_of(scenario.network_game).to_dict()
    if given is not None and scenario.contacts and scenario.contacts.names:
        return scenario.contacts.to_dict()
    return given


def _changed_settings(scenario: Scenario) -> dict[str, Any]:
    defaults = vars(SimulationSettings())
    return {
        key: value for key, value in vars(scenario.simulation).items() if value != defaults[key]
    }


def _population_plan(scenario: Scenario) -> dict[str, Any]:
    contacts = scenario.contacts
    size = scenario.arguments["individuals"]
    return {
        **{key: getattr(scenario, key) for key in ("seed", "engine")},
        "individuals": contacts.size if contacts else size and int(size),
        "network": contacts and _network_digest(contacts),
    }


def _network_digest(contacts: Contacts) -> Any:
    if contacts.side:  # Its edges may be millions.
        return f"lattice of {len(contacts.edges)} edges"
    return digest([contacts.edges.tolist(), sorted(contacts.types.items())])


def _preferences(scenario: Scenario, *, named: bool) -> str | dict[str, str] | None:
    """The preferences that a folder must state, beside the game's name or else its copy."""
    stated = scenario.game.stated
    if not named and not scenario.meet:
        stated = scenario.form.stated_beside_copy
    texts = set(stated.values())
    if len(texts) == 1 and len(stated) == len(scenario.game.agents):
        return texts.pop()
    return dict(stated) or None


def _settings(bound_type: BoundType) -> dict[str, Any]:
    """Only what differs from the default, which keeps the digests of format 1."""
    usual = bound_type.dominance == bound_type.game.default_dominance
    return _without_none(
        {"dominance": None if usual else bound_type.dominance, "horizon": bound_type.horizon}
    )


def _entry(bound_type: BoundType) -> dict[str, Any]:
    """A type as a scenario file holds it. Code stands there by its name."""
    agent_type = bound_type.agent_type
    entry = {
        key: reference_to(value) if callable(value) else value
        for key, value in vars(agent_type).items()
    }
    if not isinstance(agent_type.agent, str | None):
        entry["agent"] = reference_to(agent_type.agent)
    if entry.pop("subject") is not None:
        entry |= subject_entry(agent_type.subject)
    if agent_type.preferences is not None:
        entry["preferences"] = written(agent_type.preferences, bound_type.game.agents)
    entry["share"] = float(agent_type.share)
    if bound_type.viewpoint is not None:
        entry["viewpoint"] = bound_type.game.agents[bound_type.viewpoint]
    if isinstance(agent_type.strategy, Mapping):
        entry["strategy"] = json.loads(json.dumps(agent_type.strategy, default=float))
    return _without_none(entry)


def _write_beliefs(bound_type: BoundType, folder: Path, number: int) -> dict[str, Any]:
    given = bound_type.agent_type.beliefs
    if bound_type.graph is None or is_inline(given):
        return {}
    if not isinstance(given, str | os.PathLike):
        return {"beliefs": graph_document(bound_type.graph)}
    path = Path("beliefs", str(number), f"{Path(given).stem}.json")
    save_beliefs(bound_type.graph, folder / path)
    return {"beliefs": path.as_posix()}


def _write_game(scenario: Scenario, folder: Path, *, needed: bool) -> str | None:
    """A game with a name is copied too, unless it is huge, in case the name's meaning changes."""
    form = form_of(scenario.loaded_game) if scenario.meet else scenario.form
    kept = form.copy_to_keep(needed)
    if kept is None:
        return None
    game, name = kept
    save_game(game, folder / name)
    return name


def _code(bound_type: BoundType, our_texts: Mapping[str, str]) -> list[str]:
    """The text of whatever the user wrote for a type, and digests of a policy or model."""
    agent_type = bound_type.agent_type
    agent = agent_of(agent_type)
    parts = agent_type.beliefs, agent_type.rule, agent, agent_type.subject
    code = [source_of(part, our_texts) for part in parts if callable(part)]
    if has_function(agent_type.preferences):
        code += [form_of(game).digest() for game in bound_type.own_games.values()]
    players = bound_type.players.values()
    if agent is not None and all(player.exact for player in players):
        code += [array_digest(player.probabilities) for player in players]
    elif bound_type.is_frameworks and hasattr(agent, "get_parameters"):
        code.append(content_digest(agent.get_parameters()))
    return code


def _without_none(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}
