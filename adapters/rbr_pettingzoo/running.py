"""A game of turns in play: the environment, and where it stands in terms that players know."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import Player, Rules, shown
from rbr_pettingzoo.rewards import Ledger
from rbr_pettingzoo.rules import Position, TurnRules
from rbr_pettingzoo.rules_env import RulesEnv
from rbr_pettingzoo.stepping import Stepper


class RunningGame(ABC):
    """Make every move through it. `game` is a tree, or a game that is played by look-ahead."""

    def __init__(self, game: Game, rules: Rules) -> None:
        self.game = game
        self._rules = rules
        # A tree names a player's state. Without one, a player is given the position.
        self._names_states = isinstance(game, Tree)

    @property
    @abstractmethod
    def env(self) -> Any:
        """The AEC environment."""

    @property
    @abstractmethod
    def path(self) -> Sequence[int]:
        """The place of each move so far among the rules' moves, chance's too."""

    @abstractmethod
    def legal(self) -> Sequence[int]:
        """The mover's actions, in the order of the rules' moves."""

    @abstractmethod
    def choice_of(self, player: Player) -> int:
        """The place of the move that the mover's player makes."""

    @abstractmethod
    def reset(self, seed: int | None, options: Any) -> None:
        """Begin an episode."""

    @abstractmethod
    def step(self, action: int | None) -> None:
        """Act for the agent whose turn it is."""

    @abstractmethod
    def collect_rewards(self) -> dict[Any, Any]:
        """What each agent has been paid since this was last asked, or since the reset."""

    def _choice_at(self, position: Any, player: Player) -> int:
        if self._names_states:
            return player.act(self._rules.state(position, player.number))
        return player.act(position)


class InOurEnv(RunningGame):
    """In an environment that we made from the rules, and that knows its position."""

    def __init__(self, game: Game, env: RulesEnv) -> None:
        super().__init__(game, env.rules)
        self._env = env

    @property
    def env(self) -> RulesEnv:
        return self._env

    @property
    def path(self) -> Sequence[int]:
        return self._env.path

    def legal(self) -> Sequence[int]:
        return self._env.legal(self._env.agent_selection)

    def choice_of(self, player: Player) -> int:
        return self._choice_at(self._env.position, player)

    def reset(self, seed: int | None, options: Any) -> None:
        self._env.reset(seed, options)
        self._collected: Sequence[float] = [0.0] * len(self.game.agents)

    def step(self, action: int | None) -> None:
        self._env.step(action)

    def collect_rewards(self) -> dict[Any, Any]:
        books = zip(self.game.agents, self._env.paid, self._collected, strict=True)
        self._collected = self._env.paid
        return {agent: paid - collected for agent, paid, collected in books}


class InUsersEnv(RunningGame):
    """In the user's own environment, which has no chance. It decides what an illegal move does."""

    _rules: TurnRules

    def __init__(self, game: Game, rules: TurnRules, env: Any) -> None:
        super().__init__(game, rules)
        self._stepper = Stepper(env)
        self._history: list[Any] = []
        self._path: list[int] = []
        # Why the rules cannot lead to where this episode stands, if they cannot.
        self._departure = ""

    @property
    def env(self) -> Any:
        return self._stepper.env

    @property
    def path(self) -> Sequence[int]:
        self._check_followed()
        return self._path

    def legal(self) -> Sequence[int]:
        return self._position().options[1]

    def choice_of(self, player: Player) -> int:
        if self._names_states:
            self._check_followed()
            return self._choice_at(self._position(), player)
        with self._rules.looking_at(self.env, player, self._history) as position:
            return self._choice_at(position, player)

    def reset(self, seed: int | None, options: Any) -> None:
        self._stepper.reset(seed, options)
        self._ledger = Ledger.opened(self.env, self._stepper.agents)
        self._history = []
        self._path = []
        self._departure = ""
        if options and not self._is_at_start():
            self._departure = "the options of reset changed the starting position"

    def step(self, action: int | None) -> None:
        if action is None:
            self._ledger = self._ledger.after_step(self.env, self.env.agent_selection, None)
            return
        legal = self.legal()
        self._ledger = self._ledger.after_step(self.env, self.env.agent_selection, action)
        self._history.append(action)
        if action in legal:
            self._path.append(legal.index(action))
        else:
            self._departure = f"the environment went on after the masked action {shown(action)}"

    def collect_rewards(self) -> dict[Any, Any]:
        rewards = dict(zip(self._ledger.agents, self._ledger.totals, strict=True))
        self._ledger = self._ledger.from_zero()
        return rewards

    def _position(self) -> Position:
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
