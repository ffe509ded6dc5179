"""Making an environment from a name in PettingZoo's registry, or from a module."""

import importlib
import inspect
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import pettingzoo
from pettingzoo.env_registry.exceptions import PettingZooRegistryError

from rbr_agents.errors import RBRError, blaming, shown, unknown
from rbr_agents.formats.calls import parse_call


def make_named(text: str) -> Any:
    name, parameters = parse_call(text)
    for api in ("parallel", "aec"):
        try:
            spec = pettingzoo.spec(api, name)
        except PettingZooRegistryError:
            continue
        return _make_registered(api, spec, parameters)
    module = _module(name)
    factory = getattr(module, "parallel_env", None) or getattr(module, "env", None)
    if not callable(factory):
        raise RBRError(f"the module {shown(name)} offers neither parallel_env nor env")
    _check_parameters(parameters, factory, module)
    with blaming("cannot make the environment"):
        made = factory(**parameters)
    if not isinstance(made, pettingzoo.ParallelEnv | pettingzoo.AECEnv):
        raise RBRError(f"the module made a {type(made).__name__}, not a PettingZoo environment")
    return made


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
    with blaming(f"cannot import {shown(name)}"), warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        try:
            if all(part.isidentifier() for part in name.split(".")):
                return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if not f"{name}.".startswith(f"{error.name}."):
                raise
    registered = sorted({*pettingzoo.parallel_registry, *pettingzoo.aec_registry})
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
