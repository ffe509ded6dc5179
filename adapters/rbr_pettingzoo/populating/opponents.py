"""What every populated environment tells of its opponents, and how it is copied with them."""

import copy
import pickle
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, Self

import cloudpickle

from rbr_agents.plugin import set_shares
from rbr_pettingzoo.populating.policy import RBRPolicy
from rbr_pettingzoo.stepping.spaces import flat_observation, flat_space


class WithOpponents:
    """`opponents` holds the policy in each filled seat."""

    opponents: Mapping[Any, RBRPolicy]

    @property
    def opponent_types(self) -> dict[Any, str]:
        """The name of the type in each filled seat, from one reset to the next."""
        return {agent: policy.type for agent, policy in self.opponents.items()}

    def set_shares(self, shares: Mapping[str, float]) -> None:
        """Give types new shares, from the next episode on. Those that are not named keep theirs."""
        set_shares([policy.agent for policy in self.opponents.values()], shares)


class Populated(WithOpponents):
    """The open seats of `env`, under either of PettingZoo's APIs.

    It pickles even if a player was given as a lambda, or as a class inside a function.
    """

    @property
    @abstractmethod
    def env(self) -> Any:
        """The environment with all its seats."""

    def observation_space(self, agent: Any) -> Any:
        if agent in self._flat_spaces:
            return self._flat_spaces[agent]
        return self.env.observation_space(agent)

    def action_space(self, agent: Any) -> Any:
        return self.env.action_space(agent)

    def state(self) -> Any:
        return self.env.state()

    def render(self) -> Any:
        return self.env.render()

    def close(self) -> None:
        self.env.close()

    def _flatten_for(self, agents: Iterable[Any]) -> None:
        """These agents get each observation as one vector."""
        spaces = self.env.observation_space
        self._flat_spaces = {agent: flat_space(spaces(agent)) for agent in agents}

    def _as_shown(self, agent: Any, observation: Any) -> Any:
        if agent in self._flat_spaces:
            return flat_observation(self.env.observation_space(agent), observation)
        return observation

    def __getstate__(self) -> bytes:
        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        self._take_over(pickle.loads(state))

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = object.__new__(type(self))
        twin._take_over(copy.deepcopy(vars(self), memo))
        return twin

    def _take_over(self, attributes: dict[str, Any]) -> None:
        """Become the copy that has these attributes."""
        vars(self).update(attributes)
