"""The `[simulation]` table of a scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rbr_agents.arguments import flag, probability, real_number, whole_number
from rbr_agents.display import fields_line
from rbr_agents.errors import RBRError, refuse_unknown, shown, unknown
from rbr_agents.population.events import events_from

MAX_STEPS = 1_000_000
MAX_REPEATS = 10_000
WAYS_TO_IMITATE = "random", "best"


@dataclass(frozen=True, kw_only=True)
class SimulationSettings:
    """How a scenario's individuals live through time.

    Args:
        steps: How many steps `simulate` takes.
        imitation: The chance that an individual looks at a neighbour after a step.
        intensity: Multiplies the neighbour's lead, in the chance of taking over its type.
        cost: Paid for each node of the graph that an individual holds, when leads are compared.
        mutation: The chance that an individual takes one of the types at random after a step.
        recognise: Whether an individual on a network keeps a record for each neighbour.
        repeats: How many independent runs are averaged.
        every: A folder keeps a row an individual every so many steps.
        imitate: With `random`, an individual who looks compares itself with one neighbour. With
            `best`, it takes the type of its best paid neighbour, if that one earned more.
        events: Shocks and policies. Each is a mapping with the `step` from which it holds, and the
            arguments of `Simulation.change`.

    Raises:
        RBRError: If a setting is out of range.
    """

    steps: int = 500
    imitation: float = 0.0
    intensity: float = 1.0
    cost: float = 0.0
    mutation: float = 0.0
    recognise: bool = False
    repeats: int = 1
    every: int = 10
    imitate: str = "random"
    events: Sequence[Any] = ()

    def __post_init__(self) -> None:
        vars(self).update(
            steps=whole_number(self.steps, "steps", 1, MAX_STEPS),
            imitation=probability(self.imitation, "imitation"),
            intensity=real_number(self.intensity, "intensity"),
            cost=real_number(self.cost, "cost"),
            mutation=probability(self.mutation, "mutation"),
            recognise=flag(self.recognise, "recognise"),
            repeats=whole_number(self.repeats, "repeats", 1, MAX_REPEATS),
            every=whole_number(self.every, "every", least=1),
            events=events_from(self.events),
        )
        if not isinstance(self.imitate, str) or self.imitate not in WAYS_TO_IMITATE:
            raise unknown("way to imitate", self.imitate, WAYS_TO_IMITATE)

    def to_dict(self) -> dict[str, Any]:
        """As a scenario file holds it, but that an event's game stands there only by its name."""
        return vars(self) | {"events": [event.to_dict() for event in self.events]}

    def replace(self, /, **changes: Any) -> "SimulationSettings":
        """A copy with those of the changes that are not None."""
        refuse_unknown("key", sorted(changes), vars(self))
        given = {key: value for key, value in changes.items() if value is not None}
        return SimulationSettings(**vars(self) | given)

    __repr__ = fields_line


def settings_from(given: object) -> SimulationSettings:
    """The settings that a scenario was given: as they are, as a mapping, or not at all."""
    if isinstance(given, SimulationSettings):
        return given
    if not isinstance(given, Mapping | None):
        raise RBRError(f'simulation is a table such as {{"imitation": 0.1}}, not {shown(given)}')
    return SimulationSettings().replace(**given or {})
