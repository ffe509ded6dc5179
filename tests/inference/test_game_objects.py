"""`infer` in a notebook, where games are objects."""

import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents.formats.names import load_playable

CHOICES = pd.DataFrame({"subject": ["ann", "ann", "bo", "bo"], "action": [1, 2, 6, 9]})
NAMES = ["guess(players=2,high=6)", "guess(players=2,high=9)"] * 2


def fitted(choices, **options):
    return rbr.infer(choices, resamples=20, **options)


def unnamed():
    return rbr.load_game(NAMES[1]).altered(name="mine")


def test_objects_in_cells_in_a_mapping_or_in_a_list_fit_as_their_names_do():
    expected = fitted(CHOICES.assign(game=NAMES)).subjects
    games = [rbr.load_game(name) for name in NAMES]
    in_cells = CHOICES.assign(game=games)
    results = [
        fitted(in_cells),
        fitted(CHOICES.assign(game=[1, 2, 1, 2]), game={1: games[0], 2: games[1]}),
        fitted(
            CHOICES.assign(game=list("xyxy")),
            game=[games[0].altered(name="x"), games[1].altered(name="y")],
        ),
    ]
    for found in results:
        assert found.subjects == expected
        assert repr(found) == "<Inference: 2 subjects in 2 games>"
    assert in_cells.game[0] is games[0]


def test_an_object_that_the_column_does_not_name_is_reported():
    with pytest.warns(rbr.RBRWarning, match="does not name <Game mine"):
        fitted(CHOICES.assign(game=NAMES), game=unnamed())


def test_a_mapping_of_games_holds_nothing_else():
    with pytest.raises(rbr.RBRError, match='"y" is no Game'):
        fitted(CHOICES.assign(game=list("xyxy")), game={"x": unnamed(), "y": "guess"})


def test_a_scenario_names_an_object_only_if_the_name_loads_that_game(here):
    fitted(CHOICES, game=rbr.load_game(NAMES[1])).save_scenario("named.toml")
    assert rbr.load_scenario("named.toml").game == unnamed()

    found = fitted(CHOICES, game=unnamed().altered(name="guess"))
    with pytest.raises(rbr.RBRError, match="save it with save_game"):
        found.save_scenario("mine.toml")
    rbr.save_game(unnamed(), "mine.json")
    found.save_scenario("mine.toml", here / "mine.json")
    assert rbr.load_scenario("mine.toml").game == unnamed()


def test_a_game_that_is_played_by_look_ahead_is_refused():
    with pytest.raises(rbr.RBRError, match="look-ahead"):
        fitted(CHOICES.assign(seat=0), game=load_playable("centipede", horizon=2))


def test_every_part_of_a_fit_shows_in_one_line():
    found = fitted(CHOICES[:1], game=unnamed(), rules=True)
    parts = [found, *found.shares.values(), *found.subjects.values(), *found.types]
    assert max(len(repr(part)) for part in parts) < 120
