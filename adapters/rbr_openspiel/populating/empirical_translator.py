"""A seat in an empirical game, where the bot of the chosen strategy makes the moves."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import Player, at, blaming, referee_of
from rbr_openspiel.players.bots import checked_step, has_own_inform, listens, start_bot
from rbr_openspiel.players.driver import BotDriver
from rbr_openspiel.players.factories import PolicyBot
from rbr_openspiel.players.following import FollowingBot
from rbr_openspiel.populating.translator import Translator
from rbr_openspiel.stepping.histories import replay
from rbr_openspiel.stepping.positions import bare


class EmpiricalTranslator(Translator):
    """Draws a strategy at its first move of an episode. A decision is the state itself.

    The strategy's bot is told of the others' moves from the state's history, so any loop will do.
    """

    def __init__(self, player: Player) -> None:
        super().__init__(player)
        self.strategy: int | None = None
        self._seed = 0
        self._bot: Any = None
        self._listener: FollowingBot | None = None
        # The history at its last move.
        self._history: list[int] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps the strategy, and makes a bot of its own for it."""
        state = {key: value for key, value in vars(self).items() if key != "_policy_bots"}
        return state | {"_bot": None, "_listener": None}

    @property
    def _referee(self) -> Any:
        return referee_of(self.player.game)

    @property
    def game(self) -> pyspiel.Game:
        return self._referee.arena.game

    @property
    def recalls(self) -> bool:  # type: ignore[override]
        return all(map(_has_policy, self._policy_bots))

    def restart(self) -> None:
        self.strategy = self._bot = self._listener = self._history = None
        self.player.next_episode()

    def step_at(self, position: Any) -> int:
        """`step` at a position of the game's rules."""
        return self.step(bare(position))

    def decision_at(self, state: pyspiel.State) -> pyspiel.State:
        return state

    def decisions(self) -> Iterator[tuple[Any, pyspiel.State]]:
        raise RBRError(
            "a strategy needs OpenSpiel's states; make the environment with include_full_state=True"
        )

    def arrive(self, decision: pyspiel.State) -> None:
        before = self._history
        if before is not None:
            history = decision.history()
            if len(history) <= len(before) or history[: len(before)] != before:
                self.restart()

    def move(self, decision: pyspiel.State) -> int:
        seat = self.player.number
        if self.strategy is None:
            self.strategy = self.player.act()
            self._seed = int(self.player.draw() * 2**31)
        self._history = decision.history()
        with at(self._referee.called(seat, self.strategy)), blaming("it failed", users=True):
            if self._bot is None:
                self._seat_a_bot(self.strategy)
            if self._listener is not None:
                return self._listener.step(decision.history())
            return int(checked_step(self._bot, decision, seat))

    def chances(self, decision: pyspiel.State, opening: bool = False) -> dict[int, float]:
        """Each strategy counts by its chance of being chosen and of having led here."""
        if not self.recalls:
            raise RBRError("some strategies are bots that have no policy; play them with RBRBot")
        seat = self.player.number
        mixture = self.player.opening_probabilities if opening else self.player.probabilities
        weights = mixture.copy()
        for earlier, moves in replay(self.game, decision.history()):
            if seat in moves:
                weights *= [_policy(bot, earlier).get(moves[seat], 0) for bot in self._policy_bots]
        if not weights.any():
            weights = mixture
        chances = dict.fromkeys(decision.legal_actions(seat), 0.0)
        for bot, weight in zip(self._policy_bots, (weights / weights.sum()).tolist(), strict=True):
            for action, chance in _policy(bot, decision).items():
                if action in chances:
                    chances[action] += weight * chance
        return chances

    def observe(self, state: pyspiel.State) -> bool:
        self.player.miss_round(
            "a state does not show which strategies the others chose; tell their names to "
            "bot.agent.observe"
        )
        return False

    @cached_property
    def _policy_bots(self) -> list[Any]:
        seat = self.player.number
        strategies = range(self.player.game.shape[seat])
        return [self._referee.entrant(seat, strategy)(0) for strategy in strategies]

    def _seat_a_bot(self, strategy: int) -> None:
        seat = self.player.number
        driver = self._referee.entrant(seat, strategy)
        self._bot = driver(self._seed)
        kind: type = type(self._bot)
        replays = self.game.get_type().chance_mode != pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC
        if has_own_inform(kind) and not replays:
            raise RBRError(
                "it listens to the others' moves, and this game's chance cannot be played again "
                "for it; let it read the state in step"
            )
        if replays and isinstance(driver, BotDriver) and listens(kind):
            self._listener = FollowingBot(self._bot, self.game, seat, self._seed)
        else:
            start_bot(self._bot, self.game.new_initial_state())


def _has_policy(bot: Any) -> bool:
    return isinstance(bot, PolicyBot) or (hasattr(bot, "provides_policy") and bot.provides_policy())


def _policy(bot: Any, state: pyspiel.State) -> Mapping[int, float]:
    if isinstance(bot, PolicyBot):
        return bot.chances(state)
    return dict(bot.get_policy(state))
