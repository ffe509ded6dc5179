"""Filling some seats of a game from a population, in the environment that suits the game."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pettingzoo import AECEnv, ParallelEnv

from rbr_agents import AgentType, Game, RBRError, Scenario
from rbr_agents.plugin import (
    Arena,
    Beliefs,
    Population,
    Preferences,
    Seed,
    arena_for,
    distinct_names,
    flag,
    needs_no_game,
    seat_number,
    stepped,
    unconverted,
    with_preferences,
)
from rbr_pettingzoo.arena import PettingZooArena
from rbr_pettingzoo.exporting.native import NativeEnv
from rbr_pettingzoo.players.models import is_model
from rbr_pettingzoo.populating.empirical_translators import framework_of
from rbr_pettingzoo.populating.opponents_game import game_to_populate, types_in
from rbr_pettingzoo.populating.policy import RBRPolicy
from rbr_pettingzoo.populating.populated_rounds import PopulatedRounds
from rbr_pettingzoo.populating.populated_strategies import StrategiesInRounds
from rbr_pettingzoo.populating.populated_turns import PopulatedTurns
from rbr_pettingzoo.populating.running import InAnyEnv, RunningGame
from rbr_pettingzoo.populating.solo import SoloEnv, SoloRounds, SoloTurns
from rbr_pettingzoo.populating.stagings import EnvOptions, staging_of

AS_IT_IS = (
    "populate takes it as it is if every type is irrational or an external player, and no horizon, "
    "bounds, samples or preferences are given"
)


class Setup(NamedTuple):
    """The game and the population as the opponents know them, and the seats that they fill."""

    game: Game
    population: Beliefs | Population
    filled: list[int]
    horizon: int | None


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
    game it is the real one, in which each filled seat plays a strategy that its beliefs allow. If
    no type holds beliefs beyond `irrational`, any environment will do.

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
        of turns, and otherwise a Parallel one. Each has `opponent_types`, the name of the type in
        each filled seat, and `set_shares({name: share})`, which holds from the next episode on.

    Raises:
        RBRError: If the population cannot play the game, or no seat is left.

    Examples:
        >>> env = populate("guess(players=2,high=3)", "common", ["player_1"])
        >>> _ = env.reset(seed=0)
        >>> round(env.step(0)[1], 2)
        -0.33
    """
    game, population, filled, horizon = set_up(
        env, population, seats, samples, horizon, bounds, native, preferences
    )
    one_hot = flag(one_hot, "one_hot")
    host = staging_of(game).host(env, EnvOptions(native, one_hot, max_cycles, render_mode))
    if isinstance(host, RunningGame):
        opponents = {}
        for seat in filled:
            policy = RBRPolicy(host, game.agents[seat], population, seed=seed, horizon=horizon)
            opponents[host.env.possible_agents[seat]] = policy
        # Our own environments show vectors already.
        flat = one_hot and isinstance(host, InAnyEnv)
        return _with_its_api(PopulatedTurns(host, opponents, seed, flat))
    populated = PopulatedRounds
    if framework_of(game):
        populated = StrategiesInRounds
    return _with_its_api(populated(host, game, population, filled, seed=seed, one_hot=one_hot))


def set_up(
    source: object,
    population: Beliefs | Population,
    seats: Iterable[object],
    samples: int | None,
    horizon: int | None,
    bounds: Sequence[float] | None,
    native: bool,
    preferences: Preferences | None,
) -> Setup:
    """Convert the source if that can be done, and otherwise see whether the types can do without.

    The order matters, since one seed gives other draws in a game that is converted.
    """
    native = flag(native, "native")
    try:
        game, horizon = game_to_populate(source, population, samples, horizon, bounds, native)
    except RBRError as refusal:
        types = types_in(population)
        arena = _arena_of(source)
        if arena is None:
            raise
        options = samples, horizon, bounds, preferences
        if any(given is not None for given in options) or not all(map(needs_no_game, types)):
            refusal.args = (f"{refusal}. {AS_IT_IS}",)
            raise
    else:
        game = with_preferences(game, preferences)
        return Setup(game, population, _filled_seats(seats, game.agents), horizon)
    if arena.framework != "pettingzoo" and any(map(_is_pettingzoos, types)):
        arena = _under_pettingzoo(arena)
    filled = _filled_seats(seats, arena.agents)
    players = population if isinstance(population, Scenario | list | tuple) else types
    return Setup(*unconverted(arena, players, filled), filled, None)


def _arena_of(source: object) -> Arena | None:
    """An environment is not copied, since it is the very one that will be played in."""
    if isinstance(source, AECEnv | ParallelEnv):
        return PettingZooArena(source)
    try:
        arena = arena_for(source)
    except RBRError:
        return None
    return None if arena.framework == "function" else arena


def _under_pettingzoo(arena: Arena) -> PettingZooArena:
    """Another framework's game as PettingZoo's players see it: with that framework's tensors."""
    shown = PettingZooArena(NativeEnv(stepped(arena).rules))
    shown.name = arena.name
    return shown


def _is_pettingzoos(agent_type: AgentType) -> bool:
    return agent_type.framework == "pettingzoo" or is_model(agent_type.agent)


def _with_its_api(
    env: PopulatedRounds | PopulatedTurns,
) -> PopulatedRounds | PopulatedTurns | SoloEnv:
    """One open seat is a Gymnasium environment."""
    if len(env.possible_agents) > 1:
        return env
    if isinstance(env, PopulatedTurns):
        return SoloTurns(env)
    return SoloRounds(env)


def _filled_seats(seats: Iterable[object], agents: Sequence[str]) -> list[int]:
    names = seats if isinstance(seats, str) else map(str, seats)
    filled = [seat_number(name, agents) for name in distinct_names(names, "seat")]
    if len(filled) == len(agents):
        raise RBRError("every seat is filled; leave one for yourself, or use rbr_agents.run")
    return filled
