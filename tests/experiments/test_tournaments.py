from itertools import product

import numpy as np
import pytest
from open_spiel.python.egt import alpharank

import rbr_agents as rbr

pytestmark = pytest.mark.filterwarnings("ignore:episodes is not used")

DEPTHS = [rbr.AgentType(f"d{k}", f"depth:{k}", share=k + 1) for k in range(3)]


@pytest.mark.parametrize("name", ["guess(high=6)", "ring(players=3)", "cournot(high=9)"])
def test_each_cell_is_the_mean_over_the_rationalisable_outcomes(name):
    game = rbr.load_game(name)
    meta = rbr.tournament(rbr.Scenario(game, DEPTHS)).game
    for line_up in product(range(3), repeat=len(game.agents)):
        sets = [rbr.solve(game, f"depth:{k}").indices(seat) for seat, k in enumerate(line_up)]
        for seat in game.agents:
            assert meta.payoffs(seat)[line_up] == pytest.approx(
                game.payoffs(seat)[np.ix_(*sets)].mean()
            )


def test_a_game_without_a_table_gives_the_same_tournament():
    compact = rbr.Aggregative([range(4)] * 3, lambda own, total: own * (7 - own - total))
    game = rbr.Game(["a", "b", "c"], [list("0123")] * 3, [compact] * 3)
    ours, tabled = (rbr.tournament(rbr.Scenario(g, DEPTHS)) for g in (game, game.tabulated()))
    assert ours.game.payoffs(1) == pytest.approx(tabled.game.payoffs(1))


@pytest.mark.parametrize("game", ["ring(players=3)", "guess(players=30)"])
def test_scores_are_what_a_long_run_finds(game):
    scenario = rbr.Scenario(
        game, [*DEPTHS, rbr.AgentType("one", "common", seats=["player_1"])], episodes=30_000
    )
    scores = rbr.tournament(scenario).scores
    for name, kind in rbr.run(scenario).types.items():
        assert scores[name].mean_payoff == pytest.approx(kind.mean_payoff, abs=np.ptp(kind.ci95))


def test_simulated_intervals_cover_the_exact_payoffs():
    scenario = rbr.Scenario("guess", DEPTHS, episodes=8000)
    exact, covered = rbr.tournament(scenario), []
    for seed in range(12):
        played = rbr.tournament(scenario, simulate=True, seed=seed)
        pairs = zip(exact.rows(), played.rows(), strict=True)
        covered += [own["ci95_low"] < true["mean_payoff"] < own["ci95_high"] for true, own in pairs]
    assert 0.9 < np.mean(covered) < 0.99


def test_types_that_learn_are_played_and_ranked():
    learner = rbr.AgentType("learner", "common", revision="truncate")
    types = [
        learner,
        rbr.AgentType("stubborn", "common"),
        rbr.AgentType("any", "irrational", share=20),
    ]
    result = rbr.tournament(rbr.Scenario("guess(players=2)", types, rounds=10))
    assert not result.exact
    assert result.ranking[-1] == "any"


@pytest.mark.slow
def test_the_result_can_be_solved_saved_and_ranked_by_openspiel(cli):
    ran = cli(
        "tournament", "guessing-depths", "--game", "types.nfg", "--plot", "heat.png", "--json"
    )
    assert rbr.load_game("types.nfg").actions["player_0"] == tuple(ran.json["scores"])
    meta = rbr.tournament(rbr.Scenario("guess(players=2)", DEPTHS)).game
    assert rbr.solve(meta).rationalisable["player_0"] == ("d2",)
    assert alpharank.compute([meta.payoffs(seat) for seat in meta.agents])[2].argmax() == 8


def test_several_objectives_are_refused_with_the_reason():
    with pytest.raises(rbr.RBRError, match="a tournament needs one number an outcome"):
        rbr.tournament(rbr.Scenario("managers", DEPTHS))
