"""OpenSpiel games as rbr-agents games, and the other way round."""

from rbr_agents.plugin import MissingExtraError

try:
    import pyspiel  # noqa: F401
except ImportError as error:
    raise MissingExtraError.of("openspiel", error) from error

from rbr_openspiel.bot import RBRBot
from rbr_openspiel.export import to_openspiel
from rbr_openspiel.learner import RBRRLAgent
from rbr_openspiel.policy import RBRPolicy

__all__ = ["RBRBot", "RBRPolicy", "RBRRLAgent", "to_openspiel"]
