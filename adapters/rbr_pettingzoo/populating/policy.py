"""A PettingZoo policy with beliefs."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, cast

from rbr_agents import AgentType, Game, load_game
from rbr_agents.plugin import (
    Beliefs,
    Population,
    Preferences,
    Rule,
    Seed,
    game_for,
    one_line,
    player_for,
    type_of,
    warn,
)
from rbr_pettingzoo.importing.rules import TurnRules
from rbr_pettingzoo.populating.empirical_translators import EmpiricalTranslator
from rbr_pettingzoo.populating.running import RunningGame
from rbr_pettingzoo.populating.stagings import staging_of
from rbr_pettingzoo.populating.translators import StageTranslator


class RBRPolicy:
    """Call it with an observation to get an action that its beliefs allow, for one agent.

    In a stage game the observation does not affect the choice. With a horizon it reads the position
    from a copy of `env` at each call. In an empirical game it draws a strategy for each episode,
    and makes that strategy's moves. `agent` is the player inside.

    Args:
        env: An environment, or what `load_game` made of one, which saves converting it again.
        agent: The agent that it plays.
        beliefs: Anything that `load_beliefs` takes. A list of `AgentType`, or a `Scenario`, makes
            it a member of that population.
        rule: As for `RBRAgent`.
        revision: As for `RBRAgent`.
        seed: As for `RBRAgent`.
        samples: As for `load_game`.
        dominance: As for `RBRAgent`.
        tree: As for `load_game`.
        horizon: Look this many moves ahead at each turn, in a game of perfect information.
        bounds: The least and the greatest reward that can still come, for look-ahead. PettingZoo's
            own board games need none.
        preferences: As for `load_game`. The environment still pays its own rewards.

    Raises:
        RBRError: If the environment is neither a stage game nor one that it can look ahead in.

    Examples:
        >>> from rbr_pettingzoo import parallel_env
        >>> RBRPolicy(parallel_env("guess"), "player_0", "common")(None)
        0
    """

    def __init__(
        self,
        env: object,
        agent: object,
        beliefs: Beliefs | Population = "common",
        *,
        rule: Rule = "uniform",
        revision: str = "none",
        seed: Seed = None,
        samples: int | None = None,
        dominance: str | None = None,
        tree: bool | None = None,
        horizon: int | None = None,
        bounds: Sequence[float] | None = None,
        preferences: Preferences | None = None,
    ) -> None:
        loaded = None
        if tree and horizon is None:
            # The tree of a stage game does not know the environment's own actions.
            env = loaded = load_game(env, samples=samples)
        if isinstance(env, RunningGame):
            game = env.game
        else:
            game = game_for(env, beliefs, horizon, bounds, preferences, samples=samples, tree=tree)
        seat: str | int = str(agent)
        if isinstance(agent, int) and seat not in game.agents:
            seat = agent
        with _leaving_chance_alone(game):
            self.agent = player_for(
                game,
                seat,
                beliefs,
                rule=rule,
                revision=revision,
                seed=seed,
                dominance=dominance,
                horizon=horizon,
            )
        if isinstance(game.origin, TurnRules) and self.agent.game.material is not self.agent.game:
            warn(
                "preferences are over the rewards that are still to come, without those paid before"
            )
        self._seat = staging_of(loaded or game).seat(self.agent, env)
        self._beliefs_name = type_of(self.agent) or AgentType("", cast(Beliefs, beliefs)).label

    @property
    def type(self) -> str:
        """The name of the type that it is in this episode. Mere beliefs are their own name."""
        return type_of(self.agent) or self._beliefs_name

    def __call__(self, observation: object = None, done: bool = False) -> Any:
        """With `done`, as for a dead agent in the AEC loop, the action is None."""
        if done:
            self.next_episode()
            return None
        return self._seat.act(self.agent, observation)

    def observe(self, actions: Mapping[Any, Any]) -> bool:
        """Show it a round, and learn whether it was surprised.

        Args:
            actions: Each agent's action, as the environment took it. On a tree, the finished
                environment's `unwrapped.made`.

        Returns:
            Whether its beliefs had ruled one of them out.
        """
        return self._seat.observe(self.agent, actions)

    def reset(self, seed: Seed = None) -> None:
        """Meet new partners: with the first beliefs again, or as a new member of the population."""
        if seed is not None:
            self.agent.seed(seed)
        self.agent.forget()
        self.next_episode()

    def next_episode(self, env: object = None) -> None:
        """In an empirical game, draw a strategy anew. A call with `done`, and `reset`, do so too.

        Args:
            env: The running environment, for strategies that read it or the masks in its infos.
        """
        if isinstance(self._seat, EmpiricalTranslator):
            self._seat.restart()
            if env is not None:
                self._seat.play_in(env)

    def __repr__(self) -> str:
        return one_line(f"<RBRPolicy as {self.agent.seat} in {self.agent.game.name}>")


def twin_of(policy: RBRPolicy, env: object, seed: Seed) -> RBRPolicy:
    """A new member of the same population, for an episode of another copy of the environment."""
    twin = copy.copy(policy)
    twin.agent = copy.copy(policy.agent)
    if policy.agent.game.form == "look-ahead":  # Only then does it read the environment.
        twin._seat = staging_of(policy.agent.game).seat(twin.agent, env)
    twin.reset(seed)
    return twin


def show_round(policies: Iterable[RBRPolicy], actions: Mapping[Any, Any]) -> None:
    """Let policies of one game observe a round. In a stage game it is read once for them all."""
    seen: tuple[int, ...] = ()
    for policy in policies:
        if isinstance(policy._seat, StageTranslator):
            seen = seen or policy._seat.seen(policy.agent.game, actions)
            policy.agent.see(seen)
        else:
            policy.observe(actions)


def _leaving_chance_alone(game: Game) -> AbstractContextManager[None]:
    """A player that looks ahead plays a few games when it is made, to check its horizon."""
    if isinstance(game.origin, TurnRules):
        return game.origin.leaving_chance_alone()
    return nullcontext()
