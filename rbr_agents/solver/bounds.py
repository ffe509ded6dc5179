"""The worst and the best that can come about, if each agent plays any action that it has left.

One agent's range follows from what each of the others has left. The total is a sum of payoffs
that pull in different ways, so `sums.py` has to search for its extremes. Where that would take too
long, `payments.py` gives a sure limit, which no single outcome need reach.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arguments import seat_number
from rbr_agents.errors import RBRError, option, shown, unknown
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.action_labels import label_values
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game
from rbr_agents.solver.payments import Payments, payments_in
from rbr_agents.solver.sums import extreme_places

MEASURES = "total", "actions"
# With more seats that still have a choice, even planning the search would take seconds.
MOST_CHOOSERS = 20_000
# Multiplying by a sign turns the search for either extreme into one for the least.
SIGNS = 1, -1


@dataclass(frozen=True)
class Bounds:
    """The range of a measure over the outcomes that are left. `Solution.bounds` makes one.

    Attributes:
        low: No outcome that is left gives less.
        high: None gives more.
        exact: Whether both are known to be reached.
        worst: Each agent's action in an outcome that gives `low`, or None unless `exact`.
        best: The same for `high`.
        of: `total` or `actions`.
        agent: The one agent that is measured, or None for all.
    """

    low: float
    high: float
    exact: bool
    worst: Mapping[str, str] | None = field(repr=False)
    best: Mapping[str, str] | None = field(repr=False)
    of: str = field(default="total", repr=False)
    agent: str | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `rbr solve --guarantee --json` prints under `guarantee`."""
        outcomes = {"worst": self.worst and dict(self.worst), "best": self.best and dict(self.best)}
        return vars(self) | outcomes


class Limit(NamedTuple):
    """A limit, and each seat's action in an outcome that reaches it, if one is known."""

    value: float
    outcome: Sequence[int] | None


def bounds_of(game: Game | None, left: Scene, of: str, agent: str | int | None) -> Bounds:
    """`Solution.bounds`, given the actions that each seat has left."""
    if of not in MEASURES:
        advice = f"choose from total, actions; for one agent give {option('agent', of)}"
        raise unknown("measure", of, MEASURES, advice)
    if game is None:
        raise RBRError("a copy of a solution has no game, which bounds need; solve the game again")
    seat = None if agent is None else seat_number(agent, game.agents)
    if of == "actions":
        low, high = _of_actions(game, left, seat)
    else:
        low, high = _of_payoffs(game.material, left, seat)
    exact = low.outcome is not None and high.outcome is not None
    worst, best = (_labelled(game, end.outcome) if exact else None for end in (low, high))
    name = None if seat is None else game.agents[seat]
    return Bounds(low.value, high.value, exact, worst, best, of, name)


def _labelled(game: Game, outcome: Any) -> Mapping[str, str]:
    by_agent = zip(game.actions.items(), outcome, strict=True)
    return FrozenDict((agent, labels[action]) for (agent, labels), action in by_agent)


def _of_actions(game: Game, left: Scene, only: int | None) -> list[Limit]:
    """The least and the greatest sum of the actions, or one seat's action."""
    values_of = cache(label_values)
    # By labels and set, which many seats may share: the action and its value at each extreme.
    known: dict[Hashable, list[tuple[int, float]]] = {}
    outcomes = [[actions.item(0) for actions in left] for _ in SIGNS]
    terms: list[list[float]] = [[] for _ in SIGNS]
    for seat in range(len(left)) if only is None else [only]:
        labels = game.actions[game.agents[seat]]
        key = id(labels), id(left[seat])
        if key not in known:
            if (values := values_of(labels)) is None:
                raise RBRError(
                    f"the actions of {shown(game.agents[seat])} are not all numbers, so they have "
                    f"no sum; for the payoffs give {option('of', 'total')}"
                )
            ends = (left[seat].item(np.argmin(sign * values[left[seat]])) for sign in SIGNS)
            known[key] = [(action, values.item(action)) for action in ends]
        for end, (action, value) in enumerate(known[key]):
            outcomes[end][seat] = action
            terms[end].append(value)
    return list(map(Limit, map(math.fsum, terms), outcomes))


def _of_payoffs(game: Game, left: Scene, only: int | None) -> list[Limit]:
    payments = payments_in(game, left)
    if only is not None:
        payments.check([game.agents[only]])
        return [_own_extreme(payments, only, sign) for sign in SIGNS]
    payments.check(game.agents)
    choosers = {seat: len(actions) for seat, actions in enumerate(left) if len(actions) > 1}
    found = None
    if len(choosers) <= MOST_CHOOSERS:
        found = extreme_places(payments.terms(choosers), choosers)
    if found is None:
        return [_without_search(payments, sign) for sign in SIGNS]
    extremes = []
    for places in found:
        outcome = [actions.item(places.get(seat, 0)) for seat, actions in enumerate(left)]
        extremes.append(Limit(payments.total(outcome), outcome))
    return extremes


def _without_search(payments: Payments, sign: int) -> Limit:
    """A sure limit on the total, which is the extreme if one of a few outcomes reaches it."""
    limit, guesses = payments.limit_of_total(sign)
    for outcome in guesses:
        total = payments.total(outcome)
        if math.isclose(total, limit, rel_tol=1e-14):
            return Limit(total, outcome)
    return Limit(limit, None)


def _own_extreme(payments: Payments, seat: int, sign: int) -> Limit:
    """One seat's limit. The scene is narrowed to one outcome in steps that keep the limit."""
    scene = list(payments.left)
    limit = payments.limit(seat, scene, sign)

    def narrow(sets: dict[int, Actions]) -> bool:
        before = {other: scene[other] for other in sets}
        _put(scene, sets)
        if payments.limit(seat, scene, sign) == limit:
            return True
        _put(scene, before)
        return False

    # Seats that are given the very same array are counted together by an aggregative preference.
    single = cache(lambda action: np.array([action]))
    waiting = [[other for other in payments.scope(seat) if len(scene[other]) > 1]]
    while waiting:
        seats = waiting.pop()
        # In a crowd, most seats can usually go to the same end of their sets at once.
        at_ends = ({other: single(scene[other].item(end)) for other in seats} for end in (0, -1))
        if any(map(narrow, at_ends)):
            continue
        if len(seats) > 1:
            waiting += seats[: len(seats) // 2], seats[len(seats) // 2 :]
            continue
        while len(scene[seats[0]]) > 1:
            lower, upper = np.array_split(scene[seats[0]], 2)
            if not narrow({seats[0]: lower}):
                scene[seats[0]] = upper
    return Limit(limit, [actions.item(0) for actions in scene])


def _put(scene: list[Any], sets: Mapping[int, Any]) -> None:
    for seat, actions in sets.items():
        scene[seat] = actions
