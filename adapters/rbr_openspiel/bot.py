"""An OpenSpiel bot with beliefs."""

import copy
from typing import Any

import pyspiel

from rbr_agents import RBRAgent
from rbr_agents.plugin import Beliefs, Population, Rule, Seed
from rbr_openspiel.seat import Seat
from rbr_openspiel.strategies import Decision


class RBRBot(pyspiel.Bot):
    """Draws one rationalisable strategy an episode and follows it through the original game.

    `game` is a `pyspiel.Game`, or what `load_game` made of one. In place of beliefs, a list of
    `AgentType` makes it a new member of that population in each episode. `agent` is the player
    inside.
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
    ) -> None:
        self.__setstate__(Seat(game, player_id, beliefs, rule, revision, seed))

    def __setstate__(self, seat: Seat) -> None:
        pyspiel.Bot.__init__(self)
        self._seat, self.agent = seat, seat.player
        self._repeats, self._only = seat.origin.repeats, seat.strategies.only
        steady = isinstance(self.agent, RBRAgent) and not self.agent.policy.learns
        decisions = seat.strategies.decisions
        if steady and type(self) is RBRBot and all(d.opening for d in decisions.values()):
            self._act, self._decisions, self._player = self.agent.act, decisions, self.agent.number
            if self._only or seat.strategies.knowledge == "strings":
                self.__class__ = _SteadyBot

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (RBRBot if type(self) is _SteadyBot else type(self),), self._seat

    def player_id(self) -> int:
        return self.agent.number

    def restart(self) -> None:
        self._seat.restart()

    def restart_at(self, state: pyspiel.State) -> None:
        self._seat.restart()

    def step(self, state: pyspiel.State) -> int:
        return self._seat.move(self._decision(state))

    def _decision(self, state: pyspiel.State) -> Decision:
        decision = self._seat.strategies.decision_at(state)
        self._seat.arrive(decision)
        if self._repeats and self.agent.policy.learns:
            self._seat.catch_up(state)
        return decision

    def provides_policy(self) -> bool:
        return self._seat.strategies.recalls

    def get_policy(self, state: pyspiel.State) -> list[tuple[int, float]]:
        decision = self._decision(state)
        return list(self._seat.chances(decision, self.agent.probabilities).items())

    def step_with_policy(self, state: pyspiel.State) -> tuple[list[tuple[int, float]], int]:
        return self.get_policy(state), self.step(state)

    def observe(self, state: pyspiel.State) -> bool:
        """Show it a finished episode, which OpenSpiel never does. True if it was surprised."""
        return self._seat.observe(state)

    def is_clonable(self) -> bool:
        return True

    def clone(self) -> "RBRBot":
        """A bot in the same state that, as OpenSpiel asks, draws independently from here on."""
        twin, seat = _blank(*self.__reduce__()[1]), copy.copy(self._seat)
        seat.player = copy.copy(self.agent)
        seat.player.seed(int(self.agent.draw() * 2**53))
        twin.__setstate__(seat)
        return twin


class _SteadyBot(RBRBot):
    """It moves once an episode and learns nothing, so OpenSpiel need not call Python to restart."""

    restart = pyspiel.Bot.restart

    def step(self, state: pyspiel.State) -> int:
        if self._only:
            return self._only.moves[self._act()]
        decision = self._decisions.get(state.information_state_string(self._player))
        return decision.move(self._act()) if decision else super().step(state)


def _blank(kind: type[RBRBot]) -> RBRBot:
    bot: RBRBot = kind.__new__(kind)
    return bot
