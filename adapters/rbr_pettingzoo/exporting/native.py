"""Another framework's game as an AEC environment, with that framework's tensors and actions."""

from collections.abc import Sequence
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np
from gymnasium.spaces import Box

from rbr_agents import RBRError
from rbr_agents.plugin import Rules
from rbr_pettingzoo.exporting.rules_env import RulesEnv

# A game states no bounds on its tensors, and Gymnasium's checker objects to infinite ones.
_LARGEST = float(np.finfo(np.float32).max)


@runtime_checkable
class Observable(Protocol):
    """What `Rules` must also offer for a learner. Their moves must be the numbers of actions."""

    def action_count(self) -> int:
        """How many distinct actions there are."""

    def tensor(self, position: Any, seat: int) -> Sequence[float]:
        """What a seat knows or sees, as a list of numbers that is always equally long."""

    def earned(self, position: Any) -> Sequence[float]:
        """Each seat's rewards so far."""

    def picture(self, position: Any) -> str:
        """The whole position as text."""


def is_observable(rules: Rules) -> bool:
    """Whether a `NativeEnv` can be made of these rules."""
    try:
        NativeEnv(rules)
    except RBRError:
        return False
    return True


class NativeEnv(RulesEnv):
    """Seats that move at once take turns, and see nothing of each other's moves."""

    metadata: ClassVar[dict[str, Any]] = {**RulesEnv.metadata, "name": "rbr_native_v0"}
    rules: Any

    def __init__(self, rules: Rules, render_mode: str | None = None) -> None:
        if not isinstance(rules, Observable):
            raise RBRError(f"the adapter of {rules.framework} offers no observations for a learner")
        super().__init__(rules, render_mode)
        self.reset(0)
        for seat, agent in enumerate(rules.agents):
            observation = Box(-_LARGEST, _LARGEST, self._shown_to(seat).shape, np.float32)
            self._add_spaces(agent, observation, rules.action_count())

    def __getstate__(self) -> dict[str, Any]:
        """A framework's position may not copy, but the path leads back to it."""
        return vars(self) | {"position": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__ = state
        self.position = self.rules.follow(self.path)

    def _earned_so_far(self) -> Sequence[float]:
        return list(self.rules.earned(self.position))

    def _actions_for(self, seat: int, moves: Sequence[Any]) -> list[int]:
        return list(moves)

    def _shown_to(self, seat: int) -> Any:
        return np.array(self.rules.tensor(self.position, seat), dtype=np.float32)

    def _described(self) -> str:
        return str(self.rules.picture(self.position))
