"""Gymnasium's spaces as a learner needs them: with a mask, or flat."""

from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete, flatten, flatten_space


class MaskedDiscrete(Discrete):
    """Gymnasium samples without a mask, so this space brings its own, which is `legal`."""

    def __init__(self, space: Any) -> None:
        super().__init__(space.n, start=space.start)
        self.dtype = space.dtype
        self.legal = np.ones(space.n, dtype=bool)
        self._latest_sample: Any = None

    def allow_only(self, actions: Any) -> None:
        """Make these actions the legal ones."""
        self.legal = np.zeros(self.n, dtype=bool)
        self.legal[np.subtract(actions, self.start)] = True

    def allows(self, action: Any) -> bool:
        """Whether the action is legal now."""
        return self.contains(action) and bool(self.legal[action - self.start])

    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        if probability is not None:
            return super().sample(mask, probability)
        if mask is not None:
            return super().sample(mask)
        self._latest_sample = super().sample(self.legal.astype(np.int8))
        return self._latest_sample

    def up_to_date(self, action: Any) -> Any:
        """The action, unless it is a sample from under an earlier mask, and now illegal.

        Gymnasium's `check_env` samples before it resets. Such a sample stands for any legal action.
        """
        if action is not None and action is self._latest_sample and not self.allows(action):
            return self.start + self.legal.argmax()
        return action


def legal_actions(space: Any, mask: Any) -> list[int]:
    """The actions of a `Discrete` space that a mask allows. Without a mask, that is all."""
    if mask is None:
        return list(range(space.start, space.start + space.n))
    return list((np.flatnonzero(mask) + space.start).tolist())


def flat_space(space: Any) -> Box:
    """The space of `flat_observation`."""
    flat: Any = flatten_space(space)
    return Box(flat.low.astype(np.float32), flat.high.astype(np.float32))


def flat_observation(space: Any, observation: Any) -> Any:
    """An observation as one vector, in which whatever was discrete is one-hot."""
    return np.asarray(flatten(space, observation), np.float32)
