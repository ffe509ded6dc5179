"""What all work on a scenario shares, on its way to workers."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from rbr_agents.errors import warn
from rbr_agents.forms import solved_form_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.episodes import Simulator
from rbr_agents.runs.replays import Replay
from rbr_agents.runs.workers import Work

Result = TypeVar("Result")

# A framework's player may think for long or crash, so its episodes are handed in a few at a time.
FRAMEWORK_BATCH = 8
# Subjects are waited for, and only the episodes of one batch can wait at once.
SUBJECT_BATCH = 64


class ScenarioWork(Work[Result]):
    """`batch` is how many episodes are played side by side."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        exact = all(bound_type.exact for bound_type in scenario.bound_types)
        self.batch = scenario.form.batch_size(scenario.rounds, scenario.engine, exact)
        self._has_frameworks = any(bound_type.is_frameworks for bound_type in scenario.bound_types)
        if self._has_frameworks:
            self.batch = min(self.batch, FRAMEWORK_BATCH)
        if scenario.asks:
            self.batch = max(self.batch, SUBJECT_BATCH)
        draws_beliefs = any(callable(agent_type.beliefs) for agent_type in scenario.population)
        self.runs_foreign_code = draws_beliefs or not exact or scenario.engine != "table"

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.scenario)

    def left_behind(self) -> list[object]:
        """Policies whose chances we hold, and a converted game's original if nobody plays in it."""
        scenario = self.scenario
        unused = [bound.agent_type.agent for bound in scenario.bound_types if not bound.has_memory]
        if not (self._has_frameworks or scenario.form.needs_origin(scenario.engine)):
            unused.append(scenario.game.origin)
        return [thing for thing in unused if not isinstance(thing, str | None)]

    def copy_check(self) -> Callable[["ScenarioWork[Result]"], None] | None:
        """A framework's game must pay on a worker what it pays here."""
        scenario = self.scenario
        if scenario.engine == "table" or not scenario.form.is_solved:
            return None
        replay = Replay(solved_form_of(scenario.game), scenario.engine)
        if not replay.repeatable:
            warn("the game's chance does not follow its seed, so no two runs give the same result")
        return lambda copy: replay.check(solved_form_of(copy.scenario.game))

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "simulator"}
