"""One seat filled from a population, for other people's loops."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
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
from rbr_agents.errors import RBRError, at, refuse_unknown, shown
from rbr_agents.formats.names import Beliefs
from rbr_agents.formats.stated_preferences import (
    Preferences,
    has_function,
    restated,
    with_preferences,
)
from rbr_agents.forms import form_of
from rbr_agents.frameworks.players import say_how_taken
from rbr_agents.frameworks.wording import NO_OWN_WORDS, OwnWords
from rbr_agents.games.game import Game
from rbr_agents.population.bound_types import MAX_ROUNDS, BoundType, bind, players_among
from rbr_agents.population.individuals import Individuals
from rbr_agents.population.matching import Matching, Member, Seating, Strangers, nobody_for
from rbr_agents.population.networks import Contacts
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType, game_for_types
from rbr_agents.progress import ProgressLines

Population = Scenario | Sequence[AgentType]

NO_SHARES = (
    "the opponents all hold the same beliefs; to mix types, give a list of AgentType objects"
)


class Filling:
    """How a population fills some seats of a game, which need not be its scenario's own.

    Attributes:
        matching: Who takes those seats.
    """

    def __init__(
        self,
        game: Game,
        seats: Sequence[int],
        population: Population,
        dominance: str | None = None,
        horizon: int | None = None,
        rounds: int = MAX_ROUNDS,
        wording: OwnWords = NO_OWN_WORDS,
    ) -> None:
        folder = Path()
        # The seed, the number and the network of a scenario's lasting individuals.
        self._individuals: tuple[int, int, Contacts | None] | None = None
        # By seat, the types that the network of a scenario's game gives.
        self._given: Mapping[int, str] = {}
        if isinstance(population, Scenario):
            folder = population.folder
            dominance = dominance or population.arguments["dominance"]
            horizon = horizon or population.horizon
            game = as_preferred_in(population, game)
            if isinstance(population.matching, Individuals):
                size = len(population.matching.types)
                self._individuals = population.seed, size, population.contacts
            elif population.contacts and population.game.agents == game.agents:
                self._given = population.contacts.types
        self._game = game
        self._seats = seats
        self._rounds = rounds
        self._wording = wording
        self._settings = folder, dominance, horizon
        self._types = types_of(population)
        # By their places in the population. A type is bound only once it can be met.
        self._bound: dict[int, BoundType] = {}
        self.matching = self._matched()

    def with_shares(self, shares: Mapping[str, float]) -> "Filling":
        """The same population, in which the types of these names have these shares."""
        if not isinstance(shares, Mapping):
            raise RBRError(f"give the shares as {{name: share}}, not as {shown(shares)}")
        refuse_unknown("type", shares, [agent_type.name for agent_type in self._types])
        twin = object.__new__(Filling)
        vars(twin).update(vars(self))
        twin._types = []
        for agent_type in self._types:
            with at(f"type {shown(agent_type.name)}"):
                share = shares.get(agent_type.name, agent_type.share)
                twin._types.append(replace(agent_type, share=share))
        twin.matching = twin._matched()
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """A compiled policy does not pickle, and a copy needs only the chances that it gave."""
        bound = {place: bound_type.without_agent() for place, bound_type in self._bound.items()}
        types = list(self._types)
        for place, bound_type in bound.items():
            types[place] = replace(bound_type.agent_type, share=types[place].share)
        return vars(self) | {"_bound": bound, "_types": types, "matching": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.matching = self._matched()

    def _matched(self) -> Matching:
        matching: Matching
        if self._individuals:
            if not any(agent_type.share for agent_type in self._types):
                raise nobody_for(self._game.agents[self._seats[0]])
            bound_types = list(map(self._bound_type, range(len(self._types))))
            matching = Individuals(bound_types, *self._individuals)
        else:
            agents = [self._game.agents[seat] for seat in self._seats]
            given = set(self._given.values())
            present = [
                self._bound_type(place)
                for place, agent_type in enumerate(self._types)
                if any(map(agent_type.share_in, agents)) or agent_type.name in given
            ]
            if not present:
                raise nobody_for(agents[0])
            matching = Strangers(present, 0, self._seats, self._given)
        for number, bound_type in enumerate(matching.bound_types):
            bound_type.check_draws(matching.graphs_drawn(number))
        return matching

    def _bound_type(self, place: int) -> BoundType:
        agent_type = self._types[place]
        if place not in self._bound:
            # Only a subject is told how long an episode lasts. Other players' games stay open.
            rounds = MAX_ROUNDS if agent_type.subject is None else self._rounds
            kept_in = self._kept_in(agent_type)
            self._bound[place] = bind(kept_in, self._game, *self._settings, rounds, self._wording)
        return self._bound[place].with_share(agent_type.share)

    def _kept_in(self, agent_type: AgentType) -> AgentType:
        """A player that was trained for one seat must not be tried in those that it never fills."""
        is_free = agent_type.seats is None and agent_type.preferences is None
        if agent_type.agent is None or not is_free or self._individuals or self._given:
            return agent_type
        return replace(agent_type, seats=[self._game.agents[seat] for seat in self._seats])


def types_of(population: Population) -> list[AgentType]:
    """The types of a scenario, or of a list once it has been checked."""
    types = population.population if isinstance(population, Scenario) else population
    if not all(isinstance(agent_type, AgentType) for agent_type in types):
        raise RBRError("a population is a Scenario or a list of AgentType objects")
    return list(types)


def matching_for(
    game: Game,
    seats: Sequence[int],
    population: Population,
    dominance: str | None = None,
    horizon: int | None = None,
    rounds: int = MAX_ROUNDS,
    wording: OwnWords = NO_OWN_WORDS,
) -> Matching:
    """The matching of a `Filling` whose shares never change."""
    return Filling(game, seats, population, dominance, horizon, rounds, wording).matching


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
        rounds: int = MAX_ROUNDS,
        wording: OwnWords = NO_OWN_WORDS,
    ) -> None:
        number = seat_number(seat, game.agents)
        self.filling = Filling(game, [number], population, dominance, horizon, rounds, wording)
        anyone = self._matching.members(number)[0][0]
        super().__init__(_policy_of(self._matching, number, anyone), seed)
        self.next_episode()

    @property
    def _matching(self) -> Matching:
        return self.filling.matching

    def fill_by(self, filling: Filling) -> None:
        """Draw later members from this. The current one stays."""
        self.filling = filling
        vars(self).pop("opening_probabilities", None)

    @property
    def bound_types(self) -> Sequence[BoundType]:
        """The types that it is drawn from."""
        return self._matching.bound_types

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
        player = PopulationPlayer(game, seat, beliefs, seed, dominance, horizon)
        say_how_taken(players_among(player.bound_types), once=True)
        return player
    if form_of(game).is_solved:
        return RBRAgent(
            game, seat, beliefs, rule=rule, revision=revision, seed=seed, dominance=dominance
        )
    number = seat_number(seat, game.agents)
    graph = graph_for(beliefs, game, number)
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


def type_of(player: Player) -> str | None:
    """The type that a player is in this episode.

    Args:
        player: What `player_for` gave.

    Returns:
        The type's name, or None if the player was given beliefs and no population.
    """
    return player.type if isinstance(player, PopulationPlayer) else None


def set_shares(players: Iterable[Player], shares: Mapping[str, float]) -> None:
    """Change the shares by which players are drawn from their population, from the next episode on.

    Args:
        players: What `player_for` gave for some seats.
        shares: By the name of a type. The types that are not named keep their shares.

    Raises:
        RBRError: If a name is unknown, or some seat would be left empty. Nothing is changed then.
    """
    changes = []
    for player in players:
        if not isinstance(player, PopulationPlayer):
            raise RBRError(NO_SHARES)
        changes.append((player, player.filling.with_shares(shares)))
    for player, filling in changes:
        player.fill_by(filling)
