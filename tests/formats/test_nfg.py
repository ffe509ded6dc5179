import json
from fractions import Fraction

import pyspiel
import pytest

import rbr_agents as rbr

HEAD = 'NFG 1 R "t" { "a" "b" } '


def read(here, text):
    (here / "game.nfg").write_text(text)
    return rbr.load_game("game.nfg")


@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
def test_every_gambit_file_gives_the_expected_survivors_in_each_form(shared_data, here):
    expected = json.loads((shared_data / "gambit" / "expected.json").read_text())
    assert len(expected) == 60
    for name, known in expected.items():
        game = rbr.load_game(shared_data / "gambit" / f"{name.removesuffix('.nfg')}.nfg")
        solution = rbr.solve(game)
        assert list(game.shape) == known["shape"]
        assert [solution.indices(a).tolist() for a in game.agents] == known["survivors"], name
        for form in ("payoff", "outcome"):
            rbr.save_game(game, "copy.nfg", form=form)
            assert rbr.load_game("copy.nfg") == game, name


def test_the_first_players_strategy_varies_fastest(here):
    game = read(here, HEAD + "{ 2 3 } 1 0 2 0 3 0 4 0 5 0 6 0")
    assert game.payoffs("a").tolist() == [[1, 3, 5], [2, 4, 6]]


def test_every_way_of_writing_a_number_is_exact(here):
    long = "0." + "3" * 50
    game = read(here, HEAD + f'{{ 3 1 }} "a comment" 2/3 .5 5. 1.0E-4 {long} -1/3')
    first, second = [["2/3"], [5], [Fraction(long)]], [["1/2"], ["1/10000"], ["-1/3"]]
    assert game == rbr.Game.from_utilities(
        [first, second], agents=game.agents, actions=game.actions
    )


def test_the_outcome_form_has_a_zero_outcome_and_optional_commas(here):
    game = read(here, HEAD + '{ { "x" "y" "z" } { "l" } }\n{ { "" 1, 2 } { "w" 3 4 } }\n2 0 1')
    assert game.payoffs("b").tolist() == [[4], [0], [2]]


def test_labels_may_be_escaped_empty_or_repeated_and_titles_may_span_lines(here):
    text = 'NFG 1 D "two\nlines" { "" } { { "say \\"hi\\"" "" "x" "x" } } 1 2 3 4'
    with pytest.warns(rbr.RBRWarning, match="numbered"):
        assert read(here, text).actions == {"player_0": ('say "hi"', "2", "x", "x2")}


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("{ 1 2 }\n1 2\n3", "line 3: expected 4 payoffs, but the file ends"),
        ("{ 1 1 }\n1 2\n3", "line 3: expected the end of the file"),
        ('{ 1 1 }\n{ { "" 1 2 } }\n2', "line 3: expected an outcome from 0 to 1"),
        ("{ 1 1 }\n1e999999999 0", "line 2: a payoff"),
        ("{ 999999999 999999999 }", "too large"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(here, rest, message):
    with pytest.raises(rbr.RBRError, match=message):
        read(here, HEAD + rest)


@pytest.mark.parametrize("name", ["cournot(high=3,cost=1/3)", "guess(players=3,high=3)"])
def test_openspiel_reads_the_plain_form(here, name, recwarn):
    game = rbr.load_game(name)
    rbr.save_game(game, "plain.nfg", form="plain")
    theirs = rbr.load_game(pyspiel.load_nfg_game((here / "plain.nfg").read_text()))
    for agent in game.agents:
        assert theirs.payoffs(agent) == pytest.approx(game.payoffs(agent))
