"""Every result says how its external players were taken, and what their guards vetoed."""

import json
import time

import pyspiel
import pytest
from open_spiel.python.policy import UniformRandomPolicy

import rbr_agents as rbr

pytestmark = pytest.mark.filterwarnings("ignore:episodes is|payoffs are|the player of")

DILEMMA = "openspiel:matrix_pd"


class Cooperator:
    def __init__(self, game, player_id):
        pass

    def step(self, state):
        return 0


def uniform_policy():
    return UniformRandomPolicy(pyspiel.load_game("matrix_pd"))


def guarded_bot():
    return rbr.AgentType("mine", "depth:1", agent=Cooperator, framework="openspiel")


def guarded_policy():
    return rbr.AgentType("mine", "depth:1", agent=uniform_policy())


# Cooperating is dominated, so the bot is always vetoed, and the policy half of the time.
each_guard = pytest.mark.parametrize(
    ("guarded", "share"), [(guarded_bot, 1), (guarded_policy, 0.5)]
)


def scenario_with(agent_type):
    return rbr.Scenario(DILEMMA, [agent_type, rbr.AgentType("ours", "common")], episodes=8)


ENTRY_POINTS = {
    "run": lambda mine: rbr.run(scenario_with(mine)),
    "tournament": lambda mine: rbr.tournament(scenario_with(mine)),
    "evolve": lambda mine: rbr.evolve(scenario_with(mine), generations=2),
    "simulate": lambda mine: rbr.simulate(scenario_with(mine), 2, individuals=4),
    "score": lambda mine: rbr.score(rbr.AgentType("a", "common"), game=DILEMMA, against=mine),
    "estimate": lambda mine: rbr.empirical_game(DILEMMA, {"mine": mine}, episodes=16).verdicts(),
}


@pytest.mark.parametrize("entry_point", ENTRY_POINTS)
def test_the_json_has_the_line_that_was_logged_for_a_player(entry_point, caplog):
    result = ENTRY_POINTS[entry_point](guarded_bot())
    line = "a function that makes an OpenSpiel bot for each episode, guarded by its type's beliefs"
    document = json.loads(json.dumps(result.to_dict()))
    assert document["players"] == {"mine": line}
    assert caplog.messages.count(f"mine: {line}") == 1
    if hasattr(result, "from_dict"):
        assert result.from_dict(document).players == {"mine": line}


@pytest.mark.parametrize("entry_point", ENTRY_POINTS)
def test_our_own_agents_add_no_keys(entry_point):
    result = ENTRY_POINTS[entry_point](rbr.AgentType("mine", "depth:1"))
    assert not result.to_dict().keys() & {"players", "vetoed"}


@each_guard
def test_an_evolution_reports_vetoes(guarded, share):
    result = ENTRY_POINTS["evolve"](guarded())
    assert result.to_dict()["vetoed"] == {"mine": pytest.approx(share)}
    assert [row["vetoed"] for row in result.final_rows()] == [pytest.approx(share), None]


@each_guard
def test_a_score_reports_vetoes_also_when_resumed(guarded, share, here):
    keys = {"game": DILEMMA, "against": "common", "episodes": 4, "transcript": "moves.jsonl"}
    assert rbr.score(guarded(), **keys).vetoed == share
    assert rbr.score(guarded(), resume=True, **keys).to_dict()["vetoed"] == share


@each_guard
def test_an_estimate_reports_vetoes_also_when_resumed(guarded, share, here):
    strategies = {"mine": guarded(), "random": "random"}
    for resume in (False, True):
        game = rbr.empirical_game(DILEMMA, strategies, episodes=64, out="game.json", resume=resume)
        assert game.vetoed == {"player_0": {"mine": share}, "player_1": {"mine": share}}


def test_an_estimate_in_pettingzoo_reports_vetoes():
    from rbr_pettingzoo import parallel_env

    mine = rbr.AgentType("mine", "depth:1", agent=lambda *_: lambda _: 0, framework="pettingzoo")
    strategies = {"mine": mine, "ours": rbr.AgentType("ours", "common")}
    game = rbr.empirical_game(parallel_env(DILEMMA), strategies, episodes=64, bounds=(0, 10))
    assert game.vetoed["player_0"] == {"mine": 1}
    assert list(game.players) == ["mine"]


@pytest.mark.slow
def test_the_time_limit_of_an_estimate_is_for_each_move_of_a_try_out():
    class Slow(UniformRandomPolicy):
        def action_probabilities(self, state, player_id=None):
            time.sleep(0.005)
            return super().action_probabilities(state, player_id)

    strategies = {
        "player_0": {"slow": Slow(pyspiel.load_game("kuhn_poker"))},
        "player_1": ["random"],
    }
    game = rbr.empirical_game("openspiel:kuhn_poker", strategies, episodes=16, timeout=0.8)
    assert game.episodes.sum() == 16


def test_the_command_scores_a_bot_under_a_guard(cli):
    bot = "--agent", "released_players:PythonBot", "--framework", "openspiel"
    arguments = "score", "--game", DILEMMA, "--episodes", "4", *bot, "--beliefs", "common"
    assert "The guard vetoed" in cli(*arguments).out
    assert json.loads(cli(*arguments, "--json").out)["vetoed"] > 0
