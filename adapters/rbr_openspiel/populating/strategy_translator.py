"""A seat that plays the game's normal form."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyspiel
from numpy.typing import NDArray

from rbr_agents import RBRAgent, RBRError
from rbr_agents.plugin import Player
from rbr_openspiel.importing.convert import OpenSpielOrigin
from rbr_openspiel.importing.strategies import InformationState, Strategies
from rbr_openspiel.populating.translator import Translator
from rbr_openspiel.stepping.histories import replay, state_after

Floats = NDArray[np.float64]


class StrategyTranslator(Translator):
    """Draws a strategy at its first move of an episode, or of a repetition, and follows it."""

    def __init__(self, player: Player, origin: OpenSpielOrigin) -> None:
        super().__init__(player)
        self.origin = origin
        self.strategies = origin.players[player.number]
        self.repeats = origin.repeats
        self.has_mean_policy = not origin.repeats
        self.recalls = self.strategies.recalls
        self.only = self.strategies.only
        self._strategy: int | None = None
        self._repetitions_seen = 0
        self._openings = 0

    @property
    def game(self) -> pyspiel.Game:
        return self.origin.game

    def decision_at(self, state: pyspiel.State) -> InformationState:
        return self.strategies.decision_at(state)

    def decisions(self) -> Iterator[tuple[Any, pyspiel.State]]:
        for decision in self.strategies.decisions.values():
            yield decision, state_after(self.game, decision.history)

    def restart(self) -> None:
        self._strategy = None
        self._repetitions_seen = 0
        self._openings = 0
        self.player.next_episode()

    def arrive(self, decision: InformationState) -> None:
        if decision.opening and self._openings >= self.origin.repetitions:
            self.restart()

    def move(self, decision: InformationState) -> int:
        if decision.opening:
            self._openings += 1
            self._strategy = self.player.act()
        elif self._strategy is None:
            # Joining in mid-game, it takes a strategy that fits the moves made in its name.
            totals = np.cumsum(self._fitting(decision, self.player.probabilities))
            bounds = totals / totals[-1]
            self._strategy = int(bounds.searchsorted(self.player.draw(), side="right"))
        return decision.move(self._strategy)

    def chances(self, decision: InformationState, opening: bool = False) -> dict[int, float]:
        if not self.strategies.recalls:
            raise RBRError("the player forgets its own moves, so its strategies have no policy")
        if opening:
            weights = self._fitting(decision, self.player.opening_probabilities)
        else:
            weights = self._fitting(decision, self.player.probabilities)
        shares = np.bincount(decision.places(len(weights)), weights) / weights.sum()
        return dict(zip(decision.moves, shares.tolist(), strict=True))

    def catch_up(self, state: pyspiel.State) -> None:
        seats = len(self.origin.players)
        history = state.history()
        ended = len(history) // seats
        if ended < self._repetitions_seen:
            self.restart()
        stages = [strategies.decision_at(state).moves for strategies in self.origin.players]
        for repetition in range(self._repetitions_seen, ended):
            moves = history[repetition * seats : (repetition + 1) * seats]
            self.player.see([legal.index(move) for legal, move in zip(stages, moves, strict=True)])
        self._repetitions_seen = ended

    def observe(self, state: pyspiel.State) -> bool:
        if self.origin.repeats:
            before = self.player.surprises
            self.catch_up(state)
            return self.player.surprises > before
        players = self.origin.players
        made: list[list[tuple[str, int]]] = [[] for _ in players]
        for earlier, moves in replay(self.game, state.history()):
            for seat, move in moves.items():
                place = players[seat].decision_at(earlier).moves.index(move)
                made[seat].append((players[seat].key(earlier), place))
        fitting = map(np.flatnonzero, map(Strategies.following, players, made))
        # An external player can be told only of one action, and in a stage game only one fits.
        return self.player.see([fits.item() if len(fits) == 1 else fits for fits in fitting])

    def _fitting(self, decision: InformationState, mixture: Floats) -> Floats:
        """Where no strategy that it may play leads here, it ignores how it got here."""
        weights = mixture * self.strategies.following(decision.before)
        if weights.any():
            return weights
        return mixture


class SteadyTranslator(StrategyTranslator):
    """Its every move is a first move and it learns nothing, so it need keep track of nothing."""

    def step(self, state: pyspiel.State) -> int:
        if self.only:
            return self.only.moves[self.player.act()]  # type: ignore[no-any-return]
        return self.strategies.decision_at(state).move(self.player.act())

    def restart(self) -> None:
        """There is nothing to forget."""

    def arrive(self, decision: InformationState) -> None:
        """There is nothing to note."""


def strategy_translator(player: Player, origin: OpenSpielOrigin) -> StrategyTranslator:
    """The seat for a player of the normal form, and the quick kind where that will do."""
    decisions = origin.players[player.number].decisions.values()
    is_steady = isinstance(player, RBRAgent) and not player.policy.learns
    if is_steady and all(decision.opening for decision in decisions):
        return SteadyTranslator(player, origin)
    return StrategyTranslator(player, origin)
