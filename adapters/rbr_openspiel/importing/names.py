"""Loading a game by OpenSpiel's own syntax, with its usual mistakes caught first."""

import importlib
import inspect
import math
import re
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import (
    blaming,
    check_size,
    import_module,
    naming_the_way_in,
    parse_call,
    shown,
    unknown,
    whole_number,
)
from rbr_openspiel.importing.convert import MAX_PLAYED_OUTCOMES

_KINDS = {bool: "true or false", int: "a whole number", float: "a decimal number such as 0.5"}


def load_named(text: str, for_table: bool = True) -> pyspiel.Game:
    """`name(key=value)`, after `module:` for a game of the user's own.

    With `for_table`, a game is refused at once if its parameters show that no table would hold it.
    """
    if text.count("(") != text.count(")") or ("(" in text and not text.endswith(")")):
        raise RBRError("the brackets do not match; write name(key=value,key=value)")
    module = None
    if in_module := re.fullmatch(r"([\w.]+)\s*:\s*(\w.*)", text, re.DOTALL):
        module = import_module(in_module[1])
        text = in_module[2]
    with blaming("OpenSpiel cannot load the game"):
        given = _parameters(text)
        if module and given["name"] not in pyspiel.registered_names():
            return _made_by(module, given)
        checked = _checked(given)
        _check_size(checked, for_table)
        return pyspiel.load_game(checked.pop("name"), checked)


def _parameters(text: str) -> dict[str, Any]:
    """OpenSpiel's syntax has no way to put a comma in a value, so one in quotes is read here."""
    if re.search(r"""=\s*["']""", text):
        name, parameters = parse_call(text)
        return parameters | {"name": name}
    text = re.sub(r"\s*([(),=])\s*", r"\1", text)
    _check_keys(text)
    return dict(pyspiel.game_parameters_from_string(text))


def _made_by(module: ModuleType, given: dict[str, Any]) -> pyspiel.Game:
    """From a game, a function of keywords, or a class that takes a table of parameters."""
    name = given.pop("name")
    kinds = [value for value in vars(module).values() if isinstance(value, pyspiel.GameType)]
    found = getattr(module, name, None)
    if found is None:
        classes = [key for key, value in vars(module).items() if _is_game_class(value)]
        raise unknown("game", name, [*(kind.short_name for kind in kinds), *classes])
    if _is_game_class(found):
        if len(kinds) == 1:
            given = kinds[0].parameter_specification | _checked_for(kinds[0], given)
        found = _instance(found, given)
    elif callable(found):
        found = found(**given)
    elif given:
        raise RBRError(f"{shown(name)} is a game already, so it takes no parameters")
    if not isinstance(found, pyspiel.Game):
        raise RBRError(f"{shown(name)} gives a {type(found).__name__}, not an OpenSpiel game")
    return found


def _instance(game_class: Any, parameters: dict[str, Any]) -> object:
    """A class without parameters may take no table of them."""
    if parameters or inspect.signature(game_class.__init__).parameters.keys() != {"self"}:
        return game_class(parameters)
    return game_class()


def _is_game_class(found: object) -> bool:
    return isinstance(found, type) and issubclass(found, pyspiel.Game)


def _check_keys(text: str) -> None:
    """OpenSpiel drops a value without a key, and all but one of a repeated key, in silence."""
    while innermost := re.search(r"\(([^()]*)\)", text):
        parts = [part for part in innermost[1].split(",") if part]
        keys = {part.partition("=")[0] for part in parts if "=" in part}
        if len(keys) < len(parts) or "name" in keys:
            raise RBRError(f"give each parameter once, as key=value, not {shown(innermost[1])}")
        text = text[: innermost.start()] + text[innermost.end() :]


def _checked(parameters: Mapping[str, Any]) -> dict[str, Any]:
    name = parameters.get("name", "")
    if name not in pyspiel.registered_names():
        importlib.import_module("open_spiel.python.games")  # These register when imported.
    kinds = {kind.short_name: kind for kind in pyspiel.registered_games()}
    if name not in kinds:
        raise unknown("OpenSpiel game", name, kinds, "pyspiel.registered_names() lists them")
    return _checked_for(kinds[name], parameters) | {"name": name}


def _checked_for(kind: pyspiel.GameType, parameters: Mapping[str, Any]) -> dict[str, Any]:
    defaults = kind.parameter_specification
    checked = {}
    for key, value in parameters.items():
        if key == "name":
            continue
        if key not in defaults:
            raise unknown("parameter", key, defaults)
        checked[key] = _checked_value(key, value, defaults[key])
    players = checked.get("players")
    if players is not None and not kind.min_num_players <= players <= kind.max_num_players:
        raise RBRError(f"players must be from {kind.min_num_players} to {kind.max_num_players}")
    return checked


def _checked_value(key: str, value: Any, default: Any) -> Any:
    if isinstance(default, dict):
        if not isinstance(value, dict):
            value = {"name": str(value)}
        return _checked(value)
    if isinstance(default, float) and type(value) is int:
        return float(value)
    if type(default) in _KINDS and type(value) is not type(default):
        raise RBRError(f"parameter {key} must be {_KINDS[type(default)]}, not {shown(value)}")
    return value


def _check_size(parameters: Mapping[str, Any], for_table: bool) -> None:
    """Check a game and any that it wraps."""
    for value in parameters.values():
        if isinstance(value, dict):
            _check_size(value, for_table)
    if parameters.get("name") == "blotto":
        kind = next(kind for kind in pyspiel.registered_games() if kind.short_name == "blotto")
        _check_blotto(kind.parameter_specification | dict(parameters), for_table)


def _check_blotto(parameters: Mapping[str, Any], for_table: bool) -> None:
    """Blotto lists every allocation as it loads, so its size has to be known beforehand."""
    coins = whole_number(parameters["coins"], "coins", least=0)
    fields = whole_number(parameters["fields"], "fields", least=1)
    if max(coins, fields) > 1000:
        raise RBRError("the game is too large: the limit is 1,000 coins and 1,000 fields")
    allocations = math.comb(coins + fields - 1, coins)
    check_size([allocations])
    if for_table:
        with naming_the_way_in():
            check_size([allocations] * parameters["players"], most_outcomes=MAX_PLAYED_OUTCOMES)
