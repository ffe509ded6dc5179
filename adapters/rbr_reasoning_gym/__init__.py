"""Importing this registers `belief_reasoning` and its curriculum with reasoning-gym."""

from rbr_agents.plugin import MissingExtraError

try:
    import reasoning_gym
except ImportError as error:
    raise MissingExtraError.of("reasoning-gym", error) from error

from rbr_reasoning_gym.curriculum import BeliefReasoningCurriculum
from rbr_reasoning_gym.dataset import NAME, BeliefReasoningConfig, BeliefReasoningDataset

reasoning_gym.register_dataset(
    NAME, BeliefReasoningDataset, BeliefReasoningConfig, BeliefReasoningCurriculum
)

__all__ = ["BeliefReasoningConfig", "BeliefReasoningCurriculum", "BeliefReasoningDataset"]
