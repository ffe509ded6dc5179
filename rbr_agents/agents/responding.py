"""What a revised agent may play, worked out without its graph.

A partner whose node is truncated to depth d may play what that node kept after round d. So the
rounds of one solution serve every depth. Under pure dominance the agent's own set is then its
rational response to its partners' sets. Where an earlier round can matter, as under weak dominance,
the rounds are replayed: round r responds to each partner's set after round min(r, d).
"""

import threading
from bisect import bisect_right
from collections.abc import Hashable, Mapping
from functools import cached_property

import numpy as np

from rbr_agents.agents.anticipation import anticipated
from rbr_agents.agents.choosing import before_any_round
from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.inline import common
from rbr_agents.choice_rules.named import NamedRule
from rbr_agents.forms.solved import Chosen, SolvedForm
from rbr_agents.frozen import read_only
from rbr_agents.games.compact import Aggregative
from rbr_agents.games.dominance import Actions
from rbr_agents.solver.responses import LazyScene, rational_response
from rbr_agents.solver.shared_solutions import shared_choice, shared_solution
from rbr_agents.solver.solution import Solution

# What has been worked out is forgotten, once there are this many results of one kind.
MOST_KEPT = 200_000


class Descent:
    """The sets through which a node passes, round by round.

    Attributes:
        rounds: For each option, the round that rules it out, or 0.
        changes: The rounds that rule out something, in order.
    """

    def __init__(self, rounds: Indices, sets: "NumberedSets") -> None:
        self.rounds = rounds
        self.changes: list[int] = np.unique(rounds[rounds > 0]).tolist()
        self._sets = sets
        self._numbers: dict[int, int] = {}

    def after(self, depth: int) -> int:
        """The number of the set that is left after so many rounds."""
        if depth not in self._numbers:
            left = np.flatnonzero((self.rounds == 0) | (self.rounds > depth))
            self._numbers[depth] = self._sets.number(left)
        return self._numbers[depth]

    def left_after(self, depth: int) -> Actions:
        """That set itself."""
        return self._sets[self.after(depth)]


class NumberedSets(list[Actions]):
    """Sets of options, of which equal ones have one number and are one array."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self._lock = threading.Lock()

    def number(self, options: Actions) -> int:
        with self._lock:
            number = self._numbers.setdefault(options.tobytes(), len(self))
            if number == len(self):
                self.append(read_only(options))
        return number


# By seat, the descent of the node that stands for a partner, and the depth that cuts it short.
Taken = Mapping[int, tuple[Descent, int]]


class Responder:
    """Works out sets and choices in one game, under one kind of dominance."""

    def __init__(self, form: SolvedForm, dominance: str) -> None:
        self.sets = NumberedSets()
        self._form = form
        self._game = form.game
        self._dominance = dominance
        self._descents: dict[bytes, Descent] = {}
        self._in_common: dict[int, Descent] = {}
        self._responses: dict[Hashable, int] = {}
        self._choices: dict[Hashable, Chosen] = {}
        self._spans: dict[Hashable, tuple[int, int] | None] = {}
        self._level_plays: dict[float | None, dict[int, list[Floats]]] = {}

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether all seats are alike, and blind to which other seat plays what."""
        first, *others = self._game.preferences.values()
        return first.anonymous and all(preference is first for preference in others)

    def descent(self, solution: Solution, seat: int, node: int) -> Descent:
        """That of a node of this seat. `NONE` rules nothing out."""
        if node == NONE:
            rounds = np.zeros(self._game.option_counts[seat], dtype=np.intp)
        else:
            rounds = solution.elimination_rounds(node)
        key = rounds.tobytes()
        if key not in self._descents:
            self._descents[key] = Descent(rounds, self.sets)
        return self._descents[key]

    def in_common(self, seat: int) -> Descent:
        """A seat's descent under common belief."""
        if seat not in self._in_common:
            node = int(self._common.beliefs.real[seat])
            self._in_common[seat] = self.descent(self._common, seat, node)
        return self._in_common[seat]

    def kept(self, seat: int, taken: Taken, in_common: bool) -> int:
        """The number of a rational agent's set. `taken` has all the seats that matter to it.

        If all those descents are `in_common`, so is its own, up to the least of the depths.
        """
        depths = [depth for _, depth in taken.values()]
        if in_common:
            done = min(depths, default=COMMON)
            own = self.in_common(seat).after(done + 1)
            if done == max(depths, default=COMMON):
                return own
        else:
            done = 0
            everything = self.sets.number(np.arange(self._game.option_counts[seat]))
            own = self._response(seat, everything, _scene_after(0, taken))
        if not self._is_cumulative(seat):
            return self._response(seat, own, _scene_after(COMMON, taken))
        later = {
            change
            for descent, depth in set(taken.values())
            for change in descent.changes[: bisect_right(descent.changes, depth)]
            if change > done
        }
        for change in sorted(later):
            own = self._response(seat, own, _scene_after(change, taken))
        return own

    def chosen(self, seat: int, own: int, taken: Taken, rule: NamedRule) -> Chosen:
        """What any rule but `anticipate` plays."""
        is_even = rule.name == "uniform" or rule.memory
        scene = {} if is_even else _scene_after(COMMON, taken)
        extremes_suffice = rule.name != "best_response"
        key = rule, own, self._key(seat, scene, extremes_suffice)
        if key not in self._choices:
            _make_room(self._choices)
            if rule.memory:
                self._choices[key] = before_any_round(self._form, seat, self.sets[own])
            elif is_even:
                self._choices[key] = self._form.even(seat, self.sets[own])
            else:
                self._choices[key] = self._form.by_rule(seat, self._written(seat, own, scene), rule)
        return self._choices[key]

    def anticipating(
        self, seat: int, own: int, levels: Mapping[int, int], precision: float | None
    ) -> Chosen:
        """What `anticipate` plays, if it takes each partner for the level that these give."""
        if min(levels.values()) == COMMON:  # It is then itself a node of the cycle.
            return Chosen(self._plays_at(COMMON, precision)[seat])
        plays = list(self._plays_at(0, precision))
        for other, level in levels.items():
            plays[other] = self._plays_at(level, precision)[other]
        return Chosen(self._form.response(seat, plays, self.sets[own], precision))

    @cached_property
    def _common(self) -> Solution:
        agents = self._game.agents
        return shared_solution(self._game, common(agents, agents), self._dominance)

    def _is_cumulative(self, seat: int) -> bool:
        preference = self._game.preferences[self._game.agents[seat]]
        return self._dominance == "weak" or preference.cumulative

    def _response(self, seat: int, before: int, scene: Mapping[int, int]) -> int:
        """`before` is the response to a wider scene."""
        key = self._key(seat, scene, True), before if self._is_cumulative(seat) else None
        if key not in self._responses:
            _make_room(self._responses)
            written = self._written(seat, before, scene)
            kept = rational_response(self._game, seat, written, self._dominance)
            self._responses[key] = self.sets.number(kept)
        return self._responses[key]

    def _key(self, seat: int, scene: Mapping[int, int], extremes_suffice: bool) -> Hashable:
        """Equal for seats and scenes that are sure to get the same answer.

        If the outcomes that can arise are all that matters, and the payoff depends on a sum of
        ranges, then the ends of that sum tell all.
        """
        preference = self._game.preferences[self._game.agents[seat]]
        who = None if self.is_symmetric else seat
        if extremes_suffice and isinstance(preference, Aggregative):
            spans = [self._span(preference, other, number) for other, number in scene.items()]
            if None not in spans:
                return who, "ends", *map(sum, zip(*spans, strict=True))
        numbers = scene.values()
        return who, *(sorted(numbers) if self.is_symmetric else numbers)

    def _span(self, preference: Aggregative, other: int, number: int) -> tuple[int, int] | None:
        key = id(preference), number if preference.anonymous else (other, number)
        if key not in self._spans:
            self._spans[key] = preference.span(other, self.sets[number])
        return self._spans[key]

    def _written(self, seat: int, own: int, scene: Mapping[int, int]) -> LazyScene:
        numbers = {**scene, seat: own}
        counts = self._game.option_counts

        def may_play(other: int) -> Actions:
            return self.sets[numbers[other]] if other in numbers else np.arange(counts[other])

        return LazyScene(len(counts), may_play)

    def _plays_at(self, level: int, precision: float | None) -> list[Floats]:
        """What each seat plays by `anticipate` at a level. Each level responds to the one below."""
        if level == COMMON:
            return shared_choice(
                self._game, self._dominance, ("plays", precision), lambda: self._settled(precision)
            )
        if precision not in self._level_plays:
            self._level_plays[precision] = {0: self._form.uniform()}
        levels = self._level_plays[precision]
        for next_level in range(len(levels), level + 1):
            seats = [0] if self.is_symmetric else range(len(self._game.agents))
            plays = []
            for seat in seats:
                kept = self.in_common(seat).left_after(next_level)
                plays.append(self._form.response(seat, levels[next_level - 1], kept, precision))
            levels[next_level] = plays * len(self._game.agents) if self.is_symmetric else plays
        return levels[level]

    def _settled(self, precision: float | None) -> list[Floats]:
        plays = anticipated(self._form, self._common, precision)
        return [plays[node] for node in self._common.beliefs.real.tolist()]


def responder_for(form: SolvedForm, dominance: str) -> Responder:
    """The one that all agents in a game share."""
    return shared_choice(form.game, dominance, "responder", lambda: Responder(form, dominance))


def _scene_after(round_: int, taken: Taken) -> dict[int, int]:
    return {other: descent.after(min(round_, depth)) for other, (descent, depth) in taken.items()}


def _make_room(kept: dict[Hashable, int] | dict[Hashable, Chosen]) -> None:
    if len(kept) > MOST_KEPT:
        kept.clear()
