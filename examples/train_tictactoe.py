"""Train MaskablePPO on PettingZoo's tic-tac-toe against a population, and score it.

pip install sb3-contrib
python examples/train_tictactoe.py
"""

import pettingzoo
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import DummyVecEnv

import rbr_agents as rbr
from rbr_pettingzoo import populate

NAME = "classic/tictactoe-v3"
STEPS = 20_000
POPULATION = [
    rbr.AgentType("careless", "irrational", share=2),
    rbr.AgentType("takes wins", "depth:1", horizon=1),
    rbr.AgentType("blocks", "depth:2", horizon=2),
]


def train() -> MaskablePPO:
    """One model for both seats, since the board is always shown from the mover's side."""
    first = populate(pettingzoo.make("aec", NAME), POPULATION, ["player_2"])
    second = populate(pettingzoo.make("aec", NAME), POPULATION, ["player_1"])
    envs = DummyVecEnv([lambda: first, lambda: second])
    model = MaskablePPO(
        "MultiInputPolicy", envs, learning_rate=2e-3, n_steps=512, batch_size=256, seed=0
    )
    return model.learn(STEPS)


def main() -> None:
    torch.set_num_threads(1)
    subjects = {"MaskablePPO": train(), "uniform play": rbr.AgentType("uniform", "irrational")}
    for name, subject in subjects.items():
        result = rbr.score(subject, game=f"pettingzoo:{NAME}", horizon=2, episodes=100)
        print(f"{name}, mean payoff:")
        for task_name, task in result.tasks.items():
            low, high = task.payoff_ci95
            print(f"  {task_name:30}{task.mean_payoff:6.2f}  ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    main()
