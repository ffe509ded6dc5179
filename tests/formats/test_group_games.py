"""Saving games among many players, whose tables would not fit."""

import json
from pathlib import Path

import pytest

import rbr_agents as rbr
from rbr_agents.forms import form_of

SAMPLE = Path(__file__).parent / "group_game.json"


@pytest.mark.parametrize(
    ("name", "suffix"),
    [
        ("minimum_effort(players=14)", "toml"),
        ("bertrand(players=40,high=4,homogeneous=true)", "json"),
        ("bertrand(players=14,high=4,homogeneous=true)", "npz"),
        ("guess(players=200,high=4)", "json"),
    ],
)
def test_a_game_among_many_comes_back_from_its_file(tmp_path, name, suffix):
    game = rbr.load_game(name)
    rbr.save_game(game, tmp_path / f"game.{suffix}")
    loaded = rbr.load_game(tmp_path / f"game.{suffix}")
    assert loaded == game
    assert form_of(loaded).digest() == form_of(game).digest()


def test_the_stored_sample_opens():
    assert rbr.load_game(SAMPLE) == rbr.load_game("minimum_effort(players=24,high=2)")


@pytest.mark.parametrize(
    ("agent", "change", "message"),
    [
        ("player_0", {"of": "median"}, "unknown summary"),
        ("player_0", {"of": "sum"}, "2 rows of 24 numbers"),
        ("player_0", {"values": [1, 1]}, "must differ"),
        ("player_0", {"values": None}, "goes with values"),
        ("player_1", {"like": "player_2"}, "comes earlier"),
    ],
)
def test_a_damaged_entry_is_refused(tmp_path, agent, change, message):
    document = json.loads(SAMPLE.read_text())
    document["preferences"][agent] |= change
    (tmp_path / "game.json").write_text(json.dumps(document))
    with pytest.raises(rbr.RBRError, match=message):
        rbr.load_game(tmp_path / "game.json")
