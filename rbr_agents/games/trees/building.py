"""From nodes given one by one, depth first, to a checked tree in flat arrays."""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import distinct_names
from rbr_agents.errors import RBRError, TooLargeError, at, shown
from rbr_agents.games.arrays import read_payoffs
from rbr_agents.games.limits import MAX_NODES
from rbr_agents.games.payoffs import RELATIVE_TOLERANCE, Payoffs
from rbr_agents.games.trees.chances import ChanceScaler
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes, Odds, States

_COLLECTIONS = (list, tuple, range, np.ndarray, Mapping)


class ForgetfulError(RBRError):
    """One information state holds nodes that its agent can tell apart."""


class Parts(NamedTuple):
    """Payoffs are a seat's, by leaf. Where a leaf only cuts the game short, `ceilings` differ."""

    nodes: Nodes
    states: tuple[States, ...]
    payoffs: tuple[Payoffs, ...]
    ceilings: tuple[Payoffs, ...]


class _GrowingStates:
    """The fields of one seat's `States`, while states are still being added."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.starts = [1]
        self.label = array("q", [-1])
        self.labels: dict[str, int] = {}


class TreeBuilder:
    """Each node is followed by all that lies under its first child, then under its second."""

    def __init__(self, agents: Sequence[str]) -> None:
        self.agents = distinct_names(agents, "agent")
        self._seats = [_GrowingStates() for _ in self.agents]
        self._mover = array("i")
        self._child_count = array("i")
        self._move = array("i")
        self._depth = array("i")
        # All the seats' payoffs at the first leaf, then at the second, and so on.
        self._payoffs: list[Any] = []
        self._ceilings: dict[int, Sequence[float]] = {}
        # The number of each distinct chance. The flag keeps the float 0.5 apart from an exact 1/2.
        self._chances: dict[tuple[Odds, bool], int] = {(1, False): 0}
        self._scaler = ChanceScaler()
        # The move and the depth of each node that is still to come, the next one last.
        self._due = [(0, 0)]

    def __len__(self) -> int:
        return len(self._mover)

    @property
    def finished(self) -> bool:
        """Whether every node has got its children."""
        return not self._due

    def state(self, seat: int, name: str, moves: Sequence[str]) -> int:
        """Open a new information state, and return its number."""
        if not moves:
            raise RBRError(f"{shown(self.agents[seat])} has no move at the state {shown(name)}")
        states = self._seats[seat]
        states.names.append(name)
        states.label.extend([states.labels.setdefault(move, len(states.labels)) for move in moves])
        states.starts.append(len(states.label))
        return len(states.names) - 1

    def rename(self, seat: int, names: Sequence[str]) -> None:
        """Replace the names of all the seat's states."""
        self._seats[seat].names = list(names)

    def decision(self, seat: int, state: int) -> None:
        """Add a node at which the seat moves, in a state that has been opened."""
        starts = self._seats[seat].starts
        self._add(seat, range(starts[state], starts[state + 1]))

    def chance(self, chances: Sequence[Odds]) -> None:
        """Add a node at which chance moves."""
        numbers = []
        for chance in self._scaler.scaled(chances):
            rounded = isinstance(chance, float) and chance != 1
            numbers.append(self._chances.setdefault((chance, rounded), len(self._chances)))
        self._add(CHANCE, numbers)

    def leaf(self, payoffs: Sequence[Any], ceilings: Sequence[float] | None = None) -> None:
        """Add a leaf. With `ceilings`, it may pay anything from `payoffs` up to those."""
        if len(payoffs) != len(self.agents):
            raise RBRError(f"a leaf needs {len(self.agents)} payoffs, not {shown(payoffs)}")
        if ceilings is not None:
            self._ceilings[len(self._payoffs) // len(payoffs)] = ceilings
        self._payoffs += payoffs
        self._add(LEAF, ())

    def finish(self) -> Parts:
        """Put the nodes in breadth-first order, and check recall and payoffs."""
        order = np.argsort(self._depth, kind="stable")
        mover = np.array(self._mover, dtype=np.intp)
        child_count = np.array(self._child_count, dtype=np.intp)
        move = np.array(self._move, dtype=np.intp)
        first_child = np.append(1, 1 + np.cumsum(child_count[order]))
        chances = tuple(chance for chance, _ in self._chances)
        nodes = Nodes(mover[order], first_child, move[order], chances)

        seats = range(len(self.agents))
        states = tuple(self._states(nodes, seat) for seat in seats)
        leaf_numbers = np.cumsum(mover == LEAF) - 1
        leaf_order = leaf_numbers[order][nodes.leaves]
        payoffs = tuple(self._payoffs_of(seat, leaf_order, {}) for seat in seats)
        if not self._ceilings:
            return Parts(nodes, states, payoffs, payoffs)
        ceilings = tuple(self._payoffs_of(seat, leaf_order, self._ceilings) for seat in seats)
        return Parts(nodes, states, payoffs, ceilings)

    def _add(self, mover: int, moves: Sequence[int]) -> None:
        move, depth = self._due.pop()
        self._mover.append(mover)
        self._child_count.append(len(moves))
        self._move.append(move)
        self._depth.append(depth)
        self._due += [(next_move, depth + 1) for next_move in reversed(moves)]
        if len(self._mover) > MAX_NODES:
            raise TooLargeError(f"the tree is too large: the limit is {MAX_NODES:,} nodes")

    def _states(self, nodes: Nodes, seat: int) -> States:
        """With perfect recall, all the nodes of a state follow the same move of the seat's."""
        states = self._seats[seat]
        starts = np.array(states.starts)
        decisions = np.flatnonzero(nodes.mover == seat)
        last_move = nodes.last_sequence(seat)[decisions]
        state = starts.searchsorted(nodes.move[nodes.first[decisions]])
        _, first_decisions = np.unique(state, return_index=True)
        before = last_move[first_decisions]
        forgetful = state[before[state] != last_move]
        if len(forgetful):
            raise ForgetfulError(
                f"the game lacks perfect recall: at the state {shown(states.names[forgetful[0]])}, "
                f"{shown(self.agents[seat])} has forgotten a move that it made or a state that it "
                "was in"
            )
        labels = tuple(states.labels)
        return States(tuple(states.names), starts, before, labels, np.array(states.label))

    def _payoffs_of(
        self, seat: int, leaf_order: NDArray[np.intp], instead: Mapping[int, Sequence[float]]
    ) -> Payoffs:
        """The seat's payoffs, but for the leaves that have others in `instead`."""
        cells = self._payoffs[seat :: len(self.agents)]
        for leaf, replacement in instead.items():
            cells[leaf] = replacement[seat]
        with at(f"payoffs of {shown(self.agents[seat])}"):
            payoffs = _read_numbers(cells)
        rounded_chances = any(rounded for _, rounded in self._chances)
        if rounded_chances or (len(self._chances) > 1 and not payoffs.is_exact):
            # Even whole payoffs pick up rounding once they are weighted by their chances.
            tolerance = max(payoffs.tolerance, RELATIVE_TOLERANCE[8] * payoffs.largest)
            payoffs = Payoffs(payoffs.floats, 1, tolerance)
        return payoffs.at(leaf_order)


def _read_numbers(cells: list[Any]) -> Payoffs:
    if set(map(type, cells)) == {float}:
        return read_payoffs(np.array(cells))
    for cell in cells:
        if isinstance(cell, _COLLECTIONS) and getattr(cell, "ndim", 1):
            raise RBRError(
                f"a leaf of a tree pays each agent one number, not {shown(cell)}; combine the "
                "objectives into one, or write the game in normal form with Pareto preferences"
            )
    return read_payoffs(cells)
