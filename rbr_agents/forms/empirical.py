"""An empirical game: each seat chooses a strategy, and those are played in the real environment."""

from collections.abc import Callable

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import warn
from rbr_agents.forms.solved import Payer
from rbr_agents.forms.table import TableForm
from rbr_agents.frameworks.referee import EpisodeSeries, referee_of
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.randomness import seed_for

# An episode may take long, and a run folder keeps only whole batches.
BATCH_EPISODES = 128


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

        def pay(
            outcomes: Indices, chance: Callable[[], Floats], progress: Callable[[int], None]
        ) -> Floats:
            episodes = zip(outcomes.T.tolist(), chance().tolist(), strict=True)
            schedule = [
                EpisodeSeries(tuple(outcome), [seed_for(draw)]) for outcome, draw in episodes
            ]
            return referee.play(schedule, progress=progress).T[None]

        return pay

    def batch_size(self, rounds: int, engine: str, exact: bool) -> int:
        if self.pays_its_table(engine):
            return super().batch_size(rounds, engine, exact)
        return max(1, BATCH_EPISODES // rounds)

    def largest_payoffs(self) -> list[float]:
        largest = max(map(abs, self.game.promise.bounds))
        return [largest for _ in super().largest_payoffs()]

    def _note_means(self, engine: str) -> None:
        """Say what is paid, unless the user asked for the table in place of the environment."""
        if not self.objectives(0):
            warn("some outcomes of the game have no mean, so no payoffs are reported")
        elif self.game.origin is None or engine != "table":
            warn(
                "the strategies are not played in their environment here, so each episode pays "
                "the estimated means, and the intervals of the result leave out their error"
            )
