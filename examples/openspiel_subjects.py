"""OpenSpiel's own players as subjects for `rbr probe --framework openspiel`. From a clone:

rbr probe --function examples.openspiel_subjects:cfr --framework openspiel \
    --agents a,b,c --seat a --depth 4 --error-rate 0.1
"""

import random
from functools import partial

import pyspiel

DRAWS = random.Random(0)


def uniform(game: pyspiel.Game, player_id: int) -> pyspiel.Bot:
    return pyspiel.make_uniform_random_bot(player_id, DRAWS.getrandbits(31))


class RegretBot(pyspiel.Bot):
    """Plays the average strategy of counterfactual regret minimisation in self-play."""

    def __init__(self, game: pyspiel.Game, player_id: int, iterations: int) -> None:
        pyspiel.Bot.__init__(self)
        turns = pyspiel.convert_to_turn_based(game)
        solver, state = pyspiel.CFRSolver(turns), turns.new_initial_state()
        for _ in range(iterations):
            solver.evaluate_and_update_policy()
        while state.current_player() != player_id:
            state.apply_action(0)  # Later players do not see it.
        self._chances = solver.average_policy().action_probabilities(state)

    def step(self, state: pyspiel.State) -> int:
        return DRAWS.choices(list(self._chances), list(self._chances.values()))[0]


cfr = partial(RegretBot, iterations=200)
hasty_cfr = partial(RegretBot, iterations=8)
