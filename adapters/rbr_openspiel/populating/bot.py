"""An OpenSpiel bot with beliefs."""

import copy
from collections.abc import Sequence
from typing import Any

import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import Beliefs, Population, Preferences, Rule, Seed, game_for, one_line
from rbr_openspiel.populating.translator import Translator
from rbr_openspiel.populating.translators import translator_for


class RBRBot(pyspiel.Bot):
    """An OpenSpiel bot that never makes a move that its beliefs rule out.

    In normal form it draws one strategy an episode and follows it. `agent` is the player inside.

    Args:
        game: A `pyspiel.Game`, or what `load_game` made of one.
        player_id: Its seat.
        beliefs: Anything that `load_beliefs` takes. A list of `AgentType`, or a `Scenario`, makes
            it a new member of that population in each episode.
        rule: As for `RBRAgent`.
        revision: As for `RBRAgent`.
        seed: As for `RBRAgent`.
        dominance: As for `RBRAgent`.
        tree: True to play on the tree, and False in normal form. By default it takes the normal
            form if that fits.
        horizon: Look this many moves ahead at each turn, in a game of perfect information.
        bounds: The least and the greatest payoff, in place of the game's own, for look-ahead.
        preferences: As for `load_game`. The environment still pays its own rewards.

    Raises:
        RBRError: If the game is too large for that form, or an argument is invalid.

    Examples:
        >>> game = pyspiel.load_game("connect_four")
        >>> state = game.new_initial_state()
        >>> for column in (0, 6, 1, 6, 2):
        ...     state.apply_action(column)
        >>> RBRBot(game, 1, "depth:2", horizon=2).step(state)
        3
    """

    def __init__(
        self,
        game: object,
        player_id: int | str,
        beliefs: Beliefs | Population = "common",
        *,
        rule: Rule = "uniform",
        revision: str = "none",
        seed: Seed = None,
        dominance: str | None = None,
        tree: bool | None = None,
        horizon: int | None = None,
        bounds: Sequence[float] | None = None,
        preferences: Preferences | None = None,
    ) -> None:
        seat = translator_for(
            game_for(game, beliefs, horizon, bounds, preferences, tree=tree),
            player_id,
            beliefs,
            rule=rule,
            revision=revision,
            seed=seed,
            dominance=dominance,
            horizon=horizon,
        )
        self.__setstate__(seat)

    def __setstate__(self, seat: Translator) -> None:
        pyspiel.Bot.__init__(self)
        self._translator = seat
        self.agent = seat.player

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (type(self),), self._translator

    def player_id(self) -> int:
        """Its seat."""
        return self.agent.number

    def restart(self) -> None:
        self._translator.restart()

    def restart_at(self, state: pyspiel.State) -> None:
        self._translator.restart()

    def step(self, state: pyspiel.State) -> int:
        return self._translator.step(state)

    def provides_policy(self) -> bool:
        return self._translator.recalls

    def get_policy(self, state: pyspiel.State) -> list[tuple[int, float]]:
        decision = self._translator.reach(state)
        return list(self._translator.chances(decision).items())

    def step_with_policy(self, state: pyspiel.State) -> tuple[list[tuple[int, float]], int]:
        return self.get_policy(state), self.step(state)

    def observe(self, state: pyspiel.State) -> bool:
        """Show it a finished episode, which OpenSpiel never does. True if it was surprised."""
        if not state.is_terminal():
            raise RBRError("observe takes the state at the end of an episode")
        return self._translator.observe(state)

    def is_clonable(self) -> bool:
        return True

    def clone(self) -> "RBRBot":
        """A bot in the same state that, as OpenSpiel asks, draws independently from here on."""
        seat = copy.copy(self._translator)
        seat.player = copy.copy(self.agent)
        seat.player.seed(int(self.agent.draw() * 2**53))
        twin = _blank(type(self))
        twin.__setstate__(seat)
        return twin

    def __repr__(self) -> str:
        return one_line(f"<RBRBot as {self.agent.seat} in {self.agent.game.name}>")


def _blank(kind: type[RBRBot]) -> RBRBot:
    """A bot that is yet to be given its seat."""
    bot: RBRBot = kind.__new__(kind)
    return bot
