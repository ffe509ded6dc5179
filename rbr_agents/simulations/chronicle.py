"""The encounters of the last few steps, for the rules that look back at them.

It is kept for everyone, so an individual who takes up such a rule has a history at once.
"""

from collections import deque
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.histories import Recalled
from rbr_agents.array_types import Indices
from rbr_agents.forms.form import Form
from rbr_agents.games.dominance import Actions


class _Rounds:
    """All rounds of one step. The arrays have a row a seat and a column a round."""

    def __init__(self, people: NDArray[Any], actions: NDArray[Any]) -> None:
        self.people = people.astype(np.int32)
        self.actions = actions.astype(np.int32)

    def played_by(self, people: Indices) -> tuple[Indices, Indices, Indices]:
        """For each play of some people: the player's place among them, its seat and its round."""
        order, ordered = self._by_person
        starts = ordered.searchsorted(people.astype(np.int32))
        counts = ordered.searchsorted(people.astype(np.int32), "right") - starts
        players = np.repeat(np.arange(len(people)), counts)
        places = np.arange(len(players)) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
        rounds, seats = np.divmod(order[places], len(self.people))
        return players, seats, rounds

    @cached_property
    def _by_person(self) -> tuple[Indices, NDArray[Any]]:
        everyone = self.people.T.ravel()
        order = everyone.argsort(kind="stable")
        return order, everyone[order]


class Chronicle:
    """It holds the last `length` steps. With a length of 0 it holds nothing, and costs nothing."""

    def __init__(self, form: Form, length: int) -> None:
        seats = range(len(form.game.agents))
        self._seats = len(seats)
        self._steps: deque[_Rounds] = deque(maxlen=length)
        self._under_way: list[tuple[Indices, Actions]] = []
        self._alike = np.array([[form.have_same_actions(a, b) for b in seats] for a in seats])

    def note(self, people: Indices, actions: Actions) -> None:
        """Take in one round of some encounters. It is remembered once the step has ended."""
        if self._steps.maxlen:
            self._under_way.append((people, actions))

    def end_step(self) -> None:
        nothing = np.zeros((self._seats, 0), dtype=np.intp)
        people, actions = zip((nothing, nothing), *self._under_way, strict=True)
        self._steps.append(_Rounds(np.hstack(people), np.hstack(actions)))
        self._under_way = []

    def recalled(self, seat: int, people: Indices, length: int) -> Recalled:
        """What some people, who now take one seat, saw in the last `length` steps.

        A round that one played in another seat counts if the two seats have the same actions. It
        is then shown with those two swapped, as for an agent that changes its seat.
        """
        all_players = [np.zeros(0, dtype=np.intp)]
        all_actions = [np.zeros((self._seats, 0), dtype=np.intp)]
        for step in list(self._steps)[-length:]:
            players, seats, rounds = step.played_by(people)
            counts = self._alike[seat, seats]
            seats = seats[counts]
            actions = step.actions[:, rounds[counts]].astype(np.intp)
            columns = np.arange(len(seats))
            own = actions[seats, columns]
            actions[seats, columns] = actions[seat]
            actions[seat] = own
            all_players.append(players[counts])
            all_actions.append(actions)
        return Recalled(np.concatenate(all_players), np.hstack(all_actions))

    def arrays(self) -> dict[str, NDArray[Any]]:
        """All of it, as a checkpoint holds it."""
        if not self._steps:
            return {}
        return {
            "past people": np.hstack([step.people for step in self._steps]),
            "past actions": np.hstack([step.actions for step in self._steps]),
            "past ends": np.cumsum([step.people.shape[1] for step in self._steps]),
        }

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        """A checkpoint of format 1 has no past, and its rules have no use for one."""
        self._steps.clear()
        if "past ends" in state:
            cuts = state["past ends"][:-1]
            people = np.hsplit(state["past people"], cuts)
            self._steps.extend(map(_Rounds, people, np.hsplit(state["past actions"], cuts)))
