"""One of our players in one seat of an OpenSpiel game: what bots, policies and RL agents share."""

import numpy as np
import pyspiel
from numpy.typing import NDArray

from rbr_agents import RBRError, load_game
from rbr_agents.plugin import Beliefs, Population, Rule, Seed, player_for
from rbr_openspiel.convert import OpenSpielOrigin
from rbr_openspiel.strategies import Decision

Numbers = NDArray[np.float64]


class Seat:
    """Draws a strategy at its first move of an episode, or of a repetition, and follows it."""

    def __init__(
        self,
        game: object,
        player_id: int | str,
        beliefs: Beliefs | Population,
        rule: Rule,
        revision: str,
        seed: Seed,
    ) -> None:
        converted = load_game(game)
        if not isinstance(converted.origin, OpenSpielOrigin):
            raise RBRError("this plays OpenSpiel games; export the game with to_openspiel first")
        self.origin = converted.origin
        self.player = player_for(converted, player_id, beliefs, rule, revision, seed)
        self.strategies = self.origin.players[self.player.number]
        self._strategy: int | None = None
        self._repetitions_seen = self._openings = 0

    def restart(self) -> None:
        self._strategy = None
        self._repetitions_seen = self._openings = 0
        self.player.next_episode()

    def arrive(self, decision: Decision) -> None:
        """One first move too many marks a new episode, for loops that never say so."""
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

    def chances(self, decision: Decision, mixture: Numbers) -> dict[int, float]:
        """The chance of each move, given that a strategy from `mixture` led here."""
        if not self.strategies.recalls:
            raise RBRError("the player forgets its own moves, so its strategies have no policy")
        weights = self._fitting(decision, mixture)
        positions = np.arange(len(weights)) // decision.stride % len(decision.moves)
        shares = np.bincount(positions, weights) / weights.sum()
        return dict(zip(decision.moves, shares.tolist(), strict=True))

    def catch_up(self, state: pyspiel.State) -> None:
        """In a repeated game, take in the repetitions that have ended since it last looked."""
        seats, history = len(self.origin.players), state.history()
        if len(history) // seats < self._repetitions_seen:
            self.restart()
        stages = [own.decision_at(state).moves for own in self.origin.players]
        for repetition in range(self._repetitions_seen, len(history) // seats):
            moves = history[repetition * seats : (repetition + 1) * seats]
            self.player.see([legal.index(move) for legal, move in zip(stages, moves, strict=True)])
        self._repetitions_seen = len(history) // seats

    def observe(self, state: pyspiel.State) -> bool:
        """Take in a finished episode, with private information laid open."""
        if not state.is_terminal():
            raise RBRError("observe takes the state at the end of an episode")
        before = self.player.surprises
        if self.origin.repeats:
            self.catch_up(state)
            return self.player.surprises > before
        made: list[list[tuple[str, int]]] = [[] for _ in self.origin.players]
        for earlier, moves in self.origin.replay(state.history()):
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
