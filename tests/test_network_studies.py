"""The scripts that draw the pictures of the studies on networks."""

import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.slow
def test_the_picture_of_the_karate_club_shows_that_it_matters_who_is_doubted(here, capsys):
    runpy.run_path(EXAMPLES / "doubt.py")["main"]("doubt.png")
    assert [line.split()[1] for line in capsys.readouterr().out.splitlines()] == ["29", "29", "6"]
    assert (here / "doubt.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_little_doubt_undoes_the_cascade_on_ten_lattices(here, capsys):
    runpy.run_path(EXAMPLES / "cascade.py")["main"]("cascade.png")
    printed = capsys.readouterr().out
    assert "doubt 0.25%: 100% are sure" in printed
    assert "doubt 1.50%: 17% are sure" in printed
    assert (here / "cascade.png").read_bytes().startswith(b"\x89PNG")
