import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rbr_agents as rbr
from generators import generators, random_game, random_graph

SAVED_KINDS = ["utility", "pareto", "lexicographic", "interval", "pairs", "network"]
GAME = {
    "agents": ["Zoë"],
    "actions": {"Zoë": ["x", "y"]},
    "preferences": {"Zoë": {"utility": ["9/2", 4]}},
}


@pytest.mark.slow
@given(generators, st.sampled_from(SAVED_KINDS))
def test_a_saved_game_comes_back_equal(tmp_path, rng, kind):
    game = random_game(rng, 3, kind)[0]
    rbr.save_game(game, tmp_path / "game.json")
    assert rbr.load_game(tmp_path / "game.json") == game


def test_saved_floats_keep_their_bits_and_their_tolerance(here):
    game = rbr.Game.from_utilities([[0.3, 0.1 + 0.2, 1e-300]])
    rbr.save_game(game, "game.json")
    assert rbr.load_game("game.json") == game


def test_decimal_text_in_a_file_is_exact(here):
    text = json.dumps(GAME).replace('"9/2"', "4.00000000000000000000001")
    (here / "game.json").write_text(text)
    assert rbr.solve("game.json").rationalisable == {"Zoë": ("x",)}


@given(generators, st.sampled_from(["toml", "json"]))
def test_a_saved_graph_comes_back_with_its_names(tmp_path, rng, extension):
    graph = random_graph(rng, 3)[0]
    rbr.save_beliefs(graph, tmp_path / f"graph.{extension}")
    again = rbr.load_beliefs(tmp_path / f"graph.{extension}")
    assert (again.names, again.fingerprint) == (graph.names, graph.fingerprint)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_and_windows_line_ends_are_read(here, encoding):
    text = json.dumps(GAME, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    (here / "game.json").write_bytes(text.encode(encoding))
    assert rbr.load_game("game.json") == rbr.load_game(GAME)


def test_a_code_page_is_refused_rather_than_guessed(here):
    (here / "game.json").write_bytes(json.dumps(GAME, ensure_ascii=False).encode("cp1252"))
    with pytest.raises(rbr.RBRError, match="save the file as UTF-8"):
        rbr.load_game("game.json")


def test_a_failed_write_leaves_nothing_behind(here):
    (here / "game.json").mkdir()
    with pytest.raises(rbr.RBRError, match="cannot write"):
        rbr.save_game(rbr.load_game(GAME), "game.json")
    assert [path.name for path in here.iterdir()] == ["game.json"]
