"""The levels of difficulty through which reasoning-gym leads a model."""

from reasoning_gym.coaching import BaseCurriculum, RangeAttributeDefinition

from rbr_reasoning_gym.dataset import BeliefReasoningConfig

LEVELS = {
    "depth": ([1, 2, 3, 4, 6, 8, 12, 16], "The length of the belief that decides the answer"),
    "players": ([3, 3, 4, 4, 5, 6, 7, 8], "The number of players"),
    "actions": ([4, 4, 4, 5, 6, 7, 8, 10], "The least number of actions of each player"),
}


class BeliefReasoningCurriculum(BaseCurriculum):
    """Eight levels each of `depth`, `players` and `actions`, up to 16, 8 and 10."""

    def __init__(self) -> None:
        super().__init__(type(self).__name__, BeliefReasoningConfig)
        for name, (levels, description) in LEVELS.items():
            attribute = RangeAttributeDefinition(
                name=name,
                levels=list(levels),
                description=description,
                lower_field_name=f"min_{name}",
                upper_field_name=f"max_{name}",
            )
            self._define_attributes(attribute)
