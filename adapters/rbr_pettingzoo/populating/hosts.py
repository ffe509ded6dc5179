"""A running environment, with the policies that were made for its current episode.

A policy may refer to its environment, so the two are copied in one piece. The copy of the policy
then reads the copy of the environment, and remembers all that the original does.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from rbr_agents.plugin import blaming
from rbr_pettingzoo.players.factories import Act, tell_round
from rbr_pettingzoo.stepping.copying import Snapshot, packed
from rbr_pettingzoo.stepping.steppers import Stepper

Packed = TypeVar("Packed")


class Host(Stepper):
    """An environment that `populate` runs. `policies` is by agent.

    If they cannot be copied, a copy has none, and whoever needs one makes it again.
    """

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        self.policies: dict[Any, Act] = {}

    def begin(self, seed: int | None, options: Any = None) -> None:
        super().begin(seed, options)
        self.policies.clear()

    def tell(self, actions: Mapping[Any, Any]) -> None:
        """Show a round to the policies that observe rounds."""
        for agent, policy in self.policies.items():
            with blaming(f"the opponent in seat {agent} failed at the end of a round", users=True):
                tell_round(policy, actions)

    def __getstate__(self) -> bytes:
        return self._taken_by(packed)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Host":
        twin = object.__new__(Host)
        vars(twin).update(self._taken_by(Snapshot).copy({}))
        return twin

    def _taken_by(self, pack: Callable[..., Packed]) -> Packed:
        try:
            return pack(vars(self), with_pictures=True)
        except Exception:
            return pack(vars(self) | {"policies": {}}, with_pictures=True)


class UsersLoop:
    """An environment that someone else steps, or None if it is unknown. A copy has no policies."""

    def __init__(self, env: Any) -> None:
        self.env = env
        self.policies: dict[Any, Act] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"policies": {}}
