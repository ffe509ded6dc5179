"""The real environment of an empirical game, with some seats filled by those who choose strategies.

The open seats make the environment's own moves.
"""

from collections.abc import Mapping
from typing import Any

from rbr_pettingzoo.populating.populated_rounds import ByAgent, PopulatedRounds


class StrategiesInRounds(PopulatedRounds):
    """In any Parallel environment, whose agents may drop out."""

    def _begin(self, seed: int | None, options: Any) -> None:
        self._stepper.begin(seed, options)
        for agent, policy in self.opponents.items():
            policy.next_episode(self._stepper)
            if seed is not None:  # Strategies often sample from their spaces.
                self.env.action_space(agent).seed(seed + 1 + self._stepper.agents.index(agent))

    def _play(self, actions: Mapping[Any, Any]) -> ByAgent:
        stepper = self._stepper
        joint = {}
        for agent in stepper.live_agents():
            if agent in self.opponents:
                joint[agent] = self.opponents[agent](stepper.turn(agent))
            else:
                joint[agent] = actions[agent]
        rewards = stepper.step_together(joint)
        stepper.tell(joint)
        return {agent: rewards[stepper.agents.index(agent)] for agent in self.agents}
