"""A seat that plays the game's normal form."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyspiel
from numpy.typing import NDArray

from rbr_agents import RBRError
from rbr_agents.plugin import Player
from rbr_openspiel.convert import OpenSpielOrigin
from rbr_openspiel.histories import replay, state_after
from rbr_openspiel.seat import Seat
from rbr_openspiel.strategies import Decision

Numbers = NDArray[np.float64]


class StrategySeat(Seat):
    """Draws a strategy at its first move of an episode, or of a repetition, and follows it."""

    def __init__(self, player: Player, origin: OpenSpielOrigin) -> None:
        super().__init__(player)
        self.origin, self.strategies = origin, origin.players[player.number]
        self.repeats, self.recalls = origin.repeats, self.strategies.recalls
        self.only = self.strategies.only
        self._strategy: int | None = None
        self._repetitions_seen = self._openings = 0

    @property
    def game(self) -> pyspiel.Game:
        return self.origin.game

    def decision_at(self, state: pyspiel.State) -> Decision:
        return self.strategies.decision_at(state)

    def decisions(self) -> Iterator[tuple[Any, pyspiel.State]]:
        return (
            (own, state_after(self.game, own.history)) for own in self.strategies.decisions.values()
        )

    def restart(self) -> None:
        self._strategy = None
        self._repetitions_seen = self._openings = 0
        self.player.next_episode()

    def arrive(self, decision: Decision) -> None:
        if decision.opening and self._openings >= self.origin.repetitions:
            self.restart()

    def move(self, decision: Decision) -> int:
        if decision.opening:
            self._openings += 1
            self._strategy = self.player.act()
        elif self._strategy is None:
            # Joining in mid-game, it takes a strategy that fits the moves made in its name.
            totals = np.cumsum(self._fitting(decision, self.player.probabilities))
            self._strategy = int(
                (totals / totals[-1]).searchsorted(self.player.draw(), side="right")
            )
        return decision.move(self._strategy)

    def chances(self, decision: Decision, opening: bool = False) -> dict[int, float]:
        mixture = self.player.opening_probabilities if opening else self.player.probabilities
        if not self.strategies.recalls:
            raise RBRError("the player forgets its own moves, so its strategies have no policy")
        weights = self._fitting(decision, mixture)
        positions = np.arange(len(weights)) // decision.stride % len(decision.moves)
        shares = np.bincount(positions, weights) / weights.sum()
        return dict(zip(decision.moves, shares.tolist(), strict=True))

    def catch_up(self, state: pyspiel.State) -> None:
        seats, history = len(self.origin.players), state.history()
        if len(history) // seats < self._repetitions_seen:
            self.restart()
        stages = [own.decision_at(state).moves for own in self.origin.players]
        for repetition in range(self._repetitions_seen, len(history) // seats):
            moves = history[repetition * seats : (repetition + 1) * seats]
            self.player.see([legal.index(move) for legal, move in zip(stages, moves, strict=True)])
        self._repetitions_seen = len(history) // seats

    def observe(self, state: pyspiel.State) -> bool:
        before = self.player.surprises
        if self.origin.repeats:
            self.catch_up(state)
            return self.player.surprises > before
        made: list[list[tuple[str, int]]] = [[] for _ in self.origin.players]
        for earlier, moves in replay(self.game, state.history()):
            for player, move in moves.items():
                own = self.origin.players[player]
                made[player].append((own.key(earlier), own.decision_at(earlier).moves.index(move)))
        fits = [
            own.following(choices) for own, choices in zip(self.origin.players, made, strict=True)
        ]
        return self.player.see([np.flatnonzero(fit) for fit in fits])

    def _fitting(self, decision: Decision, mixture: Numbers) -> Numbers:
        """Where no strategy that it may play leads here, it ignores how it got here."""
        weights = mixture * self.strategies.following(decision.before)
        return weights if weights.any() else mixture
