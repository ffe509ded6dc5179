"""The independent runs of a simulation, here or on workers, and kept in a folder or not.

A run is played in stretches of a few seconds, each from the state in which the last one ended. The
result does not depend on where they are cut.
"""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from rbr_agents.errors import warn
from rbr_agents.experiments.notes import warn_of
from rbr_agents.experiments.played_payoffs import Venue
from rbr_agents.population.people import names_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import Progress
from rbr_agents.runs.episodes import Listener, unheard
from rbr_agents.runs.scenario_work import ScenarioWork
from rbr_agents.runs.workers import Crew, hired
from rbr_agents.simulations.meeting import Arrays
from rbr_agents.simulations.result import Run, SimulationResult, idle_notes, summarise
from rbr_agents.simulations.world import World

SECONDS_A_STRETCH = 2.0
# On a worker, a stretch lasts at least this many times as long as it took to build a world and to
# take its first step, which solves the graphs that are held.
PATIENCE = 10
# A worker keeps the worlds that it played last, since they hold those solutions.
MOST_WORLDS = 8
MOST_INDIVIDUALS_KEPT = 500_000


class SimulationStore(Protocol):
    """Where a simulation's rows and checkpoints are kept."""

    def checkpoint(self, repeat: int) -> Arrays | None: ...

    def keep(self, repeat: int, rows: dict[int, bytes], state: Arrays | None) -> None: ...


class Stretch(NamedTuple):
    """Where a run goes on: from a state, or from the start."""

    repeat: int
    state: Arrays | None


class Reached(NamedTuple):
    """Where a stretch ended. `rows` has Parquet files by step, and `run` comes at the very end."""

    steps: int
    state: Arrays | None
    rows: dict[int, bytes]
    run: Run | None


def repeat_of(scenario: Scenario, repeat: int) -> Scenario:
    """The first run has the scenario's seed. Each other draws its network and places anew too."""
    if repeat == 0:
        return scenario
    words = np.random.SeedSequence([scenario.seed, repeat]).generate_state(1, np.uint64)
    return scenario.replace(seed=int(words[0]))


class Runs(ScenarioWork[Reached]):
    """A part is a `Stretch`. Unless they are `kept`, a stretch is a whole run."""

    def __init__(self, scenario: Scenario, kept: bool, away: bool) -> None:
        super().__init__(scenario)
        self._kept = kept
        # What a user's own player remembers cannot be stored, so it lives in one process.
        self.restorable = not any(bound_type.has_memory for bound_type in scenario.bound_types)
        self._in_stretches = kept and (self.restorable or not away)
        self._away = away
        self._worlds: dict[int, World] = {}

    def play(self, part: Stretch, progress: Listener = unheard) -> Reached:
        began = time.monotonic()
        world, is_new = self._world_for(part)
        settings = self.scenario.simulation
        seconds = SECONDS_A_STRETCH
        first_step = world.steps + 1
        rows = {}
        while world.steps < settings.steps:
            world.step()
            if self._away and is_new and world.steps == first_step:
                seconds = max(seconds, PATIENCE * (time.monotonic() - began))
            if self._kept and (world.steps % settings.every == 0 or world.steps == settings.steps):
                rows[world.steps] = _rows_of(world, part.repeat)
            progress(world.steps)
            if self._in_stretches and time.monotonic() > began + seconds:
                break
        state = world.state() if self._kept and self.restorable else None
        run = world.run() if world.steps == settings.steps else None
        if run and part.repeat:  # Only the first run's map is shown.
            run = run.without_film()
        if run is None:
            self._worlds[part.repeat] = world
        return Reached(world.steps, state, rows, run)

    def _world_for(self, part: Stretch) -> tuple[World, bool]:
        """The world in which a stretch begins, and whether it had to be built."""
        world = self._worlds.pop(part.repeat, None)
        if world and not self._away:
            return world, False
        if world and part.state is not None and world.can_restore(part.state):
            world.restore(part.state)  # Other workers may have taken it further.
            return world, False
        self._drop_old_worlds()
        world = World(repeat_of(self.scenario, part.repeat))
        if part.state is not None:
            world.restore(part.state)
        return world, True

    def _drop_old_worlds(self) -> None:
        for repeat, world in list(self._worlds.items()):
            count = len(self._worlds)
            if count >= MOST_WORLDS or count * len(world.types) > MOST_INDIVIDUALS_KEPT:
                del self._worlds[repeat]


def _rows_of(world: World, repeat: int) -> bytes:
    from rbr_agents.storage.lives import individuals_file  # PyArrow is slow to import.

    return individuals_file(repeat, world.steps, names_of(world.scenario), world.last_columns())


def simulated(
    scenario: Scenario, store: SimulationStore | None, venue: Venue, tell: Progress
) -> SimulationResult:
    """The result of all the scenario's repeats."""
    settings = scenario.simulation
    workers = min(venue.workers, settings.repeats)
    if workers < venue.workers:
        warn(f"only {workers} of the workers can be used, since each plays whole repeats")
    work = Runs(scenario, store is not None, workers > 1 or venue.scheduler is not None)
    steps_done = [0] * settings.repeats
    runs: list[Run] = []

    def report(repeat: int, steps: int) -> None:
        steps_done[repeat] = steps
        tell(sum(steps_done), settings.steps * settings.repeats)

    with hired(work, workers, venue.scheduler) as crew:
        # As many runs go side by side as can be played at once, so that few states are in memory.
        width = max(crew.size, 1) if store or crew.size == 1 else settings.repeats
        for start in range(0, settings.repeats, width):
            repeats = range(settings.repeats)[start : start + width]
            finished = dict(_side_by_side(crew, repeats, store, report))
            runs += [finished[repeat] for repeat in repeats]
    warn_of(idle_notes(runs))
    return summarise(scenario, settings, runs)


def _side_by_side(
    crew: Crew[Reached], repeats: Sequence[int], store: SimulationStore | None, report: Progress
) -> Iterator[tuple[int, Run]]:
    """Each of these repeats with its run, as it finishes."""
    stretches = [Stretch(repeat, store.checkpoint(repeat) if store else None) for repeat in repeats]
    while stretches:
        going_on = []
        results = crew.in_order(stretches, lambda steps: report(repeats[0], steps))
        for (repeat, _), reached in zip(stretches, results, strict=True):
            if store:
                store.keep(repeat, reached.rows, reached.state)
            report(repeat, reached.steps)
            if reached.run:
                yield repeat, reached.run
            else:
                going_on.append(Stretch(repeat, reached.state))
        stretches = going_on
