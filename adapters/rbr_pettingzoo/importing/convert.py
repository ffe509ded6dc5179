"""From a PettingZoo environment to its stage game."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pettingzoo.utils.wrappers import OrderEnforcingWrapper

from rbr_agents import Game, Pareto, Preference, RBRError, Tree, Utility
from rbr_agents.plugin import at, blaming, global_randomness_kept, numbered_names, shown
from rbr_pettingzoo.exporting.export import GameEnv, TurnEnv
from rbr_pettingzoo.exporting.tree_env import TreeEnv
from rbr_pettingzoo.importing.notes import is_pettingzoos_own, name_of, say_once
from rbr_pettingzoo.importing.refusals import advising
from rbr_pettingzoo.importing.rounds import EnvironmentRounds, Outcome, as_text, close
from rbr_pettingzoo.importing.stage import StageGame
from rbr_pettingzoo.stepping.copying import Snapshot, private_copy
from rbr_pettingzoo.stepping.generators import kept, shared_generators
from rbr_pettingzoo.stepping.rewards import LAST_IS_IGNORED
from rbr_pettingzoo.stepping.steppers import Stepper

REPLAYED_OUTCOMES = 16
REPLAYS = 20

_ONLY_A_SAMPLE = (
    "a sample of episodes showed a simultaneous stage game, so it is taken for one; a rare event "
    "can escape the sample"
)


class PaidRound(NamedTuple):
    """What the first round of an episode paid, under one seed."""

    outcome: Outcome
    seed: int
    rewards: list[Any]


@dataclass(frozen=True, eq=False)
class PettingZooOrigin:
    """An environment of our own, and for each seat what our actions are called in it.

    `paid` has some first rounds under their seeds, which every copy must repeat.
    """

    stepper: Stepper
    moves: Sequence[Sequence[Any]]
    paid: Sequence[PaidRound] = ()
    framework: str = "pettingzoo"

    @property
    def env(self) -> Any:
        return self.stepper.env

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.check_copy(self.stepper)

    def first_round(self, stepper: Stepper, outcome: Sequence[int], seed: int) -> list[Any]:
        """The rewards for an outcome, as the first round of a new episode."""
        stepper.reset(seed)
        return stepper.play(lambda seat, turn: copy.copy(self.moves[seat][outcome[seat]]))

    def check_copy(self, stepper: Stepper) -> None:
        """Refuse a copy of the environment that pays otherwise. This steps it."""
        with global_randomness_kept(), blaming("a copy of the environment failed"):
            for outcome, seed, rewards in self.paid:
                again = self.first_round(stepper, outcome, seed)
                if not close(again, rewards):
                    actions = [self.moves[seat][action] for seat, action in enumerate(outcome)]
                    raise RBRError(
                        f"the copy of the environment is not the same game: for the actions "
                        f"{as_text(actions)} it pays {as_text(again)}, and the original paid "
                        f"{as_text(rewards)}. A copy lacks what is set on a class or a module "
                        "while the program runs, and what __getstate__ leaves out; keep that in "
                        "the environment itself"
                    )


def exported_origin(game: Game) -> PettingZooOrigin:
    """The origin of a game that is played in our own export of it."""
    return PettingZooOrigin(Stepper(GameEnv(game)), [range(size) for size in game.shape])


def exported_tree(env: Any) -> Tree | None:
    """The tree, if this is our own export of one."""
    if type(env) is OrderEnforcingWrapper:
        env = env.env
    if type(env) is TreeEnv:
        return env.game
    return None


def from_users_env(env: Any, samples: int | None = None) -> Game:
    """The stage game of an environment that must be left as it is."""
    if tree := exported_tree(env):
        return tree
    if game := _exported_table(env):
        return game.altered(origin=exported_origin(game))
    twin = private_copy(env)
    with kept(shared_generators(Snapshot(twin).code)):
        return from_own_env(twin, samples, original=env)


def from_own_env(env: Any, samples: int | None = None, original: Any = None) -> Game:
    """The stage game of an environment that nobody else uses. It may be a copy of `original`."""
    with advising(env), blaming("the environment failed while it was being converted"):
        stepper = Stepper(env)
        rounds = EnvironmentRounds(stepper)
        preferences = _preferences(rounds, samples)
        labels = [
            _labels(env, agent, moves)
            for agent, moves in zip(stepper.agents, rounds.moves, strict=True)
        ]
        origin = PettingZooOrigin(stepper, rounds.moves, _repeatable_rounds(rounds))
    agents = [str(agent) for agent in stepper.agents]
    game = Game(agents, labels, preferences, name=name_of(env), origin=origin)
    subject = env if original is None else original
    if not is_pettingzoos_own(env):
        say_once(subject, _ONLY_A_SAMPLE)
    if stepper.ignored_last:
        say_once(subject, LAST_IS_IGNORED)
    return game


def _exported_table(env: Any) -> Game | None:
    """The game, if this is our own export of one and no wrapper has touched the rewards."""
    if type(env) is OrderEnforcingWrapper and type(env.env) is TurnEnv:
        env = env.env.env
    if type(env) is GameEnv:
        return env.game
    return None


def _preferences(rounds: EnvironmentRounds, samples: int | None) -> list[Preference]:
    stage = StageGame(rounds)
    if samples:
        return [estimates.preference() for estimates in stage.estimates(samples)]
    table = stage.rewards()
    preferences = []
    for seat, agent in enumerate(rounds.stepper.agents):
        with at(f"rewards of {shown(agent)}"):
            preferences.append(_preference([rewards[seat] for rewards in table], rounds.shape))
    return preferences


def _repeatable_rounds(rounds: EnvironmentRounds) -> list[PaidRound]:
    """Some first rounds, or none if the environment's chance does not follow its seed."""
    paid = []
    for seed in range(REPLAYED_OUTCOMES):
        outcome = rounds.any_outcome()
        paid.append(PaidRound(outcome, seed, rounds.first(outcome, seed).rewards))
    for outcome, seed, rewards in paid * REPLAYS:
        if not close(rounds.first(outcome, seed).rewards, rewards):
            return []
    return paid


def _preference(rewards: Sequence[Any], shape: list[int]) -> Preference:
    """One seat's preference, from its reward for each outcome."""
    if not any(np.ndim(reward) for reward in rewards):
        # Objects keep each reward's own type, on which exactness and the tolerance depend.
        cells = np.array([_scalar(reward) for reward in rewards], dtype=object)
        return Utility(cells.reshape(shape))
    table = np.stack(np.broadcast_arrays(*rewards)).reshape(*shape, -1)
    if table.shape[-1] > 1:
        return Pareto(table)
    return Utility(table[..., 0])


def _scalar(reward: Any) -> Any:
    if isinstance(reward, np.ndarray):
        reward = reward[()]
    if isinstance(reward, bool | np.bool_):
        return int(reward)
    return reward


def _labels(env: Any, agent: Any, moves: Sequence[Any]) -> list[str]:
    """The names in the environment's `action_labels`, if it has them, else the actions' numbers."""
    base = getattr(env, "unwrapped", env)
    state: Any = getattr(base, "game_state", None)  # Where Shimmy keeps OpenSpiel's.
    if hasattr(state, "action_to_string"):
        seat = env.possible_agents.index(agent)
        return numbered_names(state.action_to_string(seat, move) for move in moves)
    labels = getattr(base, "action_labels", None)
    if isinstance(labels, Mapping) and labels.get(agent):
        space = env.action_space(agent)
        if len(labels[agent]) == getattr(space, "n", None):
            return [labels[agent][move - space.start] for move in moves]
    return [str(np.asarray(move).tolist()) for move in moves]
