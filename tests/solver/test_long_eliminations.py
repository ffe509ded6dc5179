"""A round looks only at what the last one changed, and finds what the transcriptions do."""

import logging
import pickle
import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
import tree_definition
from generators import (
    AGENTS,
    actions_of,
    as_naive,
    generators,
    ladder,
    numbers,
    open_tree,
    random_graph,
    random_tree,
)
from rbr_agents import progress
from rbr_agents.compiled import Kernel
from rbr_agents.games import dominance_watching, preferences
from rbr_agents.games.trees import kernel, layout
from rbr_agents.solver import action_sets, responses

KINDS = st.sampled_from(["pure", "weak"])


def some_graph(rng, seats):
    if rng.random() < 0.5:
        return random_graph(rng, seats, most_nodes=5)
    graph = rbr.load_beliefs("common", AGENTS[:seats])
    return graph, as_naive(graph)


def assert_rounds_on_a_tree(tree, root, rng, dominance):
    graph, naive = some_graph(rng, len(tree.agents))
    solution = rbr.solve(tree, graph, dominance=dominance)
    history = tree_definition.rounds(root, len(tree.agents), naive, dominance == "weak")
    for node, seat in enumerate(naive.labels):
        rounds = solution.elimination_rounds(node)
        for number, kept in enumerate(history):
            left = tree.states[seat].named(np.flatnonzero((rounds == 0) | (rounds > number)))
            assert {state: set(map(int, moves)) for state, moves in left.items()} == kept[node]


@settings(max_examples=40)
@given(generators, st.integers(2, 3), KINDS, st.booleans())
def test_clamped_spans_drop_the_same_moves_in_each_round(
    path, monkeypatch, rng, seats, kind, floats
):
    monkeypatch.setattr(layout, "DEEP", 0)
    assert_rounds_on_a_tree(*ladder(rng, seats, 9, floats), rng, kind)
    assert_rounds_on_a_tree(*random_tree(rng, seats, floats=floats), rng, kind)


@settings(max_examples=60)
@given(generators, st.integers(1, 3), KINDS)
def test_whole_levels_at_a_time_drop_the_same_moves_in_each_round(monkeypatch, rng, seats, kind):
    monkeypatch.setattr(layout, "BROAD", 0)
    monkeypatch.setattr(kernel.begin, "plain", None)  # So that the loops cannot be used.
    assert_rounds_on_a_tree(*open_tree(rng, seats, 5), rng, kind)


@pytest.mark.slow
def test_an_elimination_goes_over_to_compiled_code_in_the_middle(monkeypatch):
    asked = []
    monkeypatch.setattr(Kernel, "pays", lambda self, size: asked.append(size) or len(asked) > 10)
    solution = rbr.solve("centipede(moves=60)")
    assert solution.eliminated(0)[2::2].tolist() == list(range(60, 0, -2))
    assert len(asked) > 10


def count_calls(monkeypatch, module, name):
    calls = []
    original = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(1) or original(*given))
    return calls


@pytest.mark.parametrize("growth", [1, 10**30])
def test_a_centipede_costs_a_few_nodes_a_round(monkeypatch, growth):
    monkeypatch.setattr(Kernel, "pays", lambda self, size: False)
    spans = count_calls(monkeypatch, kernel, "_span")
    node = (402 * growth, 400 * growth)
    for turn in reversed(range(400)):
        take = [(turn + 2 * (seat == turn % 2)) * growth for seat in (0, 1)]
        node = rbr.Decision(turn % 2, {"take": take, "pass": node}, str(turn))
    assert len(rbr.solve(rbr.Tree(["a", "b"], node)).moves_kept) == 400
    assert len(spans) < 20 * 400


@pytest.mark.parametrize("payoff", [lambda move: move, lambda move: 0])
def test_a_wide_decision_costs_a_few_comparisons_a_move(monkeypatch, payoff):
    monkeypatch.setattr(Kernel, "pays", lambda self, size: False)
    monkeypatch.setattr(layout, "BROAD", 10**6)
    comparisons = count_calls(monkeypatch, kernel, "_span_beats")
    tree = rbr.Tree(["me"], rbr.Decision(0, {str(move): [payoff(move)] for move in range(500)}))
    best = tuple(str(move) for move in range(500) if payoff(move) == payoff(499))
    assert rbr.solve(tree).rationalisable["me"]["start"] == best
    assert 500 <= len(comparisons) <= 2 * 500


def test_a_solution_does_not_hold_a_set_for_each_round():
    tree = rbr.load_game("centipede(moves=2000)")
    solution = rbr.solve(tree)
    assert len(pickle.dumps(solution)) < 2000 * 300  # A set a round would take 12,000 bytes each.
    tracemalloc.start()
    assert solution.moves_kept[999] == {"player_0": 1500, "player_1": 1500}
    assert tracemalloc.get_traced_memory()[1] < 2000 * 1000
    tracemalloc.stop()


def undercutting(rng, shape, seat, objectives):
    """Each aims below the others, with plateaus and noise, so that many actions top no column."""
    actions = np.indices(shape)
    target = (actions.sum(axis=0) - actions[seat]) / (len(shape) - 1) - rng.integers(1, 3)
    aim = -np.abs(actions[seat] - target) // rng.choice([0.25, 0.5, 1.5])
    noise = rng.integers(-2, 3, (*shape, objectives)) * (rng.random((*shape, objectives)) < 0.1)
    return (aim[..., None] + noise * rng.integers(2)) / 4


@pytest.mark.slow
@settings(max_examples=150)
@given(
    generators,
    st.sampled_from([(12, 12), (7, 14), (5, 6, 5)]),
    st.sampled_from([rbr.Utility, rbr.Pareto, rbr.Lexicographic]),
    KINDS,
    st.sampled_from([0, 0, 0.3]),
    st.sampled_from([1, 8]),
)
def test_watched_columns_drop_the_same_actions_in_each_round(
    monkeypatch, rng, shape, kind, dominance, tolerance, room
):
    """With a tolerance, which the paper lacks, the rounds are compared with the plain search's."""
    monkeypatch.setattr(preferences, "SLOW_ROUNDS_BEFORE_WATCHING", 0)
    monkeypatch.setattr(dominance_watching, "MOST_WATCHED", room)
    monkeypatch.setattr(action_sets, "MOST_AT_HAND", 20)
    seats = range(len(shape))
    tables = [undercutting(rng, shape, seat, 1 if kind is rbr.Utility else 2) for seat in seats]
    wants = [kind(t[..., 0] if kind is rbr.Utility else t, tolerance=tolerance) for t in tables]
    game = rbr.Game(AGENTS[: len(shape)], actions_of(shape), wants)
    graph, naive = some_graph(rng, len(shape))
    found = []
    for compiled in (True, False):
        monkeypatch.setattr(Kernel, "pays", lambda self, size, on=compiled: on)
        solution = rbr.solve(game, graph, dominance=dominance)
        found.append([solution.elimination_rounds(node).tolist() for node in range(len(graph))])
    assert found[0] == found[1]
    if tolerance:
        return

    def at_most(seat, x, y):
        pair = tables[seat][x].tolist(), tables[seat][y].tolist()
        return all(map(float.__le__, *pair)) if kind is rbr.Pareto else pair[0] <= pair[1]

    naive_game = paper.Game(shape, at_most)
    rounds = paper.rationalisations if dominance == "pure" else paper.weak_rationalisations
    history = rounds(naive_game, naive)
    for left, expected in zip(solution.rounds, history[1:], strict=False):
        assert numbers(left) == paper.real_sets(naive_game, naive, expected)
    assert list(map(set, numbers(solution.nodes))) == history[-1]


def aiming_one_below(size, copies=1):
    actions = np.arange(size)[:, None] // copies
    payoff = -np.abs(actions - np.maximum(actions.T - 1, 0))
    return rbr.load_game([payoff, payoff.T])


@pytest.mark.slow
def test_a_long_elimination_searches_the_table_only_at_first(monkeypatch):
    searches = count_calls(monkeypatch, responses, "rational_response")
    solution = rbr.solve(aiming_one_below(1000))
    assert solution.eliminated(1).tolist() == [0, *range(999, 0, -1)]
    # The last searches confirm the fixed point.
    assert len(searches) <= 2 * preferences.SLOW_ROUNDS_BEFORE_WATCHING + 2


@pytest.mark.slow
@pytest.mark.parametrize("dominance", ["pure", "weak"])
@pytest.mark.parametrize("seed", range(12))
def test_two_seats_in_one_compiled_loop_lose_what_they_lose_round_by_round(
    monkeypatch, seed, dominance
):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(60, 90, 2).tolist())
    game = rbr.load_game([undercutting(rng, shape, seat, 1)[..., 0] for seat in (0, 1)])
    monkeypatch.setattr(responses, "SLOW", 0)
    monkeypatch.setattr(dominance_watching, "ROUNDS_AT_ONCE", 1 + seed % 4)
    faced = count_calls(monkeypatch, dominance_watching.Watching, "face")
    found = []
    for compiled in (True, False):
        monkeypatch.setattr(Kernel, "pays", lambda self, size, on=compiled: on)
        solution = rbr.solve(game, dominance=dominance)
        found.append([solution.elimination_rounds(node).tolist() for node in (0, 1)])
    assert found[0] == found[1]
    assert len(faced) == (min(map(max, found[0])) >= preferences.SLOW_ROUNDS_BEFORE_WATCHING)


@pytest.mark.slow
def test_watching_gives_up_among_many_twins_and_the_rounds_go_on(monkeypatch):
    searches = count_calls(monkeypatch, responses, "rational_response")
    solution = rbr.solve(aiming_one_below(1500, copies=30), dominance="weak")
    assert solution.eliminated(0)[::30].tolist() == [0, *range(49, 0, -1)]
    assert len(searches) > 80


def test_long_solving_says_which_round_it_is_in(monkeypatch, caplog):
    monkeypatch.setattr(progress, "ONGOING_SECONDS", 0)
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LOOKS", 0.01)
    heard = threading.Event()
    monkeypatch.setattr(logging.getLogger("rbr_agents"), "filters", [lambda _: not heard.set()])

    class Slow(rbr.Preference):
        shape = (2,)

        def dominated(self, seat, scene):
            assert heard.wait(30)
            return np.array([True, False])

    rbr.solve(rbr.Game(["me"], [["a", "b"]], [Slow()], name="maze"))
    progress.Ongoing._thread.join()
    assert "solving maze, now in round" in caplog.text
