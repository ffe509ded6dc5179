"""The worst and the best that can come about, if each agent plays any action that it has left.

One agent's payoff is a cell of its preference's core, so its range is read off that table. The
total is a sum of such cells, whose extremes `sums.py` searches for. Where that would take too
long, the sum of each agent's own extremes is a sure limit, which no single outcome need reach.
"""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arguments import seat_number
from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, option, shown, unknown, warn
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.action_labels import label_values
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game, has_intervals, utility_of
from rbr_agents.solver.responses import LazyScene
from rbr_agents.solver.sums import Term, extreme_places

MEASURES = "total", "actions"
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


class Extreme(NamedTuple):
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


def _of_actions(game: Game, left: Scene, only: int | None) -> list[Extreme]:
    """The least and the greatest sum of the actions, or one seat's action."""
    outcomes = [[int(actions[0]) for actions in left] for _ in SIGNS]
    terms: list[list[float]] = [[] for _ in SIGNS]
    values_of = cache(label_values)
    for seat in range(len(left)) if only is None else [only]:
        agent = game.agents[seat]
        values = values_of(game.actions[agent])
        if values is None:
            raise RBRError(
                f"the actions of {shown(agent)} are not all numbers, so they have no sum; for the "
                f"payoffs give {option('of', 'total')}"
            )
        for sign, outcome, found in zip(SIGNS, outcomes, terms, strict=True):
            outcome[seat] = int(left[seat][np.argmin(sign * values[left[seat]])])
            found.append(values[outcome[seat]])
    return list(map(Extreme, map(math.fsum, terms), outcomes))


def _of_payoffs(game: Game, left: Scene, only: int | None) -> list[Extreme]:
    for agent in game.agents if only is None else [game.agents[only]]:
        utility_of(game, agent, "a bound on payoffs")
    if has_intervals(game):
        warn("the bounds are those of the mean payoffs, and leave out their intervals")
    if only is not None:
        return [_own_extreme(game, left, only, sign) for sign in SIGNS]
    return _total_extremes(game, left)


def _total_extremes(game: Game, left: Scene) -> list[Extreme]:
    sizes = {seat: len(actions) for seat, actions in enumerate(left) if len(actions) > 1}
    everyone = tuple(sizes)
    terms = []
    # Of agents who are alike, only those with no choice left are sure to be paid the same.
    for seat, count in _kinds(game, left, apart=sizes).items():
        near = game.preferences[game.agents[seat]].neighbours(seat)
        seats = everyone if near is None else tuple(sorted(sizes.keys() & {seat, *near}))
        if seats:
            terms.append(Term(seats, partial(_payoff_table, game, left, seat, seats, count)))
    found = extreme_places(terms, sizes)
    if found is None:
        return [Extreme(_sum_of_limits(game, left, sign), None) for sign in SIGNS]
    extremes = []
    for places in found:
        outcome = [int(actions[places.get(seat, 0)]) for seat, actions in enumerate(left)]
        total = math.fsum(payoff for (payoff,) in game.payoffs_at(outcome))
        extremes.append(Extreme(total, outcome))
    return extremes


def _kinds(game: Game, left: Scene, apart: Collection[int] = ()) -> Counter[int]:
    """A seat of each kind, with the number of that kind. The seats `apart` are each their own."""
    first: dict[Hashable, int] = {}
    counts: Counter[int] = Counter()
    for seat, preference in enumerate(game.preferences.values()):
        kind: Hashable = seat
        if preference.anonymous and seat not in apart:
            kind = id(preference), id(left[seat])
        counts[first.setdefault(kind, seat)] += 1
    return counts


def _payoff_table(game: Game, left: Scene, seat: int, seats: Sequence[int], count: int) -> Floats:
    """What so many like `seat` are paid, with an axis for what each of `seats` has left."""
    axes = dict(zip(seats, np.ix_(*(left[other] for other in seats)), strict=True))
    outcomes = LazyScene(len(left), lambda other: axes.get(other, left[other][0]))
    preference = game.preferences[game.agents[seat]]
    payoffs = preference.objectives[0].floats[preference.core_cells(seat, outcomes)]
    return np.asarray(count * payoffs)


def _sum_of_limits(game: Game, left: Scene, sign: int) -> float:
    kinds = _kinds(game, left).items()
    return math.fsum(count * _own_limit(game, left, seat, sign) for seat, count in kinds)


def _own_limit(game: Game, scene: Scene, seat: int, sign: int) -> float:
    """The least payoff of a seat in a scene, or with the sign -1 the greatest."""
    preference = game.preferences[game.agents[seat]]
    _, cells = preference.core_scene(seat, scene)
    payoffs = preference.objectives[0].floats[np.ix_(*cells)]
    return float(payoffs.min() if sign > 0 else payoffs.max())


def _own_extreme(game: Game, left: Scene, seat: int, sign: int) -> Extreme:
    """One seat's limit. The scene is narrowed to one outcome in steps that keep the limit."""
    limit = _own_limit(game, left, seat, sign)
    scene = list(left)

    def narrow(sets: dict[int, Actions]) -> bool:
        before = {other: scene[other] for other in sets}
        _put(scene, sets)
        if _own_limit(game, scene, seat, sign) == limit:
            return True
        _put(scene, before)
        return False

    # Seats that are given the very same array are counted together by an aggregative preference.
    single = [np.array([action]) for action in range(max(game.shape))]
    waiting = [[other for other in _scope(game, seat) if len(scene[other]) > 1]]
    while waiting:
        seats = waiting.pop()
        # In a crowd, most seats can usually go to the same end of their sets at once.
        if any(narrow({other: single[scene[other][end]] for other in seats}) for end in (0, -1)):
            continue
        if len(seats) > 1:
            waiting += seats[: len(seats) // 2], seats[len(seats) // 2 :]
            continue
        while len(scene[seats[0]]) > 1:
            lower, upper = np.array_split(scene[seats[0]], 2)
            if not narrow({seats[0]: lower}):
                scene[seats[0]] = upper
    return Extreme(limit, [int(actions[0]) for actions in scene])


def _put(scene: list[Any], sets: Mapping[int, Any]) -> None:
    for seat, actions in sets.items():
        scene[seat] = actions


def _scope(game: Game, seat: int) -> Sequence[int]:
    """The seats on which a seat's payoff depends, its own among them."""
    near = game.preferences[game.agents[seat]].neighbours(seat)
    return range(len(game.agents)) if near is None else [seat, *near]
