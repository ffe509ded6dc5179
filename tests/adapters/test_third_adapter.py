"""An adapter from elsewhere works at every entry point, and the core asks only what is declared."""

import ast
import importlib
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import rbr_agents as rbr
from rbr_agents.frameworks.registry import installed_adapters
from rbr_agents.plugin import check_adapter
from rbr_pettingzoo import populate

ROOT = Path(__file__).parents[2]
TYPED = Path(__file__).with_name("typed")


@pytest.fixture
def coins(tmp_path, monkeypatch):
    """The adapter, installed under its entry point."""
    installed = tmp_path / "rbr_coins-1.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Metadata-Version: 2.1\nName: rbr-coins\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[rbr_agents.adapters]\ncoins = rbr_coins\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.syspath_prepend(TYPED)
    installed_adapters.cache_clear()
    yield importlib.import_module("rbr_coins")
    installed_adapters.cache_clear()
    del sys.modules["rbr_coins"]


def perfect(coins):
    """It leaves a multiple of three, and so always wins from a pile of four."""
    return coins.Taker(lambda left: left % 3 or 1)


def test_it_imports_nothing_of_ours_but_the_package_and_the_plugin():
    nodes = ast.walk(ast.parse((TYPED / "rbr_coins.py").read_text(encoding="utf-8")))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name for name in modules if "rbr" in name} == {"rbr_agents", "rbr_agents.plugin"}


def test_it_passes_the_checks(coins):
    assert check_adapter("coins", ["4"], objects=[coins.Pile(5)], player=perfect(coins)) is None


@pytest.mark.parametrize(("game", "keys"), [("tree:coins:4", {}), ("coins:4", {"horizon": 1})])
def test_its_player_wins_in_a_run(coins, game, keys, caplog):
    types = [
        rbr.AgentType("perfect", agent=perfect(coins), seats=["first"]),
        rbr.AgentType("other", "irrational", seats=["second"]),
    ]
    assert rbr.run(rbr.Scenario(game, types, episodes=20, **keys)).types["perfect"].mean_payoff == 1
    assert caplog.messages == ["perfect: a taker of coins"]


def test_its_player_is_scored(coins):
    result = rbr.score(perfect(coins), game="tree:coins:4", seat="first", episodes=10)
    assert result.score == 1


def test_its_player_fills_a_seat_of_an_environment(coins):
    opponents = [rbr.AgentType("perfect", agent=perfect(coins))]
    env = populate("tree:coins:4", opponents, ["first"], seed=0)
    env.reset()
    assert env.step(0)[1:3] == (-1, True)


def test_its_players_meet_in_an_empirical_game_and_a_newcomer_meets_them(coins):
    game = rbr.empirical_game("coins:4", {"one": coins.always(1), "two": coins.always(2)})
    assert game.payoffs("first").tolist() == rbr.load_game("coins:4").payoffs("first").tolist()
    result = rbr.score(perfect(coins), game=game, seat="first", against="irrational", episodes=10)
    assert result.to_frame().mean_payoff.tolist() == [1]
    with pytest.raises(rbr.RBRError, match="cannot be played move by move"):
        populate(game, "irrational", ["first"])


def as_released(coins):
    """The same adapter, with the hooks that came before `driver`."""

    def contestants(player, game, seat, rounds):
        driven = coins.DrivenTaker(player, game)
        return lambda: SimpleNamespace(act=driven.act, observe=lambda actions: None)

    def plays(player, game, seats):
        return [np.array([0.25, 0.75]) for seat in seats] if game.shape == (2, 2) else None

    return {"contestants": contestants, "plays": plays}


def test_an_adapter_with_the_released_hooks_still_plays(coins, monkeypatch):
    for name, hook in as_released(coins).items():
        monkeypatch.setattr(coins, name, hook, raising=False)
    monkeypatch.delattr(coins, "driver")
    monkeypatch.setattr(coins, "plays", lambda player, game, seats: None)
    assert rbr.score(perfect(coins), game="tree:coins:4", seat="first", episodes=10).score == 1

    monkeypatch.setattr(coins, "plays", as_released(coins)["plays"])
    scenario = rbr.Scenario("coins:4", [rbr.AgentType("fixed", agent=perfect(coins))])
    assert scenario.bound_types[0].probabilities(0, 0).tolist() == [0.25, 0.75]


def crash(*arguments):
    raise RuntimeError("broken")


@pytest.mark.parametrize("with_player", [True, False])
@pytest.mark.parametrize("hook", ["rules", "arena", "owns", "driver", "contestants", "plays"])
def test_a_hook_that_crashes_fails_the_checks(coins, hook, with_player):
    functions = dict(vars(coins))
    if hook in ("contestants", "plays"):
        functions |= {"driver": None, **as_released(coins)}
    broken = SimpleNamespace(**functions | {hook: crash})
    with pytest.raises(rbr.RBRError, match="RuntimeError: broken"):
        check_adapter(broken, ["4"], player=perfect(coins) if with_player else None)


@pytest.mark.parametrize(
    "method",
    [
        "PileRules.state",
        "PileRules.labels",
        "PileRules.bounds",
        "PileRules.picture",
        "PileArena.entrant",
        "PileArena.play",
        "TakerDriver.try_out",
        "TakerDriver.fixed_play",
        "DrivenTaker.act_at",
        "DrivenTaker.observe",
        "DrivenTaker.finish",
    ],
)
def test_a_method_that_crashes_fails_the_checks(coins, method, monkeypatch):
    monkeypatch.setattr(f"rbr_coins.{method}", crash)
    with pytest.raises(rbr.RBRError, match="RuntimeError: broken"):
        check_adapter(coins, ["4"], player=perfect(coins))


def test_a_misspelt_hook_is_pointed_out(coins):
    misspelt = SimpleNamespace(**vars(coins) | {"arena": None, "arenna": coins.arena})
    with pytest.warns(rbr.RBRWarning, match="arenna.*arena"):
        check_adapter(misspelt)


def test_only_the_registry_probes_an_adapter_or_an_origin():
    """mypy cannot see a name that stands in a string."""
    probed = re.compile(r"\b(origin|adapter|found|rules|arena|driver|referee|mover)\b(\(.*\))?$")
    probes = []
    for file in [*ROOT.glob("rbr_agents/**/*.py"), *ROOT.glob("adapters/**/*.py")]:
        text = file.read_text(encoding="utf-8")
        if file.name == "registry.py" or "attr(" not in text:
            continue
        for node in ast.walk(ast.parse(text)):
            is_probe = isinstance(node, ast.Call) and ast.unparse(node.func).endswith("attr")
            if is_probe and probed.search(ast.unparse(node.args[0])):
                probes.append(f"{file.name}: {ast.unparse(node)}")
    assert probes == []
