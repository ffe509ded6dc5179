"""What every populated environment tells of its opponents, and lets a learner change."""

from collections.abc import Mapping
from typing import Any

from rbr_agents.plugin import set_shares
from rbr_pettingzoo.populating.policy import RBRPolicy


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
