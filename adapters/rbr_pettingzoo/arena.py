"""Any PettingZoo environment as a place where whole strategies meet.

Episodes are played in one private copy, which is reset with each episode's seed.
"""

import operator
import random
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from pettingzoo.utils.conversions import aec_to_parallel_wrapper

from rbr_agents import AgentType, RBRError
from rbr_agents.plugin import Entrant, Turns, seed_of_seat, shown
from rbr_pettingzoo.baselines import our_driver
from rbr_pettingzoo.importing.notes import is_pettingzoos_own, name_of, say_once
from rbr_pettingzoo.importing.rules import is_board_game, live_agents, without_checks
from rbr_pettingzoo.players.driver import PolicyDriver
from rbr_pettingzoo.players.factories import Act, description_of, factory_of, observes, tell_round
from rbr_pettingzoo.stepping.action_checks import ActionCheck
from rbr_pettingzoo.stepping.generators import reseed, shared_generators
from rbr_pettingzoo.stepping.rewards import LAST_IS_IGNORED, PAYS_AT_RESET, Ledger, pays_nothing
from rbr_pettingzoo.stepping.steppers import AgentView, Stepper, view_in


class PettingZooArena:
    """An `Arena`, which takes `env` for its own. `text` is the name that it was made from."""

    framework = "pettingzoo"

    def __init__(self, env: Any, text: str | None = None) -> None:
        self.stepper = Stepper(env)
        if not self.stepper.agents:
            self.stepper.begin(0)
        self.reference = text and f"pettingzoo:{text}"
        self.name = self.reference or name_of(env)
        self.agents = tuple(map(str, self.stepper.agents))
        base = getattr(env, "unwrapped", env)
        arguments = [getattr(base, key, None) for key in ("_ezpickle_args", "_ezpickle_kwargs")]
        self.settings = f"{self.name} {type(base).__qualname__} {arguments}"
        self.bounds = None
        self._is_pettingzoos = is_pettingzoos_own(env)
        if self._is_pettingzoos and is_board_game(env):
            self.bounds = (-1.0, 1.0)
        # For each agent, its seat and the check of its actions in this episode.
        self._seats: dict[Any, tuple[int, ActionCheck]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_generators"}

    def entrant(self, player: Any, seat: int) -> PolicyDriver:
        env = self.stepper.env
        agent = self.stepper.agents[seat]
        if isinstance(player, AgentType | str):
            return our_driver(player, env, agent)
        return PolicyDriver(factory_of(player), description_of(player), env, agent)

    def play(self, entrants: Sequence[Entrant], seed: int, turns: Turns) -> Sequence[float]:
        turns.seat = None
        self._reset(seed)
        policies = []
        for seat, entrant in enumerate(entrants):
            turns.seat = seat
            policies.append(entrant(seed_of_seat(seed, seat)))
        turns.seat = None
        env = self.stepper.env
        if not self.stepper.is_parallel:
            return self._play_in_turns(self._unchecked(env), policies, turns)
        if type(env) is not aec_to_parallel_wrapper:
            return self._play_together(policies, turns)
        checked = env.aec_env
        env.aec_env = self._unchecked(checked)
        try:
            return self._play_together(policies, turns)
        finally:
            env.aec_env = checked

    def _unchecked(self, env: Any) -> Any:
        """An AEC environment without PettingZoo's slow checks, where ours do the same."""
        if all(check.numbers for _, check in self._seats.values()):
            return without_checks(env)
        return env

    @cached_property
    def _generators(self) -> list[Any]:
        """Those that the environment keeps, but for the global two, which the referee seeds."""
        env = self.stepper.env
        return shared_generators([env, getattr(env, "unwrapped", env)])[2:]

    def _reset(self, seed: int) -> None:
        """Policies often sample from the action spaces, and `reset` may ignore its seed."""
        stepper = self.stepper
        if self._generators:
            reseed(self._generators, random.Random(seed))
        stepper.begin(seed)
        self._seats = {}
        for seat, agent in enumerate(stepper.agents):
            space = stepper.env.action_space(agent)
            space.seed(seed_of_seat(seed, seat + len(stepper.agents)))
            self._seats[agent] = seat, ActionCheck(space)

    def _play_together(self, policies: Sequence[Act], turns: Turns) -> list[Any]:
        stepper = self.stepper
        totals = [0] * len(policies)
        is_observed = any(map(observes, policies))
        while live := stepper.live_agents():
            actions = {}
            for agent in live:
                actions[agent] = self._action(policies, agent, stepper.turn(agent), turns)
            try:
                rewards = stepper.step_together(actions)
            except Exception:
                self._refuse_stray_actions(actions, turns)
                raise
            totals = list(map(operator.add, totals, rewards))
            if is_observed:
                self._tell(policies, actions, turns)
        self._note_ending(turns)
        return totals

    def _play_in_turns(self, env: Any, policies: Sequence[Act], turns: Turns) -> Sequence[Any]:
        ledger = Ledger.opened(env, self.stepper.agents)
        if not pays_nothing(list(getattr(env, "rewards", {}).values())):
            say_once(env, PAYS_AT_RESET)
        has_rounds = getattr(env, "metadata", {}).get("is_parallelizable")
        is_observed = has_rounds and any(map(observes, policies))
        this_round = {}
        while live := live_agents(env):
            agent = env.agent_selection
            if agent not in live:
                turns.begin_move(None)
                ledger = ledger.after_step(env, agent, None)
                continue
            action = self._action(policies, agent, view_in(env, agent), turns)
            try:
                ledger = ledger.after_step(env, agent, action)
            except Exception:
                self._refuse_stray_actions({agent: action}, turns)
                raise
            this_round[agent] = action
            if is_observed and this_round.keys() >= set(live):
                self._tell(policies, this_round, turns)
                this_round = {}
        self._note_ending(turns)
        if ledger.ignores_last:
            say_once(env, LAST_IS_IGNORED)
        return ledger.totals

    def _tell(self, policies: Sequence[Act], actions: dict[Any, Any], turns: Turns) -> None:
        for seat, policy in enumerate(policies):
            turns.seat = seat
            tell_round(policy, actions)
        turns.seat = None

    def _note_ending(self, turns: Turns) -> None:
        """PettingZoo's own environments end by truncation when they have run their course."""
        terminations, truncations = self.stepper.endings()
        if any(truncations.values()) and not any(terminations.values()):
            turns.is_truncated = not self._is_pettingzoos

    def _action(self, policies: Sequence[Act], agent: Any, turn: AgentView, turns: Turns) -> Any:
        if agent not in self._seats:
            raise RBRError(f"the agent {shown(agent)} is not among possible_agents; list it there")
        seat, check = self._seats[agent]
        turns.begin_move(seat)
        action = check(policies[seat](turn), turn)
        turns.seat = None
        return action

    def _refuse_stray_actions(self, actions: dict[Any, Any], turns: Turns) -> None:
        """The environment has failed. If an action lies outside its space, that is the cause."""
        for agent, action in actions.items():
            space = self.stepper.env.action_space(agent)
            if not space.contains(action):
                turns.seat, _ = self._seats[agent]
                raise RBRError(f"it chose {shown(action)}, which is not in the space {space}")
