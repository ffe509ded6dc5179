"""Counting one type's plays as the episodes go by."""

from collections.abc import Mapping

import numpy as np

from rbr_agents.agents.agent import RBRAgent
from rbr_agents.agents.rules import rule_name
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions, Mask
from rbr_agents.games.game import Game
from rbr_agents.population.engines import SeatPayoffs
from rbr_agents.population.estimates import RunningMean
from rbr_agents.population.results import TypeResult
from rbr_agents.population.scenario import AgentType


class Tally:
    def __init__(self, game: Game, kind: AgentType, agents: Mapping[str, RBRAgent]) -> None:
        self._game = game
        self._kind = kind
        self._agents = agents
        self._seats = [game.agents.index(seat) for seat in agents]
        self._counts = [np.zeros(len(game.actions[seat]), dtype=np.int64) for seat in agents]
        by_seat = [game.preferences[seat].objectives for seat in agents]
        comparable = len({len(objectives) for objectives in by_seat}) == 1
        self._means = [
            RunningMean(max(part.largest for part in parts))
            for parts in (zip(*by_seat, strict=True) if comparable else ())
        ]

    def add(self, seated: Mask, actions: Actions, payoffs: SeatPayoffs) -> None:
        """`seated` and `actions` have a row an episode and a column a seat."""
        for seat, counts in zip(self._seats, self._counts, strict=True):
            counts += np.bincount(actions[seated[:, seat], seat], minlength=len(counts))
        for objective, mean in enumerate(self._means):
            own = np.column_stack([payoffs[seat][:, objective] for seat in self._seats])
            mean.add(own, seated[:, self._seats])

    def result(self) -> TypeResult:
        actions = {
            seat: FrozenDict(
                (self._game.actions[seat][action], int(counts[action]))
                for action in np.flatnonzero(counts)
            )
            for seat, counts in zip(self._agents, self._counts, strict=True)
        }
        return TypeResult(
            beliefs=self._kind.beliefs_label,
            rule=rule_name(self._kind.rule),
            plays=sum(int(counts.sum()) for counts in self._counts),
            objectives=tuple(mean.estimate() for mean in self._means),
            rationalisable=FrozenDict((s, a.rationalisable) for s, a in self._agents.items()),
            actions=FrozenDict(actions),
        )
