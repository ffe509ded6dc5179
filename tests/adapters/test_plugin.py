"""Our adapters pass `check_adapter`, and a stranger's faults do not."""

import random
from types import SimpleNamespace

import pyspiel
import pytest

import rbr_agents as rbr
import rbr_pettingzoo
from rbr_agents.plugin import check_adapter
from rbr_openspiel import RBRBot


@pytest.mark.slow
def test_our_adapters_pass():
    games = ["matrix_rps", "kuhn_poker", "first_sealed_auction(max_value=3)"]
    check_adapter("openspiel", games, objects=[pyspiel.load_game("blotto(coins=3)")], player=RBRBot)
    env, policy = rbr_pettingzoo.env("managers(high=3)"), rbr_pettingzoo.RBRPolicy
    check_adapter("pettingzoo", ["classic/rps-v2"], objects=[env], player=policy)


def load(name, **options):
    if name != "coins":
        raise rbr.RBRError(f"unknown game {name}")
    return rbr.load_game([[[1, -1], [-1, 1]], [[-1, 1], [1, -1]]])


def engine(game):
    return lambda actions, seed: [own[0] for own in game.payoffs_at(actions)]


def stranger(**changes):
    sound = {"load": load, "convert": lambda source: None, "engine": engine, "choice": print}
    return SimpleNamespace(**sound | changes)


def test_an_adapter_of_four_plain_functions_passes():
    assert check_adapter(stranger(), ["coins"]) is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"choice": None}, "lacks choice"),
        ({"load": lambda name: load("coins")}, "must raise RBRError"),
        ({"load": lambda name: {}[name]}, "KeyError"),
        ({"engine": lambda game: engine({(2, 2): game}[game.shape])}, "from elsewhere.*KeyError"),
        ({"convert": lambda source: load("coins")}, "must give None"),
        ({"engine": lambda game: lambda a, s: engine(game)(a, s)[::-1]}, "the engine pays"),
        ({"engine": lambda game: lambda a, s: [random.random()] * 2}, "one seed gives different"),
        ({"choice": lambda *given: "sideways"}, "not an action"),
    ],
)
def test_each_fault_is_named(changes, message):
    with pytest.raises(rbr.RBRError, match=message):
        check_adapter(stranger(**changes), ["coins"], player=object)
