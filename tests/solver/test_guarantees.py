"""`to_frame`, `bounds` and `weak_points`, against brute force."""

import math
import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import (
    AGENTS,
    actions_of,
    aggregative,
    as_naive,
    generators,
    random_game,
    random_graph,
    table,
)
from network_definition import WAYS, karate_club, random_beliefs, random_pair


def local_utility(rng, shape, seat):
    seats = [s for s in rng.permutation(len(shape)).tolist() if s == seat or rng.random() < 0.5]
    values = table(rng, tuple(shape[s] for s in seats), seats.index(seat))
    return rbr.Network(shape, seats, rbr.Utility(values))


def game_with_payoffs(rng, agents):
    shape = tuple(rng.integers(1, 5, agents).tolist())
    kinds = [
        lambda seat: rbr.Utility(table(rng, shape, seat)),
        lambda seat: aggregative(rng, shape, seat)[0],
        lambda seat: local_utility(rng, shape, seat),
        lambda seat: local_utility(rng, shape, seat),
    ]
    preferences = [kinds[rng.integers(4)](seat) for seat in range(agents)]
    return rbr.Game(AGENTS[:agents], actions_of(shape), preferences)


def check_bounds(solution, measure, **asked):
    """`measure` takes an outcome as labels."""
    outcomes = list(product(*solution.rationalisable.values()))
    values = list(map(measure, outcomes))
    bounds = solution.bounds(**asked)
    assert bounds.exact
    assert (bounds.low, bounds.high) == pytest.approx((min(values), max(values)))
    for outcome, value in ((bounds.worst, bounds.low), (bounds.best, bounds.high)):
        assert tuple(outcome) == tuple(solution.agents)
        assert tuple(outcome.values()) in outcomes
        assert measure(tuple(outcome.values())) == pytest.approx(value)


def check_payoff_bounds(solution, game):
    """`game` has the payoffs, as tables."""
    tables = [game.payoffs(agent) for agent in game.agents]

    def paid(outcome):
        cell = tuple(map(tuple.index, game.actions.values(), outcome))
        return [table[cell] for table in tables]

    check_bounds(solution, lambda outcome: sum(paid(outcome)))
    for seat, agent in enumerate(game.agents):
        check_bounds(solution, lambda outcome, seat=seat: paid(outcome)[seat], agent=agent)


def harms_by_brute_force(game, graph, doubts):
    """For each doubted agent and its doubters, the agents and the actions that are freed."""
    before = paper.doxastic_rationalisability(game, graph)
    harms = []
    for doubted, doubters in doubts:
        edges = {
            (source, target)
            for source, target in graph.edges
            if graph.labels[target] != doubted or graph.labels[source] not in doubters
        }
        after = paper.doxastic_rationalisability(game, graph._replace(edges=edges))
        back = [len(set(new) - set(old)) for old, new in zip(before, after, strict=True)]
        harms.append((np.count_nonzero(back), sum(back)))
    return harms


def check_weak_points(game, beliefs, naive_game, naive_graph):
    seat_of = {agent: seat for seat, agent in enumerate(game.agents)}
    by_all = rbr.weak_points(game, beliefs)
    by_one = rbr.weak_points(game, beliefs, of="edges")
    assert sorted(by_all["agent"]) == sorted(game.agents)
    doubts = [(seat_of[agent], seat_of.values()) for agent in by_all["agent"]]
    harms = list(zip(by_all["agents"], by_all["actions"], strict=True))
    assert harms == harms_by_brute_force(naive_game, naive_graph, doubts)
    assert harms == sorted(harms, reverse=True)

    # A pair without a row is one whose doubt cannot matter.
    found = {(row.agent, row.by): (row.agents, row.actions) for row in by_one.itertuples()}
    assert list(found.values()) == sorted(found.values(), reverse=True)
    pairs = [(agent, by) for agent, by in product(game.agents, repeat=2) if agent != by]
    assert found.keys() <= set(pairs)
    doubts = [(seat_of[agent], [seat_of[by]]) for agent, by in pairs]
    expected = harms_by_brute_force(naive_game, naive_graph, doubts)
    assert [found.get(pair, (0, 0)) for pair in pairs] == expected


@settings(max_examples=60)
@given(generators, st.integers(1, 4), st.sampled_from(["pure", "weak"]))
def test_bounds_are_the_extremes_over_the_outcomes_that_are_left(rng, agents, dominance):
    game = game_with_payoffs(rng, agents)
    solution = rbr.solve(game, random_graph(rng, agents)[0], dominance=dominance)
    check_payoff_bounds(solution, game)
    check_bounds(solution, lambda outcome: sum(map(int, outcome)), of="actions")
    check_bounds(solution, lambda outcome: int(outcome[-1]), of="actions", agent=agents - 1)


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=15)
@given(rng=generators, dominance=st.sampled_from(["pure", "weak"]))
def test_on_a_network_the_bounds_and_the_frame_are_those_of_the_table(way, rng, dominance):
    game, written_out = random_pair(rng, way)
    beliefs = random_beliefs(rng, game.agents)
    solution = rbr.solve(game, beliefs, dominance=dominance)
    check_payoff_bounds(solution, written_out)
    if way != "each":
        check_bounds(solution, lambda outcome: sum(map(int, outcome)), of="actions")
    expected = rbr.solve(written_out, beliefs, dominance=dominance)
    assert solution.to_frame().equals(expected.to_frame())


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=12)
@given(rng=generators)
def test_limits_that_are_not_searched_are_sure_and_within_the_sum_of_each_agents_own(way, rng):
    game, written_out = random_pair(rng, way)
    solution = rbr.solve(game, random_beliefs(rng, game.agents))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("rbr_agents.solver.bounds.MOST_CHOOSERS", -1)
        bounds = solution.bounds()
    left = np.ix_(*map(solution.indices, game.agents))
    tables = [written_out.payoffs(agent)[left] for agent in game.agents]
    total = sum(tables)
    assert sum(table.min() for table in tables) - 1e-9 <= bounds.low <= total.min() + 1e-9
    assert sum(table.max() for table in tables) + 1e-9 >= bounds.high >= total.max() - 1e-9
    if bounds.exact:
        assert (bounds.low, bounds.high) == pytest.approx((total.min(), total.max()))


def test_a_lattice_that_cannot_be_searched_has_the_limits_of_its_edges():
    """A chequerboard pays 41 an edge, where the sum of each agent's own worst is 0."""
    game = rbr.network_game("lattice", "stag_hunt(stag=100,hare=41)", individuals=900)
    bounds = rbr.solve(game).bounds()
    assert (bounds.low, bounds.high) == (1800 * 41, 1800 * 200)


def test_limits_that_outcomes_reach_are_exact_without_a_search():
    game = rbr.network_game("lattice", "prisoners_dilemma", individuals=900)
    bounds = rbr.solve(game, "irrational").bounds()
    assert (bounds.low, bounds.high, bounds.exact) == (1800 * 2, 1800 * 6, True)
    assert set(bounds.worst.values()) == {"defect"}


def test_what_one_agent_gives_counts_for_its_neighbours_in_the_limits():
    """Each agent's own worst is to give all alone, but a gift raises the total."""
    game = rbr.network_game("lattice", "public_goods", meet="all", individuals=100)
    bounds = rbr.solve(game, "irrational").bounds()
    assert (bounds.low, bounds.high) == (100 * 10, 100 * 20)


def test_a_ring_is_searched_exactly_however_many_outcomes_it_has():
    """At worst, stags and hares alternate, but for two hares side by side."""
    game = rbr.network_game("ring", "stag_hunt(stag=100,hare=41)", individuals=301)
    bounds = rbr.solve(game).bounds()
    assert (bounds.low, bounds.high, bounds.exact) == (151 * 82, 301 * 200, True)


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=4)
@given(rng=generators)
def test_on_a_network_the_weak_points_are_what_the_definitions_give(way, rng):
    game, written_out = random_pair(rng, way)
    graph = rbr.load_beliefs(random_beliefs(rng, game.agents), game.agents)
    tables = [preference.objectives[0].values for preference in written_out.preferences.values()]
    naive_game = paper.Game(game.shape, lambda agent, x, y: tables[agent][x] <= tables[agent][y])
    check_weak_points(game, graph, naive_game, as_naive(graph))


def test_the_karate_club_has_its_known_bounds_and_weak_points():
    game = karate_club()
    bounds = rbr.solve(game).bounds()
    assert (bounds.low, bounds.high, bounds.exact) == (16_174, 17_600, True)
    by_all = rbr.weak_points(game)
    assert by_all[:3].to_numpy().tolist() == [["33", 23, 23], ["0", 14, 14], ["31", 2, 2]]
    assert (len(by_all), by_all["agents"].sum()) == (34, 39)
    by_one = rbr.weak_points(game, of="edges")
    assert by_one.iloc[0].to_dict() == {"agent": "0", "by": "11", "agents": 1, "actions": 1}
    assert (len(by_one), by_one["agents"].sum()) == (2 * 78, 1)


def test_a_group_without_a_table_has_exact_bounds():
    solution = rbr.solve("minimum_effort(players=40)", "irrational")
    bounds = solution.bounds(agent=3)
    assert (bounds.low, bounds.high, bounds.exact) == (1 - 7 / 2, 7 - 7 / 2, True)
    assert (bounds.worst["player_3"], min(bounds.worst.values())) == ("7", "1")


@pytest.mark.parametrize("beliefs", ["depth:2", "common:player_1,player_2,player_3"])
@pytest.mark.parametrize("name", ["guess(players=4,high=6)", "public_goods(players=4)"])
def test_agents_who_are_alike_each_count_in_the_total(name, beliefs):
    game = rbr.load_game(name)
    check_payoff_bounds(rbr.solve(game, beliefs), game)


def test_a_million_outcomes_are_searched_exactly():
    game = rbr.load_game("guess(players=3,high=100)")
    total = sum(game.payoffs(seat) for seat in range(3))
    bounds = rbr.solve(game, "irrational").bounds()
    assert bounds.exact
    assert (bounds.low, bounds.high) == pytest.approx((total.min(), total.max()))


def test_beyond_that_the_limits_are_sure_and_have_no_outcomes():
    game = rbr.load_game("guess(players=3,high=101)")
    total = sum(game.payoffs(seat) for seat in range(3))
    bounds = rbr.solve(game, "irrational").bounds()
    assert (bounds.exact, bounds.worst, bounds.best) == (False, None, None)
    assert bounds.low <= total.min() < total.max() <= bounds.high


def test_one_agent_in_a_crowd_has_exact_bounds():
    game = rbr.load_game("guess(players=300,high=10)")
    bounds = rbr.solve(game, "depth:1").bounds(agent="player_7")
    assert bounds.exact
    for outcome, value in ((bounds.worst, bounds.low), (bounds.best, bounds.high)):
        assert game.payoffs_at([int(label) - 1 for label in outcome.values()])[7] == [value]
    assert bounds.high == 0


def test_bounds_are_of_what_is_paid_and_not_of_stated_preferences():
    game = rbr.load_game("prisoners_dilemma", preferences="total")
    check_payoff_bounds(rbr.solve(game), game.material)


@settings(max_examples=40)
@given(generators, st.integers(1, 3))
def test_weak_points_are_what_solving_with_each_doubt_gives(rng, agents):
    game, naive_game = random_game(rng, agents)
    graph, naive_graph = random_graph(rng, agents)
    check_weak_points(game, graph, naive_game, naive_graph)


@pytest.mark.parametrize("beliefs", ["common", "depth:2"])
@pytest.mark.parametrize("of", ["agents", "edges"])
def test_a_symmetric_game_has_the_weak_points_of_its_table(beliefs, of):
    game = rbr.load_game("guess(players=3,high=12)")
    frame = rbr.weak_points(game, beliefs, of)
    assert frame["actions"].min() > 0
    assert frame.equals(rbr.weak_points(game.tabulated(), beliefs, of))


@settings(max_examples=30)
@given(generators, st.integers(1, 3))
def test_the_frame_has_each_agents_set_and_the_last_round_that_changed_it(rng, agents):
    game, naive_game = random_game(rng, agents)
    graph, naive_graph = random_graph(rng, agents)
    rounds = paper.rationalisations(naive_game, naive_graph)
    history = [paper.real_sets(naive_game, naive_graph, sets) for sets in rounds]
    expected = [
        [agent, len(sets[-1]), min(sets[-1]), max(sets[-1]), sets.index(sets[-1])]
        for agent, sets in zip(game.agents, zip(*history, strict=True), strict=True)
    ]
    frame = rbr.solve(game, graph).to_frame()
    assert list(frame) == ["agent", "left", "least", "most", "round"]
    assert frame.to_numpy().tolist() == expected


def test_only_actions_that_are_numbers_have_a_least_and_a_most():
    assert list(rbr.solve("stag_hunt").to_frame()) == ["agent", "left", "round"]
    game = rbr.Game.from_utilities(np.zeros((2, 2, 2)), actions=[["1/2", "-3"], ["1", "nan"]])
    frame = rbr.solve(game).to_frame()
    assert frame.loc[0, ["least", "most"]].tolist() == [-3, 0.5]
    assert math.isnan(frame.loc[1, "least"])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: rbr.solve("stag_hunt").bounds("actions"), 'not all numbers.*of="total"'),
        (lambda: rbr.solve("stag_hunt").bounds("player_0"), 'agent="player_0"'),
        (lambda: rbr.solve("stag_hunt").bounds(agent="ann"), "unknown seat"),
        (lambda: rbr.solve("ultimatum").bounds(), "take the normal form"),
        (lambda: rbr.solve("ultimatum").to_frame(), "take the normal form"),
        (lambda: rbr.weak_points("ultimatum"), "take the normal form"),
        (lambda: rbr.weak_points("stag_hunt", of="edge"), 'did you mean "edges"'),
        (lambda: pickle.loads(pickle.dumps(rbr.solve("stag_hunt"))).bounds(), "solve the game"),
    ],
)
def test_a_question_without_an_answer_is_refused_with_a_remedy(ask, message):
    with pytest.raises(rbr.RBRError, match=message):
        ask()


def test_the_command_gives_what_the_library_gives(cli):
    name = "ring(players=3)"
    flags = ["--beliefs", "depth:2", "--guarantee", "--weak-points", "--of", "edges"]
    document = cli("solve", name, *flags, "--json").json
    assert document["guarantee"] == rbr.solve(name, "depth:2").bounds().to_dict()
    assert document["weak_points"] == rbr.weak_points(name, "depth:2", "edges").to_dict("records")
    printed = cli("solve", name, *flags).out
    assert f"The total payoff is at least {document['guarantee']['low']:g}" in printed
    assert "doubt of one agent by another would undo" in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--of", "edges"], "goes with --weak-points"),
        (["--agent", "player_0"], "goes with --guarantee"),
        (["--guarantee", "--of", "total", "--of", "actions"], "not both"),
        (["--guarantee", "--of", "actions"], "--of total"),
        (["--weak-points", "--dominance", "weak"], "pure dominance alone"),
        (["--guarantee", "--why", "player_0=stag"], "leave out --guarantee"),
    ],
)
def test_the_command_refuses_a_flag_that_it_would_ignore(cli, flags, message):
    ran = cli("solve", "stag_hunt", *flags)
    assert ran.code == 2
    assert message in ran.err
