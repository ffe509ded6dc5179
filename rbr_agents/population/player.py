"""One seat filled from a population, for other people's loops."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from rbr_agents.agents.agent import Player, RBRAgent
from rbr_agents.agents.policies import Numbers, bounds_of
from rbr_agents.agents.rules import Rule
from rbr_agents.arguments import Seed, seat_number
from rbr_agents.errors import RBRError, shown
from rbr_agents.formats.names import Beliefs, load_game
from rbr_agents.population.bound_types import POOL, BoundType
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType

Population = Scenario | Sequence[AgentType]


class PopulationPlayer(Player):
    """A new member of the population in each episode. `type` names the current one."""

    def __init__(
        self, game: object, seat: str | int, population: Population, *, seed: Seed = None
    ) -> None:
        game = load_game(game)
        number = seat_number(seat, game.agents)
        scenario = population if isinstance(population, Scenario) else None
        types = list(population.population if isinstance(population, Scenario) else population)
        if not all(isinstance(kind, AgentType) for kind in types):
            raise RBRError("a population is a Scenario or a list of AgentType objects")
        present = [kind for kind in types if kind.share_in(game.agents[number])]
        if not present:
            raise RBRError(
                f"no type with a share above 0 may take seat {shown(game.agents[number])}"
            )
        folder = {"folder": scenario.folder} if scenario else {}
        self._bound_types = [BoundType(kind, game, **folder) for kind in present]
        for bound_type in self._bound_types:
            bound_type.check_draws(POOL)
        self._bounds = bounds_of([kind.share for kind in present])
        super().__init__(self._bound_types[0].policy(number), seed)
        self.next_episode()

    def next_episode(self) -> None:
        bound_type = self._bound_types[self._bounds.searchsorted(self.draw(), side="right")]
        variant = int(bound_type.variants(np.array([self.draw()]))[0]) if bound_type.varies else 0
        self.type = bound_type.kind.name
        self.policy = bound_type.policy(self.number, variant).begun(self.draw())

    forget = next_episode

    @cached_property
    def opening_probabilities(self) -> Numbers:
        chances = np.diff(self._bounds, prepend=0)
        return np.asarray(
            chances @ np.array([b.probabilities(self.number, 0) for b in self._bound_types])
        )


def player_for(
    game: object,
    seat: str | int,
    beliefs: Beliefs | Population,
    rule: Rule,
    revision: str,
    seed: Seed,
) -> Player:
    """An agent for beliefs, or a player that is drawn anew from a population."""
    if isinstance(beliefs, str) or not isinstance(beliefs, Scenario | Sequence):
        return RBRAgent(game, seat, beliefs, rule=rule, revision=revision, seed=seed)
    if (rule, revision) != ("uniform", "none"):
        raise RBRError(
            "in a population each AgentType has its own rule and revision; set them there"
        )
    return PopulationPlayer(game, seat, cast(Population, beliefs), seed=seed)
