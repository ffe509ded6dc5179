"""An action's depth: the largest d for which `depth:d` allows it in its seat, or common."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.beliefs.inline import common
from rbr_agents.forms.solved import SolvedForm
from rbr_agents.solver.shared_solutions import shared_choice, shared_solution

# What is seen of a seat that made no move. It lies above every depth, so it lowers nothing.
UNSEEN = COMMON + 1

# Depths on a `DepthScale`.
Marks = NDArray[np.signedinteger[Any]]


class DepthScale:
    """Depths in as few bytes as a game allows, and in the same order.

    Args:
        option_counts: Each seat's. A round drops an option, so no finite depth reaches their sum.

    Attributes:
        nothing: What stands for `UNSEEN`. It is the largest number of `dtype`.
        common: What stands for `COMMON`.
    """

    def __init__(self, option_counts: Sequence[int]) -> None:
        self.dtype = np.int16 if sum(option_counts) < 2**15 - 4 else np.int32
        self.nothing = int(np.iinfo(self.dtype).max)
        self.common = self.nothing - 1

    def marks(self, depths: ArrayLike) -> Marks:
        """Some depths on this scale. Any that is too deep for it acts as common belief does."""
        given = np.asarray(depths)
        marks = np.where(given == UNSEEN, self.nothing, np.minimum(given, self.common))
        return marks.astype(self.dtype)

    def depths(self, marks: Marks) -> Indices:
        """The inverse of `marks`."""
        depths = marks.astype(np.intp)
        return np.where(marks < self.common, depths, depths + (COMMON - self.common))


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
