import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
from generators import AGENTS, as_naive, generators, random_game, random_graph


@pytest.mark.slow
@given(generators, st.integers(2, 3))
def test_each_explanation_meets_the_definition(rng, agents):
    (game, naive_game), (graph, naive) = random_game(rng, agents), random_graph(rng, agents)
    history = paper.rationalisations(naive_game, naive)
    survivors = paper.doxastic_rationalisability(naive_game, naive)
    for seat, reasons in enumerate(rbr.explain(game, graph).values()):
        actions = [int(reason.action) for reason in reasons]
        assert sorted(actions + survivors[seat]) == list(range(game.shape[seat]))
        for action, reason in zip(actions, reasons, strict=True):
            node, before = naive.real[seat], history[reason.round - 1]
            assert action in before[node] - history[reason.round][node]
            scene = paper.belief_scene(naive_game, naive, before, node)
            for other, believed in reason.believed.items():
                assert set(map(int, believed)) == scene[AGENTS.index(other)]
            assert paper.dominates(naive_game, seat, scene, int(reason.dominated_by), action)
            for depth in (reason.least_depth - 1, reason.least_depth):
                levels = as_naive(rbr.load_beliefs(f"depth:{depth}", game.agents))
                allowed = paper.doxastic_rationalisability(naive_game, levels)[seat]
                assert (action in allowed) == (depth < reason.least_depth)


@pytest.mark.slow
@given(generators)
def test_a_mixture_in_an_explanation_beats_the_action_in_every_believed_column(rng):
    game = rbr.Game.from_utilities(rng.integers(0, 9, (2, 6, 3)))
    for reason in rbr.explain(game, dominance="mixed")["player_0"]:
        better = reason.dominated_by
        mixture = {better: 1} if isinstance(better, str) else better
        rows = game.payoffs(0)[:, list(map(int, reason.believed["player_1"]))]
        assert np.isclose(sum(mixture.values()), 1)
        mixed = sum(chance * rows[int(label)] for label, chance in mixture.items())
        assert (mixed > rows[int(reason.action)]).all()


def _small_numbers(rng, *objectives):
    """Rows of unequal strength, with enough columns to be sampled, and many ties."""
    strength = rng.integers(0, 5, (12, 1, *objectives))
    return strength + (rng.random((12, 40, *objectives)) < 0.1)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rbr.Utility(_small_numbers(rng)),
        lambda rng: rbr.Utility(_small_numbers(rng) / 10, tolerance=0.15),
        lambda rng: rbr.Pareto(_small_numbers(rng, 2)),
        lambda rng: rbr.Pareto(_small_numbers(rng, 2) / 10, tolerance=0.15),
        lambda rng: rbr.Lexicographic(_small_numbers(rng, 2)),
        lambda rng: rbr.Lexicographic(_small_numbers(rng, 2) / 10, tolerance=0.15),
        lambda rng: rbr.Interval(low := _small_numbers(rng), low + 1),
    ],
)
def test_an_action_has_the_same_dominator_whether_asked_about_alone_or_with_all(make):
    scene = [np.arange(1, 12), np.arange(2, 40)]
    for seed in range(5):
        preference = make(np.random.default_rng(seed))
        for dominators in (preference.dominators, preference.weak_dominators_of):
            alone = [dominators(0, scene, np.array([action])).item() for action in scene[0]]
            assert alone == dominators(0, scene, scene[0]).tolist()


@pytest.mark.parametrize("dominance", ["pure", "weak"])
def test_agents_who_share_a_preference_are_explained_as_in_the_full_table(dominance):
    guess = rbr.Aggregative([range(9)] * 4, lambda own, total: -abs(9 * own - 2 * total))
    game = rbr.Game(list("abcd"), [list("012345678")] * 4, [guess] * 4)
    beliefs = {"a": "common", "b": "common", "c": "depth:2", "d": "common:a,d"}
    reasons = rbr.explain(game, beliefs, dominance=dominance)
    assert reasons == rbr.explain(game.tabulated(), beliefs, dominance=dominance)


def test_agents_who_believe_alike_cost_one_search_a_round(monkeypatch):
    searches = []
    search = rbr.Aggregative.dominators

    def counted(*arguments):
        searches.append(arguments)
        return search(*arguments)

    monkeypatch.setattr(rbr.Aggregative, "dominators", counted)
    reasons = rbr.explain("guess(players=30,high=20)")
    assert len(searches) == reasons["player_29"][-1].round
