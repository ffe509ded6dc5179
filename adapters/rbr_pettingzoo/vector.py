"""Many populated environments under Gymnasium's vector API."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, cast

import gymnasium
import numpy as np
from gymnasium.vector import VectorEnv
from gymnasium.vector.utils import batch_space

from rbr_agents import RBRError
from rbr_agents.plugin import (
    Beliefs,
    Population,
    Preferences,
    unknown,
    whole_number,
)
from rbr_pettingzoo.exporting.export import GameEnv
from rbr_pettingzoo.filling import populate, set_up
from rbr_pettingzoo.populating.batches import Array, TableBatch, TreeBatch
from rbr_pettingzoo.populating.stagings import EnvOptions, staging_of

MODES = "NextStep", "SameStep"
MOST_ENVIRONMENTS = 10**7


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
    horizon: int | None = None,
    bounds: Sequence[float] | None = None,
    native: bool = False,
    render_mode: str | None = None,
    preferences: Preferences | None = None,
) -> "VectorEnv[Any, Any, Any]":
    """Many copies of what `populate` gives, stepped as whole arrays. It needs Gymnasium 1.1.

    Your own environments, agents and rules cannot act as arrays, and neither can look-ahead, native
    observations or rendering. With those it is a `SyncVectorEnv`.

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
        horizon: As for `populate`.
        bounds: As for `populate`.
        native: As for `populate`.
        render_mode: As for `populate`.
        preferences: As for `populate`.

    Returns:
        A `gymnasium.vector.VectorEnv`. In a game of turns, its info has `action_mask`. Its
        `opponent_types` has a list for each filled seat, and `set_shares` is as in `populate`.

    Raises:
        RBRError: If more than one seat is left, or its reward is not one number.

    Examples:
        >>> envs = populate_vector("guess(players=2,high=3)", "common", ["player_1"], num_envs=2)
        >>> _ = envs.reset(seed=0)
        >>> envs.step([0, 2])[1].round(2).tolist()
        [-0.33, -2.33]
    """
    mode = _autoreset_mode(autoreset_mode)
    count = whole_number(num_envs, "num_envs", 1, MOST_ENVIRONMENTS)
    if seed is not None:
        seed = whole_number(seed, "seed", least=0)
    if isinstance(game, GameEnv):
        max_cycles = game.max_cycles
        one_hot = one_hot or game.one_hot
        game = game.game
    if not isinstance(seats, str):
        seats = list(seats)
    loaded, types, _, horizon = set_up(
        game, population, seats, samples, horizon, bounds, native, preferences
    )
    options = {"max_cycles": max_cycles, "one_hot": one_hot, "horizon": horizon, "native": native}
    make = partial(solo_env, loaded, types, seats, render_mode=render_mode, **options)
    if render_mode and isinstance(game, str):
        # Only from its name can an environment be made with a render mode.
        make = partial(solo_env, game, population, seats, **make.keywords)
        make = partial(make, samples=samples, bounds=bounds, preferences=preferences)
    single = make()
    batch = None
    if not (native or render_mode):
        shaping = EnvOptions(native, one_hot, max_cycles, render_mode)
        batch = staging_of(loaded).batch(str(single.seat), types, count, shaping)
    if batch is None:
        copies = [partial(make, seed=its_seed) for its_seed in _seeds(seed, count)]
        return SyncPopulatedEnv(copies, autoreset_mode=mode)
    return PopulatedVectorEnv(batch, single, count, mode, seed)


def solo_env(game: object, population: Any, seats: Iterable[object], **options: Any) -> Any:
    """What `gymnasium.make` calls."""
    env = populate(game, population, seats, **options)
    if not isinstance(env, gymnasium.Env):
        raise RBRError("a Gymnasium environment has one seat; fill all the others")
    return env


def _autoreset_mode(given: Any) -> Any:
    if not hasattr(gymnasium.vector, "AutoresetMode"):
        raise RBRError(
            "populate_vector needs Gymnasium 1.1 or newer; run: pip install -U gymnasium"
        )
    name = getattr(given, "value", given)
    if name not in MODES:
        raise unknown("autoreset mode", name, MODES)
    return gymnasium.vector.AutoresetMode(name)


def _seeds(seed: int | None, count: int) -> list[Any]:
    if seed is None:
        return [None] * count
    return list(np.random.SeedSequence(seed).generate_state(count).tolist())


def _one_seed(seeds: Sequence[int | None]) -> int | None:
    if None in seeds:
        return None
    return int(np.random.SeedSequence(cast(Any, seeds)).generate_state(1)[0])


class SyncPopulatedEnv(gymnasium.vector.SyncVectorEnv):
    """Populated environments that are stepped one after the other."""

    @property
    def opponent_types(self) -> dict[Any, list[str]]:
        """For each filled seat, the name of the type there in each environment."""
        each = self.get_attr("opponent_types")
        return {agent: [types[agent] for types in each] for agent in each[0]}

    def set_shares(self, shares: Mapping[str, float]) -> None:
        """Give types new shares in all environments, from each one's next episode on."""
        self.call("set_shares", shares)


# Gymnasium 0.29 must still import this module, and its VectorEnv is not generic.
class PopulatedVectorEnv(VectorEnv):
    """A batch of episodes under the vector API. `single` is one of them as an environment."""

    def __init__(
        self, batch: TableBatch | TreeBatch, single: Any, count: int, mode: Any, seed: int | None
    ) -> None:
        self._batch = batch
        self._first_seed = seed
        self._resets_at_once = mode.value == "SameStep"
        self._action_count = int(single.action_space.n)
        self.num_envs = count
        self.metadata = {"autoreset_mode": mode, "render_modes": []}
        self.single_observation_space = single.observation_space
        self.single_action_space = gymnasium.spaces.Discrete(self._action_count)
        self.observation_space = batch_space(self.single_observation_space, count)
        self.action_space = batch_space(self.single_action_space, count)
        # Which episodes the next step resets. It is None before the first reset.
        self._ended: Array | None = None

    def reset(self, *, seed: Any = None, options: Any = None) -> tuple[Array, dict[str, Any]]:
        if isinstance(seed, list | tuple):
            seed = _one_seed(seed)
        if options and "reset_mask" in options:
            raise RBRError(
                "these environments reset themselves, or all at once; leave reset_mask out"
            )
        if seed is None:
            seed = self._first_seed
        super().reset(seed=seed)
        self._first_seed = None
        self._ended = np.zeros(self.num_envs, dtype=bool)
        self._batch.begin(~self._ended, self.np_random)
        return self._batch.observations(), self._infos()

    def step(self, actions: Any) -> tuple[Array, Array, Array, Array, dict[str, Any]]:
        if self._ended is None:
            raise RBRError("no episode is running; call reset first")
        batch = self._batch
        to_reset = self._ended
        if to_reset.all():
            rewards = np.zeros(self.num_envs)
            ended = ~to_reset
        else:
            rewards, ended = batch.step(self._checked(actions), ~to_reset, self.np_random)
        final_infos = {}
        if not self._resets_at_once:
            self._ended = ended.copy()
        elif ended.any():
            to_reset = ended
            final_infos = {
                "final_obs": batch.observations(),
                "final_info": {},
                "_final_obs": ended.copy(),
                "_final_info": ended.copy(),
            }
        if to_reset.any():
            batch.begin(to_reset, self.np_random)
        truncated = np.zeros_like(ended)
        return batch.observations(), rewards, ended, truncated, self._infos() | final_infos

    @property
    def opponent_types(self) -> dict[Any, list[str]]:
        """For each filled seat, the name of the type there in each environment."""
        return self._batch.opponents.types

    def set_shares(self, shares: Mapping[str, float]) -> None:
        """Give types new shares in all environments, from each one's next episode on."""
        self._batch.opponents.set_shares(shares)

    def action_masks(self) -> Array:
        """Which actions are legal now, with a row an environment."""
        masks = self._batch.masks()
        if masks is None:
            return np.ones((self.num_envs, self._action_count), dtype=bool)
        return masks.astype(bool)

    def _checked(self, given: Any) -> Array:
        actions = np.asarray(given)
        whole = actions.shape == (self.num_envs,) and actions.dtype.kind in "iu"
        if not whole or actions.min() < 0 or actions.max() >= self._action_count:
            raise RBRError(
                f"give {self.num_envs} whole numbers from 0 to {self._action_count - 1} as actions"
            )
        return actions

    def _infos(self) -> dict[str, Any]:
        masks = self._batch.masks()
        if masks is None:
            return {}
        return {"action_mask": masks, "_action_mask": np.ones(self.num_envs, dtype=bool)}
