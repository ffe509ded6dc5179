"""Many games and many precisions at once, as fitting needs them.

A seat's play has the axes game, precision and action. An infinite precision is a sharp rule. The
rules are those of `agents`, which a test holds these to.
"""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from rbr_agents.agents import baselines
from rbr_agents.agents.anticipation import MOST_STEPS, blended, components
from rbr_agents.agents.choosing import choose
from rbr_agents.agents.policies import Numbers
from rbr_agents.agents.rules import NamedRule
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.games.game import Game
from rbr_agents.games.preferences import Utility
from rbr_agents.solver.solution import Solution

SCORED = "maximin", "optimistic", "best_response"

Profile = list[Numbers]


class Stack(ABC):
    """Games with the same agents and the same numbers of actions."""

    def __init__(self, games: Sequence[Game]) -> None:
        self.games, self.seats = games, range(len(games[0].agents))
        # The seats whose play is asked for. A game may have thousands of others.
        self.observed: Iterable[int] = self.seats

    def uniform(self) -> Profile:
        own = baselines.uniform(self.games[0])
        return [np.broadcast_to(play, (len(self.games), 1, len(play))) for play in own]

    @abstractmethod
    def responses(self, profile: Profile, precisions: Numbers) -> Profile:
        """Each seat's logit response, among all its actions."""

    @abstractmethod
    def blended(self, old: Profile, new: Profile, weight: float) -> Profile: ...

    @abstractmethod
    def chosen(self, solutions: Sequence[Solution], rule: str, precisions: Numbers) -> Profile:
        """What each seat plays by a rule, given each game's solution on one minimal graph."""


class OneGame(Stack):
    """Any game with utilities, a precision at a time."""

    def responses(self, profile: Profile, precisions: Numbers) -> Profile:
        game, made = self.games[0], []
        for place, precision in enumerate(_or_sharp(precisions)):
            plays = [own[0, place % own.shape[1]] for own in profile]
            shared = {
                play.tobytes(): play for play in plays
            }  # Like seats are then worked out once.
            made.append(
                baselines.best_responses(game, [shared[p.tobytes()] for p in plays], precision)
            )
        return [np.array([own]) for own in zip(*made, strict=True)]

    def blended(self, old: Profile, new: Profile, weight: float) -> Profile:
        pairs = (
            zip(*np.broadcast_arrays(a[0], b[0]), strict=True)
            for a, b in zip(old, new, strict=True)
        )
        return [
            np.array([[blended(self.games[0], seat, pair, [1 - weight, weight]) for pair in own]])
            for seat, own in enumerate(pairs)
        ]

    def chosen(self, solutions: Sequence[Solution], rule: str, precisions: Numbers) -> Profile:
        rules = [NamedRule(rule, precision) for precision in _or_sharp(precisions)]
        rules, profile = rules[:1] if rule == "uniform" else rules, self.uniform()
        for seat in self.observed:
            made = [choose(self.games[0], solutions[0], seat, own).probabilities for own in rules]
            profile[seat] = np.array([made])
        return profile


class Tables(Stack):
    """Games with a table of utilities a seat."""

    def __init__(self, games: Sequence[Game]) -> None:
        super().__init__(games)
        self._tables, self._ranges, self._ties = [], [], []
        for seat in self.seats:
            own = [game.preferences[game.agents[seat]].objectives[0] for game in games]
            # The seat's own axis comes last, after the others' in their order.
            self._tables.append(np.array([np.moveaxis(part.floats, seat, -1) for part in own]))
            self._ranges.append(
                np.array([np.ptp(part.extremes) or 1 for part in own])[:, None, None]
            )
            ties = [max(part.tolerance, 1e-11 * part.largest) for part in own]
            self._ties.append(np.array(ties)[:, None, None])

    def responses(self, profile: Profile, precisions: Numbers) -> Profile:
        return [self._liked(s, self._means(s, profile), np.True_, precisions) for s in self.seats]

    def blended(self, old: Profile, new: Profile, weight: float) -> Profile:
        return [(1 - weight) * a + weight * b for a, b in zip(old, new, strict=True)]

    def chosen(self, solutions: Sequence[Solution], rule: str, precisions: Numbers) -> Profile:
        graph, uniform = solutions[0].beliefs, self.uniform()
        kept = _kept(solutions, [own.shape[-1] for own in uniform])
        even = {node: mask / mask.sum(axis=-1, keepdims=True) for node, mask in kept.items()}
        if rule in ("uniform", "anticipate"):
            plays = even if rule == "uniform" else self._anticipated(graph, kept, even, precisions)
            return [plays.get(node, uniform[seat]) for seat, node in enumerate(graph.real.tolist())]
        profile = []
        for seat, node in enumerate(graph.real.tolist()):
            believed = {} if node == NONE else graph.edges.of(node)
            scene = [even.get(believed.get(other, NONE), uniform[other]) for other in self.seats]
            scores = (
                self._means(seat, scene)
                if rule == "best_response"
                else self._extremes(seat, scene, rule)
            )
            profile.append(self._liked(seat, scores, kept.get(node, np.True_), precisions))
        return profile

    def _anticipated(
        self,
        graph: BeliefGraph,
        kept: Mapping[int, Any],
        even: Mapping[int, Numbers],
        precisions: Numbers,
    ) -> dict[int, Numbers]:
        uniform, plays = self.uniform(), dict[int, Numbers]()

        def response(node: int, given: Mapping[int, Numbers]) -> Numbers:
            seat, believed = int(graph.labels[node]), graph.edges.of(node)
            scene = [given.get(believed.get(other, NONE), uniform[other]) for other in self.seats]
            return self._liked(seat, self._means(seat, scene), kept[node], precisions)

        for nodes in components(graph):
            history = [{node: even[node] for node in nodes}]
            for _ in range(MOST_STEPS if len(nodes) > 1 else 1):
                history.append({node: response(node, plays | history[-1]) for node in nodes})
                if all(np.allclose(history[-1][n], history[-2][n], 0, 1e-13) for n in nodes):
                    break
            plays |= history[-1] if len(history) <= MOST_STEPS else _over_the_period(history[1:])
        return plays

    def _means(self, seat: int, profile: Profile) -> Numbers:
        table, others = self._tables[seat], [own for s, own in enumerate(profile) if s != seat]
        means = table.reshape(len(table), 1, -1)
        for number, play in enumerate(others):
            if number:
                rest = means.reshape(*means.shape[:2], play.shape[-1], -1)
                means = (play[:, :, None] @ rest)[:, :, 0]
            else:
                means = play @ table.reshape(len(table), play.shape[-1], -1)
        return means

    def _extremes(self, seat: int, profile: Profile, rule: str) -> Numbers:
        pick, never = (np.min, np.inf) if rule == "maximin" else (np.max, -np.inf)
        table = self._tables[seat]
        for play in (own for other, own in enumerate(profile) if other != seat):
            possible = (play > 0).reshape(len(table), -1, *[1] * (table.ndim - 2))
            table = pick(table, axis=1, where=possible, initial=never)
        return np.asarray(table[:, None])

    def _liked(self, seat: int, scores: Numbers, kept: Any, precisions: Numbers) -> Numbers:
        behind = np.max(scores, axis=-1, keepdims=True, where=kept, initial=-np.inf) - scores
        sharp = np.isinf(precisions)[:, None]
        soft = np.exp(
            np.maximum(behind, 0) / self._ranges[seat] * -np.where(sharp, 0, precisions[:, None])
        )
        weights = np.where(sharp, behind <= self._ties[seat], soft) * kept
        return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def stacked(games: Mapping[str, Game]) -> list[tuple[list[str], Stack]]:
    """The games in stacks, each with their names."""
    groups = defaultdict(list)
    for name, game in games.items():
        table = all(type(own) is Utility for own in game.preferences.values())
        groups[(game.agents, game.shape) if table else name].append(name)
    return [
        (names, (OneGame if isinstance(key, str) else Tables)([games[name] for name in names]))
        for key, names in groups.items()
    ]


def _kept(solutions: Sequence[Solution], sizes: Sequence[int]) -> dict[int, Any]:
    masks = {}
    for node, seat in enumerate(solutions[0].beliefs.labels.tolist()):
        masks[node] = mask = np.zeros((len(solutions), 1, sizes[seat]), dtype=bool)
        for game, solution in enumerate(solutions):
            mask[game, 0, solution.kept_at(node)] = True
    return masks


def _over_the_period(history: Sequence[Mapping[int, Numbers]]) -> dict[int, Numbers]:
    """By game and precision: the mean since the last step came before, else of the last half."""
    last = history[-1]
    period = np.full(next(iter(last.values())).shape[:2], MOST_STEPS // 2)
    for back in range(len(history) - 1, 0, -1):
        alike = [
            np.abs(history[-1 - back][n] - own).max(axis=-1) < 1e-12 for n, own in last.items()
        ]
        period[np.all(alike, axis=0)] = back
    weights = [(back < period)[..., None] / period[..., None] for back in range(period.max())]
    return {
        n: np.sum([w * history[-1 - b][n] for b, w in enumerate(weights)], axis=0) for n in last
    }


def _or_sharp(precisions: Numbers) -> list[float | None]:
    return [None if math.isinf(precision) else precision for precision in precisions.tolist()]
