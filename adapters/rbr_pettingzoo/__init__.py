"""PettingZoo environments as rbr-agents games, and the other way round."""

from rbr_agents.plugin import MissingExtraError

try:
    import pettingzoo  # noqa: F401
except ImportError as error:
    raise MissingExtraError.of("pettingzoo", error) from error

from rbr_pettingzoo.export import env, parallel_env
from rbr_pettingzoo.policy import RBRPolicy
from rbr_pettingzoo.wrapper import populate

__all__ = ["RBRPolicy", "env", "parallel_env", "populate"]
