"""One round at a time, in the same way for Parallel and AEC environments."""

import copy
import inspect
import pickle
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from pettingzoo import AECEnv

from rbr_agents import RBRError
from rbr_agents.plugin import shown
from rbr_pettingzoo.copying import exact_copy, packed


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
    """Steps an environment. A round's actions and rewards are in the order of `agents`.

    It takes the older and looser forms that people write: a `reset` that takes no seed or returns
    the observations alone, a `step` with one kind of ending, and `agents` that is never emptied.
    """

    def __init__(self, env: Any) -> None:
        self.env = env
        self.is_parallel = not isinstance(env, AECEnv)
        self.agents: list[Any] = list(getattr(env, "possible_agents", ()))
        self._observations: Any = {}
        self._infos: Any = {}
        self._endings: Sequence[Mapping[Any, bool]] = {}, {}
        self._rounds = 0
        keywords = inspect.signature(env.reset).parameters.values()
        self._seeded = any(p.name == "seed" or p.kind == p.VAR_KEYWORD for p in keywords)

    def __getstate__(self) -> bytes:
        return packed(vars(self))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    def __deepcopy__(self, memo: dict[int, Any]) -> "Stepper":
        twin = Stepper.__new__(Stepper)
        vars(twin).update(exact_copy(vars(self)))
        return twin

    def reset(self, seed: int | None, options: Any = None) -> None:
        given = {"seed": seed} if self._seeded else {}
        shown = self.env.reset(**given, **({} if options is None else {"options": options}))
        both = isinstance(shown, tuple | list) and len(shown) == 2
        self._observations, self._infos = shown if both else (shown, {})
        self._endings, self._rounds = ({}, {}), 0
        self.agents = self.agents or list(self.env.agents)
        if not self.agents or len(self.live_agents()) < len(self.agents):
            raise not_a_stage_game("not every agent is there from the start")

    def live_agents(self) -> list[Any]:
        terminations, truncations = self.endings()
        present = getattr(self.env, "agents", self.agents)
        return [a for a in present if not (terminations.get(a) or truncations.get(a))]

    def turn(self, agent: Any) -> Turn:
        if self.is_parallel:
            return Turn(_own(self._observations, agent), _own(self._infos, agent))
        return Turn(self.env.observe(agent), self.env.infos.get(agent))

    def endings(self) -> Sequence[Mapping[Any, bool]]:
        """The terminations and truncations after a round."""
        return self._endings if self.is_parallel else (self.env.terminations, self.env.truncations)

    def play(self, choose: Choose) -> list[Any]:
        """The rewards of one round in which `choose(seat, turn)` gives each action."""
        rewards = self._parallel_round(choose) if self.is_parallel else self._aec_round(choose)
        self._rounds += 1
        return rewards

    def _parallel_round(self, choose: Choose) -> list[Any]:
        actions = {agent: choose(seat, self.turn(agent)) for seat, agent in enumerate(self.agents)}
        self._observations, rewards, *endings, self._infos = self.env.step(actions)
        if not isinstance(rewards, Mapping) or (rewards and rewards.keys().isdisjoint(actions)):
            raise RBRError(f"step must give the rewards by agent, not as {shown(rewards)}")
        self._endings = list(map(self._by_agent, [*endings, False][:2]))
        return [copy.copy(rewards.get(agent, 0)) for agent in self.agents]

    def _by_agent(self, flags: Any) -> Mapping[Any, bool]:
        """One flag may stand for all agents, alone or under RLlib's key."""
        if isinstance(flags, Mapping) and not flags.get("__all__"):
            return flags
        return dict.fromkeys(self.agents, isinstance(flags, Mapping) or bool(np.all(flags)))

    def _aec_round(self, choose: Choose) -> list[Any]:
        env = self.env
        waiting = {agent: seat for seat, agent in enumerate(self.agents)}
        rewards: list[Any] = [0] * len(self.agents)
        while waiting:
            agent = env.agent_selection
            live = self.live_agents()
            if self._rounds and not live and pays_nothing(rewards):
                break  # That move only closed the episode.
            if len(live) < len(self.agents):
                raise not_a_stage_game("an agent can be out before all have acted")
            if agent not in waiting:
                raise not_a_stage_game(f"{shown(agent)} acts twice before all have acted once")
            env.step(choose(waiting.pop(agent), self.turn(agent)))
            # `rewards` holds this step's alone, whereas last() may span two rounds.
            for seat, other in enumerate(self.agents):
                rewards[seat] = rewards[seat] + _as_number(env.rewards.get(other, 0))
        return rewards


def pays_nothing(rewards: Sequence[Any]) -> bool:
    return not any(np.any(reward) for reward in rewards)


def _own(shown: Any, agent: Any) -> Any:
    """An agent's part of what all were shown. What is not keyed by agent is everyone's."""
    return shown.get(agent) if isinstance(shown, Mapping) else shown


def _as_number(reward: Any) -> Any:
    return np.asarray(reward) if isinstance(reward, list | tuple) else reward
