from fractions import Fraction

import numpy as np
import pyspiel
import pytest
from hypothesis import given, settings
from open_spiel.python.algorithms import lp_solver
from scipy import optimize

import rbr_agents as rbr
from generators import generators, numbers, random_game
from rbr_agents.solver.simplex import winning_mixture


def rows_left(rows, kind="mixed"):
    game = rbr.Game.from_utilities([rows, np.zeros(np.shape(rows))])
    return rbr.solve(game, dominance=kind).rationalisable["player_0"]


def test_a_row_that_only_a_mixture_beats_goes_under_mixed_alone():
    rows = [[1, 1], [3, 0], [0, 3]]
    assert (rows_left(rows, "pure"), rows_left(rows)) == (("0", "1", "2"), ("1", "2"))


@pytest.mark.parametrize(("nudge", "count"), [(0, 3), (1, 3), (-1, 2)])
def test_exact_payoffs_are_decided_exactly(nudge, count):
    middle = 1 + Fraction(nudge, 10**40)
    assert len(rows_left([[middle, middle], [2, 0], [0, 2]])) == count


def test_rounding_noise_invents_no_mixed_dominance():
    assert len(rows_left([[0.15, 0.15], [0.1 + 0.2, 0], [0, 0.1 + 0.2]])) == 3


@pytest.mark.slow
@pytest.mark.skipif(
    not hasattr(lp_solver, "DominanceType"), reason="this OpenSpiel's solver needs NumPy 1"
)
@settings(max_examples=20)
@given(generators)
def test_common_belief_agrees_with_openspiels_iterated_dominance(rng):
    shape = rng.permutation([7, 3]) if rng.random() < 0.6 else [5, 2, 2]
    payoffs = rng.random((len(shape), *shape))
    names = [list(map(str, range(size))) for size in shape]
    theirs = pyspiel.create_tensor_game("g", "g", names, [table.ravel() for table in payoffs])
    strict = lp_solver.DominanceType.DOMINANCE_STRICT
    live = lp_solver.iterated_dominance(theirs, strict)[1]
    ours = rbr.solve(rbr.Game.from_utilities(payoffs), dominance="mixed")
    assert numbers(ours.rationalisable) == [np.flatnonzero(own).tolist() for own in live]


@given(generators)
def test_the_exact_simplex_agrees_with_highs(rng):
    gains = rng.integers(-3, 4, rng.integers(1, 7, 2))
    ones = np.ones(gains.shape[1])
    feasible = optimize.linprog(np.ones(len(gains)), A_ub=-gains.T, b_ub=-ones).success
    mixture = winning_mixture(gains)
    assert (mixture is not None) == feasible
    assert mixture is None or (mixture @ gains > 0).all()


def test_a_failed_linear_programme_is_an_error(monkeypatch):
    real = optimize.linprog

    def out_of_time(*arguments, options, **rest):
        return real(*arguments, options={"maxiter": 0, "presolve": False}, **rest)

    monkeypatch.setattr(optimize, "linprog", out_of_time)
    with pytest.raises(rbr.RBRError, match=r'action "0".*linear programme.*failed'):
        rows_left([[1, 1], [3, 0], [0, 3]])


def test_mixed_dominance_needs_utilities():
    with pytest.raises(rbr.RBRError, match="mixed dominance needs one number"):
        rbr.solve(random_game(np.random.default_rng(0), 2, "pareto")[0], dominance="mixed")
