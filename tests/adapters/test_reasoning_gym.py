import json
import subprocess
import sys
from itertools import islice

import pytest

import rbr_agents as rbr

pytestmark = pytest.mark.slow

NAME = "belief_reasoning"


@pytest.fixture(scope="module")
def gym():
    """It takes seconds to import, which other tests need not wait for."""
    import reasoning_gym

    import rbr_reasoning_gym  # noqa: F401

    return reasoning_gym


def test_the_entries_are_the_items_of_the_same_seed(gym):
    sizes = {"min_depth": 2, "max_depth": 6, "max_players": 5, "min_actions": 5, "max_actions": 5}
    entries = list(gym.create_dataset(NAME, size=10, seed=4, **sizes))
    items = rbr.questions(10, depth=range(2, 7), players=range(3, 6), actions=5, seed=4)
    assert [(entry["question"], entry["answer"]) for entry in entries] == [
        (item.prompt, item.answer) for item in items
    ]
    assert [entry["metadata"]["depth"] for entry in entries] == [item.depth for item in items]
    assert json.loads(json.dumps(entries))[3]["metadata"]["source_index"] == 3


def test_only_the_right_label_scores_even_in_an_entry_that_was_stored(gym):
    from reasoning_gym.utils import extract_answer

    entry = json.loads(json.dumps(gym.create_dataset(NAME, size=1)[0]))
    score = gym.get_score_answer_fn(NAME)
    right, labels = entry["answer"], entry["metadata"]["actions"]
    assert [score(label, entry) for label in labels] == [label == right for label in labels]
    assert score(extract_answer(f"<answer>Answer: {right}</answer>"), entry) == 1
    # By default, reasoning-gym gives part of the reward to any reply that contains the answer.
    assert [score(reply, entry) for reply in (None, "", " ".join(labels))] == [0, 0, 0]


def test_every_level_of_the_curriculum_gives_a_dataset(gym):
    from reasoning_gym.coaching.base_curriculum import DefaultCurriculumContext, RangeAttributeMode

    curriculum = gym.factory.create_curriculum(NAME)
    hardest = DefaultCurriculumContext(RangeAttributeMode.UPPER_BOUND)
    reached = []
    while True:
        config = curriculum.generate_configuration({"seed": 1, "size": 1}, hardest)
        (entry,) = gym.create_dataset(NAME, **vars(config))
        found = entry["metadata"]
        reached.append((found["depth"], found["players"], len(found["actions"])))
        if not curriculum.increment_global_level():
            break
    assert (reached[0], reached[-1], len(set(reached))) == ((1, 3, 4), (16, 8, 10), 8)
    assert curriculum.generate_configuration().min_depth == 1


def test_it_mixes_with_other_datasets_and_can_be_reseeded(gym):
    from reasoning_gym.composite import DatasetSpec
    from reasoning_gym.dataset import ReseedingDataset

    specs = [DatasetSpec(NAME, 1, {"max_depth": 2}), DatasetSpec("chain_sum", 1, {})]
    mixed = gym.create_dataset("composite", size=12, seed=0, datasets=specs)
    assert {entry["metadata"]["source_dataset"] for entry in mixed} == {NAME, "chain_sum"}
    assert all(mixed.score_answer(entry["answer"], entry) == 1 for entry in mixed)
    endless = ReseedingDataset(gym.create_dataset(NAME, size=2, seed=0), chunk_size=2)
    assert len({entry["question"] for entry in islice(endless, 6)}) == 6


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"min_depth": 8}, "raise max_depth"), ({"max_players": 13}, "players can be at most 12")],
)
def test_sizes_out_of_range_are_refused(gym, settings, message):
    with pytest.raises(rbr.RBRError, match=message):
        gym.create_dataset(NAME, **settings)


def test_without_the_extra_the_error_gives_the_install_command():
    code = "import sys; sys.modules['reasoning_gym'] = None; import rbr_reasoning_gym"
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install "rbr-agents[reasoning-gym]"' in ran.stderr
