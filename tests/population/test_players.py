"""Baselines, users' agents, drawn beliefs, and who meets whom."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats

import rbr_agents as rbr
from rbr_agents.agents import baselines

GUESS = rbr.load_game("guess(players=2,high=100)")
ANY = rbr.AgentType("any", "irrational")


def played(kind, game=GUESS, **options):
    return rbr.run(rbr.Scenario(game, [kind], **options)).types[kind.name]


def test_level_k_best_responds_to_the_level_below():
    assert [int(baselines.level(GUESS, k)[0].argmax()) + 1 for k in (1, 2, 3)] == [34, 23, 15]


def test_a_cognitive_hierarchy_best_responds_to_a_poisson_mix():
    below = np.full(100, 0.01) + 1.5 * baselines.level(GUESS, 1)[1]
    assert (
        baselines.cognitive_hierarchy(GUESS, 1.5, 2)[0].argmax()
        == (GUESS.payoffs(0) @ below).argmax()
    )


@pytest.mark.parametrize("name", ["cournot(high=8)", "ring", "guess(players=40,high=6)"])
def test_a_quantal_response_is_its_own_logit_response(name):
    game = rbr.load_game(name)
    profile = baselines.quantal(game, 0.8)
    assert profile[0] == pytest.approx(
        special.softmax(0.8 * game.expected_payoffs(0, profile)), abs=1e-6
    )


def test_a_fixed_strategy_is_played_by_its_weights():
    counts = played(rbr.AgentType("fixed", strategy={"7": 3, "9": 1})).actions["player_1"]
    assert counts == pytest.approx({"7": 7500, "9": 2500}, rel=0.05)


class Copycat:
    def __init__(self, game, seat, rng):
        self.other, self.next = 1 - game.agents.index(seat), int(rng.integers(100))

    def act(self):
        return self.next

    def observe(self, actions):
        self.next = actions[self.other]


def test_a_users_agent_is_made_for_each_episode_and_sees_each_round():
    types = [
        rbr.AgentType("copy", agent=Copycat, seats=["player_0"]),
        rbr.AgentType("five", strategy={"5": 1}, seats=["player_1"]),
    ]
    counts = (
        rbr.run(rbr.Scenario(GUESS, types, episodes=100, rounds=4))
        .types["copy"]
        .actions["player_0"]
    )
    assert 300 <= counts["5"] < 310


def test_poisson_depths_mix_the_depths_by_their_chances():
    counts = played(rbr.AgentType("mixed", "poisson(mean=1)"), episodes=40_000).actions["player_0"]
    above = sum(count for guess, count in counts.items() if int(guess) > 67) / 40_000
    assert above == pytest.approx(0.33 / math.e, abs=0.006)


def test_each_individual_keeps_a_graph_of_its_own():
    drawn = []

    def beliefs(agents, rng):
        drawn.append(rng.integers(2**60))
        return "depth:1"

    played(rbr.AgentType("own", beliefs), "guess", individuals=60, episodes=3000)
    assert len(drawn) == len(set(drawn)) == 60


def seating(count=6000, game="guess", types=(ANY,), **options):
    return rbr.Scenario(game, types, **options).matching.seat(range(count))


def test_individuals_meet_evenly_and_never_themselves():
    groups, counts = np.unique(seating(individuals=4).individuals, axis=1, return_counts=True)
    assert all(len(set(group)) == 3 for group in groups.T)
    assert len(counts) == 24
    assert stats.chisquare(counts).pvalue > 0.01


def test_individuals_keep_to_their_types_seats():
    types = [ANY, rbr.AgentType("first", "common", seats=["player_0"])]
    found = seating(types=types, individuals=8)
    assert [set(row) for row in found.types.tolist()] == [{0, 1}, {0}, {0}]
    assert all(len(set(group)) == 3 for group in found.individuals.T)


def test_pairs_meet_along_edges_with_the_types_that_the_network_gives():
    network = nx.star_graph(5)
    nx.set_node_attributes(network, {0: "hub"}, "type")
    types = [ANY, rbr.AgentType("hub", "common", share=0)]
    found = seating(game=GUESS, types=types, network=network)
    assert {tuple(sorted(pair)) for pair in found.individuals.T.tolist()} == set(network.edges)
    assert (found.types.sum(axis=0) == 1).all()


def test_a_larger_group_is_a_host_and_its_neighbours():
    host, *guests = seating(network="ring(neighbours=2)", individuals=50).individuals
    assert (np.sort((np.array(guests) - host) % 50, axis=0).T == [1, 49]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"individuals": 2}, "too few"),
        ({"network": "ring"}, "how many individuals"),
        ({"network": [(1, 2)]}, "neighbours to fill 3 seats"),
        ({"network": [(1, 1)]}, "to itself"),
        ({"rounds": 0}, "at least 1"),
    ],
)
def test_a_population_that_cannot_meet_is_refused(options, message):
    with pytest.raises(rbr.RBRError, match=message):
        seating(**options)


@pytest.mark.filterwarnings("ignore:.*weight")
def test_a_scenario_file_finds_its_edges_beside_it(here):
    (here / "town").mkdir()
    (here / "town" / "edges.csv").write_text("weight;Target;Source\n1;ann;bo\n1;cy;bo\n")
    text = (
        'game = "cournot"\nnetwork = "edges.csv"\npopulation = [{name = "x", beliefs = "common"}]'
    )
    (here / "town" / "town.toml").write_text(text)
    assert rbr.load_scenario("town/town.toml").contacts.to_dict()["edges"] == [
        ["bo", "cy"],
        ["bo", "ann"],
    ]
