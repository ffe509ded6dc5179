"""Someone's bot in an episode that we run."""

from collections.abc import Sequence

import pyspiel


class BotContestant:
    """The bot hears of moves as in `pyspiel.evaluate_bots`, and is restarted after each round."""

    def __init__(self, bot: pyspiel.Bot, game: pyspiel.Game, player: int) -> None:
        self._bot, self._game, self._player = bot, game, player
        self._restart()

    def act(self, path: Sequence[int], state: str | None) -> object:
        for move in path[len(self._state.history()) :]:
            if (mover := self._state.current_player()) != self._player:
                self._bot.inform_action(self._state, mover, move)
            self._state.apply_action(move)
        return self._bot.step(self._state.clone())

    def observe(self, actions: Sequence[int]) -> None:
        self._bot.inform_actions(self._state, actions)
        self._state.apply_actions(actions)
        if hasattr(self._bot, "observe"):
            self._bot.observe(self._state)
        self._restart()

    def _restart(self) -> None:
        self._state = self._game.new_initial_state()
        self._bot.restart()
