"""What a payoff may know of the others' actions: their total, or the least or greatest of them.

A table then needs a column for each value of the summary, and none for each combination of actions.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices
from rbr_agents.games.compact import CompactPreference, chances_of_sums, reachable_sums
from rbr_agents.games.dominance import Actions, Mixtures, Scene
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Utility

# Sets of actions, or mixed strategies, each with the number of others who play it.
CountedSets = Sequence[tuple[Actions, int]]
CountedPlays = Sequence[tuple[Floats, int]]


@dataclass(frozen=True)
class Summary(ABC):
    """The summary `of` the others' actions, which stand for the distinct whole numbers `values`."""

    of: str
    values: tuple[int, ...]

    @property
    @abstractmethod
    def places(self) -> Indices:
        """Each action's value, on the scale on which columns are counted."""

    @abstractmethod
    def width(self, others: Any) -> Any:
        """The number of columns for so many others, or for each of an array of such counts."""

    @abstractmethod
    def arguments(self, others: int) -> tuple[NDArray[Any], ...]:
        """What a payoff function is told. Broadcast together and flattened, they are by column."""

    @abstractmethod
    def reachable(self, sets: CountedSets) -> Indices:
        """The columns that can arise, in order."""

    @abstractmethod
    def chances(self, plays: CountedPlays) -> Floats:
        """The chance of each column, if the others play independently."""

    @abstractmethod
    def column(self, played: Indices, starts: Indices) -> Indices:
        """The column of each stretch of actions along the first axis. No stretch is empty."""


class Total(Summary):
    """The `sum` or the `mean`. Column c is the least sum plus c steps."""

    @cached_property
    def places(self) -> Indices:
        return np.asarray((np.array(self.values) - min(self.values)) // self._step)

    @cached_property
    def _step(self) -> int:
        return max(int(np.gcd.reduce(np.array(self.values) - min(self.values))), 1)

    def width(self, others: Any) -> Any:
        return others * int(self.places.max()) + 1

    def arguments(self, others: int) -> tuple[NDArray[Any], ...]:
        # A column that no sum falls on repeats the first, so that a function never meets it.
        steps = np.zeros(self.width(others), dtype=np.intp)
        reached = self.reachable([(np.arange(len(self.values)), others)])
        steps[reached] = reached
        sums = others * min(self.values) + steps * self._step
        return (sums / others if self.of == "mean" else sums,)

    def reachable(self, sets: CountedSets) -> Indices:
        counts: Counter[tuple[int, ...]] = Counter()
        for actions, count in sets:
            counts[tuple(self.places[actions].tolist())] += count
        return reachable_sums(frozenset(counts.items()))

    def chances(self, plays: CountedPlays) -> Floats:
        width = self.width(sum(count for _, count in plays))
        terms = [(self.places, play, count) for play, count in plays]
        return chances_of_sums(terms, width - 1)[:width]

    def column(self, played: Indices, starts: Indices) -> Indices:
        return np.asarray(np.add.reduceat(self.places[played], starts))


class Extreme(Summary):
    """The `min` or the `max`. Column 0 is the most extreme value.

    Nobody counts as playing the least extreme one.
    """

    @cached_property
    def places(self) -> Indices:
        values = np.array(self.values)
        return np.argsort(np.argsort(-values if self.of == "max" else values))

    def width(self, others: Any) -> Any:
        return np.where(others, len(self.values), 1)

    def arguments(self, others: int) -> tuple[NDArray[Any], ...]:
        ordered = np.array(self.values)[np.argsort(self.places)]
        return (ordered if others else ordered[-1:],)

    def reachable(self, sets: CountedSets) -> Indices:
        if not sets:
            return np.zeros(1, dtype=np.intp)
        held = [self.places[actions] for actions, _ in sets]
        places = np.unique(np.concatenate(held))
        return np.asarray(places[places <= min(part.max() for part in held)])

    def chances(self, plays: CountedPlays) -> Floats:
        if not plays:
            return np.ones(1)
        none_below = np.prod([self._tails(play) ** count for play, count in plays], axis=0)
        return np.asarray(none_below[:-1] - none_below[1:])

    def column(self, played: Indices, starts: Indices) -> Indices:
        return np.asarray(np.minimum.reduceat(self.places[played], starts))

    def _tails(self, play: Floats) -> Floats:
        """The chance of playing each place or a later one, and then a last 0."""
        by_place = np.bincount(self.places, play)
        return np.append(by_place[::-1].cumsum()[::-1], 0)


class LeastWithTies(Extreme):
    """The least value, and how many play it. Each value has a column for 1, 2 and so on ties."""

    def width(self, others: Any) -> Any:
        return np.maximum(others * len(self.values), 1)

    def arguments(self, others: int) -> tuple[NDArray[Any], ...]:
        (least,) = super().arguments(others)
        return least[:, None], np.arange(min(others, 1), others + 1)

    def reachable(self, sets: CountedSets) -> Indices:
        if not sets:
            return super().reachable(sets)
        others = sum(count for _, count in sets)
        may_play = np.zeros(len(self.values), dtype=np.intp)
        cannot_exceed = np.zeros_like(may_play)
        for actions, count in sets:
            may_play[self.places[actions]] += count
            cannot_exceed[self.places[actions].max()] += count
        columns = []
        for place in super().reachable(sets).tolist():
            ties = np.arange(max(cannot_exceed[place], 1), may_play[place] + 1)
            columns.append(place * others + ties - 1)
        return np.concatenate(columns)

    def chances(self, plays: CountedPlays) -> Floats:
        if not plays:
            return super().chances(plays)
        others = sum(count for _, count in plays)
        tails = [(self._tails(play), count) for play, count in plays]
        rows = []
        for place in range(len(self.values)):
            # Each adds 0 to the ties by playing above the place, and 1 by playing it.
            terms = [
                (np.arange(2), np.array([tail[place + 1], tail[place] - tail[place + 1]]), count)
                for tail, count in tails
            ]
            rows.append(chances_of_sums(terms, others)[1 : others + 1])
        return np.concatenate(rows)

    def column(self, played: Indices, starts: Indices) -> Indices:
        least = super().column(played, starts)
        counts = np.diff(starts, append=len(played))
        is_tied = self.places[played] == np.repeat(least, counts, axis=0)
        ties = np.add.reduceat(is_tied.astype(np.intp), starts)
        return np.asarray((least.T * counts).T + ties - 1)


SUMMARIES: dict[str, type[Summary]] = {
    "sum": Total,
    "mean": Total,
    "min": Extreme,
    "max": Extreme,
    "min with ties": LeastWithTies,
}


def summary_of(of: str, values: Sequence[int]) -> Summary:
    """The summary with one of the names of `SUMMARIES`."""
    return SUMMARIES[of](of, tuple(values))


def counted_plays(plays: Sequence[Any]) -> list[tuple[Any, int]]:
    """Each distinct array among some sets or mixed strategies, and how often it comes."""
    counts = Counter(play.tobytes() for play in plays)
    distinct = {play.tobytes(): play for play in plays}
    return [(distinct[key], count) for key, count in counts.items()]


class SummaryPreference(CompactPreference):
    """A utility of one's own action and a summary of some others'. Its core has that table."""

    summary: Summary
    cells_are_uneven = True

    def core_scene(self, seat: int, scene: Scene) -> tuple[int, Scene]:
        sets = counted_plays(self._of_others(seat, scene))
        return 0, [scene[seat], self.summary.reachable(sets)]

    def core_mixtures(self, seat: int, mixtures: Mixtures) -> tuple[int, Mixtures]:
        plays = counted_plays([np.asarray(play) for play in self._of_others(seat, mixtures)])
        return 0, [mixtures[seat], self.summary.chances(plays)]

    def core_cells(self, seat: int, outcomes: Sequence[Actions]) -> tuple[Actions, ...]:
        played = self._of_others(seat, outcomes)
        if not played:
            return outcomes[seat], np.zeros_like(outcomes[seat])
        stacked = np.stack(np.broadcast_arrays(*played))
        return outcomes[seat], self.summary.column(stacked, np.zeros(1, dtype=np.intp))[0]

    def _of_others(self, seat: int, by_seat: Sequence[Any]) -> list[Any]:
        near = self.neighbours(seat)
        if near is None:
            return [entry for other, entry in enumerate(by_seat) if other != seat]
        return [by_seat[other] for other in near]


class GroupPreference(SummaryPreference):
    """The one preference of all `players`, each of whom cares for a summary of all the others."""

    def __init__(self, players: int, summary: Summary, table: Payoffs) -> None:
        self._shape = (len(summary.values),) * players
        self._core = Utility.from_payoffs([table])
        self.summary = summary
        self.layout = summary.of, summary.values

    @property
    def anonymous(self) -> bool:
        return True
