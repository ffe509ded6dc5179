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

from rbr_openspiel.export import from_tables
from rbr_openspiel.recorded import History, Node, RecordedGame
from rbr_openspiel.tree_game import TreeGame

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
        start, seats = game.new_initial_state(), range(game.num_players())
        labels = [[start.action_to_string(p, m) for m in start.legal_actions(p)] for p in seats]
        tables = [np.ravel(game.player_utilities(seat)) for seat in seats]
        return partial(from_tables, game.get_type().long_name, labels, tables)
    if _in_python(game):
        parts = type(game), game.get_type(), _sizes(game), game.get_parameters(), vars(game)
        return partial(_python_game, *parts)
    named = game.get_parameters() | {"name": game.get_type().short_name}
    if _loadable(named) and _plays_alike(game, _loaded(named), view):
        return partial(_loaded, named)
    return partial(RecordedGame, _recorded_type(game), _sizes(game), dict(_record(game, view)))


def repeated_recipe(game: pyspiel.Game, labels: Sequence[Any], tables: Sequence[Any]) -> Recipe:
    """A repeated game does not give up its stage game, so that is rebuilt from its table."""
    turns = game.get_type().short_name == TURN_BASED
    given = game.get_parameters()["game"] if turns else game.get_parameters()
    kept = {key: value for key, value in given.items() if key not in ("name", "stage_game")}
    return partial(_repeated, labels, tables, kept, turns)


def _repeated(labels: Any, tables: Any, parameters: Any, turns: bool) -> pyspiel.Game:
    game = pyspiel.create_repeated_game(from_tables("stage", labels, tables), parameters)
    return pyspiel.convert_to_turn_based(game) if turns else game


def _in_python(game: pyspiel.Game) -> bool:
    return hasattr(game, "__dict__") and not type(game).__module__.startswith("pyspiel")


def _python_game(cls: Any, kind: Any, sizes: Any, parameters: Any, attributes: Any) -> pyspiel.Game:
    game = cls.__new__(cls)
    pyspiel.Game.__init__(game, kind, pyspiel.GameInfo(*sizes), parameters)
    vars(game).update(attributes)
    return game


def _sizes(game: pyspiel.Game) -> tuple[Any, ...]:
    counts = game.num_distinct_actions(), game.max_chance_outcomes(), game.num_players()
    return (
        *counts,
        game.min_utility(),
        game.max_utility(),
        game.utility_sum(),
        game.max_game_length(),
    )


def _loadable(named: Mapping[str, Any]) -> bool:
    """Whether any process can load this: it needs no file, and no Python module to register it."""
    name, inner = named["name"], [own for own in named.values() if isinstance(own, dict) and own]
    built = name in ("efg_game", "nfg_game") or (name == "repeated_game" and not inner)
    if built or name not in pyspiel.registered_names():
        return False
    return all(_loadable(own) and not _in_python(_loaded(own)) for own in inner)


def _loaded(named: Mapping[str, Any]) -> pyspiel.Game:
    return pyspiel.load_game(named["name"], {k: v for k, v in named.items() if k != "name"})


def _plays_alike(game: pyspiel.Game, twin: pyspiel.Game, view: View) -> bool:
    rng = random.Random(0)
    for _ in range(PLAYOUTS):
        ours, theirs = game.new_initial_state(), twin.new_initial_state()
        while (node := _node(ours, view)) == _node(theirs, view) and not ours.is_terminal():
            step = rng.choice(_steps(node, game.num_players()))
            ours, theirs = _after(ours, step), _after(theirs, step)
        if node != _node(theirs, view):
            return False
    return True


def _record(game: pyspiel.Game, view: View) -> Iterator[tuple[History, Node]]:
    stack: list[tuple[History, pyspiel.State]] = [((), game.new_initial_state())]
    while stack:
        history, state = stack.pop()
        yield history, (node := _node(state, view))
        stack += [(history + s, _after(state, s)) for s in _steps(node, game.num_players())]


def _node(state: pyspiel.State, view: View) -> Node:
    player = state.current_player()
    movers = (
        range(state.num_players()) if state.is_simultaneous_node() else [player] * (player >= 0)
    )
    moves = {
        p: {move: state.action_to_string(p, move) for move in legal}
        for p in movers
        if (legal := state.legal_actions(p))
    }
    chances = state.chance_outcomes() if state.is_chance_node() else []
    return Node(int(player), state.returns(), chances, moves, {p: view(state, p) for p in moves})


def _steps(node: Node, players: int) -> list[History]:
    if node.player == pyspiel.PlayerId.SIMULTANEOUS:
        return list(product(*(node.moves.get(p, [pyspiel.INVALID_ACTION]) for p in range(players))))
    moves = node.moves.get(node.player) or [move for move, chance in node.chances if chance]
    return [(move,) for move in moves]


def _after(state: pyspiel.State, step: History) -> pyspiel.State:
    if not state.is_simultaneous_node():
        return state.child(*step)
    child = state.clone()
    child.apply_actions(step)
    return child


def _recorded_type(game: pyspiel.Game) -> pyspiel.GameType:
    kind, players = game.get_type(), game.num_players()
    rules = kind.dynamics, kind.chance_mode, kind.information, kind.utility, kind.reward_model
    offers = True, False, True, False
    return pyspiel.GameType(kind.short_name, kind.long_name, *rules, players, players, *offers)
