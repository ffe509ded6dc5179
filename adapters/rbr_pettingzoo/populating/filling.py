"""Filling some seats of a game from a population, in the environment that suits the game."""

from collections.abc import Iterable, Sequence

from rbr_agents import Game, RBRError
from rbr_agents.plugin import (
    Beliefs,
    Population,
    Preferences,
    Seed,
    distinct_names,
    flag,
    seat_number,
    with_preferences,
)
from rbr_pettingzoo.populating.empirical_translators import framework_of
from rbr_pettingzoo.populating.opponents_game import game_to_populate
from rbr_pettingzoo.populating.policy import RBRPolicy
from rbr_pettingzoo.populating.populated_rounds import PopulatedRounds
from rbr_pettingzoo.populating.populated_strategies import StrategiesInRounds
from rbr_pettingzoo.populating.populated_turns import PopulatedTurns
from rbr_pettingzoo.populating.running import InAnyEnv, RunningGame
from rbr_pettingzoo.populating.solo import SoloEnv, SoloRounds, SoloTurns
from rbr_pettingzoo.populating.stagings import EnvOptions, staging_of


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


def _with_its_api(
    env: PopulatedRounds | PopulatedTurns,
) -> PopulatedRounds | PopulatedTurns | SoloEnv:
    """One open seat is a Gymnasium environment."""
    if len(env.possible_agents) > 1:
        return env
    if isinstance(env, PopulatedTurns):
        return SoloTurns(env)
    return SoloRounds(env)


def _filled_seats(seats: Iterable[object], game: Game) -> list[int]:
    names = seats if isinstance(seats, str) else map(str, seats)
    filled = [seat_number(name, game.agents) for name in distinct_names(names, "seat")]
    if len(filled) == len(game.agents):
        raise RBRError("every seat is filled; leave one for yourself, or use rbr_agents.run")
    return filled
