"""Recorded matches."""

import json

import numpy as np
import pandas as pd
import pytest

import rbr_agents as rbr

pytestmark = pytest.mark.filterwarnings("ignore:no bounds are known")

# White's wins in 100 games, by the two players.
WINS = {("ace", "ace"): 50, ("ace", "dud"): 99, ("dud", "ace"): 1, ("dud", "dud"): 50}


def matches(wins=WINS):
    rows = [(*pair, int(game < won)) for game in range(100) for pair, won in wins.items()]
    frame = pd.DataFrame(rows, columns=["white", "black", "white payoff"])
    return frame.assign(**{"black payoff": 1 - frame["white payoff"]})


def with_winner(frame):
    winner = np.where(frame["white payoff"], "white", "black")
    return frame[["white", "black"]].assign(winner=winner)


@pytest.mark.parametrize(
    ("reshape", "options"),
    [
        (lambda frame: frame, {}),
        (lambda frame: frame[["black payoff", "white", "black", "white payoff"]], {}),
        (lambda frame: frame.assign(date="2024-05-01", moves=range(400)), {}),
        (lambda frame: frame.sample(frac=1, random_state=0).sort_values(["white", "black"]), {}),
        (
            lambda frame: frame.rename(
                columns={"white payoff": "return_white", "black payoff": "return_black"}
            ),
            {},
        ),
        (lambda frame: frame.set_axis(["white", "black", "score 1", "score 2"], axis=1), {}),
        (lambda frame: frame.drop(columns="black payoff"), {"payoffs": "zero-sum"}),
        (lambda frame: frame.drop(columns="white payoff"), {"payoffs": "zero-sum"}),
        (
            lambda frame: (
                frame.iloc[:, :3].set_axis(["white", "black", "result"], axis=1).assign(site="x")
            ),
            {"payoffs": "zero-sum"},
        ),
        (with_winner, {}),
        (lambda frame: with_winner(frame).assign(host="ace"), {"agents": ["white", "black"]}),
    ],
)
def test_each_layout_gives_the_same_game(reshape, options):
    game = rbr.empirical_game(reshape(matches()), bounds=(0, 1), **options)
    assert game.agents == ("white", "black")
    assert np.allclose(game.payoffs("white"), [[0.5, 0.99], [0.01, 0.5]])
    assert np.allclose(game.payoffs("black"), [[0.5, 0.01], [0.99, 0.5]])
    assert game.episodes.tolist() == [[100, 100], [100, 100]]
    assert game.verdicts().dropped["black"] == {"dud": 1}


def test_a_winner_may_be_named_by_strategy_and_a_draw_is_shared():
    frame = pd.DataFrame({"p1": ["x", "x"], "p2": ["y", "y"], "winner": ["y", "Draw"]})
    assert rbr.empirical_game(frame).payoffs("p2").tolist() == [[0.75]]


def test_an_outcome_with_no_match_is_incomparable_and_never_zero(here, cli):
    frame = matches({pair: won for pair, won in WINS.items() if pair != ("dud", "dud")})
    with pytest.warns(rbr.RBRWarning, match=r"1 of 4 outcomes have no match, such as \(dud, dud\)"):
        game = rbr.empirical_game(frame, bounds=(0, 1), out="g.json")
    assert np.isnan(game.payoffs("white")[1, 1])
    assert game.undecided()["white"] == ("dud",)
    assert rbr.load_game("g.json") == game
    with pytest.raises(rbr.RBRError, match="needs a mean for every outcome"):
        rbr.RBRAgent(game, "white", "common", rule="maximin")
    with pytest.warns(rbr.RBRWarning, match="no payoffs are reported"):
        result = rbr.run(rbr.Scenario(game, [rbr.AgentType("any", "common")], episodes=20))
    assert not result.types["any"].objectives

    assert "For white, more episodes might drop dud." in cli("solve", "g.json").out
    assert "rbr solve" in cli("estimate", "g.json").err

    frame.to_csv("m.csv", index=False)
    printed = cli("estimate", "m.csv", "--json", "--plot", "m.svg").out
    assert json.loads(printed, parse_constant=pytest.fail)["means"]["white"][1][1] is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,a payoff,b payoff\nx,y,1,\n", 'line 2: "b payoff" is empty'),
        ("a,b,a payoff,b payoff\nx,y,1,lots\n", 'line 2, column 4: "lots" is not a number'),
        ("a,b,a payoff,b payoff\nx,y,1,7\n", "line 2, column 4: the return 7 lies outside"),
        ("a,b,a payoff,b payoff\n", "no matches"),
        ("a,b,a payoff\nx,y,1\n", 'payoffs="zero-sum"'),
        ("a,b,a payoff,b payoff,games\nx,y,1,0,30\n", "sums up many matches"),
        ("a,b,win rate\nx,y,0.5\n", "sums up many matches"),
        ("a,b,winner\nx,a,a\n", "is not that of one seat"),
        ("p1,p2,winner\n2,1,1\n3,4,1\n", 'line 3: the winner "1" is not that of one seat'),
        ("a,b,c\nx,y,z\n", "cannot tell who earned what"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(here, text, message):
    (here / "m.csv").write_text(text)
    with pytest.raises(rbr.RBRError, match=message):
        rbr.empirical_game("m.csv", bounds=(0, 1))


@pytest.mark.parametrize(
    ("titles", "words"),
    [
        (["model_a", "model_b", "winner"], ["model_a", "model_b", "tie (bothbad)"]),
        (["white_id", "black_id", "winner"], ["white", "Black", "draw"]),
        (["HomeTeam", "AwayTeam", "Result"], ["home", "away", "tie"]),
        (["player1", "player2", "winner"], [1, 2, "draw"]),
        (["White", "Black", "Result"], ["1-0", "0-1", "1/2-1/2"]),
        (["Black", "White", "Result"], ["0-1", "1-0", "½-½"]),
    ],
)
@pytest.mark.filterwarnings('ignore:"1-0" was read')
def test_a_winner_is_read_as_public_tables_write_it(titles, words):
    first, second, drawn = words
    rows = [("x", "y", word) for word in (first, first, second, drawn)]
    game = rbr.empirical_game(pd.DataFrame(rows, columns=titles), agents=titles[1::-1])
    assert game.payoffs(titles[0]).tolist() == [[0.625]]


def test_a_league_without_mirror_matches_is_settled_once_its_seats_are_alike(here, cli):
    league = with_winner(matches({("ace", "dud"): 90, ("dud", "ace"): 20}))
    league.to_csv("m.csv", index=False)
    plain = cli("estimate", "m.csv")
    assert "--symmetric" in plain.err
    assert "dropped" not in plain.out

    pooled = cli("estimate", "m.csv", "--symmetric", "--out", "g.json")
    assert "from 200 episodes" in pooled.out
    assert pooled.err.splitlines() == [
        'note: read 200 matches of "white" against "black": the result is "winner", which names '
        "the winner; a win pays 1, and a draw shares that"
    ]
    game = rbr.load_game("g.json")
    assert np.allclose(game.payoffs("white"), [[0.5, 0.85], [0.15, 0.5]])
    assert np.allclose(game.payoffs("black"), game.payoffs("white").T)
    assert game.verdicts().dropped["black"] == {"dud": 1}


def test_pooled_seats_count_a_mirror_match_once_and_guess_no_total():
    rows = [("x", "x", 1, 0)] * 10 + [("x", "y", 0.5, 0.5)] * 10
    frame = pd.DataFrame(rows, columns=["a", "b", "a payoff", "b payoff"])
    with pytest.warns(rbr.RBRWarning, match=r"no match, such as \(y, y\)"):
        low, high = rbr.empirical_game(frame, bounds=(0, 1), symmetric=True).intervals("a")
    assert low[0, 0] == low[0, 1] == low[1, 0] < 0.5
    assert (low[1, 1], high[1, 1]) == (0, 1)


def test_a_winner_and_a_loser_have_no_seats():
    frame = pd.DataFrame({"loser_name": ["x", "y", "y", "y"], "winner_name": ["y", "x", "x", "x"]})
    with pytest.raises(rbr.RBRError, match="symmetric=True"):
        rbr.empirical_game(frame)
    game = rbr.empirical_game(frame, symmetric=True)
    assert game.actions["first"] == ("y", "x")
    assert game.payoffs("first").tolist() == [[0.5, 0.25], [0.75, 0.5]]
