"""The revision `adapt` in the frameworks' own loops."""

import numpy as np
import pyspiel
import pytest

import rbr_agents as rbr
from rbr_openspiel import RBRBot, to_openspiel
from rbr_pettingzoo import RBRPolicy, parallel_env, populate, populate_vector

GUESS = "guess(players=2,high=30)"
ADAPTING = [rbr.AgentType("adapting", "depth:1", revision="adapt(memory=2)", rule="optimistic")]
WILD, SOUND = 29, 0


@pytest.mark.parametrize("name", [GUESS, "centipede(moves=6)"])
def test_bots_come_to_common_belief_in_each_other(name):
    game = to_openspiel(name)
    bots = [RBRBot(game, seat, "depth:1", revision="adapt(memory=1)", seed=0) for seat in range(2)]
    for seed in range(40):
        state = game.new_initial_state()
        pyspiel.evaluate_bots(state, bots, seed)
        for bot in bots:
            bot.observe(state)
    assert bots[1].agent.depth == float("inf")


def test_a_policy_regains_its_trust():
    policy = RBRPolicy(parallel_env(GUESS), "player_1", "common", revision="adapt(memory=2)")
    depths = []
    for action in (WILD, SOUND, SOUND):
        policy.observe({"player_0": action, "player_1": policy(None)})
        depths.append(policy.agent.depth)
    assert depths == [1, 1, float("inf")]


def test_partners_adapt_alike_in_one_environment_and_in_a_vector(new_gymnasium):
    single = populate(GUESS, ADAPTING, ["player_1"], seed=0, max_cycles=6)
    vector = populate_vector(GUESS, ADAPTING, ["player_1"], 50, seed=0, max_cycles=6)
    single.reset()
    vector.reset()
    highest = []
    for action in (SOUND, WILD, SOUND, SOUND, SOUND):
        guesses = vector.step(np.full(50, action))[0][:, 1]
        assert single.step(action)[0][1] in guesses
        highest.append(guesses.max() > 0)
    assert highest == [True, False, True, True, False]


def test_partners_look_back_alike_in_one_environment_and_in_a_vector(new_gymnasium):
    looking = [rbr.AgentType("looking", "depth:1", rule="hindsight(memory=1)")]
    single = populate(GUESS, looking, ["player_1"], seed=0, max_cycles=6)
    vector = populate_vector(GUESS, looking, ["player_1"], 5, seed=0, max_cycles=6)
    for env, width in ((single, ()), (vector, 5)):
        env.reset()
        replies = [env.step(np.full(width, guess - 1))[0][..., 1] + 1 for guess in (30, 9, 3, 3)]
        assert [np.unique(reply).tolist() for reply in replies[1:]] == [[20], [6], [2]]
