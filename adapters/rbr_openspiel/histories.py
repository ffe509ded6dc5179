"""Going through a history of OpenSpiel's actions again."""

from collections.abc import Iterator, Sequence
from itertools import islice

import pyspiel


def replay(
    game: pyspiel.Game, history: Sequence[int]
) -> Iterator[tuple[pyspiel.State, dict[int, int]]]:
    """Each state along `history`, with the moves made there by player. It is one object."""
    state, actions = game.new_initial_state(), iter(history)
    for first in actions:
        if state.is_simultaneous_node():
            joint = [first, *islice(actions, game.num_players() - 1)]
            yield state, {p: move for p, move in enumerate(joint) if state.legal_actions(p)}
            state.apply_actions(joint)
        else:
            yield state, {} if state.is_chance_node() else {state.current_player(): first}
            state.apply_action(first)
    yield state, {}


def state_after(game: pyspiel.Game, history: Sequence[int]) -> pyspiel.State:
    return list(replay(game, history))[-1][0]
