from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

import rbr_agents as rbr
from generators import generators


def survivors(table, **options):
    return rbr.solve(rbr.Game.from_utilities([table], **options)).rationalisable["player_0"]


@pytest.mark.parametrize(
    "table",
    [
        [10**60, 10**60 + 1],
        [2**63 - 1, 2**63],
        ["0.1", "0.1" + "0" * 50 + "1"],
        ["0.3333333333333333333", Fraction(1, 3)],
        np.array([2**64 - 2, 2**64 - 1], dtype=np.uint64),
        np.array([1e15, 1e15 + 1]),
    ],
)
def test_exact_numbers_differ_however_close(table):
    assert survivors(table) == ("1",)


def test_rounding_noise_is_a_tie_unless_the_user_says_otherwise():
    assert survivors([0.3, 0.1 + 0.2]) == ("0", "1")
    assert survivors([0.3, 0.1 + 0.2], tolerance=0) == ("1",)
    assert survivors([0.3, 0.35], tolerance=0.1) == ("0", "1")


def test_float32_has_a_wider_tolerance():
    low = np.float32(0.3)
    assert survivors(np.array([low, np.nextafter(low, np.float32(1))])) == ("0", "1")


@given(generators)
def test_a_tolerance_never_makes_pareto_dominance_cyclic(rng):
    table = rng.uniform(0, 3, (12, 4))
    preference = rbr.Pareto(table, tolerance=1)
    better = preference.prefers(list(table.T[:, :, None]), list(table.T[:, None, :]))
    assert not np.linalg.matrix_power(better.astype(np.int64), 12).any()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([1.0, float("nan")], r"payoff \[1\]: it is NaN"),
        (np.array([np.inf, 0]), "infinite"),
        ([1, "one"], "not a number"),
        ([1, "1/0"], "divides by zero"),
        ([[1, 2], [3]], "uneven"),
        (["1e999999999"], "too long"),
    ],
)
def test_a_bad_payoff_is_named(table, message):
    with pytest.raises(rbr.RBRError, match=message):
        survivors(table)


def test_a_game_keeps_its_own_copy_of_the_payoffs():
    table = np.array([1.0, 2.0])
    game = rbr.Game.from_utilities([table])
    table[0] = 9
    assert game.payoffs(0).tolist() == [1, 2]
    assert not game.payoffs(0).flags.writeable
