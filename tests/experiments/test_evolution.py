import math

import nashpy
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import rbr_agents as rbr
from generators import generators, random_graph
from rbr_agents.experiments.evolution.edits import edited

HAWKS = np.array([[0, 3, 1], [1, 2, 4], [2, 0, 1]])


def pure(tables, shares, **options):
    """A type for each action."""
    types = [rbr.AgentType(str(n), strategy={str(n): 1}, share=s) for n, s in enumerate(shares)]
    return rbr.Scenario(rbr.load_game(tables), types, **options)


def paths(result, population="all"):
    return np.array(list(result.shares[population].values())).T


def test_the_replicator_follows_nashpy():
    result = rbr.evolve(pure([HAWKS, HAWKS.T], [0.2, 0.3, 0.5]), intensity=1, generations=20)
    theirs = nashpy.Game(HAWKS).replicator_dynamics([0.2, 0.3, 0.5], result.times)
    assert paths(result) == pytest.approx(theirs, abs=1e-5)


def test_a_population_a_seat_follows_nashpy():
    tables, start = [HAWKS, HAWKS[::-1]], np.array([0.2, 0.3, 0.5])
    result = rbr.evolve(pure(tables, start), intensity=1, generations=8, populations="per_seat")
    theirs = nashpy.Game(*tables).asymmetric_replicator_dynamics(start, start, result.times)
    for seat, expected in zip(result.shares, theirs, strict=True):
        assert paths(result, seat) == pytest.approx(expected, abs=1e-5)


def test_mutation_in_the_replicator_settles_where_it_balances_selection():
    table = np.array([[1, 1], [0, 0]])
    share = rbr.evolve(pure([table, table.T], [0, 1]), intensity=1, mutation=0.2).final["all"]["0"]
    assert share * (1 - share) == pytest.approx(0.2 * (share - 0.5))


def test_three_seats_settle_on_the_volunteers_equilibrium():
    helps = np.indices((2, 2, 2))
    tables = [4 * helps.any(axis=0) - own for own in helps]
    assert rbr.evolve(pure(tables, [9, 1])).final["all"]["1"] == pytest.approx(0.5)


@pytest.mark.slow
@pytest.mark.parametrize("fitness", [1, 1.5])
def test_a_single_mutant_takes_over_as_the_closed_form_says(fitness):
    table = np.array([[1, 1], [0, 0]])
    scenario = pure([table, table.T], [1, 7])
    result = rbr.evolve(
        scenario, method="moran", size=8, repeats=1500, intensity=math.log(fitness), generations=250
    )
    expected = 1 / 8 if fitness == 1 else (1 - 1 / fitness) / (1 - fitness**-8)
    assert result.fixed["all"]["0"] == pytest.approx(expected, abs=0.03)


def test_a_moran_member_never_meets_itself():
    """Of two members each meets only the other, so here the first always earns more."""
    table = np.array([[0, 2], [1, 9]])
    result = rbr.evolve(
        pure([table, table.T], [1, 1]), method="moran", size=2, repeats=20, intensity=50
    )
    assert result.fixed["all"]["0"] == 1


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", ["replicator", "moran"])
@pytest.mark.parametrize("intensity", [None, 1])
@pytest.mark.filterwarnings("ignore:size is not used")
def test_huge_payoffs_do_not_overflow(method, intensity):
    table = np.array([[3, 0], [5, 1]]) * 1e299
    result = rbr.evolve(
        pure([table, table.T], [9, 1]), method=method, intensity=intensity, size=50, generations=200
    )
    assert result.final["all"]["1"] == pytest.approx(1)


def test_a_cost_for_each_node_stops_the_race_for_depth():
    scenario = rbr.Scenario(
        "guess(players=2,high=100)", [rbr.AgentType(str(k), f"depth:{k}") for k in range(6)]
    )
    winners = [
        max(end := rbr.evolve(scenario, cost=cost).final["all"], key=end.get)
        for cost in (0, 5, 100)
    ]
    assert winners[0] == "5"
    assert "0" < winners[1] < "5"
    assert winners[2] == "0"


def test_equivalent_graphs_count_as_one_type():
    types = [
        rbr.AgentType("a", "common"),
        rbr.AgentType("b", "figure-1a"),
        rbr.AgentType("c", "depth:1"),
    ]
    result = rbr.evolve(rbr.Scenario("guess", types))
    assert result.merged == {"a": ["b"]}
    assert result.shares["all"]["a"][0] == pytest.approx(2 / 3)


@given(generators)
def test_an_edit_gives_a_minimal_graph_with_at_most_one_more_node(rng):
    graph = random_graph(rng, 3)[0]
    child = edited(graph, [0, 1, 2], rng)
    assert len(child.canonical()) == len(child) <= len(graph) + 1


@pytest.mark.slow
@pytest.mark.parametrize("populations", ["one", "per_seat"])
def test_edits_evolve_reasoning_from_nothing(populations):
    scenario = rbr.Scenario("guess(players=2,high=30)", [rbr.AgentType("blank", "irrational")])
    options = {"method": "moran", "size": 30, "generations": 150, "mutation": 0.03, "edits": 1}
    result = rbr.evolve(scenario, populations=populations, **options)
    assert all(shares["blank"] < 0.5 for shares in result.final.values())
    prints = [rbr.load_beliefs(graph).fingerprint for graph in result.mutants.values()]
    assert len(set(prints)) == len(prints) > 1
    assert result == rbr.evolve(scenario, populations=populations, **options)


@pytest.mark.slow
def test_a_sweep_is_the_runs_that_it_stands_for(cli):
    vary = "--vary", "game.high=10,20", "--vary", "one step.share=0.1,5", "--vary", "episodes=500"
    assert (
        cli("sweep", "guessing-depths", *vary, "--out", "table.csv", "--plot", "lines.png").code
        == 0
    )
    table = pd.read_csv("table.csv").set_index(["game.high", "one step.share", "type"]).sort_index()
    base = rbr.load_scenario("guessing-depths")
    types = [
        rbr.AgentType(k.name, k.beliefs, share=5 if k.name == "one step" else k.share)
        for k in base.population
    ]
    alone = rbr.run(rbr.Scenario("guess(high=20)", types, episodes=500))
    assert table.loc[20, 5].mean_payoff.to_dict() == pytest.approx(
        {n: t.mean_payoff for n, t in alone.types.items()}
    )
    assert "there already" in cli("sweep", "guessing-depths", *vary, "--out", "table.csv").err
    assert 'did you mean "seed"' in cli("sweep", "guessing-depths", "--vary", "sed=1").err
