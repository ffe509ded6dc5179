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
from rbr_pettingzoo.stepping.copying import exact_copy, packed
from rbr_pettingzoo.stepping.rewards import (
    Ledger,
    clear_stale_book,
    has_usual_last,
    last_unpaid,
    pays_nothing,
)


class AgentView(NamedTuple):
    """What an agent is shown before it acts."""

    observation: Any
    info: Any

    @property
    def mask(self) -> Any:
        """The action mask, from the observation or the info, or None."""
        for holder in (self.observation, self.info):
            if isinstance(holder, Mapping) and holder.get("action_mask") is not None:
                return holder["action_mask"]
        return None


def view_in(env: Any, agent: Any) -> AgentView:
    """What an AEC environment shows an agent. A `last()` of its own may add to that."""
    if has_usual_last(env) or agent != env.agent_selection:
        return AgentView(env.observe(agent), env.infos.get(agent))
    observation, *_, info = last_unpaid(env)
    return AgentView(observation, info)


# Gives the action of a seat, from the seat's number and what it is shown.
Choose = Callable[[int, AgentView], Any]


class NotAStageGameError(RBRError):
    """`in_turns` says that the reason is only the order of play, which a tree could have."""

    in_turns = False


def not_a_stage_game(reason: str, in_turns: bool = False) -> NotAStageGameError:
    error = NotAStageGameError(
        f"not a simultaneous stage game: {reason}. In a stage game all agents act at once, and "
        "the rewards depend on those actions alone"
    )
    error.in_turns = in_turns
    return error


class Stepper:
    """Steps an environment. A round's actions and rewards are in the order of `agents`.

    It takes the older and looser forms that people write: a `reset` that takes no seed or returns
    the observations alone, a `step` with one kind of ending, and `agents` that is never emptied.

    Attributes:
        ignored_last: Whether some round's rewards were not those that `last()` pays.
    """

    def __init__(self, env: Any) -> None:
        self.env = env
        self.is_parallel = not isinstance(env, AECEnv)
        self.agents: list[Any] = list(getattr(env, "possible_agents", ()))
        self.ignored_last = False
        self._observations: Any = {}
        self._infos: Any = {}
        self._endings: Sequence[Mapping[Any, bool]] = {}, {}
        self._rounds = 0
        self._ledger: Ledger | None = None
        self._takes_seed = any(
            parameter.name == "seed" or parameter.kind == parameter.VAR_KEYWORD
            for parameter in inspect.signature(env.reset).parameters.values()
        )

    def __getstate__(self) -> bytes:
        return packed(vars(self))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    def __deepcopy__(self, memo: dict[int, Any]) -> "Stepper":
        twin = Stepper.__new__(Stepper)
        vars(twin).update(exact_copy(vars(self)))
        return twin

    def reset(self, seed: int | None, options: Any = None) -> None:
        """Begin an episode of a stage game."""
        self.begin(seed, options)
        if not self.agents or len(self.live_agents()) < len(self.agents):
            raise not_a_stage_game("not every agent is there from the start")

    def begin(self, seed: int | None, options: Any = None) -> None:
        """Begin an episode of any game."""
        keywords: dict[str, Any] = {}
        if self._takes_seed:
            keywords["seed"] = seed
        if options is not None:
            keywords["options"] = options
        returned = self.env.reset(**keywords)
        if isinstance(returned, tuple | list) and len(returned) == 2:
            self._observations, self._infos = returned
        else:
            self._observations = returned
            self._infos = {}
        if not self.is_parallel:
            clear_stale_book(self.env)
        self._endings = {}, {}
        self._rounds = 0
        self._ledger = None
        self.agents = self.agents or list(self.env.agents)

    def live_agents(self) -> list[Any]:
        terminations, truncations = self.endings()
        present = getattr(self.env, "agents", self.agents)
        return [
            agent for agent in present if not (terminations.get(agent) or truncations.get(agent))
        ]

    def turn(self, agent: Any) -> AgentView:
        if self.is_parallel:
            return AgentView(_part_for(agent, self._observations), _part_for(agent, self._infos))
        return view_in(self.env, agent)

    def endings(self) -> Sequence[Mapping[Any, bool]]:
        """The terminations and truncations after a round."""
        if self.is_parallel:
            return self._endings
        return self.env.terminations, self.env.truncations

    def play(self, choose: Choose) -> list[Any]:
        """The rewards of one round in which `choose(seat, turn)` gives each action."""
        play_round = self._aec_round
        if self.is_parallel:
            play_round = self._parallel_round
        rewards = play_round(choose)
        self._rounds += 1
        return rewards

    def _parallel_round(self, choose: Choose) -> list[Any]:
        actions = {agent: choose(seat, self.turn(agent)) for seat, agent in enumerate(self.agents)}
        return self.step_together(actions)

    def step_together(self, actions: Mapping[Any, Any]) -> list[Any]:
        """The rewards of one step of a Parallel environment, in which these agents act."""
        self._observations, rewards, *endings, self._infos = self.env.step(actions)
        if not isinstance(rewards, Mapping) or (rewards and rewards.keys().isdisjoint(actions)):
            raise RBRError(f"step must give the rewards by agent, not as {shown(rewards)}")
        if len(endings) == 1:
            endings.append(False)  # The older API has no truncations.
        self._endings = [self._by_agent(flags) for flags in endings[:2]]
        return [copy.copy(rewards.get(agent, 0)) for agent in self.agents]

    def _by_agent(self, flags: Any) -> Mapping[Any, bool]:
        """One flag may stand for all agents, alone or under RLlib's key."""
        if not isinstance(flags, Mapping):
            return dict.fromkeys(self.agents, bool(np.all(flags)))
        if flags.get("__all__"):
            return dict.fromkeys(self.agents, True)
        return flags

    def _aec_round(self, choose: Choose) -> list[Any]:
        env = self.env
        waiting = {agent: seat for seat, agent in enumerate(self.agents)}
        ledger = self._ledger or Ledger.opened(env, self.agents)
        while waiting:
            agent = env.agent_selection
            live = self.live_agents()
            if self._rounds and not live and pays_nothing(ledger.totals):
                break  # That move only closed the episode.
            if len(live) < len(self.agents):
                raise not_a_stage_game("an agent can be out before all have acted", in_turns=True)
            if agent not in waiting:
                raise not_a_stage_game(
                    f"{shown(agent)} acts twice before all have acted once", in_turns=True
                )
            action = choose(waiting.pop(agent), self.turn(agent))
            ledger = ledger.after_step(env, agent, action)
        self.ignored_last = self.ignored_last or ledger.ignores_last
        self._ledger = ledger.from_zero()
        return list(ledger.totals)


def _part_for(agent: Any, shown: Any) -> Any:
    """An agent's part of what all were shown. What is not keyed by agent is everyone's."""
    if isinstance(shown, Mapping):
        return shown.get(agent)
    return shown
