"""The real environment of an empirical game, with some seats filled by those who choose strategies.

The open seats make the environment's own moves.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

from rbr_agents import RBRError
from rbr_agents.plugin import Player
from rbr_pettingzoo.populated_rounds import ByAgent, PopulatedRounds
from rbr_pettingzoo.rewards import Ledger
from rbr_pettingzoo.running import RunningGame
from rbr_pettingzoo.stepping import Stepper


class StrategiesInRounds(PopulatedRounds):
    """In any Parallel environment, whose agents may drop out."""

    def _begin(self, seed: int | None, options: Any) -> None:
        self._stepper.begin(seed, options)
        for agent, policy in self.opponents.items():
            policy.next_episode(self.env)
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
        return {agent: rewards[stepper.agents.index(agent)] for agent in self.agents}


class StrategiesInTurns(RunningGame):
    """In any AEC environment. Nobody here needs its rules, so it may have chance and secrets."""

    def __init__(self, game: Any, env: Any) -> None:
        self.game = game
        self._stepper = Stepper(env)

    @property
    def env(self) -> Any:
        return self._stepper.env

    @property
    def path(self) -> Sequence[int]:
        raise RBRError("an empirical game has strategies to choose among, and no moves")

    def legal(self) -> Sequence[int]:
        agent = self.env.agent_selection
        space: Discrete = self.env.action_space(agent)
        mask = self._stepper.turn(agent).mask
        places = np.arange(space.n) if mask is None else np.flatnonzero(mask)
        return list((places + space.start).tolist())

    def choice_of(self, player: Player) -> int:
        return player.act()

    def reset(self, seed: int | None, options: Any) -> None:
        self._stepper.begin(seed, options)
        self._ledger = Ledger.opened(self.env, self._stepper.agents)
        if seed is not None:  # Strategies often sample from their spaces.
            for seat, agent in enumerate(self._stepper.agents):
                self.env.action_space(agent).seed(seed + 1 + seat)

    def step(self, action: Any) -> None:
        self._ledger = self._ledger.after_step(self.env, self.env.agent_selection, action)

    def collect_rewards(self) -> dict[Any, Any]:
        rewards = dict(zip(self._ledger.agents, self._ledger.totals, strict=True))
        self._ledger = self._ledger.from_zero()
        return rewards
