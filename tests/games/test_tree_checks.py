import random
import warnings
from fractions import Fraction

import pytest

import rbr_agents as rbr
from rbr_agents import Chance, Decision
from rbr_agents.plugin import LEAF, Rules, hidden_move, undeclared_chance


def doors(chances):
    """Both doors pay Ann 5 for certain."""
    wheel = Chance({str(number): (chance, (5, number)) for number, chance in enumerate(chances)})
    return rbr.Tree(["Ann", "Bo"], Decision("Ann", {"plain": (5, 0), "wheel": wheel}))


@pytest.mark.parametrize("third", ["0.3333333333333333", "0.33333334", 0.33333334, 1 / 3])
def test_chances_that_are_rounded_far_down_are_scaled_without_a_note(third):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        tree = doors([third] * 3)
    assert rbr.solve(tree).rationalisable["Ann"] == {"start": ("plain", "wheel")}


@pytest.mark.parametrize("chances", [["0.333"] * 3, [0.33] * 3, ["0.17"] * 6, [0.667, "0.334"]])
def test_chances_with_few_decimals_are_scaled_with_a_note(chances):
    with pytest.warns(rbr.RBRWarning, match="scaled to add up to 1"):
        tree = doors(chances)
    assert rbr.solve(tree).rationalisable["Ann"] == {"start": ("plain", "wheel")}


def test_a_file_gets_one_note_and_exact_chances(here):
    draw = 'c "" 1 "" { "a" 0.333 "b" 0.333 "c" 0.333 } 0\n'
    (here / "g.efg").write_text('EFG 2 R "t" { "A" }\n' + draw * 2 + 't "" 0\n' * 5)
    with pytest.warns(rbr.RBRWarning, match="0.333, 0.333, 0.333 add up to 0.999") as notes:
        tree = rbr.load_game("g.efg")
    assert (len(notes), tree.nodes.chances) == (1, (1, Fraction(1, 3)))


@pytest.mark.parametrize("chances", [[0.5, 0.4], [1.5, -0.5], [float("nan"), 1.0], [30, 70]])
def test_other_chances_are_refused_with_a_remedy(chances):
    with pytest.raises(rbr.RBRError, match=r"add up to 1, not .* fractions such as 1/3"):
        doors(chances)


@pytest.mark.parametrize("even", [(5, 0), [5, 0], 5, {"money": 5}])
def test_a_payoff_with_two_objectives_is_refused(even):
    with pytest.raises(rbr.RBRError, match='payoffs of "p": a leaf of a tree pays each agent one'):
        rbr.Tree(["p", "r"], Decision("p", {"even": (even, 5), "greedy": ((8, -6), 2)}))


class Coins(Rules):
    """Ann lays coins, and Bo makes the last move. `shows` and `pays` take the moves so far."""

    agents = ("ann", "bo")

    def __init__(self, coins, shows, pays):
        self.coins, self.shows, self.pays = coins, shows, pays

    def start(self):
        return ()

    def options(self, position):
        if len(position) > self.coins:
            return LEAF, ()
        return int(len(position) == self.coins), [0, 1]

    def after(self, position, move):
        return (*position, move)

    def payoffs(self, position):
        return 0, self.pays(position)

    def state(self, position, seat):
        return str(position)

    def view(self, position, seat):
        return self.shows(position) if seat == 1 and len(position) == self.coins else None


def guessed_first(moves):
    return int(moves[0] == moves[-1])


@pytest.mark.parametrize(
    ("coins", "shows"),
    [(1, len), (2, lambda moves: moves[1]), (2, lambda moves: sum(moves) % 2), (30, len)],
    ids=["nothing", "a later coin", "the parity", "long ago"],
)
def test_a_move_that_matters_and_is_not_shown_is_found(coins, shows):
    assert '"bo" has seen the same' in hidden_move(Coins(coins, shows, guessed_first))


def test_a_move_that_is_shown_or_changes_nothing_is_not_hidden():
    assert hidden_move(Coins(3, lambda moves: moves[0], guessed_first)) is None
    assert hidden_move(Coins(3, sum, lambda moves: sum(moves) % 2)) is None


def test_chance_at_the_end_of_a_long_game_is_found():
    rng = random.Random(1)
    assert "two games differed" in undeclared_chance(Coins(90, len, lambda _: rng.randrange(2)))
    assert undeclared_chance(Coins(90, len, guessed_first)) is None
