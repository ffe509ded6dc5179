"""Seeded random combinations of a game, a player and settings give one result by every route."""

import copy
import pickle
import random
from functools import cache

import pytest

import rbr_agents as rbr
from rbr_pettingzoo import populate
from released_players import PythonBot, compiled_bot, zoo_policy

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")]

LEAGUE = "a league"
GAMES = [
    "guess(players=2,high=4)",
    "centipede",
    "openspiel:matrix_rps",
    "openspiel:kuhn_poker",
    "tree:openspiel:kuhn_poker",
    LEAGUE,
]
PLAYERS = [
    {"agent": PythonBot, "framework": "openspiel"},
    {"agent": compiled_bot, "framework": "openspiel"},
    {"agent": zoo_policy, "framework": "pettingzoo"},
    {"strategy": "cfr(iterations=2)"},
    {"strategy": "random"},
]


@cache
def league():
    strategies = {"random": "random", "cfr": "cfr(iterations=5)"}
    return rbr.empirical_game("openspiel:kuhn_poker", strategies, episodes=64)


def scenario_of(seed):
    rng = random.Random(seed)
    game = GAMES[seed % len(GAMES)]
    guard = None if game == LEAGUE else rng.choice([None, "common"])
    types = [
        rbr.AgentType("player", guard, **rng.choice(PLAYERS)),
        rbr.AgentType("other", "depth:2", revision=rng.choice(["none", "truncate", "adapt"])),
    ]
    settings = {"rounds": rng.choice([1, 2]), "individuals": rng.choice([None, 6]), "seed": seed}
    return rbr.Scenario(league() if game == LEAGUE else game, types, episodes=8, **settings)


@pytest.mark.parametrize("seed", range(24))
def test_a_run_is_the_same_from_a_pickle_and_from_its_folder(seed, here, no_report):
    scenario = scenario_of(seed)
    result = rbr.run(scenario, out="run").to_dict()
    assert rbr.run(pickle.loads(pickle.dumps(scenario))).to_dict() == result
    assert rbr.run(scenario, out="run", resume=True).to_dict() == result


@pytest.mark.parametrize("seed", range(24))
def test_a_copy_of_a_populated_environment_pays_what_the_original_does(seed):
    scenario = scenario_of(seed)
    env = populate(scenario.game, scenario.population, [scenario.game.agents[1]], seed=0)
    env.reset()

    def rewards(env):
        paid = []
        for episode in range(4):
            env.reset(seed=episode)
            is_over = False
            while not is_over:
                _, reward, terminated, truncated, _ = env.step(0)
                paid.append(reward)
                is_over = terminated or truncated
        return paid

    copies = copy.deepcopy(env), pickle.loads(pickle.dumps(env))
    assert list(map(rewards, copies)) == [rewards(env)] * 2
