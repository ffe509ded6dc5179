"""Making an environment from a name in PettingZoo's registry, a module, or `module:Class`."""

import importlib
import inspect
import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import pettingzoo

from rbr_agents import RBRError
from rbr_agents.plugin import blaming, import_module, parse_call, shown, unknown
from rbr_pettingzoo.importing.refusals import like_game

_REGISTRIES = {api: getattr(pettingzoo, f"{api}_registry", {}) for api in ("parallel", "aec")}


def make_named(text: str, render_mode: str | None = None) -> Any:
    """A new environment, from a name that may end in its parameters."""
    name, parameters = parse_call(text)
    if render_mode is not None:
        parameters = {**parameters, "render_mode": render_mode}
    for api in _REGISTRIES:
        spec = _registered(api, name)
        if spec is not None:
            return _make_registered(api, spec, parameters)
    module_name, _, attribute = name.partition(":")
    module = _module(module_name.strip())
    factory = _factory(module, attribute.strip())
    _check_parameters(parameters, factory, module)
    with blaming("cannot make the environment"):
        made = factory(**parameters)
    if not _is_environment(made):
        raise RBRError(f"it made a {type(made).__name__}, not a PettingZoo environment")
    return made


def _registered(api: str, name: str) -> Any:
    """The registry's entry, or None."""
    if name.startswith("mpe/"):
        with suppress(ImportError):
            importlib.import_module("mpe2")  # That package enters this family in the registry.
    if _REGISTRIES[api] and ":" not in name:
        with suppress(Exception):  # Its errors for an unknown name differ between versions.
            return pettingzoo.spec(api, name)
    return None


def _is_environment(made: object) -> bool:
    if isinstance(made, pettingzoo.ParallelEnv | pettingzoo.AECEnv):
        return True
    return all(hasattr(made, name) for name in ("reset", "step", "action_space", "possible_agents"))


def _factory(module: Any, attribute: str) -> Callable[..., Any]:
    """The module's class or function of that name, or without one its usual factory."""
    wanted = ["parallel_env", "env"]
    if attribute:
        wanted = [attribute]
    for name in wanted:
        factory: Callable[..., Any] | None = getattr(module, name, None)
        if callable(factory):
            return factory
    defined = {
        name: value
        for name, value in vars(module).items()
        if callable(value) and getattr(value, "__module__", "") == module.__name__
    }
    if attribute:
        raise unknown("class or function", attribute, defined)
    example = next((name for name, value in defined.items() if hasattr(value, "step")), "MyEnv")
    raise RBRError(
        f"the module offers neither parallel_env nor env; name the class, as in "
        f"pettingzoo:{module.__name__}:{example}"
    )


def _make_registered(api: str, spec: Any, parameters: Mapping[str, object]) -> Any:
    with blaming("cannot make the environment"):
        if isinstance(spec.entry_point, str):
            module_name, _, attribute = spec.entry_point.partition(":")
            try:
                module = importlib.import_module(module_name)
            except ImportError as error:
                message = f"the environment cannot be imported ({error})"
                if module_name.startswith("pettingzoo."):
                    message += f'; run: pip install "pettingzoo[{spec.namespace}]"'
                    message += like_game(spec.name)
                raise RBRError(message) from error
            _check_parameters(parameters, getattr(module, attribute), module)
        else:
            _check_parameters(parameters, spec.entry_point, None)
        return pettingzoo.make(api, spec, **parameters)


def _module(name: str) -> Any:
    registered = sorted({known for registry in _REGISTRIES.values() for known in registry})
    # Before PettingZoo had a registry, classic/rps-v2 was the module classic.rps_v2.
    parts = re.fullmatch(r"(\w+)/(\w+)[-_](v\d+)", name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        if parts and not registered:
            with blaming(f"cannot import {shown(name)}"):
                return importlib.import_module(f"pettingzoo.{parts[1]}.{parts[2]}_{parts[3]}")
        try:
            if all(part.isidentifier() for part in name.split(".")):
                return import_module(name)
        except RBRError as error:
            if not _says_missing(error.__cause__, name):
                raise
    raise _unknown_environment(name, registered)


def _says_missing(error: BaseException | None, name: str) -> bool:
    """Whether the module itself was not found, rather than one that it imports."""
    return isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}.")


def _unknown_environment(name: str, registered: list[str]) -> RBRError:
    game = name.replace("_v", "-v").split("-v")[0]
    for known in registered:
        without_family = known.partition("/")[2]
        if without_family.rpartition("-v")[0] == game:
            return RBRError(f'unknown environment {shown(name)}; did you mean "{known}"?')
    forms = "give a registered name such as classic/rps-v2, or a module that Python can import"
    return unknown("environment", name, registered, forms)


def _check_parameters(
    parameters: Mapping[str, object], factory: Callable[..., Any], module: Any
) -> None:
    """A factory that takes any keywords hands them, by PettingZoo's convention, to `raw_env`."""
    for target in (factory, getattr(module, "raw_env", None)):
        if not callable(target):
            continue
        known = inspect.signature(target).parameters
        if all(parameter.kind != parameter.VAR_KEYWORD for parameter in known.values()):
            for key in parameters:
                if key not in known:
                    raise unknown("parameter", key, known)
            return
