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
