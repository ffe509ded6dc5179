"""A scenario with one combination of a sweep's values in place of its own."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from itertools import product
from typing import Any

from rbr_agents.errors import RBRError, at, listed, shown, unknown
from rbr_agents.formats.names import names_a_file
from rbr_agents.population.networks import network_keys
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType

PLAIN_KEYS = (
    "game",
    "episodes",
    "rounds",
    "seed",
    "engine",
    "individuals",
    "network",
    "tolerance",
    "samples",
    "dominance",
    "horizon",
    "preferences",
    "meet",
)
_PATTERNS = (
    "game.PARAMETER, network.PARAMETER, bonus.ACTION, evolution.KEY, simulation.KEY or TYPE.KEY"
)

# One combination: a value for each key that is varied.
Point = Mapping[str, Any]


def point_name(point: Point) -> str:
    return listed(f"{key}={value}" for key, value in point.items())


def scenario_at(base: Scenario, point: Point) -> Scenario:
    """The scenario with a combination's values in place of its own."""
    changes = {key: value for key, value in point.items() if key in PLAIN_KEYS}
    changes |= network_keys(point.get("network"), point.get("individuals"))
    types = {agent_type.name: agent_type for agent_type in base.population}
    type_keys = [field.name for field in fields(AgentType) if field.name != "name"]
    evolution_changes = {}
    simulation_changes = {}
    with at(point_name(point)):
        for key, value in point.items():
            if key in PLAIN_KEYS:
                continue
            owner, _, name = key.removeprefix("population.").rpartition(".")
            if owner in types and name in type_keys:
                types[owner] = replace(types[owner], **{name: value})
            elif owner == "evolution":
                evolution_changes[name] = value
            elif owner == "simulation" or key in vars(base.simulation):
                simulation_changes[name] = _as_flag(value)
            elif owner == "bonus":
                bonus = changes.get("bonus") or base.arguments["bonus"] or {}
                changes["bonus"] = {str(action): bonus[action] for action in bonus} | {name: value}
            elif owner in ("game", "network"):
                named = changes.get(owner, base.arguments[owner])
                changes[owner] = _with_parameter(owner, named, name, value)
            else:
                known = [*PLAIN_KEYS, *map(".".join, product(map(str, types), type_keys))]
                remedy = f"use {listed(PLAIN_KEYS)}, {_PATTERNS}"
                raise unknown("key", key, known, remedy)
        changes["evolution"] = base.evolution.replace(**evolution_changes)
        changes["simulation"] = base.simulation.replace(**simulation_changes)
        return base.replace(**changes, population=types.values())


def _as_flag(value: Any) -> Any:
    """On a command line, true and false come as words."""
    if isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    return value


def _with_parameter(key: str, named: Any, name: str, value: Any) -> str:
    """A name such as `guess(high=10)`, with one parameter replaced or added."""
    if not isinstance(named, str) or names_a_file(named):
        raise RBRError(f"the {key} {shown(named)} has no parameters; vary {key} itself")
    setting = f"{name}={value}"
    earlier_setting = re.search(rf"(?<=[(,])\s*{re.escape(name)}\s*=[^,()]*", named)
    if earlier_setting:
        return named[: earlier_setting.start()] + setting + named[earlier_setting.end() :]
    stem, _, parameters = named.partition("(")
    if parameters.strip(" )"):
        return f"{stem}({setting},{parameters}"
    return f"{stem}({setting})"
