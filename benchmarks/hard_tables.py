"""Hard tables, from the user's arrays to the answer, beside one pass over those arrays."""

from functools import partial

import numpy as np

import rbr_agents as rbr
from benchmarks.measuring import Row, agree, best


def cournot(size):
    own = np.linspace(0, 1, size)[:, None]
    profit = own * (0.93 - own - own.T)
    return [profit, profit.T.copy()]


def undercutting(size):
    own = np.arange(size, dtype=float)[:, None]
    payoff = -np.abs(own - np.maximum(own.T - 1, 0))
    return [payoff, payoff.T.copy()]


def pareto_cournot(size):
    own = np.linspace(0, 1, size)[:, None]
    revenue = own * (1 - own - own.T)
    table = np.stack([revenue - 0.2 * own, revenue], axis=-1)
    return [table, table.swapaxes(0, 1).copy()]


def tall(size):
    return list(np.random.default_rng(0).random((2, size, 10)))


def answer(arrays, dominance="pure"):
    if arrays[0].ndim == len(arrays):
        game = rbr.load_game(arrays)
    else:
        labels = [list(map(str, range(size))) for size in arrays[0].shape[:-1]]
        game = rbr.Game(["row", "column"], labels, [rbr.Pareto(array) for array in arrays])
    return rbr.solve(game, dominance=dominance).rationalisable


def one_pass(arrays):
    return [array.sum() for array in arrays]


def hard():
    for name, make, size, larger in (
        ("Cournot 2000 x 2000, fractional payoffs", cournot, 2000, 6325),
        ("1000 x 1000, each aims one below the other", undercutting, 1000, 3162),
        ("Pareto Cournot 1000 x 1000", pareto_cournot, 1000, 3162),
        ("Random 100,000 x 10", tall, 100_000, 1_000_000),
    ):
        arrays = make(size)
        (ours,) = best(partial(answer, arrays), repeats=9)
        (passing,) = best(partial(one_pass, arrays), repeats=30)
        growth = best(partial(answer, make(larger)), repeats=2)[0] / ours
        yield Row(name, ours, "one pass", passing, growth=f"{growth:.1f}x")
        if make is cournot:
            (weak,) = best(partial(answer, arrays, "weak"), repeats=9)
            yield Row("the same, weak dominance", weak, "one pass", passing)


def mixed_travellers():
    def solve(high):
        return rbr.solve(f"travellers(high={high})", dominance="mixed").rationalisable["player_0"]

    agree(solve(100), ("2",))
    ours, larger = best(partial(solve, 100), partial(solve, 316), repeats=2)
    yield Row("`travellers`, mixed dominance", ours, growth=f"{larger / ours:.1f}x")
