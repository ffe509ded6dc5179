"""A population in an environment that is played as it is, since none of its types needs the game.

Such a population is like one that chooses among the strategies of an empirical game, where each
type always takes the strategy that bears its name. So it is given that game, without any payoffs.
"""

from collections.abc import Sequence
from dataclasses import replace

from rbr_agents.agents.baselines import FRAMEWORK_BASELINES
from rbr_agents.arguments import distinct_names
from rbr_agents.errors import RBRError, shown
from rbr_agents.frameworks.arena import Arena
from rbr_agents.frameworks.players import classify, say_how_taken
from rbr_agents.frameworks.referee import referee_of
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.empirical import Roster
from rbr_agents.games.game import Game, checked_actions
from rbr_agents.population.other_types import agent_of
from rbr_agents.population.player import Population, types_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType, player_keys

# What every arena calls the player that moves uniformly at random.
UNIFORM = "random"
ANY_FRAMEWORK = "any"


class UnconvertedGame(Game):
    """Each seat's actions are the names of types, and its `origin` has their players."""

    why_no_table = "the environment was not converted, so nothing is known of its payoffs"

    def __init__(self, arena: Arena, types: Sequence[AgentType], filled: Sequence[int]) -> None:
        names = distinct_names([agent_type.name for agent_type in types], "type")
        players = []
        for seat, agent in enumerate(arena.agents):
            sitters = [seat in filled and agent_type.may_take(agent) for agent_type in types]
            pairs = zip(types, sitters, strict=True)
            players.append(
                [_player_of(agent_type) if sits else UNIFORM for agent_type, sits in pairs]
            )
        vars(self).update(
            agents=arena.agents,
            actions=FrozenDict(checked_actions(arena.agents, [names] * len(arena.agents))),
            preferences=FrozenDict(),
            name=arena.name,
            origin=Roster(arena.framework, arena, arena.reference, players),
        )


def needs_no_game(agent_type: AgentType) -> bool:
    """Whether a type can play in an environment that was not converted.

    Args:
        agent_type: Any type.

    Returns:
        True for an external player and for uniform play, and False for whatever needs payoffs.
    """
    if agent_type.subject is not None:  # It must be told the game.
        return False
    beliefs = agent_type.beliefs
    if beliefs is not None and not (isinstance(beliefs, str) and beliefs == "irrational"):
        return False
    if (agent_type.rule, agent_type.revision, agent_type.preferences) != ("uniform", "none", None):
        return False
    if agent_type.strategy is not None:
        return _strategy_name(agent_type) in (UNIFORM, *FRAMEWORK_BASELINES)
    return player_keys(agent_type) in ([], ["agent"])


def unconverted(
    arena: Arena, population: Population, filled: Sequence[int]
) -> tuple[Game, Population]:
    """A game whose strategies are the types' players, and the types as those who choose them.

    Args:
        arena: The environment.
        population: Types for which `needs_no_game` is true.
        filled: The numbers of the seats that they take.

    Returns:
        A game for `referee_of`, and a population for `player_for`.

    Raises:
        RBRError: If a type's player belongs to another framework.
    """
    types = types_of(population)
    for agent_type in types:
        if agent_type.framework not in (None, arena.framework):
            raise RBRError(
                f"type {shown(agent_type.name)} is a player for {agent_type.framework}, but "
                f"{arena.name} cannot be converted, and so all its players must be of one "
                f"framework; give players for {arena.framework}"
            )
    game = UnconvertedGame(arena, types, filled)
    if referee := referee_of(game):
        say_how_taken(referee.descriptions(), once=True)
    choosers = [
        AgentType(given.name, strategy={given.name: 1}, share=given.share, seats=given.seats)
        for given in types
    ]
    if isinstance(population, Scenario) and population.matching.lasting:
        lasting = {key: population.arguments[key] for key in ("individuals", "network", "folder")}
        return game, Scenario(game, choosers, seed=population.seed, **lasting)
    return game, choosers


def as_strategy(agent_type: AgentType, framework: str) -> object:
    """What an arena is given for a type: its player if that needs no conversion, or the type."""
    if needs_no_game(agent_type) and _framework_of(agent_type) in (framework, ANY_FRAMEWORK):
        return _player_of(agent_type)
    return replace(agent_type, share=1.0)


def _framework_of(agent_type: AgentType) -> str | None:
    """Whose player a type has, given that it needs no game. A user's own class is nobody's."""
    if agent_type.agent is not None:
        return classify(agent_of(agent_type), agent_type.framework).framework
    name = _strategy_name(agent_type)
    return ANY_FRAMEWORK if name == UNIFORM else FRAMEWORK_BASELINES[name]


def _strategy_name(agent_type: AgentType) -> str:
    return str(agent_type.strategy or UNIFORM).partition("(")[0].strip()


def _player_of(agent_type: AgentType) -> object:
    """Irrational beliefs rule nothing out, so a player that they guard plays as it would alone."""
    if agent_type.agent is not None:
        return agent_type.agent
    return agent_type.strategy or UNIFORM
