"""Language models as subjects, through Inspect AI. `rbr_inspect.tasks` has tasks for it."""

from rbr_agents.plugin import MissingExtraError

try:
    import inspect_ai  # noqa: F401
except ImportError as error:
    raise MissingExtraError.of("inspect", error) from error

from rbr_inspect.model import Model

__all__ = ["Model"]
