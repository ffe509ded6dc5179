"""An agent of OpenSpiel's `rl_environment`, such as a Q-learner, as the policy it has learnt.

An agent does not say which time steps it was trained on, so it is tried on each kind.
"""

import inspect
import random
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import global_randomness_kept, warn
from rbr_openspiel.players.samples import REPEATS, Sample, sample_of

# An agent that samples would take its likeliest actions all through a trial less often than this.
UNLIKELY = 1e-6


def is_rl_agent(given: Any) -> bool:
    """Whether it has the `step(time_step, is_evaluation)` of an `rl_agent.AbstractAgent`."""
    if inspect.isclass(given) or not inspect.ismethod(getattr(given, "step", None)):
        return False
    return "is_evaluation" in _parameters(given.step.__func__)


@lru_cache(maxsize=256)
def _parameters(step: Callable[..., Any]) -> tuple[str, ...]:
    """Reading a signature takes longer than a short episode, and each episode's bot is asked."""
    try:
        return tuple(inspect.signature(step).parameters)
    except ValueError:  # A compiled method has no signature.
        return ()


class Habits(NamedTuple):
    """How an agent must be asked.

    Attributes:
        observes: It is shown observation tensors, and not information state tensors.
        reads_state: Its time steps hold the whole state, as with `include_full_state`.
        draws: It draws its action, and reports no more than that.
        is_greedy: It takes its likeliest action, whatever chances it reports.
        sample: What it answered when it was asked in this way.
    """

    observes: bool
    reads_state: bool = False
    draws: bool = True
    is_greedy: bool = False
    sample: Sample | None = None


class LearntPolicy:
    """Asks an agent in evaluation mode, so that it neither explores nor learns.

    Attributes:
        luck: The chance that sampling would have taken a likeliest action each time so far, or
            None once it has taken another.
    """

    def __init__(
        self, agent: Any, game: pyspiel.Game, player: int, habits: Habits, seed: int | None
    ) -> None:
        from open_spiel.python.rl_environment import Environment, ObservationType  # Slow to import.

        trained_as = getattr(agent, "player_id", getattr(agent, "_player_id", player))
        if trained_as != player:
            raise RBRError(
                f"it was trained as player {trained_as}, and cannot be player {player}; keep it to "
                "its seat, or give a function that picks an agent for each, as in "
                'lambda game, player_id: agents[player_id] with framework="openspiel"'
            )
        self._agent = agent
        self.habits = habits
        self._rng = random.Random(seed)
        tensors = ObservationType["OBSERVATION" if habits.observes else "INFORMATION_STATE"]
        self._env = Environment(
            game, observation_type=tensors, include_full_state=habits.reads_state
        )
        self.luck: float | None = 1.0

    @property
    def may_vary(self) -> bool:
        """Whether it may answer otherwise at one state: it draws, searches, or has a memory."""
        return self.habits.draws or self.habits.reads_state or hasattr(self._agent, "restart")

    @property
    def description(self) -> str:
        """How it is taken."""
        tensors = "observation" if self.habits.observes else "information state"
        text = f"an agent of rl_environment, in evaluation mode, on {tensors} tensors"
        return f"{text}, playing its average policy" if _average_mode(self._agent) else text

    def restart(self) -> None:
        """Begin a game."""
        if hasattr(self._agent, "restart"):
            self._agent.restart()

    def action_probabilities(
        self, state: pyspiel.State, player: int | None = None
    ) -> dict[int, float]:
        """The chance of each action. An agent that tells none takes its action for sure."""
        self._env.set_state(state)
        output = self._step(self._env.get_time_step())
        if self.habits.is_greedy or output.probs is None or len(output.probs) == 0:
            return {int(output.action): 1.0}
        chances = {action: float(chance) for action, chance in enumerate(output.probs) if chance}
        if self.luck is not None:
            greatest = max(chances.values())
            likeliest = [action for action in chances if chances[action] == greatest]
            is_likeliest = int(output.action) in likeliest
            self.luck = self.luck * greatest * len(likeliest) if is_likeliest else None
        return chances

    def _step(self, time_step: Any) -> Any:
        agent = self._agent
        options: dict[str, Any] = {"is_evaluation": True}
        if "actions" in _parameters(agent.step.__func__):  # It learns from the last joint action.
            options["actions"] = [None] * self._env.num_players
        with ExitStack() as stack:
            if self.may_vary:
                stack.enter_context(_seeded_globally(self._rng.getrandbits(32)))
            if mode := _average_mode(agent):
                stack.enter_context(agent.temp_mode_as(mode))
            if hasattr(agent, "num_envs"):  # PPO steps a list of environments.
                return agent.step([time_step], **options)[0]
            return agent.step(time_step, **options)


def habits_of(agent: Any, game: pyspiel.Game, player: int) -> Habits:
    """Try an agent on each kind of tensor. On the wrong one it fails, or knows no state."""
    kind = game.get_type()
    usual = not kind.provides_information_state_tensor
    kinds = [usual, True] if kind.provides_observation_tensor and not usual else [usual]
    trials = [_tried(agent, game, player, observes) for observes in kinds]
    tried = [habits for habits in trials if habits]
    if not tried:
        return Habits(usual, draws=False)  # Play will report its fault.
    knowing = [habits for habits in tried if habits.sample and habits.sample.knows_the_game]
    habits = (knowing or tried)[0]
    if knowing and habits.sample != knowing[-1].sample and not (habits.reads_state or habits.draws):
        warn(
            "the agent can play on information state tensors and on observation tensors, and is "
            "shown the first; if it was trained on the second, give "
            "RLAgentPolicy(game, agent, player_id, use_observation=True)"
        )
    return habits


def _tried(agent: Any, game: pyspiel.Game, player: int, observes: bool) -> Habits | None:
    """An agent's habits on one kind of tensor, or None if it fails on those."""
    for reads_state in (False, True):
        policy = LearntPolicy(agent, game, player, Habits(observes, reads_state), 0)
        repeats = 1 if reads_state else REPEATS  # It may search, and is asked at every move anyway.
        if sample := sample_of(policy.action_probabilities, game, player, repeats):
            is_greedy = policy.luck is not None and policy.luck < UNLIKELY
            return Habits(observes, reads_state, not sample.is_repeatable, is_greedy, sample)
    return None


def _average_mode(agent: Any) -> Any:
    """NFSP is evaluated by its average policy, whichever mode its last episode of training drew."""
    if not hasattr(agent, "temp_mode_as"):
        return None
    return next(mode for mode in type(agent._mode) if mode.name.lower() == "average_policy")


@contextmanager
def _seeded_globally(seed: int) -> Iterator[None]:
    """OpenSpiel's agents draw from the global generators."""
    with global_randomness_kept():
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        yield
