"""Making OpenSpiel's moves, and going through a history of them again."""

from collections.abc import Iterator, Sequence
from itertools import islice

import pyspiel


def state_after_move(state: pyspiel.State, move: int) -> pyspiel.State:
    """A new state. OpenSpiel's `child` would skip an `apply_action` that is written in Python."""
    if type(state).apply_action is pyspiel.State.apply_action:
        return state.child(move)
    child = state.clone()
    child.apply_action(move)
    return child


def state_after_step(state: pyspiel.State, moves: Sequence[int]) -> pyspiel.State:
    """A new state, after one move or, where all move at once, a move for each player."""
    if not state.is_simultaneous_node():
        return state_after_move(state, moves[0])
    child = state.clone()
    child.apply_actions(moves)
    return child


def replay(
    game: pyspiel.Game, history: Sequence[int]
) -> Iterator[tuple[pyspiel.State, dict[int, int]]]:
    """Each state along `history`, with the moves made there by player. It is one object."""
    state = game.new_initial_state()
    actions = iter(history)
    for action in actions:
        if state.is_simultaneous_node():
            joint = [action, *islice(actions, game.num_players() - 1)]
            movers = [player for player in range(len(joint)) if state.legal_actions(player)]
            yield state, {player: joint[player] for player in movers}
            state.apply_actions(joint)
        elif state.is_chance_node():
            yield state, {}
            state.apply_action(action)
        else:
            yield state, {state.current_player(): action}
            state.apply_action(action)
    yield state, {}


def state_after(game: pyspiel.Game, history: Sequence[int]) -> pyspiel.State:
    """The state to which `history` leads from the start."""
    *_, (state, _) = replay(game, history)
    return state
