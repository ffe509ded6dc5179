"""Our agents inside OpenSpiel's own loops and algorithms."""

import copy
import pickle
from collections import Counter

import numpy as np
import pyspiel
import pytest
from open_spiel.python import rl_environment
from open_spiel.python.algorithms import expected_game_score, exploitability

import rbr_agents as rbr
from rbr_openspiel import RBRBot, RBRPolicy, RBRRLAgent, to_openspiel

AUCTION = "first_sealed_auction(max_value=4)"
STAGE = "cournot(high=12)"


def repeated(rounds):
    return pyspiel.create_repeated_game(to_openspiel(STAGE), {"num_repetitions": rounds})


@pytest.mark.parametrize("name", [AUCTION, "kuhn_poker", "tiny_hanabi"])
def test_the_policy_scores_what_the_normal_form_expects(name):
    original = pyspiel.load_game(name)
    policy, game = RBRPolicy(original, "depth:1"), rbr.load_game(original)
    mixtures = [rbr.RBRAgent(game, seat, "depth:1").probabilities for seat in game.agents]
    means = [game.expected_payoffs(seat, mixtures) for seat in game.agents]
    values = [own @ mixture for own, mixture in zip(means, mixtures, strict=True)]
    scores = expected_game_score.policy_value(original.new_initial_state(), [policy] * 2)
    assert scores == pytest.approx(values)
    regret = sum(own.max() for own in means) - sum(values)
    assert exploitability.nash_conv(original, policy) == pytest.approx(regret)


def test_common_belief_is_the_equilibrium_of_the_prisoners_dilemma():
    game = pyspiel.load_game_as_turn_based("matrix_pd")
    assert exploitability.nash_conv(game, RBRPolicy(game)) == 0
    assert exploitability.nash_conv(game, RBRPolicy(game, "irrational")) > 0


def test_a_bot_that_joins_in_mid_game_plays_as_its_policy_says():
    game = pyspiel.load_game(AUCTION)
    state = game.new_initial_state().child(4).child(1)
    bot, moves = RBRBot(game, 0, "depth:1", seed=0), Counter()
    for _ in range(2000):
        bot.restart_at(state)
        policy, move = bot.step_with_policy(state)
        moves[move] += 1 / 2000
    assert {move: moves[move] for move, _ in policy} == pytest.approx(dict(policy), abs=0.04)


@pytest.mark.parametrize("game", [pyspiel.load_game("blotto"), to_openspiel("guess")], ids=str)
def test_a_copy_plays_the_same_and_a_clone_draws_for_itself(game):
    bot, state = RBRBot(game, 0, "depth:1", seed=0), game.new_initial_state()
    bots = [bot.clone(), pickle.loads(pickle.dumps(bot)), copy.deepcopy(bot), bot]
    clone, *copies, own = ([each.step(state) for _ in range(30)] for each in bots)
    assert copies == [own, own]
    assert clone != own


@pytest.mark.parametrize("turns", [False, True])
def test_a_repeated_game_is_played_as_its_stage_game(turns):
    game = pyspiel.load_game("repeated_game(stage_game=matrix_pd(),num_repetitions=7)")
    game = pyspiel.convert_to_turn_based(game) if turns else game
    bots = [RBRBot(game, seat) for seat in (0, 1)]
    assert pyspiel.evaluate_bots(game.new_initial_state(), bots, 0) == [7, 7]


def test_a_turn_based_wrapper_has_the_same_solution():
    wrapped = pyspiel.convert_to_turn_based(to_openspiel(STAGE))
    assert rbr.solve(wrapped).indices(1).tolist() == rbr.solve(STAGE).indices(1).tolist()


def test_legal_actions_need_not_count_from_zero():
    game = pyspiel.load_efg_game(
        'EFG 2 R "" { "a" "b" } ""\np "" 1 1 "" { "l" "r" } 0\nt "" 1 "" { 1 0 }\n'
        'p "" 2 1 "" { "x" "y" } 0\nt "" 2 "" { 2 0 }\nt "" 3 "" { 3 1 }\n'
    )
    state = game.new_initial_state().child(1)
    assert state.legal_actions() == [2, 3]
    assert (
        pyspiel.evaluate_bots(game.new_initial_state(), [RBRBot(game, 0), RBRBot(game, 1)], 0)[0]
        > 1
    )


def test_a_bot_revises_within_a_repeated_game():
    game = repeated(60)
    bots = [RBRBot(game, 0, revision="truncate", seed=0), RBRBot(game, 1, "irrational", seed=0)]
    pyspiel.evaluate_bots(game.new_initial_state(), bots, 0)
    assert bots[0].agent.beliefs.equivalent(rbr.load_beliefs("depth:1", ["a", "b"]).view("a"))


def test_a_bot_revises_from_a_finished_episode_of_a_tree():
    game = pyspiel.load_game(AUCTION)
    bot, other = RBRBot(game, 0, revision="truncate", seed=0), RBRBot(game, 1, "irrational", seed=0)
    for seed in range(60):
        pyspiel.evaluate_bots(state := game.new_initial_state(), [bot, other], seed)
        bot.observe(state)
    assert 0 < bot.agent.surprises < 4
    assert len(bot.agent.rationalisable) > 2


@pytest.mark.slow
@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("name", ["first_sealed_auction(max_value=3)", "matrix_pd"])
def test_rl_agents_earn_what_the_solution_does(name, full):
    env = rl_environment.Environment(name, include_full_state=full)
    env.seed(0)
    agents, total = [RBRRLAgent(env, seat, seed=0) for seat in (0, 1)], np.zeros(2)
    for _ in range(1500):
        step = env.reset()
        while not step.last():
            outputs = [output for agent in agents if (output := agent.step(step))]
            assert all(output.probs[output.action] == 1 for output in outputs)
            step = env.step([output.action for output in outputs])
        total += step.rewards
    game = pyspiel.load_game_as_turn_based(name)
    exact = expected_game_score.policy_value(game.new_initial_state(), [RBRPolicy(game)] * 2)
    assert total / 1500 == pytest.approx(exact, abs=0.08)


CROWD = [rbr.AgentType("random", "irrational"), rbr.AgentType("deep", "common")]


@pytest.mark.parametrize(
    "make", [lambda: pyspiel.load_game(AUCTION), lambda: pyspiel.convert_to_turn_based(repeated(3))]
)
def test_an_rl_agent_that_sees_no_first_or_last_step_is_one_new_member_an_episode(make):
    env, types = rl_environment.Environment(make()), Counter()
    ours = RBRRLAgent(env, 1, CROWD, seed=0)
    for _ in range(400):
        step, members = env.reset(), set()
        while not step.last():
            if step.observations["current_player"] == 1:
                step = env.step([ours.step(step, is_evaluation=True).action])
                members.add(ours.agent.type)
            else:
                step = env.step([0])
        types[frozenset(members)] += 1
    assert len(types) == 2
    assert min(types.values()) > 160


def test_an_rl_agent_revises_from_the_full_state_of_an_exported_game():
    game = pyspiel.convert_to_turn_based(to_openspiel("guess(players=2,high=10)"))
    env = rl_environment.Environment(game, include_full_state=True)
    ours = RBRRLAgent(env, 1, revision="truncate", seed=0)
    env.reset()
    ours.step(env.step([ours.step(env.step([9])).action]))
    assert len(ours.agent.rationalisable) == 7
