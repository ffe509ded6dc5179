"""PettingZoo environments as rbr-agents games, and the other way round."""

from rbr_agents.plugin import MissingExtraError

try:
    import gymnasium
    import pettingzoo  # noqa: F401
except ImportError as error:
    raise MissingExtraError.of("pettingzoo", error) from error

from rbr_pettingzoo.exporting.export import env, parallel_env
from rbr_pettingzoo.filling import populate
from rbr_pettingzoo.populating.policy import RBRPolicy
from rbr_pettingzoo.vector import populate_vector

__all__ = ["RBRPolicy", "env", "parallel_env", "populate", "populate_vector"]

gymnasium.register(
    "rbr/Populated-v0",
    entry_point="rbr_pettingzoo.vector:solo_env",
    vector_entry_point="rbr_pettingzoo.vector:populate_vector",
)
