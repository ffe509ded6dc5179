"""A scenario written out with all that it refers to, and digests that tell whether it changed."""

import hashlib
import inspect
import json
import math
import os
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import RBRError, at, shown, warn
from rbr_agents.formats.belief_file import graph_document, save_beliefs
from rbr_agents.formats.by_extension import save_game
from rbr_agents.formats.game_file import game_document
from rbr_agents.formats.json_toml import write_document
from rbr_agents.formats.names import names_a_file
from rbr_agents.games.compact import CompactPreference
from rbr_agents.games.game import Game
from rbr_agents.games.orders import PartialOrder
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.imports import imported
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType
from rbr_agents.simulation.job import Job

LARGEST_JSON = 100_000
LARGEST_COPY = 10_000_000


def write_scenario(scenario: Scenario, folder: Path) -> None:
    """Write `scenario.json`, the game and the belief files."""
    given = scenario.arguments
    named = isinstance(given["game"], str) and not names_a_file(given["game"], scenario.folder)
    file = _write_game(scenario.game, folder, needed=not named)
    network = given["network"]
    if scenario.contacts and scenario.contacts.names:
        network = scenario.contacts.to_dict()
    document = {
        **{
            key: getattr(scenario, key)
            for key in ("name", "question", "episodes", "rounds", "seed", "engine")
        },
        "game": given["game"] if named else file or _name_of(scenario.game),
        **({key: given[key] for key in ("tolerance", "samples")} if named else {}),
        "individuals": given["individuals"] and int(given["individuals"]),
        "network": network,
        **{key: given[key] for key in ("dominance", "horizon")},
        "bounds": given["bounds"] and list(map(float, given["bounds"])),
        "evolution": _without_none(vars(scenario.evolution)),
        "population": [
            _entry(bound_type) | _write_beliefs(bound_type, folder, number)
            for number, bound_type in enumerate(scenario.bound_types, start=1)
        ],
    }
    with at(folder / "scenario.json"):
        write_document(folder / "scenario.json", _without_none(document))


def digests(scenario: Scenario) -> dict[str, Any]:
    """What a run, a tournament and an evolution in one folder must share."""
    types = [
        _entry(bound_type)
        | ({"beliefs": bound_type.graph.fingerprint} if bound_type.graph is not None else {})
        | _settings(bound_type)
        | {"code": [_source(part) for part in _code(bound_type.kind) if callable(part)]}
        for bound_type in scenario.bound_types
    ]
    return {
        "game": _game_digest(scenario.game),
        "population": digest(types),
        "rounds": scenario.rounds,
    }


def plan_of(job: Job) -> dict[str, Any]:
    """With `digests`, all that decides a run's plays and their files."""
    scenario, contacts = job.scenario, job.scenario.contacts
    size = scenario.arguments["individuals"]
    return {
        **{key: getattr(scenario, key) for key in ("episodes", "seed", "engine")},
        "individuals": contacts.size if contacts else size and int(size),
        "network": contacts and digest([contacts.edges.tolist(), sorted(contacts.types.items())]),
        "part size": [job.batch, job.part],
    }


def _settings(bound_type: BoundType) -> dict[str, Any]:
    """Only what differs from the default, which keeps the digests of format 1."""
    usual = bound_type.dominance == bound_type.game.default_dominance
    return _without_none(
        {"dominance": None if usual else bound_type.dominance, "horizon": bound_type.horizon}
    )


def _entry(bound_type: BoundType) -> dict[str, Any]:
    kind = bound_type.kind
    entry = {
        key: _reference(value) if callable(value) else value for key, value in vars(kind).items()
    }
    entry["share"] = float(kind.share)
    if bound_type.viewpoint is not None:
        entry["viewpoint"] = bound_type.game.agents[bound_type.viewpoint]
    if isinstance(kind.strategy, Mapping):
        entry["strategy"] = json.loads(json.dumps(kind.strategy, default=float))
    return _without_none(entry)


def _write_beliefs(bound_type: BoundType, folder: Path, number: int) -> dict[str, Any]:
    given = bound_type.kind.beliefs
    if bound_type.graph is None or is_inline(given):
        return {}
    if not isinstance(given, str | os.PathLike):
        return {"beliefs": graph_document(bound_type.graph)}
    path = Path("beliefs", str(number), f"{Path(given).stem}.json")
    save_beliefs(bound_type.graph, folder / path)
    return {"beliefs": path.as_posix()}


def _name_of(game: Game) -> str:
    return game.rules.name if isinstance(game, LookAheadGame) else game.name


def _write_game(game: Game, folder: Path, *, needed: bool) -> str | None:
    """A game with a name is copied too, unless it is huge, in case the name's meaning changes."""
    if isinstance(game, LookAheadGame):
        if not isinstance(game.rules, TreeRules):
            return None
        game = game.rules.tree
    if isinstance(game, Tree):
        if not needed and len(game.nodes) > LARGEST_JSON:
            return None
        save_game(game, folder / "game.efg")
        return "game.efg"
    payoffs = sum(math.prod(preference.core.shape) for preference in game.preferences.values())
    if not needed and payoffs > LARGEST_COPY:
        return None
    try:
        game_document(game, arrays=True)
    except RBRError as error:
        if needed:
            warn(
                f"the folder will not hold the game {shown(game.name)}, so keep the code that "
                f"makes it: {error}"
            )
        return None
    name = "game.json" if payoffs <= LARGEST_JSON else "game.npz"
    save_game(game, folder / name)
    return name


def _game_digest(game: Game) -> str:
    if isinstance(game, LookAheadGame):
        if isinstance(game.rules, TreeRules):
            return _game_digest(game.rules.tree)
        return digest(
            [game.rules.name, [p.objectives[0].extremes for p in game.preferences.values()]]
        )
    if isinstance(game, Tree):
        nodes, payoffs = game.nodes, (own.floats for own in game.parts.payoffs)
        arrays = nodes.mover, nodes.first, nodes.move, nodes.step, *payoffs
        sums = [hashlib.sha256(array.tobytes()).hexdigest() for array in arrays]
        return digest([game.actions, [own.names for own in game.states], sums])
    digests: dict[int, str] = {}
    for preference in game.preferences.values():
        if id(preference) in digests:
            continue
        core = preference.core
        parts: list[Any] = [type(core).__name__]
        parts += [
            [p.tolerance, hashlib.sha256(p.floats.tobytes()).hexdigest()] for p in core.objectives
        ]
        if isinstance(preference, CompactPreference):
            parts.append(preference.layout)
        if isinstance(core, PartialOrder):
            parts += [core.better.tolist(), core.equal.tolist()]
        elif not core.objectives:
            parts += [
                _source(part) for part in (type(core), *vars(core).values()) if callable(part)
            ]
        digests[id(preference)] = digest(parts)
    return digest([game.actions, [digests[id(p)] for p in game.preferences.values()]])


def _code(kind: AgentType) -> tuple[Any, ...]:
    return (
        kind.beliefs,
        kind.rule,
        imported(kind.agent) if isinstance(kind.agent, str) else kind.agent,
    )


def _reference(code: Any) -> str:
    code = code.func if isinstance(code, partial) else code
    return f"{code.__module__}:{getattr(code, '__qualname__', type(code).__qualname__)}"


def _source(code: Any) -> str:
    if isinstance(code, partial):
        return _source(code.func) + repr((code.args, code.keywords))
    with suppress(OSError, TypeError):
        return inspect.getsource(code)
    return _reference(code)


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _without_none(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}
