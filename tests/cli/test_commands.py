import io
import warnings

import pytest

import rbr_agents as rbr

TYPE = '[[population]]\nname = "x"\nbeliefs = "common"\n'


def test_solve_prints_one_json_document(cli):
    document = cli("solve", "guess", "--beliefs", "figure-1b", "--rounds", "--json").json
    assert document["agents"] == ["player_0", "player_1", "player_2"]
    assert document["rationalisable"]["player_2"] == document["actions"]["player_2"]
    assert [left["player_0"][-1] for left in document["rounds"]] == ["7", "6", "5"]


def test_minimise_saves_what_it_prints(cli):
    document = cli("minimise", "figure-2", "--out", "small.toml", "--json").json
    assert (document["nodes_before"], document["nodes_after"]) == (7, 3)
    for source in ("small.toml", document["graph"]):
        assert rbr.load_beliefs(source).fingerprint == document["fingerprint"]


def test_run_takes_overrides_and_defaults_to_the_games_framework(cli):
    document = cli("run", "auction", "--episodes", 50, "--seed", 3, "--json").json
    assert (document["episodes"], document["seed"], document["engine"]) == (50, 3, "openspiel")
    assert {"plays", "mean_payoff", "ci95", "actions"} <= document["types"]["naive"].keys()


def test_list_names_the_scenarios(cli):
    assert {"auction", "guessing"} <= cli("list", "--json").json["scenarios"].keys()
    assert "figure-1c" in cli("list").out


@pytest.mark.slow
def test_a_game_without_a_dominated_action_says_that_beliefs_do_not_matter(cli):
    assert "no difference" in cli("solve", "openspiel:matrix_rps").out
    assert "no difference" in cli("run", "rock-paper-scissors", "--episodes", 9, "--json").err
    assert "no difference" not in cli("solve", "guess", "--beliefs", "irrational").out


@pytest.mark.parametrize(
    ("game", "message"),
    [
        ("gues", 'did you mean "guess"'),
        ("guess(hihg=5)", 'did you mean "high"'),
        ("guess(high=__import__('os'))", "not a literal"),
        ("guess(high=1000000000)", "limit"),
        ("openspiel:matrix_pdd", 'did you mean "matrix_pd"'),
        ("openspiel:blotto(coin=3)", 'did you mean "coins"'),
        ("openspiel:blotto(3)", "key=value"),
        ("openspiel:blotto(coins=3,coins=4)", "once"),
        ("openspiel:chess", "horizon=2"),
        ("normal:openspiel:tic_tac_toe", "limit is"),
        ("pettingzoo:classic/tictactoe-v3", "not a simultaneous stage game"),
        ("pettingzoo:classic/rsp-v2", "classic/rsp-v2"),
        ("pettingzoo:classic/rps-v2(num_action=5)", 'did you mean "num_actions"'),
        ("absent.json", "no such file"),
    ],
)
def test_a_bad_game_exits_2_with_the_cause(cli, game, message):
    code, out, err = cli("solve", game, "--json")
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("command", "name", "text", "message"),
    [
        (
            "solve",
            "g.json",
            '{"agents": ["a"], "actions": {"a": ["x"]}, "preferences": {"a": {"utility": [NaN]}}}',
            "NaN",
        ),
        (
            "minimise",
            "b.toml",
            'agents = ["a", "c"]\nreal = {c = "c"}\n[nodes]\na1.agent = "a"\na2.agent = "a"\n'
            'c = {agent = "c", believes = ["a1", "a2"]}',
            'two nodes of agent "a" (a1, a2)',
        ),
        ("run", "s.toml", f'game = "guess"\nepisode = 3\n{TYPE}', 'did you mean "episodes"'),
        ("run", "s.toml", f'game = "guess"\n{TYPE}shaer = 1', 'did you mean "share"'),
        ("run", "s.toml", f'game = "guess"\n{TYPE}share = -1', "0 or more"),
        ("run", "s.toml", f'game = "guess"\n{TYPE}seats = ["player_0"]', 'seat "player_1"'),
    ],
)
def test_a_bad_file_exits_2_with_its_name_and_the_cause(cli, here, command, name, text, message):
    (here / name).write_text(text)
    code, _, err = cli(command, name)
    assert code == 2
    assert name in err
    assert message in err


def test_names_are_shown_as_text(cli, here):
    hostile = TYPE.replace('"x"', r'"[red]$\\frac{$\u001b[2J"')
    (here / "s.toml").write_text(f'game = "guess"\nepisodes = 5\n{hostile}')
    code, out, _ = cli("run", "s.toml", "--plot", "p.svg")
    assert code == 0
    assert r"[red]$\frac{$\x1b[2J" in out


def test_a_plot_warns_once_of_characters_that_no_font_has(cli):
    names = ["\U00012031\U0001b170", "Ωμέγα"]
    rbr.save_game(rbr.Game.from_utilities([[[1, 0], [2, 1]]] * 2, agents=names), "game.json")
    assert cli("solve", "game.json", "--plot", "rounds.png").err.count("no installed font") == 1
    assert cli("solve", "game.json", "--plot", "rounds.svg").err == ""


def test_a_plot_takes_a_missing_character_from_another_font():
    # Of the fonts that come with Matplotlib, only STIX has this script capital.
    game = rbr.Game.from_utilities([[[1, 0], [2, 1]]] * 2, agents=["\U0001d49c", "b"])
    with warnings.catch_warnings(action="error"):
        rbr.solve(game).plot().savefig(io.BytesIO())
