"""Features in random combinations, each taken by two routes that must agree.

Case N follows from N alone. For a longer search, set RBR_COMBINATIONS to a range such as 100:2000.
"""

import copy
import os
import pickle
import random
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import rbr_agents as rbr
from rbr_agents import AgentType, Scenario
from rbr_pettingzoo import populate
from tests import released_players

pytestmark = [
    pytest.mark.usefixtures("here", "no_report", "new_pettingzoo"),
    pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning"),
]

CASES = range(*map(int, os.environ.get("RBR_COMBINATIONS", "0:12").split(":")))


class Board(NamedTuple):
    """A game, and what it takes. Only combinations that are valid are drawn, so none may fail."""

    name: str
    horizon: int | None = None
    dominances: tuple[str, ...] = ("pure", "weak")
    takes_bots: bool = True


BOARDS = [
    Board("guess(players=3,high=6)", dominances=("pure", "weak", "mixed")),
    Board("prisoners_dilemma", dominances=("pure", "weak", "mixed")),
    Board("openspiel:matrix_sh"),
    Board("pettingzoo:classic/rps-v2(max_cycles=3)"),
    Board("normal:centipede(moves=4)"),
    Board("normal:openspiel:kuhn_poker"),
    Board("centipede"),
    Board("ultimatum"),
    Board("tree:openspiel:kuhn_poker"),
    Board("centipede", horizon=2),
    Board("openspiel:tic_tac_toe", horizon=2),
    Board("pettingzoo:classic/tictactoe-v3", horizon=1, takes_bots=False),
]


@cache
def game_of(board):
    return Scenario(board.name, [AgentType("anyone", "irrational")], horizon=board.horizon).game


def drawn_player(rng, board):
    """The arguments of a type that has no beliefs."""
    players = [{"agent": released_players.zoo_policy, "framework": "pettingzoo"}]
    if board.takes_bots:
        players.append({"agent": released_players.compiled_bot, "framework": "openspiel"})
        players.append({"agent": released_players.PythonBot, "framework": "openspiel"})
    players.append({"strategy": "random"})
    if not board.horizon:
        players.append({"agent": released_players.Plain})
        players.append({"strategy": "cognitive_hierarchy(tau=1)"})
        players.append({"strategy": f"level(k={rng.randrange(3)})"})
    return rng.choice(players)


def drawn_beliefs(rng, board):
    """The arguments of a type that has nothing but beliefs."""
    beliefs = ["irrational", "depth:1", "depth:2", "common", "poisson(mean=1.5)"]
    arguments = {
        "beliefs": rng.choice(beliefs),
        "rule": rng.choice(["uniform", "uniform", "maximin", "best_response", "anticipate"]),
        "dominance": rng.choice([None, *board.dominances]),
    }
    if game_of(board).form == "normal" and rng.random() < 0.2:
        arguments["rule"] = "hindsight(memory=2)"
    if not board.horizon:
        arguments["revision"] = rng.choice(["none", "none", "truncate", "adapt(memory=2)"])
    return arguments


def drawn_scenario(case, route):
    """Its first type is guarded. Each other has beliefs, a player, or both."""
    rng = random.Random(f"{route} {case}")
    board = rng.choice(BOARDS)
    types = []
    for number in range(rng.randint(1, 3)):
        parts = [drawn_beliefs(rng, board), drawn_player(rng, board)]
        beliefs, player = parts
        arguments = rng.choice([*parts, beliefs | player]) if number else beliefs | player
        types.append(AgentType(f"type {number}", share=rng.randint(1, 3), **arguments))
    return Scenario(
        board.name if route == "folder" else game_of(board),
        types,
        horizon=board.horizon,
        episodes=6 if board.horizon else 30,
        rounds=rng.choice([1, 1, 3]),
        seed=rng.randrange(1000),
        **rng.choice([{}, {}, {"individuals": 12}, {"individuals": 12, "network": "ring"}]),
    )


def play_of(result):
    """What a run's types did and earned, without what they are called."""
    return [
        (played.plays, played.actions, played.states, played.objectives)
        for played in result.types.values()
    ]


def vetoes_of(result):
    return [played.vetoed for played in result.types.values()]


def with_first(scenario, agent_type):
    return scenario.replace(population=[agent_type, *scenario.population[1:]])


@pytest.mark.parametrize("case", CASES)
def test_a_run_is_the_same_from_its_folder_and_from_the_scenario_there(case):
    scenario = drawn_scenario(case, "folder")
    result = rbr.run(scenario)
    assert rbr.run(scenario, out="kept").to_dict() == result.to_dict()
    assert rbr.load_run("kept").to_dict() == result.to_dict()
    again = rbr.run("kept/scenario.json")
    assert (play_of(again), vetoes_of(again)) == (play_of(result), vetoes_of(result))


@pytest.mark.parametrize("case", CASES)
def test_a_scenario_that_has_been_played_and_pickled_plays_the_same(case):
    scenario = drawn_scenario(case, "pickle")
    result = rbr.run(scenario)
    assert rbr.run(pickle.loads(pickle.dumps(scenario))).to_dict() == result.to_dict()


@pytest.mark.parametrize("case", CASES)
def test_a_guard_that_rules_nothing_out_changes_no_play(case):
    scenario = drawn_scenario(case, "idle guard")
    alone = scenario.population[0].unguarded()
    guarded = rbr.run(with_first(scenario, replace(alone, beliefs="irrational")))
    assert play_of(guarded) == play_of(rbr.run(with_first(scenario, alone)))
    assert not vetoes_of(guarded)[0]


@pytest.mark.parametrize("case", CASES)
def test_a_guarded_player_makes_only_moves_that_the_solver_keeps(case):
    scenario = drawn_scenario(case, "solver")
    if scenario.horizon:
        scenario = scenario.replace(game="centipede", horizon=None)
    guarded = replace(scenario.population[0], beliefs="depth:2", revision="none")
    played = rbr.run(with_first(scenario, guarded)).types[guarded.name]
    for seat in scenario.game.agents:
        kept = rbr.RBRAgent(scenario.game, seat, "depth:2", dominance=guarded.dominance)
        if scenario.game.form == "normal":
            assert set(played.actions[seat]) <= set(kept.rationalisable)
        for state, counts in played.states.get(seat, {}).items():
            assert {move for move in counts if counts[move]} <= set(kept.rationalisable[state])


@pytest.mark.parametrize("case", CASES)
def test_a_tournament_finds_what_a_run_does(case):
    scenario = drawn_scenario(case, "tournament")
    guarded = scenario.population[0]
    scenario = scenario.replace(population=[guarded], individuals=None, network=None, episodes=100)
    held = rbr.tournament(scenario)
    played = rbr.run(scenario).types[guarded.name]
    score = held.scores[guarded.name]
    # Even where all episodes paid alike, an outcome that is rare may have been missed.
    slack = np.ptp(played.ci95) + 0.05 * abs(score.mean_payoff) + 0.05
    assert played.mean_payoff == pytest.approx(score.mean_payoff, abs=slack)
    assert played.vetoed == pytest.approx(held.vetoed[guarded.name], abs=0.15)


@pytest.mark.parametrize("case", CASES)
def test_a_simulation_is_the_same_step_by_step(case):
    scenario = drawn_scenario(case, "simulation").replace(individuals=8)
    simulation = rbr.Simulation(scenario)
    simulation.step()
    simulation.step(2)
    assert simulation.result().to_dict() == rbr.simulate(scenario, steps=3).to_dict()


def episodes_of(env, seed):
    """The opponents and the rewards that a learner meets, if it takes its first legal action."""
    met = []
    env.reset(seed=seed)
    for _ in range(12):
        _, reward, terminated, truncated, _ = env.step(env.action_masks().argmax())
        met.append((env.opponent_types, reward))
        if terminated or truncated:
            env.reset()
    return met


@pytest.mark.parametrize("case", CASES)
def test_a_populated_environment_is_the_same_copied_and_with_its_shares_set_later(case):
    scenario = drawn_scenario(case, "populate")
    seats = scenario.game.agents[1:]
    env = populate(scenario.game, scenario, seats)
    expected = episodes_of(env, case)
    assert episodes_of(copy.deepcopy(env), case) == expected
    assert episodes_of(pickle.loads(pickle.dumps(env)), case) == expected
    level = [replace(agent_type, share=1) for agent_type in scenario.population]
    later = populate(scenario.game, scenario.replace(population=level), seats)
    later.set_shares({agent_type.name: agent_type.share for agent_type in scenario.population})
    assert episodes_of(later, case) == expected


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES[::6])
def test_a_run_is_the_same_on_two_workers(case):
    scenario = drawn_scenario(case, "workers")
    assert rbr.run(scenario, workers=2).to_dict() == rbr.run(scenario).to_dict()
