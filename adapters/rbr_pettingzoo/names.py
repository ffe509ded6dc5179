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

_REGISTRIES = {api: getattr(pettingzoo, f"{api}_registry", {}) for api in ("parallel", "aec")}


def make_named(text: str) -> Any:
    name, parameters = parse_call(text)
    for api, registry in _REGISTRIES.items():
        spec = None
        with suppress(Exception):  # Its errors for an unknown name differ between versions.
            spec = pettingzoo.spec(api, name) if registry and ":" not in name else None
        if spec is not None:
            return _make_registered(api, spec, parameters)
    module_name, _, attribute = (part.strip() for part in name.partition(":"))
    module = _module(module_name)
    factory = _factory(module, attribute)
    _check_parameters(parameters, factory, module)
    with blaming("cannot make the environment"):
        made = factory(**parameters)
    if not all(hasattr(made, key) for key in ("reset", "step", "action_space")) or not (
        hasattr(made, "possible_agents")
        or isinstance(made, pettingzoo.ParallelEnv | pettingzoo.AECEnv)
    ):
        raise RBRError(f"it made a {type(made).__name__}, not a PettingZoo environment")
    return made


def _factory(module: Any, attribute: str) -> Callable[..., Any]:
    offered = {name: value for name, value in vars(module).items() if callable(value)}
    for name in [attribute] if attribute else ["parallel_env", "env"]:
        if callable(found := getattr(module, name, None)):
            return found  # type: ignore[no-any-return]
    own = [
        name
        for name, value in offered.items()
        if getattr(value, "__module__", "") == module.__name__
    ]
    if attribute:
        raise unknown("class or function", attribute, own)
    example = next((name for name in own if hasattr(offered[name], "step")), "MyEnv")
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
                own = module_name.startswith("pettingzoo.")
                remedy = f'; run: pip install "pettingzoo[{spec.namespace}]"' if own else ""
                raise RBRError(f"the environment cannot be imported ({error}){remedy}") from error
            _check_parameters(parameters, getattr(module, attribute), module)
        else:
            _check_parameters(parameters, spec.entry_point, None)
        return pettingzoo.make(api, spec, **parameters)


def _module(name: str) -> Any:
    registered = sorted({known for registry in _REGISTRIES.values() for known in registry})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        # Before PettingZoo had a registry, classic/rps-v2 was the module classic.rps_v2.
        if not registered and (old := re.fullmatch(r"(\w+)/(\w+)[-_](v\d+)", name)):
            with blaming(f"cannot import {shown(name)}"):
                return importlib.import_module(f"pettingzoo.{old[1]}.{old[2]}_{old[3]}")
        try:
            if all(part.isidentifier() for part in name.split(".")):
                return import_module(name)
        except RBRError as error:
            missing = error.__cause__
            if not (
                isinstance(missing, ModuleNotFoundError)
                and f"{name}.".startswith(f"{missing.name}.")
            ):
                raise
    for known in registered:
        if known.partition("/")[2].rpartition("-v")[0] == name.replace("_v", "-v").split("-v")[0]:
            raise RBRError(f'unknown environment {shown(name)}; did you mean "{known}"?')
    forms = "give a registered name such as classic/rps-v2, or a module that Python can import"
    raise unknown("environment", name, registered, forms)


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
