"""Solving games on networks."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rbr_agents as rbr
from generators import generators
from network_definition import WAYS, karate_club, random_beliefs, random_pair
from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.beliefs.conditions import edges_from_table
from rbr_agents.beliefs.graph import trusted_graph
from rbr_agents.choice_rules.named import parse_rule
from rbr_agents.choice_rules.on_networks import solution_chances
from rbr_agents.compiled import Kernel
from rbr_agents.games.networks import kernel
from rbr_agents.games.networks.neighbours import Scenes
from rbr_agents.solver.network_doubts import freed


def settled(solution):
    return sum(left == ("stag",) for left in solution.rationalisable.values())


def test_the_karate_club_settles_on_the_stag_level_by_level(path):
    game = karate_club()
    assert [settled(rbr.solve(game, f"depth:{k}")) for k in range(1, 7)] == [2, 14, 17, 24, 28, 29]
    left = rbr.solve(game).rationalisable
    assert [agent for agent in left if len(left[agent]) == 2] == ["4", "5", "6", "10", "16"]


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=30)
@given(generators)
def test_every_round_is_that_of_the_table(path, way, rng):
    game, table = random_pair(rng, way)
    for dominance in ("pure", "weak"):
        beliefs = random_beliefs(rng, game.agents)
        ours, theirs = (rbr.solve(each, beliefs, dominance=dominance) for each in (game, table))
        assert ours.to_dict(rounds=True) == theirs.to_dict(rounds=True)
        assert ours.nodes == theirs.nodes
        for seat, after in itertools.product(range(len(game.agents)), (None, 1)):
            assert list(map(list, ours.scene(seat, after))) == [
                list(left) for left in theirs.scene(seat, after)
            ]


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=20)
@given(generators)
def test_a_seats_own_preference_pays_and_dominates_as_the_table_does(way, rng):
    game, table = random_pair(rng, way)
    outcomes = np.indices(game.shape).reshape(len(game.agents), -1)
    assert np.allclose(game.payoffs_at(outcomes), table.payoffs_at(outcomes))
    plays = list(rng.dirichlet(np.ones(game.shape[0]), len(game.agents)))
    for seat in range(len(game.agents)):
        assert np.allclose(game.payoffs(seat), table.payoffs(seat))
        assert np.allclose(game.expected_payoffs(seat, plays), table.expected_payoffs(seat, plays))
    beliefs = random_beliefs(rng, game.agents)
    seat_by_seat = rbr.Game(game.agents, game.actions, game.preferences)
    for dominance in ("pure", "weak"):
        expected = rbr.solve(table, beliefs, dominance=dominance).rounds
        assert rbr.solve(seat_by_seat, beliefs, dominance=dominance).rounds == expected


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=25)
@given(generators)
def test_every_rule_plays_as_in_the_table(way, rng):
    game, table = random_pair(rng, way)
    beliefs = random_beliefs(rng, game.agents)
    dominance = str(rng.choice(["pure", "weak"]))
    solution = rbr.solve(game, beliefs, dominance=dominance)
    for name in ("uniform", "maximin", "optimistic", "best_response", "anticipate"):
        rule = name if name == "uniform" or rng.integers(2) else f"{name}(precision=7)"
        if name in ("best_response", "anticipate") and game.numbers.table.dtype == object:
            rule = f"{name}(precision=7)"  # Means are floats, which cannot tell 1e-20 from 0.
        ours, theirs = (
            [chances_of(each, seat, beliefs, rule, dominance) for seat in game.agents]
            for each in (game, table)
        )
        assert np.allclose(ours, theirs), rule
        assert np.allclose(solution_chances(game, solution, parse_rule(rule)), theirs), rule


def chances_of(game, seat, beliefs, rule, dominance):
    graph = rbr.load_beliefs(beliefs, game)
    return BeliefPolicy(game, game.agents.index(seat), graph, rule, "none", dominance).probabilities


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=25)
@given(generators)
def test_each_explanation_names_an_action_that_dominates_in_the_table(way, rng):
    game, table = random_pair(rng, way)
    beliefs = random_beliefs(rng, game.agents)
    dominance = str(rng.choice(["pure", "weak"]))
    ours, theirs = (rbr.explain(each, beliefs, dominance=dominance) for each in (game, table))
    for seat, agent in enumerate(game.agents):
        for our, their in zip(ours[agent], theirs[agent], strict=True):
            assert (our.action, our.round) == (their.action, their.round)
            assert our.least_depth == their.least_depth
            assert our.believed.items() <= their.believed.items()
            paid = table.preferences[agent].objectives[0].values
            sets = [our.believed.get(other, game.labels) for other in game.agents]
            sets[seat] = our.dominated_by, our.action
            cells = paid[np.ix_(*(list(map(game.labels.index, left)) for left in sets))]
            gains = np.take(cells, [0], seat) - np.take(cells, [1], seat)
            assert gains.max() > 0
            assert gains.min() >= 0 if dominance == "weak" else gains.min() > 0


@pytest.mark.slow
@pytest.mark.parametrize("way", ["each", "sum"])
@settings(max_examples=20)
@given(generators)
def test_mixed_dominance_leaves_what_it_does_in_the_table(way, rng):
    game, table = random_pair(rng, way)
    beliefs = random_beliefs(rng, game.agents)
    ours, theirs = (rbr.solve(each, beliefs, dominance="mixed") for each in (game, table))
    assert (ours.rounds, ours.nodes) == (theirs.rounds, theirs.nodes)


def test_doubting_a_leader_of_the_karate_club_undoes_most_of_the_hunt():
    game = karate_club()
    counts = {agent: settled(rbr.solve(game, f"doubted:{agent}")) for agent in game.agents}
    assert {agent: n for agent, n in counts.items() if n != 29} == {"0": 15, "31": 27, "33": 6}


def cascade(rng):
    """A game with long chains of eliminations, on up to 30 agents."""
    size = int(rng.integers(8, 30))
    network = nx.gnp_random_graph(size, 3.5 / size, int(rng.integers(99)), bool(rng.integers(2)))
    network.add_edge(0, 1)
    if rng.integers(2):
        bonus = {"stag": 1000 * (rng.random(size) < 0.2)}
        return rbr.network_game(network, "stag_hunt(stag=100,hare=31)", bonus=bonus)
    return rbr.network_game(network, "guess(high=5,include_self=true)", meet="all")


@pytest.mark.slow
@settings(max_examples=12)
@given(generators)
def test_a_doubt_frees_what_solving_again_with_it_does(path, rng):
    game = cascade(rng)
    forms = ["common", "depth:3", "doubting(chance=0.1)"]
    graph = rbr.load_beliefs(forms[rng.integers(3)], game)
    solution = rbr.solve(game, graph)
    doubted = rng.integers(len(game.agents), size=8)
    edges = rng.integers(len(game.neighbours.others), size=4)
    doubted[:4] = game.neighbours.others[edges]
    by = np.append(game.neighbours.owners[edges], [-1] * 4)
    for doubt, counts in enumerate(zip(*freed(game, solution, doubted, by), strict=True)):
        successors = graph.successors.copy()
        successors[(graph.labels == by[doubt]) | (by[doubt] < 0), doubted[doubt]] = -1
        edges = edges_from_table(game.agents, graph.names, graph.labels, successors)
        after = rbr.solve(game, trusted_graph(game.agents, edges, graph.real))
        back = (after.kept() & ~solution.kept()).sum(axis=1)
        assert counts == (np.count_nonzero(back), back.sum())


def test_a_depth_on_many_agents_makes_no_nodes(monkeypatch):
    monkeypatch.setattr("rbr_agents.beliefs.inline.MAX_BUILT_NODES", 50)
    monkeypatch.setattr("rbr_agents.beliefs.edges.MAX_LISTED_EDGES", 50)
    game = karate_club()
    assert settled(rbr.solve(game, "depth:4")) == 24
    assert settled(rbr.solve(game, "common")) == 29
    assert settled(rbr.solve(game, "doubted:33")) == 6
    assert rbr.RBRAgent(game, "1", "depth:4", rule="anticipate").rationalisable == ("stag",)


def test_ties_within_a_tolerance_leave_a_neighbourhood_something(path):
    """Each row gains 1.8 on the next in one column, and loses a forgivable 0.9 in the others."""
    rows = np.array([np.roll([1.8, 0.9, 0.0], shift) for shift in range(3)])
    game = rbr.network_game([(0, 1)], rbr.Game.from_utilities([rows, rows.T]))
    assert rbr.solve(rbr.load_game(game, tolerance=1.0), dominance="weak").kept().all()


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=10)
@given(generators)
def test_the_reduced_game_pays_as_the_reduced_table_does(way, rng):
    ours, theirs = (rbr.reduce_game(game, "depth:1") for game in random_pair(rng, way))
    assert ours.actions == theirs.actions
    for agent in ours.agents:
        assert np.allclose(ours.payoffs(agent), theirs.payoffs(agent))


def test_a_network_too_large_for_a_table_can_be_reduced():
    assert sorted(rbr.reduce_game(karate_club()).shape) == [1] * 29 + [2] * 5


def test_a_hub_is_judged_only_when_enough_neighbours_have_changed(monkeypatch):
    judged = []
    judge = kernel._judge
    monkeypatch.setattr(Kernel, "pays", lambda self, size: False)
    monkeypatch.setattr(kernel, "_judge", lambda *given: judged.append(given[3]) or judge(*given))
    network = nx.path_graph(200, nx.DiGraph)
    network.add_edges_from((200, node) for node in range(200))
    game = rbr.network_game(network, "stag_hunt(stag=100,hare=41)", bonus={"stag": {199: 1}})
    assert rbr.solve(game).eliminated(200).tolist() == [0, 84]
    assert judged.count(200) <= 3
    assert len(judged) < 3 * len(game.agents)


@pytest.mark.slow
@settings(max_examples=30)
@given(generators)
def test_larger_neighbourhoods_lose_what_each_seats_preference_rules_out(path, rng):
    """Long cascades and sums with gaps, which no table could hold."""
    network = nx.gnp_random_graph(14, 0.5, int(rng.integers(99)), directed=True)
    bonus = {action: rng.integers(-9, 9, 14) * rng.integers(0, 40, 14) for action in (0, 3, 10)}
    actions = [0, 3, 4, 10]
    unit = [1, 0.1][rng.integers(2)]
    if rng.integers(2):
        table = np.outer(actions, actions) * unit - np.c_[actions] * rng.integers(1, 9) * unit
        pair = rbr.Game.from_utilities([table, table.T], actions=[actions] * 2)
        game = rbr.network_game(network, pair, bonus=bonus)
    else:
        noise = rng.integers(0, 60, (11, 131)) * unit
        payoff = {"payoff": lambda own, others: noise[own, others] + own * (others - 30) * unit}
        game = rbr.network_game(network, actions=actions, **payoff, bonus=bonus)
    seat_by_seat = rbr.Game(game.agents, game.actions, game.preferences)
    for dominance in ("pure", "weak"):
        ours, theirs = (rbr.solve(each, dominance=dominance) for each in (game, seat_by_seat))
        assert ours.rounds == theirs.rounds


@settings(max_examples=60)
@given(generators)
def test_the_kernel_reaches_just_the_sums_that_the_neighbours_can_make(rng):
    places = np.append(0, np.sort(rng.choice(np.arange(1, 13), 3, replace=False)))
    sets = rng.random((12, 4)) < 0.5
    sets[np.arange(12), rng.integers(4, size=12)] = True
    sums = {0}
    for kept in sets:
        sums = {total + place for total in sums for place in places[kept].tolist()}
    scenes = Scenes(np.zeros(1, dtype=int), np.array([0, 12]), np.arange(12))
    room = kernel._Room(None, None, None, np.ones(145, dtype=bool), np.zeros((2, 145), dtype=int))
    count = kernel._totals(places, scenes, 0, sets.astype(np.int32), 1, room)
    assert room.columns[1, :count].tolist() == sorted(sums)


def cascade_round_a_hub(size, **way):
    """Each node of a path depends on the one before it, and the last node on them all."""
    network = nx.path_graph(size, nx.DiGraph).reverse()
    network.add_edges_from([(0, size), *((size, node) for node in range(size))])
    return rbr.network_game(network, **way, bonus={1: {0: 999}})


def follow(own, others):
    return own * (400 * others - 399)


def be_pivotal(own, others, degree):
    """The hub gives only if that makes 150 gifts, so neither extreme shows that it might."""
    return np.where(degree == 1, follow(own, others), own * (2 * (others == 149) - 1))


@pytest.mark.parametrize(
    ("way", "rounds"),
    [
        ({"payoff": follow, "of": "mean"}, [201, 0]),
        ({"payoff": follow, "of": "min"}, [201, 0]),
        ({"payoff": be_pivotal, "traits": ["degree"]}, [0, 151]),
    ],
)
def test_a_long_cascade_does_not_read_a_hubs_neighbours_in_every_round(monkeypatch, way, rounds):
    read = []
    for name in ("_count", "_span"):
        step = getattr(kernel, name)
        monkeypatch.setattr(kernel, name, lambda *given, step=step: read.append(1) or step(*given))
    monkeypatch.setattr(Kernel, "pays", lambda self, size: False)
    game = cascade_round_a_hub(200, actions=[0, 1], **way)
    assert rbr.solve(game).eliminated("200").tolist() == rounds
    assert len(read) < 20 * len(game.agents)


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=8)
@given(rng=generators, dominance=st.sampled_from(["pure", "weak"]))
def test_hubs_that_keep_their_tallies_lose_what_the_table_rules_out(way, rng, dominance):
    game, written_out = random_pair(rng, way)
    beliefs = random_beliefs(rng, game.agents)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernel, "HUB", -99)
        ours = rbr.solve(game, beliefs, dominance=dominance)
    assert ours.rounds == rbr.solve(written_out, beliefs, dominance=dominance).rounds
