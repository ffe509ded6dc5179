"""Playing a batch of episodes side by side. Arrays have a row a seat and a column an episode."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from rbr_agents.agents.policies import Numbers, Policy
from rbr_agents.errors import at, shown
from rbr_agents.games.dominance import Actions, Mask
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.bound_types import POOL
from rbr_agents.population.draws import Purpose, draws
from rbr_agents.population.matching import Individuals, Seating, Strangers
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulation.engines import Engine
from rbr_agents.simulation.policy_index import PolicyIndex
from rbr_agents.simulation.sequential import Descent, Moves, look_ahead


class Round(NamedTuple):
    """`policies` are numbers in the index. `surprised` and `after` need a watching scenario.

    On a tree a seat's action is its last sequence, and `moves` has all of them.
    """

    number: int
    policies: Actions
    actions: Actions
    payoffs: Numbers
    surprised: Mask | None
    after: Actions
    variants: Actions | None
    moves: Moves | None


class Simulator:
    """Plays the episodes of one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        matching, plays = scenario.matching, scenario.episodes * len(scenario.game.agents)
        for kind, bound_type in enumerate(scenario.bound_types):
            members = POOL if isinstance(matching, Strangers) else (matching.types == kind).sum()
            bound_type.check_draws(min(int(members), plays))
        self.engine = Engine(scenario.engine, scenario.game)
        self.index = PolicyIndex(scenario.bound_types, scenario.seed, len(scenario.game.agents))
        game = scenario.game
        self._descent = Descent(game, self.index) if isinstance(game, Tree) else None

    def play(
        self, episodes: range, seating: Seating, played: Callable[[int], None] = lambda count: None
    ) -> Iterator[Round]:
        scenario, index = self.scenario, self.index
        numbers = partial(draws, scenario.seed, episodes, len(seating.types))
        variants = self._variants(seating, numbers)
        policies = index.opening(seating.types, variants, scenario.watches)
        own = [
            kind
            for kind, bound_type in enumerate(scenario.bound_types)
            if bound_type.kind.agent is not None
        ]
        agents = {}
        if own:
            traits = numbers(Purpose.TRAITS)
            for seat, episode in np.argwhere(np.isin(seating.types, own)).tolist():
                policy = index.policies[policies[seat, episode]]
                agents[seat, episode] = policy.begun(traits[seat, episode])

        def report(round_: int, count: int) -> None:
            played((round_ * len(episodes) + count) // scenario.rounds)

        for round_ in range(scenario.rounds):
            heard = partial(report, round_)
            actions, payoffs, moves = self._round(
                episodes, round_, seating, policies, agents, heard
            )
            surprised, after = (
                index.observe(policies, actions) if scenario.watches else (None, policies)
            )
            for (_, episode), agent in agents.items():
                agent.after(actions[:, episode].tolist())
            yield Round(round_, policies, actions, payoffs, surprised, after, variants, moves)
            policies = after
            report(round_ + 1, 0)

    def _round(
        self,
        episodes: range,
        round_: int,
        seating: Seating,
        policies: Actions,
        agents: Mapping[tuple[int, int], Policy],
        played: Callable[[int], None],
    ) -> tuple[Actions, Numbers, Moves | None]:
        scenario, chance = self.scenario, partial(self._chance, episodes, round_)
        width = self._descent.depth if self._descent else len(policies)
        numbers = draws(scenario.seed, episodes, width, Purpose.ACTIONS, round_)
        if scenario.game.form == "normal":
            actions = self.index.choose(policies, numbers)
            for place, agent in agents.items():
                with at(f"type {shown(scenario.population[seating.types[place]].name)}"):
                    actions[place] = agent.action_for(0)
            return actions, self.engine.payoffs(actions, chance, played), None

        def seated(seat: int, episode: int) -> Policy:
            return agents.get((seat, episode)) or self.index.policies[policies[seat, episode]]

        if isinstance(scenario.game, LookAheadGame):
            payoffs, moves = look_ahead(scenario.game.rules, seated, chance(), played)
            return np.zeros_like(policies), payoffs[None], moves
        assert self._descent
        assert isinstance(scenario.game, Tree)
        leaves, moves = self._descent.play(policies, seated, numbers)
        payoffs = self.engine.payoffs(leaves[None], chance, played)
        return scenario.game.leaf_sequences.take(leaves, axis=1), payoffs, moves

    def _chance(self, episodes: range, round_: int) -> Numbers:
        return draws(self.scenario.seed, episodes, 1, Purpose.CHANCE, round_).ravel()

    def _variants(self, seating: Seating, numbers: Callable[[Purpose], Numbers]) -> Actions | None:
        bound_types, matching = self.scenario.bound_types, self.scenario.matching
        if not any(bound_type.varies for bound_type in bound_types):
            return None
        variants, traits = np.zeros_like(seating.types), numbers(Purpose.TRAITS)
        for kind, bound_type in enumerate(bound_types):
            members = seating.types == kind
            if isinstance(matching, Individuals) and seating.individuals is not None:
                variants[members] = bound_type.variants_of(
                    seating.individuals[members], matching.traits
                )
            else:
                variants[members] = bound_type.variants(traits[members])
        return variants
