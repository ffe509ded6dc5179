"""Asking for a page, in Python and on the command line."""

import itertools
import pickle

import pytest

import rbr_agents as rbr

SMALL = "whom-to-trust", "--individuals", 25
SWEEP = "sweep", *SMALL, "--vary", "simulation.steps=2,3"


@pytest.mark.parametrize(
    "command",
    [("solve", "guess"), ("simulate", *SMALL, "--steps", 3), (*SWEEP, "--of", "simulate")],
    ids=lambda command: command[0],
)
def test_a_command_saves_a_page_and_keeps_its_json_clean(cli, here, command):
    ran = cli(*command, "--json", "--page", "new/page.html")
    assert ran.json == cli(*command, "--json").json
    assert "Saved the page to" in ran.err
    assert (here / "new/page.html").read_text("utf-8").startswith("<!doctype html>")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (("simulate", "unravelling", "--page", "page.png"), "must end in .html"),
        ((*SWEEP, "--page", "page.html"), "give --of simulate"),
        (("solve", "guess", "--why", "player_0=9", "--page", "page.html"), "leave out --page"),
    ],
)
def test_a_page_that_cannot_be_made_is_refused_before_the_work(cli, here, command, message):
    code, out, err = cli(*command)
    assert (code, out, list(here.iterdir())) == (2, "", [])
    assert message in err


def test_only_a_sweep_of_simulations_has_a_page():
    with pytest.raises(rbr.RBRError, match='give of="simulate"'):
        rbr.sweep("common-belief", {"episodes": [9]}).page()


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        ("simulate", *SMALL, "--steps", 70, "--out", "kept"),
        (*SWEEP, "--of", "simulate", "--out", "kept.csv"),
    ],
    ids=lambda command: command[0],
)
def test_what_was_stored_gives_the_same_page_when_it_is_resumed(cli, here, no_report, command):
    assert cli(*command, "--page", "first.html").code == 0
    assert cli(*command, "--resume", "--page", "second.html").code == 0
    assert (here / "first.html").read_bytes() == (here / "second.html").read_bytes()


def test_a_page_does_not_let_an_external_player_play_again():
    class Counting:
        moves = 0

        def __init__(self, game, seat, rng):
            pass

        def act(self, *_):
            Counting.moves += 1
            return 0

    types = [rbr.AgentType("mine", agent=Counting)]
    result = rbr.simulate(rbr.Scenario("stag_hunt", types, individuals=4), steps=60)
    moves = Counting.moves
    result.page()
    assert Counting.moves == moves > 0


def test_a_run_that_goes_otherwise_the_second_time_keeps_its_own_frames():
    calls = itertools.count()
    game = rbr.network_game("karate_club", actions=range(2), payoff=lambda own, others: 0 * own)

    def fickle(choice):
        return choice.options[int(next(calls) >= 34)]

    result = rbr.simulate(rbr.Scenario(game, [rbr.AgentType("a", "common", rule=fickle)]), steps=60)
    assert result.page().html == pickle.loads(pickle.dumps(result)).page().html
