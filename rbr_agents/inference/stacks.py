"""Play in many games and at many precisions at once, as fitting needs it.

A seat's play has the axes game, precision and action. An infinite precision is a sharp rule. The
rules are those of `agents`, and a test holds these to them.
"""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from rbr_agents.agents.anticipation import components
from rbr_agents.agents.choosing import choose
from rbr_agents.array_types import Floats, Mask
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.choice_rules.named import MOST_ANTICIPATING_STEPS, NamedRule
from rbr_agents.forms import solved_form_of
from rbr_agents.games.game import Game
from rbr_agents.games.preferences import Utility
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import solve

SHARP = np.array([np.inf])

# Each seat's play.
Profile = list[Floats]
# Each node's play.
NodePlays = dict[int, Floats]


class Stack(ABC):
    """Games with the same agents and the same numbers of actions."""

    def __init__(self, games: Sequence[Game]) -> None:
        self.games = games
        self._form = solved_form_of(games[0])
        self.seats = range(len(games[0].agents))
        # The seats whose play is asked for. A game may have thousands of others.
        self.observed: Iterable[int] = self.seats

    def uniform(self) -> Profile:
        plays = self._form.uniform()
        return [np.broadcast_to(play, (len(self.games), 1, len(play))) for play in plays]

    @abstractmethod
    def responses(self, profile: Profile, precisions: Floats) -> Profile:
        """Each seat's logit response, among all its actions."""

    @abstractmethod
    def blended(self, old: Profile, new: Profile, weight: float) -> Profile:
        """How each seat plays that follows `new` with the chance `weight`, and otherwise `old`."""

    @abstractmethod
    def chosen(self, solutions: Sequence[Solution], rule: str, precisions: Floats) -> Profile:
        """What each seat plays by a rule, given each game's solution on one minimal graph."""

    @abstractmethod
    def chosen_freely(self, rule: str, precisions: Floats) -> Profile:
        """What each seat plays by `maximin` or `optimistic`, if nothing is ruled out."""


class OneGame(Stack):
    """Any game with utilities, a precision at a time."""

    def responses(self, profile: Profile, precisions: Floats) -> Profile:
        by_precision = []
        for position, precision in enumerate(as_given(precisions)):
            plays = [play[0, position % play.shape[1]] for play in profile]
            # Seats that play alike get one array, so that their response is worked out once.
            distinct = {play.tobytes(): play for play in plays}
            plays = [distinct[play.tobytes()] for play in plays]
            by_precision.append(self._form.responses(plays, precision))
        return [np.array([plays]) for plays in zip(*by_precision, strict=True)]

    def blended(self, old: Profile, new: Profile, weight: float) -> Profile:
        weights = [1 - weight, weight]
        profile = []
        for seat in self.seats:
            pairs = zip(*np.broadcast_arrays(old[seat][0], new[seat][0]), strict=True)
            plays = [self._form.blended(seat, pair, weights) for pair in pairs]
            profile.append(np.array([plays]))
        return profile

    def chosen(self, solutions: Sequence[Solution], rule: str, precisions: Floats) -> Profile:
        rules = [NamedRule(rule, precision) for precision in as_given(precisions)]
        if rule == "uniform":
            rules = [NamedRule(rule)]
        profile = self.uniform()
        for seat in self.observed:
            choices = [choose(self._form, solutions[0], seat, named) for named in rules]
            profile[seat] = np.array([[choice.probabilities for choice in choices]])
        return profile

    def chosen_freely(self, rule: str, precisions: Floats) -> Profile:
        return self.chosen([solve(self.games[0], "irrational")], rule, precisions)


class Tables(Stack):
    """Games with a table of utilities for each seat."""

    def __init__(self, games: Sequence[Game]) -> None:
        super().__init__(games)
        self._tables: list[Floats] = []
        self._ranges: list[Floats] = []
        self._ties: list[Floats] = []
        for seat in self.seats:
            utilities = [game.preferences[game.agents[seat]].objectives[0] for game in games]
            # The seat's own axis comes last, after the others' in their order.
            tables = [np.moveaxis(utility.floats, seat, -1) for utility in utilities]
            ranges = [np.ptp(utility.extremes) or 1 for utility in utilities]
            ties = [max(utility.tolerance, 1e-11 * utility.largest) for utility in utilities]
            self._tables.append(np.array(tables))
            self._ranges.append(np.array(ranges)[:, None, None])
            self._ties.append(np.array(ties)[:, None, None])

    def responses(self, profile: Profile, precisions: Floats) -> Profile:
        return [self._logit(seat, self._means(seat, profile), precisions) for seat in self.seats]

    def blended(self, old: Profile, new: Profile, weight: float) -> Profile:
        return [(1 - weight) * old[seat] + weight * new[seat] for seat in self.seats]

    def chosen(self, solutions: Sequence[Solution], rule: str, precisions: Floats) -> Profile:
        graph = solutions[0].beliefs
        kept = self._kept(solutions)
        plays = {node: mask / mask.sum(axis=-1, keepdims=True) for node, mask in kept.items()}
        if rule == "anticipate":
            plays = self._anticipated(graph, kept, plays, precisions)
        profile = self.uniform()
        for seat, node in enumerate(graph.real.tolist()):
            if rule in ("uniform", "anticipate"):
                profile[seat] = plays.get(node, profile[seat])
            else:
                scores = self._scores(seat, self._expected(graph, node, plays), rule)
                profile[seat] = self._logit(seat, scores, precisions, kept.get(node, np.True_))
        return profile

    def chosen_freely(self, rule: str, precisions: Floats) -> Profile:
        scores = [self._scores(seat, self.uniform(), rule) for seat in self.seats]
        return [self._logit(seat, scores[seat], precisions) for seat in self.seats]

    def _kept(self, solutions: Sequence[Solution]) -> dict[int, Mask]:
        """By node, which actions it keeps in each game."""
        shape = self.games[0].shape
        masks = {}
        for node, seat in enumerate(solutions[0].beliefs.labels.tolist()):
            masks[node] = np.zeros((len(solutions), 1, shape[seat]), dtype=bool)
            for game, solution in enumerate(solutions):
                masks[node][game, 0, solution.kept_at(node)] = True
        return masks

    def _expected(self, graph: BeliefGraph, node: int, plays: NodePlays) -> Profile:
        """What a node expects of each seat: its successor's play, or else uniform play."""
        profile = self.uniform()
        if node != NONE:
            for seat, successor in graph.edges.of(node).items():
                profile[seat] = plays[successor]
        return profile

    def _anticipated(
        self, graph: BeliefGraph, kept: Mapping[int, Mask], even: NodePlays, precisions: Floats
    ) -> NodePlays:
        """What each node plays by `anticipate`. `even` is uniform play over what it keeps."""

        def response(node: int, plays: NodePlays) -> Floats:
            seat = int(graph.labels[node])
            means = self._means(seat, self._expected(graph, node, plays))
            return self._logit(seat, means, precisions, kept[node])

        settled: NodePlays = {}
        for nodes in components(graph):
            if len(nodes) == 1:
                settled[nodes[0]] = response(nodes[0], settled)
                continue
            history = [{node: even[node] for node in nodes}]
            for _ in range(MOST_ANTICIPATING_STEPS):
                before = history[-1]
                step = {node: response(node, settled | before) for node in nodes}
                history.append(step)
                if all(np.allclose(step[node], before[node], 0, 1e-13) for node in nodes):
                    settled |= step
                    break
            else:
                settled |= _mean_over_the_period(history[1:])
        return settled

    def _scores(self, seat: int, profile: Profile, rule: str) -> Floats:
        if rule == "maximin":
            return self._extremes(seat, profile, np.min, np.inf)
        if rule == "optimistic":
            return self._extremes(seat, profile, np.max, -np.inf)
        return self._means(seat, profile)

    def _means(self, seat: int, profile: Profile) -> Floats:
        """Each action's expected payoff. The others' axes are summed out one after another."""
        table = self._tables[seat]
        others = _without(profile, seat)
        if not others:
            return table[:, None]
        means = others[0] @ table.reshape(len(table), others[0].shape[-1], -1)
        for play in others[1:]:
            by_action = means.reshape(*means.shape[:2], play.shape[-1], -1)
            means = (play[:, :, None] @ by_action)[:, :, 0]
        return means

    def _extremes(self, seat: int, profile: Profile, extreme: Any, start: float) -> Floats:
        """Each action's worst or best payoff, over what the others may play."""
        table = self._tables[seat]
        for play in _without(profile, seat):
            possible = (play > 0).reshape(len(table), -1, *[1] * (table.ndim - 2))
            table = extreme(table, axis=1, where=possible, initial=start)
        return table[:, None]

    def _logit(self, seat: int, scores: Floats, precisions: Floats, kept: Any = np.True_) -> Floats:
        """The choice among the `kept` actions, at each precision."""
        best = np.max(scores, axis=-1, keepdims=True, where=kept, initial=-np.inf)
        behind = best - scores
        is_sharp = np.isinf(precisions)[:, None]
        finite = np.where(is_sharp, 0, precisions[:, None])
        soft = np.exp(np.maximum(behind, 0) / self._ranges[seat] * -finite)
        weights = np.where(is_sharp, behind <= self._ties[seat], soft) * kept
        return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def stacked(games: Mapping[str, Game]) -> list[tuple[list[str], Stack]]:
    """The games in stacks, each with its games' names."""
    stacks: list[tuple[list[str], Stack]] = []
    by_shape = defaultdict(list)
    for name, game in games.items():
        if all(type(preference) is Utility for preference in game.preferences.values()):
            by_shape[game.agents, game.shape].append(name)
        else:
            stacks.append(([name], OneGame([game])))
    for names in by_shape.values():
        stacks.append((names, Tables([games[name] for name in names])))
    return stacks


def as_given(precisions: Floats) -> list[float | None]:
    """The precisions as a rule takes them, where None is sharp."""
    return [None if math.isinf(precision) else precision for precision in precisions.tolist()]


def _without(profile: Profile, seat: int) -> Profile:
    return profile[:seat] + profile[seat + 1 :]


def _mean_over_the_period(history: Sequence[NodePlays]) -> NodePlays:
    """For each game and precision, the mean play since the last step's play was last seen.

    Where it was never seen before, this is the mean over the last half of the steps.
    """
    last = history[-1]
    games_and_precisions = next(iter(last.values())).shape[:2]
    period = np.full(games_and_precisions, MOST_ANTICIPATING_STEPS // 2)
    for back in range(len(history) - 1, 0, -1):
        earlier = history[-1 - back]
        gaps = [np.abs(earlier[node] - play).max(axis=-1) for node, play in last.items()]
        period[np.max(gaps, axis=0) < 1e-12] = back

    means = {node: np.zeros_like(play) for node, play in last.items()}
    for back in range(period.max()):
        weight = ((back < period) / period)[..., None]
        for node, play in history[-1 - back].items():
            means[node] += weight * play
    return means
