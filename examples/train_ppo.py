"""Train Stable-Baselines3's PPO against a task's population, and score it.

pip install stable-baselines3
python examples/train_ppo.py guess-rounds
"""

import sys
from typing import Any

import numpy as np
from gymnasium.spaces import flatten
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecEnv, VecNormalize

import rbr_agents as rbr
from rbr_pettingzoo import populate_vector


class ForSB3(VecEnv):
    """Stable-Baselines3 has a vector API of its own, which resets in the same step."""

    def __init__(self, envs: Any) -> None:
        self._envs = envs
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)

    def reset(self) -> Any:
        return self._envs.reset()[0]

    def step_async(self, actions: Any) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observations, rewards, ended, _, _ = self._envs.step(self._actions)
        return observations, rewards, ended, [{} for _ in ended]

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self._envs, attr_name)] * self.num_envs

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self._envs, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        return list(getattr(self._envs, method_name)(*args, **kwargs))

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs

    def close(self) -> None:
        self._envs.close()


def main(name: str = "guess-rounds") -> None:
    task = rbr.suite()[name]
    if task.game.form != "normal":
        sys.exit("plain PPO takes no action masks; choose a task in normal form")
    envs = populate_vector(
        task.game,
        task.population,
        task.seats,
        num_envs=256,
        seed=0,
        max_cycles=task.rounds,
        one_hot=True,
        autoreset_mode="SameStep",
    )
    scaled = VecNormalize(ForSB3(envs), norm_obs=False)
    model = PPO("MlpPolicy", scaled, n_steps=20, batch_size=512, gamma=0, seed=0).learn(400_000)

    def policy(env: Any, agent: str) -> Any:
        def act(observation: Any) -> Any:
            one_hot = np.float32(flatten(env.observation_space(agent), observation))
            return model.predict(one_hot, deterministic=True)[0]

        return act

    print(rbr.score(policy, framework="pettingzoo", tasks=[name]).to_frame().round(2).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
