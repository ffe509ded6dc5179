"""A move by look-ahead in OpenSpiel, against a bare walk of the same nodes."""

import random
from functools import partial

import pyspiel

from benchmarks.measuring import Row, best
from rbr_openspiel import RBRBot


def bare_walk(state, horizon):
    if horizon and not state.is_terminal():
        for action in state.legal_actions():
            bare_walk(state.child(action), horizon - 1)


def turns_of_random_games(game, count):
    """The first `count` states at which player 0 moves."""
    rng = random.Random(0)
    states = []
    while len(states) < count:
        state = game.new_initial_state()
        while not state.is_terminal():
            if state.current_player() == 0:
                states.append(state)
            state = state.child(rng.choice(state.legal_actions()))
    return states[:count]


def walk_all(states, horizon):
    for state in states:
        bare_walk(state, horizon)


def move_at_all(bots, states):
    """Each repeat takes a new bot, which has solved nothing yet."""
    bot = bots.pop()
    for state in states:
        bot.step(state)


def openspiel_look_ahead():
    game = pyspiel.load_game("connect_four")
    repeats = 3
    for horizon, count in ((2, 1000), (4, 200), (6, 20)):
        states = turns_of_random_games(game, count)
        bots = [RBRBot(game, 0, "common", horizon=horizon, seed=0) for _ in range(repeats)]
        ours, theirs = best(
            partial(move_at_all, bots, states), partial(walk_all, states, horizon), repeats=repeats
        )
        work = f"A move in OpenSpiel's connect four, `horizon={horizon}`"
        yield Row(work, ours / count, "a bare walk", theirs / count)
