"""Looking ahead in PettingZoo, against the steps that any search of those nodes must take."""

import random
from functools import partial

from pettingzoo import make

from benchmarks.measuring import Row, best
from rbr_pettingzoo import RBRPolicy

REPEATS = 20


def bare_steps(env):
    """Seven moves and seven replies to each make 56 steps. These four games take as many."""
    for _ in range(4 * REPEATS):
        env.reset()
        for column in 2 * list(range(7)):
            env.step(column)


def moves(env, policy, rng):
    """Each follows a new opening, since an agent remembers the boards that it has met."""
    for _ in range(REPEATS):
        env.unwrapped.reset()
        for _ in range(6):
            env.unwrapped.step(rng.randrange(7))
        policy()


def connect_four():
    env = make("aec", "classic/connect_four-v3")
    env.reset()
    policy = RBRPolicy(env, "player_0", "depth:2", horizon=2, seed=0)
    bare = make("aec", "classic/connect_four-v3").unwrapped
    ours, theirs = best(partial(moves, env, policy, random.Random(0)), partial(bare_steps, bare))
    work = "A move in PettingZoo's connect four, `horizon=2`"
    yield Row(work, ours / REPEATS, "56 unwrapped steps", theirs / REPEATS)
