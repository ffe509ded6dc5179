"""What all work on a scenario shares, on its way to workers."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from rbr_agents.errors import warn
from rbr_agents.forms import solved_form_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulation.episodes import Simulator
from rbr_agents.simulation.replays import Replay
from rbr_agents.simulation.workers import Work

Result = TypeVar("Result")


class ScenarioWork(Work[Result]):
    """`batch` is how many episodes are played side by side."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        exact = all(bound_type.exact for bound_type in scenario.bound_types)
        self.batch = scenario.form.batch_size(scenario.rounds, scenario.engine, exact)
        draws_beliefs = any(callable(kind.beliefs) for kind in scenario.population)
        self.runs_foreign_code = draws_beliefs or not exact or scenario.engine != "table"

    @cached_property
    def simulator(self) -> Simulator:
        return Simulator(self.scenario)

    def left_behind(self) -> object:
        """The original of a converted game, if only our tables are played."""
        scenario = self.scenario
        if scenario.engine == "table" and scenario.form.is_solved:
            return scenario.game.origin
        return None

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
