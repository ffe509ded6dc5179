"""An action's depth: the largest d for which `depth:d` allows it in its seat, or common."""

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.beliefs.inline import common
from rbr_agents.forms.solved import SolvedForm
from rbr_agents.solver.shared_solutions import shared_choice, shared_solution

# What is seen of a seat that made no move. It lies above every depth, so it lowers nothing.
UNSEEN = COMMON + 1


def action_depths(form: SolvedForm, dominance: str) -> list[Indices]:
    """By seat and option. `depth:d` allows what outlasts round d of common belief."""
    game = form.game

    def work_out() -> list[Indices]:
        solution = shared_solution(game, common(game.agents, game.agents), dominance)
        by_seat = []
        for seat, count in enumerate(game.option_counts):
            lifetimes = form.lifetimes(seat, solution.eliminated(seat) - 1)
            moves = form.listed(np.arange(count))
            depths = np.full(count, UNSEEN)
            depths[moves] = np.where(lifetimes < 0, COMMON, lifetimes)[moves]
            by_seat.append(depths)
        return by_seat

    return shared_choice(game, dominance, "depths", work_out)
