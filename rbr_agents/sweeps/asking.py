"""The questions of a sweep. One limit holds for all combinations, and each keeps its replies."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from rbr_agents.experiments.asking import Asking
from rbr_agents.experiments.played_payoffs import Venue
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType
from rbr_agents.runs.results import Row
from rbr_agents.storage.storing import Storing
from rbr_agents.subjects.identity import DIGITS
from rbr_agents.subjects.panels import (
    ABOUT,
    AT_MOST,
    Limits,
    Need,
    announce,
    refuse_workers,
    subjects_among,
)
from rbr_agents.sweeps.points import Point, point_name, scenario_at
from rbr_agents.sweeps.rows import scenario_digest

_KINDS = {"run": "run", "tournament": "line-ups", "evolve": "line-ups", "simulate": "simulation"}


class SweepAsking:
    """Asks the subjects of each combination in turn.

    Attributes:
        warning: That of the first combination that had one.
    """

    def __init__(
        self,
        base: Scenario,
        keys: Iterable[str],
        of: str,
        limits: Limits,
        storing: Storing,
        table: Path | None,
    ) -> None:
        # Most sweeps ask nobody, and are spared the making of each scenario once more.
        self._may_ask = base.asks or any(key.endswith(".subject") for key in keys)
        self._base = base
        self._of = of
        self._limits = limits
        self._storing = storing
        self._folder = table.with_name(f"{table.name}.replies") if table else None
        self._sent = 0
        self.warning: str | None = None

    def announce(self, points: Sequence[Point], venue: Venue) -> None:
        """State how many questions these combinations ask in all, or refuse them."""
        if not self._may_ask:
            return
        names: dict[str, AgentType] = {}
        needs = []
        for point in points:
            scenario = scenario_at(self._base, point)
            refuse_workers(scenario.population, *venue)
            if scenario.asks:
                names |= subjects_among(scenario.population)
                needs.append(self._asking(scenario).need())
        if not needs:
            return
        hedges = "".join(need.precision for need in needs)
        if self._folder and self._folder.exists():  # Some may have been answered already.
            hedges += AT_MOST
        total = Need(
            sum(need.questions for need in needs),
            "".join(hedge for hedge in (AT_MOST, ABOUT) if hedge in hedges),
            "take fewer values",
        )
        announce(names, total, 0, self._limits.max_questions, None if self._folder else "out")

    def rows_at(self, point: Point, play: Callable[[], list[Row]]) -> list[Row]:
        """A combination's rows. Those of a type with a subject count its questions and slips."""
        if not self._may_ask or not (scenario := scenario_at(self._base, point)).asks:
            return play()
        folder = self._folder and self._folder / scenario_digest(scenario, self._of)[:DIGITS]
        with self._asking(scenario).panel(folder, self._sent) as panel:
            rows = play()
        self._sent = panel.sent
        account = panel.account()
        if account.warning and not self.warning:
            self.warning = f"With {point_name(point)}: {account.warning}"
        for row in rows:
            if replies := account.replies.get(row["type"]):
                row |= {"questions": replies.questions, "slips": replies.slips}
        return rows

    def _asking(self, scenario: Scenario) -> Asking:
        return Asking(scenario, _KINDS[self._of], self._limits, self._storing)
