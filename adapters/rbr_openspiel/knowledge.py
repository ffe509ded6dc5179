"""What a player knows at a state, as text that is equal exactly within an information state."""

from collections.abc import Callable, Mapping

import pyspiel

from rbr_agents import RBRError

ONE_SHOT = pyspiel.GameType.Information.ONE_SHOT


def _strings(state: pyspiel.State, player: int) -> str:
    return str(state.information_state_string(player))


def _history(state: pyspiel.State, player: int) -> str:
    return f"after {state.history_str() or 'nothing'}"


def _moves(state: pyspiel.State, player: int) -> str:
    own = [str(step.action) for step in state.full_history() if step.player == player]
    return f"after {', '.join(own) or 'nothing'}"


def _observations(state: pyspiel.State, player: int) -> str:
    return f"{_moves(state, player)}, seeing {state.observation_string(player)}"


def _tensors(state: pyspiel.State, player: int) -> str:
    full = state.get_type().provides_information_state_tensor
    tensor = state.information_state_tensor(player) if full else state.observation_tensor(player)
    return f"{_moves(state, player)}, seeing {' '.join(f'{number:g}' for number in tensor)}"


KNOWLEDGE: Mapping[str, Callable[[pyspiel.State, int], str]] = {
    "strings": _strings,
    "history": _history,
    "moves": _moves,
    "observations": _observations,
    "tensors": _tensors,
}


def has_strings(game: pyspiel.Game) -> bool:
    return game.get_type().provides_information_state_string and _has_observer(game)


def hides_nothing(game: pyspiel.Game) -> bool:
    """A lone player without chance knows all that has happened, whatever it is shown."""
    kind = game.get_type()
    alone = (
        game.num_players() == 1 and kind.chance_mode == pyspiel.GameType.ChanceMode.DETERMINISTIC
    )
    return bool(alone or kind.information == pyspiel.GameType.Information.PERFECT_INFORMATION)


def knowledge_in(game: pyspiel.Game) -> str:
    """The key of `KNOWLEDGE` that suits the game. In a one-shot game nobody sees others' moves."""
    kind = game.get_type()
    if has_strings(game):
        return "strings"
    if hides_nothing(game):
        return "history"
    if kind.information != ONE_SHOT:
        raise RBRError(
            "the game has private information but no information state strings, so its strategies "
            "cannot be listed"
        )
    if _has_observer(game) and kind.provides_observation_string:
        return "observations"
    tensors = kind.provides_information_state_tensor or kind.provides_observation_tensor
    return "tensors" if tensors and _has_observer(game) else "moves"


def _has_observer(game: pyspiel.Game) -> bool:
    """A game in Python often declares strings, as its template did, and then gives none."""
    state = type(game.new_initial_state())
    own = any(
        "information_state_string" in vars(cls) or "observation_string" in vars(cls)
        for cls in state.__mro__
        if not cls.__module__.startswith("pyspiel")
    )
    return state.__module__.startswith("pyspiel") or hasattr(game, "make_py_observer") or own


def check_kind(kind: pyspiel.GameType) -> None:
    if kind.short_name == "morpion_solitaire":
        raise RBRError("OpenSpiel crashes on copies of this game's states, so it cannot be walked")
    if kind.dynamics == pyspiel.GameType.Dynamics.MEAN_FIELD:
        raise RBRError("a mean-field game has no fixed seats, so it has no normal form and no tree")
    if kind.chance_mode == pyspiel.GameType.ChanceMode.SAMPLED_STOCHASTIC:
        raise RBRError("the game hides its chance probabilities, so its payoffs are unknown")
