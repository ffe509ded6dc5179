"""Games from a payoff function, with and without private types."""

import enum
import itertools
import pickle
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents import Chance, Decision, progress


def test_a_function_gives_the_game_that_the_catalogue_has():
    def distance(*guesses):
        return [-abs(guess - Fraction(sum(guesses) - guess, 3)) for guess in guesses]

    game = rbr.Game.from_function(distance, [range(1, 7)] * 3)
    assert game == rbr.load_game("guess(players=3,high=6)")
    assert pickle.loads(pickle.dumps(game)) == game


def test_the_function_gets_the_items_and_output_gets_their_labels():
    colour = enum.Enum("Colour", "RED BLUE")
    actions = {
        "a": np.linspace(0, 0.4, 5),
        "b": [(1, 2), True, None, abs, Fraction(1, 3)],
        "c": colour,
        "d": {"low": 1, "high": 5},
    }
    calls = []
    game = rbr.Game.from_function(lambda *outcome: calls.append(outcome) or [0] * 4, actions)
    assert calls == list(itertools.product(actions["a"], actions["b"], colour, [1, 5]))
    assert game.actions == {
        "a": ("0", "0.1", "0.2", "0.3", "0.4"),
        "b": ("(1, 2)", "True", "None", "abs", "1/3"),
        "c": ("RED", "BLUE"),
        "d": ("low", "high"),
    }


@pytest.mark.parametrize(
    "payoff",
    [
        lambda a, b: np.array([a > b, 2]),
        lambda a, b: {"y": "4/2", "x": a > b},
        lambda a, b: (payoff for payoff in (a > b, 2)),
        lambda a, b: pd.Series({"y": 2, "x": int(a > b)}),
        lambda a, b: pd.Series({"first": int(a > b), "second": 2}),
        lambda a, b: (np.where(a > b, 1.0, 0), np.int8(2)),
    ],
)
def test_payoffs_may_come_in_any_usual_shape(payoff):
    game = rbr.Game.from_function(payoff, [range(2), range(3)], ["x", "y"])
    assert game.payoffs("x").tolist() == [[0, 0, 0], [1, 0, 0]]
    assert game.payoffs("y").tolist() == [[2] * 3] * 2


def test_seats_may_share_one_iterator_of_sets():
    bundles = map(frozenset, itertools.combinations("cab", 2))
    game = rbr.Game.from_function(lambda a, b: (len(a - b), 0), [bundles] * 2)
    assert list(game.actions.values()) == [("{a, c}", "{b, c}", "{a, b}")] * 2


def test_a_symbolic_payoff_counts_if_it_has_a_value():
    sympy = pytest.importorskip("sympy")
    assert rbr.Game.from_function(sympy.sqrt, [[2, 4]]).payoffs(0).tolist() == [2**0.5, 2]
    with pytest.raises(rbr.RBRError, match="x is not a number"):
        rbr.Game.from_function(lambda _: sympy.Symbol("x", real=True), [[2]])


def test_a_penalty_that_swamps_the_other_payoffs_is_pointed_out():
    def profit(price):
        return price / 10 if price else -1e15

    with pytest.warns(rbr.RBRWarning, match="differ by 0.1 count as tied.*tolerance=1e-9"):
        rbr.Game.from_function(profit, [range(4)])
    game = rbr.Game.from_function(profit, [range(4)], tolerance=1e-9)
    assert rbr.solve(game).rationalisable == {"player_0": ("3",)}


def test_the_integers_of_an_array_do_not_overflow():
    game = rbr.Game.from_function(lambda a: a * a, [np.array([10, 100], np.int8)])
    assert game.payoffs(0).tolist() == [100, 10_000]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (lambda: 1 / 0, r"failed \(ZeroDivisionError.*test_functions.py"),
        (lambda: 3, "returned 3: expected a tuple with a payoff for each of player_0"),
        (lambda: (1, 2, 3), r"returned \(1, 2, 3\): expected"),
        (lambda: None, "returned None: expected"),
        (lambda: "12", 'returned "12": expected'),
        (lambda: (1, None), "None is not a number"),
        (lambda: (1, (2, 3)), r"\(2, 3\) is not a number"),
        (lambda: np.array([1, np.nan]), "NaN"),
    ],
)
def test_a_bad_call_is_reported_with_its_arguments(bad, message):
    def payoff(a, b):
        return bad() if (a, b) == (2, "y") else (0, 0)

    actions = [range(3), ["x", "y"]]
    with pytest.raises(rbr.RBRError, match=rf'payoff\(2, "y"\) .*{message}'):
        rbr.Game.from_function(payoff, actions)
    with pytest.raises(rbr.RBRError, match=rf"payoff\(\(7, 8\), \(2, 'y'\)\) .*{message}"):
        rbr.Tree.bayesian(lambda _, chosen: payoff(*chosen), [[7], [8]], actions)


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        (range(6), "a sequence for each seat"),
        (["up", "down"], "give one for each seat"),
        ([{1, 2}, [1]], "a list or a range"),
        ([[1, 1.0], [1]], "more than once"),
        ([[], [1]], "at least one action"),
        ([itertools.count(), [1]], "too many"),
        ([range(5000)] * 2, "too large"),
    ],
)
def test_bad_actions_are_refused_before_any_call(actions, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.Game.from_function(lambda *_: pytest.fail("it was called"), actions)


def test_a_slow_function_shows_progress_in_a_small_game(monkeypatch, caplog):
    calls = []

    def payoff(*outcome):
        calls.append(outcome)
        return 0, 0

    # Each call seems to take a second.
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: len(calls)))
    rbr.Game.from_function(payoff, [range(5)] * 2)
    assert "of 25 outcomes" in caplog.text
    rbr.Tree.bayesian(payoff, [range(2)] * 2, [range(4)] * 2)
    assert "nodes of the tree" in caplog.text


def test_every_constructor_takes_numbers_as_actions():
    table = np.zeros((2, 3))
    actions = [range(1, 3), np.array([0, 0.5, 1])]
    labels = [("1", "2"), ("0", "0.5", "1")]
    order = rbr.PartialOrder(actions, better=[(("1", "0"), ("2", "0"))])
    for game in (
        rbr.Game.from_utilities([table, table], actions=actions),
        rbr.Game.from_cells(np.zeros((2, 3, 2)), actions=actions),
        rbr.Game(["a", "b"], actions, [order, rbr.Utility(table)]),
    ):
        assert list(game.actions.values()) == labels
    tree = rbr.Tree(["a"], Decision("a", {n: Decision("a", {0.5: [n]}) for n in range(2)}))
    assert tree.moves("a", "start") == ("0", "1")
    assert tree.moves("a", "after 1") == ("0.5",)
    with pytest.raises(rbr.RBRError, match="too many"):
        rbr.Game(["a"], [range(10**30)], [rbr.Utility([1])])


def surplus(values, bids):
    winners = [bid == max(bids) for bid in bids]
    return [
        Fraction(won * (v - b), sum(winners))
        for won, v, b in zip(winners, values, bids, strict=True)
    ]


def written_auction(chances):
    def bidding(values):
        def second(first):
            moves = {str(bid): surplus(values, (first, bid)) for bid in range(3)}
            return Decision(1, moves, str(values[1]))

        return Decision(0, {str(bid): second(bid) for bid in range(3)}, str(values[0]))

    deals = zip(itertools.product([1, 3], [2, 4]), chances, strict=True)
    outcomes = {str(values): (chance, bidding(values)) for values, chance in deals if chance}
    return rbr.Tree(["player_0", "player_1"], Chance(outcomes))


@pytest.mark.parametrize(
    ("prior", "chances"),
    [
        (None, ["1/4"] * 4),
        ([["1/3", "2/3"], ["1/4", "3/4"]], ["1/12", "1/4", "1/6", "1/2"]),
        ({"player_1": {4: "3/4", 2: "1/4"}, "player_0": ["1/2", "1/2"]}, ["1/8", "3/8"] * 2),
        ([["1/8", "1/8"], ["1/4", "1/2"]], ["1/8", "1/8", "1/4", "1/2"]),
        (np.array([[0.5, 0.25], [0, 0.25]]), [0.5, 0.25, 0, 0.25]),
        ({(3, 4): "1/3", (1, 2): "2/3"}, ["2/3", 0, 0, "1/3"]),
        ({("3", "4"): "1/3", ("1", "2"): "2/3"}, ["2/3", 0, 0, "1/3"]),
        (pd.DataFrame([[0.25, 0], [0.25, 0.5]], [3, 1], [4, 2]), [0.5, 0.25, 0, 0.25]),
        (pd.DataFrame([[0.5, 0.25], [0, 0.25]]), [0.5, 0.25, 0, 0.25]),
        (pd.Series({(3, 4): 0.25, (1, 2): 0.75}), [0.75, 0, 0, 0.25]),
        ([pd.Series({3: 0.75, 1: 0.25}), pd.Series([0.5, 0.5])], [0.125, 0.125, 0.375, 0.375]),
    ],
)
def test_a_bayesian_game_is_the_tree_that_one_would_write(prior, chances):
    tree = rbr.Tree.bayesian(surplus, [[1, 3], [2, 4]], [range(3)] * 2, prior)
    assert tree == written_auction(chances)


@pytest.mark.parametrize(
    ("prior", "message"),
    [
        ([0.5, 0.5], "one for each of its 2 types"),
        ([[1, 1], [0.5, 0.5]], 'chances of "player_0".*add up to 1'),
        ([[0.2, 0.2], [0.2, 0.2]], "add up to 1"),
        ([[1.5, -0.5], [0.5, 0.5]], "0 or more"),
        ([[0.5, 0.5], [1]], 'chances of "player_1"'),
        ({(1, 5): 1}, r"\(1, 5\) is not a type for each seat"),
        ([{2: 1}, {2: 1}], "2 is not one of its types"),
        ("uniform", "one entry for each"),
        (pd.DataFrame([[0.25] * 2] * 2, [2, 4], [1, 3]), "is not a type for each seat"),
        (pd.DataFrame([[0.25] * 2] * 2, [1, 1], [2, 4]), "comes twice"),
    ],
)
def test_a_prior_that_does_not_fit_is_refused(prior, message):
    with pytest.raises(rbr.RBRError, match=f"prior: .*{message}"):
        rbr.Tree.bayesian(surplus, [[1, 3], [2, 4]], [range(3)] * 2, prior)


def test_a_prior_may_go_by_the_labels_of_the_types():
    types = [{"low": 1, "high": 3}, {"low": 2, "high": 4}]
    chances = {"high": "2/3", "low": "1/3"}
    by_label = rbr.Tree.bayesian(surplus, types, [range(3)] * 2, [chances] * 2)
    assert by_label == rbr.Tree.bayesian(surplus, types, [range(3)] * 2, [["1/3", "2/3"]] * 2)


def test_a_type_that_is_never_dealt_is_named():
    with pytest.warns(rbr.RBRWarning, match='never deals "3" to "a"'):
        tree = rbr.Tree.bayesian(surplus, {"a": [1, 3], "b": [2]}, [range(3)] * 2, [[1, 0], [1]])
    assert tree.states[0].names == ("1",)


def test_too_large_a_bayesian_game_is_refused_before_any_call():
    with pytest.raises(rbr.RBRError, match="too large"):
        rbr.Tree.bayesian(lambda *_: pytest.fail("called"), [range(100)] * 2, [range(100)] * 2)


def test_a_bayesian_game_that_is_too_large_is_refused_before_any_payoff_is_asked():
    asked = []
    with pytest.raises(rbr.RBRError, match="it has 5,421,313 nodes"):
        rbr.Tree.bayesian(lambda *given: asked.append(given), [range(48)] * 2, [range(48)] * 2)
    assert not asked
