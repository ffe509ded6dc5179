"""From a PettingZoo environment to its stage game."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pettingzoo.utils.wrappers import OrderEnforcingWrapper

from rbr_agents import Game, Pareto, Preference, RBRError, Tree, Utility
from rbr_agents.plugin import at, blaming, global_randomness_kept, numbered_names, shown
from rbr_pettingzoo.copying import private_copy
from rbr_pettingzoo.export import GameEnv, TurnEnv
from rbr_pettingzoo.rounds import Outcome, Rounds, as_text, close
from rbr_pettingzoo.stage import Stage
from rbr_pettingzoo.stepping import Stepper
from rbr_pettingzoo.tree_env import TreeEnv

REPLAYED_OUTCOMES = 16


@dataclass(frozen=True, eq=False)
class PettingZooOrigin:
    """An environment of our own, and for each seat what our actions are called in it.

    `paid` has some first rounds under their seeds, which every copy must repeat.
    """

    stepper: Stepper
    moves: Sequence[Sequence[Any]]
    paid: Sequence[tuple[Outcome, int, list[Any]]] = ()
    framework: str = "pettingzoo"

    @property
    def env(self) -> Any:
        return self.stepper.env

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.check_copy(self.stepper)

    def first_round(self, stepper: Stepper, outcome: Sequence[int], seed: int) -> list[Any]:
        stepper.reset(seed)
        return stepper.play(lambda seat, turn: copy.copy(self.moves[seat][outcome[seat]]))

    def check_copy(self, stepper: Stepper) -> None:
        """Refuse a copy of the environment that pays otherwise. This steps it."""
        with global_randomness_kept(), blaming("a copy of the environment failed"):
            for outcome, seed, rewards in self.paid:
                if not close(again := self.first_round(stepper, outcome, seed), rewards):
                    actions = [own[a] for own, a in zip(self.moves, outcome, strict=True)]
                    raise RBRError(
                        f"the copy of the environment is not the same game: for the actions "
                        f"{as_text(actions)} it pays {as_text(again)}, and the original paid "
                        f"{as_text(rewards)}. A copy lacks what is set on a class or a module "
                        "while the program runs, and what __getstate__ leaves out; keep that in "
                        "the environment itself"
                    )


def exported_origin(game: Game) -> PettingZooOrigin:
    return PettingZooOrigin(Stepper(GameEnv(game)), [range(size) for size in game.shape])


def exported_tree(env: Any) -> Tree | None:
    inner = env.env if type(env) is OrderEnforcingWrapper else env
    return inner.game if type(inner) is TreeEnv else None


def from_users_env(env: Any, samples: int | None = None) -> Game:
    """The stage game of an environment that must be left as it is."""
    if tree := exported_tree(env):
        return tree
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
        rounds = Rounds(stepper)
        stage, shape = Stage(rounds), rounds.shape
        preferences: list[Preference] = []
        if samples:
            preferences = [own.preference() for own in stage.estimates(samples)]
        else:
            for agent, own in zip(stepper.agents, zip(*stage.rewards(), strict=True), strict=True):
                with at(f"rewards of {shown(agent)}"):
                    preferences.append(_preference(own, shape))
        labels = [_labels(env, *pair) for pair in zip(stepper.agents, rounds.moves, strict=True)]
        paid = _repeatable_rounds(rounds)
    return Game(
        [str(agent) for agent in stepper.agents],
        labels,
        preferences,
        name=f"pettingzoo:{getattr(env, 'metadata', {}).get('name', type(env).__name__)}",
        origin=PettingZooOrigin(stepper, rounds.moves, paid),
    )


def _repeatable_rounds(rounds: Rounds) -> list[tuple[Outcome, int, list[Any]]]:
    """None, if the environment's chance does not follow its seed."""
    plays = [(rounds.any_outcome(), seed) for seed in range(REPLAYED_OUTCOMES)]
    paid = [(*play, rounds.first(*play).rewards) for play in plays]
    again = (close(rounds.first(o, seed).rewards, rewards) for o, seed, rewards in paid * 20)
    return paid if all(again) else []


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
    base = getattr(env, "unwrapped", env)
    state = getattr(base, "game_state", None)  # Where Shimmy keeps OpenSpiel's.
    if hasattr(state, "action_to_string"):
        seat = env.possible_agents.index(agent)
        return numbered_names(state.action_to_string(seat, move) for move in moves)  # type: ignore[union-attr]
    named = getattr(base, "action_labels", None)
    names = named.get(agent, ()) if isinstance(named, Mapping) else ()
    space = env.action_space(agent) if names else None
    if space is not None and len(names) == getattr(space, "n", None):
        return [names[move - space.start] for move in moves]
    return [str(np.asarray(move).tolist()) for move in moves]
