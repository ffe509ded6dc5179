"""How a run, a tournament, an evolution or a simulation asks the subjects of its types."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from rbr_agents.digests import digest
from rbr_agents.experiments.question_counts import (
    life_in,
    line_up_questions,
    run_questions,
    simulation_questions,
)
from rbr_agents.population.people import people_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.results import Result
from rbr_agents.storage.saved_scenario import digests, simulation_plan
from rbr_agents.storage.storing import Storing
from rbr_agents.subjects.panels import Limits, Need, SubjectPanel, convened
from rbr_agents.subjects.replies import Archive

Found = TypeVar("Found", bound=Result)


class Asking(NamedTuple):
    """How some work may ask the subjects of a scenario's types.

    Its `kind` is `run`, `simulation`, or `line-ups` for both a tournament and an evolution.
    """

    scenario: Scenario
    kind: str
    limits: Limits
    storing: Storing

    def during(self, work: Callable[[], Found], folder: Path | None = None) -> Found:
        """The result of the work, with the count of the replies that it rests on."""
        if not self.scenario.asks:
            return work()
        with self.panel(folder) as panel:
            result: Any = work()
        account = panel.account()
        return cast(Found, replace(result, replies=account.replies, warning=account.warning))

    def panel(
        self, folder: Path | None, sent: int | None = None
    ) -> AbstractContextManager[SubjectPanel]:
        """Let them be asked inside. `folder` keeps the replies. See `convened` for `sent`."""
        life = life_in(self.scenario) if self.kind == "simulation" else ""
        archive = self._archive_in(folder) if folder else None
        types = self.scenario.population
        return convened(types, self.need(), self.limits, archive, life=life, sent=sent)

    def need(self) -> Need:
        """How many questions the work asks."""
        scenario = self.scenario
        if self.kind == "run":
            return run_questions(scenario)
        if self.kind == "line-ups":
            return line_up_questions(scenario)
        steps = scenario.simulation.steps * scenario.simulation.repeats
        return simulation_questions(scenario, people_of(scenario).types, steps)

    def _archive_in(self, folder: Path) -> Archive:
        scenario = self.scenario
        cast_digests = digests(scenario)
        plan: object = scenario.seed
        if self.kind == "simulation":
            plan = simulation_plan(scenario)
        elif self.kind == "line-ups":  # More episodes of a run begin with the same, but not these.
            plan = [scenario.seed, line_up_questions(scenario).questions]
        work = digest([self.kind, cast_digests, plan])
        return Archive(folder, cast_digests["game"], work, self.storing)
