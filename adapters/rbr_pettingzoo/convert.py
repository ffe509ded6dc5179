"""From a PettingZoo environment to its stage game."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pettingzoo.utils.wrappers import OrderEnforcingWrapper

from rbr_agents import Game, Pareto, Preference, Utility
from rbr_agents.beliefs.building import numbered_names
from rbr_agents.errors import at, blaming, shown
from rbr_pettingzoo.export import GameEnv, TurnEnv
from rbr_pettingzoo.isolation import global_randomness_kept, private_copy
from rbr_pettingzoo.noise import Estimates
from rbr_pettingzoo.stage import Stage
from rbr_pettingzoo.stepping import Stepper


@dataclass(frozen=True, eq=False)
class PettingZooOrigin:
    """An environment of our own, and for each seat what our actions are called in it."""

    env: Any
    moves: Sequence[Sequence[Any]]
    framework: str = "pettingzoo"


def exported_origin(game: Game) -> PettingZooOrigin:
    return PettingZooOrigin(GameEnv(game), [range(size) for size in game.shape])


def from_users_env(env: Any, samples: int | None = None) -> Game:
    """The stage game of an environment that must be left as it is."""
    exported = type(env) is OrderEnforcingWrapper and type(env.env) is TurnEnv
    inner = env.env.env if exported else env
    if type(inner) is GameEnv:
        # No wrapper has touched the rewards, so the game itself is the answer, and it is exact.
        return inner.game.altered(origin=exported_origin(inner.game))
    with global_randomness_kept():
        return from_own_env(private_copy(env), samples)


def from_own_env(env: Any, samples: int | None = None) -> Game:
    """The stage game of an environment that nobody else uses."""
    with blaming("the environment failed while it was being converted"):
        stepper = Stepper(env)
        stage = Stage(stepper)
        shape = [len(moves) for moves in stage.moves]
        preferences: list[Preference] = []
        if samples:
            for parts in map(Estimates.payoffs, stage.estimates(samples)):
                kind: type[Utility | Pareto] = Pareto if len(parts) > 1 else Utility
                preferences.append(kind.from_payoffs(parts))
        else:
            for agent, own in zip(stepper.agents, zip(*stage.rewards(), strict=True), strict=True):
                with at(f"rewards of {shown(agent)}"):
                    preferences.append(_preference(own, shape))
        labels = [_labels(env, *pair) for pair in zip(stepper.agents, stage.moves, strict=True)]
    return Game(
        [str(agent) for agent in stepper.agents],
        labels,
        preferences,
        name=f"pettingzoo:{getattr(env, 'metadata', {}).get('name', type(env).__name__)}",
        origin=PettingZooOrigin(env, stage.moves),
    )


def _preference(rewards: Sequence[Any], shape: list[int]) -> Preference:
    if not any(np.ndim(reward) for reward in rewards):
        # Objects keep each reward's own type, on which exactness and the tolerance depend.
        cells = [r[()] if isinstance(r, np.ndarray) else r for r in rewards]
        cells = [int(r) if isinstance(r, bool | np.bool_) else r for r in cells]
        return Utility(np.array(cells, dtype=object).reshape(shape))
    table = np.stack(np.broadcast_arrays(*rewards)).reshape(*shape, -1)
    return Pareto(table) if table.shape[-1] > 1 else Utility(table[..., 0])


def _labels(env: Any, agent: Any, moves: Sequence[Any]) -> list[str]:
    """The names in the environment's `action_labels`, if it has them, else the actions' numbers."""
    state = getattr(env.unwrapped, "game_state", None)  # Where Shimmy keeps OpenSpiel's.
    if hasattr(state, "action_to_string"):
        seat = env.possible_agents.index(agent)
        return numbered_names(state.action_to_string(seat, move) for move in moves)  # type: ignore[union-attr]
    named = getattr(env.unwrapped, "action_labels", None)
    names = named.get(agent, ()) if isinstance(named, Mapping) else ()
    space = env.action_space(agent)
    if len(names) == getattr(space, "n", None):
        return [names[move - space.start] for move in moves]
    return [str(np.asarray(move).tolist()) for move in moves]
