"""What a guard of common belief gains for OpenSpiel's MCCFR and MCTS, and where it gains nothing.

python examples/guarded_players.py [mccfr] [mcts]
"""

import sys

import numpy as np
import pyspiel
from open_spiel.python.policy import python_policy_to_pyspiel_policy

import rbr_agents as rbr
from rbr_openspiel import RBRPolicy

GAMES = "leduc_poker", "liars_dice(dice_sides=4)"
ITERATIONS = 1_000, 10_000, 100_000
SEEDS = range(5)
# Each is a number of simulations and a horizon.
SEARCHES = (50, 2), (50, 4), (500, 4)
GAMES_A_SEAT = 500


def nash_convs(game: pyspiel.Game, tree: rbr.Game, seed: int) -> list[tuple[float, float]]:
    """After each number of iterations, the average policy's NashConv alone and with a guard."""
    solver = pyspiel.OutcomeSamplingMCCFRSolver(game, seed=seed)
    pairs = []
    for more in np.diff([0, *ITERATIONS]):
        for _ in range(more):
            solver.run_iteration()
        policy = solver.average_policy()
        guarded = RBRPolicy(tree, [rbr.AgentType("guarded", "common", agent=policy)])
        table = python_policy_to_pyspiel_policy(guarded.to_tabular())
        pairs.append((pyspiel.nash_conv(game, policy, True), pyspiel.nash_conv(game, table)))
    return pairs


def mccfr() -> None:
    for name in GAMES:
        game = pyspiel.load_game(name)
        tree = rbr.load_game(game, tree=True)
        by_seed = np.array([nash_convs(game, tree, seed) for seed in SEEDS])
        print(f"{name}, mean NashConv over {len(SEEDS)} seeds:")
        for iterations, pairs in zip(ITERATIONS, by_seed.transpose(1, 0, 2), strict=True):
            alone, guarded = pairs.mean(axis=0)
            gains = pairs[:, 0] - pairs[:, 1]
            print(
                f"  {iterations:7,} iterations: {alone:.2f} alone, {guarded:.2f} guarded; "
                f"gains from {gains.min():.3f} to {gains.max():.3f}"
            )


def mcts() -> None:
    print("connect_four, the mean payoff of guarded MCTS against itself unguarded:")
    for simulations, horizon in SEARCHES:
        search = f"mcts(simulations={simulations})"
        means = []
        errors = []
        vetoed = []
        for seat, other in ("player_0", "player_1"), ("player_1", "player_0"):
            types = [
                rbr.AgentType("guarded", "common", strategy=search, horizon=horizon, seats=[seat]),
                rbr.AgentType("alone", strategy=search, seats=[other]),
            ]
            scenario = rbr.Scenario("openspiel:connect_four", types, episodes=GAMES_A_SEAT)
            result = rbr.run(scenario).types["guarded"]
            means.append(result.mean_payoff)
            errors.append(result.ci95[1] - result.mean_payoff)
            vetoed.append(result.vetoed)
        print(
            f"  {simulations:3} simulations, horizon {horizon}: {np.mean(means):.2f} "
            f"± {np.hypot(*errors) / 2:.2f}, with {np.mean(vetoed):.1%} of moves vetoed"
        )


if __name__ == "__main__":
    for experiment in mccfr, mcts:
        if experiment.__name__ in sys.argv or len(sys.argv) == 1:
            experiment()
