"""A tree as it is written in Python."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names, seat_number
from rbr_agents.errors import RBRError, at, shown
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
    moves: Mapping[str, Any]
    state: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Chance:
    """A node of a `Tree` at which chance moves.

    Args:
        outcomes: For each outcome's name, its chance and what follows. A chance such as `"1/3"` or
            a `Fraction` is exact.
    """

    outcomes: Mapping[str, tuple[Any, Any]]


class WrittenRules(Rules):
    """A position is a node, with the way to it in words."""

    def __init__(self, agents: Iterable[str], root: object) -> None:
        self.agents, self._root = distinct_names(agents, "agent"), root
        self._unnamed = 0

    def start(self) -> Position:
        return self._root, ""

    def options(self, position: Position) -> tuple[int, Sequence[Any]]:
        node, way = position
        with at(f"after {way}" if way else "at the root"):
            if isinstance(node, Decision | Chance):
                named = node.moves if isinstance(node, Decision) else node.outcomes
                if not isinstance(named, Mapping):
                    raise RBRError(f"expected a dict of moves by name, got {shown(named)}")
                moves = distinct_names(list(named), "move")
                if isinstance(node, Decision):
                    return seat_number(node.agent, self.agents), moves
                if not all(isinstance(o, tuple | list) and len(o) == 2 for o in named.values()):
                    raise RBRError(
                        "each outcome of a Chance is a pair: its chance and what follows"
                    )
                return CHANCE, moves
            if not isinstance(node, list | tuple | np.ndarray) or len(node) != len(self.agents):
                raise RBRError(
                    f"expected a Decision, a Chance or {len(self.agents)} payoffs, got "
                    f"{shown(node)}"
                )
            return LEAF, ()

    def after(self, position: Position, move: Any) -> Position:
        node, way = position
        following = node.moves[move] if isinstance(node, Decision) else node.outcomes[move][1]
        return following, (f"{way}, {move}" if way else move)[-LONGEST_NAME:]

    def payoffs(self, position: Position) -> Sequence[Any]:
        return list(position[0])

    def state(self, position: Position, seat: int) -> str:
        node, way = position
        if node.state is not None:
            return str(node.state)
        self._unnamed += 1
        if len(way) == LONGEST_NAME:
            return f"node {self._unnamed}"
        return f"after {way}" if way else "start"

    def chances(self, position: Position) -> Sequence[Odds]:
        given = [chance for chance, _ in position[0].outcomes.values()]
        return [float(each) if isinstance(each, float) else exact_number(each) for each in given]
