"""What a seat makes of everyone's material payoffs: some measures, or a user's function."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, blaming, shown
from rbr_agents.games.interval import Interval
from rbr_agents.games.measures import OWN, Objective, measured
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference, TablePreference, Utility

# Called as `function(tables, seat)`, with each seat's material payoffs and a seat's position.
PreferenceFunction = Callable[[list[Floats], int], Preference]


@dataclass(frozen=True)
class Criterion(ABC):
    """A way from material payoffs to a preference. `text` names it, in output and in files."""

    text: str

    @property
    def is_selfish(self) -> bool:
        """Whether it is just `own`, which leaves a seat's preference as the game has it."""
        return False

    @abstractmethod
    def over(self, paid: Sequence[Payoffs], seat: int) -> Preference:
        """A seat's preference over the outcomes that pay this."""

    @abstractmethod
    def objective(self, needed_by: str) -> Objective:
        """Its one objective, for payoffs of which only bounds are known."""

    def over_intervals(self, paid: Sequence[Interval], seat: int) -> Interval:
        """Intervals that hold the objective's true values, if `paid` holds the true payoffs."""
        objective = self.objective("a game of intervals")
        lows = [part.low for part in paid]
        highs = [part.high for part in paid]
        means = [part.mean for part in paid]
        return Interval(
            objective.floats(lows, highs, seat),
            objective.floats(highs, lows, seat),
            objective.floats(means, means, seat),
        )


@dataclass(frozen=True)
class Measures(Criterion):
    """One objective, or several that `kind` orders."""

    kind: type[TablePreference]
    objectives: tuple[Objective, ...]

    @property
    def is_selfish(self) -> bool:
        return self.objectives == (OWN,)

    def over(self, paid: Sequence[Payoffs], seat: int) -> Preference:
        return self.kind.from_payoffs(measured(self.objectives, paid, seat))

    def objective(self, needed_by: str) -> Objective:
        if self.kind is not Utility:
            raise RBRError(
                f"{needed_by} needs one number an outcome; take one measure, or a sum such as "
                "weighted(own=1, equality=1/2)"
            )
        return self.objectives[0]


@dataclass(frozen=True)
class UsersFunction(Criterion):
    """A function `(tables, seat)`. Its text is its `module:name`."""

    function: PreferenceFunction

    def over(self, paid: Sequence[Payoffs], seat: int) -> Preference:
        with blaming("calling it as preferences(tables, seat) failed", users=True):
            preference = self.function([np.array(part.floats) for part in paid], seat)
        if not isinstance(preference, Preference):
            raise RBRError(
                "the function must return a Preference, such as Utility(table) or Pareto(table), "
                f"not {shown(preference)}"
            )
        shape = paid[0].values.shape
        if tuple(preference.shape) != shape:
            raise RBRError(
                f"the function's preference has the shape {tuple(preference.shape)}, but each of "
                f"the tables has {shape}; several objectives go along a last axis"
            )
        return preference

    def objective(self, needed_by: str) -> Objective:
        raise RBRError(
            f"{needed_by} knows only bounds on payoffs, and a function's bounds do not follow from "
            "those; take a measure, or a sum such as weighted(own=1, equality=1/2)"
        )
