"""A game on a network as a PettingZoo environment."""

import networkx as nx
import numpy as np
import pytest
from pettingzoo.test import api_test, parallel_api_test

import rbr_agents as rbr
import rbr_pettingzoo
from rbr_pettingzoo.populating import translators

HUNT = "stag_hunt(stag=100,hare=41)"
STAG, HARE, NONE_YET = range(3)


@pytest.fixture(scope="module")
def club():
    return rbr.network_game("karate_club", HUNT, bonus={"stag": {0: 1000, 33: 1000}})


@pytest.mark.parametrize("one_hot", [False, True])
def test_an_agent_observes_those_on_whom_its_payoff_depends(one_hot):
    graph = nx.DiGraph([("a", "c"), ("a", "b"), ("b", "c"), ("c", "d")])
    env = rbr_pettingzoo.parallel_env(rbr.network_game(graph, HUNT), max_cycles=2, one_hot=one_hot)
    assert env.observed == {"a": ("c", "b"), "c": ("d",), "b": ("c",), "d": ("d",)}

    def check(observations, expected):
        for agent, seen in expected.items():
            shown = np.eye(3)[seen].ravel().tolist() if one_hot else seen
            assert observations[agent].tolist() == shown
            assert env.observation_space(agent).contains(observations[agent])

    check(env.reset()[0], {"a": [NONE_YET] * 2, "b": [NONE_YET], "d": [NONE_YET]})
    observations, rewards, *_ = env.step({"a": STAG, "b": HARE, "c": STAG, "d": HARE})
    check(observations, {"a": [STAG, HARE], "b": [STAG], "c": [HARE], "d": [HARE]})
    assert rewards == {"a": 100, "b": 41, "c": 0, "d": 0}
    assert env.state_space.contains(env.state())


def test_the_environment_passes_pettingzoos_own_test(club):
    parallel_api_test(rbr_pettingzoo.parallel_env(club, max_cycles=3), num_cycles=5)


@pytest.mark.parametrize(("beliefs", "seen"), [("common", STAG), ("doubted:33", HARE)])
def test_populate_fills_the_other_seats_alone_and_in_a_vector(club, beliefs, seen, new_gymnasium):
    types = [rbr.AgentType("cautious", beliefs, rule="maximin")]
    others = [agent for agent in club.agents if agent != "14"]  # Its friends are 32 and 33.
    reward = 200 if seen == STAG else 100
    env = rbr_pettingzoo.populate(club, types, others, max_cycles=2)
    assert env.reset(seed=0)[0].tolist() == [NONE_YET] * 2
    observation, paid, *_ = env.step(STAG)
    assert (observation.tolist(), paid) == ([seen, STAG], reward)
    envs = rbr_pettingzoo.populate_vector(club, types, others, num_envs=3, max_cycles=2)
    envs.reset(seed=0)
    observations, paid, *_ = envs.step([STAG] * 3)
    assert (observations.tolist(), paid.tolist()) == ([[seen, STAG]] * 3, [reward] * 3)


@pytest.mark.parametrize("beliefs", ["common", "doubting(chance=0.2)"])
def test_the_seats_of_a_network_share_one_belief_graph(club, beliefs):
    """With a graph for each, the time to fill them would grow with the square of their number."""
    assert rbr.load_beliefs(beliefs, club) is rbr.load_beliefs(beliefs, club)


def test_a_run_pays_the_same_in_pettingzoo(club):
    scenario = rbr.Scenario(club, [rbr.AgentType("naive", "depth:2")], episodes=5)
    in_table, in_env = (rbr.run(scenario, engine=engine) for engine in ("table", "pettingzoo"))
    assert in_env.types["naive"].mean_payoff == pytest.approx(in_table.types["naive"].mean_payoff)


@pytest.mark.filterwarnings("ignore::UserWarning:pettingzoo")
def test_an_agent_without_neighbours_passes_pettingzoos_own_test():
    game = rbr.network_game(nx.DiGraph([("a", "b")]), HUNT)
    api_test(rbr_pettingzoo.env(game, max_cycles=2), num_cycles=3)


def test_a_round_is_read_once_for_all_who_learn_from_it(club, monkeypatch, new_gymnasium):
    types = [rbr.AgentType("learner", "depth:1", rule="maximin", revision="adapt(memory=1)")]
    env = rbr_pettingzoo.populate(club, types, club.agents[1:], max_cycles=3)
    env.reset(seed=0)
    read = []
    place_of = translators._place_of
    monkeypatch.setattr(translators, "_place_of", lambda *given: read.append(1) or place_of(*given))
    hunters = [env.step(STAG)[0].tolist().count(STAG) for _ in range(3)]
    assert hunters[0] == 0 < hunters[1] < hunters[2]
    assert len(read) == 3 * 34
