"""Playing a batch of episodes side by side. Arrays have a row a seat and a column an episode."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.errors import at
from rbr_agents.forms.form import Batch, Played
from rbr_agents.population.draws import Purpose, draws
from rbr_agents.population.matching import Seating
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.learners import Learners
from rbr_agents.runs.line_up import LineUp, SeatedPlayer
from rbr_agents.runs.policy_index import PolicyIndex
from rbr_agents.runs.vetoes import vetoes_in

# Members who adapt can pass through ever new policies, so the index is begun anew at this size.
MOST_POLICIES = 200_000

# Hears now and then how many episodes are over.
Listener = Callable[[int], None]


def unheard(count: int) -> None:
    """The `Listener` of a caller who has no use for progress."""


class Round(NamedTuple):
    """One round of a batch.

    `policies` are numbers in the index, and `learners` have taken the round in. `surprised` needs a
    scenario that watches, and `variants` a type whose members differ. `vetoes` needs a guarded
    type, and is as `vetoes_in` gives it.
    """

    number: int
    played: Played
    policies: Indices
    learners: Learners
    surprised: Mask | None
    variants: Indices | None
    vetoes: Floats | None


class Simulator:
    """Plays the episodes of one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        seats = len(scenario.game.agents)
        for type_number, bound_type in enumerate(scenario.bound_types):
            members = scenario.matching.graphs_drawn(type_number)
            bound_type.check_draws(min(members, scenario.episodes * seats))
        with at(f"the {scenario.engine} engine"):
            self._engine = scenario.form.engine(scenario.engine)
        self.index = PolicyIndex(scenario.bound_types, scenario.seed, seats)

    def play(
        self, episodes: range, seating: Seating, progress: Listener = unheard
    ) -> Iterator[Round]:
        """All rounds of some episodes, between members who meet afresh."""
        scenario = self.scenario
        if len(self.index.policies) > MOST_POLICIES:
            self.index = PolicyIndex(scenario.bound_types, scenario.seed, len(seating.types))
        variants = None
        if any(bound_type.varies for bound_type in scenario.bound_types):
            variants = scenario.matching.variants(seating, self._traits(episodes))
        numbers = self.index.opening(seating.types, variants, scenario.watches)
        learners = Learners(self.index, numbers, seating.types)
        line_up = LineUp(self.index, numbers, self._externals(episodes, seating), learners.past)

        def report(round_: int, count: int) -> None:
            progress((round_ * len(episodes) + count) // scenario.rounds)

        for round_ in range(scenario.rounds):
            if round_:
                line_up.numbers = learners.numbers()
            played = self.play_round(episodes, round_, line_up, partial(report, round_))
            vetoes = vetoes_in(line_up, played, scenario.form) if scenario.guards else None
            line_up.tell_externals(played)
            surprised = learners.observe(played.actions) if scenario.watches else None
            yield Round(round_, played, line_up.numbers, learners, surprised, variants, vetoes)
            report(round_ + 1, 0)

    def play_round(
        self, episodes: range, round_: int, line_up: LineUp, progress: Listener = unheard
    ) -> Played:
        """One round, which nobody has observed yet. Its draws follow from the two numbers."""
        numbers = partial(draws, self.scenario.seed, episodes)
        batch = Batch(
            line_up,
            lambda width: numbers(width, Purpose.ACTIONS, round_),
            lambda: numbers(1, Purpose.CHANCE, round_).ravel(),
            progress,
        )
        return self._engine(batch)

    def _traits(self, episodes: range) -> Floats:
        """The number from which each seated member's variant, or its own player, is made."""
        seats = len(self.scenario.game.agents)
        return draws(self.scenario.seed, episodes, seats, Purpose.TRAITS)

    def _externals(self, episodes: range, seating: Seating) -> dict[tuple[int, int], SeatedPlayer]:
        """A new player for each seat that a type with a memory of its own takes."""
        bound_types = self.scenario.bound_types
        type_numbers = [
            type_number
            for type_number, bound_type in enumerate(bound_types)
            if bound_type.has_memory
        ]
        if not type_numbers:
            return {}
        traits = self._traits(episodes)
        externals = {}
        for seat, episode in np.argwhere(np.isin(seating.types, type_numbers)).tolist():
            bound_type = bound_types[seating.types[seat, episode]]
            with at(bound_type.called):
                policy = bound_type.policy(seat).begun(traits[seat, episode])
            externals[seat, episode] = SeatedPlayer(policy, bound_type.called)
        return externals
