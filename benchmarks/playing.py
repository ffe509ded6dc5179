"""Converting and playing games, against the frameworks' own tools."""

from functools import partial

import gymnasium
import numpy as np
import pyspiel
from pettingzoo import make

import rbr_agents as rbr
import rbr_pettingzoo
from benchmarks.measuring import Row, agree, best, in_process, megabytes, once, peak
from rbr_openspiel import RBRBot, to_openspiel

TYPES = [rbr.AgentType(beliefs, beliefs) for beliefs in ("irrational", "depth:1", "common")]


def auction(top):
    return pyspiel.load_game("first_sealed_auction", {"max_value": top})


def normal_form():
    theirs, tensor = once(lambda: pyspiel.extensive_to_tensor_game(auction(6)))
    game = rbr.load_game(auction(6))
    # The two list the strategies in different orders.
    sums = (
        np.sort(np.reshape(t, game.shape).sum(axis=1))
        for t in (game.payoffs(0), tensor.player_utilities(0))
    )
    agree(np.allclose(*sums), True)
    (ours,) = best(lambda: rbr.load_game(auction(6)))
    memory = megabytes(peak(lambda: rbr.load_game(auction(6))))
    yield Row("Normal form of the auction, `max_value=6`", ours, "OpenSpiel", theirs, memory=memory)
    took, most = in_process(
        "import rbr_agents as r; r.solve('openspiel:first_sealed_auction(max_value=7)')"
    )
    yield Row(
        "Convert and solve `max_value=7` (5040^2), whole process", took, memory=megabytes(most)
    )


def loop(game, players, count):
    total = 0.0
    for seed in range(count):
        total += pyspiel.evaluate_bots(game.new_initial_state(), players, seed)[0]
    return total / count


def episodes():
    for game in (pyspiel.load_game("matrix_pd"), auction(5)):
        players = [pyspiel.make_uniform_random_bot(seat, seat) for seat in (0, 1)]
        play = partial(rbr.run, rbr.Scenario(game, TYPES, engine="table"))
        chance = rbr.run(rbr.Scenario(game, TYPES[:1], engine="table")).types["irrational"]
        agree(abs(loop(game, players, 50_000) / chance.mean_payoff - 1) < 0.03, True)
        ours, theirs = best(partial(play, episodes=10**6), partial(loop, game, players, 50_000))
        small, large = (megabytes(peak(partial(play, episodes=n))) for n in (10**6, 10**7))
        growth = f"{best(partial(play, episodes=10**7), repeats=2)[0] / ours:.1f}x, {large}"
        work = f"An episode of `{game.get_type().short_name}`, `table` engine"
        yield Row(
            work, ours / 10**6, "C++ random bots", theirs / 50_000, memory=small, growth=growth
        )


def leduc():
    game, tree = pyspiel.load_game("leduc_poker"), rbr.load_game("openspiel:leduc_poker")
    solver, larger = pyspiel.CFRSolver(game), rbr.load_game("openspiel:liars_dice")
    ours, theirs, large = best(
        partial(rbr.solve, tree), solver.evaluate_and_update_policy, partial(rbr.solve, larger)
    )
    growth = f"{large / ours:.1f}x for liar's dice, at {len(larger.nodes) / len(tree.nodes):.0f}x"
    yield Row("Solve Leduc poker's tree", ours, "an iteration of C++ CFR", theirs, growth=growth)
    players = [pyspiel.make_uniform_random_bot(seat, seat) for seat in (0, 1)]
    play = partial(rbr.run, rbr.Scenario(tree, TYPES, engine="table"))
    ours, theirs = best(partial(play, episodes=10**6), partial(loop, game, players, 50_000))
    growth = f"{once(partial(play, episodes=10**7))[0] / ours:.1f}x"
    work = "An episode of Leduc poker, `table` engine"
    yield Row(work, ours / 10**6, "C++ random bots", theirs / 50_000, growth=growth)


def individuals():
    def played(count):
        types = "[r.AgentType('drawn', 'random(nodes=6)')]"
        scenario = f"r.Scenario('guess', {types}, individuals={count}, episodes={2 * count})"
        return in_process(f"import rbr_agents as r; r.run({scenario})")

    took, most = played(10**5)
    growth = f"{took / played(10**4)[0]:.1f}x, from a tenth"
    work = "100,000 individuals with random graphs, whole process"
    yield Row(work, took, memory=megabytes(most), growth=growth)


def vectors():
    def steps(envs):
        envs.reset(seed=0)
        actions = np.zeros(1024, dtype=int)
        for _ in range(1000):
            envs.step(actions)

    cart_pole = gymnasium.make_vec("CartPole-v1", 1024, vectorization_mode="vector_entry_point")
    revising = [rbr.AgentType("revising", "common", revision="truncate"), *TYPES]
    for name, game, types, seats, cycles in (
        ("guessing", "guess", TYPES, ["player_1", "player_2"], 1),
        ("10 rounds with revision", "guess", revising, ["player_1", "player_2"], 10),
        ("Leduc poker", "openspiel:leduc_poker", TYPES, ["player_1"], 1),
    ):
        envs = rbr_pettingzoo.populate_vector(
            game, types, seats, 1024, max_cycles=cycles, autoreset_mode="SameStep"
        )
        ours, theirs = best(partial(steps, envs), partial(steps, cart_pole))
        work = f"A step of 1,024 environments: {name}"
        yield Row(work, ours / 1000, "vectorised CartPole", theirs / 1000)


class Constant(pyspiel.Bot):
    def step(self, state):
        return 0


def bots():
    count = 20_000
    for name, game in (
        ("`matrix_pd`", pyspiel.load_game("matrix_pd")),
        ("guessing", to_openspiel("guess")),
        ("the auction", auction(5)),
    ):
        seats = range(game.num_players())
        own, constant = (
            [RBRBot(game, seat, "depth:2", seed=0) for seat in seats],
            [Constant() for _ in seats],
        )
        ours, theirs = best(
            *(partial(loop, game, players, count) for players in (own, constant)), repeats=9
        )
        yield Row(
            f"`RBRBot`, an episode of {name}",
            ours / count,
            "a constant bot",
            theirs / count,
        )

    def steps(env, policies):
        for _ in range(count // 20):
            observations, _ = env.reset()
            while env.agents:
                observations = env.step({a: policies[a](observations[a]) for a in env.agents})[0]

    for name, env in (
        ("`rps-v2`", make("parallel", "classic/rps-v2")),
        ("guessing", rbr_pettingzoo.parallel_env("guess", max_cycles=15)),
    ):
        own = {a: rbr_pettingzoo.RBRPolicy(env, a, "depth:2", seed=0) for a in env.possible_agents}
        ours, theirs = best(
            partial(steps, env, own), partial(steps, env, dict.fromkeys(own, lambda seen: 0))
        )
        yield Row(f"`RBRPolicy`, 1,000 episodes of {name}", ours, "a constant", theirs)


def workers():
    from distributed import LocalCluster

    play = partial(rbr.run, "auction", episodes=1_000_000)
    alone, expected = once(play)
    with LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        for name, options in (
            ("2 workers", {"workers": 2}),
            ("2 Dask workers", {"scheduler": cluster.scheduler_address}),
        ):
            took, result = once(partial(play, **options))
            agree(result, expected)
            yield Row(f"1,000,000 OpenSpiel episodes on {name}", took, "one process", alone)
