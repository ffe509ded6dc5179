"""One seat's moves on a tree, round after round."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.games.dominance import Actions, Losses, Scene
from rbr_agents.games.trees.kernel import CarriedOver, SeatView, TreeArrays, begin, drop_dominated
from rbr_agents.games.trees.layout import Layouts


class TreeElimination:
    """An `Elimination` on a tree. It runs on lists until compiling pays, and then on arrays.

    Args:
        layouts: The tree.
        view: The seat's view of it.
        low: By node, the least that each leaf pays, times its chance. It is taken over.
        high: Likewise the most.
        scene: The sequences that each seat may play.
        weak: Whether dominance is weak.
    """

    def __init__(
        self,
        layouts: Layouts,
        view: SeatView,
        low: NDArray[Any],
        high: NDArray[Any],
        scene: Scene,
        weak: bool,
    ) -> None:
        self._offsets: list[int] = layouts.offsets.tolist()
        self._weak = weak
        self._can_compile = low.dtype != object and high.dtype != object

        widest, unit = _clamp_sizes(view, low, high)
        work = _new_work(layouts.in_arrays, view, layouts.allowed_in(scene), low, high, widest)

        self._seat = view.seat
        self._begun = False
        self._arrays = layouts.in_arrays, view, work
        self._compiled = self._can_compile and drop_dominated.pays(layouts.effort)
        if self._compiled:
            begin.for_size(begin.large)(*self._arrays, unit)
            self._use(*self._arrays)
        else:
            lists = layouts.in_lists, _in_lists(view), _work_in_lists(work)
            drop_dominated.doing_without(begin.plain, *lists, unit)
            self._use(*lists)

    def narrow(self, losses: Losses, first_rival: bool = False) -> Actions:
        """The seat's sequences that are newly dominated."""
        if self._begun and not losses:
            return _NONE
        lost = np.concatenate([_NONE, *(self._offsets[seat] + gone for seat, gone in losses)])
        if self._compiled:
            drop = drop_dominated.for_size(drop_dominated.large)
            count, _ = drop(self._fields, lost, self._weak, first_rival)
        else:
            arguments = self._fields, lost.tolist(), self._weak, first_rival
            count, steps = drop_dominated.doing_without(drop_dominated.plain, *arguments)
            if self._begun and self._can_compile and drop_dominated.pays(steps):
                self._go_over_to_arrays()
        self._begun = True
        return np.array(self._work.gone[:count], dtype=np.intp) - self._offsets[self._seat]

    def dominators(self) -> Actions:
        """For each of the seat's sequences that went, one that dominated it."""
        start, end = self._offsets[self._seat : self._seat + 2]
        return np.array(self._work.dominator[start:end], dtype=np.intp) - start

    def _use(self, tree: TreeArrays, view: SeatView, work: CarriedOver) -> None:
        self._work = work
        self._fields = tuple(tree), tuple(view), tuple(work)

    def _go_over_to_arrays(self) -> None:
        for array, values in zip(self._arrays[2], self._work, strict=True):
            array[:] = values
        self._use(*self._arrays)
        self._compiled = True


_NONE = np.zeros(0, dtype=np.intp)


def _clamp_sizes(view: SeatView, low: NDArray[Any], high: NDArray[Any]) -> tuple[Any, Any]:
    """A clamp beyond every span, and a margin that rounding cannot hide."""
    if not view.deep:
        return 0.0, 0.0
    with np.errstate(over="ignore"):
        total = np.abs(low).sum() + np.abs(high).sum()
    if low.dtype == object:
        return 2 * total + 1, 1
    widest = 2 * float(total) + 1e-300
    return widest, max(1e-13 * widest, 1e-300)


def _new_work(
    tree: TreeArrays,
    view: SeatView,
    allowed: Any,
    low: NDArray[Any],
    high: NDArray[Any],
    widest: Any,
) -> CarriedOver:
    """With all the seat's states stale. Memory that is never written to costs nothing."""
    states = len(tree.starts) - 1
    clamped = len(low) if view.deep else 0
    nodes = len(low)
    return CarriedOver(
        allowed=allowed,
        dominator=np.zeros(len(allowed), dtype=np.int32),
        gone=np.zeros(len(allowed), dtype=np.int32),
        stale=np.ones(states, dtype=bool),
        stale_range=np.array([view.first_state, view.last_state]),
        low=low,
        high=high,
        floor=np.full(clamped, -widest, dtype=low.dtype),
        cap=np.full(clamped, widest, dtype=low.dtype),
        reachable=np.zeros(nodes, dtype=bool),
        total=np.zeros(nodes, dtype=low.dtype),
        cheapest=np.zeros(nodes, dtype=low.dtype),
        avoidable=np.zeros(nodes, dtype=bool),
        forced=np.zeros(nodes, dtype=bool),
        branches=np.zeros(nodes, dtype=np.int32),
        dodges=np.zeros(nodes, dtype=np.int32),
        ancestors=np.zeros(nodes, dtype=np.int32),
        queue=np.zeros(nodes, dtype=np.int32),
        ours=np.zeros(nodes, dtype=np.int32),
        theirs=np.zeros(nodes, dtype=np.int32),
    )


def _in_lists(view: SeatView) -> SeatView:
    # A float, even 0.0, would round a long whole number that it is added to.
    slack = view.slack.tolist() if view.slack.any() else [0] * len(view.slack)
    return view._replace(
        above=view.above.tolist(),
        below=view.below.tolist(),
        below_starts=view.below_starts.tolist(),
        restless=view.restless.tolist(),
        slack=slack,
    )


def _work_in_lists(work: CarriedOver) -> CarriedOver:
    return CarriedOver(*(array.tolist() for array in work))
