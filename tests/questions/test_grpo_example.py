import runpy
from itertools import islice
from pathlib import Path

import pytest

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "train_grpo.py"))


@pytest.mark.parametrize("as_chat", [True, False])
def test_the_reward_function_takes_what_the_grpo_trainer_passes(as_chat):
    """The trainer passes keywords only: its own, and each further column as a list."""
    first, twin = islice(EXAMPLE["rows"](), 2)
    batch = [first, first, twin, twin]
    answer = f"Answer: {EXAMPLE['ITEMS'][0].answer}"
    completions = [answer, "", answer, EXAMPLE["ITEMS"][1].answer]
    if as_chat:
        completions = [[{"role": "assistant", "content": text}] for text in completions]
    columns = {key: [row[key] for row in batch] for key in first if key != "prompt"}
    rewards = EXAMPLE["right_answer"](
        prompts=[row["prompt"] for row in batch],
        completions=completions,
        completion_ids=[[0]] * 4,
        trainer_state=None,
        log_extra=None,
        log_metric=None,
        **columns,
    )
    assert rewards == [1.0, 0.0, 0.0, 1.0]
