"""Faithful copies of OpenSpiel games.

OpenSpiel pickles a game as its name. That fails for one that was built from another object or has a
comma in a parameter, and it drops the attributes of one written in Python.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pyspiel

from rbr_openspiel.exporting.export import from_tables
from rbr_openspiel.exporting.tree_game import TreeGame
from rbr_openspiel.stepping.histories import state_after_step
from rbr_openspiel.stepping.recorded import History, Node, RecordedGame

Recipe = Callable[[], pyspiel.Game]
# What a player knows at a state, as text.
View = Callable[[pyspiel.State, int], str]

PLAYOUTS = 32
TURN_BASED = "turn_based_simultaneous_game"


def recipe(game: pyspiel.Game, view: View) -> Recipe:
    """A function that pickles, and makes `game` again.

    It rebuilds the game from its parameters only if the result plays the same on a seeded sample.
    The last resort is a record of every state, which has no tensors.
    """
    if isinstance(game, TreeGame):
        return partial(TreeGame, game.rules.tree)
    if isinstance(game, RecordedGame):
        return partial(RecordedGame, game.get_type(), game.sizes, game.nodes)
    if isinstance(game, pyspiel.MatrixGame | pyspiel.TensorGame):
        return _table_recipe(game)
    if _in_python(game):
        parts = type(game), game.get_type(), _sizes(game), game.get_parameters(), vars(game)
        return partial(_python_game, *parts)
    named = _named(game)
    if _loadable(named) and _plays_alike(game, _loaded(named), view):
        return partial(_loaded, named)
    return partial(RecordedGame, _recorded_type(game), _sizes(game), dict(_record(game, view)))


def repeated_recipe(game: pyspiel.Game, labels: Sequence[Any], tables: Sequence[Any]) -> Recipe:
    """A repeated game does not give up its stage game, so that is rebuilt from its table."""
    parameters = game.get_parameters()
    in_turns = game.get_type().short_name == TURN_BASED
    if in_turns:
        parameters = parameters["game"]
    kept = {key: value for key, value in parameters.items() if key not in ("name", "stage_game")}
    return partial(_repeated, labels, tables, kept, in_turns)


def has_own_recipe(game: pyspiel.Game) -> bool:
    """Whether `recipe` copies the game as it is, without playing it or walking its states."""
    return _in_python(game) or isinstance(game, pyspiel.MatrixGame | pyspiel.TensorGame)


def why_no_strategies(game: pyspiel.Game) -> str | None:
    """Why not even whole strategies can play the game, if they cannot."""
    kind = game.get_type()
    if kind.dynamics == pyspiel.GameType.Dynamics.MEAN_FIELD:
        return "a mean-field game has no fixed seats for strategies to take"
    if getattr(kind, "action_structs_only", False):
        return "the game's actions have no numbers, so OpenSpiel's bots cannot play it"
    return None


def is_compiled(game: pyspiel.Game) -> bool:
    """Whether the game, and any that it wraps, is known to be one of OpenSpiel's compiled games."""
    return not _in_python(game) and _loadable(_named(game))


def _table_recipe(game: pyspiel.Game) -> Recipe:
    start = game.new_initial_state()
    labels = []
    tables = []
    for player in range(game.num_players()):
        labels.append(list(_named_moves(start, player).values()))
        tables.append(np.ravel(game.player_utilities(player)))
    return partial(from_tables, game.get_type().long_name, labels, tables)


def _repeated(labels: Any, tables: Any, parameters: Any, in_turns: bool) -> pyspiel.Game:
    game = pyspiel.create_repeated_game(from_tables("stage", labels, tables), parameters)
    if in_turns:
        return pyspiel.convert_to_turn_based(game)
    return game


def _in_python(game: pyspiel.Game) -> bool:
    return hasattr(game, "__dict__") and not type(game).__module__.startswith("pyspiel")


def _python_game(cls: Any, kind: Any, sizes: Any, parameters: Any, attributes: Any) -> pyspiel.Game:
    """The game with its attributes as they were, without running its `__init__` again."""
    game = cls.__new__(cls)
    pyspiel.Game.__init__(game, kind, pyspiel.GameInfo(*sizes), parameters)
    vars(game).update(attributes)
    return game


def _sizes(game: pyspiel.Game) -> tuple[Any, ...]:
    """The arguments of the game's `pyspiel.GameInfo`."""
    return (
        game.num_distinct_actions(),
        game.max_chance_outcomes(),
        game.num_players(),
        game.min_utility(),
        game.max_utility(),
        game.utility_sum(),
        game.max_game_length(),
    )


def _named(game: pyspiel.Game) -> dict[str, Any]:
    """The game's parameters and its name, which is how OpenSpiel describes a wrapped game."""
    return {**game.get_parameters(), "name": game.get_type().short_name}


def _loadable(named: Mapping[str, Any]) -> bool:
    """Whether any process can load this: it needs no file, and no Python module to register it."""
    name = named["name"]
    wrapped = [value for value in named.values() if isinstance(value, dict) and value]
    built = name in ("efg_game", "nfg_game") or (name == "repeated_game" and not wrapped)
    if built or name not in pyspiel.registered_names():
        return False
    return all(_loadable(inner) and not _in_python(_loaded(inner)) for inner in wrapped)


def _loaded(named: Mapping[str, Any]) -> pyspiel.Game:
    parameters = dict(named)
    return pyspiel.load_game(parameters.pop("name"), parameters)


def _plays_alike(game: pyspiel.Game, twin: pyspiel.Game, view: View) -> bool:
    """Whether two games agree at every state of some random playouts."""
    rng = random.Random(0)
    for _ in range(PLAYOUTS):
        ours = game.new_initial_state()
        theirs = twin.new_initial_state()
        while True:
            node = _node(ours, view)
            if node != _node(theirs, view):
                return False
            if ours.is_terminal():
                break
            step = rng.choice(_steps(node, game.num_players()))
            ours = state_after_step(ours, step)
            theirs = state_after_step(theirs, step)
    return True


def _record(game: pyspiel.Game, view: View) -> Iterator[tuple[History, Node]]:
    """Every state of the game, by its history."""
    stack: list[tuple[History, pyspiel.State]] = [((), game.new_initial_state())]
    while stack:
        history, state = stack.pop()
        node = _node(state, view)
        yield history, node
        for step in _steps(node, game.num_players()):
            stack.append((history + step, state_after_step(state, step)))


def _node(state: pyspiel.State, view: View) -> Node:
    movers = []
    chances = []
    if state.is_simultaneous_node():
        movers = [player for player in range(state.num_players()) if state.legal_actions(player)]
    elif state.is_chance_node():
        chances = state.chance_outcomes()
    elif not state.is_terminal():
        movers = [state.current_player()]
    moves = {player: _named_moves(state, player) for player in movers}
    views = {player: view(state, player) for player in movers}
    return Node(int(state.current_player()), state.returns(), chances, moves, views)


def _named_moves(state: pyspiel.State, player: int) -> dict[int, str]:
    return {move: state.action_to_string(player, move) for move in state.legal_actions(player)}


def _steps(node: Node, players: int) -> list[History]:
    """Each way on from a node: one action, or an action for each player."""
    if node.player == pyspiel.PlayerId.SIMULTANEOUS:
        idle = [pyspiel.INVALID_ACTION]
        return list(product(*(node.moves.get(player, idle) for player in range(players))))
    moves = node.moves.get(node.player) or [move for move, chance in node.chances if chance]
    return [(move,) for move in moves]


def _recorded_type(game: pyspiel.Game) -> pyspiel.GameType:
    kind = game.get_type()
    return pyspiel.GameType(
        short_name=kind.short_name,
        long_name=kind.long_name,
        dynamics=kind.dynamics,
        chance_mode=kind.chance_mode,
        information=kind.information,
        utility=kind.utility,
        reward_model=kind.reward_model,
        max_num_players=game.num_players(),
        min_num_players=game.num_players(),
        provides_information_state_string=True,
        provides_information_state_tensor=False,
        provides_observation_string=True,
        provides_observation_tensor=False,
    )
