"""A sequential game."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from rbr_agents.arguments import seat_number
from rbr_agents.array_types import Floats, Indices
from rbr_agents.display import one_line
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.criteria import Criterion
from rbr_agents.games.dominance import Mixtures
from rbr_agents.games.functions import PayoffFunction
from rbr_agents.games.game import ByAgent, Game, Origin, items_by_agent
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.trees.bayesian import BayesianRules
from rbr_agents.games.trees.building import Parts
from rbr_agents.games.trees.dominance import TreePreference
from rbr_agents.games.trees.layout import Layouts
from rbr_agents.games.trees.nodes import Nodes, Odds, States
from rbr_agents.games.trees.valuing import leaf_values
from rbr_agents.games.trees.walking import Position, Rules, walk
from rbr_agents.games.trees.written import WrittenRules


class Tree(Game):
    """An immutable game on a tree, with perfect recall and a utility for each seat.

    `actions[agent]` lists the distinct names of the agent's moves.

    Args:
        agents: The seats' names.
        root: A `Decision` or a `Chance`, which holds the rest of the tree.
        name: The name that output shows.

    Raises:
        RBRError: If a node is malformed, an agent forgets, or there are over 5,000,000 nodes.

    Examples:
        >>> from rbr_agents import Decision, solve
        >>> reply = Decision("firm", {"fight": (-1, -1), "share": (1, 1)})
        >>> entry = Tree(["entrant", "firm"], Decision("entrant", {"out": (0, 2), "in": reply}))
        >>> solve(entry).rationalisable
        {'entrant': {'start': ('in',)}, 'firm': {'after in': ('share',)}}
    """

    form = "tree"
    default_dominance = "weak"
    why_no_table = (
        "a tree has no table of payoffs; take its normal form, by normal:NAME or "
        "load_game(game, tree=False)"
    )
    parts: Parts

    def __init__(self, agents: Iterable[str], root: object, *, name: str = "game") -> None:
        rules = WrittenRules(agents, root)
        self._hold(rules.agents, walk(rules), name, None)

    @classmethod
    def from_parts(
        cls, agents: Sequence[str], parts: Parts, name: str = "game", origin: Origin | None = None
    ) -> "Tree":
        """A tree from what a `TreeBuilder` or a walk made."""
        tree = cls.__new__(cls)
        tree._hold(agents, parts, name, origin)
        return tree

    @classmethod
    def bayesian(
        cls,
        payoff: Callable[[tuple[Any, ...], tuple[Any, ...]], Any],
        types: ByAgent[Iterable[Any]],
        actions: ByAgent[Iterable[Any]],
        prior: object = None,
        agents: Iterable[str] | None = None,
        *,
        name: str = "game",
    ) -> "Tree":
        """The tree in which chance deals each seat a private type, and then all act at once.

        A seat has one state for each of its types, which is named after the type.

        Args:
            payoff: `payoff(types, actions)` gets two tuples with an item a seat, and returns a
                payoff a seat.
            types: A sequence for each seat, as `Game.from_function` takes actions.
            actions: Likewise.
            prior: By default all deals are equally likely. For independent types, give each seat
                a list of chances, or a dict of them by type. For correlated types, give a table
                with an axis a seat, or a dict such as `{("high", "low"): "1/3", ...}`.
            agents: Their names. The default is the keys of `types` or `actions`, or `player_0` and
                so on.
            name: The name that output shows.

        Returns:
            The tree.

        Raises:
            RBRError: If the prior does not fit, or the function fails as in `Game.from_function`.

        Examples:
            >>> def match(types, actions):
            ...     return [action == kind for kind, action in zip(types, actions)]
            >>> Tree.bayesian(match, [range(2)] * 2, [range(3)] * 2).moves(0, "1")
            ('0', '1', '2')
        """
        if agents is None and isinstance(actions, Mapping) and not isinstance(types, Mapping):
            agents = list(actions)
        dealt = items_by_agent(types, agents, "type")
        agents = tuple(dealt)
        moves = list(items_by_agent(actions, agents, "action").values())
        rules = BayesianRules(PayoffFunction(payoff, agents), dealt, moves, prior)
        return cls.from_parts(agents, walk(rules), name)

    def _hold(self, agents: Sequence[str], parts: Parts, name: str, origin: Origin | None) -> None:
        actions = {agent: parts.states[seat].labels for seat, agent in enumerate(agents)}
        layouts = Layouts(parts.nodes, parts.states)
        preferences = {
            agent: TreePreference(parts, seat, layouts) for seat, agent in enumerate(agents)
        }
        vars(self).update(
            agents=tuple(agents),
            actions=FrozenDict(actions),
            preferences=FrozenDict(preferences),
            name=name,
            origin=origin,
            parts=parts,
        )

    @property
    def material(self) -> "Tree":
        return cast(Tree, super().material)

    @property
    def nodes(self) -> Nodes:
        """The tree itself, in flat arrays."""
        return self.parts.nodes

    @property
    def states(self) -> tuple[States, ...]:
        """Each seat's information states, in flat arrays."""
        return self.parts.states

    @property
    def option_counts(self) -> tuple[int, ...]:
        return tuple(states.size for states in self.states)

    def moves(self, seat: str | int, state: str) -> tuple[str, ...]:
        """The names of a seat's moves at an information state."""
        states = self.states[seat_number(seat, self.agents)]
        return states.moves(states.number(state))

    def first_nodes(self, seat: str | int) -> Indices:
        """For each information state of a seat, the first node that belongs to it."""
        return self._first_nodes[seat_number(seat, self.agents)]

    @cached_property
    def _first_nodes(self) -> list[Indices]:
        nodes = self.nodes
        by_seat = []
        for seat in range(len(self.agents)):
            decisions = np.flatnonzero(nodes.mover == seat)
            _, firsts = np.unique(nodes.move[nodes.first[decisions]], return_index=True)
            by_seat.append(decisions[firsts])
        return by_seat

    @cached_property
    def leaf_sequences(self) -> Indices:
        """By seat and leaf, the seat's last move on the way there."""
        seats = range(len(self.agents))
        return np.array([self.nodes.last_sequence(seat)[self.nodes.leaves] for seat in seats])

    def plan(self, seat: str | int, probabilities: Floats) -> Floats:
        return self.states[seat_number(seat, self.agents)].along(np.multiply, probabilities)

    def expected_payoffs(self, seat: str | int, mixtures: Mixtures) -> Floats:
        """What each sequence of `seat` adds to its payoff, against the others' `plan`s."""
        number = seat_number(seat, self.agents)
        values = self.parts.payoffs[number].floats * self.nodes.reach[self.nodes.leaves]
        for other, sequences in enumerate(self.leaf_sequences):
            if other != number:
                values = values * mixtures[other][sequences]
        totals = np.bincount(self.leaf_sequences[number], values, self.states[number].size)
        return totals.astype(float)

    def with_tolerance(self, tolerance: float | None) -> Game:
        if tolerance is None:
            return self
        payoffs = tuple(old.with_tolerance(tolerance) for old in self.parts.payoffs)
        material = self._material and self._material.with_tolerance(tolerance)
        return self._with_leaves(payoffs).altered(_stated=self._stated, _material=material)

    def _with_criteria(self, criteria: Mapping[int, Criterion]) -> Game:
        paid = self.material.parts
        values = list(self.parts.payoffs)
        for seat, criterion in criteria.items():
            if criterion.is_selfish:
                values[seat] = paid.payoffs[seat]
            else:
                values[seat] = leaf_values(criterion, paid, seat)
        return self._with_leaves(tuple(values))

    def _with_leaves(self, payoffs: tuple[Payoffs, ...]) -> "Tree":
        parts = self.parts._replace(payoffs=payoffs, ceilings=payoffs)
        return self.from_parts(self.agents, parts, self.name, self.origin)

    def __repr__(self) -> str:
        moves = " and ".join(f"{states.size - 1:,}" for states in self.states[:12])
        return one_line(f"<Tree {self.title}: {len(self.nodes):,} nodes, {moves} moves>")


class TreeRules(Rules):
    """One of our trees as `Rules`. A position is a node's number, and a move is a child's place.

    They pay the tree's material payoffs.

    Args:
        tree: The game.
    """

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.agents = tree.agents
        self.name = tree.name
        state_count = sum(len(states.names) for states in tree.states)
        self.perfect_information = state_count == np.count_nonzero(tree.nodes.mover >= 0)
        self._payoffs = np.transpose([payoffs.floats for payoffs in tree.material.parts.payoffs])
        self._least = self._payoffs.min(axis=0).tolist()
        self._greatest = self._payoffs.max(axis=0).tolist()

    def start(self) -> Position:
        return 0

    def options(self, position: Position) -> tuple[int, Sequence[Any]]:
        nodes = self.tree.nodes
        count = nodes.first.item(position + 1) - nodes.first.item(position)
        return nodes.mover.item(position), range(count)

    def after(self, position: Position, move: Any) -> Position:
        return self.tree.nodes.first.item(position) + int(move)

    def payoffs(self, position: Position) -> Sequence[Any]:
        leaf = self.tree.nodes.leaves.searchsorted(position)
        return list(self._payoffs[leaf].tolist())

    def state_number(self, position: Position) -> int:
        """The number of a decision's information state, among those of its mover."""
        nodes = self.tree.nodes
        states = self.tree.states[nodes.mover[position]]
        first_move = nodes.move[nodes.first[position]]
        return int(states.state[first_move])

    def state(self, position: Position, seat: int) -> str:
        return self.tree.states[seat].names[self.state_number(position)]

    def labels(self, position: Position, seat: int, moves: Sequence[Any]) -> list[str]:
        names = self.tree.states[seat].moves(self.state_number(position))
        return [names[move] for move in moves]

    def chances(self, position: Position) -> Sequence[Odds]:
        nodes = self.tree.nodes
        return list(nodes.step[nodes.first[position] : nodes.first[position + 1]].tolist())

    def bounds(self, position: Position) -> tuple[Sequence[float], Sequence[float]]:
        if self.stated_bounds:
            return super().bounds(position)
        return self._least, self._greatest
