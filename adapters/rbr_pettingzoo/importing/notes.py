"""Telling the user what was assumed about an environment, once."""

from typing import Any
from weakref import WeakValueDictionary

from rbr_agents.plugin import warn

_SAID: WeakValueDictionary[tuple[int, str], Any] = WeakValueDictionary()


def name_of(env: Any) -> str:
    """The name of the environment's game."""
    base = getattr(env, "unwrapped", env)
    return f"pettingzoo:{getattr(env, 'metadata', {}).get('name', type(base).__name__)}"


def say_once(env: Any, message: str) -> None:
    """Warn, unless this was said of the environment before, as for another of its agents."""
    if (id(env), message) not in _SAID:
        _SAID[id(env), message] = env
        warn(f"{name_of(env)}: {message}")


def is_pettingzoos_own(env: Any) -> bool:
    """Whether the environment and all its wrappers are PettingZoo's, with no method replaced."""
    if not type(env).__module__.startswith("pettingzoo.") or has_replaced_method(env):
        return False
    inner = [vars(env).get(name) for name in ("env", "aec_env")]
    return all(is_pettingzoos_own(part) for part in inner if hasattr(part, "unwrapped"))


def has_replaced_method(env: Any) -> bool:
    """Whether someone has put a function in the place of one of this very object's methods."""
    return any(callable(value) and hasattr(type(env), name) for name, value in vars(env).items())
