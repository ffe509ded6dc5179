"""Empirical games: the episodes that an answer takes, and the time beside a bare loop.

`python -m benchmarks.empirical` prints the counts of episodes in docs/studies.md. The rows of
times are part of `python -m benchmarks`.
"""

import random
import statistics
import warnings
from functools import partial

import numpy as np
import pyspiel

import rbr_agents as rbr
from benchmarks.measuring import Row, best
from rbr_agents.empirical.allocation import FIRST_EPISODES, wanted_outcomes
from rbr_agents.empirical.evidence import Evidence, Moments, Returns

AGENTS = "first", "second"
RISK = 0.05
LEAGUES = range(100, 120)
BUDGET = 10_000_000
# Even play is looked at whenever it has grown by this factor, so it stops nearly as soon as it may.
EVEN_GROWTH = 1.1


def random_league(size, seed):
    """The first seat's chance to win: a logistic of the gap in skill, plus a term for the pair."""
    rng = np.random.default_rng(seed)
    skills = rng.normal(size=size)
    styles = rng.normal(scale=0.3 / 2**0.5, size=(size, size))
    return 1 / (1 + np.exp(skills - skills[:, None] + styles.T - styles))


def ours(chances, budget):
    rows = chances.tolist()

    def play(names, seed):
        wins = random.random() < rows[int(names[0])][int(names[1])]
        return wins, not wins

    names = list(map(str, range(len(rows))))
    options = {"agents": AGENTS, "bounds": (0, 1), "risk": RISK, "progress": lambda *counts: None}
    return rbr.empirical_game(play, names, episodes=budget, **options)


def even_episodes(chances):
    """With our intervals and our rule for stopping. The wins of each wave are drawn at once."""
    rng = np.random.default_rng(0)
    names = list(map(str, range(len(chances))))
    evidence = Evidence(dict.fromkeys(AGENTS, names), RISK, (0, 1))
    graph = rbr.load_beliefs("common", AGENTS)
    step = FIRST_EPISODES
    while True:
        rates = rng.binomial(step, chances.ravel()) / step
        means = np.column_stack([rates, 1 - rates])
        counts = np.full(chances.size, step)
        moments = Moments(np.arange(chances.size), counts, means, step * means * (1 - means))
        evidence.add(Returns(moments, 0, 1))
        if not wanted_outcomes(evidence.game(), graph).any():
            return int(evidence.counts.sum())
        step = int(evidence.counts[0] * (EVEN_GROWTH - 1)) + 1


def is_settled(game):
    return not wanted_outcomes(game, rbr.load_beliefs("common", AGENTS)).any()


def beside_even_play():
    """A league that our budget does not settle counts as a gain of 0."""
    print("| league | ours | even play | times fewer | wrongly dropped |")
    print("| --- " * 5 + "|")
    gains = []
    for seed in LEAGUES:
        chances = random_league(10, seed)
        game = ours(chances, BUDGET)
        truth = rbr.solve(rbr.Game.from_utilities([chances, 1 - chances], agents=AGENTS))
        dropped = game.verdicts().dropped
        wrong = sum(name in dropped[a] for a in AGENTS for name in truth.rationalisable[a])
        played = int(game.episodes.sum())
        even = even_episodes(chances)
        gains.append(even / played if is_settled(game) else 0)
        print(f"| {seed} | {played:,} | {even:,} | {gains[-1]:.1f} | {wrong} |", flush=True)
    print(f"\nThe median is {statistics.median(gains):.1f} times fewer.\n")


def response_graph_ucb(chances, budget):
    """Its episodes, and how many of its comparisons it settled, of how many.

    It gets Clopper and Pearson's intervals with no allowance for repeated looks, its quickest
    setting that shares the risk among all payoffs.
    """
    from open_spiel.python.algorithms.response_graph_ucb import ResponseGraphUCB
    from open_spiel.python.algorithms.response_graph_ucb_utils import ZeroSumBernoulliGameSampler

    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    sampler = ZeroSumBernoulliGameSampler(chances.shape, np.array([chances, 1 - chances]), (0, 1))
    peer = ResponseGraphUCB(
        sampler, "count-weighted", "clopper-pearson-ucb", RISK, per_payoff_confidence=False
    )
    episodes = peer.run(verbose=False, max_total_iterations=budget)["interactions"]
    return episodes, len(peer.E) - len(peer.edges_remaining), len(peer.E)


def beside_response_graph_ucb(budget=20_000):
    """It answers a larger question: the order of every two outcomes that one seat can choose."""
    print("| strategies | league | ours | undecided | ResponseGraphUCB | comparisons settled |")
    print("| --- " * 6 + "|")
    for size, leagues in ((3, LEAGUES[:5]), (10, LEAGUES[:1])):
        for seed in leagues:
            chances = random_league(size, seed)
            game = ours(chances, budget)
            undecided = sum(map(len, game.undecided().values()))
            episodes, settled, comparisons = response_graph_ucb(chances, budget)
            print(
                f"| {size} | {seed} | {game.episodes.sum():,} | {undecided} of {2 * size} "
                f"| {episodes:,} | {settled} of {comparisons} |",
                flush=True,
            )


class Caller(pyspiel.Bot):
    """A bot in Python that does next to nothing, so that the loop's own cost shows."""

    def __init__(self, game, player_id):
        pyspiel.Bot.__init__(self)

    def step(self, state):
        return 1


def bare_openspiel(game, make_bot, episodes):
    rng = random.Random(0)
    for seed in range(episodes):
        bots = [make_bot(game, seat, seed) for seat in range(game.num_players())]
        state = game.new_initial_state()
        while not state.is_terminal():
            if state.is_chance_node():
                actions, chances = zip(*state.chance_outcomes(), strict=True)
                state.apply_action(rng.choices(actions, chances)[0])
            else:
                state.apply_action(bots[state.current_player()].step(state))
        state.returns()


def evaluate_bots(game, make_bot, episodes):
    for seed in range(episodes):
        bots = [make_bot(game, seat, seed) for seat in range(game.num_players())]
        pyspiel.evaluate_bots(game.new_initial_state(), bots, seed)


def bare_pettingzoo(env, make_policy, episodes):
    for seed in range(episodes):
        policies = {agent: make_policy(env, agent, seed) for agent in env.possible_agents}
        if hasattr(env, "agent_iter"):
            env.reset(seed=seed)
            for agent in env.agent_iter():
                observation, _, terminated, truncated, _ = env.last()
                env.step(None if terminated or truncated else policies[agent](observation))
        else:
            observations, _ = env.reset(seed=seed)
            while env.agents:
                actions = {agent: policies[agent](observations[agent]) for agent in env.agents}
                observations, *_ = env.step(actions)


def any_legal_move(env, agent, seed):
    rng = random.Random(seed)
    return lambda observation: int(rng.choice(np.flatnonzero(observation["action_mask"])))


def any_throw(env, agent, seed):
    rng = random.Random(seed)
    return lambda observation: rng.randrange(3)


def dice(names, seed):
    return np.random.default_rng(seed).random(2)


def coin(names, seed):
    return seed % 2, 1 - seed % 2


def estimating():
    """Three copies of one strategy tie, so the whole budget is played, in many waves."""
    from pettingzoo.classic.rps import rps
    from pettingzoo.classic.tictactoe import tictactoe

    def row(work, source, player, episodes, peer, loop, **options):
        strategies = list("abc") if player is None else dict.fromkeys("abc", player)

        def estimate():
            with warnings.catch_warnings(action="ignore"):
                game = rbr.empirical_game(source, strategies, episodes=episodes, **options)
            assert game.episodes.sum() == episodes

        our_time, their_time = best(estimate, lambda: loop(episodes), repeats=3)
        return Row(f"Estimate {work}, {episodes:,} episodes", our_time, peer, their_time)

    def calls(function):
        return lambda episodes: [function(("a", "b"), seed) for seed in range(episodes)]

    def caller(game, seat, seed):
        return Caller(game, seat)

    def uniform(game, seat, seed):
        return pyspiel.make_uniform_random_bot(seat, seed)

    leduc = pyspiel.load_game("leduc_poker")
    for peer, loop in (("a bare loop", bare_openspiel), ("`evaluate_bots`", evaluate_bots)):
        for work, player, make_bot in (("Python", Caller, caller), ("`random`", "random", uniform)):
            bare = partial(loop, leduc, make_bot)
            yield row(f"Leduc poker, {work} bots", leduc, player, 30_000, peer, bare)
    for work, env, policy, episodes in (
        ("tic-tac-toe", tictactoe.env(), any_legal_move, 1000),
        ("rock-paper-scissors", rps.parallel_env(), any_throw, 1000),
    ):
        bare = partial(bare_pettingzoo, env, policy)
        yield row(f"PettingZoo's {work}", env, policy, episodes, "a bare loop", bare)
    for work, function in (("makes a NumPy generator", dice), ("does nothing", coin)):
        options = {"agents": AGENTS, "bounds": (0, 1)}
        bare = calls(function)
        yield row(
            f"a function that {work}", function, None, 100_000, "a bare loop", bare, **options
        )


if __name__ == "__main__":
    beside_even_play()
    beside_response_graph_ucb()
