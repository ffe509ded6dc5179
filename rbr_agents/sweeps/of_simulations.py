"""The simulations of a sweep. Workers share out all its combinations and their repeats."""

from collections.abc import Generator, Sequence
from contextlib import closing

from rbr_agents.experiments.notes import simulation_notes, unreached_events, warn_of
from rbr_agents.experiments.played_payoffs import Venue
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.episodes import Listener, unheard
from rbr_agents.runs.scenario_work import ScenarioWork
from rbr_agents.runs.workers import check_workers, in_order
from rbr_agents.simulations.repeats import repeat_of
from rbr_agents.simulations.result import Run, SimulationResult, idle_notes, summarise
from rbr_agents.simulations.world import World
from rbr_agents.sweeps.points import Point, scenario_at


class _Simulations(ScenarioWork[Run]):
    """A part is a combination and the number of a repeat."""

    def play(self, part: tuple[Point, int], progress: Listener = unheard) -> Run:
        point, repeat = part
        world = World(repeat_of(scenario_at(self.scenario, point), repeat))
        while world.steps < world.scenario.simulation.steps:
            world.step()
        return world.run()

    def left_behind(self) -> list[object]:
        """A combination binds its types anew, and so needs all that they were made from."""
        return []


def simulations_at(
    base: Scenario, points: Sequence[Point], venue: Venue
) -> Generator[SimulationResult, None, None]:
    """For each combination in turn, its result."""
    counts = [scenario_at(base, point).simulation.repeats for point in points]
    parts = []
    for point, count in zip(points, counts, strict=True):
        parts += [(point, repeat) for repeat in range(count)]
    workers = min(check_workers(*venue), len(parts))
    with closing(in_order(_Simulations(base), parts, workers, venue.scheduler)) as played:
        for point, count in zip(points, counts, strict=True):
            scenario = scenario_at(base, point)
            runs = [next(played) for _ in range(count)]
            warn_of([*simulation_notes(scenario), *idle_notes(runs)])
            warn_of(unreached_events(scenario.simulation))
            yield summarise(scenario, scenario.simulation, runs)
