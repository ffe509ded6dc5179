"""One run of a simulation: its individuals, and the step that moves them on.

All draws of step t come from one generator, which follows from the seed and t. So the state between
two steps is a few arrays, and a simulation that is restored from them goes on as if unbroken.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.population.draws import Purpose
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulations.belief_names import NO_DEPTH
from rbr_agents.simulations.checks import lasting_individuals
from rbr_agents.simulations.course import Course
from rbr_agents.simulations.maps import layout_of
from rbr_agents.simulations.neighbourhood import Encounters, Neighbourhood
from rbr_agents.simulations.plays import IDLE, Stage, Step
from rbr_agents.simulations.result import Run

Arrays = Mapping[str, NDArray[Any]]


class World:
    """The individuals of one run, and all that they remember."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._matching = lasting_individuals(scenario)
        self.types = self._matching.types.copy()
        size = len(self.types)
        self._neighbourhood = Neighbourhood(size, scenario.contacts)
        self.stage = Stage(scenario, self._neighbourhood)
        self._seats = len(scenario.game.agents)
        self._hosts = np.flatnonzero(self._neighbourhood.degrees >= self._seats - 1)
        self._all_start = len(self._hosts) == size and self._matching.may_sit.all()
        on_map, self._layout = layout_of(size, scenario.contacts)
        self.course = Course(scenario, on_map)
        self.last: Step | None = None
        # With `recognise`: who sat in each seat of the encounter that an individual reports.
        self.company = np.full((self._seats, size if self.stage.recognises else 0), IDLE)

    @property
    def steps(self) -> int:
        return len(self.course.measures)

    def step(self) -> None:
        key = int(Purpose.STEPS), self.steps
        rng = np.random.default_rng(np.random.SeedSequence(self.scenario.seed, spawn_key=key))
        self.last = None  # A large population should not be in memory twice.
        step = self.stage.begin(self.types, self.members())
        started = np.zeros(len(self.types), dtype=bool)
        for encounters in self._encounters(rng):
            started[encounters.hosts] = True
            held = self.stage.play(encounters, step, rng)
            if not self._all_start:
                self._report_joiners(encounters.people, held, started, step)
            if self.stage.recognises:
                self.company[:, encounters.hosts] = encounters.people
        self.course.idle += len(started) - int(np.count_nonzero(started))
        if not step.plays.all():
            idle = np.flatnonzero(step.plays == 0)
            traits = self.held_traits(idle)
            step.beliefs[idle] = traits[:, 0]
            step.depths[idle] = traits[:, 1]
        self.stage.end()
        self._imitate(step, rng)
        self._mutate(rng)
        self.course.add(step)
        self.last = step

    def members(self, people: Indices | slice = slice(None)) -> Indices:
        """Each one's type and variant as one number. A variant follows from its own traits."""
        bound_types = self.scenario.bound_types
        types = members = self.types[people]
        for kind, bound_type in enumerate(bound_types):
            if bound_type.varies:
                numbers = np.arange(len(self.types))[people]
                variants = bound_type.variants_of(numbers, self._matching.traits)
                members = np.where(types == kind, variants * len(bound_types) + kind, members)
        return members

    def held_traits(self, people: Indices) -> Indices:
        """For each of them, the `traits` of the policy that it holds in its usual seat."""
        seats = self._usual_seats(people)
        firsts = self.stage.held.firsts(self.members(people), seats)
        numbers = self.stage.held.numbers(firsts, self._codes(people, seats))
        return self.stage.held.traits[numbers]

    def policies_of(self, individual: int) -> list[Policy]:
        """What it holds in each seat that it may take, or in its last company if that matters."""
        people = np.array([individual])
        usual = self._usual_seats(people)
        codes = np.concatenate(self._codes(people, usual))
        seats = self.scenario.bound_types[self.types[individual]].seats
        if self.stage.recognises and self.company[usual, individual] == individual:
            seats = usual.tolist()
        member = self.members(people).item()
        return [self.stage.held.policy(member, seat, codes) for seat in seats]

    def run(self) -> Run:
        """What has been measured so far."""
        course = self.course
        return Run(course.arrays(), self.stage.names, course.labels.names, self._layout)

    def state(self) -> Arrays:
        """All that `restore` needs, unless users' own players take part."""
        names = np.array(self.stage.names, dtype=str)
        ours = {"types": self.types, "company": self.company, "names": names}
        return (
            ours
            | self.stage.memories.arrays()
            | self.stage.chronicle.arrays()
            | self.course.arrays()
        )

    def can_restore(self, state: Arrays) -> bool:
        """Whether the beliefs that it has numbered have the same numbers in a state of its run."""
        names = self.stage.names
        return bool(state["names"][: len(names)].tolist() == names)

    def restore(self, state: Arrays) -> None:
        """Go on from a state of this run, if it `can_restore` that, as a new world always can."""
        self.types[:] = state["types"]
        self.company[:] = state["company"]
        self.stage.names[:] = state["names"].tolist()
        self.stage.memories.restore(state)
        self.stage.chronicle.restore(state)
        self.course.restore(state)

    def last_columns(self) -> dict[str, Any]:
        """For each individual, how it played the last step. Text is a pair of codes and names."""
        step = self.last
        assert step is not None
        labels = self.course.labels
        with np.errstate(invalid="ignore"):
            payoffs = step.payoffs / step.plays
            surprised = step.surprises / step.plays
        places = np.full(len(step.options), IDLE)
        if len(labels.places):  # By look-ahead, the moves are not known beforehand.
            places = np.where(step.options == IDLE, IDLE, labels.places[step.options])
        if not self.course.has_payoffs:
            payoffs[:] = np.nan
        return {
            "type": (step.types, [agent_type.name for agent_type in self.scenario.population]),
            "beliefs": (step.beliefs, self.stage.names),
            "depth": depths_as_numbers(step.depths),
            "action": (places, labels.names),
            "plays": step.plays,
            "mean_payoff": payoffs,
            "surprised": surprised,
        }

    def _report_joiners(self, people: Indices, held: Indices, started: Mask, step: Step) -> None:
        """One who has started no encounter is reported with the beliefs of one that it joined."""
        encounters, seats = np.nonzero(~started[people.T])
        joiners, latest = np.unique(people[seats, encounters][::-1], return_index=True)
        seats = seats[::-1][latest]
        encounters = encounters[::-1][latest]
        traits = self.stage.held.traits[held[seats, encounters]]
        step.beliefs[joiners] = traits[:, 0]
        step.depths[joiners] = traits[:, 1]
        if self.stage.recognises:
            self.company[:, joiners] = people[:, encounters]

    def _usual_seats(self, people: Indices) -> Indices:
        """Each one's seat in its last company if it has one, and otherwise its first seat."""
        may_sit = self._matching.may_sit[:, self.types[people]]
        if self.stage.recognises:
            sat = may_sit & (self.company[:, people] == people)
            may_sit = np.where(sat.any(axis=0), sat, may_sit)
        return np.asarray(may_sit.argmax(axis=0))

    def _codes(self, people: Indices, seats: Indices) -> list[Indices]:
        """What their records say of their partners, who are strangers without a last company."""
        types = self.types[people]
        if not self.stage.recognises:
            return [self.stage.memories.held(types, people)]
        company = self.company[:, people]
        company = np.where(company == IDLE, people, company)
        columns = np.arange(len(people))
        records = [about[seats, columns] for about in self.stage.records(company)]
        mine = company[seats, columns] == people
        return [self.stage.memories.held(types, np.where(mine, at, people)) for at in records]

    def _encounters(self, rng: "np.random.Generator") -> Iterator[Encounters]:
        """Everyone starts one. They come in batches."""
        batch = self.stage.batch
        may_sit = self._matching.may_sit
        if may_sit.all():
            for start in range(0, len(self._hosts), batch):
                hosts = self._hosts[start : start + batch]
                yield self._neighbourhood.open_encounters(hosts, self._seats, rng)
            return
        everyone = self._neighbourhood.bound_encounters(may_sit[:, self.types], rng)
        for start in range(0, len(everyone.hosts), batch):
            yield Encounters(*(field[..., start : start + batch] for field in everyone))

    def _imitate(self, step: Step, rng: "np.random.Generator") -> None:
        """All look at the types of this step. One who did not play has nothing to compare."""
        settings = self.scenario.simulation
        if not settings.imitation:
            return
        lookers = np.flatnonzero(rng.random(len(self.types)) < settings.imitation)
        models = self._neighbourhood.draw(lookers, 1, rng)[0]

        def earned(people: Indices) -> Floats:
            paid = step.payoffs.take(people) - settings.cost * step.nodes.take(people)
            return np.asarray(paid / step.plays.take(people))

        with np.errstate(invalid="ignore", over="ignore"):
            leads = earned(models) - earned(lookers)
            chances = 1 / (1 + np.exp(-settings.intensity * leads))
        follows = rng.random(len(lookers)) < chances
        self.types[lookers[follows]] = step.types.take(models[follows])

    def _mutate(self, rng: "np.random.Generator") -> None:
        chance = self.scenario.simulation.mutation
        if chance:
            mutants = np.flatnonzero(rng.random(len(self.types)) < chance)
            self.types[mutants] = rng.integers(len(self.scenario.population), size=len(mutants))


def depths_as_numbers(depths: Indices) -> Floats:
    """Common belief is infinitely deep, and a player without beliefs has no depth."""
    return np.where(depths == COMMON, np.inf, np.where(depths == NO_DEPTH, np.nan, depths))
