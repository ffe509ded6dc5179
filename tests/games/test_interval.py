"""What is peculiar to `Interval`. The contract of all preferences is tested with the others."""

import math

import pytest

import rbr_agents as rbr


def file_with(**preference):
    return {"agents": ["a"], "actions": {"a": ["x", "y"]}, "preferences": {"a": preference}}


def survivors(**preference):
    return rbr.solve(file_with(**preference)).rationalisable["a"]


def test_intervals_that_touch_are_incomparable():
    assert survivors(interval=[[1, 2], [0, 1]]) == ("x", "y")
    assert survivors(interval=[[1.01, 2], [0, 1]]) == ("x",)
    assert survivors(interval={"low": [0, 2], "high": [1, "inf"]}) == ("y",)


@pytest.mark.parametrize("extension", ["json", "toml", "npz"])
def test_unknown_payoffs_and_the_last_bits_are_saved(here, extension):
    known = rbr.Interval([-math.inf, 0.1 + 0.2, 1e-300], [math.inf, 1 / 3, 1e300])
    game = rbr.Game(["a"], [["x", "y", "z"]], [known])
    rbr.save_game(game, f"game.{extension}")
    assert rbr.load_game(f"game.{extension}") == game
    assert math.isnan(game.payoffs("a")[0])


@pytest.mark.parametrize(
    ("preference", "message"),
    [
        ({"interval": [[2, 1], [0, 1]]}, r"at \[0\], from 2.0 to 1.0, holds no number"),
        ({"interval": [["nan", 1], [0, 1]]}, "holds no number"),
        ({"interval": [1, 2]}, "a pair"),
        ({"interval": [[1, 2], [0]]}, "uneven"),
        ({"interval": [[1, 2], [0, None]]}, "None"),
        ({"interval": [[1, 2], [0, 1]], "mean": [3, 0]}, "not a number from 1.0 to 2.0"),
        ({"interval": [[1, 2], [0, 1]], "mean": [1]}, "mean covers 1"),
        ({"interval": [[1, 2], [0, 1]], "tolerance": 1}, "neither a tolerance"),
        ({"utility": [1, 2], "mean": [1, 2]}, "goes with an interval"),
    ],
)
def test_a_bad_interval_is_refused(preference, message):
    with pytest.raises(rbr.RBRError, match=message):
        survivors(**preference)
