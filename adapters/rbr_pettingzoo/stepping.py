"""One round at a time, in the same way for Parallel and AEC environments."""

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from pettingzoo import ParallelEnv

from rbr_agents.errors import RBRError, shown


class Turn(NamedTuple):
    """What an agent is shown before it acts."""

    observation: Any
    info: Any

    @property
    def mask(self) -> Any:
        for holder in (self.observation, self.info):
            if isinstance(holder, Mapping) and holder.get("action_mask") is not None:
                return holder["action_mask"]
        return None


Choose = Callable[[int, Turn], Any]


def not_a_stage_game(reason: str) -> RBRError:
    return RBRError(
        f"not a simultaneous stage game: {reason}. In a stage game all agents act at once, and "
        "the rewards depend on those actions alone"
    )


class Stepper:
    """Steps an environment. A round's actions and rewards are in the order of `agents`."""

    def __init__(self, env: Any) -> None:
        self.env = env
        self.is_parallel = isinstance(env, ParallelEnv)
        self.agents: list[Any] = list(getattr(env, "possible_agents", ()))
        self._shown: Sequence[Any] = ({}, {})

    def reset(self, seed: int | None, options: Any = None) -> None:
        self._shown = self.env.reset(seed=seed, **({} if options is None else {"options": options}))
        self.agents = self.agents or list(self.env.agents)
        if not self.agents or len(self.live_agents()) < len(self.agents):
            raise not_a_stage_game("not every agent is there from the start")

    def live_agents(self) -> list[Any]:
        env = self.env
        if self.is_parallel:
            return list(env.agents)
        return [a for a in env.agents if not (env.terminations[a] or env.truncations[a])]

    def turn(self, agent: Any) -> Turn:
        if self.is_parallel:
            return Turn(self._shown[0].get(agent), self._shown[-1].get(agent))
        return Turn(self.env.observe(agent), self.env.infos.get(agent))

    def endings(self) -> Sequence[Mapping[Any, bool]]:
        """The terminations and truncations after a round."""
        return (
            self._shown[2:4] if self.is_parallel else (self.env.terminations, self.env.truncations)
        )

    def play(self, choose: Choose) -> list[Any]:
        """The rewards of one round in which `choose(seat, turn)` gives each action."""
        return self._parallel_round(choose) if self.is_parallel else self._aec_round(choose)

    def _parallel_round(self, choose: Choose) -> list[Any]:
        actions = {agent: choose(seat, self.turn(agent)) for seat, agent in enumerate(self.agents)}
        self._shown = self.env.step(actions)
        rewards = self._shown[1]
        return [copy.copy(rewards.get(agent, 0)) for agent in self.agents]

    def _aec_round(self, choose: Choose) -> list[Any]:
        env = self.env
        waiting = {agent: seat for seat, agent in enumerate(self.agents)}
        rewards: list[Any] = [0] * len(self.agents)
        while waiting:
            agent = env.agent_selection
            if len(self.live_agents()) < len(self.agents):
                raise not_a_stage_game("an agent can be out before all have acted")
            if agent not in waiting:
                raise not_a_stage_game(f"{shown(agent)} acts twice before all have acted once")
            env.step(choose(waiting.pop(agent), self.turn(agent)))
            # `rewards` holds this step's alone, whereas last() may span two rounds.
            for seat, other in enumerate(self.agents):
                rewards[seat] = rewards[seat] + _as_number(env.rewards.get(other, 0))
        return rewards


def _as_number(reward: Any) -> Any:
    return np.asarray(reward) if isinstance(reward, list | tuple) else reward
