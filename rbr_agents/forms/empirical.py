"""An empirical game: each seat chooses a strategy, and those are played in the real environment.

A framework's own player chooses no strategy. It plays the environment itself, as a `Newcomer`. The
others take it for a strategy that survives longest, so that it surprises nobody without cause.
"""

from collections.abc import Callable, Sequence

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import warn
from rbr_agents.forms.form import Batch, Column, Draw, Mover, Played, RoundOutcome
from rbr_agents.forms.solved import Payer
from rbr_agents.forms.strategies import rounds_survived
from rbr_agents.forms.table import TableForm
from rbr_agents.frameworks.referee import EpisodeSeries, Newcomer, referee_of
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.games.trees.nodes import CHANCE
from rbr_agents.randomness import seed_for

# An episode may take long, and a run folder keeps only whole batches.
BATCH_EPISODES = 128
# What a run's records have for a newcomer's action.
OWN_PLAY = "(its own play)"


class EmpiricalForm(TableForm):
    """Any engine other than the game's own pays the means."""

    game: EmpiricalGame

    def pays_its_table(self, engine: str) -> bool:
        return self.game.origin is None or engine != self.game.origin.framework

    def payer(self, engine: str) -> Payer:
        referee = referee_of(self.game)
        if referee is None or self.pays_its_table(engine):
            self._note_means(engine)
            return super().payer(engine)
        referee.check_players()

        return lambda outcomes, chance, tell: self._paid(outcomes.T.tolist(), chance(), tell)

    def newcomer(self, seat: int, player: object) -> Newcomer:
        """A framework's player, for a mover that `unfolds` to give in place of a strategy."""
        newcomer = Newcomer(rounds_survived(self.game)[seat].argmax())
        newcomer.player = player
        return newcomer

    def engine(self, name: str) -> Callable[[Batch], Played]:
        by_strategies = super().engine(name)

        def play(batch: Batch) -> Played:
            if not batch.players.unfolding():
                return by_strategies(batch)
            actions = batch.players.actions(batch.draws(len(self.game.agents)))
            outcomes = actions.T.tolist()
            unlisted = np.zeros(actions.shape, dtype=bool)
            for episode in batch.players.unfolding():
                for seat, mover in enumerate(batch.players.in_episode(episode)):
                    if mover.unfolds:
                        outcomes[episode][seat] = actions[seat, episode] = mover.move_for(None, 0)
                        unlisted[seat, episode] = True
            payoffs = self._paid(outcomes, batch.chance(), batch.progress)
            return Played(actions, payoffs, unlisted=unlisted)

        return play

    def play_once(self, movers: Sequence[Mover], draw: Draw) -> RoundOutcome:
        outcome = super().play_once(movers, draw)
        if not any(mover.unfolds for mover in movers):
            return outcome
        payoffs = self._paid([outcome.seen], np.array([draw(CHANCE)]), lambda count: None)
        decisions = [made for made in outcome.decisions if not movers[made.seat].unfolds]
        return RoundOutcome(list(map(int, outcome.seen)), decisions, payoffs.ravel().tolist())

    def guesses_choice_of(self, mover: Mover) -> bool:
        return mover.unfolds

    def counted(self, played: Played, offsets: Indices) -> Indices:
        counted = super().counted(played, offsets)
        return counted if played.unlisted is None else counted[~played.unlisted.ravel()]

    def columns(self, rounds: Sequence[Played]) -> dict[str, Column]:
        columns = super().columns(rounds)
        if rounds[0].unlisted is None:
            return columns
        names, codes, _ = columns["action"]
        unlisted = np.array([played.unlisted for played in rounds]).transpose(2, 0, 1).ravel()
        return {"action": Column((*names, OWN_PLAY), np.where(unlisted, len(names), codes))}

    def batch_size(self, rounds: int, engine: str, exact: bool) -> int:
        if self.pays_its_table(engine):
            return super().batch_size(rounds, engine, exact)
        return max(1, BATCH_EPISODES // rounds)

    def largest_payoffs(self) -> list[float]:
        largest = max(map(abs, self.game.promise.bounds))
        return [largest for _ in super().largest_payoffs()]

    def _paid(
        self, outcomes: Sequence[Sequence[int]], draws: Floats, progress: Callable[[int], None]
    ) -> Floats:
        """Play an episode of each outcome in the environment."""
        referee = referee_of(self.game)
        assert referee is not None
        episodes = zip(outcomes, draws.tolist(), strict=True)
        schedule = [EpisodeSeries(tuple(outcome), [seed_for(draw)]) for outcome, draw in episodes]
        return referee.play(schedule, progress=progress).T[None]

    def _note_means(self, engine: str) -> None:
        """Say what is paid, unless the user asked for the table in place of the environment."""
        if not self.objectives(0):
            warn("some outcomes of the game have no mean, so no payoffs are reported")
        elif self.game.origin is None or engine != "table":
            warn(
                "the strategies are not played in their environment here, so each episode pays "
                "the estimated means, and the intervals of the result leave out their error"
            )
