"""Filling some seats of a game from a population, in the environment that suits the game."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, cast

from pettingzoo import AECEnv, ParallelEnv

from rbr_agents import AgentType, EmpiricalGame, Game, RBRError, Scenario, Tree, load_game
from rbr_agents.plugin import (
    Beliefs,
    Population,
    Preferences,
    Rules,
    Seed,
    TreeRules,
    distinct_names,
    flag,
    game_for,
    referee_of,
    seat_number,
    shown,
    warn,
    with_preferences,
)
from rbr_pettingzoo.convert import PettingZooOrigin
from rbr_pettingzoo.copying import private_copy
from rbr_pettingzoo.empirical_seats import framework_of
from rbr_pettingzoo.export import GameEnv
from rbr_pettingzoo.factories import is_model
from rbr_pettingzoo.names import make_named
from rbr_pettingzoo.native import NativeEnv
from rbr_pettingzoo.policy import RBRPolicy
from rbr_pettingzoo.populated_rounds import PopulatedRounds
from rbr_pettingzoo.populated_strategies import StrategiesInRounds, StrategiesInTurns
from rbr_pettingzoo.populated_turns import PopulatedTurns
from rbr_pettingzoo.refusals import NeedsHorizonError
from rbr_pettingzoo.rules import TurnRules
from rbr_pettingzoo.running import InOurEnv, InUsersEnv, RunningGame
from rbr_pettingzoo.solo import SoloEnv, SoloRounds, SoloTurns
from rbr_pettingzoo.tree_env import TreeEnv

USUAL_HORIZON = 2

_OWN_LENGTH = "a tree or an environment has its own length; leave max_cycles out"
_PETTINGZOO_NAME = re.compile(r"\s*(?:(?:tree|normal):\s*)?pettingzoo:(.*)", re.IGNORECASE)


def populate(
    env: object,
    population: Beliefs | Population,
    seats: Iterable[object],
    *,
    seed: Seed = None,
    samples: int | None = None,
    one_hot: bool = False,
    max_cycles: int = 1,
    horizon: int | None = None,
    bounds: Sequence[float] | None = None,
    native: bool = False,
    render_mode: str | None = None,
    preferences: Preferences | None = None,
) -> PopulatedRounds | PopulatedTurns | SoloEnv:
    """Fill some seats of an environment or a game with a new draw from a population an episode.

    An environment is wrapped, and keeps its spaces, masks, rewards and rendering. For an empirical
    game it is the real one, in which each filled seat plays a strategy that its beliefs allow.

    Args:
        env: An environment, or anything that `load_game` takes.
        population: Beliefs, a list of `AgentType`, or a `Scenario`.
        seats: The agents to fill.
        seed: For the population. `reset(seed=...)` sets it too.
        samples: As for `load_game`.
        one_hot: Give observations as a one-hot `Box`.
        max_cycles: How often one of our games in normal form is played in an episode.
        horizon: How many moves those look ahead who have no horizon of their own. A PettingZoo
            environment of turns is always played by look-ahead, and there the default is 2.
        bounds: The least and the greatest reward that can still come, for look-ahead. OpenSpiel's
            games and PettingZoo's board games need none.
        native: Give a framework's own observations and action numbers, and not those of our tree or
            table. Look-ahead always does.
        render_mode: For an environment that is made here. One that you pass keeps its own.
        preferences: As for `load_game`. The opponents choose by them, and rewards stay as they are.

    Returns:
        With one seat left a Gymnasium environment. With more, it is an AEC environment for a game
        of turns, and otherwise a Parallel one.

    Raises:
        RBRError: If the population cannot play the game, or no seat is left.

    Examples:
        >>> env = populate("guess(players=2,high=3)", "common", ["player_1"])
        >>> _ = env.reset(seed=0)
        >>> round(env.step(0)[1], 2)
        -0.33
    """
    game, horizon = game_to_populate(env, population, samples, horizon, bounds, native)
    game = with_preferences(game, preferences)
    filled = _filled_seats(seats, game)
    one_hot = flag(one_hot, "one_hot")
    real = _env_of_strategies(game, render_mode)
    if game.form == "normal" and real is None:
        inner = _env_of_rounds(env, game, max_cycles, render_mode)
        return _rounds(PopulatedRounds(inner, game, population, filled, seed=seed, one_hot=one_hot))
    if max_cycles != 1:
        raise RBRError(_OWN_LENGTH)
    running: RunningGame
    if real is None:
        running = _running_game(env, game, native, one_hot, render_mode)
    elif isinstance(real, NativeEnv):
        running = InOurEnv(game, real)
    elif isinstance(real, AECEnv):
        running = StrategiesInTurns(game, real)
    else:
        return _rounds(
            StrategiesInRounds(real, game, population, filled, seed=seed, one_hot=one_hot)
        )
    opponents = {}
    for seat in filled:
        policy = RBRPolicy(running, game.agents[seat], population, seed=seed, horizon=horizon)
        opponents[running.env.possible_agents[seat]] = policy
    flat = one_hot and isinstance(running, InUsersEnv | StrategiesInTurns)
    in_turns = PopulatedTurns(running, opponents, seed, flat)
    if len(in_turns.possible_agents) == 1:
        return SoloTurns(in_turns)
    return in_turns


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
    elif getattr(game.origin, "is_sequential", False) and _has_framework_player(population):
        warn(f"{game.name} is played on its tree, since a framework's player makes single moves")
        game = load_game(game, tree=True)
    if native and getattr(game.origin, "framework", "table") == "table":
        raise RBRError(f"{game.name} is no framework's game, so nothing is native; leave that out")
    return game, horizon


def _types_in(population: Beliefs | Population) -> list[AgentType]:
    """The types of a population. Mere beliefs are one type."""
    if isinstance(population, Scenario):
        return list(population.population)
    if isinstance(population, list | tuple):
        return [kind for kind in population if isinstance(kind, AgentType)]
    return [AgentType("everyone", cast(Beliefs, population))]


def _lacks_a_horizon(population: Beliefs | Population) -> bool:
    """Whether anyone in it would look ahead, and has no horizon of its own."""
    believers = [kind for kind in _types_in(population) if kind.beliefs is not None]
    return any(kind.horizon is None and kind.beliefs != "irrational" for kind in believers)


def _has_framework_player(population: Beliefs | Population) -> bool:
    return any(
        kind.framework or is_model(kind.agent) or str(kind.strategy).startswith("mcts")
        for kind in _types_in(population)
    )


def _filled_seats(seats: Iterable[object], game: Game) -> list[int]:
    names = seats if isinstance(seats, str) else map(str, seats)
    filled = [seat_number(name, game.agents) for name in distinct_names(names, "seat")]
    if len(filled) == len(game.agents):
        raise RBRError("every seat is filled; leave one for yourself, or use rbr_agents.run")
    return filled


def _rounds(in_rounds: PopulatedRounds) -> PopulatedRounds | SoloEnv:
    if len(in_rounds.possible_agents) == 1:
        return SoloRounds(in_rounds)
    return in_rounds


def _env_of_strategies(game: Game, render_mode: str | None) -> Any:
    """A new environment for the strategies of an empirical game, or None for any other game."""
    framework = framework_of(game)
    if framework is None:
        if isinstance(game, EmpiricalGame):
            warn(f"{game.name} has no environment, so a step chooses a strategy and pays its mean")
        return None
    referee: Any = referee_of(game)
    referee.check_players()
    if framework != "pettingzoo":
        return NativeEnv(referee.arena.rules, render_mode)
    return _users_env(referee.arena.reference, referee.arena.stepper.env, render_mode)


def _env_of_rounds(source: object, game: Game, max_cycles: int, render_mode: str | None) -> Any:
    """The environment in which a game in normal form is played."""
    if isinstance(source, AECEnv | ParallelEnv):
        original = source
    elif isinstance(game.origin, PettingZooOrigin):
        original = game.origin.env
    else:
        return GameEnv(game, max_cycles, render_mode)
    if max_cycles != 1:
        raise RBRError(_OWN_LENGTH)
    return _users_env(source, original, render_mode)


def _running_game(
    source: object, game: Game, native: bool, one_hot: bool, render_mode: str | None
) -> RunningGame:
    """A tree or a game of look-ahead, in its environment."""
    if isinstance(game, Tree) and not native:
        return InOurEnv(game, TreeEnv(game, render_mode, one_hot))
    rules = game.origin
    assert isinstance(rules, Rules)
    if isinstance(rules, TreeRules):
        return InOurEnv(game, TreeEnv(rules.tree, render_mode, one_hot))
    if isinstance(rules, TurnRules):
        return InUsersEnv(game, rules, _users_env(source, rules.stepper.env, render_mode))
    return InOurEnv(game, NativeEnv(rules, render_mode))


def _users_env(source: object, original: Any, render_mode: str | None) -> Any:
    """The environment itself if that was passed, and otherwise a new one like `original`."""
    if isinstance(source, AECEnv | ParallelEnv):
        if render_mode in (None, getattr(source, "render_mode", None)):
            return source
    elif isinstance(source, str) and (named := _PETTINGZOO_NAME.match(source)):
        return make_named(named[1].strip(), render_mode)
    elif render_mode is None:
        return private_copy(original)
    raise RBRError(
        f"an environment's render mode is set when it is made; pass its name, or make it with "
        f"render_mode={shown(render_mode)}"
    )
