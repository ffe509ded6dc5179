"""Playing a batch of episodes side by side. Arrays have a row a seat and a column an episode."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from rbr_agents.agents.stances import Numbers
from rbr_agents.errors import at, shown
from rbr_agents.games.dominance import Actions, Mask
from rbr_agents.population.breeds import POOL
from rbr_agents.population.draws import Purpose, draws
from rbr_agents.population.engines import Engine
from rbr_agents.population.matching import Individuals, Seating, Strangers
from rbr_agents.population.roster import Roster
from rbr_agents.population.scenario import Scenario


class Round(NamedTuple):
    """`stances` are numbers in the roster. `surprised` and `after` need a scenario that watches."""

    number: int
    stances: Actions
    actions: Actions
    payoffs: Numbers
    surprised: Mask | None
    after: Actions
    variants: Actions | None


class Referee:
    """Plays the episodes of one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        matching, plays = scenario.matching, scenario.episodes * len(scenario.game.agents)
        for kind, breed in enumerate(scenario.breeds):
            members = POOL if isinstance(matching, Strangers) else (matching.types == kind).sum()
            breed.check_draws(min(int(members), plays))
        self.engine = Engine(scenario.engine, scenario.game)
        self.roster = Roster(scenario.breeds, scenario.seed)

    def play(
        self, episodes: range, seating: Seating, played: Callable[[int], None] = lambda count: None
    ) -> Iterator[Round]:
        scenario, roster = self.scenario, self.roster
        numbers = partial(draws, scenario.seed, episodes, len(seating.types))
        variants = self._variants(seating, numbers)
        stances = roster.opening(seating.types, variants)
        own = [kind for kind, breed in enumerate(scenario.breeds) if breed.kind.agent is not None]
        agents = {}
        if own:
            traits = numbers(Purpose.TRAITS)
            for seat, episode in np.argwhere(np.isin(seating.types, own)).tolist():
                stance = roster.stances[stances[seat, episode]]
                agents[seat, episode] = stance.begun(traits[seat, episode])

        def report(round_: int, count: int) -> None:
            played((round_ * len(episodes) + count) // scenario.rounds)

        for round_ in range(scenario.rounds):
            actions = roster.choose(stances, numbers(Purpose.ACTIONS, round_))
            for place, agent in agents.items():
                with at(f"type {shown(scenario.population[seating.types[place]].name)}"):
                    actions[place] = agent.action_for(0)
            chance = partial(self._chance, episodes, round_)
            payoffs = self.engine.payoffs(actions, chance, partial(report, round_))
            surprised, after = (
                roster.observe(stances, actions) if scenario.watches else (None, stances)
            )
            for (_, episode), agent in agents.items():
                agent.after(actions[:, episode].tolist())
            yield Round(round_, stances, actions, payoffs, surprised, after, variants)
            stances = after
            report(round_ + 1, 0)

    def _chance(self, episodes: range, round_: int) -> Numbers:
        return draws(self.scenario.seed, episodes, 1, Purpose.CHANCE, round_).ravel()

    def _variants(self, seating: Seating, numbers: Callable[[Purpose], Numbers]) -> Actions | None:
        breeds, matching = self.scenario.breeds, self.scenario.matching
        if not any(breed.varies for breed in breeds):
            return None
        variants, traits = np.zeros_like(seating.types), numbers(Purpose.TRAITS)
        for kind, breed in enumerate(breeds):
            members = seating.types == kind
            if isinstance(matching, Individuals) and seating.individuals is not None:
                variants[members] = breed.variants_of(seating.individuals[members], matching.traits)
            else:
                variants[members] = breed.variants(traits[members])
        return variants
