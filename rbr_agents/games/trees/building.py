"""From nodes given one by one, depth first, to a checked tree in flat arrays."""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rbr_agents.arguments import distinct_names
from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import RBRError, TooLargeError, at, shown
from rbr_agents.games.arrays import INT64_MAX, read_payoffs
from rbr_agents.games.limits import MAX_NODES
from rbr_agents.games.payoffs import RELATIVE_TOLERANCE, Payoffs
from rbr_agents.games.trees.chances import ChanceScaler
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes, Odds, States
from rbr_agents.labels import numbered_names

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
    """One seat's states, while they are still being added.

    Many states offer the same moves, so each distinct list of moves is kept once, as a menu.
    """

    def __init__(self) -> None:
        self.names: list[str] = []
        self.move_counts = array("i")
        self.menu = array("i")
        self.menu_numbers: dict[tuple[str, ...], int] = {}

    def labelled(self) -> tuple[tuple[str, ...], Indices]:
        """The distinct names of the moves, and the place of each sequence's name among them."""
        labels: dict[str, int] = {}
        places = [
            labels.setdefault(move, len(labels)) for menu in self.menu_numbers for move in menu
        ]
        menu_sizes = np.array([len(menu) for menu in self.menu_numbers], dtype=np.intp)
        menu_starts = np.cumsum(menu_sizes) - menu_sizes
        label = np.array(places, dtype=np.intp)[runs_from(menu_starts[self.menu], self.move_counts)]
        return tuple(labels), np.append(-1, label)


class TreeBuilder:
    """Each node is followed by all that lies under its first child, then under its second.

    Adding a node only notes it down. All else is worked out in `finish`, on whole arrays.
    """

    def __init__(self, agents: Sequence[str]) -> None:
        self.agents = distinct_names(agents, "agent")
        self._seats = [_GrowingStates() for _ in self.agents]
        self._mover = array("i")
        # The state of each decision, and the number of outcomes of each chance node.
        self._states_met = array("i")
        self._outcome_counts = array("i")
        # For each outcome of each chance node, the number of its chance.
        self._outcomes = array("i")
        # All the seats' payoffs at the first leaf, then at the second, and so on.
        self._payoffs: Any = []
        self._ceilings: dict[int, Sequence[float]] = {}
        # The number of each distinct chance. The flag keeps the float 0.5 apart from an exact 1/2.
        self._chances: dict[tuple[Odds, bool], int] = {(1, False): 0}
        self._scaler = ChanceScaler()
        # The root, and the children of all the nodes so far.
        self._announced = 1

    def __len__(self) -> int:
        return len(self._mover)

    @property
    def finished(self) -> bool:
        """Whether every node has got its children."""
        return len(self._mover) == self._announced

    def state(self, seat: int, name: str, moves: Sequence[str]) -> int:
        """Open a new information state, and return its number."""
        if not moves:
            raise RBRError(f"{shown(self.agents[seat])} has no move at the state {shown(name)}")
        states = self._seats[seat]
        states.names.append(name)
        states.move_counts.append(len(moves))
        states.menu.append(states.menu_numbers.setdefault(tuple(moves), len(states.menu_numbers)))
        return len(states.names) - 1

    def rename(self, seat: int, names: Sequence[str]) -> None:
        """Replace the names of all the seat's states."""
        self._seats[seat].names = list(names)

    def decision(self, seat: int, state: int) -> None:
        """Add a node at which the seat moves, in a state that has been opened."""
        self._mover.append(seat)
        self._states_met.append(state)
        self._announced += self._seats[seat].move_counts[state]
        if self._announced > MAX_NODES:
            raise too_many_nodes()

    def chance(self, chances: Sequence[Odds]) -> None:
        """Add a node at which chance moves."""
        self._add_outcomes(chances)
        self._mover.append(CHANCE)
        self._announced += len(chances)
        if self._announced > MAX_NODES:
            raise too_many_nodes()

    def leaf(self, payoffs: Sequence[Any], ceilings: Sequence[float] | None = None) -> None:
        """Add a leaf. With `ceilings`, it may pay anything from `payoffs` up to those."""
        if len(payoffs) != len(self.agents):
            raise RBRError(f"a leaf needs {len(self.agents)} payoffs, not {shown(payoffs)}")
        if ceilings is not None:
            self._ceilings[len(self._payoffs) // len(payoffs)] = ceilings
        self._payoffs += payoffs
        self._mover.append(LEAF)

    def all_states(
        self, seat: int, names: list[str], menus: Sequence[tuple[str, ...]], menu: Indices
    ) -> None:
        """Open all of a seat's states at once. `menu` gives each one's place among the `menus`."""
        states = self._seats[seat]
        numbers = [states.menu_numbers.setdefault(own, len(states.menu_numbers)) for own in menus]
        states.names = names
        states.menu.frombytes(np.array(numbers, dtype=np.intc)[menu].tobytes())
        sizes = np.array([len(own) for own in menus], dtype=np.intc)
        states.move_counts.frombytes(sizes[menu].tobytes())
        if 0 in sizes:
            self.state(seat, names[sizes[menu].argmin()], ())  # That is refused.

    def all_nodes(
        self, movers: Indices, states: Indices, chances: Sequence[Sequence[Odds]], payoffs: Floats
    ) -> None:
        """Add all nodes at once: each decision's state, chance's odds, and a row for each leaf."""
        self._mover.frombytes(movers.astype(np.intc).tobytes())
        self._announced = len(movers)
        self._states_met.frombytes(states.astype(np.intc).tobytes())
        for odds in chances:
            self._add_outcomes(odds)
        self._payoffs = payoffs.ravel()

    def _add_outcomes(self, chances: Sequence[Odds]) -> None:
        for chance in self._scaler.scaled(chances):
            rounded = isinstance(chance, float) and chance != 1
            self._outcomes.append(self._chances.setdefault((chance, rounded), len(self._chances)))
        self._outcome_counts.append(len(chances))

    def finish(self) -> Parts:
        """Put the nodes in breadth-first order, and check recall and payoffs."""
        nodes, leaf_order = self._breadth_first()
        seats = range(len(self.agents))
        payoffs = tuple(self._payoffs_of(seat, leaf_order, {}) for seat in seats)
        states = tuple(self._states(nodes, seat) for seat in seats)
        if not self._ceilings:
            return Parts(nodes, states, payoffs, payoffs)
        ceilings = tuple(self._payoffs_of(seat, leaf_order, self._ceilings) for seat in seats)
        return Parts(nodes, states, payoffs, ceilings)

    def _breadth_first(self) -> tuple[Nodes, Indices]:
        """The nodes, and for each of their leaves how many leaves were added before it."""
        mover = np.array(self._mover, dtype=np.intp)
        child_count, first_move = self._children(mover)
        order = np.argsort(_depths(child_count), kind="stable")
        child_count = child_count[order]
        first_child = np.append(1, 1 + np.cumsum(child_count))
        move = np.append(0, runs_from(first_move[order], child_count))
        dealt = np.append(False, np.repeat(mover[order] == CHANCE, child_count))
        move[dealt] = np.array(self._outcomes)[move[dealt]]
        chances = tuple(chance for chance, _ in self._chances)
        nodes = Nodes(mover[order], first_child, move, chances)
        leaf_numbers = np.cumsum(mover == LEAF) - 1
        return nodes, leaf_numbers[order[nodes.leaves]]

    def _children(self, mover: Indices) -> tuple[Indices, Indices]:
        """Each node's number of children, and its first sequence or its place in `_outcomes`."""
        child_count = np.zeros(len(mover), dtype=np.intp)
        first_move = np.zeros(len(mover), dtype=np.intp)
        state = np.zeros(len(mover), dtype=np.intp)
        state[mover >= 0] = self._states_met
        for seat, states in enumerate(self._seats):
            decisions = np.flatnonzero(mover == seat)
            child_count[decisions] = np.array(states.move_counts)[state[decisions]]
            first_move[decisions] = _sequence_starts(states)[state[decisions]]
        outcome_counts = np.array(self._outcome_counts)
        child_count[mover == CHANCE] = outcome_counts
        first_move[mover == CHANCE] = np.cumsum(outcome_counts) - outcome_counts
        return child_count, first_move

    def _states(self, nodes: Nodes, seat: int) -> States:
        """With perfect recall, all the nodes of a state follow the same move of the seat's."""
        states = self._seats[seat]
        starts = _sequence_starts(states)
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
        labels, label = states.labelled()
        return States(tuple(states.names), starts, before, labels, label)

    def _payoffs_of(
        self, seat: int, leaf_order: Indices, instead: Mapping[int, Sequence[float]]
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


def too_many_nodes() -> TooLargeError:
    """The error for a tree that is past the limit."""
    return TooLargeError(f"the tree is too large: the limit is {MAX_NODES:,} nodes")


def different_moves(agent: str, state: str) -> ForgetfulError:
    """The error for an information state whose nodes offer different moves."""
    return ForgetfulError(
        f"{shown(agent)} has different moves at two nodes of the state {shown(state)}; give both "
        "the same moves in the same order, or two names"
    )


def distinct_labels(labels: tuple[str, ...]) -> tuple[str, ...]:
    """The names of one state's moves, numbered where they repeat."""
    if len(set(labels)) == len(labels):
        return labels
    return tuple(numbered_names(labels))


def _sequence_starts(states: _GrowingStates) -> Indices:
    """Each state's first sequence, and then the number of sequences. Sequence 0 is empty."""
    return np.append(1, 1 + np.cumsum(states.move_counts, dtype=np.intp))


def runs_from(starts: Indices, lengths: ArrayLike) -> Indices:
    """Runs of consecutive numbers, one after another.

    >>> runs_from(np.array([5, 0]), [2, 3]).tolist()
    [5, 6, 0, 1, 2]
    """
    lengths = np.asarray(lengths, dtype=np.intp)
    runs = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    runs += np.arange(len(runs))
    return runs


def _depths(child_count: Indices) -> Indices:
    """The depth of each node, from the numbers of children in depth-first order.

    >>> _depths(np.array([2, 2, 0, 0, 0])).tolist()
    [0, 1, 2, 2, 1]
    """
    size = len(child_count)
    # So many nodes are waiting to be added before each node, and none after the last.
    waiting = np.append(1, 1 + np.cumsum(child_count - 1))
    # A node's subtree ends at the first later place at which one node fewer is waiting. These keys
    # are sorted by that count and then by place, so a search finds it.
    stride = size + 1
    keys = np.sort(waiting * stride + np.arange(stride))
    ends = keys[keys.searchsorted(keys[1:] - stride)] % stride
    # A node's ancestors are the earlier nodes whose subtrees have not ended.
    ended = np.cumsum(np.bincount(ends, minlength=stride))
    return np.arange(size) - ended[:size]


def _read_numbers(cells: list[Any] | Floats) -> Payoffs:
    if isinstance(cells, np.ndarray):
        return read_payoffs(cells)
    kinds = set(map(type, cells))
    if kinds == {float} or (kinds == {int} and max(map(abs, cells)) <= INT64_MAX):
        return read_payoffs(np.array(cells))
    for cell in cells:
        is_scalar_array = isinstance(cell, np.ndarray) and not cell.ndim
        if isinstance(cell, _COLLECTIONS) and not is_scalar_array:
            raise RBRError(
                f"a leaf of a tree pays each agent one number, not {shown(cell)}; combine the "
                "objectives into one, or write the game in normal form with Pareto preferences"
            )
    return read_payoffs(cells)
