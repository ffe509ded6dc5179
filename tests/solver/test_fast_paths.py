"""Each fast path, forced on for small inputs, against the transcription of the paper."""

import os
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import generators, numbers, random_game, random_graph
from rbr_agents.compiled import Kernel
from rbr_agents.games import dominance_search


@given(
    generators,
    st.integers(1, 4),
    st.sampled_from(["utility", "pareto", "lexicographic", "network", "aggregative"]),
)
def test_solving_agrees_with_the_paper(path, rng, agents, kind):
    game, naive_game = random_game(rng, agents, kind)
    graph, naive_graph = random_graph(rng, agents)
    expected = paper.doxastic_rationalisability(naive_game, naive_graph)
    assert numbers(rbr.solve(game, graph).rationalisable) == expected


@pytest.mark.slow
@given(generators, st.sampled_from([(150, 3), (70, 90), (9, 80, 7)]), st.sampled_from([0, 0.7]))
def test_many_actions_with_near_misses_follow_the_definition(path, rng, shape, tolerance):
    """Rivals that fail in one column of hundreds get past the probes."""
    seat = int(np.argmax(shape))
    rows = rng.integers(0, rng.integers(2, 40), (shape[seat], 1)) * np.ones(
        np.prod(shape) // shape[seat]
    )
    rows += rng.integers(0, rng.integers(1, 30), rows.shape) / 2
    rows[np.arange(len(rows)), rng.integers(0, rows.shape[1], len(rows))] += rng.choice(
        [0, -60, 60], len(rows)
    )
    table = np.moveaxis(rows.reshape(-1, *np.delete(shape, seat)), 0, seat)
    found = rbr.Utility(table, tolerance=tolerance).dominated(seat, [np.arange(n) for n in shape])
    assert found.tolist() == (rows[:, None] > rows + tolerance).all(axis=2).any(axis=0).tolist()


@pytest.mark.slow
@settings(max_examples=300)
@given(
    generators,
    st.sampled_from([rbr.Utility, rbr.Pareto, rbr.Lexicographic]),
    st.sampled_from([(40, 3), (25, 30), (5, 20, 4), (90, 1)]),
    st.sampled_from([0, 0.25, 0.6]),
    st.booleans(),
)
def test_the_compiled_search_equals_the_plain_one(monkeypatch, rng, kind, shape, tolerance, tops):
    """With ties, twins and forgiven losses, in a smaller scene, strictly and weakly."""
    monkeypatch.setattr(dominance_search, "SCENES_BEFORE_TOPS", 0 if tops else 99)
    seat, full = int(rng.integers(len(shape))), (*shape, *[2] * (kind is not rbr.Utility))
    trend = rng.integers(0, 6, [n if axis == seat else 1 for axis, n in enumerate(full)])
    table = (trend + rng.integers(-2, 3, full) * (rng.random(full) < rng.random() ** 3)) / 4
    preference = kind(table, tolerance=tolerance)
    scene = [np.flatnonzero((rng.random(n) < 0.8) | (np.arange(n) == 0)) for n in shape]
    strict = [np.arange(n) if axis == seat else scene[axis] for axis, n in enumerate(shape)]
    answers = []
    for compiled in (True, False):
        monkeypatch.setattr(Kernel, "pays", lambda self, size, on=compiled: on)
        found = preference.dominated(seat, strict), preference.weakly_dominated(seat, scene)
        answers.append([mask.tolist() for mask in found])
    assert answers[0] == answers[1]
    assert not any(map(all, answers[0]))


def test_a_large_array_is_read_as_a_small_one_is():
    table = np.random.default_rng(0).normal(size=(700, 400, 2))
    for given_, kind in ((table, rbr.Pareto), (table.T, rbr.Utility), (table.round(), rbr.Pareto)):
        assert kind(given_) == kind(np.ma.array(given_))
    table[-1, 3, 1] = np.nan
    with pytest.raises(rbr.RBRError, match=r"payoff \[699\]\[3\]\[1\]: it is NaN"):
        rbr.Pareto(table)


@given(generators, st.integers(1, 4))
def test_minimising_agrees_with_the_paper(path, rng, agents):
    graph, naive = random_graph(rng, agents, most_nodes=14)
    assert (
        len(graph.minimised())
        == len(graph.canonical())
        == len(set(paper.equivalence_classes(naive)))
    )


@settings(max_examples=30)
@given(generators, st.integers(2, 4))
def test_graphs_solved_together_agree_with_the_paper(rng, agents):
    game, naive_game = random_game(rng, agents)
    graphs, naive_graphs = zip(*(random_graph(rng, agents) for _ in range(6)), strict=True)
    for solution, naive in zip(rbr.solve_many(game, graphs), naive_graphs, strict=True):
        assert numbers(solution.rationalisable) == paper.doxastic_rationalisability(
            naive_game, naive
        )


@pytest.mark.slow
def test_a_thousand_players_guess_like_a_few_and_can_be_simulated():
    game = rbr.load_game("guess(players=1000,high=100)")
    highest = [rbr.solve(game, b).rationalisable["player_999"][-1] for b in ("depth:2", "common")]
    assert highest == ["45", "1"]
    scenario = rbr.Scenario(game, [rbr.AgentType("all", "common")], episodes=20)
    assert rbr.run(scenario).types["all"].mean_payoff == pytest.approx(-1 / 3)


@pytest.mark.slow
def test_in_a_ring_of_ten_thousand_depth_k_settles_the_last_k():
    game = rbr.load_game("ring(players=10000)")
    left = [len(own) for own in rbr.solve(game, "depth:3").rationalisable.values()]
    assert left == [3] * 9997 + [1] * 3
    assert {len(own) for own in rbr.solve(game).rationalisable.values()} == {1}


@pytest.mark.slow
@pytest.mark.skipif(version("numba") < "0.62", reason="its cache cannot be confined")
def test_a_fast_path_compiles_aloud_where_its_cache_cannot_be_written(here):
    (here / "file").touch()
    code = (
        "from rbr_agents import *;"
        "print(len(BeliefGraph.random(['a', 'b'], 10**5, seed=0).minimised()))"
    )
    setting = {
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
        "NUMBA_CACHE_DIR": "file/no",
    }
    ran = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | setting, capture_output=True, text=True
    )
    assert int(ran.stdout) > 1
    assert "no folder can hold it" in ran.stderr
