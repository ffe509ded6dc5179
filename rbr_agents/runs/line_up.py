"""Everyone who plays in a batch. Arrays have a row a seat and a column an episode."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from rbr_agents.agents.histories import Past, history_of
from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.errors import at
from rbr_agents.forms.form import Mover, Played, Seen, State
from rbr_agents.games.dominance import Actions
from rbr_agents.runs.policy_index import PolicyIndex, recall_of
from rbr_agents.threads import side_by_side

T = TypeVar("T")


class SeatedPlayer(NamedTuple):
    """A policy with a memory of its own. Its failures are put down to `called`."""

    policy: Policy
    called: str

    @property
    def unfolds(self) -> bool:
        return self.policy.unfolds

    @property
    def allowed(self) -> Mask:
        return self.policy.allowed

    def move_for(self, state: State, draw: float) -> int:
        with at(self.called):
            return self.policy.move_for(state, draw)

    def hear(self, place: int) -> None:
        self.policy.hear(place)

    def see(self, seen: Seen) -> None:
        with at(self.called):
            self.policy.after(seen)


class LineUp:
    """The `Players` of a batch. Whoever makes one decides how long its players last.

    Args:
        index: The policies.
        numbers: Each player's number in the index.
        externals: By seat and episode, those who play by a memory of their own instead.
        past: What the players remember, for the rules that look back.
    """

    def __init__(
        self,
        index: PolicyIndex,
        numbers: Indices,
        externals: Mapping[tuple[int, int], SeatedPlayer],
        past: Past,
    ) -> None:
        self._past = past
        self.index = index
        self.numbers = numbers
        self.externals = externals

    @property
    def shape(self) -> tuple[int, ...]:
        return self.numbers.shape

    def in_episode(self, episode: int) -> Sequence[Mover]:
        return [self._mover((seat, episode)) for seat in range(len(self.numbers))]

    def each_episode(self, play: Callable[[int], T]) -> list[T]:
        episodes = range(self.shape[1])
        return side_by_side(play, episodes) if self._may_overlap() else list(map(play, episodes))

    def actions(self, draws: Floats) -> Actions:
        actions = self.index.choose(self.numbers, draws, self._past)

        def choose(place: tuple[int, int]) -> None:
            actions[place] = self._mover(place).move_for(None, draws[place])

        asked = []
        for place, seated in self.externals.items():
            if seated.policy.is_asked:
                asked.append(place)
            elif not seated.unfolds:
                choose(place)
        side_by_side(choose, asked)
        return actions

    def unfolding(self) -> Sequence[int]:
        return sorted(
            {episode for (_, episode), seated in self.externals.items() if seated.unfolds}
        )

    def running_chances(self) -> tuple[Floats, Indices] | None:
        return self.index.running_chances(self.numbers)

    def tell_externals(self, played: Played) -> None:
        """Show a round to those who have a memory of their own."""
        for (_, episode), seated in self.externals.items():
            seated.see(played.actions[:, episode].tolist())

    def _may_overlap(self) -> bool:
        """One who sits in several episodes must play them in order, unless it is only asked."""
        seatings = Counter(seated.policy for seated in self.externals.values())
        return any(policy.is_asked for policy in seatings) and all(
            count == 1 or (policy.is_asked and policy.believer is policy)
            for policy, count in seatings.items()
        )

    def _mover(self, place: tuple[int, int]) -> Mover:
        """A guarded player keeps its own memory, but its beliefs are those that the index has."""
        listed = self.index.policies[self.numbers.item(place)]
        if listed.history_length:
            recall = recall_of(self._past, listed, np.array([place[1]]))
            listed = listed.recalling(history_of(0, recall))
        if place not in self.externals:
            return listed
        seated = self.externals[place]
        seated.policy.hold(listed.believer)
        return seated
