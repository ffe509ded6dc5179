"""One run of a simulation: its individuals, and the step that moves them on.

All draws of step t come from one generator, which follows from the seed and t. So the state between
two steps is a few arrays, and a simulation that is restored from them goes on as if unbroken. The
events of a step take effect as soon as the step before it has ended.
"""

from typing import Any

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.population.draws import Purpose
from rbr_agents.population.events import Event
from rbr_agents.population.people import assigned, people_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.job import keep_freed_memory
from rbr_agents.simulations.belief_names import NO_DEPTH
from rbr_agents.simulations.checks import check_people, check_scenario
from rbr_agents.simulations.course import Course
from rbr_agents.simulations.encounters import RandomEncounters
from rbr_agents.simulations.frames import Frame
from rbr_agents.simulations.imitation import imitations
from rbr_agents.simulations.maps import mapped
from rbr_agents.simulations.meeting import Arrays, Casting, Meeting, Step
from rbr_agents.simulations.on_network.all_neighbours import AllNeighbours
from rbr_agents.simulations.result import Run
from rbr_agents.simulations.shocks import after_event


class World:
    """The individuals of one run, and all that they remember.

    Attributes:
        scenario: As the run began.
        current: The same with the game that is played now.
        last: The last step, unless none has been played since the world was made or restored.
    """

    def __init__(self, scenario: Scenario) -> None:
        check_scenario(scenario)
        self.scenario = self.current = scenario
        self._people = people_of(scenario)
        check_people(scenario, self._people)
        self.types = self._people.types.copy()
        self.meeting: Meeting
        if scenario.network_game:
            self.meeting = AllNeighbours(scenario)
        else:
            self.meeting = RandomEncounters(scenario, len(self.types))
        self._map = mapped(scenario, self.meeting.neighbourhood, self.meeting.labels.names)
        self.course = Course(self.meeting, self._map.people, scenario.simulation.steps)
        self.last: Step | None = None
        self._events: dict[int, list[Event]] = {}
        for event in scenario.simulation.events:
            self._events.setdefault(event.step, []).append(event)
        # The events that have made the current game.
        self._shocks: list[Event] = []
        self._apply_events()
        keep_freed_memory()

    @property
    def steps(self) -> int:
        return len(self.course.measures)

    def step(self) -> None:
        key = int(Purpose.STEPS), self.steps
        rng = np.random.default_rng(np.random.SeedSequence(self.scenario.seed, spawn_key=key))
        self.last = None  # A large population should not be in memory twice.
        self.course.move_on()
        step, idle = self.meeting.play(self.cast(), self._map.links, rng)
        self.course.add(step, idle)
        self._imitate(step, rng)
        self._mutate(rng)
        self.last = step
        self._apply_events()

    def apply(self, event: Event) -> None:
        """Let an event take effect. If it is refused, nothing has changed."""
        people, types = assigned(self.scenario, event.types or {})
        if event.changes_payoffs:
            self._take_up(after_event(self.current, event))
            self._shocks.append(event)
        self.types[people] = types

    def cast(self) -> Casting:
        """Who everyone is now. A variant follows from the individual's own traits."""
        bound_types = self.scenario.bound_types
        types = members = self.types.copy()
        for number, bound_type in enumerate(bound_types):
            if bound_type.varies:
                variants = bound_type.variants_of(np.arange(len(types)), self._people.traits)
                members = np.where(types == number, variants * len(bound_types) + number, members)
        return Casting(types, members)

    def run(self) -> Run:
        """What has been measured so far."""
        arrays = self.course.arrays()
        return Run(arrays, list(self.meeting.names), self.meeting.labels.names, self._map.layout)

    def frame(self) -> Frame:
        """The map of the last step."""
        assert self.last is not None
        return Frame.of(self.last, self._map.people, self.meeting.labels, self.meeting.has_payoffs)

    def state(self) -> Arrays:
        """All that `restore` needs, unless users' own players take part."""
        measured = self.course.arrays()
        names = np.array(self.meeting.names, dtype=str)
        return {"types": self.types, "names": names, **self.meeting.state(), **measured}

    def can_restore(self, state: Arrays) -> bool:
        """Whether the beliefs that it has numbered have the same numbers in a state of its run."""
        names = self.meeting.names
        return bool(state["names"][: len(names)].tolist() == names)

    def restore(self, state: Arrays) -> None:
        """Go on from a state of this run, if it `can_restore` that, as a new world always can."""
        self.types[:] = state["types"]
        self.meeting.names[:] = state["names"].tolist()
        self.course.restore(state, len(self._map.links))
        self.last = None
        events = self.scenario.simulation.events
        shocks = [e for e in events if e.changes_payoffs and e.step <= self.steps + 1]
        if len(shocks) != len(self._shocks):
            scenario = self.scenario
            for event in shocks:
                scenario = after_event(scenario, event)
            self._take_up(scenario)
            self._shocks = shocks
        self.meeting.restore(state)

    def last_columns(self) -> dict[str, Any]:
        """For each individual, how it played the last step. Text is a pair of codes and names."""
        step = self.last
        assert step is not None
        labels = self.meeting.labels
        payoffs = step.per_play(step.payoffs)
        if not self.meeting.has_payoffs:
            payoffs = np.full(len(payoffs), np.nan)
        return {
            "type": (step.types, [agent_type.name for agent_type in self.scenario.population]),
            "beliefs": (step.beliefs, self.meeting.names),
            "depth": depths_as_numbers(step.depths),
            "action": (labels.places_of(step.options), labels.names),
            "plays": step.plays,
            "mean_payoff": payoffs,
            "surprised": step.per_play(step.surprises),
        }

    def _apply_events(self) -> None:
        for event in self._events.get(self.steps + 1, ()):
            self.apply(event)

    def _take_up(self, scenario: Scenario) -> None:
        check_scenario(scenario)
        self.meeting.change_game(scenario)
        self.current = scenario

    def _imitate(self, step: Step, rng: "np.random.Generator") -> None:
        settings = self.scenario.simulation
        if settings.imitation:
            self._turn(*imitations(step, self.meeting.neighbourhood, settings, rng))

    def _mutate(self, rng: "np.random.Generator") -> None:
        chance = self.scenario.simulation.mutation
        if chance:
            mutants = np.flatnonzero(rng.random(len(self.types)) < chance)
            self._turn(mutants, rng.integers(len(self.scenario.population), size=len(mutants)))

    def _turn(self, people: Indices, types: Indices) -> None:
        """Some people take other types, unless those are bound to other places on the network."""
        may_be = self._people.may_be
        if may_be is not None:
            types = np.where(may_be[people, types], types, self.types[people])
        self.types[people] = types


def depths_as_numbers(depths: Indices) -> Floats:
    """Common belief is infinitely deep, and a player without beliefs has no depth."""
    return np.where(depths == COMMON, np.inf, np.where(depths == NO_DEPTH, np.nan, depths))
