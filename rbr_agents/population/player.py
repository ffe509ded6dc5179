"""One seat filled from a population, for other people's loops."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.agents.agent import Player, RBRAgent
from rbr_agents.agents.look_ahead_policy import policy_for
from rbr_agents.agents.policies import Policy
from rbr_agents.agents.views import graph_for
from rbr_agents.arguments import Seed, seat_number
from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.named import Rule
from rbr_agents.errors import RBRError
from rbr_agents.formats.names import Beliefs
from rbr_agents.formats.stated_preferences import (
    Preferences,
    has_function,
    restated,
    with_preferences,
)
from rbr_agents.forms import form_of
from rbr_agents.games.game import Game
from rbr_agents.population.bound_types import BoundType, bind
from rbr_agents.population.individuals import Individuals
from rbr_agents.population.matching import Matching, Member, Seating, Strangers, nobody_for
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType, game_for_types
from rbr_agents.progress import ProgressLines

Population = Scenario | Sequence[AgentType]


def matching_for(
    game: Game,
    seats: Sequence[int],
    population: Population,
    dominance: str | None = None,
    horizon: int | None = None,
) -> Matching:
    """How a population fills some seats of a game, which need not be its scenario's own."""
    folder = Path()
    types = population
    if isinstance(population, Scenario):
        folder = population.folder
        dominance = dominance or population.arguments["dominance"]
        horizon = horizon or population.horizon
        game = as_preferred_in(population, game)
    if isinstance(types, Scenario):
        types = types.population
    if not all(isinstance(agent_type, AgentType) for agent_type in types):
        raise RBRError("a population is a Scenario or a list of AgentType objects")

    def bound(kinds: Iterable[AgentType]) -> list[BoundType]:
        return [bind(agent_type, game, folder, dominance, horizon) for agent_type in kinds]

    matching: Matching
    if isinstance(population, Scenario) and isinstance(population.matching, Individuals):
        size = len(population.matching.types)
        matching = Individuals(bound(types), population.seed, size, population.contacts)
    else:
        agents = [game.agents[seat] for seat in seats]
        present = [agent_type for agent_type in types if any(map(agent_type.share_in, agents))]
        if not present:
            raise nobody_for(agents[0])
        matching = Strangers(bound(present), 0, seats)
    for agent_type, bound_type in enumerate(matching.bound_types):
        bound_type.check_draws(matching.graphs_drawn(agent_type))
    return matching


def as_preferred_in(scenario: Scenario, game: Game) -> Game:
    """The game with a scenario's preferences, unless some were stated for it already."""
    if game.stated or not scenario.game.stated:
        return game
    given = scenario.arguments["preferences"]
    if has_function(given):
        return with_preferences(game, given)
    return with_preferences(game, restated(scenario.game))


def policies_in(matching: Matching, seat: int) -> tuple[list[Policy], Floats]:
    """The policies of `Matching.members`, with their chances."""
    members, chances = matching.members(seat)
    policies: list[Policy] = []
    tell = ProgressLines("members' beliefs")
    for member in members:
        policies.append(_policy_of(matching, seat, member))
        tell(len(policies), len(members))
    return policies, chances


def _policy_of(matching: Matching, seat: int, member: Member) -> Policy:
    return matching.bound_types[member.type_number].policy(seat, member.variant, matching.seed)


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
        self._matching = matching_for(game, [number], population, dominance, horizon)
        anyone = self._matching.members(number)[0][0]
        super().__init__(_policy_of(self._matching, number, anyone), seed)
        self.next_episode()

    def next_episode(self) -> None:
        self.join(None)

    forget = next_episode

    def join(self, company: Seating | None) -> Seating | None:
        """Become a new member: the one in `company`, if other seats have drawn that already."""
        member, company = self._matching.member_in(self.number, self.draw, company)
        self.type = self._matching.bound_types[member.type_number].agent_type.name
        self.policy = _policy_of(self._matching, self.number, member).begun(self.draw())
        return company

    @cached_property
    def opening_probabilities(self) -> Floats:
        form = self._first.solved
        policies, chances = policies_in(self._matching, self.number)
        plans = [self.game.plan(self.number, policy.probabilities) for policy in policies]
        return form.play_of(self.number, chances @ np.array(plans), self._first.probabilities)


def game_for(
    source: object,
    beliefs: Beliefs | Population,
    horizon: int | None = None,
    bounds: Sequence[float] | None = None,
    preferences: Preferences | None = None,
    **options: Any,
) -> Game:
    """The game in the form that a player needs: for look-ahead if it or a type has a horizon.

    Args:
        source: Anything that `load_game` takes.
        beliefs: Beliefs, a list of `AgentType`, or a `Scenario`.
        horizon: How many moves it looks ahead.
        bounds: The least and the greatest payoff, for look-ahead.
        preferences: As for `load_game`. They replace a scenario's.
        **options: As for `load_game`.

    Returns:
        A game whose `form` is `normal`, `tree` or `look-ahead`.

    Raises:
        RBRError: If the game cannot take that form.
    """
    types: Any = beliefs if isinstance(beliefs, list | tuple) else ()
    if isinstance(beliefs, Scenario):
        types = beliefs.population
        horizon = horizon or beliefs.horizon
    return game_for_types(source, types, horizon, bounds, preferences=preferences, **options)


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
    if form_of(game).is_solved:
        return RBRAgent(
            game, seat, beliefs, rule=rule, revision=revision, seed=seed, dominance=dominance
        )
    number = seat_number(seat, game.agents)
    graph = graph_for(beliefs, game.agents, number)
    return Player(policy_for(game, number, graph, rule, revision, dominance, horizon), seed)


def meet(players: Iterable[Player], seed: Seed = None) -> None:
    """Begin an episode for players who sit at one game.

    Those who are drawn from a scenario with individuals or a network are drawn together. Any other
    goes back to its first beliefs.

    Args:
        players: What `player_for` gave for some seats.
        seed: If it is given, they draw from this seed from now on.
    """
    company = None
    for player in players:
        if seed is not None:
            player.seed(seed)
        if isinstance(player, PopulationPlayer):
            company = player.join(company)
        else:
            player.forget()
