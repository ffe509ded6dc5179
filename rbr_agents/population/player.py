"""One seat filled from a population, for other people's loops."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.agents.agent import Player, RBRAgent
from rbr_agents.agents.look_ahead_policy import LookAheadPolicy
from rbr_agents.agents.policies import Numbers, Policy, bounds_of
from rbr_agents.agents.rules import Rule
from rbr_agents.arguments import Seed, seat_number
from rbr_agents.errors import RBRError, shown
from rbr_agents.formats.names import Beliefs, load_beliefs, load_playable
from rbr_agents.games.game import Game
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.bound_types import POOL, BoundType
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType, longest_horizon

Population = Scenario | Sequence[AgentType]


class PopulationPlayer(Player):
    """A new member of the population in each episode. `type` names the current one."""

    def __init__(
        self,
        game: Game,
        seat: str | int,
        population: Population,
        seed: Seed,
        dominance: str | None,
        horizon: int | None,
    ) -> None:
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
        folder = scenario.folder if scenario else Path()
        if scenario:
            dominance = dominance or scenario.arguments["dominance"]
            horizon = horizon or scenario.horizon
        self.bound_types = [BoundType(kind, game, folder, dominance, horizon) for kind in present]
        for bound_type in self.bound_types:
            bound_type.check_draws(POOL)
        self._bounds = bounds_of([kind.share for kind in present])
        super().__init__(self.bound_types[0].policy(number), seed)
        self.next_episode()

    def next_episode(self) -> None:
        bound_type = self.bound_types[self._bounds.searchsorted(self.draw(), side="right")]
        variant = int(bound_type.variants(np.array([self.draw()]))[0]) if bound_type.varies else 0
        self.type = bound_type.kind.name
        self.policy = bound_type.policy(self.number, variant).begun(self.draw())

    forget = next_episode

    def pool(self) -> tuple[list[Policy], Numbers]:
        """All the policies that it may draw, with their chances."""
        policies, chances = [], []
        for bound_type, share in zip(
            self.bound_types, np.diff(self._bounds, prepend=0), strict=True
        ):
            own, weights = bound_type.pool(self.number, 0)
            policies += own
            chances.append(share * weights)
        return policies, np.concatenate(chances)

    @cached_property
    def opening_probabilities(self) -> Numbers:
        plans = [bound_type.probabilities(self.number, 0) for bound_type in self.bound_types]
        mean = np.asarray(np.diff(self._bounds, prepend=0) @ np.array(plans))
        if isinstance(self.game, Tree):
            return self.policy.states.behaviour(mean, self._first.probabilities)
        return mean


def game_for(
    source: object,
    beliefs: Beliefs | Population,
    horizon: int | None = None,
    bounds: Sequence[float] | None = None,
    **options: Any,
) -> Game:
    """The game in the form that a player needs: for look-ahead if it or a type has a horizon.

    Args:
        source: Anything that `load_game` takes.
        beliefs: Beliefs, a list of `AgentType`, or a `Scenario`.
        horizon: How many moves it looks ahead.
        bounds: The least and the greatest payoff, for look-ahead.
        **options: As for `load_game`.

    Returns:
        A game whose `form` is `normal`, `tree` or `look-ahead`.

    Raises:
        RBRError: If the game cannot take that form.
    """
    types: Any = beliefs if isinstance(beliefs, list | tuple) else ()
    if isinstance(beliefs, Scenario):
        types, horizon = beliefs.population, horizon or beliefs.horizon
    return load_playable(source, longest_horizon(types, horizon), bounds, **options)


def player_for(
    game: Game,
    seat: str | int,
    beliefs: Beliefs | Population,
    *,
    rule: Rule = "uniform",
    revision: str = "none",
    seed: Seed = None,
    dominance: str | None = None,
    horizon: int | None = None,
) -> Player:
    """An agent for beliefs, or for a population a player that is drawn anew in each episode.

    Args:
        game: What `game_for` gave.
        seat: An agent's name or position.
        beliefs: Beliefs, a list of `AgentType`, or a `Scenario`.
        rule: As for `RBRAgent`.
        revision: As for `RBRAgent`.
        seed: As for `RBRAgent`.
        dominance: As for `RBRAgent`.
        horizon: How many moves it looks ahead.

    Returns:
        A player with `act`, `chances`, `observe` and `next_episode`. Where it looks ahead, its
        states are positions of the game's `Rules`.

    Raises:
        RBRError: If an argument is invalid.
    """
    if isinstance(beliefs, Scenario | Sequence) and not isinstance(beliefs, str):
        if (rule, revision) != ("uniform", "none"):
            raise RBRError(
                "in a population each AgentType has its own rule and revision; set them there"
            )
        return PopulationPlayer(game, seat, beliefs, seed, dominance, horizon)
    if not isinstance(game, LookAheadGame):
        return RBRAgent(
            game, seat, beliefs, rule=rule, revision=revision, seed=seed, dominance=dominance
        )
    number, graph = seat_number(seat, game.agents), load_beliefs(beliefs, game.agents)
    return Player(LookAheadPolicy(game, number, graph, rule, revision, dominance, horizon), seed)
