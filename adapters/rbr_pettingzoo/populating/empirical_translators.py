"""A seat in an empirical game, where the policy of the chosen strategy makes the moves."""

from collections.abc import Mapping
from typing import Any

from rbr_agents import Game, RBRError
from rbr_agents.plugin import Player, at, blaming, referee_of, stepped
from rbr_pettingzoo.populating.hosts import Host, UsersLoop
from rbr_pettingzoo.stepping.action_checks import ActionCheck
from rbr_pettingzoo.stepping.steppers import AgentView, view_in


def framework_of(game: Game) -> str | None:
    """The framework in which a game's actions are played as strategies, if it is such a game."""
    referee = referee_of(game)
    if referee and referee.roster.framework != "function":
        return referee.roster.framework
    return None


class EmpiricalTranslator:
    """Draws a strategy at its first move of an episode.

    Args:
        host: The running environment, if `populate` runs it.

    Attributes:
        strategy: The number of the strategy that it plays, once it has moved.
    """

    def __init__(self, host: Host | None = None) -> None:
        self._host: Host | UsersLoop = host or UsersLoop(None)
        self.strategy: int | None = None
        self._seed = 0

    def play_in(self, env: Any) -> None:
        """From now on it plays in this `Host`, or in this environment of a user's loop."""
        self._host = env if isinstance(env, Host) else UsersLoop(env)

    def restart(self) -> None:
        """Begin an episode."""
        self.strategy = None

    def act(self, player: Player, observation: Any) -> Any:
        """`observation` may be a whole `AgentView`. Without one, the environment is read."""
        referee: Any = referee_of(player.game)
        agent = referee.arena.stepper.agents[player.number]
        turn = self._turn(agent, observation)
        policies = self._host.policies
        if self.strategy is None:
            self.strategy = player.act()
            self._seed = int(player.draw() * 2**31)
            policies.pop(agent, None)
        with at(referee.called(player.number, self.strategy)), blaming("it failed", users=True):
            if agent not in policies:
                env = self._host.env or _SpacesOf(referee.arena.stepper.env)
                entrant = referee.entrant(player.number, self.strategy)
                policies[agent] = entrant.in_copy(env, self._seed)
                self._check = ActionCheck(env.action_space(agent))
            return self._check(policies[agent](turn), turn)

    def observe(self, player: Player, actions: Mapping[Any, Any]) -> bool:
        """`actions` are the names of the strategies that were played."""
        return player.observe({str(agent): name for agent, name in actions.items()})

    def _turn(self, agent: Any, observation: Any) -> AgentView:
        if isinstance(observation, AgentView):
            return observation
        env = self._host.env
        if not hasattr(env, "observe"):
            return AgentView(observation, {})
        view = view_in(env, agent)
        return view if observation is None else view._replace(observation=observation)


class NativeEmpiricalTranslator(EmpiricalTranslator):
    """In another framework's game, which `populate` shows as a `NativeEnv`."""

    def __init__(self, env: Any, player: Player) -> None:
        super().__init__()
        self.play_in(env)
        referee: Any = referee_of(player.game)
        self._mover = stepped(referee.arena).mover(player)

    def restart(self) -> None:
        self._mover.restart()

    def act(self, player: Player, observation: Any) -> Any:
        action = self._mover.step_at(self._host.env.position)
        self.strategy = self._mover.strategy
        return action


class _SpacesOf:
    """Stands for an environment whose state is not known, and tells only what never changes."""

    _STEADY = "action_space", "observation_space", "possible_agents", "metadata"

    def __init__(self, env: Any) -> None:
        for name in self._STEADY:
            if hasattr(env, name):
                setattr(self, name, getattr(env, name))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        raise RBRError(
            f"it reads env.{name}, so it needs the running environment; begin each episode with "
            "policy.next_episode(env)"
        )
