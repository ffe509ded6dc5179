"""An OpenSpiel game that replays a record of states, for games that no name can rebuild."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pyspiel

History = tuple[int, ...]


class Node(NamedTuple):
    """`moves` has, for each player who moves, each action's name, and `views` what it knows."""

    player: int
    returns: Sequence[float]
    chances: Sequence[tuple[int, float]]
    moves: Mapping[int, Mapping[int, str]]
    views: Mapping[int, str]


class RecordedGame(pyspiel.Game):
    """`sizes` are the arguments of `pyspiel.GameInfo`, and `nodes[history]` is a `Node`."""

    def __init__(self, kind: pyspiel.GameType, sizes: Sequence[Any], nodes: Any) -> None:
        super().__init__(kind, pyspiel.GameInfo(*sizes), {})
        self.sizes = sizes
        self.nodes = nodes

    def __reduce__(self) -> tuple[Any, ...]:
        return RecordedGame, (self.get_type(), self.sizes, self.nodes)

    def new_initial_state(self) -> "RecordedState":
        return RecordedState(self)

    def make_py_observer(self, kind: object = None, parameters: object = None) -> "_RecordObserver":
        return _RecordObserver()


class RecordedState(pyspiel.State):
    """A history, which is looked up in its game's record."""

    def __init__(self, game: RecordedGame) -> None:
        super().__init__(game)
        self.path: History = ()

    @property
    def node(self) -> Node:
        node: Node = self.get_game().nodes[self.path]
        return node

    def current_player(self) -> int:
        return self.node.player

    def is_terminal(self) -> bool:
        return bool(self.node.player == pyspiel.PlayerId.TERMINAL)

    def returns(self) -> list[float]:
        return list(self.node.returns)

    def chance_outcomes(self) -> list[tuple[int, float]]:
        return list(self.node.chances)

    def _legal_actions(self, player: int) -> list[int]:
        return list(self.node.moves.get(player, ()))

    def _action_to_string(self, player: int, action: int) -> str:
        return self.node.moves.get(player, {}).get(action, str(action))

    def _apply_action(self, action: int) -> None:
        self.path += (action,)

    def _apply_actions(self, actions: Sequence[int]) -> None:
        joint = [pyspiel.INVALID_ACTION] * len(actions)
        for player in self.node.moves:
            joint[player] = actions[player]
        self.path += tuple(joint)

    def __str__(self) -> str:
        return " ".join(map(str, self.path))


class _RecordObserver:
    tensor = None

    def __init__(self) -> None:
        self.dict: dict[str, Any] = {}

    def set_from(self, state: RecordedState, player: int) -> None:
        """There are no tensors."""

    def string_from(self, state: RecordedState, player: int) -> str:
        return state.node.views.get(player, "")
