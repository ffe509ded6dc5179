"""`populate_vector`."""

import pickle
from collections import Counter
from functools import partial

import gymnasium
import numpy as np
import pytest
from scipy.stats import chi2_contingency

import rbr_agents as rbr
from rbr_pettingzoo import populate, populate_vector

pytestmark = pytest.mark.usefixtures("new_gymnasium")

MIXED = [
    rbr.AgentType("revising", "common", revision="truncate", share=2),
    rbr.AgentType("drawn", "poisson(mean=1)", rule="maximin(precision=5)"),
    rbr.AgentType("level", strategy="level(k=1)"),
]
MODES = "NextStep", "SameStep"
CASES = {
    "rounds": ("guess(players=3,high=4)", ["player_0", "player_2"], {"max_cycles": 2}),
    "no table": ("guess(players=22,high=2)", [f"player_{n}" for n in range(1, 22)], {}),
    "second mover": ("centipede", ["player_0"], {}),
    "chance": ("signalling", ["worker"], {"one_hot": True}),
    "masks": ("tree:openspiel:first_sealed_auction(max_value=3)", ["player_1"], {}),
}


def episodes_of(envs, steps):
    """How often each run of rewards occurs, for a learner that takes its last legal action."""
    counts, (seen, info) = Counter(), envs.reset(seed=0)
    rewards, waiting = [[] for _ in seen], np.zeros(len(seen), dtype=bool)
    at_once = envs.metadata["autoreset_mode"].value == "SameStep"
    for _ in range(steps):
        assert envs.observation_space.contains(seen)
        masks = info.get("action_mask", np.ones((len(seen), envs.single_action_space.n)))
        before = seen
        seen, paid, ended, _, info = envs.step(masks.shape[1] - 1 - masks[:, ::-1].argmax(axis=1))
        for number in np.flatnonzero(~waiting):
            shown = before[number].tobytes() if before.shape[1] < 20 else b""
            rewards[number].append((shown, round(paid[number], 6)))
            if ended[number]:
                counts[tuple(rewards[number])] += 1
                rewards[number] = []
        waiting = ended & (not at_once)
    return counts


# Revising among 22 players is slow, and the mode of resetting has no bearing on it.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "mode", "steps"),
    [
        *((case, mode, 300) for case in CASES if case != "no table" for mode in MODES),
        ("no table", "SameStep", 40),
    ],
)
def test_arrays_play_as_single_environments_do(case, mode, steps):
    name, seats, options = CASES[case]
    game = rbr.load_game(name)
    population = MIXED[:2] if case == "no table" else MIXED
    ours = populate_vector(game, population, seats, 20, autoreset_mode=mode, **options)
    single = partial(populate, game, population, seats, **options)
    theirs = gymnasium.vector.SyncVectorEnv([single] * 4, autoreset_mode=mode)
    counts = episodes_of(ours, steps), episodes_of(theirs, 2 * steps)
    table = [[own[key] for key in counts[0] | counts[1]] for own in counts]
    assert len(table[0]) > 1
    assert chi2_contingency(table).pvalue > 1e-3


def test_gymnasium_makes_both_and_its_wrappers_work():
    given = {"game": "guess(players=2)", "population": "depth:1", "seats": ["player_1"]}
    assert gymnasium.make("rbr_pettingzoo:rbr/Populated-v0", **given).reset()[0].tolist() == [
        10,
        10,
    ]
    envs = gymnasium.make_vec("rbr/Populated-v0", 5, max_cycles=2, **given)
    envs = gymnasium.wrappers.vector.RecordEpisodeStatistics(envs)
    envs.reset(seed=0)
    paid = [envs.step(envs.action_space.sample()) for _ in range(2)]
    assert paid[1][4]["episode"]["r"] == pytest.approx(paid[0][1] + paid[1][1])


def test_a_seed_repeats_and_a_copy_goes_on_alike():
    first, second = (
        populate_vector("guess", MIXED, ["player_1", "player_2"], 50, seed=3) for _ in range(2)
    )
    first.reset(), second.reset()
    actions, copy = np.zeros(50, dtype=int), pickle.loads(pickle.dumps(first))
    assert len({envs.step(actions)[0].tobytes() for envs in (first, second, copy)}) == 1


def test_ones_own_rule_plays_one_environment_at_a_time():
    last = [rbr.AgentType("last", "depth:1", rule=lambda choice: choice.options[-1])]
    envs = populate_vector("guess(players=2)", last, ["player_1"], 3)
    envs.reset()
    assert envs.step(np.zeros(3, dtype=int))[0].tolist() == [[0, 6]] * 3


@pytest.mark.parametrize("actions", [[0, 10], [0, -1], [0.5, 1], [0]])
def test_a_wrong_action_is_refused(actions):
    envs = populate_vector("guess(players=2)", "common", ["player_1"], 2)
    envs.reset()
    with pytest.raises(rbr.RBRError, match="2 whole numbers from 0 to 9"):
        envs.step(actions)
