"""OpenSpiel games as rbr-agents games, and the other way round."""

from importlib import import_module
from typing import TYPE_CHECKING

from rbr_agents.plugin import MissingExtraError

try:
    import pyspiel  # noqa: F401
except ImportError as error:
    raise MissingExtraError.of("openspiel", error) from error

if TYPE_CHECKING:
    from rbr_openspiel.exporting.export import to_openspiel
    from rbr_openspiel.populating.bot import RBRBot
    from rbr_openspiel.populating.learner import RBRRLAgent
    from rbr_openspiel.populating.policy import RBRPolicy

__all__ = ["RBRBot", "RBRPolicy", "RBRRLAgent", "to_openspiel"]

_MODULES = {
    "RBRBot": "populating.bot",
    "RBRPolicy": "populating.policy",
    "RBRRLAgent": "populating.learner",
    "to_openspiel": "exporting.export",
}


def __getattr__(name: str) -> object:
    """Import the public names when the first is used.

    OpenSpiel's `Policy` brings all its games in Python with it, which a command seldom needs.
    """
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    for public, module in _MODULES.items():
        globals()[public] = getattr(import_module(f"{__name__}.{module}"), public)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
