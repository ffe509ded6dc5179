"""Playing the encounters of one step, and adding up what each individual did and saw."""

from collections.abc import Callable

import numpy as np

from rbr_agents.agents.action_depths import DepthScale, Marks, action_depths
from rbr_agents.agents.histories import Recalled
from rbr_agents.agents.revision import surprises
from rbr_agents.array_types import Indices
from rbr_agents.choice_rules.named import history_length
from rbr_agents.errors import at
from rbr_agents.external_players.guards import Guard
from rbr_agents.external_players.policies import FrameworkPolicy
from rbr_agents.forms import solved_form_of
from rbr_agents.forms.form import Batch, Played, Seen
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.episodes import unheard
from rbr_agents.runs.line_up import LineUp, SeatedPlayer
from rbr_agents.runs.vetoes import vetoes_in
from rbr_agents.simulations.belief_names import NO_DEPTH, BeliefNames
from rbr_agents.simulations.chronicle import Chronicle
from rbr_agents.simulations.held_policies import HeldPolicies
from rbr_agents.simulations.meeting import IDLE, Casting, Step
from rbr_agents.simulations.memories import Ledger, Memories
from rbr_agents.simulations.neighbourhood import Encounters, Neighbourhood

# So many plays at once stay in the processor's cache. Changing it changes the results for a seed.
PLAYS_AT_ONCE = 2**15
# Beliefs that are no longer held are forgotten, once there are this many policies.
MOST_POLICIES = 50_000


class Stage:
    """Where a scenario's encounters are played.

    Attributes:
        names: What the beliefs that have been held are called.
    """

    def __init__(self, scenario: Scenario, neighbourhood: Neighbourhood) -> None:
        self._neighbourhood = neighbourhood
        self._seats = len(scenario.game.agents)
        self.recognises = scenario.simulation.recognise and neighbourhood.link_count > 0
        links = neighbourhood.link_count if self.recognises else 0
        self._scale = DepthScale(scenario.game.option_counts)
        self.memories = Memories(scenario.bound_types, neighbourhood.size + links, self._scale)
        longest = max(history_length(agent_type.rule) for agent_type in scenario.population)
        self.chronicle = Chronicle(scenario.form, longest)
        self.names = BeliefNames()
        self.take_up(scenario)
        self._has_memory = np.array([bound.has_memory for bound in scenario.bound_types])
        # By individual, type and seat. Each lives as long as its individual.
        self._externals: dict[tuple[int, int, int], SeatedPlayer] = {}
        self._to_tell: list[tuple[SeatedPlayer, Seen]] = []
        # A framework's player follows one game at a time.
        self.batch = max(1, PLAYS_AT_ONCE // self._seats)
        if any(bound.is_frameworks for bound in scenario.bound_types):
            self.batch = 1

    def take_up(self, scenario: Scenario) -> None:
        """Play this scenario's game from now on."""
        with at(f"the {scenario.engine} engine"):
            self._engine = scenario.form.engine(scenario.engine)
        self._scenario = scenario
        self._depths = [self._action_depths(ledger) for ledger in self.memories.ledgers]
        self.held = HeldPolicies(scenario, self._scale, self.names)

    def begin(self, cast: Casting, trust: Callable[[], Indices]) -> Step:
        """A step in which nothing has been played yet."""
        types, members = cast
        if len(self.held.index.policies) > MOST_POLICIES:
            self.held = HeldPolicies(self._scenario, self._scale, self.names)
        size = len(types)
        self._members = members
        self._own_records = self.memories.held(types, slice(size))
        return Step(
            types=types,
            plays=np.zeros(size, dtype=np.intp),
            payoffs=np.zeros(size),
            surprises=np.zeros(size, dtype=np.intp),
            nodes=np.zeros(size, dtype=np.intp),
            beliefs=np.full(size, IDLE),
            depths=np.full(size, NO_DEPTH),
            options=np.full(size, IDLE),
            counts=np.zeros((len(self._has_memory), self.held.starts[-1]), dtype=np.intp),
            trust=trust,
            vetoes=np.zeros((len(self._has_memory), 2)) if self._scenario.guards else None,
        )

    def play(self, encounters: Encounters, step: Step, rng: "np.random.Generator") -> Indices:
        """Play some encounters with the beliefs held at the start of the step, and add them up.

        Returns:
            By seat and encounter, the number of the policy that was played by.
        """
        people = encounters.people
        count = people.shape[1]
        types = step.types.take(people)
        records = self.records(people)
        if self.recognises:
            self._said = [self.memories.held(types, about) for about in records]
        else:
            self._said = [self._own_records.take(people)]
        self._firsts = self.held.firsts(self._members.take(people), np.arange(self._seats)[:, None])
        numbers = self.held.numbers(self._firsts, self._said)

        def past(seat: int, encounters: Indices, length: int) -> Recalled:
            return self.chronicle.recalled(seat, people[seat, encounters], length)

        line_up = LineUp(self.held.index, numbers, self._externals_among(people, types, rng), past)
        batch = Batch(
            line_up, lambda width: rng.random((width, count)), lambda: rng.random((count,)), unheard
        )
        for _ in range(self._scenario.rounds):
            played = self._engine(batch)
            if step.vetoes is not None:
                np.add.at(step.vetoes, types, vetoes_in(line_up, played, self._scenario.form))
            self._add_up(played, people, types, numbers, step)
            self._observe(played, people, records, line_up, step)
        cells = encounters.host_seats * count + np.arange(count)
        hosts = encounters.hosts
        held = numbers.take(cells)
        step.beliefs[hosts] = self.held.traits[:, 0].take(held)
        step.depths[hosts] = self.held.traits[:, 1].take(held)
        step.options[hosts] = played.actions.take(cells) + self.held.starts[encounters.host_seats]
        return numbers

    def end(self) -> None:
        """Everyone revises from all that it saw."""
        self.memories.revise()
        self.chronicle.end_step()
        for seated, seen in self._to_tell:
            seated.see(seen)
        self._to_tell = []

    def records(self, people: Indices) -> list[Indices]:
        """For a player's first partner, its second and so on, the record that it keeps of them.

        An individual's own record is for all whom it does not recognise.
        """
        if not self.recognises:
            return [people] * (self._seats - 1)
        seats = np.arange(self._seats)
        records = []
        for partner in range(self._seats - 1):
            links = self._neighbourhood.links(people, people[partner + (partner >= seats)])
            records.append(np.where(links < 0, people, links + self._neighbourhood.size))
        return records

    def _add_up(
        self, played: Played, people: Indices, types: Indices, numbers: Indices, step: Step
    ) -> None:
        everyone = people.ravel()
        np.add.at(step.plays, everyone, 1)
        if len(played.payoffs):
            np.add.at(step.payoffs, everyone, played.payoffs[0].ravel())
        if self._scenario.simulation.cost:
            nodes = self.held.index.sizes()[1].astype(np.intp)
            np.add.at(step.nodes, everyone, nodes.take(numbers).ravel())
        offsets = types * self.held.starts[-1] + self.held.starts[:-1, None]
        np.add.at(step.counts.ravel(), self._scenario.form.counted(played, offsets), 1)

    def _observe(
        self, played: Played, people: Indices, records: list[Indices], line_up: LineUp, step: Step
    ) -> None:
        """Note what each player saw. It takes effect only at the end of the step."""
        for (_, encounter), seated in line_up.externals.items():
            seen = played.actions[:, encounter].tolist()
            player = seated.policy.proposer if isinstance(seated.policy, Guard) else seated.policy
            if isinstance(player, FrameworkPolicy):  # It is told as its framework would.
                seated.see(seen)
            else:
                self._to_tell.append((seated, seen))
        if not self._scenario.form.is_solved:
            return
        self.chronicle.note(people, played.actions)
        options = played.actions + self.held.starts[:-1, None]
        rows = self._firsts * self.held.starts[-1]
        surprised = np.zeros(people.shape, dtype=bool)
        for seat in range(self._seats):
            for partner, about in enumerate(records):
                seen = options[partner + (partner >= seat)]
                cells = rows[seat] + seen
                said = self._said[partner if self.recognises else 0][seat]
                allowing = surprises(said, *(table.take(cells) for table in self.held.lifetimes))
                surprised[seat] |= allowing != self._scale.nothing
                for ledger, depths in zip(self.memories.ledgers, self._depths, strict=True):
                    if ledger.revision.from_common:
                        np.minimum.at(ledger.lessons, about[seat], depths[seat].take(seen))
                    else:
                        reads = ledger.readers.take(step.types.take(people[seat]))
                        np.minimum.at(ledger.lessons, about[seat][reads], allowing[reads])
        np.add.at(step.surprises, people[surprised], 1)

    def _action_depths(self, ledger: Ledger) -> list[Marks]:
        """By the observer's seat, the depths of all seats' options in a row, if they teach."""
        if not ledger.revision.from_common:
            return []
        judge = self._scenario.bound_types[ledger.judge]
        games = [judge.game_in(seat) for seat in range(self._seats)]
        rows = {}
        for key, game in {id(game): game for game in games}.items():
            depths = action_depths(solved_form_of(game, "revision"), judge.dominance)
            rows[key] = self._scale.marks(np.concatenate(depths))
        return [rows[id(game)] for game in games]

    def _externals_among(
        self, people: Indices, types: Indices, rng: "np.random.Generator"
    ) -> dict[tuple[int, int], SeatedPlayer]:
        """The players with a memory of their own, by seat and encounter."""
        if not self._has_memory.any():
            return {}
        externals = {}
        for seat, encounter in np.argwhere(self._has_memory[types]).tolist():
            key = people.item(seat, encounter), types.item(seat, encounter), seat
            if key not in self._externals:
                bound_type = self._scenario.bound_types[key[1]]
                with at(bound_type.called):
                    policy = bound_type.policy(seat).begun(rng.random())
                self._externals[key] = SeatedPlayer(policy, bound_type.called)
            externals[seat, encounter] = self._externals[key]
        return externals
