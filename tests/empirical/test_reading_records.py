"""Recorded matches are read alone only where they have one reading. A stop's advice works."""

import gzip
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import rbr_agents as rbr

CODED = "player1,player2,result\n" + "ace,dud,1\ndud,ace,2\n" * 100 + "ace,dud,0\n"
SIDES = "Interaction index,Player name,Opponent name,Score\n" + "".join(
    f"{game},x,y,{int(game < 3)}\n{game},y,x,{int(game >= 3)}\n" for game in range(4)
)
AXELROD = (
    "Interaction index,Player index,Player name,Opponent name,Actions,Score,Score per turn,Win\n"
    "0,0,x,x,CC,6,3.0,0\n0,0,x,x,CC,6,3.0,0\n1,0,x,y,CC,0,0.0,0\n1,1,y,x,DD,10,5.0,1\n"
    "2,1,y,y,DD,2,1.0,0\n2,1,y,y,DD,2,1.0,0\n"
)
FOOTBALL = (
    "Div,Date,HomeTeam,AwayTeam,FTHG,FTAG,FTR,HTR,Referee\n"
    "E0,1/8/23,x,y,2,0,H,D,Lee\nE0,8/8/23,y,x,1,1,D,A,Kim\nE0,9/8/23,y,x,0,1,A,H,Max\n"
    "E0,9/9/23,x,y,0,0,D,D,Roy\n"
)
PGN = "".join(
    f'[Event "Blitz"]\n[White "x"]\n[Black "y"]\n[Result "{result}"]\n\n'
    f"1. e4 {{\n[%clk 0:03:00] }} e5 {result}\n\n"
    for result in ("1-0", "1/2-1/2", "*")
)


@pytest.fixture
def estimate(cli):
    """Run `rbr estimate --symmetric` on this text."""

    def run(text, flags="", name="m.csv"):
        if text is not None:
            Path(name).write_text(text, encoding="utf-8")
        return cli(
            "estimate", name, "--symmetric", "--out=g.json", "--overwrite", *shlex.split(flags)
        )

    return run


def x_against_y():
    """The mean payoff of x against y in the last estimate, and its number of matches."""
    game = rbr.load_game("g.json")
    names = game.actions[game.agents[0]]
    return pytest.approx(game.payoffs(0)[names.index("x"), names.index("y")]), game.episodes.sum()


@pytest.mark.parametrize(
    ("text", "flags", "mean", "count", "said"),
    [
        ("winner,loser,draw\nx,y,Yes\nx,y,No\n", "", 0.75, 2, 'unless "draw" marks a draw'),
        ("winner,loser,result\nx,y,draw\nx,y,win\n", "", 0.75, 2, 'unless "result"'),
        ("p1,p2,winner,is_draw\nx,y,,True\nx,y,y,False\n", "", 0.25, 2, "is_draw"),
        ("p1,p2,winner\nx,y,x\nx,x,x\n", "", 1, 2, "beat itself"),
        ("opponent,agent,result\ny,x,win\ny,x,loss\ny,x,W\ny,x,D\n", "", 0.625, 4, '"agent" fared'),
        ("home,away,result\nx,y,H\nx,y,D\ny,x,A\nx,y,A\n", "", 0.625, 4, "initial"),
        ("black,white,result\ny,x,1-0\n", "", 1, 1, "--codes 1-0,0-1,1/2-1/2"),
        ("black,white,result\ny,x,1-0\n", "--codes 1-0,0-1,1/2-1/2", 0, 1, 'win for "black"'),
        ("Team 1,FT,Team 2\nx,2-1,y\ny,3-3,x\n", "--result FT", 0.75, 2, "first number"),
        ("a,b,result\nx,y,1\nx,y,0.5\n", "", 0.75, 2, "1 minus that"),
        ("a,b,winner\nx,y,1.0\nx,y,\n", "--codes 1,2,", 0.75, 2, ""),
        (
            "a,b,end\nx,y,mated\nx,y,quit\nx,y,win\n",
            "--result end --codes 'win,mated|quit'",
            1 / 3,
            3,
            "",
        ),
        (FOOTBALL, "--result FTR", 0.75, 4, 'of "HomeTeam" against "AwayTeam"'),
        (FOOTBALL, "--result FTR --codes A,H,D --agents AwayTeam,HomeTeam", 0.75, 4, ""),
        (
            FOOTBALL,
            "--result FTHG,FTAG --agents HomeTeam,AwayTeam",
            1,
            4,
            '"AwayTeam" earned "FTAG"',
        ),
        (
            SIDES,
            "--match 'Interaction index' --payoffs zero-sum --bounds 0 1",
            0.75,
            4,
            "one match",
        ),
        (SIDES, "--match none --payoffs zero-sum", 0.75, 8, ""),
        (AXELROD, "--match 'Interaction index' --result 'Score per turn'", 0, 3, ""),
        ("game,bot,score\n1,x,3\n2,y,1\n1,y,0\n2,x,2\n", "--match game", 2.5, 2, ""),
        ("day,team,opponent,result\n1,x,y,W\n1,y,x,L\n1,z,x,D\n", "--match day", 1, 2, "only one"),
        ("a,b,winner\nx,y,x\nx,y,y\nx,z,z\nw,y,w\n", "--top 2", 0.5, 2, "2 most active of 4"),
        ("winner,loser,result\nx,y,0-1\n", "", 1, 1, '"result" could give another'),
        ("a,opponent,opponent score,score\nx,y,1,3\n", "", 3, 1, ""),
        ("p1,p2,reward_0,reward_1\nx,y,3,1\n", "--result reward_0,reward_1", 3, 1, ""),
        ("a,b,a score,b score,winner\nx,y,3,1,a\n", "", 3, 1, '"winner" could give another'),
        ("winner,loser,winner_rank_points,loser_rank_points\nx,y,5,5\n", "", 1, 1, ""),
    ],
)
def test_the_output_says_how_the_records_were_read(estimate, text, flags, mean, count, said):
    ran = estimate(text, flags)
    assert ran.code == 0, ran.err
    assert x_against_y() == (mean, count)
    assert said in ran.err
    assert ran.err.count("note: read ") == 1


@pytest.mark.parametrize(
    ("text", "flags", "readings"),
    [
        ("a,b,a score,b score,winner\nx,y,1,1,b\n", "", [(1, 1), (0, 1)]),
        ("winner,loser,score\nx,y,1-1\nx,y,2-0\n", "", [(1, 2), (0.75, 2)]),
        ("winner,loser,PtsW,PtsL\nx,y,7,7\n", "", [(1, 1), (7, 1)]),
        ("winner,loser,status\nx,y,draw\n", "", [(1, 1), (0.5, 1)]),
        (SIDES, "--payoffs zero-sum --bounds 0 1", [(0.75, 4), (0.75, 8)]),
        ("day,h,a,h score,a score,outcome\n1,x,y,1,1,h\n2,y,x,0,1,a\n", "", [(1, 2), (1, 2)]),
    ],
)
def test_a_stop_names_flags_that_give_each_reading(estimate, text, flags, readings):
    stop = estimate(text, flags)
    assert stop.code == 2
    shared, _, choices = stop.err.splitlines()[0].rpartition(", and then")
    flag = r"--(?:agents|result|codes|match) (?:'[^']*'|[^ ]*[^ ,\n])"
    found = []
    for choice in re.findall(flag, choices):
        ran = estimate(None, " ".join([flags, *re.findall(flag, shared), choice]))
        assert ran.code == 0, ran.err
        found.append(x_against_y())
    assert found == readings


def test_result_codes_are_never_taken_for_payoffs(estimate):
    for flags in "", "--payoffs zero-sum":
        assert "if those are codes" in estimate(CODED, flags).err
        assert estimate(CODED, f"{flags} --codes 1,2,0").code == 0
        assert rbr.load_game("g.json").verdicts().dropped["player1"] == {"dud": 1}


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (CODED, "--codes 1,2", 'line 202: "0" under "result" is none of the codes'),
        (CODED, "--codes 1,1.0,0", "more than once"),
        (CODED, "--codes 1", "the second's and a draw"),
        (CODED, "--result nothing", 'no column called "nothing"'),
        ("p1,p2,reward_0,reward_1\nx,y,3,1\n", "", "cannot tell who earned what"),
        (CODED, "--top 1", "top must be"),
        (SIDES + "0,x,y,1\n", "--match 'Interaction index'", "line 10 is a third row"),
        (AXELROD, "--match 'Interaction index' --result Score --payoffs zero-sum", "not zero-sum"),
        ("id,a,opponent,result\n1,x,y,W\n1,y,x,W\n", "--match id", "line 3 contradicts"),
        ("id,a,b,winner\n1,x,y,x\n2,x,y,x\n", "--match id", "no two rows"),
        ("a,b,winner\nx,y,\n", "", '"winner" is empty'),
        ("a,b,winner\n" + "".join(f"p{n},q{n},a\n" for n in range(600)), "", "--top 20"),
    ],
    ids=lambda value: value[:20],
)
def test_options_that_do_not_fit_the_records_are_refused(estimate, text, flags, message):
    assert message in estimate(text, flags).err


def test_chess_games_are_read_from_pgn_without_the_unfinished(estimate):
    Path("games.pgn.gz").write_bytes(gzip.compress(PGN.encode()))
    assert "left out: 1 of 3" in estimate(None, name="games.pgn.gz").err
    assert x_against_y() == (0.75, 2)


def test_each_flag_is_a_keyword_and_an_error_in_python_names_that():
    frame = pd.DataFrame({"a": ["x", "x", "z"], "b": ["y", "y", "y"], "result": [1, 2, 0]})
    with pytest.raises(rbr.RBRError, match=re.escape('with codes=["FIRST", "SECOND", "DRAW"]')):
        rbr.empirical_game(frame)
    game = rbr.empirical_game(frame, result="result", codes=(1, 2, 0), match="none", top=2)
    assert game.payoffs("a").tolist() == [[0.5]]
    with pytest.raises(rbr.RBRError, match="top is for recorded matches"):
        rbr.empirical_game(lambda names, seed: (0, 0), ["x"], agents=["a", "b"], top=2)


@pytest.mark.parametrize("name", ["x", "-", "mirror"])
def test_a_strategy_may_be_called_as_an_empty_cell_is_marked(here, name):
    text = "model,opponent,win rate\nx,x,0.5\nx,y,0.6\ny,x,0.4\ny,y,0.5\n"
    Path("rates.csv").write_text(text.replace("x", name))
    solution = rbr.solve(rbr.load_game("rates.csv", payoffs="zero-sum"), "common")
    assert list(solution.rationalisable.values()) == [(name,), (name,)]
    with pytest.raises(rbr.RBRError, match="one payoff a row"):
        rbr.load_game("rates.csv")


def test_both_sides_are_noticed_where_most_opponents_are_spelt_differently(estimate):
    rows = [f"{day},x,y,W\n{day},y,x,L\n" for day in range(15)]
    rows += [f"{day},x,Utd,W\n{day},United,x,L\n" for day in range(15, 50)]
    assert "--match Date" in estimate("Date,Team,Opponent,Result\n" + "".join(rows)).err
    assert 'has "United", and the other "Utd"' in estimate(None, "--match Date").err
    assert x_against_y()[0] == 1


def test_a_match_with_a_row_for_each_member_of_a_team_is_not_counted_many_times(estimate):
    rows = [f"{match},x,y,{'xy'[match % 2]}\n" * 3 for match in range(10)]
    assert "give --agents" in estimate("Match ID,blue,red,winner\n" + "".join(rows)).err
    assert "only 10 values" in estimate(None, "--agents blue,red").err
    estimate(None, "--agents blue,red --match none")
    assert x_against_y() == (0.5, 30)


@pytest.mark.parametrize(
    ("text", "flags", "mean", "count"),
    [
        (
            "day,home,away,home_goals,away_goals\n1,x,y,3,1\n2,y,x,0,1\n3,x,y,NA,NA\n",
            "--agents home,away --result home_goals,away_goals --skip NA",
            2,
            2,
        ),
        (
            "team1,team2,score1,score2,result1\nx,y,21,7,1\ny,x,10,10,0.5\ny,x,3,14,0\n",
            "--agents team1,team2 --result result1",
            5 / 6,
            3,
        ),
        (FOOTBALL, "--agents HomeTeam,AwayTeam --result HTR", 0.5, 4),
        (AXELROD, "--result Score --match 'Interaction index'", 0, 3),
        ("white,black,result\nx,y,win\nx,y,draw\n", "--codes win,loss,draw", 0.75, 2),
        ("a,b,winner\nx,y,x\ny,x,x\nx,y,even\nx,y,bad\n", "--codes 'a,b,even|bad'", 0.75, 4),
        (
            'a,b,end\nx,y,"2:0 (6:1, 6:2)"\nx,y,"late, lost"\n',
            """--result end --codes '"2:0 (6:1, 6:2)",0:2' --skip '"late, lost"'""",
            1,
            1,
        ),
        ("a,b,best\nx,y,x\n7,8,8\n", "--result best --codes a,b", 1, 2),
        ("a,b,end\nx,y,3:1\nx,y,0:0\n", "--result end", 0.75, 2),
        ("a,b,winner\nx,y,x\nx,y,\n,y,y\nx,y,ERR\n", "--skip ,ERR", 1, 1),
        ("a,b,winner,state\nx,y,x,ok\nx,y,?,failed\n", "--agents a,b --skip state=failed", 1, 1),
        ("a,b,winner,is_draw\nx,y,x,no\nx,y,,yes\nx,y,,no\n", "--skip ''", 0.75, 2),
    ],
)
def test_a_stop_shows_every_column_and_a_stated_reading_ends_it(estimate, text, flags, mean, count):
    stop = estimate(text)
    assert stop.code == 2
    for title in text.splitlines()[0].split(","):
        assert f'\n  "{title}": "' in stop.err
    ran = estimate(None, flags)
    assert ran.code == 0, ran.err
    assert x_against_y() == (mean, count)


def test_a_stop_offers_no_column_as_the_result_of_fixtures(estimate):
    lines = estimate("day,home,away,home_rank,away_rank\n1,x,y,1,2\n2,y,x,2,1\n").err.splitlines()
    assert lines[0].endswith("cannot tell who earned what; give --agents and --result")
    assert [line for line in lines if "rank" in line] == [
        '  "home_rank": "1", "2"',
        '  "away_rank": "2", "1"',
    ]


def test_a_shared_mark_for_a_missing_value_makes_no_seats(estimate):
    text = "day,result,change,gap\nMon,Win,5,N/A\nTue,Loss,N/A,3\n"
    assert "give --agents" in estimate(text, "--codes Win,Loss").err.splitlines()[0]


def test_skipped_rows_are_counted_and_the_reading_comes_before_the_unread_columns(estimate):
    ran = estimate(
        "a,b,winner,day\nx,y,x,1\nx,y,NA,2\nx,y,,3\nx,y,na,4\n", "--agents a,b --skip NA,,ERR"
    )
    assert 'skipped 3 of 4 rows (1 with an empty cell, 2 with "NA"), the first in line 3' in ran.err
    assert "--skip ERR fits no row" in ran.err
    assert ran.err.index("read 1 match") < ran.err.index('the column "day"')
    assert "leaves out every row" in estimate(None, "--agents a,b --skip x").err


def test_a_frame_s_missing_results_are_skipped_as_empty_cells():
    frame = pd.DataFrame({"a": "x", "b": "y", "winner": ["x", None]})
    with pytest.warns(rbr.RBRWarning, match="skipped 1 of 2"):
        assert rbr.empirical_game(frame, skip=[""]).episodes.sum() == 1


def test_json_lines_are_not_taken_for_a_sheet(estimate):
    assert "pandas.read_json" in estimate('{"a": "x", "b": "y"}\n', name="m.jsonl").err


def test_a_table_without_titles_is_told_to_get_some(estimate):
    assert "line 1 seems to be a match" in estimate("x,y,3,0\nx,y,1,1\n").err


TOTALS = "model_a,model_b,wins_a,draws,wins_b,elo\nx,y,6,3,1,-2.5\ny,x,2,0,8,7\ny,z,0,0,0,0\n"


@pytest.mark.parametrize(
    ("text", "flags", "mean", "count"),
    [
        (FOOTBALL, "--agents HomeTeam,AwayTeam --result FTHG,FTAG --wins", 0.75, 4),
        ("a,b,payoff\nx,y,5\nx,y,0\ny,x,-1\ny,x,2\n", "--payoffs zero-sum --wins", 0.625, 4),
        (AXELROD, "--match 'Interaction index' --result Score --wins", 0, 3),
        (
            "winner,opponent,year,for,against\nx,y,1,2,2\ny,x,2,1,0\n",
            "--result for,against --wins",
            0.25,
            2,
        ),
        ("W,L,year\n1,2,1\nx,y,1\nx,y,2\ny,x,3\n", "--agents L,W --result W", 2 / 3, 4),
        (TOTALS, "--totals wins_a,wins_b,draws", 0.775, 20),
        (TOTALS, "--totals wins_b,wins_a,draws --agents model_a,model_b --top 2", 0.775, 20),
        ("bot,opponent,wins,losses\nx,y,3,1\n", "--totals wins,losses", 0.75, 4),
        (TOTALS, "--result wins_a,wins_b --match none --wins", 1, 3),
    ],
)
def test_goals_and_totals_become_wins_and_draws(estimate, text, flags, mean, count):
    assert "a win pays 1" in estimate(text, flags).err
    assert x_against_y() == (mean, count)
    assert rbr.load_game("g.json").payoffs(0)[0, 0] == 0.5


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (TOTALS, "", "--totals P,Q,D"),
        (TOTALS, "--result wins_a,wins_b", "--totals wins_a,wins_b,draws in place of --result"),
        ("a,b,games,a_wins,b_wins\nx,y,4,3,1\n", "", "--totals a_wins,b_wins"),
        ("a,b,win rate\nx,y,0.5\n", "--result 'win rate'", "solve the table as a game"),
        (TOTALS, "--totals wins_a,elo", 'line 2, column 6: "-2.5" is no number of matches'),
        (",x,y\nx,0.5,0.7\ny,0.3,0.5\n", "", "seems to be a cross table"),
        ("a,b,winner\nx,y,1\nx,y,-1\nx,y,2\n", "", "--codes FIRST,SECOND,DRAW (the"),
        ("a,b,winner\nx,y,N\nx,y,V\n", "", 'the column holds "N", "V"'),
        (TOTALS, "--totals wins_a", "the second's, and any draws"),
        (TOTALS, "--totals wins_a,wins_b --result elo", "leave out result"),
        ("a,b,w,l\nx,y,3,1\ny,x,1,3\n", "--totals w,l", "may stand twice"),
        ("a,b,w,l\nx,y,99999999999,1\n", "--totals w,l", "must be from 1 to"),
        ("a,b,result\nx,y,H\nx,y,NA\n", "--codes H,A,D", "add --skip NA"),
    ],
)
def test_sums_and_unclear_results_stop_with_their_remedy(estimate, text, flags, message):
    stop = estimate(text, flags)
    assert stop.code == 2
    assert message in stop.err


def test_a_cross_table_of_points_is_not_said_to_be_zero_sum(estimate, cli):
    stop = estimate(",x,y\nx,3,0\ny,5,1\n")
    assert "--payoffs symmetric if they are the points" in stop.err
    assert "player_1 may play 1 of 2 actions: y" in cli("solve", "m.csv", "--payoffs=symmetric").out


@pytest.mark.parametrize("mark", ["-", " - ", ":"])
def test_a_cross_table_of_scores_is_told_a_layout_that_is_read(estimate, mark):
    stop = estimate(f",x,y\nx,,5{mark}2\ny,2{mark}5,\n")
    assert "under the titles first, second, first payoff and second payoff" in stop.err
    assert "--payoffs" not in stop.err
    assert estimate("first,second,first payoff,second payoff\nx,y,5,2\n", "--wins").code == 0
    assert x_against_y() == (1, 1)
    assert "--totals won,lost" in stop.err
    assert estimate("first,second,won,lost\nx,y,6,2\n", "--totals won,lost").code == 0
    assert x_against_y() == (0.75, 8)


@pytest.mark.parametrize(
    "text",
    [
        "winning_team,losing_team,winning_team_score,losing_team_score\n",
        "winning_team,losing_team,year,round\n",
        "winner,opponent,year,round\n",
    ],
)
def test_a_column_of_winners_is_no_seat_whatever_its_title(estimate, cli, text):
    estimate(text + "x,y,1,0\n" * 3 + "y,x,1,0\n")
    assert x_against_y() == (0.75, 4)
    assert "do not tell who had which seat" in cli("estimate", "m.csv").err


def test_a_seat_that_never_loses_or_a_missing_seating_points_to_symmetric(estimate, cli):
    estimate("WTeam,LTeam,WScore,LScore\n" + "x,y,3,1\ny,x,2,0\n" * 5)
    assert '"WTeam" never lost' in cli("estimate", "m.csv", "--result=WScore,LScore").err
    estimate(AXELROD)
    ran = cli("estimate", "m.csv", "--match=Interaction index", "--result=Score")
    assert "--symmetric counts a match for both seatings" in ran.err
