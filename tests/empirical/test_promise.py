"""The guarantee, on games whose true means are known."""

import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

import paper
import rbr_agents as rbr
from generators import AGENTS, actions_of, generators, numbers, random_graph
from rbr_agents.games.empirical import Promise
from rbr_agents.statistics.confidence_sequences import mean_intervals

# From a generator and a shape to returns from 0 to 1, with their true mean.
RETURNS = {
    "coin": (lambda rng, shape: rng.random(shape) < 0.5, 0.5),
    "jackpot": (lambda rng, shape: rng.random(shape) < 0.004, 0.004),
    "rare ruin": (lambda rng, shape: 0.9 * (rng.random(shape) > 0.01), 0.891),
    "long tail": (lambda rng, shape: rng.random(shape) ** 20, 1 / 21),
}


def running_moments(returns):
    counts = np.arange(1, returns.shape[1] + 1) * np.ones((len(returns), 1), dtype=int)
    means = returns.cumsum(axis=1) / counts
    return counts, means, np.maximum((returns**2).cumsum(axis=1) / counts - means**2, 0)


@pytest.mark.parametrize("kind", RETURNS)
def test_an_interval_that_is_looked_at_again_and_again_seldom_misses(kind):
    draw, truth = RETURNS[kind]
    returns = draw(np.random.default_rng(0), (200, 1000)).astype(float)
    counts, means, variances = (table[:, 4::5] for table in running_moments(returns))
    low, high = mean_intervals(counts, means, variances, (0, 1), 0.1)
    assert ((low > truth) | (high < truth)).any(axis=1).mean() <= 0.1
    assert (high - low)[:, -1].max() < 0.14
    # The textbook interval fails this very check.
    half_width = 1.645 * np.sqrt(variances / counts)
    assert (abs(means - truth) > half_width).any(axis=1).mean() > 0.3


@given(generators)
def test_a_real_gambler_is_as_rich_as_the_lower_end_claims(rng):
    returns = rng.random(40) ** rng.uniform(0.1, 4)
    low, _ = mean_intervals(np.array(40), returns.mean(), returns.var(), (0, 1), 0.1)
    odds = 32 / 1.6 ** np.arange(30)[:, None]
    wealth = np.prod(1 + odds / (1 + odds) * (returns - low) / low, axis=1)
    assert wealth.max() >= 30 / 0.05 * (1 - 1e-9)


def tied_league(rng, agents, skewed):
    """True means from three values, so that many strategies are kept by a bare tie."""
    shape = (3,) * agents if agents == 2 else (2,) * agents
    truth = rng.choice([0.1, 0.5, 0.9], (agents, *shape), p=[0.4, 0.4, 0.2])
    # The mean comes steadily, or from a rare prize, or with a rare ruin.
    rare = rng.choice([0, 0.02, 0.98], truth.shape) * skewed

    def play(names, seed):
        outcome = tuple(map(int, names))
        return [paid(truth[seat][outcome], rare[seat][outcome]) for seat in range(agents)]

    def paid(mean, chance):
        if not skewed:
            return random.random() < mean
        if not chance:
            return mean
        if chance < 0.5:
            return mean - 0.1 + 5 * (random.random() < chance)
        return mean + 0.1 - 5 * (random.random() > chance)

    return truth, play


@pytest.mark.slow
@pytest.mark.parametrize("skewed", [False, True], ids=["wins", "skewed"])
def test_a_truly_kept_strategy_is_dropped_no_more_often_than_the_risk(skewed):
    rng = np.random.default_rng(1)
    trials = 30
    failures = 0
    failures_of_means = 0
    drops = 0
    for trial in range(trials):
        agents = 2 + trial % 2
        truth, play = tied_league(rng, agents, skewed)
        true_game = paper.Game(truth.shape[1:], lambda a, x, y, t=truth: t[a][x] <= t[a][y])
        graphs = [random_graph(rng, agents) for _ in range(4)]
        game = rbr.empirical_game(
            play,
            actions_of(truth.shape[1:])[0],
            agents=AGENTS[:agents],
            bounds=(-5, 6) if skewed else (0, 1),
            episodes=8000 if skewed else 2000,
            risk=0.1,
            seed=trial,
            beliefs=graphs[0][0],
        )
        by_means = rbr.Game.from_utilities(map(game.payoffs, game.agents), agents=game.agents)
        wrong = False
        wrong_by_means = False
        for graph, naive in graphs:
            verdicts = game.verdicts(graph)
            kept = paper.doxastic_rationalisability(true_game, naive)
            wrong |= not includes(numbers(verdicts.rationalisable), kept)
            wrong |= not includes(kept, numbers(verdicts.surely_kept))
            wrong_by_means |= not includes(numbers(rbr.solve(by_means, graph).rationalisable), kept)
            drops += sum(map(len, verdicts.dropped.values()))
        failures += wrong
        failures_of_means += wrong_by_means
    assert failures <= 0.1 * trials < failures_of_means
    assert drops >= 10


def includes(larger, smaller):
    return all(set(a) >= set(b) for a, b in zip(larger, smaller, strict=True))


def interval_game(rng, agents):
    shape = tuple(rng.integers(1, 4, agents).tolist())
    lows = rng.integers(0, 6, (agents, *shape))
    highs = lows + rng.integers(0, 3, lows.shape)
    preferences = list(map(rbr.Interval, lows, highs))
    counts = np.ones(shape, dtype=int)
    promise = Promise(0.05, (0, 8))
    game = rbr.EmpiricalGame(AGENTS[:agents], actions_of(shape), preferences, counts, promise)
    return game, lows, highs


@given(generators)
@settings(max_examples=60)
def test_every_game_inside_the_intervals_lies_between_the_verdicts(rng):
    agents = int(rng.integers(1, 4))
    game, lows, highs = interval_game(rng, agents)
    graph, naive = random_graph(rng, agents)
    verdicts = game.verdicts(graph)
    for _ in range(5):
        truth = rng.integers(lows, highs + 1)
        true_game = paper.Game(game.shape, lambda a, x, y, t=truth: t[a][x] <= t[a][y])
        kept = paper.doxastic_rationalisability(true_game, naive)
        assert includes(numbers(verdicts.rationalisable), kept)
        assert includes(kept, numbers(verdicts.surely_kept))


@given(generators)
@settings(max_examples=60)
def test_what_is_undecided_at_each_depth_follows_the_definition(rng):
    game, lows, highs = interval_game(rng, 2)
    sure = [range(size) for size in game.shape]
    for depth in (1, 2, 3):
        left = numbers(rbr.solve(game, f"depth:{depth}").rationalisable)

        def answers(seat, action, rival, sure=sure):
            ours, theirs = (
                list(product(*sure[:seat], [a], *sure[seat + 1 :])) for a in (action, rival)
            )
            return any(lows[seat][x] >= highs[seat][y] for x, y in zip(ours, theirs, strict=True))

        sure = [
            [
                action
                for action in kept
                if len(kept) == 1
                or all(answers(seat, action, rival) for rival in range(size) if rival != action)
            ]
            for seat, (kept, size) in enumerate(zip(left, game.shape, strict=True))
        ]
        expected = [sorted(set(a) - set(b)) for a, b in zip(left, sure, strict=True)]
        assert numbers(game.undecided(f"depth:{depth}")) == expected
