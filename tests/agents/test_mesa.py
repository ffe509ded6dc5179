"""The example in which agents live in a Mesa model."""

import math
import runpy
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "mesa_model.py"


@pytest.mark.slow
def test_guesses_unravel_in_mesa_and_follow_its_seed():
    pytest.importorskip("mesa.discrete_space")
    history = runpy.run_path(str(EXAMPLE))["history"]
    rows = history(30, adapting=24, side=3)
    assert rows.loc[1].guess.mean() > 10
    assert set(rows.loc[30].guess) == {1}
    assert set(rows.loc[30].depth) == {math.inf}
    assert rows.equals(history(30, adapting=24, side=3))
