"""A seat's utility over the leaves of a tree, and the moves that it rules out."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.games.dominance import Actions, Mask, Scene
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference
from rbr_agents.games.trees.building import Parts
from rbr_agents.games.trees.elimination import TreeElimination
from rbr_agents.games.trees.kernel import SeatView
from rbr_agents.games.trees.layout import Layouts
from rbr_agents.games.trees.nodes import CHANCE, Nodes
from rbr_agents.games.trees.sweeping import Sweeping


class TreePreference(Preference):
    """A scene holds sequences: those that each seat may play, and the seat's own so far."""

    def __init__(self, parts: Parts, seat: int, layouts: Layouts) -> None:
        self.parts = parts
        self._seat = seat
        self._layouts = layouts

    @property
    def shape(self) -> tuple[int, ...]:
        return self._layouts.shape

    @property
    def objectives(self) -> tuple[Payoffs, ...]:
        return (self.parts.payoffs[self._seat],)

    @property
    def cumulative(self) -> bool:
        return True

    def elimination(
        self, seat: int, scene: Scene, weak: bool, slow_rounds: int = 0
    ) -> Sweeping | TreeElimination:
        low, high = self._leaf_values
        rounded = self.parts.payoffs[self._seat].tolerance > 0
        if self._layouts.can_be_swept and not rounded and low.dtype == high.dtype == float:
            return Sweeping(self._layouts, self._seat, low, high, scene, weak)
        return self._state_by_state(scene, weak)

    def dominated(self, seat: int, scene: Scene) -> Mask:
        dominated = np.ones(self.shape[self._seat], dtype=bool)
        dominated[scene[seat]] = False
        dominated[self.elimination(seat, scene, weak=False).narrow([])] = True
        return dominated

    def dominators(self, seat: int, scene: Scene, actions: Actions) -> Actions:
        return self._first_dominators(scene, weak=False)[actions]

    def weak_dominators(self, seat: int, scene: Scene) -> Actions:
        return self._first_dominators(scene, weak=True)[scene[seat]]

    def dominators_in_rounds(
        self, rounds: Actions, believed: Mapping[int, Actions], weak: bool
    ) -> Actions:
        """For each sequence that went, the first move that dominated it in its round.

        Args:
            rounds: For each of the seat's sequences, the round in which it went, or 0.
            believed: The same for the other seats that are believed to drop any.
            weak: Whether dominance is weak.

        Returns:
            A sequence for each of the seat's, which means nothing for those that stayed.
        """
        elimination = self._state_by_state([np.arange(size) for size in self.shape], weak)
        # Before each round in which the seat drops something, it learns what the others have lost.
        steps = [0, *(np.unique(rounds[rounds > 0]) - 1).tolist()]
        losses: list[list[tuple[int, Actions]]] = [[] for _ in steps[1:]]
        for other, theirs in believed.items():
            order = np.argsort(theirs, kind="stable")
            ends = theirs[order].searchsorted(steps, "right").tolist()
            for told, (start, end) in zip(losses, pairwise(ends), strict=True):
                told.append((other, order[start:end]))
        for told in losses:
            elimination.narrow(told, first_rival=True)
        return elimination.dominators()

    def _state_by_state(self, scene: Scene, weak: bool) -> TreeElimination:
        low, high = map(self.parts.nodes.by_node, self._leaf_values)
        return TreeElimination(self._layouts, self._view, low, high, scene, weak)

    def _first_dominators(self, scene: Scene, weak: bool) -> Actions:
        """For each of the seat's sequences that a round drops, what dominates it, and else -1."""
        elimination = self._state_by_state(scene, weak)
        gone = elimination.narrow([], first_rival=True)
        dominators = np.full(self.shape[self._seat], -1)
        dominators[gone] = elimination.dominators()[gone]
        return dominators

    @cached_property
    def _view(self) -> SeatView:
        return self._layouts.view(self._seat, self.parts.payoffs[self._seat].tolerance)

    @cached_property
    def _leaf_values(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The least and the most that each leaf pays, times its chance."""
        payoffs = self.parts.payoffs[self._seat]
        ceilings = self.parts.ceilings[self._seat]
        low = _summable(self.parts.nodes, payoffs)
        if ceilings is payoffs:
            return low, low
        return low, _summable(self.parts.nodes, ceilings)

    def __getstate__(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in ("parts", "_seat", "_layouts")}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TreePreference) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(self.objectives)


def weighted_by_chance(nodes: Nodes, payoffs: Payoffs) -> Payoffs:
    """Each leaf's payoff times its chance. Exact numbers come as Python's integers."""
    if not payoffs.is_exact:
        return replace(payoffs, values=payoffs.values * nodes.reach[nodes.leaves])
    values = payoffs.values.astype(object)
    if len(nodes.chances) > 1:
        steps = np.array(nodes.chances, dtype=object)[np.where(nodes.by == CHANCE, nodes.move, 0)]
        values = values * nodes.down(steps, np.multiply)[nodes.leaves]
    common = math.lcm(*{value.denominator for value in values})
    whole = np.array([int(value * common) for value in values], dtype=object)
    return Payoffs(whole, payoffs.denominator * common)


def _summable(nodes: Nodes, payoffs: Payoffs) -> NDArray[Any]:
    """The payoffs weighted by chance, as floats unless sums of those could be rounded."""
    weighted = payoffs.values
    if len(nodes.chances) > 1 or weighted.dtype == object:
        weighted = weighted_by_chance(nodes, payoffs).values
    if not payoffs.is_exact:
        return weighted
    # Floats hold sums of whole numbers exactly while they stay below 2**53.
    sizes = np.abs(weighted if weighted.dtype == object else weighted.astype(float))
    return weighted.astype(object if sizes.sum() >= 2**52 else float)
