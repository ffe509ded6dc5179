"""What a player knows at a state, as text that is equal exactly within an information state."""

from collections.abc import Callable, Mapping

import pyspiel

from rbr_openspiel.stepping.recorded import RecordedState

ONE_SHOT = pyspiel.GameType.Information.ONE_SHOT


def _strings(state: pyspiel.State, player: int) -> str:
    return str(state.information_state_string(player))


def _history(state: pyspiel.State, player: int) -> str:
    return f"after {state.history_str() or 'nothing'}"


def _moves(state: pyspiel.State, player: int) -> str:
    moves = [str(step.action) for step in state.full_history() if step.player == player]
    return f"after {', '.join(moves) or 'nothing'}"


def _observations(state: pyspiel.State, player: int) -> str:
    return f"{_moves(state, player)}, seeing {state.observation_string(player)}"


def _tensors(state: pyspiel.State, player: int) -> str:
    if state.get_type().provides_information_state_tensor:
        tensor = state.information_state_tensor(player)
    else:
        tensor = state.observation_tensor(player)
    numbers = " ".join(f"{number:g}" for number in tensor)
    return f"{_moves(state, player)}, seeing {numbers}"


_KNOWLEDGE: Mapping[str, Callable[[pyspiel.State, int], str]] = {
    "strings": _strings,
    "history": _history,
    "moves": _moves,
    "observations": _observations,
    "tensors": _tensors,
}


def information_state(knowledge: str, state: pyspiel.State, player: int) -> str:
    """The name of the player's information state, by one of the kinds of knowledge above."""
    if isinstance(state, RecordedState) and knowledge not in ("history", "moves"):
        return state.node.views[player]
    return _KNOWLEDGE[knowledge](state, player)


def one_shot_knowledge(game: pyspiel.Game) -> str:
    """The kind of knowledge in a game without strings in which nobody sees the others' moves."""
    kind = game.get_type()
    if not has_observer(game):
        return "moves"
    if kind.provides_observation_string:
        return "observations"
    if kind.provides_information_state_tensor or kind.provides_observation_tensor:
        return "tensors"
    return "moves"


def has_strings(game: pyspiel.Game) -> bool:
    """Whether the game names its information states."""
    return game.get_type().provides_information_state_string and has_observer(game)


def has_observer(game: pyspiel.Game) -> bool:
    """A game in Python often declares strings, as its template did, and then gives none."""
    if hasattr(game, "make_py_observer"):
        return True
    state_class = type(game.new_initial_state())
    if state_class.__module__.startswith("pyspiel"):
        return True
    return any(
        "information_state_string" in vars(base) or "observation_string" in vars(base)
        for base in state_class.__mro__
        if not base.__module__.startswith("pyspiel")
    )
