import io
import json
import zipfile

import nashpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rbr_agents as rbr
from generators import generators, random_game
from rbr_agents.formats.shipped import shipped_beliefs, shipped_scenarios
from rbr_agents.inference.choices import read_choices

TARGETS = [
    ("json", None),
    ("toml", None),
    ("npz", None),
    ("nfg", "payoff"),
    ("nfg", "outcome"),
    ("csv", "long"),
    ("csv", "matrix"),
]
LABELS = st.text('ab1 ,;"\\{}=é-', min_size=1, max_size=4).filter(lambda s: s == s.strip())
SCRAPS = [
    b"",
    b"0",
    b"-",
    b"1e999999999",
    b'"',
    b",",
    b"\n",
    b"{",
    b"]",
    b"\xff",
    b"\0",
    b"/",
    b".",
]


@pytest.mark.slow
@pytest.mark.parametrize(("extension", "form"), TARGETS)
@settings(max_examples=40)
@given(st.lists(LABELS, min_size=2, max_size=3, unique=True), st.data())
def test_fractions_and_odd_labels_survive_every_format(tmp_path, extension, form, labels, data):
    count = 2 * len(labels) ** 2
    numbers = data.draw(st.lists(st.fractions(-(10**30), 10**30), min_size=count, max_size=count))
    tables = np.array(numbers, dtype=object).reshape(2, len(labels), -1)
    game = rbr.Game.from_utilities(tables, actions=[labels, labels[::-1]])
    rbr.save_game(game, tmp_path / f"game.{extension}", form=form)
    assert rbr.load_game(tmp_path / f"game.{extension}") == game


@pytest.mark.slow
@given(generators, st.sampled_from(["pareto", "lexicographic", "pairs", "network"]))
def test_a_format_keeps_a_partial_order_or_refuses_it(tmp_path, rng, kind):
    game = random_game(rng, 2, kind)[0]
    for extension in ("toml", "npz", *["csv"] * (kind in ("pareto", "lexicographic"))):
        rbr.save_game(game, tmp_path / f"game.{extension}")
        assert rbr.load_game(tmp_path / f"game.{extension}") == game
    if kind != "network":
        with pytest.raises(rbr.RBRError, match="needs one number an outcome"):
            rbr.save_game(game, tmp_path / "game.nfg")


def mutated(rng, data):
    for _ in range(rng.integers(1, 4)):
        start = rng.integers(len(data) + 1)
        data = (
            data[:start]
            + SCRAPS[rng.integers(len(SCRAPS))]
            + data[start + rng.choice([0, 1, 1, 5, 999]) :]
        )
    return data


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
@pytest.mark.parametrize(("extension", "form"), [*TARGETS, ("beliefs", None), ("scenario", None)])
@settings(max_examples=250)
@given(generators)
def test_a_damaged_file_loads_or_raises_our_error(tmp_path, extension, form, rng):
    shipped = {
        "beliefs": (shipped_beliefs()["figure-1c"], rbr.load_beliefs),
        "scenario": (shipped_scenarios()["guessing-depths"], rbr.load_scenario),
    }
    source, load = shipped.get(extension, (tmp_path / f"clean.{extension}", rbr.load_game))
    if not source.exists():
        rbr.save_game(rbr.load_game("cournot(high=2,cost=1/3)"), source, form=form)
    path = tmp_path / f"damaged{source.suffix}"
    path.write_bytes(mutated(rng, source.read_bytes()))
    try:
        loaded = load(path)
    except rbr.RBRError as error:
        loaded = error
    assert isinstance(loaded, rbr.Game | rbr.BeliefGraph | rbr.Scenario) or path.name in str(loaded)


@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
@settings(max_examples=200)
@given(generators)
def test_damaged_choices_load_or_raise_our_error(tmp_path, rng):
    clean = b'subject,game,seat,action\nann,guess,player_0,5\nbo,"ring(players=2)",player_1,a\n'
    (tmp_path / "choices.csv").write_bytes(mutated(rng, clean))
    try:
        found = read_choices(tmp_path / "choices.csv").by_subject
    except rbr.RBRError as error:
        found = str(error)
    assert "choices.csv" in found if isinstance(found, str) else 0 < len(found) <= 2


def test_an_npz_is_never_unpickled(here):
    np.savez("game.npz", np.array([[{}, {}]], dtype=object))
    with pytest.raises(rbr.RBRError, match="plain arrays"):
        rbr.load_game("game.npz")


def test_an_npz_header_cannot_claim_the_memory(here):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    with zipfile.ZipFile("game.npz", "w") as archive:
        archive.writestr("a.npy", header.getvalue())
    with pytest.raises(rbr.RBRError, match="claims more"):
        rbr.load_game("game.npz")


def test_a_users_own_npz_names_the_agents(here):
    np.savez("game.npz", row=[[1, 2], [3, 4]], column=[[1, 0], [1, 0]])
    assert rbr.solve("game.npz").rationalisable == {"row": ("1",), "column": ("0",)}


def test_a_repeated_json_key_is_refused_with_its_line(here):
    (here / "game.json").write_text('{"a": {"x": 1},\n"b": {"x": "x",\n"x": 2}}')
    with pytest.raises(rbr.RBRError, match='line 3: the key "x" appears twice'):
        rbr.load_game("game.json")


@pytest.mark.parametrize("kind", ["u1", "i1", "u8", "f2", "f4", "g", "?"])
def test_arrays_of_any_numeric_type_are_games(kind):
    tables = np.array([[[0, 0], [1, 1]], [[1, 0], [1, 0]]], dtype=kind)
    assert list(rbr.solve(tables).rationalisable.values()) == [("1",), ("0",)]


def test_a_nashpy_game_keeps_its_tables():
    rows, columns = np.arange(6).reshape(2, 3), np.arange(6).reshape(2, 3) ** 2
    assert rbr.load_game(nashpy.Game(rows, columns)) == rbr.load_game([rows, columns])


@pytest.mark.slow
def test_a_quantecon_game_gets_one_order_of_axes():
    from quantecon.game_theory import NormalFormGame, Player

    tables = np.random.default_rng(0).integers(0, 99, (3, 2, 3, 4))
    players = [Player(table.transpose(np.roll(range(3), -n))) for n, table in enumerate(tables)]
    assert rbr.load_game(NormalFormGame(players)) == rbr.load_game(tables)


def test_convert_with_beliefs_keeps_only_surviving_cells(cli, here):
    assert (
        cli("convert", "guess(players=3,high=10)", "small.json", "--beliefs", "figure-1b").code == 0
    )
    saved = json.loads((here / "small.json").read_text())
    assert np.shape(saved["preferences"]["player_0"]["utility"]) == (5, 5, 10)
    assert saved["preferences"]["player_0"]["utility"][0][0][0] == "-1/3"


def test_floats_written_as_exact_text_invent_no_dominance(cli):
    ran = cli("convert", "openspiel:first_sealed_auction(max_value=5)", "auction.nfg")
    assert ran.code == 0
    assert [len(left) for left in rbr.solve("auction.nfg").rationalisable.values()] == [6, 6]
