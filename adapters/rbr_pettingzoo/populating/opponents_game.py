"""The form in which a population plays the game that it fills: a table, a tree or look-ahead."""

from collections.abc import Sequence
from typing import cast

from rbr_agents import AgentType, Game, RBRError, Scenario, load_game
from rbr_agents.plugin import (
    Beliefs,
    Population,
    Rules,
    flag,
    game_for,
    sequential_origin,
    warn,
)
from rbr_pettingzoo.importing.convert import PettingZooOrigin
from rbr_pettingzoo.importing.refusals import NeedsHorizonError
from rbr_pettingzoo.players.models import is_model
from rbr_pettingzoo.populating.empirical_translators import framework_of

USUAL_HORIZON = 2


def game_to_populate(
    source: object,
    population: Beliefs | Population,
    samples: int | None,
    horizon: int | None,
    bounds: Sequence[float] | None,
    native: bool,
) -> tuple[Game, int | None]:
    """The game in the form in which its opponents play it, and the horizon that they are given."""
    if isinstance(population, Scenario):
        horizon = horizon or population.horizon
        if bounds is None:
            bounds = population.arguments["bounds"]
    if horizon is None and bounds is not None:
        game = game_for(source, population, USUAL_HORIZON, bounds)
    else:
        try:
            game = game_for(source, population, horizon, bounds, samples=samples)
        except NeedsHorizonError:
            game = game_for(source, population, USUAL_HORIZON)
    if game.form == "look-ahead" and horizon is None and _lacks_a_horizon(population):
        warn(f"the opponents look {USUAL_HORIZON} moves ahead; give horizon=N to choose")
        horizon = USUAL_HORIZON
    if framework_of(game):
        return game, horizon  # Its strategies always play in the framework's own terms.
    if flag(native, "native") and not isinstance(game.origin, Rules | PettingZooOrigin):
        # A table's actions are whole strategies. The framework's own are the moves of its tree.
        game = load_game(game, tree=True)
    elif sequential_origin(game) and _has_framework_player(population):
        warn(f"{game.name} is played on its tree, since a framework's player makes single moves")
        game = load_game(game, tree=True)
    if native and (game.origin is None or game.origin.framework == "table"):
        raise RBRError(f"{game.name} is no framework's game, so nothing is native; leave that out")
    return game, horizon


def types_in(population: Beliefs | Population) -> list[AgentType]:
    """The types of a population. Mere beliefs are one type."""
    if isinstance(population, Scenario):
        return list(population.population)
    if isinstance(population, list | tuple):
        return [agent_type for agent_type in population if isinstance(agent_type, AgentType)]
    beliefs = cast(Beliefs, population)
    return [AgentType(AgentType("", beliefs).label, beliefs)]


def _lacks_a_horizon(population: Beliefs | Population) -> bool:
    """Whether anyone in it would look ahead, and has no horizon of its own."""
    believers = [
        agent_type for agent_type in types_in(population) if agent_type.beliefs is not None
    ]
    return any(
        agent_type.horizon is None and agent_type.beliefs != "irrational"
        for agent_type in believers
    )


def _has_framework_player(population: Beliefs | Population) -> bool:
    return any(
        agent_type.framework
        or is_model(agent_type.agent)
        or str(agent_type.strategy).startswith(("mcts", "random"))
        for agent_type in types_in(population)
    )
