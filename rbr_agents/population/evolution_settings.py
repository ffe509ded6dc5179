"""The `[evolution]` table of a scenario."""

from dataclasses import dataclass
from typing import Any

from rbr_agents.arguments import probability, real_number, whole_number
from rbr_agents.display import fields_line
from rbr_agents.errors import RBRError, refuse_unknown, unknown

METHODS = ("replicator", "moran")
POPULATIONS = ("one", "per_seat")


@dataclass(frozen=True, kw_only=True)
class Evolution:
    """How a scenario's population evolves.

    Args:
        method: `replicator` or `moran`.
        populations: `one`, or `per_seat`, which is the default if a type has `seats`.
        generations: How long it runs.
        cost: Paid for each node of a type's minimised graph.
        intensity: Multiplies payoffs. The default is 1 over the widest gap between types.
        mutation: The chance that a birth is a mutant, or for the replicator the rate of
            mutation.
        edits: For `moran`, the share of mutants that get their parent's graph with one edit.
        size: For `moran`, the members of a population.
        repeats: For `moran`, how many processes are averaged.

    Raises:
        RBRError: If a setting is out of range.
    """

    method: str = "replicator"
    populations: str | None = None
    generations: int = 500
    cost: float = 0.0
    intensity: float | None = None
    mutation: float = 0.0
    edits: float = 0.0
    size: int = 100
    repeats: int = 1

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise unknown("method", self.method, METHODS)
        if self.populations not in (None, *POPULATIONS):
            raise unknown("populations", self.populations, POPULATIONS)
        vars(self).update(
            generations=whole_number(self.generations, "generations", 1, 10**9),
            size=whole_number(self.size, "size", 2, 10**9),
            repeats=whole_number(self.repeats, "repeats", least=1),
            cost=real_number(self.cost, "cost"),
            mutation=probability(self.mutation, "mutation"),
            edits=probability(self.edits, "edits"),
            intensity=None if self.intensity is None else real_number(self.intensity, "intensity"),
        )
        if self.edits and (self.method != "moran" or not self.mutation):
            raise RBRError('edits needs method = "moran" and a mutation above 0')

    def replace(self, /, **changes: Any) -> "Evolution":
        """A copy with some settings changed."""
        refuse_unknown("key", sorted(changes), vars(self))
        return Evolution(**vars(self) | changes)

    __repr__ = fields_line
