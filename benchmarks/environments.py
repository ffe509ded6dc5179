"""Looking ahead in PettingZoo, against the steps that any search of those nodes must take."""

from functools import partial

from pettingzoo import make

from benchmarks.measuring import Row, best
from rbr_pettingzoo import RBRPolicy

OPENING = 3, 3, 2, 4, 4, 2
REPEATS = 20


def after_opening(env):
    env.reset()
    for column in OPENING:
        env.step(column)
    return env


def bare_steps(env):
    """Seven moves and seven replies to each make 56 steps. These four games take as many."""
    for _ in range(4 * REPEATS):
        env.reset()
        for column in 2 * list(range(7)):
            env.step(column)


def moves(policy):
    for _ in range(REPEATS):
        policy()


def connect_four():
    env = after_opening(make("aec", "classic/connect_four-v3"))
    policy = RBRPolicy(env, "player_0", "depth:2", horizon=2, seed=0)
    bare = make("aec", "classic/connect_four-v3").unwrapped
    ours, theirs = best(partial(moves, policy), partial(bare_steps, bare))
    work = "A move in PettingZoo's connect four, `horizon=2`"
    yield Row(work, ours / REPEATS, "56 unwrapped steps", theirs / REPEATS)
