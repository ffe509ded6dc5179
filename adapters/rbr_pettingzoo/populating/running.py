"""A game of turns in play: the environment, and where it stands in terms that players know."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from rbr_agents import Game, RBRError
from rbr_agents.plugin import Player, shown
from rbr_pettingzoo.exporting.rules_env import RulesEnv
from rbr_pettingzoo.importing.rules import EnvironmentPosition, TurnRules, live_agents
from rbr_pettingzoo.populating.hosts import Host
from rbr_pettingzoo.stepping.rewards import Ledger
from rbr_pettingzoo.stepping.spaces import legal_actions


class RunningGame(ABC):
    """An AEC environment for `game`. Make every move through this."""

    def __init__(self, game: Game) -> None:
        self.game = game

    @property
    @abstractmethod
    def env(self) -> Any:
        """The environment."""

    @abstractmethod
    def legal(self) -> Sequence[int]:
        """The mover's actions, in the order of the game's moves."""

    @abstractmethod
    def reset(self, seed: int | None, options: Any) -> None:
        """Begin an episode."""

    @abstractmethod
    def step(self, action: Any) -> None:
        """Act for the agent whose turn it is."""

    @abstractmethod
    def collect_rewards(self) -> dict[Any, Any]:
        """What each agent has been paid since this was last asked, or since the reset."""


class InOurEnv(RunningGame):
    """In an environment that we made from the rules, and that knows its position."""

    def __init__(self, game: Game, env: RulesEnv) -> None:
        super().__init__(game)
        self._env = env

    @property
    def env(self) -> RulesEnv:
        return self._env

    @property
    def path(self) -> Sequence[int]:
        """The place of each move so far among the rules' moves, chance's too."""
        return self._env.path

    def legal(self) -> Sequence[int]:
        return self._env.legal(self._env.agent_selection)

    def choice_of(self, player: Player) -> int:
        """The place of the move that the mover's player makes."""
        state = player.policy.form.name_at(player.number, self._env.rules, self._env.position)
        return player.act(state)

    def reset(self, seed: int | None, options: Any) -> None:
        self._env.reset(seed, options)
        self._collected: Sequence[float] = [0.0] * len(self.game.agents)

    def step(self, action: Any) -> None:
        self._env.step(action)

    def collect_rewards(self) -> dict[Any, Any]:
        books = zip(self.game.agents, self._env.paid, self._collected, strict=True)
        self._collected = self._env.paid
        return {agent: paid - collected for agent, paid, collected in books}


class InAnyEnv(RunningGame):
    """In someone else's environment, which decides what a masked action does."""

    def __init__(self, game: Game, env: Any) -> None:
        super().__init__(game)
        self.host = Host(env)

    @property
    def env(self) -> Any:
        return self.host.env

    def legal(self) -> Sequence[int]:
        agent = self.env.agent_selection
        return legal_actions(self.env.action_space(agent), self.host.turn(agent).mask)

    def reset(self, seed: int | None, options: Any) -> None:
        self.host.begin(seed, options)
        self._ledger = Ledger.opened(self.env, self.host.agents)

    def step(self, action: Any) -> None:
        self._ledger = self._ledger.after_step(self.env, self.env.agent_selection, action)

    def collect_rewards(self) -> dict[Any, Any]:
        rewards = dict(zip(self._ledger.agents, self._ledger.totals, strict=True))
        self._ledger = self._ledger.from_zero()
        return rewards


class StrategiesInTurns(InAnyEnv):
    """In any AEC environment. Nobody here needs its rules, so it may have chance and secrets."""

    def reset(self, seed: int | None, options: Any) -> None:
        super().reset(seed, options)
        if seed is not None:  # Strategies often sample from their spaces.
            for seat, agent in enumerate(self.host.agents):
                self.env.action_space(agent).seed(seed + 1 + seat)
        self._this_round: dict[Any, Any] = {}

    def step(self, action: Any) -> None:
        """Where the turns stand for simultaneous moves, the policies are told of each round."""
        live = live_agents(self.env)
        agent = self.env.agent_selection
        super().step(action)
        if agent in live and getattr(self.env, "metadata", {}).get("is_parallelizable"):
            self._this_round[agent] = action
            if self._this_round.keys() >= set(live):
                self.host.tell(self._this_round)
                self._this_round = {}


class InUsersEnv(InAnyEnv):
    """In the environment that `rules` were made of. Without chance, moves tell its position."""

    def __init__(self, game: Game, rules: TurnRules, env: Any) -> None:
        super().__init__(game, env)
        self._rules = rules
        self._history: list[int] = []
        self._path: list[int] = []
        # Why the rules cannot lead to where this episode stands, if they cannot.
        self._departure = ""

    @property
    def path(self) -> Sequence[int]:
        """The place of each move so far among the rules' moves."""
        self._check_followed()
        return self._path

    def choice_of(self, player: Player) -> int:
        """The place of the move that the mover's player makes."""
        if player.policy.form.is_solved:
            self._check_followed()
            return player.act(self._rules.state(self._position(), player.number))
        with self._rules.looking_at(self.env, player, self._history) as position:
            return player.act(position)

    def reset(self, seed: int | None, options: Any) -> None:
        super().reset(seed, options)
        self._history = []
        self._path = []
        self._departure = ""
        if options and not self._is_at_start():
            self._departure = "the options of reset changed the starting position"

    def step(self, action: Any) -> None:
        if action is None:
            super().step(None)
            return
        legal = self.legal()
        super().step(action)
        self._history.append(action)
        if action in legal:
            self._path.append(legal.index(action))
        else:
            self._departure = f"the environment went on after the masked action {shown(action)}"

    def _position(self) -> EnvironmentPosition:
        return self._rules.position_in(self.env, self._history)

    def _is_at_start(self) -> bool:
        ours = self._position()
        usual = self._rules.start()
        if ours.options != usual.options:
            return False
        return self._rules.view(ours, ours.mover) == self._rules.view(usual, ours.mover)

    def _check_followed(self) -> None:
        if self._departure:
            raise RBRError(
                f"{self._departure}, and an opponent knows the game only by its legal moves from "
                "the usual start; types with beliefs and a horizon can play from any position"
            )
