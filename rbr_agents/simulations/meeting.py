"""What a simulation asks of a way to meet: random encounters, or all neighbours at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.labels import as_numbers
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulations.belief_names import BeliefNames
from rbr_agents.simulations.neighbourhood import Neighbourhood

Arrays = Mapping[str, NDArray[Any]]

# The place of an individual's action, if it started no encounter.
IDLE = -1


class Casting(NamedTuple):
    """Each individual's type, and its member: the type and its variant as one number."""

    types: Indices
    members: Indices

    def of(self, people: Indices) -> "Casting":
        return Casting(self.types.take(people), self.members.take(people))


class OptionLabels(NamedTuple):
    """The labels of all the options that a `Step` counts.

    Attributes:
        names: Each label once.
        places: For each option the place of its label, or -1 if it is no move.
        values: For each option its label as a number, if all labels are numbers.
    """

    names: Sequence[str]
    places: Indices
    values: Floats | None

    @classmethod
    def of(cls, names: Sequence[str], places: Indices) -> "OptionLabels":
        values = as_numbers(names)
        return cls(names, places, None if values is None else np.array(values)[places])

    def places_of(self, options: Indices) -> Indices:
        """The place of each option's label. `IDLE` stays as it is."""
        if not len(self.places):  # By look-ahead, the moves are not known beforehand.
            return np.full(len(options), IDLE)
        return np.append(self.places, IDLE).take(options)


class Step(NamedTuple):
    """What came of one step. All up to `options` have an entry an individual.

    Attributes:
        types: The type that it played as.
        plays: How often it played.
        payoffs: Their sum.
        surprises: In how many of them it saw what its beliefs had ruled out.
        nodes: The sum of the sizes of its graphs, if nodes have a cost.
        beliefs: What it held, as a place in the list of names. Among encounters, that is in the one
            that it started, or else in the last that it joined, or else in its usual seat.
        depths: The depth of those beliefs.
        options: What it played last there.
        counts: By type and option, how often that was played.
        trust: Gives `Meeting.trust` as it was during the step, for the links on the map.
        vetoes: By type, the choices that a guard replaced and all choices, if any type is guarded.
        totals: By type, the sum of the payoffs, if the step is one round of one game for everyone.
    """

    types: Indices
    plays: Indices
    payoffs: Floats
    surprises: Indices
    nodes: Indices
    beliefs: Indices
    depths: Indices
    options: Indices
    counts: Indices
    trust: Callable[[], Indices]
    vetoes: Floats | None = None
    totals: Floats | None = None

    def per_play(self, sums: NDArray[Any]) -> Floats:
        """Each individual's sum over its plays as a mean, which is NaN if it did not play."""
        if self.totals is not None:
            return np.asarray(sums, dtype=float)
        with np.errstate(invalid="ignore"):
            return np.asarray(sums / self.plays)


class Meeting(ABC):
    """How the individuals of one run play, and all that they remember.

    Attributes:
        neighbourhood: Whom each can meet, see and imitate.
        names: What the beliefs that have been held are called.
        has_payoffs: Whether every payoff is one number.
    """

    neighbourhood: Neighbourhood
    labels: OptionLabels
    names: BeliefNames
    has_payoffs: bool

    @abstractmethod
    def play(self, cast: Casting, on_map: Indices, rng: "np.random.Generator") -> tuple[Step, int]:
        """Play a step, after which everyone revises. `on_map` has the links that the map shows.

        Returns:
            The step, and how many individuals could start no encounter.
        """

    @abstractmethod
    def held(self, cast: Casting) -> tuple[Indices, Indices]:
        """The `beliefs` and `depths` of a `Step`, if it were played now."""

    @abstractmethod
    def trust(self, cast: Casting) -> Indices:
        """For each link, the depth for which its owner now takes the neighbour, or 0."""

    @abstractmethod
    def graph_of(self, individual: int, cast: Casting) -> BeliefGraph | None:
        """The minimised graph that an individual holds now, if its type has beliefs."""

    @abstractmethod
    def change_game(self, scenario: Scenario) -> None:
        """Go on in a scenario that differs only in its game's payoffs. Memories stay."""

    @abstractmethod
    def state(self) -> Arrays:
        """All that `restore` needs, unless users' own players take part."""

    @abstractmethod
    def restore(self, state: Arrays) -> None:
        """Go on from a state of this run."""
