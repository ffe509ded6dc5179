"""A simulation's map at some steps, as plain arrays. Pictures and pages both read it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices

COLOURINGS = "type", "depth", "action", "payoff"


class Snapshots(NamedTuple):
    """The arrays have a row for each of `steps`, and a column an individual on the map.

    Each shows how its step was played. Only `trust` has a column a link instead.

    Attributes:
        steps: The steps that were kept, counted from 1.
        individuals: Each one's name.
        side: That of the square in which they stand row by row, or 0 on any other network.
        edges: On such a network, each pair of neighbours once, by their places in `individuals`.
        note: What the map leaves out.
        labels: The names to write on the map, if it is small.
        type_names: The scenario's types.
        action_names: The game's labels.
        types: Places in `type_names`.
        depths: Infinite under common belief, and NaN without beliefs.
        actions: Places in `action_names`, or -1 for none.
        payoffs: The mean over the individual's plays, or NaN.
        links: A row for each individual and neighbour on the map, with their two places.
        trust: The depth for which the one takes the other. At 0 there is no edge of trust.
        events: Each event's step, with what it changes in a few words.
    """

    steps: Sequence[int]
    individuals: Sequence[str]
    side: int
    edges: Sequence[Sequence[int]]
    note: str
    labels: Sequence[str]
    type_names: Sequence[str]
    action_names: Sequence[str]
    types: Indices
    depths: Floats
    actions: Indices
    payoffs: Floats
    links: Indices
    trust: Floats
    events: Sequence[tuple[int, str]]

    def shown_by(self, colouring: str) -> Indices | Floats:
        """The array for one of `COLOURINGS`."""
        arrays = self.types, self.depths, self.actions, self.payoffs
        return arrays[COLOURINGS.index(colouring)]

    def telling(self, colourings: Sequence[str]) -> list[str]:
        """Those of some colourings that change over time, and do not only repeat the types.

        If none does, it is those that differ between individuals, or else the first.
        """
        arrays = {name: np.nan_to_num(self.shown_by(name), nan=-1) for name in colourings}
        if "type" in arrays and "action" in arrays and self._actions_repeat_types():
            del arrays["action"]
        changing = [name for name, array in arrays.items() if (array != array[0]).any()]
        differing = [name for name, array in arrays.items() if (array != array[0, 0]).any()]
        return changing or differing or [colourings[0]]

    def __repr__(self) -> str:
        return f"<Snapshots of {len(self.individuals):,} individuals at {len(self.steps):,} steps>"

    def _actions_repeat_types(self) -> bool:
        by_type = np.zeros(len(self.type_names), dtype=np.intp)
        by_type[self.types] = self.actions
        return bool((by_type[self.types] == self.actions).all())
