"""Intervals must allow for the pool of random graphs."""

import numpy as np
import pytest

import rbr_agents as rbr

pytestmark = pytest.mark.filterwarnings("ignore:episodes is not used")

GAME = rbr.load_game("guess(players=2,high=30)")
GRAPHS = [rbr.load_beliefs(f"depth:{depth}", GAME.agents) for depth in (0, 1, 6)]
DRAWN = [rbr.AgentType("wild", lambda agents, rng: GRAPHS[rng.integers(3)])]
# One scenario for all estimates, so that each seed's pool is drawn and solved once.
WILD = rbr.Scenario(GAME, DRAWN, episodes=50_000)


@pytest.mark.slow
@pytest.mark.parametrize(
    "estimate",
    [
        lambda s, seed: rbr.run(s, seed=seed).types["wild"].objectives[0],
        lambda s, seed: rbr.tournament(s, seed=seed).scores["wild"],
        lambda s, seed: rbr.tournament(s, seed=seed, simulate=True).scores["wild"],
    ],
    ids=["run", "tournament", "played tournament"],
)
def test_the_interval_covers_the_true_mean_and_is_no_wider_than_it_must_be(estimate):
    play = np.mean([rbr.RBRAgent(GAME, 0, graph).probabilities for graph in GRAPHS], axis=0)
    truth = play @ GAME.payoffs(0) @ play
    found = [estimate(WILD, seed) for seed in range(30)]
    assert sum(low < truth < high for _, (low, high) in found) >= 26
    spread = np.std([mean for mean, _ in found])
    assert np.mean([high - low for _, (low, high) in found]) < 1.5 * 4 * spread


def test_a_tournament_over_a_pool_is_not_called_exact():
    result = rbr.tournament(rbr.Scenario(GAME, [rbr.AgentType("wild", "random(nodes=3)")]))
    assert not result.exact
    assert "exact" not in result.caption
