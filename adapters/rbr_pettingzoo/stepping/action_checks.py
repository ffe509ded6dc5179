"""Checking a strategy's action before the environment takes it."""

from typing import Any

import numpy as np
from gymnasium.spaces import Discrete

from rbr_agents.plugin import IllegalMoveError, listed, shown
from rbr_pettingzoo.stepping.steppers import AgentView


class ActionCheck:
    """Gives a discrete action as an `int`, if the mask allows it. Any other passes unchecked."""

    def __init__(self, space: Any) -> None:
        self.numbers = None
        if isinstance(space, Discrete):
            self.numbers = range(space.start, space.start + space.n)

    def __call__(self, action: Any, turn: AgentView) -> Any:
        numbers = self.numbers
        if numbers is None:
            return action
        if type(action) is not int:
            given = np.asarray(action)
            if given.size == 1 and given.dtype.kind in "iu":
                action = given.item()
        mask = turn.mask
        is_in_space = type(action) is int and action in numbers
        if is_in_space and (mask is None or mask[action - numbers.start]):
            return action
        legal = [number for place, number in enumerate(numbers) if mask is None or mask[place]]
        raise IllegalMoveError(
            f"it chose {shown(action)}, and the legal actions are {listed(legal)}"
        )
