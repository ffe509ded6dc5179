"""Estimating with a plain function: the choice of outcomes, failures, files and runs."""

import json
import random
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import rbr_agents as rbr

# The bully beats the weakling best, and loses once the weakling is gone.
NAMES = ["solid", "bully", "weakling"]
LEAGUE = """
import random

WIN_RATES = {"solid": [0.5, 0.7, 0.7], "bully": [0.3, 0.5, 0.95], "weakling": [0.3, 0.05, 0.5]}
CALLS = []


def play(names, seed):
    CALLS.append(names)
    wins = random.random() < WIN_RATES[names[0]][list(WIN_RATES).index(names[1])]
    return int(wins), int(not wins)
"""
SEATS = {"agents": ["a", "b"], "bounds": (0, 1)}


@pytest.fixture
def league(here, monkeypatch):
    (here / "small_league.py").write_text(LEAGUE)
    monkeypatch.syspath_prepend(here)
    yield __import__("small_league")
    sys.modules.pop("small_league", None)


def test_a_deeper_belief_drops_the_strategy_that_preyed_on_the_weak(league):
    game = rbr.empirical_game(league.play, NAMES, **SEATS)
    assert game.verdicts().dropped["a"] == {"bully": 2, "weakling": 1}
    assert game.verdicts("depth:1").surely_kept["b"] == ("solid", "bully")
    assert game.undecided() == game.undecided("depth:1") == {"a": (), "b": ()}
    assert game.episodes.sum() == len(league.CALLS) < 20_000
    assert game.episodes[0, 1] == Counter(league.CALLS)["solid", "bully"]
    assert game.payoffs("a")[0, 1] == pytest.approx(0.7, abs=0.1)


def test_shallow_beliefs_need_fewer_episodes(league):
    deep, shallow, none = (
        rbr.empirical_game(league.play, NAMES, beliefs=beliefs, **SEATS).episodes.sum()
        for beliefs in ("common", "depth:1", "irrational")
    )
    assert deep > shallow > none == 9 * 16


def test_a_tie_takes_the_budget_and_stays_undecided_while_the_rest_is_left_alone():
    def play(names, seed):
        return [random.random() < {"x": 0.9, "y": 0.9, "poor": 0.1}[names[0]]]

    game = rbr.empirical_game(play, ["x", "y", "poor"], agents=["a"], bounds=(0, 1), episodes=9999)
    assert game.undecided() == {"a": ("x", "y")}
    assert game.episodes.sum() == 9999
    assert game.episodes[2] < 100


def test_a_tie_in_the_first_round_does_not_starve_the_second():
    def play(names, seed):
        row, column = names
        mine = {("up", "left"): 0.55, ("down", "left"): 0.45, ("down", "right"): 1}
        theirs = {"left": 0.9, "twin": 0.9, "right": 0}
        return mine.get((row, column.replace("twin", "left")), 0), theirs[column]

    strategies = {"a": ["up", "down"], "b": ["left", "twin", "right"]}
    game = rbr.empirical_game(play, strategies, episodes=5000, **SEATS)
    assert game.verdicts().dropped == {"a": {"down": 2}, "b": {"right": 1}}
    assert game.undecided()["b"] == ("left", "twin")


def test_the_seed_decides_all_and_the_global_generators_are_left_alone(league):
    random.seed(5)
    before = random.getstate()
    first, again, other = (
        rbr.empirical_game(league.play, NAMES, seed=seed, episodes=500, **SEATS)
        for seed in (1, 1, 2)
    )
    assert first == again != other
    assert random.getstate() == before


def test_too_many_outcomes_are_refused_at_once_with_a_budget_that_does(league):
    with pytest.raises(rbr.RBRError, match=r"9 outcomes.*give episodes=36 or more"):
        rbr.empirical_game(league.play, NAMES, episodes=35, **SEATS)
    with pytest.raises(rbr.RBRError, match="limit is 1,000,000 outcomes"):
        rbr.empirical_game(league.play, NAMES, agents=list(map(str, range(40))))
    assert not league.CALLS
    assert rbr.empirical_game(league.play, NAMES, episodes=36, **SEATS).episodes.min() == 4


def test_without_bounds_the_assumption_is_said(league):
    with pytest.warns(rbr.RBRWarning, match=r"assumed from those seen to be -0.5 to 1.5"):
        game = rbr.empirical_game(league.play, NAMES, agents=["a", "b"], episodes=200)
    assert "if no return can lie outside -0.5 to 1.5" in str(game.promise)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda: 1 / 0, r"the function failed \(ZeroDivisionError.*test_functions.py, line"),
        (lambda: sys.exit(3), r"sys.exit\(3\)"),
        (lambda: (0, 2), "the return 2 lies outside the bounds 0 to 1"),
        (lambda: (0, float("nan")), "it paid nan"),
        (lambda: 1, "one number for each of the 2 seats"),
        (lambda: ("0", "1"), "one number for each of the 2 seats"),
        (lambda: {"a": 0, "c": 1}, "payoffs are for a, c"),
        (lambda: time.sleep(100), "gave no answer for 0.2 s"),
    ],
)
def test_a_failure_names_the_strategies(answer, message):
    def play(names, seed):
        return answer() if names == ("fine", "faulty") else (0, 1)

    with pytest.raises(rbr.RBRError, match=message) as caught:
        rbr.empirical_game(play, ["fine", "faulty"], timeout=0.2, **SEATS)
    assert 'a = "fine", b = "faulty" with the seed' in str(caught.value)


def test_an_endless_loop_is_stopped_outside_the_main_thread_too():
    def play(names, seed):
        while True:
            sum(range(100))

    def estimate():
        with pytest.raises(rbr.RBRError) as caught:
            rbr.empirical_game(play, ["x"], timeout=0.1, **SEATS)
        messages.append(str(caught.value))

    messages = []
    thread = threading.Thread(target=estimate, daemon=True)
    thread.start()
    thread.join(30)
    assert "gave no answer" in messages[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"agents": None}, "needs the names of its seats"),
        ({"strategies": None}, "give the strategies"),
        ({"strategies": {"a": NAMES}}, "no strategies for b"),
        ({"strategies": {"x": print}}, "only the strategies' names"),
        ({"strategies": ["x", "x"]}, "more than once"),
        ({"risk": 1}, "between 0 and 1"),
        ({"bounds": (1, 0)}, "bounds must be"),
        ({"resume": True}, "need out"),
        ({"out": "game.nfg"}, "must end in .json or .toml or .npz"),
        ({"beliefs": "deep"}, "unknown beliefs"),
    ],
)
def test_bad_arguments_are_refused_before_any_episode(league, arguments, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.empirical_game(league.play, **{"strategies": NAMES} | SEATS | arguments)
    assert not league.CALLS


@pytest.mark.parametrize("extension", ["json", "toml", "npz"])
def test_a_saved_game_comes_back_whole_and_plays_the_function(league, extension):
    game = rbr.empirical_game(league.play, NAMES, episodes=400, out=f"g.{extension}", **SEATS)
    loaded = rbr.load_game(f"g.{extension}")
    assert loaded == game
    assert loaded.verdicts().to_dict() == game.verdicts().to_dict()
    league.CALLS.clear()
    result = rbr.run(rbr.Scenario(loaded, [rbr.AgentType("any", "irrational")], episodes=30))
    assert len(league.CALLS) == 30
    assert result.engine == "function"


def test_the_stored_sample_opens_and_resumes(league, here):
    samples = Path(__file__).parent / "format-1"
    for name in ("game.json", "game.json.journal"):
        (here / name).write_bytes((samples / name).read_bytes())
    stored = rbr.load_game("game.json")
    with pytest.warns(rbr.RBRWarning, match="only the source of your players"):
        again = rbr.empirical_game(league.play, NAMES, episodes=300, out=".", resume=True, **SEATS)
    assert not league.CALLS
    assert np.allclose(again.intervals("a"), stored.intervals("a"))
    assert stored.episodes.sum() == 300


def test_a_file_runs_no_code_until_it_is_played_and_none_under_no_code(league, here, cli):
    rbr.empirical_game(league.play, NAMES, episodes=100, out="g.json", **SEATS)
    del sys.modules["small_league"]
    (here / "s.toml").write_text(
        'game = "g.json"\nepisodes = 5\n[[population]]\nname = "x"\nbeliefs = "common"\n'
    )
    assert cli("solve", "g.json").code == 0
    refused = cli("run", "s.toml", "--no-code")
    assert "--no-code refuses" in refused.err
    assert "small_league" not in sys.modules
    assert "runs code from the Python module small_league" in cli("run", "s.toml").err


def test_a_game_whose_function_has_no_name_says_that_it_plays_its_means(here):
    with pytest.warns(rbr.RBRWarning, match="the function has no name that a file can hold"):
        rbr.empirical_game(lambda names, seed: (1, 0), ["x"], out="g.json", **SEATS)
    with pytest.warns(rbr.RBRWarning, match="each episode pays the estimated means"):
        rbr.run(rbr.Scenario("g.json", [rbr.AgentType("any", "common")], episodes=5))


def test_a_tournament_plays_the_chosen_strategies(league):
    game = rbr.empirical_game(league.play, NAMES, **SEATS)
    league.CALLS.clear()
    types = [rbr.AgentType("deep", "common"), rbr.AgentType("maximin", "depth:1", rule="maximin")]
    assert not rbr.tournament(rbr.Scenario(game, types, episodes=400)).exact
    assert Counter(league.CALLS) == {("solid", "solid"): 400}
    assert rbr.tournament(rbr.Scenario(game, types, engine="table")).exact


@pytest.mark.parametrize("dominance", ["weak", "mixed"])
def test_other_kinds_of_dominance_say_that_they_have_no_guarantee(league, dominance):
    game = rbr.empirical_game(league.play, NAMES, episodes=100, **SEATS)
    with pytest.warns(rbr.RBRWarning, match="is for pure dominance"):
        rbr.solve(game, dominance=dominance)


def test_formats_without_intervals_say_so(league):
    game = rbr.empirical_game(league.play, NAMES, episodes=100, **SEATS)
    for name in ("g.nfg", "g.efg"):
        with pytest.warns(rbr.RBRWarning, match="the means and not their intervals"):
            rbr.save_game(game, name)
    with pytest.warns(rbr.RBRWarning, match="the means and not their intervals"):
        rbr.save_game(game, "g.csv", form="matrix")
    assert rbr.reduce_game(game, "irrational") == game


def test_out_is_never_replaced_or_resumed_by_another_estimate(league, here):
    arguments = {"episodes": 200, "out": "g.json", **SEATS}
    first = rbr.empirical_game(league.play, NAMES, **arguments)
    with pytest.raises(rbr.RBRError, match="go on with resume=True"):
        rbr.empirical_game(league.play, NAMES, **arguments)
    with pytest.raises(rbr.RBRError, match="differs in its seed"):
        rbr.empirical_game(league.play, NAMES, seed=1, resume=True, **arguments)
    with pytest.raises(rbr.RBRError, match="differs in its environment"):
        rbr.empirical_game(lambda names, seed: (0, 0), NAMES, resume=True, **arguments)
    assert rbr.load_game("g.json") == first

    league.CALLS.clear()
    rbr.empirical_game(league.play, NAMES, resume=True, **arguments | {"episodes": 500})
    assert len(league.CALLS) == 300
    journal = here / "g.json.journal"
    journal.write_text(journal.read_text().replace('"counts": [16', '"counts": [99', 1))
    with pytest.raises(rbr.RBRError, match="line 2 is not as it was written"):
        rbr.empirical_game(league.play, NAMES, resume=True, **arguments)
    assert rbr.empirical_game(league.play, NAMES, overwrite=True, **arguments) == first


KILLED = """
import os, signal, sys
import rbr_agents as rbr
from rbr_agents.empirical import checkpoints, sampling
import small_league

checkpoints.SECONDS_BETWEEN_ENTRIES = sampling.PART_SECONDS = 0

def die(done, total):
    if done > 1000:
        os.kill(os.getpid(), signal.SIGKILL)

rbr.empirical_game(
    small_league.play, sys.argv[1:], agents=["a", "b"], bounds=(0, 1), out="g.json", progress=die
)
"""


@pytest.mark.slow
def test_an_estimate_that_was_killed_ends_as_if_it_had_not_been(league):
    assert subprocess.run([sys.executable, "-c", KILLED, *NAMES]).returncode == -signal.SIGKILL
    resumed = rbr.empirical_game(league.play, NAMES, out="g.json", resume=True, **SEATS)
    assert len(league.CALLS) < resumed.episodes.sum() - 900
    assert resumed == rbr.empirical_game(league.play, NAMES, **SEATS) == rbr.load_game("g.json")


@pytest.mark.slow
def test_workers_and_dask_give_the_same_game(league):
    from distributed import LocalCluster

    arguments = {"episodes": 1500, **SEATS}
    here = rbr.empirical_game(league.play, NAMES, **arguments)
    assert rbr.empirical_game(league.play, NAMES, workers=2, **arguments) == here
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, processes=False, **options) as cluster:
        address = cluster.scheduler_address
        assert rbr.empirical_game(league.play, NAMES, scheduler=address, **arguments) == here


def test_progress_counts_up_to_what_was_played(league):
    heard = []
    game = rbr.empirical_game(league.play, NAMES, progress=lambda *two: heard.append(two), **SEATS)
    assert heard[0] == (16, 100_000)
    assert heard[-1] == (game.episodes.sum(),) * 2
    assert [done for done, _ in heard] == sorted(done for done, _ in heard)


def test_the_command_prints_saves_and_plots(league, cli, here):
    strategies = [part for name in NAMES for part in ("--strategy", name)]
    command = "estimate", "function:small_league:play", "--agents", "a,b", "--bounds", 0, 1
    printed = cli(*command, *strategies, "--out", "g.json", "--plot", "g.svg").out
    assert "dropped in round 2" in printed
    assert "bully: dropped in round 2" in (here / "g.svg").read_text()
    document = cli(*command, *strategies, "--out", "g.json", "--resume", "--json").json
    assert document["rationalisable"] == {"a": ["solid"], "b": ["solid"]}
    assert document["undecided"] == {"a": [], "b": []}
    assert document["episodes"] == len(league.CALLS)
    assert cli("solve", "g.json", "--json").json["rationalisable"] == document["rationalisable"]
    json.loads((here / "g.json").read_text(), parse_constant=pytest.fail)

    uneven = cli(*command, "--strategy", "solid", "--strategy-of", "b", "weakling", "--json")
    assert uneven.json["actions"] == {"a": ["solid"], "b": ["solid", "weakling"]}
