"""The normal form of a framework's sequential game, in which an action is a whole strategy.

A framework's own player has no strategy to give. So a round in which it sits is played move by
move in the original game, and the others follow the strategies that they drew. It is then recorded
with the strategy that fits its moves and survives the most rounds of `common`, so that nobody is
surprised by a move that it never made. For a guarded player it is one that its beliefs allow.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from rbr_agents.array_types import Indices, Mask
from rbr_agents.errors import blaming
from rbr_agents.forms.form import Batch, Decided, Draw, Mover, Played, RoundOutcome, State
from rbr_agents.forms.moves import Playthrough, drawing_from
from rbr_agents.forms.table import TableForm
from rbr_agents.frameworks.contract import RichOrigin
from rbr_agents.games.game import Game
from rbr_agents.games.trees.walking import Position
from rbr_agents.solver.solving import solve


class StrategiesForm(TableForm):
    """A state is None where a strategy is chosen, and a position where a move is."""

    unfolds = True

    def __init__(self, game: Game, origin: RichOrigin) -> None:
        super().__init__(game)
        self._origin = origin

    def state_name(self, seat: int, state: State) -> str | None:
        if state is None:
            return None
        return self._origin.rules.state(state, seat)

    def labels(self, seat: int, state: State) -> Sequence[str]:
        if state is None:
            return super().labels(seat, state)
        rules = self._origin.rules
        return rules.labels(state, seat, rules.options(state)[1])

    def moves_by_strategy(self, seat: int, position: Position) -> Mask:
        """A row for each of the seat's moves at a position, with the strategies that make it."""
        places = range(len(self._origin.rules.options(position)[1]))
        return np.array([self._origin.fitting(seat, [(position, place)]) for place in places])

    def engine(self, name: str) -> Callable[[Batch], Played]:
        by_strategies = super().engine(name)

        def play(batch: Batch) -> Played:
            played = by_strategies(batch._replace(progress=lambda count: None))
            seeds = batch.chance()
            for episode in batch.players.unfolding():
                batch.progress(episode)
                movers = batch.players.in_episode(episode)
                strategies = played.actions[:, episode].tolist()
                outcome = self._unfolded(movers, strategies, drawing_from(seeds[episode]))
                played.actions[:, episode] = outcome.seen
                played.payoffs[0, :, episode] = outcome.payoffs
            return played

        return play

    def play_once(self, movers: Sequence[Mover], draw: Draw) -> RoundOutcome:
        if not any(mover.unfolds for mover in movers):
            return super().play_once(movers, draw)
        strategies = [0] * len(movers)
        for seat, mover in enumerate(movers):
            if not mover.unfolds:
                strategies[seat] = mover.move_for(None, draw(seat))
        return self._unfolded(movers, strategies, draw)

    def guesses_choice_of(self, mover: Mover) -> bool:
        return mover.unfolds

    def _unfolded(self, movers: Sequence[Mover], strategies: list[int], draw: Draw) -> RoundOutcome:
        """One round, move by move. The strategies of those who need the moves are filled in."""
        rules = self._origin.rules
        seated = list(movers)
        for seat, mover in enumerate(movers):
            if not mover.unfolds:
                seated[seat] = _StrategyFollower(self._origin, seat, strategies[seat])
        with blaming("the game failed in an episode"):
            played = Playthrough(rules, lambda position: position, seated, draw)
            played.play_on()
        for seat, mover in enumerate(movers):
            if mover.unfolds:
                strategies[seat] = self._soundest(seat, played.decisions, mover.allowed)
        decisions = [Decided(seat, None, strategy) for seat, strategy in enumerate(strategies)]
        return RoundOutcome(strategies, decisions, rules.payoffs(played.position))

    def _soundest(self, seat: int, decisions: Sequence[Decided], allowed: Mask) -> int:
        moves = [(made.state, made.place) for made in decisions if made.seat == seat]
        fitting = np.flatnonzero(self._origin.fitting(seat, moves) & allowed)
        return int(fitting[self._rounds_survived[seat][fitting].argmax()])

    @cached_property
    def _rounds_survived(self) -> list[Indices]:
        return rounds_survived(self.game)


def rounds_survived(game: Game) -> list[Indices]:
    """By seat and strategy, under `common`. One that is never dropped has the largest number."""
    solution = solve(game, "common")
    dropped = [solution.elimination_rounds(node) for node in solution.beliefs.real.tolist()]
    return [np.where(rounds > 0, rounds, np.iinfo(rounds.dtype).max) for rounds in dropped]


class _StrategyFollower:
    """Makes the moves of one strategy."""

    unfolds = False

    def __init__(self, origin: RichOrigin, seat: int, strategy: int) -> None:
        self._origin = origin
        self._seat = seat
        self._strategy = strategy

    @property
    def allowed(self) -> Mask:
        return np.asarray(np.arange(len(self._origin.fitting(self._seat, []))) == self._strategy)

    def move_for(self, state: State, draw: float) -> int:
        return self._origin.place_for(self._seat, self._strategy, state)

    def hear(self, place: int) -> None:
        """A strategy has an answer for every state already."""
