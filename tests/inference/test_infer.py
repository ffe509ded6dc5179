from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import rbr_agents as rbr

GAMES = ["guess(players=2,high=30)", "cournot(high=30)", "guess(players=3,high=20)"]
HEADER = "subject,game,seat,action\n"


def simulated(shares, error_rate, subjects=300, repeats=8):
    rng, lines, truth = np.random.default_rng(0), [HEADER], {}
    games = {name: rbr.load_game(name) for name in GAMES}
    allowed = {
        (n, b): rbr.solve(game, b).rationalisable["player_1"]
        for n, game in games.items()
        for b in (*shares, "irrational")
    }
    for subject, beliefs in enumerate(
        np.repeat(list(shares), [round(subjects * s) for s in shares.values()])
    ):
        truth[f"s{subject}"] = beliefs
        for name in GAMES * repeats:
            action = rng.choice(
                allowed[name, "irrational" if rng.random() < error_rate else beliefs]
            )
            lines.append(f's{subject},"{name}",player_1,{action}\n')
    Path("choices.csv").write_text("".join(lines))
    return truth


@pytest.mark.slow
def test_known_shares_and_the_error_rate_are_recovered(here):
    shares = {"depth:0": 0.2, "depth:1": 0.5, "depth:3": 0.3}
    truth = simulated(shares, 0.1)
    result = rbr.infer("choices.csv", resamples=60)
    for name, (share, (low, high), _) in result.shares.items():
        assert share == pytest.approx(shares.get(name, 0), abs=0.03)
        assert low - 1e-3 <= shares.get(name, 0) <= high + 1e-3
    assert result.error_rate == pytest.approx(0.1, abs=0.02)
    likeliest = {
        name: max(own.posterior, key=own.posterior.get) for name, own in result.subjects.items()
    }
    assert np.mean([likeliest[name] == beliefs for name, beliefs in truth.items()]) > 0.9
    assert all(
        own["lead"] < -3 * own["standard_error"]
        for name, own in result.held_out.items()
        if name != "beliefs"
    )


@pytest.mark.slow
def test_a_baseline_wins_where_it_made_the_choices(here):
    rows = [
        f"{n},guess(high=100),player_0,{guess}\n"
        for n, guess in enumerate([34, 22] * 15)
        for _ in range(3)
    ]
    Path("choices.csv").write_text(HEADER + "".join(rows))
    scores = rbr.infer("choices.csv", resamples=20).held_out
    assert scores["level-k"]["lead"] > 0
    assert scores["uniform"]["log_likelihood"] == pytest.approx(90 * np.log(0.01))


@pytest.mark.slow
def test_max_depth_is_the_deepest_that_allows_every_choice(cli):
    Path("c.csv").write_text(
        HEADER
        + "ann,guess,player_0,5\nann,guess,player_1,3\nbo,guess,player_0,1\ncy,guess,player_0,8"
    )
    subjects = cli("infer", "c.csv", "--json").json["subjects"]
    assert {name: own["max_depth"] for name, own in subjects.items()} == {
        "ann": 2,
        "bo": None,
        "cy": 0,
    }


@pytest.mark.slow
def test_candidates_that_the_games_cannot_tell_apart_are_reported_together(here):
    Path("c.csv").write_text(HEADER + "ann,guess,player_0,1\nbo,binary,player_0,1\n")
    result = rbr.infer("c.csv", ["depth:1", "depth:5", "common", "figure-1b"])
    assert list(result.shares) == ["depth:1", "depth:5 = common", "figure-1b"]
    assert result.subjects["bo"].posterior == {
        "depth:1 = depth:5 = common = figure-1b": pytest.approx(1)
    }


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*was never seated")
def test_the_fitted_scenario_plays_from_any_folder(cli, here):
    rbr.save_game(rbr.load_game("guess"), "data/game.nfg")
    Path("data/c.csv").write_text(
        "Lab results\nNote; Action "
        ";SEAT;Game;Subject\n\n;7,0;Player_0;game.nfg;ann\nx;2;player_1;game.nfg;bo\n",
        "utf-16",
    )
    ran = cli(
        "infer",
        "data/c.csv",
        "--beliefs",
        "depth:1",
        "--beliefs",
        "figure-1b",
        "--error-rate",
        0.1,
        "--scenario",
        "out/fit.toml",
        "--json",
    )
    scenario = rbr.load_scenario("out/fit.toml")
    expected = {name: 0.9 * own["share"] for name, own in ran.json["shares"].items()} | {
        "slips": 0.1
    }
    assert {kind.name: kind.share for kind in scenario.population} == pytest.approx(
        expected, abs=1e-5
    )
    assert rbr.run(scenario, episodes=100).types["slips"].plays > 0


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("bo,guess,player_0,11", 'line 3: unknown action "11"'),
        ("bo,guess,row,1", 'line 3: unknown seat "row"'),
        (",guess,player_0,1", "line 3: the subject is missing"),
        ("bo,guess,player_0,3.3", 'line 3: unknown action "3.3"; --nearest would take "3"'),
        ("bo,ring,Player 1,a", "count from 0 or from 1"),
        ("bo,lost.nfg,player_0,1", "line 3: lost.nfg: cannot read"),
        ("bo,guess(players=2,high=5),player_0,1", "line 3: it has more cells"),
    ],
)
def test_a_faulty_row_is_refused_with_its_line(cli, row, message):
    Path("c.csv").write_text(f"{HEADER}ann,guess,player_0,1\n{row}\n")
    ran = cli("infer", "c.csv")
    assert ran.code == 2
    assert message in ran.err


def test_the_people_of_costa_gomes_and_weizsaecker(shared_data):
    result = rbr.infer(shared_data / "costa-gomes-2008" / "choices.csv", resamples=20)
    assert Counter(own.max_depth for own in result.subjects.values()) == {0: 50, 1: 73, 2: 5}
