"""What users' own rules are shown of earlier rounds in other frameworks' loops."""

import pytest

import rbr_agents as rbr

pyspiel = pytest.importorskip("pyspiel")
pytest.importorskip("pettingzoo")

from open_spiel.python import rl_environment  # noqa: E402

from rbr_openspiel import RBRBot, RBRRLAgent  # noqa: E402
from rbr_pettingzoo import populate  # noqa: E402


def last_move_of(choice, other):
    return choice.history[-1][other] if choice.history else 0


def copying(choice):
    """Its own code does not show that it looks back."""
    return last_move_of(choice, "player_0")


def first(choice):
    return choice.options[0]


def test_a_rule_that_looks_back_through_another_function_does_so_in_pettingzoo():
    copier = rbr.AgentType("copier", "irrational", rule=copying)
    env = populate("prisoners_dilemma", [copier], ["player_1"], max_cycles=9)
    env.reset(seed=0)
    assert [env.step(move)[0][1] for move in (1, 0, 1, 1)] == [0, 1, 0, 1]


def test_a_rule_that_looks_back_through_another_function_does_so_in_openspiel():
    game = pyspiel.load_game("repeated_game(stage_game=matrix_pd(),num_repetitions=4)")
    bot = RBRBot(game, 1, "irrational", rule=copying)
    state = game.new_initial_state()
    for move in (1, 0, 1, 1):
        state.apply_actions([move, bot.step(state)])
    assert state.history()[1::2] == [0, 1, 0, 1]


def play_twice(rule, **settings):
    """The second player's moves, where the first always defects."""
    env = rl_environment.Environment("matrix_pd", **settings)
    agent = RBRRLAgent(env.game, 1, "irrational", rule=rule)
    moves = []
    for _ in range(2):
        moves.append(agent.step(env.reset()).action)
        agent.step(env.step([1, moves[-1]]))
    return moves


def test_a_loop_that_hides_the_moves_refuses_only_a_rule_that_reads_its_history():
    assert play_twice(first) == [0, 0]
    with pytest.raises(rbr.RBRError, match=r"copying reads its history.*include_full_state=True"):
        play_twice(copying)
    with pytest.raises(rbr.RBRError, match=r"has to see the moves.*include_full_state=True"):
        play_twice("hindsight")
    assert play_twice(copying, include_full_state=True) == [0, 1]


def test_a_rule_that_never_looks_back_plays_an_empirical_game_whose_choices_are_hidden():
    game = rbr.empirical_game("openspiel:kuhn_poker", ["random"], episodes=4)
    bots = [RBRBot(game, seat, rule=first, seed=0) for seat in range(2)]
    for seed in range(2):
        state = pyspiel.load_game("kuhn_poker").new_initial_state()
        pyspiel.evaluate_bots(state, bots, seed)
        assert not bots[0].observe(state)
