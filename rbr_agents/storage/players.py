"""Describing a user's player, so that stored work can tell whether it has changed.

A player is its module and name, its code, the user's code that this refers to, and the values that
all of those hold. Comments and layout do not count. Nor does the player's memory, which is whatever
its own code assigns or adds to as it plays, or the time at which it began. Of a library's code and
objects, only the name counts, so that an upgrade keeps stored work usable, and the weights of a
trained player.
"""

import dataclasses
import dis
import hashlib
import json
import os
import sys
from argparse import Namespace
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import partial
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, cast

import numpy as np

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.digests import digest
from rbr_agents.errors import RBRError
from rbr_agents.formats.names import load_beliefs
from rbr_agents.frameworks.models import LanguageModel
from rbr_agents.imports import imported
from rbr_agents.population.other_types import agent_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType

# A description stops at these sizes, so that a huge or endless object takes bounded time.
MOST_VALUES = 200_000
MOST_NESTING = 40

_OUR_PACKAGES = ("rbr_agents", "rbr_inspect", "rbr_openspiel", "rbr_pettingzoo")
_CONTAINERS = (list, deque, dict, set, np.ndarray)
_CHANGING_METHODS = {"add", "append", "clear", "extend", "insert", "pop", "setdefault", "update"}
_CHANGING_METHODS |= {"appendleft", "popleft", "rotate"}
_CLOCKS = {"time", "perf_counter", "monotonic", "process_time"}
_CHANGING_OPERATIONS = {"STORE_SUBSCR", "STORE_SLICE", "DELETE_SUBSCR"}


def players_record(players: Iterable[object]) -> dict[str, str] | None:
    """A digest of these players, or None if all are only names.

    It holds for one version of Python, since it covers their compiled code.
    """
    descriptions = []
    for player in players:
        if isinstance(player, str | None):
            continue
        descriptions.append(described(player))
        if hasattr(type(player), "policy_table"):  # OpenSpiel's table in C++ has no attributes.
            descriptions.append(digest(cast(Any, player).policy_table()))
    if not descriptions:
        return None
    return {"digest": digest(descriptions), "python": sys.implementation.cache_tag}


def players_of(scenario: Scenario) -> dict[str, str] | None:
    """The same for what users wrote for a scenario's types."""
    players: list[object] = []
    for bound_type in scenario.bound_types:
        agent_type = bound_type.agent_type
        players += filter(callable, (agent_type.beliefs, agent_type.rule))
        if not bound_type.exact:  # Fixed chances are in the scenario's own digest.
            players.append(agent_of(agent_type))
    return players_record(players)


def type_settings(agent_type: AgentType) -> dict[str, Any]:
    """What decides a type's play. Defaults are left out, so that new fields change no digest."""
    settings = {}
    for field in dataclasses.fields(agent_type):
        value = getattr(agent_type, field.name)
        is_default = isinstance(value, type(field.default)) and value == field.default
        if field.name not in ("name", "share", "seats") and not is_default:
            settings[field.name] = value
    if isinstance(agent_type.agent, str):
        settings["agent"] = imported(agent_type.agent)
    if isinstance(model := agent_type.subject, LanguageModel):
        settings["subject"] = [model.name, getattr(model, "reply_settings", model)]
    if isinstance(agent_type.beliefs, str | os.PathLike) and not is_inline(agent_type.beliefs):
        with suppress(RBRError):  # A draw such as poisson(mean=1.5) is no file.
            settings["beliefs"] = load_beliefs(agent_type.beliefs)
    return settings


def described(player: object) -> object:
    """A first pass over the player finds its memory, which the second then leaves out."""
    memory = _Memory()
    _Describer(player, memory).describe(player)
    return _Describer(player, memory).describe(player)


class _Memory:
    """The names of the variables and attributes that a player's code changes as it plays.

    Attributes:
        mentioned: Every name in that code.
    """

    def __init__(self) -> None:
        self.mentioned: set[str] = set()
        self._assigned: set[str] = set()
        self._filled: set[str] = set()
        self._timed: set[str] = set()

    def holds(self, name: str, value: object) -> bool:
        """Whether the value under this name is memory, and not a setting."""
        # A limit beside a clock, unlike a reading of one, is a round number.
        if name in self._timed and isinstance(value, float) and value != round(value, 3):
            return True
        is_container = isinstance(value, _CONTAINERS) or _is_table(value)
        return name in self._assigned or (name in self._filled and is_container)

    def learn_from(self, function: FunctionType) -> None:
        """Note what a function assigns, and what it names on the lines that change a container.

        The names on a line that reads a clock are noted too.
        """
        self.mentioned |= {str(step.argval) for step in _instructions(function.__code__)}
        if function.__name__ in ("__init__", "__post_init__"):
            return
        names_by_line: dict[int | None, set[str]] = {}
        changing_lines = set()
        for step in _instructions(function.__code__):
            line = step.positions and step.positions.lineno
            name = step.argval if isinstance(step.argval, str) else ""
            names_by_line.setdefault(line, set()).add(name)
            is_nonlocal = step.opname == "STORE_DEREF" and name in function.__code__.co_freevars
            if is_nonlocal or step.opname in ("STORE_GLOBAL", "STORE_ATTR"):
                self._assigned.add(name)
            if step.opname in _CHANGING_OPERATIONS or name in _CHANGING_METHODS:
                changing_lines.add(line)
        for names in names_by_line.values():
            if names & _CLOCKS:
                self._timed |= names
        for line in changing_lines:
            self._filled |= names_by_line[line]


class _Describer:
    """Turns a player into lists and strings that are the same in every process."""

    def __init__(self, player: object, memory: _Memory) -> None:
        self._memory = memory
        self._package = _package_of(getattr(player, "func", player))
        self._described_code: set[object] = set()
        self._enclosing: list[int] = []
        self._value_count = 0

    def describe(self, value: Any) -> object:
        """Describe a value, unless it lies inside itself or past the limits."""
        self._value_count += 1
        too_much = self._value_count > MOST_VALUES or len(self._enclosing) > MOST_NESTING
        if too_much or id(value) in self._enclosing:
            return None
        self._enclosing.append(id(value))
        description = self._by_kind(value)
        self._enclosing.pop()
        return description

    def _by_kind(self, value: Any) -> object:
        if value is None or isinstance(value, str | bytes | Number | Enum | range | Path):
            return str(value)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, BeliefGraph):
            return value.fingerprint
        if _is_table(value):
            return self.describe([*(axis.to_numpy() for axis in value.axes), value.to_numpy()])
        if isinstance(value, Namespace):
            # The program's other flags, such as its own --resume, are no part of the player.
            used = self._memory.mentioned.intersection(vars(value))
            return self._variables({name: getattr(value, name) for name in used})
        if isinstance(value, tuple | list | deque):
            return [self.describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(map(json.dumps, self._items(value)))
        if isinstance(value, dict):
            return sorted(map(json.dumps, self._items(value.items())))
        if isinstance(value, partial):
            arguments = [self.describe(value.args), self._variables(value.keywords)]
            return [self.describe(value.func), arguments]
        if isinstance(value, MethodType):
            return self._items([value.__func__, value.__self__])
        if isinstance(value, staticmethod | classmethod):
            return self.describe(value.__func__)
        if isinstance(value, property):
            return self.describe(value.fget)
        if isinstance(value, CodeType):
            return self._code(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        return self._instance(value)

    def _items(self, values: Any) -> list[object]:
        return [self.describe(value) for value in list(values)]

    def _array(self, array: Any) -> object:
        if array.dtype.hasobject:
            return self.describe(array.tolist())
        return [array.shape, hashlib.sha256(array.tobytes()).hexdigest()]

    def _variables(self, variables: Mapping[str, Any]) -> object:
        """Describe named values, but for those that are the player's memory."""
        return [
            [name, self.describe(variables[name])]
            for name in sorted(variables)
            if not self._memory.holds(name, variables[name])
        ]

    def _code(self, code: CodeType) -> object:
        steps = [step for step in dis.get_instructions(code) if step.opname != "NOP"]
        return [[step.opname, self.describe(step.argval)] for step in steps]

    def _function(self, function: FunctionType) -> object:
        name = _full_name(function)
        if not self._is_users(function):
            return [name, self.describe(vars(function).get("__wrapped__"))]
        self._memory.learn_from(function)
        description = [name, self._variables(_bound_values(function))]
        if function.__code__ not in self._described_code:
            self._described_code.add(function.__code__)
            description.append(self._code(function.__code__))
            description.append(self._variables(self._globals_used(function)))
        return description

    def _globals_used(self, function: FunctionType) -> dict[str, Any]:
        """The global names that a function uses, and what it takes from the user's modules."""
        steps = list(_instructions(function.__code__))
        attributes = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
        used = {}
        for name in sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"}):
            value = function.__globals__.get(name)
            used[name] = value
            if isinstance(value, ModuleType) and self._is_users(value):
                taken = {key: item for key, item in vars(value).items() if key in attributes}
                used[name] = SimpleNamespace(**taken)
        return used

    def _class(self, kind: type) -> object:
        if not self._is_users(kind) or kind in self._described_code:
            return _full_name(kind)
        self._described_code.add(kind)
        members = {
            name: member
            for name, member in vars(kind).items()
            if isinstance(member, FunctionType) or not name.startswith("__")
        }
        return [_full_name(kind), self.describe(kind.__bases__), self._variables(members)]

    def _instance(self, instance: object) -> object:
        attributes = dict(getattr(instance, "__dict__", {}))
        kind = self.describe(type(instance))
        if isinstance(instance, AgentType):
            return self.describe(type_settings(instance))
        weights = _weights_of(instance)
        if weights is not None:
            return [kind, self.describe(weights)]
        if not isinstance(instance, SimpleNamespace) and not self._is_users(type(instance)):
            # A decorator such as functools.cache keeps the user's function here.
            return [kind, self.describe(attributes.get("__wrapped__"))]
        for slot in getattr(type(instance), "__slots__", ()):
            attributes[slot] = getattr(instance, slot, None)
        return [kind, self._variables(attributes)]

    def _is_users(self, code: object) -> bool:
        """Whether a module, class or function is the player's own, and not a library's."""
        package = _package_of(code)
        if package in _OUR_PACKAGES or package in sys.stdlib_module_names:
            return False
        file = str(getattr(sys.modules.get(package), "__file__", ""))
        is_installed = "site-packages" in file or "dist-packages" in file
        return package == self._package or not is_installed


def _weights_of(instance: Any) -> object:
    """What a PyTorch module, a Stable-Baselines3 model or an OpenSpiel table has learnt."""
    module = instance
    if hasattr(type(instance), "get_parameters"):
        module = getattr(instance, "policy", None)
    if hasattr(type(module), "state_dict") and hasattr(type(module), "named_parameters"):
        return {name: tensor.cpu().double().numpy() for name, tensor in module.state_dict().items()}
    return getattr(instance, "__dict__", {}).get("action_probability_array")


def _is_table(value: object) -> bool:
    """Whether it is a data frame or a series of pandas."""
    return hasattr(type(value), "to_numpy") and hasattr(type(value), "axes")


def _package_of(code: object) -> str:
    if isinstance(code, ModuleType):
        return code.__name__.partition(".")[0]
    return str(getattr(code, "__module__", "")).partition(".")[0]


def _full_name(code: FunctionType | type) -> str:
    """A library may move its code between its modules, so ours counts by its name alone."""
    if _package_of(code) in _OUR_PACKAGES:
        return code.__qualname__
    return f"{code.__module__}:{code.__qualname__}"


def _bound_values(function: FunctionType) -> dict[str, Any]:
    """A function's default arguments, and the variables that it encloses."""
    code = function.__code__
    parameters = code.co_varnames[: code.co_argcount]
    values = dict(zip(reversed(parameters), reversed(function.__defaults__ or ()), strict=False))
    values |= function.__kwdefaults__ or {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # The variable has no value yet.
            values[name] = cell.cell_contents
    return values


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """The instructions of some code, and of the functions that are defined inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
