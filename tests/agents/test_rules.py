"""`anticipate`, precisions, and the rules on a tree."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rbr_agents as rbr
from generators import generators, random_game, random_graph, random_tree
from rbr_agents.agents import baselines

pytestmark = pytest.mark.filterwarnings("ignore:these beliefs are the view of")

NUMERIC = ["maximin", "optimistic", "best_response", "anticipate"]
RULES = st.sampled_from([f"{name}{how}" for name in NUMERIC for how in ("", "(precision=4)")])


def chances(game, seat, beliefs, rule, **options):
    return rbr.RBRAgent(game, seat, beliefs, rule=rule, **options).probabilities


@pytest.mark.slow
@given(generators, st.integers(2, 3), st.sampled_from(["utility", "aggregative"]))
def test_anticipate_is_level_k_on_depth_k(rng, agents, kind):
    game = random_game(rng, agents, kind)[0]
    for depth, level in enumerate(islice(baselines.levels(game), 5)):
        for seat in range(agents):
            assert chances(game, seat, f"depth:{depth}", "anticipate") == pytest.approx(level[seat])


@pytest.mark.slow
@given(generators, st.integers(2, 3), RULES, st.booleans())
def test_a_rule_never_leaves_the_rationalisable_set(rng, agents, rule, on_tree):
    game = (random_tree(rng, agents) if on_tree else random_game(rng, agents, "utility"))[0]
    agent = rbr.RBRAgent(game, 0, random_graph(rng, agents)[0], rule=rule)
    assert set(np.flatnonzero(agent.probabilities)) <= set(agent.solution.indices(0))
    states = len(game.states[0].names) + 1 if on_tree else 1
    assert agent.probabilities.sum() == pytest.approx(states)


@pytest.mark.slow
@given(generators, st.sampled_from(["anticipate", "anticipate(precision=9)"]))
def test_equivalent_graphs_anticipate_alike(rng, rule):
    """Each gets a game of its own, so that they share no solution."""
    tables, graph = rng.integers(0, 9, (3, 3, 3, 3)), random_graph(rng, 3)[0]
    games = [rbr.Game.from_utilities(tables + n, agents=graph.agents) for n in range(2)]
    same = graph.view(0).canonical()
    assert chances(games[0], 0, graph, rule) == pytest.approx(chances(games[1], 0, same, rule))


def test_on_a_cycle_anticipate_plays_the_mean_of_its_period():
    pennies = [[[3, -1], [-1, 1]], [[-1, 1], [1, -2]]]
    assert chances(pennies, 0, "common", "anticipate").tolist() == [0.5, 0.5]


def test_a_precision_is_a_logit_over_the_range_of_payoffs():
    tables = [[[4, 0], [1, 2]], [[0, 0], [0, 0]]]
    for rule, scores in {
        "maximin": [0, 1],
        "optimistic": [4, 2],
        "best_response": [2, 1.5],
    }.items():
        weights = np.exp(3 * np.array(scores) / 4)
        found = chances(tables, 0, "depth:1", f"{rule}(precision=3)")
        assert found == pytest.approx(weights / weights.sum())


@pytest.mark.slow
@settings(max_examples=200)
@given(generators, st.integers(2, 3), RULES)
def test_a_rule_plays_a_one_shot_tree_as_it_plays_the_table(rng, agents, rule):
    game, graph = random_game(rng, agents, "utility")[0], random_graph(rng, agents)[0]
    tree = rbr.load_game(game, tree=True)
    for seat in range(agents):
        on_tree = chances(tree, seat, graph, rule, dominance="pure")[1:]
        assert on_tree == pytest.approx(chances(game, seat, graph, rule), abs=1e-9)


@pytest.mark.slow
@given(generators)
def test_level_1_on_a_tree_earns_what_the_best_plan_does(rng):
    tree = random_tree(rng, 2, depth=3)[0]
    plans = [tree.plan(seat, own) for seat, own in enumerate(baselines.uniform(tree))]
    earned = tree.plan(0, baselines.level(tree, 1)[0]) @ tree.expected_payoffs(0, plans)
    assert earned == pytest.approx(rbr.load_game(tree, tree=False).payoffs(0).mean(axis=1).max())


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("uniform(precision=1)", "unknown parameter"),
        ("maximin(precision=-1)", "0 or more"),
        ("anticipat", 'did you mean "anticipate"'),
    ],
)
def test_a_bad_rule_is_refused(rule, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.RBRAgent("guess", 0, rule=rule)
