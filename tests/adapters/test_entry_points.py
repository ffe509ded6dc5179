"""The manual's table of which entry point takes which environment is true."""

import re
from functools import partial
from pathlib import Path

import pettingzoo
import pyspiel
import pytest

import rbr_agents as rbr
from rbr_agents.games.trees import look_ahead
from rbr_openspiel import RBRBot
from rbr_pettingzoo import RBRPolicy, populate
from rbr_pettingzoo.importing.names import make_named
from rbr_pettingzoo.importing.refusals import like_game

PAGE = (Path(__file__).parents[2] / "docs" / "pettingzoo.md").read_text(encoding="utf-8")
ROWS = {
    game: cells.replace("`", "").split(" | ")
    for game, cells in re.findall(r"^\|[^|]*\| `(\w+:\S+)` \| (.*) \|$", PAGE, re.MULTILINE)
}
EXTRAS = {"holdem": "rlcard", "mpe/": "mpe2", "classic/chess": "chess", "classic/hanabi": "shimmy"}


class Asked(BaseException):
    """A player was asked for a move. That is far enough, since a game of go takes minutes."""


class Player:
    """A bot to OpenSpiel, and a policy to PettingZoo."""

    def __init__(self, game, seat):
        pass

    def __call__(self, observation):
        raise Asked

    step = __call__


def framework_of(game):
    return game.partition(":")[0]


def solves(game):
    assert rbr.solve(game).rationalisable


def plays_a_move(game, **options):
    name = game.partition(":")[2]
    if framework_of(game) == "openspiel":
        original = pyspiel.load_game(name)
        bot = RBRBot(original, 0, "depth:1", **options)
        state = original.new_initial_state()
        while state.is_chance_node():
            state.apply_action(state.legal_actions()[0])
        assert bot.step(state) in state.legal_actions(0)
    else:
        env = make_named(name)
        env.reset(seed=0)
        agent = env.possible_agents[0]
        assert env.action_space(agent).contains(RBRPolicy(env, agent, "depth:1", **options)())


def runs_and_scores(game, **options):
    kind = rbr.AgentType("asked", agent=Player, framework=framework_of(game))

    def run():
        believer = rbr.AgentType("believer", "depth:1", share=0.001)
        rbr.run(rbr.Scenario(game, [kind, believer], episodes=2, **options))

    score = partial(rbr.score, kind, game=game, against="irrational", episodes=2, **options)
    refusals = []
    for entry_point in (run, score):
        with pytest.raises((Asked, rbr.RBRError)) as stop:
            entry_point()
        if stop.type is not Asked:
            refusals.append(stop.value)
    assert len(refusals) != 1, refusals
    if refusals:
        raise refusals[0]


def populates(game, **options):
    name = game.partition(":")[2]
    first = "player_0"
    if framework_of(game) == "pettingzoo":
        first = make_named(name).possible_agents[0]
    env = populate(game, "depth:1", [first], **options)
    observation, _ = env.reset(seed=0)
    assert env.observation_space.contains(observation)


def estimates(game):
    with pytest.raises(Asked):
        rbr.empirical_game(game, {"asked": Player, "random": "random"}, bounds=(-1e6, 1e6))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
@pytest.mark.parametrize("row", ROWS)
@pytest.mark.filterwarnings("ignore:.*precision lowered by casting")
def test_each_cell_is_true(row, new_pettingzoo, monkeypatch):
    # Sizing a horizon over whole games of chess, and sampling long matches, would take seconds.
    monkeypatch.setattr(look_ahead, "SAMPLED_GAMES", 1)
    monkeypatch.setattr(look_ahead, "LONGEST_SAMPLED_GAME", 3)
    game = row.replace("rps-v2", "rps-v2(max_cycles=1)")
    for part, package in EXTRAS.items():
        if part in game:
            pytest.importorskip(package)
    columns = solves, plays_a_move, runs_and_scores, populates, estimates
    for entry_point, cell in zip(columns, ROWS[row], strict=True):
        if cell == "yes":
            entry_point(game)
            continue
        with pytest.raises(rbr.RBRError) as refusal:
            entry_point(game)
        if cell != "no":
            entry_point(game, horizon=int(cell.removeprefix("horizon=")))
        elif framework_of(game) == "pettingzoo":
            assert "empirical_game" in str(refusal.value)
            assert like_game(game.partition("/")[2]) in str(refusal.value)


def test_the_table_has_every_classic_game(new_pettingzoo):
    classic = {f"pettingzoo:{name}" for name in pettingzoo.aec_registry if "classic/" in name}
    assert len(classic) >= 9
    assert classic <= ROWS.keys()
