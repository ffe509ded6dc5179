"""Whatever a user gives as an OpenSpiel player, as a function that makes its bots."""

import inspect
import random
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import shown, takes_seed
from rbr_openspiel.players.samples import Sample, sample_of
from rbr_openspiel.players.trained_agents import Habits, LearntPolicy, habits_of, is_rl_agent


class PolicyBot:
    """Draws each move from an OpenSpiel `Policy`, be it written in Python or in C++."""

    description = "an OpenSpiel policy"
    # Whether it is known to answer otherwise when it is asked again.
    may_vary = False

    def __init__(self, policy: Any, player: int, seed: int | None) -> None:
        self._policy = policy
        self._player = player
        self._rng = random.Random(seed)

    def chances(self, state: pyspiel.State) -> Mapping[int, float]:
        """The chance of each action."""
        if not state.is_simultaneous_node():
            return dict(self._policy.action_probabilities(state))
        if isinstance(self._policy, pyspiel.Policy):
            return dict(self._policy.get_state_policy(state, self._player))
        return dict(self._policy.action_probabilities(state, self._player))

    def step(self, state: pyspiel.State) -> int:
        chances = self.chances(state)
        return self._rng.choices(list(chances), list(chances.values()))[0]

    def sample(self, game: pyspiel.Game) -> Sample | None:
        """What it answers in some random games."""
        return sample_of(self.chances, game, self._player)


class _AgentBot(PolicyBot):
    """The bot of an agent of `rl_environment`."""

    def __init__(self, policy: LearntPolicy, player: int, seed: int | None) -> None:
        super().__init__(policy, player, seed)
        self.description = policy.description
        self.may_vary = policy.may_vary
        self.restart = policy.restart
        self._sample = policy.habits.sample

    def sample(self, game: pyspiel.Game) -> Sample | None:
        return self._sample


# Called as `factory(game, player_id, seed)`. Without a seed, the user's own default holds.
Factory = Callable[[pyspiel.Game, int, int | None], Any]


def is_policy(given: object) -> bool:
    """Whether it is a `Policy`, or an agent of `rl_environment` that stands for one."""
    if is_rl_agent(given):
        return True
    return hasattr(given, "action_probabilities") and not inspect.isclass(given)


def factory_of(given: Any) -> Factory:
    """From a policy, or from a function `(game, player_id)` that makes a bot or a policy."""
    bot_of_policy = _PolicyBots()
    if is_policy(given):
        return partial(bot_of_policy, given)
    if hasattr(given, "step") and not inspect.isclass(given):
        raise RBRError(
            "one bot cannot sit in many episodes and seats; give a function that makes it, as in "
            "lambda game, player_id, seed: MyBot(...)"
        )
    if not callable(given):
        raise RBRError(
            "an OpenSpiel player is a Policy, or a function (game, player_id) that makes a bot, "
            f"not {shown(given)}"
        )
    if _first_parameter(given) == "player_id":
        raise RBRError(
            "it would be called with (game, player_id), but takes player_id first; give a function "
            "that makes it, as in lambda game, player_id, seed: MyBot(player_id, ...)"
        )
    wants_seed = takes_seed(given)

    def make(game: pyspiel.Game, player: int, seed: int | None) -> Any:
        if wants_seed and seed is not None:
            made = given(game, player, seed=seed)
        else:
            made = given(game, player)
        if hasattr(made, "step") and not is_rl_agent(made):
            return made
        if is_policy(made):
            return bot_of_policy(made, game, player, seed)
        raise RBRError(f"it must make a bot, which has step(state), or a Policy, not {shown(made)}")

    return make


def _first_parameter(factory: Callable[..., Any]) -> str | None:
    try:
        return next(iter(inspect.signature(factory, follow_wrapped=False).parameters), None)
    except (TypeError, ValueError):  # Compiled functions may have no signature.
        return None


class _PolicyBots:
    """Makes the bots of policies. What is found out about an agent holds for all of its class."""

    def __init__(self) -> None:
        self._habits: dict[tuple[type, str], Habits] = {}

    def __call__(self, policy: Any, game: pyspiel.Game, player: int, seed: int | None) -> PolicyBot:
        if not is_rl_agent(policy):
            return PolicyBot(policy, player, seed)
        key = type(policy), game.get_type().short_name
        if key not in self._habits:
            self._habits[key] = habits_of(policy, game, player)
        return _AgentBot(LearntPolicy(policy, game, player, self._habits[key], seed), player, seed)
