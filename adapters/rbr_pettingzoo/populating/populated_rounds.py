"""A stage game with some seats filled from a population, under the Parallel API."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from pettingzoo import ParallelEnv

from rbr_agents import Game, RBRError
from rbr_agents.plugin import Beliefs, Population, Seed, meet, shown
from rbr_pettingzoo.importing.convert import PettingZooOrigin
from rbr_pettingzoo.populating.hosts import Host
from rbr_pettingzoo.populating.opponents import Populated
from rbr_pettingzoo.populating.policy import RBRPolicy, show_round
from rbr_pettingzoo.stepping.copying import private_copy
from rbr_pettingzoo.stepping.steppers import Stepper

ByAgent = dict[Any, Any]
# No process has this number.
_A_COPY = 0


class PopulatedRounds(Populated, ParallelEnv):
    """A step is one round of `env`. `opponents` holds the policy in each filled seat."""

    def __init__(
        self,
        env: Any,
        game: Game,
        population: Beliefs | Population,
        filled: Sequence[int],
        *,
        seed: Seed = None,
        one_hot: bool = False,
    ) -> None:
        self.game = game
        self._stepper = Host(env)
        self.metadata = {
            "name": "rbr_populated_v0",
            "render_modes": getattr(env, "metadata", {}).get("render_modes", []),
        }
        self.render_mode = getattr(env, "render_mode", None)
        self.agents: list[Any] = []
        self.possible_agents = []
        self.opponents: dict[Any, RBRPolicy] = {}
        filled_seats = set(filled)
        for seat, agent in enumerate(self._stepper.agents):
            if seat in filled_seats:
                self.opponents[agent] = RBRPolicy(game, game.agents[seat], population, seed=seed)
            else:
                self.possible_agents.append(agent)
        self._flatten_for(self.possible_agents if one_hot else ())
        # Until it has a seed: the process in which its opponents' generators were made.
        self._unseeded_in: int | None = None
        if seed is None:
            self._unseeded_in = os.getpid()

    def _take_over(self, attributes: dict[str, Any]) -> None:
        super()._take_over(attributes)
        if self._unseeded_in is not None:
            self._unseeded_in = _A_COPY
        origin = self.game.origin
        if isinstance(origin, PettingZooOrigin) and origin.paid:
            origin.check_copy(Stepper(private_copy(self.env)))

    @property
    def env(self) -> Any:
        """The environment with all its seats."""
        return self._stepper.env

    def reward_space(self, agent: Any) -> Any:
        return self.env.unwrapped.reward_space(agent)

    def reset(self, seed: int | None = None, options: Any = None) -> tuple[ByAgent, ByAgent]:
        self._begin(seed, options)
        if seed is not None:
            self._unseeded_in = None
        self._part_from_copies()
        meet([policy.agent for policy in self.opponents.values()], seed)
        self.agents = self.possible_agents[:]
        return self._shown()

    def step(self, actions: Mapping[Any, Any]) -> tuple[ByAgent, ...]:
        if not self.agents:
            raise RBRError("no episode is running; call reset first")
        for agent in self.agents:
            if agent not in actions:
                raise RBRError(f"the action of {shown(agent)} is missing")
        self._part_from_copies()
        rewards = self._play(actions)
        observations, infos = self._shown()
        terminated, truncated = self._endings()
        self.agents = [
            agent for agent in self.agents if not (terminated[agent] or truncated[agent])
        ]
        return observations, rewards, terminated, truncated, infos

    def _begin(self, seed: int | None, options: Any) -> None:
        self._stepper.reset(seed, options)

    def _part_from_copies(self) -> None:
        """Without a seed, a copy or a forked process must not repeat the original's draws."""
        if self._unseeded_in not in (None, os.getpid()):
            self._unseeded_in = os.getpid()
            for policy in self.opponents.values():
                policy.agent.seed(None)

    def _play(self, actions: Mapping[Any, Any]) -> ByAgent:
        """Play a round, show it to the opponents, and give the open seats' rewards."""
        everyone = self._stepper.agents
        joint = dict(actions)
        for agent, policy in self.opponents.items():
            joint[agent] = policy()
        rewards = self._stepper.play(lambda seat, turn: joint[everyone[seat]])
        learners = (policy for policy in self.opponents.values() if policy.agent.policy.learns)
        show_round(learners, joint)
        by_agent = dict(zip(everyone, rewards, strict=True))
        return {agent: by_agent[agent] for agent in self.agents}

    def _endings(self) -> tuple[ByAgent, ByAgent]:
        """The open seats' terminations and truncations."""
        terminations, truncations = self._stepper.endings()
        truncated = {agent: bool(truncations.get(agent)) for agent in self.agents}
        terminated = {agent: bool(terminations.get(agent)) for agent in self.agents}
        if not self._stepper.live_agents():  # It may say so only by emptying its agents.
            for agent in self.agents:
                terminated[agent] |= not truncated[agent]
        return terminated, truncated

    def _shown(self) -> tuple[ByAgent, ByAgent]:
        """The open seats' observations and infos."""
        observations = {}
        infos = {}
        for agent in self.agents:
            observation, info = self._stepper.turn(agent)
            observations[agent] = self._as_shown(agent, observation)
            infos[agent] = dict(info or {})
        return observations, infos
