from functools import reduce

import numpy as np
import pytest
from scipy import stats

import rbr_agents as rbr
from rbr_agents.population.draws import Purpose, draws
from rbr_agents.population.scenario_file import shipped_questions
from rbr_agents.statistics.means import estimate, merged, moments

TYPES = [rbr.AgentType("random", "irrational", share=3), rbr.AgentType("deep", "depth:2")]


@pytest.mark.parametrize(
    "game",
    [
        "guess(players=3,high=6)",
        "openspiel:first_sealed_auction(max_value=3)",
        "pettingzoo:classic/rps-v2",
    ],
)
def test_all_engines_play_the_same_actions(game):
    scenario = rbr.Scenario(game, TYPES, episodes=300, seed=5)
    table, *others = (rbr.run(scenario, engine=e) for e in ("table", "openspiel", "pettingzoo"))
    for other in others:
        for name, result in table.types.items():
            assert other.types[name].actions == result.actions
            if "auction" not in game or other.engine != "openspiel":
                assert other.types[name].mean_payoff == pytest.approx(result.mean_payoff)


def test_the_openspiel_engine_deals_real_chance_and_agrees_on_average():
    scenario = rbr.Scenario("openspiel:first_sealed_auction(max_value=3)", TYPES, episodes=8000)
    expected = rbr.run(scenario, engine="table").types["deep"]
    realised = rbr.run(scenario).types["deep"]
    assert realised.ci95[0] < expected.mean_payoff < realised.ci95[1]
    assert np.ptp(realised.ci95) > 2 * np.ptp(expected.ci95)


def test_an_episodes_draws_depend_on_the_seed_and_its_number_alone():
    whole = draws(7, range(100), 3, Purpose.ACTIONS)
    assert np.array_equal(whole[:, 60:70], draws(7, range(60, 70), 3, Purpose.ACTIONS))
    assert not np.array_equal(whole, draws(8, range(100), 3, Purpose.ACTIONS))


def test_types_are_drawn_by_share_and_kept_to_their_seats():
    confined = rbr.AgentType("confined", "common", share=4, seats=["player_1"])
    types = rbr.run(rbr.Scenario("guess(players=2)", [*TYPES, confined], episodes=40_000)).types
    assert list(types["confined"].actions) == ["player_1"]
    assert types["confined"].plays == pytest.approx(20_000, rel=0.02)
    assert types["random"].plays == pytest.approx(45_000, rel=0.02)


def test_a_viewpoint_gives_one_agents_hierarchy_in_every_seat():
    genius = rbr.AgentType("genius", "figure-1c", viewpoint="c")
    result = rbr.run(rbr.Scenario("guess", [genius], episodes=1)).types["genius"]
    assert set(result.rationalisable.values()) == {("1", "2", "3")}


def test_the_interval_is_students_whatever_the_batches():
    payoffs = np.random.default_rng(0).normal(1e6, 1, (1, 500))
    batches = np.split(payoffs, [3, 100], axis=1)
    sums = reduce(merged, (moments(batch, np.ones(batch.shape)) for batch in batches))
    expected = stats.t.interval(0.95, 499, payoffs.mean(), stats.sem(payoffs[0]))
    assert estimate(sums[:, 0], 1).ci95 == pytest.approx(expected, abs=1e-7, rel=0)


def test_payoffs_that_cancel_within_an_episode_leave_no_uncertainty():
    scenario = rbr.Scenario("openspiel:matrix_rps", TYPES[:1], episodes=200)
    assert rbr.run(scenario).types["random"].ci95 == (0, 0)


def test_progress_rises_to_the_total():
    seen = []
    rbr.run("guessing", episodes=500, progress=lambda played, total: seen.append(played / total))
    assert seen == sorted(seen)
    assert len(set(seen)) > 3
    assert seen[-1] == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped_questions())
@pytest.mark.filterwarnings(
    "ignore:.*table is not used", "ignore:.*an episode has only one", "ignore:.*was never seated"
)
def test_every_shipped_scenario_asks_a_question_and_plays(name, here):
    result = rbr.run(name, episodes=200)
    assert result.question.endswith("?")
    assert (
        sum(kind.plays for kind in result.types.values())
        == 200 * len(result.actions) * result.rounds
    )
    result.plot("plot.png")
    assert (here / "plot.png").read_bytes().startswith(b"\x89PNG")
