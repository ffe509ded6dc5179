"""OpenSpiel's own players as subjects. From a clone:

rbr probe --function examples.openspiel_subjects:cfr --framework openspiel \
    --agents a,b,c --seat a --depth 4 --error-rate 0.1
rbr score --agent examples.openspiel_subjects:q_learner --framework openspiel
"""

import random
from collections.abc import Callable
from functools import partial

import numpy as np
import pyspiel
from open_spiel.python import rl_environment
from open_spiel.python.algorithms.tabular_qlearner import QLearner

DRAWS = random.Random(0)

# From a state and a player to the chance of each action.
Policy = Callable[[pyspiel.State, int], dict[int, float]]


def uniform(game: pyspiel.Game, player_id: int) -> pyspiel.Bot:
    return pyspiel.make_uniform_random_bot(player_id, DRAWS.getrandbits(31))


class TrainedBot(pyspiel.Bot):
    """Plays what `train` finds in self-play. It trains once for each game."""

    _trained: tuple[pyspiel.Game, Callable, Policy] | None = None

    def __init__(self, game: pyspiel.Game, player_id: int, train: Callable) -> None:
        pyspiel.Bot.__init__(self)
        last = TrainedBot._trained
        if not (last and last[0] is game and last[1] is train):
            last = TrainedBot._trained = game, train, train(game)
        self._player, self._policy = player_id, last[2]

    def step(self, state: pyspiel.State) -> int:
        chances = self._policy(state, self._player)
        return DRAWS.choices(list(chances), list(chances.values()))[0]


def minimise_regret(game: pyspiel.Game, iterations: int) -> Policy:
    """The average strategy of counterfactual regret minimisation."""
    at_once = game.get_type().dynamics == pyspiel.GameType.Dynamics.SIMULTANEOUS
    turns = pyspiel.convert_to_turn_based(game) if at_once else game
    solver = pyspiel.CFRSolver(turns)
    for _ in range(iterations):
        solver.evaluate_and_update_policy()
    average = solver.tabular_average_policy()

    def policy(state: pyspiel.State, player: int) -> dict[int, float]:
        if at_once:
            state = turns.new_initial_state()
            while state.current_player() != player:
                state.apply_action(0)  # Later players do not see it.
        return average.action_probabilities(state)

    return policy


def learn_values(game: pyspiel.Game, episodes: int) -> Policy:
    """The greedy policy of independent tabular Q-learners."""
    np.random.seed(0)  # noqa: NPY002 (the learners draw from the global generator)
    env = rl_environment.Environment(
        game, chance_event_sampler=rl_environment.ChanceEventSampler(0)
    )
    learners = [QLearner(p, game.num_distinct_actions(), 0.1) for p in range(game.num_players())]
    for _ in range(episodes):
        step, moved = env.reset(), set()
        while not step.last():
            movers = [learners[step.current_player()]] if env.is_turn_based else learners
            step = env.step([learner.step(step).action for learner in movers])
            moved.update(movers)
        for learner in moved:  # One that has not moved yet cannot be shown the end.
            learner.step(step)

    def policy(state: pyspiel.State, player: int) -> dict[int, float]:
        env.set_state(state)
        return {learners[player].step(env.get_time_step(), is_evaluation=True).action: 1.0}

    return policy


cfr = partial(TrainedBot, train=partial(minimise_regret, iterations=200))
hasty_cfr = partial(TrainedBot, train=partial(minimise_regret, iterations=8))
q_learner = partial(TrainedBot, train=partial(learn_values, episodes=20_000))
