"""A seat in an empirical game, where the policy of the chosen strategy makes the moves."""

from collections.abc import Mapping
from typing import Any

from rbr_agents import EmpiricalGame, Game, RBRError
from rbr_agents.plugin import Player, at, blaming, referee_of
from rbr_pettingzoo.players.factories import Act
from rbr_pettingzoo.stepping.action_checks import ActionCheck
from rbr_pettingzoo.stepping.steppers import AgentView


def framework_of(game: Game) -> str | None:
    """The framework in which a game's actions are played as strategies, if it is such a game."""
    if isinstance(game, EmpiricalGame) and game.origin and game.origin.framework != "function":
        return game.origin.framework
    return None


class EmpiricalTranslator:
    """Draws a strategy at its first move of an episode.

    Attributes:
        env: The running environment, if the seat has been told of it.
        strategy: The number of the strategy that it plays, once it has moved.
    """

    def __init__(self, env: Any = None) -> None:
        self.env = env
        self.strategy: int | None = None
        self._act: Act | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps the strategy, and makes a policy of its own for it."""
        return vars(self) | {"_act": None}

    def restart(self) -> None:
        """Begin an episode."""
        self.strategy = self._act = None

    def act(self, player: Player, observation: Any) -> Any:
        """`observation` may be a whole `AgentView`. Without one, the environment is read."""
        referee: Any = referee_of(player.game)
        agent = referee.arena.stepper.agents[player.number]
        turn = self._turn(agent, observation)
        if self.strategy is None:
            self.strategy = player.act()
        with at(referee.called(player.number, self.strategy)), blaming("it failed", users=True):
            if self._act is None:
                env = self.env or _SpacesOf(referee.arena.stepper.env)
                entrant = referee.entrant(player.number, self.strategy)
                self._act = entrant.in_copy(env, int(player.draw() * 2**31))
                self._check = ActionCheck(env.action_space(agent))
            return self._check(self._act(turn), turn)

    def observe(self, player: Player, actions: Mapping[Any, Any]) -> bool:
        """`actions` are the names of the strategies that were played."""
        return player.observe({str(agent): name for agent, name in actions.items()})

    def _turn(self, agent: Any, observation: Any) -> AgentView:
        if isinstance(observation, AgentView):
            return observation
        if not hasattr(self.env, "observe"):
            return AgentView(observation, {})
        if observation is None:
            observation = self.env.observe(agent)
        return AgentView(observation, self.env.infos.get(agent))


class NativeEmpiricalTranslator(EmpiricalTranslator):
    """In another framework's game, which `populate` shows as a `NativeEnv`."""

    def __init__(self, env: Any, player: Player) -> None:
        super().__init__(env)
        referee: Any = referee_of(player.game)
        self._mover = referee.arena.mover(player)

    def restart(self) -> None:
        self._mover.restart()

    def act(self, player: Player, observation: Any) -> Any:
        action = self._mover.step_at(self.env.position)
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
