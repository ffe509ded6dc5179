"""OpenSpiel's states as the positions of `Rules`. Simultaneous moves are made in seat order."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyspiel

from rbr_agents import RBRError
from rbr_agents.plugin import CHANCE, LEAF, Rules
from rbr_openspiel.stepping.histories import state_after_move

_SIMULTANEOUS = int(pyspiel.PlayerId.SIMULTANEOUS)
_CHANCE = int(pyspiel.PlayerId.CHANCE)  # This equals our own CHANCE.
TERMINAL = int(pyspiel.PlayerId.TERMINAL)
_current_player = pyspiel.State.current_player


class Midway(NamedTuple):
    """A simultaneous state, with the moves of its first seats. Other positions are plain states."""

    state: pyspiel.State
    moves: tuple[int, ...]


def bare(position: Any) -> pyspiel.State:
    """OpenSpiel's own state at a position."""
    if type(position) is Midway:
        return position.state
    return position


class StateRules(Rules):
    """How the game goes, with no word on what its players know."""

    framework = "openspiel"

    def __init__(self, game: pyspiel.Game) -> None:
        self.game = game
        self.agents = tuple(f"player_{seat}" for seat in range(game.num_players()))
        # In such a game every position is a plain state, and no method is overridden.
        sequential = game.get_type().dynamics == pyspiel.GameType.Dynamics.SEQUENTIAL
        self._compiled_turns = sequential and type(game).__module__.startswith("pyspiel")

    def start(self) -> Any:
        return self.game.new_initial_state()

    def options(self, position: Any) -> tuple[int, Sequence[Any]]:
        if type(position) is not Midway:
            player = int(position.current_player())  # A game in Python may give an enum.
            if player >= 0:
                return player, position.legal_actions()
            if player == TERMINAL:
                return LEAF, ()
            if player == _CHANCE:
                return CHANCE, [move for move, chance in position.chance_outcomes() if chance]
            position = Midway(position, ())
        for seat in range(len(position.moves), len(self.agents)):
            if legal := position.state.legal_actions(seat):
                return seat, legal
        raise RBRError("the game reaches a state with no legal action; check the parameters")

    def after(self, position: Any, move: Any) -> Any:
        if self._compiled_turns:
            return position.child(move)
        if type(position) is not Midway:
            if position.current_player() != _SIMULTANEOUS:
                return self._after_move(position, move)
            position = Midway(position, ())
        state, earlier = position
        seats = len(self.agents)
        waiting = [seat for seat in range(len(earlier), seats) if state.legal_actions(seat)]
        moves = (*_padded(earlier, waiting[0]), move)
        if len(waiting) > 1:
            return Midway(state, moves)
        return self._after_joint_move(state, _padded(moves, seats))

    def children(self, position: Any, moves: Sequence[Any]) -> list[Any]:
        if not self._compiled_turns:
            return super().children(position, moves)
        return list(map(position.child, moves))

    def branches(self, position: Any, moves: Sequence[Any]) -> tuple[list[int], list[Any]]:
        if not self._compiled_turns:
            return super().branches(position, moves)
        children = list(map(position.child, moves))
        movers = list(map(_current_player, children))
        while TERMINAL in movers:
            movers[movers.index(TERMINAL)] = LEAF
        return movers, children

    def payoffs(self, position: Any) -> Sequence[Any]:
        return list(position.returns())

    def chances(self, position: Any) -> Sequence[float]:
        return [chance for _, chance in position.chance_outcomes() if chance]

    def state(self, position: Any, seat: int) -> str:
        return str(bare(position).history_str())

    def labels(self, position: Any, seat: int, moves: Sequence[Any]) -> list[str]:
        name_of = bare(position).action_to_string
        return [name_of(seat, move) for move in moves]

    def turn_start(self, position: Any) -> Any:
        if type(position) is Midway:
            return position.state
        return position

    def _after_move(self, state: pyspiel.State, move: int) -> pyspiel.State:
        return state_after_move(state, move)

    def _after_joint_move(self, state: pyspiel.State, moves: list[int]) -> pyspiel.State:
        child = state.clone()
        child.apply_actions(moves)
        return child


def _padded(moves: Sequence[int], length: int) -> list[int]:
    """A seat that sits out a simultaneous state is given OpenSpiel's invalid action."""
    return [*moves, *[pyspiel.INVALID_ACTION] * (length - len(moves))]
