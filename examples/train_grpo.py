"""From `rbr.questions` to reinforcement learning with TRL's GRPO trainer. It needs trl and torch.

python examples/train_grpo.py Qwen/Qwen2.5-1.5B-Instruct --steps 500

The reward function also runs without TRL.
"""

import argparse

import rbr_agents as rbr

ITEMS = rbr.questions(10_000, depth=range(1, 4), players=3, actions=3, seed=1)


def rows():
    """The training set. TRL hands each column but `prompt` to the reward function, by its name."""
    for item in ITEMS:
        yield {"prompt": [{"role": "user", "content": item.prompt}], "item_id": item.id}


def right_answer(completions, item_id, **other_arguments):
    """A reward for each completion, which is a list of messages, or text if the prompt was."""
    rewards = []
    for completion, number in zip(completions, item_id, strict=True):
        reply = completion if isinstance(completion, str) else completion[-1]["content"]
        rewards.append(ITEMS[number].reward(reply or ""))
    return rewards


def trainer_for(model, **settings):
    """A trainer for a model, or its name. The settings are those of `GRPOConfig`."""
    from datasets import Dataset
    from trl import GRPOConfig, GRPOTrainer

    return GRPOTrainer(
        model=model,
        reward_funcs=right_answer,
        train_dataset=Dataset.from_list(list(rows())),
        args=GRPOConfig(report_to="none", **settings),
    )


def main():
    parser = argparse.ArgumentParser(description="Train a chat model on questions about beliefs.")
    parser.add_argument("model", help="a model's name on Hugging Face, or its folder")
    parser.add_argument("--steps", type=int, default=500)
    parser.add_argument("--out", default="results/grpo", help="the folder for the trained model")
    given = parser.parse_args()
    trainer = trainer_for(
        given.model, output_dir=given.out, max_steps=given.steps, max_completion_length=2048
    )
    trainer.train()
    trainer.save_model()


if __name__ == "__main__":
    main()
