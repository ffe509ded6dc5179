"""Many populated environments under Gymnasium's vector API."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import VectorEnv
from gymnasium.vector.utils import batch_space

from rbr_agents import RBRError, Tree, load_game
from rbr_agents.plugin import Beliefs, Opponents, Population, unknown, whole_number
from rbr_pettingzoo.batches import Array, Moves, Rounds
from rbr_pettingzoo.convert import PettingZooOrigin
from rbr_pettingzoo.export import GameEnv
from rbr_pettingzoo.wrapper import populate

MODES = "NextStep", "SameStep"


def populate_vector(
    game: object,
    population: Beliefs | Population,
    seats: Iterable[object],
    num_envs: int = 1,
    *,
    seed: int | None = None,
    max_cycles: int = 1,
    one_hot: bool = False,
    samples: int | None = None,
    autoreset_mode: Any = "NextStep",
) -> "VectorEnv[Any, Any, Any]":
    """Many copies of what `populate` gives, stepped as whole arrays. It needs Gymnasium 1.1.

    Your own environments, agents and rules cannot act as arrays. With those it is a
    `SyncVectorEnv`.

    Args:
        game: Anything that `load_game` takes.
        population: Beliefs, a list of `AgentType`, or a `Scenario`.
        seats: The agents to fill, which must be all but one.
        num_envs: How many episodes run side by side.
        seed: For the population. `reset(seed=...)` sets it too.
        max_cycles: How often a game in normal form is played in an episode.
        one_hot: Give observations as a one-hot `Box`.
        samples: As for `load_game`.
        autoreset_mode: `NextStep` or `SameStep`, or that member of Gymnasium's `AutoresetMode`.
            With `SameStep` no step is spent on a reset, which halves the work in a one-shot game.

    Returns:
        A `gymnasium.vector.VectorEnv`. On a tree, its info has `action_mask`.

    Raises:
        RBRError: If more than one seat is left, or its reward is not one number.

    Examples:
        >>> envs = populate_vector("guess(players=2,high=3)", "common", ["player_1"], num_envs=2)
        >>> _ = envs.reset(seed=0)
        >>> envs.step([0, 2])[1].round(2).tolist()
        [-0.33, -2.33]
    """
    if not hasattr(gymnasium.vector, "AutoresetMode"):
        raise RBRError(
            "populate_vector needs Gymnasium 1.1 or newer; run: pip install -U gymnasium"
        )
    if (name := getattr(autoreset_mode, "value", autoreset_mode)) not in MODES:
        raise unknown("autoreset mode", name, MODES)
    mode, count = gymnasium.vector.AutoresetMode(name), whole_number(num_envs, "num_envs", 1, 10**7)
    seed = None if seed is None else whole_number(seed, "seed", least=0)
    if isinstance(game, GameEnv):
        max_cycles, one_hot, game = game.max_cycles, one_hot or game.one_hot, game.game
    loaded, filled = load_game(game, samples=samples), seats if isinstance(seats, str) else [*seats]
    make = partial(solo_env, loaded, population, filled, max_cycles=max_cycles, one_hot=one_hot)
    single = make()
    seat = loaded.agents.index(str(single.seat))
    opponents = Opponents(loaded, seat, population)
    if not opponents.exact or isinstance(loaded.origin, PettingZooOrigin):
        seeds = (
            [None] * count
            if seed is None
            else np.random.SeedSequence(seed).generate_state(count).tolist()
        )
        copies = [partial(make, seed=own) for own in seeds]
        return gymnasium.vector.SyncVectorEnv(copies, autoreset_mode=mode)
    batch = (
        Moves(loaded, opponents, count, one_hot, seat)
        if isinstance(loaded, Tree)
        else Rounds(loaded, opponents, count, one_hot, max_cycles)
    )
    return PopulatedVectorEnv(batch, single, count, mode, seed)


def solo_env(game: object, population: Any, seats: Iterable[object], **options: Any) -> Any:
    """What `gymnasium.make` calls."""
    if not isinstance(env := populate(game, population, seats, **options), gymnasium.Env):
        raise RBRError("a Gymnasium environment has one seat; fill all the others")
    return env


# Gymnasium 0.29 must still import this module, and its VectorEnv is not generic.
class PopulatedVectorEnv(VectorEnv):
    def __init__(
        self, batch: Rounds | Moves, single: Any, count: int, mode: Any, seed: int | None
    ) -> None:
        self._batch, self.num_envs, self._seed = batch, count, seed
        self.metadata = {"autoreset_mode": mode, "render_modes": []}
        self._at_once, self._size = mode.value == "SameStep", int(single.action_space.n)
        self.single_observation_space = single.observation_space
        self.single_action_space = gymnasium.spaces.Discrete(self._size)
        self.observation_space = batch_space(self.single_observation_space, count)
        self.action_space = batch_space(self.single_action_space, count)
        self._ended: Array | None = None

    def reset(self, *, seed: Any = None, options: Any = None) -> tuple[Array, dict[str, Any]]:
        if isinstance(seed, list | tuple):
            seed = None if None in seed else int(np.random.SeedSequence(seed).generate_state(1)[0])
        if options and "reset_mask" in options:
            raise RBRError(
                "these environments reset themselves, or all at once; leave reset_mask out"
            )
        super().reset(seed=self._seed if seed is None else seed)
        self._seed, self._ended = None, np.zeros(self.num_envs, dtype=bool)
        self._batch.begin(~self._ended, self.np_random)
        return self._batch.observations(), self._infos()

    def step(self, actions: Any) -> tuple[Array, Array, Array, Array, dict[str, Any]]:
        if self._ended is None:
            raise RBRError("no episode is running; call reset first")
        batch, rng, due, last = self._batch, self.np_random, self._ended, {}
        if due.all():
            rewards, ended = np.zeros(self.num_envs), ~due
        else:
            rewards, ended = batch.step(self._checked(actions), ~due, rng)
        if self._at_once and ended.any():
            due, last = ended, {"final_obs": batch.observations(), "final_info": {}}
            last |= {"_final_obs": ended.copy(), "_final_info": ended.copy()}
        elif not self._at_once:
            self._ended = ended.copy()
        if due.any():
            batch.begin(due, rng)
        return batch.observations(), rewards, ended, np.zeros_like(ended), self._infos() | last

    def action_masks(self) -> Array:
        """Which actions are legal now, with a row an environment."""
        masks = self._batch.masks()
        return np.ones((self.num_envs, self._size), bool) if masks is None else masks.astype(bool)

    def _checked(self, given: Any) -> Array:
        actions = np.asarray(given)
        whole = actions.shape == (self.num_envs,) and actions.dtype.kind in "iu"
        if not whole or actions.min() < 0 or actions.max() >= self._size:
            raise RBRError(
                f"give {self.num_envs} whole numbers from 0 to {self._size - 1} as actions"
            )
        return actions

    def _infos(self) -> dict[str, Any]:
        if (masks := self._batch.masks()) is None:
            return {}
        return {"action_mask": masks, "_action_mask": np.ones(self.num_envs, dtype=bool)}
