"""A tree as it is written in Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names, seat_number
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, at, listed, shown
from rbr_agents.games.action_labels import action_labels, label_of
from rbr_agents.games.exact import exact_number
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Odds
from rbr_agents.games.trees.walking import Position, Rules

LONGEST_NAME = 200


@dataclass(frozen=True, eq=False, repr=False)
class Decision:
    """A node of a `Tree` at which an agent moves.

    Args:
        agent: Who moves, by name or position.
        moves: For each move's name, what follows: a `Decision`, a `Chance`, or a payoff a seat.
        state: Nodes with the same name look the same to the agent. By default it sees everything,
            and the state is named after the way here.
    """

    agent: str | int
    moves: Mapping[Any, Any]
    state: str | None = None

    def __repr__(self) -> str:
        return one_line(f"<Decision of {self.agent}: {_keys(self.moves)}>")


@dataclass(frozen=True, eq=False, repr=False)
class Chance:
    """A node of a `Tree` at which chance moves.

    Args:
        outcomes: For each outcome's name, its chance and what follows. A chance such as `"1/3"` or
            a `Fraction` is exact.
    """

    outcomes: Mapping[Any, tuple[Any, Any]]

    def __repr__(self) -> str:
        return one_line(f"<Chance: {_keys(self.outcomes)}>")


class WrittenRules(Rules):
    """A position is a node, with the way to it in words."""

    def __init__(self, agents: Iterable[str], root: object) -> None:
        self.agents = distinct_names(agents, "agent")
        self._root = root
        self._unnamed_states = 0

    def start(self) -> Position:
        return self._root, ""

    def options(self, position: Position) -> tuple[int, Sequence[Any]]:
        node, way = position
        with at(f"after {way}" if way else "at the root"):
            if isinstance(node, Decision):
                moves = _move_names(node.moves)
                return seat_number(node.agent, self.agents), moves
            if isinstance(node, Chance):
                moves = _move_names(node.outcomes)
                if not all(map(_is_pair, node.outcomes.values())):
                    raise RBRError(
                        "each outcome of a Chance is a pair: its chance and what follows"
                    )
                return CHANCE, moves
            seats = len(self.agents)
            if isinstance(node, list | tuple | np.ndarray) and len(node) == seats:
                return LEAF, ()
            raise RBRError(f"expected a Decision, a Chance or {seats} payoffs, got {shown(node)}")

    def after(self, position: Position, move: Any) -> Position:
        node, way = position
        if isinstance(node, Decision):
            following = node.moves[move]
        else:
            _, following = node.outcomes[move]
        label = label_of(move)
        way = f"{way}, {label}" if way else label
        return following, way[-LONGEST_NAME:]

    def payoffs(self, position: Position) -> Sequence[Any]:
        leaf, _ = position
        return list(leaf)

    def state(self, position: Position, seat: int) -> str:
        node, way = position
        if node.state is not None:
            return str(node.state)
        self._unnamed_states += 1
        if not way:
            return "start"
        if len(way) == LONGEST_NAME:  # The way was cut short, so it may not be unique.
            return f"node {self._unnamed_states}"
        return f"after {way}"

    def labels(self, position: Position, seat: int, moves: Sequence[Any]) -> list[str]:
        return list(map(label_of, moves))

    def chances(self, position: Position) -> Sequence[Odds]:
        node, _ = position
        return [read_chance(chance) for chance, _ in node.outcomes.values()]


def _keys(given: object) -> str:
    """A node is checked only when a tree is made of it, so this may be anything."""
    if isinstance(given, Mapping):
        return listed(given)
    return shown(given)


def _move_names(moves: object) -> tuple[Any, ...]:
    """The keys, after checking that they make distinct labels."""
    if not isinstance(moves, Mapping):
        raise RBRError(f"expected a dict of moves by name, got {shown(moves)}")
    action_labels(moves, "move")
    return tuple(moves)


def _is_pair(outcome: object) -> bool:
    return isinstance(outcome, tuple | list) and len(outcome) == 2


def read_chance(chance: object) -> Odds:
    """A float as it is, and any other number exactly."""
    if isinstance(chance, float | np.floating):
        return float(chance)
    return exact_number(chance)
