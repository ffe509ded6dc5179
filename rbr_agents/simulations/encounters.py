"""The way to meet in which each individual starts one encounter, with partners drawn at random."""

from collections.abc import Callable, Iterator

import numpy as np

from rbr_agents.agents.action_depths import Marks
from rbr_agents.array_types import Indices, Mask
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.population.people import may_sit
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulations.meeting import IDLE, Arrays, Casting, Meeting, OptionLabels, Step
from rbr_agents.simulations.neighbourhood import Encounters, Neighbourhood
from rbr_agents.simulations.plays import Stage


class RandomEncounters(Meeting):
    def __init__(self, scenario: Scenario, size: int) -> None:
        self._bound_types = scenario.bound_types
        self._may_sit = may_sit(scenario)
        self._seats = len(scenario.game.agents)
        self.neighbourhood = Neighbourhood.of_contacts(size, scenario.contacts)
        self._stage = Stage(scenario, self.neighbourhood)
        self.names = self._stage.names
        self.labels = _labels_of(scenario)
        self.has_payoffs = all(scenario.form.objectives(seat) == 1 for seat in range(self._seats))
        self._hosts = np.flatnonzero(self.neighbourhood.degrees >= self._seats - 1)
        self._all_start = len(self._hosts) == size and self._may_sit.all()
        # With `recognise`: who sat in each seat of the encounter that an individual reports.
        self._company = np.full((self._seats, size if self._stage.recognises else 0), IDLE)

    def play(self, cast: Casting, on_map: Indices, rng: "np.random.Generator") -> tuple[Step, int]:
        stage = self._stage
        step = stage.begin(cast, self._trust_along(on_map, cast))
        started = np.zeros(len(cast.types), dtype=bool)
        for encounters in self._encounters(cast.types, rng):
            started[encounters.hosts] = True
            held = stage.play(encounters, step, rng)
            if not self._all_start:
                self._report_joiners(encounters.people, held, started, step)
            if stage.recognises:
                self._company[:, encounters.hosts] = encounters.people
        if not step.plays.all():
            idle = np.flatnonzero(step.plays == 0)
            step.beliefs[idle], step.depths[idle] = self._held_by(idle, cast.of(idle))
        stage.end()
        return step, len(started) - int(np.count_nonzero(started))

    def held(self, cast: Casting) -> tuple[Indices, Indices]:
        return self._held_by(np.arange(len(cast.types)), cast)

    def trust(self, cast: Casting) -> Indices:
        return self._trust_along(np.arange(self.neighbourhood.link_count), cast)()

    def graph_of(self, individual: int, cast: Casting) -> BeliefGraph | None:
        """It has the view in each seat that it may take, or in its last company if that matters."""
        people = np.array([individual])
        types = cast.types[people]
        usual = self._usual_seats(people, types)
        said = np.concatenate(self._records_about(people, types, usual))
        seats = self._bound_types[types.item()].seats
        if self._stage.recognises and self._company[usual, individual] == individual:
            seats = usual.tolist()
        member = cast.members.item(individual)
        views = [self._stage.held.policy(member, seat, said).beliefs for seat in seats]
        graphs = [view for view in views if view is not None]
        return BeliefGraph.union(graphs).minimised() if graphs else None

    def change_game(self, scenario: Scenario) -> None:
        self._stage.take_up(scenario)

    def state(self) -> Arrays:
        stage = self._stage
        return {"company": self._company, **stage.memories.arrays(), **stage.chronicle.arrays()}

    def restore(self, state: Arrays) -> None:
        self._company[:] = state["company"]
        self._stage.memories.restore(state)
        self._stage.chronicle.restore(state)

    def _held_by(self, people: Indices, theirs: Casting) -> tuple[Indices, Indices]:
        """The beliefs and the depth of the policy that each holds in its usual seat."""
        held = self._stage.held
        seats = self._usual_seats(people, theirs.types)
        said = self._records_about(people, theirs.types, seats)
        numbers = held.numbers(held.firsts(theirs.members, seats), said)
        return held.traits[numbers, 0], held.traits[numbers, 1]

    def _trust_along(self, links: Indices, cast: Casting) -> Callable[[], Indices]:
        """Gives the present trust along some links, however much later it is asked."""
        stage = self._stage
        held = stage.held
        owners = self.neighbourhood.owners.take(links).astype(np.intp)
        records = links + self.neighbourhood.size if stage.recognises else owners
        theirs = cast.of(owners)
        said = stage.memories.held(theirs.types, records)

        def trust() -> Indices:
            if not len(links):
                return links
            firsts = held.firsts(theirs.members, self._may_sit.argmax(axis=0).take(theirs.types))
            return held.taken_for(firsts, said)

        return trust

    def _report_joiners(self, people: Indices, held: Indices, started: Mask, step: Step) -> None:
        """One who has started no encounter is reported with the beliefs of one that it joined."""
        encounters, seats = np.nonzero(~started[people.T])
        joiners, latest = np.unique(people[seats, encounters][::-1], return_index=True)
        seats = seats[::-1][latest]
        encounters = encounters[::-1][latest]
        traits = self._stage.held.traits[held[seats, encounters]]
        step.beliefs[joiners] = traits[:, 0]
        step.depths[joiners] = traits[:, 1]
        if self._stage.recognises:
            self._company[:, joiners] = people[:, encounters]

    def _usual_seats(self, people: Indices, types: Indices) -> Indices:
        """Each one's seat in its last company if it has one, and otherwise its first seat."""
        allowed = self._may_sit[:, types]
        if self._stage.recognises:
            sat = allowed & (self._company[:, people] == people)
            allowed = np.where(sat.any(axis=0), sat, allowed)
        return np.asarray(allowed.argmax(axis=0))

    def _records_about(self, people: Indices, types: Indices, seats: Indices) -> list[Marks]:
        """What their records say of their partners, who are strangers without a last company."""
        memories = self._stage.memories
        if not self._stage.recognises:
            return [memories.held(types, people)]
        company = self._company[:, people]
        company = np.where(company == IDLE, people, company)
        columns = np.arange(len(people))
        records = [about[seats, columns] for about in self._stage.records(company)]
        mine = company[seats, columns] == people
        return [memories.held(types, np.where(mine, at, people)) for at in records]

    def _encounters(self, types: Indices, rng: "np.random.Generator") -> Iterator[Encounters]:
        """Everyone starts one. They come in batches."""
        batch = self._stage.batch
        if self._may_sit.all():
            for start in range(0, len(self._hosts), batch):
                hosts = self._hosts[start : start + batch]
                yield self.neighbourhood.open_encounters(hosts, self._seats, rng)
            return
        everyone = self.neighbourhood.bound_encounters(self._may_sit[:, types], rng)
        for start in range(0, len(everyone.hosts), batch):
            yield Encounters(*(field[..., start : start + batch] for field in everyone))


def _labels_of(scenario: Scenario) -> OptionLabels:
    """Those of all seats' options in a row."""
    game = scenario.game
    names = list(dict.fromkeys(name for seat in game.actions.values() for name in seat))
    numbers = {name: place for place, name in enumerate(names)}
    by_seat = []
    for seat, labels in enumerate(game.actions.values()):
        # The last entry serves the options that are no move.
        places = np.array([*(numbers[label] for label in labels), -1])
        by_seat.append(places[scenario.form.label_places(seat)])
    return OptionLabels.of(names, np.concatenate(by_seat))
