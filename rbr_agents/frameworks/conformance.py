"""The checks that every adapter must pass."""

import difflib
import inspect
import math
import pickle
import random
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from rbr_agents.arguments import whole_number
from rbr_agents.array_types import Floats
from rbr_agents.errors import IllegalMoveError, RBRError, at, blaming, listed, shown, warn
from rbr_agents.frameworks.arena import Arena, Turns
from rbr_agents.frameworks.contract import Adapter, CompleteAdapter, DrivenPlayer, Episode
from rbr_agents.frameworks.registry import (
    OPTIONAL,
    REQUIRED,
    completed,
    functions_of,
    repetitions_of,
    rules_behind,
    sequential_origin,
)
from rbr_agents.frameworks.registry import adapter as installed_adapter
from rbr_agents.games.action_labels import action_index
from rbr_agents.games.empirical import MAX_MOVES
from rbr_agents.games.game import Game
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import Tree
from rbr_agents.games.trees.walking import Position, Rules, sampled_size, walk

OUTCOMES = 8
PLAYS = 200
# A player is tried on the tree of any rules that have at most so many nodes.
LARGEST_TREE = 5000
# Neither seat's table is the other's, turned or not, so mixing them up shows.
TABLES = [[[1, 2, 3], [4, 5, 6]], [[-7, 0.5, 9], [8, -2, 0]]]


def check_adapter(
    adapter: Adapter | str,
    names: Iterable[str] = (),
    *,
    objects: Iterable[object] = (),
    player: Callable[..., Any] | None = None,
) -> None:
    """Test an adapter on some of its framework's games, and on one of ours.

    Its engine must pay what the converted game says, follow its seed, and do the same after the
    game has been pickled, as it is for workers. Each optional function is called too, and so is
    each method of what it gives.

    Args:
        adapter: The adapter's module, or the name of its entry point.
        names: Names for `load`, without the prefix.
        objects: Games of the framework, for `convert`.
        player: One of the framework's players. Without it, little of a `Driver` is tested.

    Raises:
        RBRError: At the first check that fails.

    Examples:
        >>> check_adapter("openspiel", ["matrix_pd"])
    """
    found = installed_adapter(adapter) if isinstance(adapter, str) else completed(adapter)
    _check_names(adapter, functions_of(found))
    names = list(names)
    objects = list(objects)
    with _checking("refusals"):
        _check_refusals(found)
    games = []
    for name in names:
        with _checking(f"load({shown(name)})"):
            games.append(_checked_game(found, found.load(name)))
    for source in objects:
        with _checking(f"convert({shown(source)})"):
            games.append(_checked_game(found, found.convert(source)))
    ours = Game.from_utilities(TABLES, actions=[["up", "down"], ["a", "b", "c"]])
    with _checking("a game from elsewhere, which has no origin"):
        _checked_game(found, ours)
    for source in [*names, *objects]:
        with _checking(f"rules({shown(source)})"):
            rules = found.rules(source)
            games += _checked_rules(rules)
        with _checking(f"the narrator of {shown(source)}"):
            _check_narrator(found, rules)
        with _checking(f"arena({shown(source)})"):
            _check_arena(found.arena(source), player)
    if player is not None:
        with _checking("choice"):
            answer = found.choice(player, ours, "player_1")
        if action_index(answer, ours.actions["player_1"]) is None:
            raise RBRError(f"choice gave {shown(answer)}, not an action's index or label")
    # Without a player, a driver gets an object that it may refuse, or take and then fail to use.
    excused = (IllegalMoveError,) if player is not None else (RBRError, TypeError, AttributeError)
    for game in [ours, *games]:
        with _checking(f"the driver in {game.name}"), suppress(*excused):
            _check_driver(found, object() if player is None else player, game)


def _check_names(adapter: object, functions: Collection[str]) -> None:
    if missing := [name for name in REQUIRED if name not in functions]:
        raise RBRError(f"the adapter lacks {listed(missing)}")
    absent = set(OPTIONAL).difference(functions_of(adapter))
    for name, _ in inspect.getmembers(adapter, inspect.isfunction):
        if name[0] != "_" and (near := difflib.get_close_matches(name, absent, n=1, cutoff=0.85)):
            warn(f"the adapter's function {name} is never called; did you mean {near[0]}?")


@contextmanager
def _checking(what: str) -> Iterator[None]:
    """Let any failure say which check it was, even one that the adapter's own code raises."""
    with at(what), blaming("the adapter failed", users=True):
        yield


def _check_refusals(adapter: CompleteAdapter) -> None:
    hooks: dict[str, Callable[[object], object]] = {
        "convert": adapter.convert,
        "rules": adapter.rules,
        "arena": adapter.arena,
    }
    for name, hook in hooks.items():
        if hook(object()) is not None:
            raise RBRError(f"{name} must give None for an object of another framework")
    if adapter.owns(object()):
        raise RBRError("owns must give False for an object of another framework")
    with suppress(RBRError):
        adapter.load("no_game_has_this_name")
        raise AssertionError("load must raise RBRError for an unknown name")


def _random_play(rules: Rules) -> Iterator[tuple[list[int], Position]]:
    """The path to each position of one game, and that position. The last is a leaf."""
    rng = random.Random(0)
    path: list[int] = []
    position = rules.start()
    while (before := rules.options(position))[0] != LEAF:
        yield path, position
        path = [*path, rng.randrange(len(before[1]))]
        earlier = position
        position = rules.after(earlier, before[1][path[-1]])
        if rules.options(earlier) != before:
            raise RBRError(f"in {rules.name}, after changed the position that it was given")
    yield path, position


def _checked_rules(rules: Rules | None) -> list[Tree]:
    """Call each method, and see that a pickled copy plays alike. Gives the tree if it is small."""
    import cloudpickle

    if rules is None:
        return []
    *steps, (path, leaf) = _random_play(rules)
    for _, position in steps:
        seat, moves = rules.options(position)
        names = rules.chances(position) if seat == CHANCE else rules.labels(position, seat, moves)
        if len(names) != len(moves) or len(rules.branches(position, moves)[1]) != len(moves):
            raise RBRError("each move needs one label or chance, and one position after it")
        if seat != CHANCE:
            with suppress(RBRError):  # A game may be unable to name its states or bounds.
                hash((rules.state(position, seat), rules.view(position, seat), rules.key(position)))
                rules.framework_state(position)
                rules.picture(rules.without_earnings(rules.turn_start(position)))
                rules.bounds(position)
    twin = pickle.loads(cloudpickle.dumps(rules))
    if list(twin.payoffs(twin.follow(path))) != list(rules.payoffs(leaf)):
        raise RBRError(f"a pickled copy of the rules of {rules.name} pays otherwise")
    if sampled_size(rules, rules.start(), LARGEST_TREE) <= LARGEST_TREE:
        with suppress(RBRError):  # Rules may serve for look-ahead alone.
            return [Tree.from_parts(rules.agents, walk(rules), rules.name, rules)]
    return []


def _check_narrator(adapter: CompleteAdapter, rules: Rules | None) -> None:
    """It has text for the rules, for each turn of a game, and for each seat at the end."""
    narrator = None if rules is None else adapter.narrator(rules)
    if rules is None or narrator is None:
        return
    texts = [narrator.instructions()]
    for _, position in _random_play(rules):
        mover = rules.options(position)[0]
        if mover == LEAF:
            texts += [narrator.describe(position, seat) for seat in range(len(rules.agents))]
        elif mover != CHANCE:
            texts.append(narrator.describe(position, mover))
    if not all(isinstance(text, str) and text for text in texts):
        raise RBRError("instructions and describe must each return some text")


def _check_arena(arena: Arena | None, player: object) -> None:
    """A pickled copy of it plays an episode, with a payoff a seat."""
    import cloudpickle

    if arena is None:
        return
    if not isinstance(arena, Arena):
        raise RBRError("it lacks an attribute or a method of Arena")
    twin = pickle.loads(cloudpickle.dumps(arena))
    if player is None:
        return
    with suppress(IllegalMoveError):
        entrants = [twin.entrant(player, seat) for seat in range(len(arena.agents))]
        returns = twin.play(entrants, 0, Turns(MAX_MOVES, random.Random(0).random))
        if len(returns) != len(arena.agents):
            raise RBRError(f"play gave {shown(returns)}, and not a payoff for each seat")


def _check_driver(adapter: CompleteAdapter, player: object, game: Game) -> None:
    """Let the player take the first seat for a round."""
    adapter.owns(player)
    driver = adapter.driver(player, game, game.agents[0], 1)
    driver.try_out()
    play = driver.fixed_play()
    if play is not None and len(play) != game.option_counts[0]:
        raise RBRError(f"a fixed play needs a chance for each of {game.option_counts[0]} options")
    driven: DrivenPlayer = driver(0)
    rules = rules_behind(game)
    if rules is None or not (isinstance(game, Tree) or sequential_origin(game)):
        driven.act((), None)
        driven.observe([0] * len(game.agents))
        return
    with suppress(RBRError):  # A driver may play only in normal form, or never look ahead.
        for path, position in _random_play(rules):
            if rules.options(position)[0] == 0:
                driven.act(path, rules.state(position, 0))
        driven.finish(path)
        if rules.options(rules.start())[0] == 0:
            driver(0).chances_at(rules.start())
            driver(0).act_at(rules.start())


def _check_origin(game: Game) -> None:
    if game.origin is None:
        return
    if not isinstance(game.origin.framework, str):
        raise RBRError("the game's origin must have the adapter's name as its framework")
    whole_number(repetitions_of(game), "the origin's repetitions", least=1)
    if origin := sequential_origin(game):
        for _, position in _random_play(origin.rules):
            seat, _ = origin.rules.options(position)
            if seat >= 0 and len(origin.fitting(seat, [(position, 0)])) != game.shape[seat]:
                raise RBRError("fitting must tell of each of the seat's strategies")
            if seat >= 0:
                origin.place_for(seat, 0, position)


def _checked_game(adapter: Adapter, game: object) -> Game:
    import cloudpickle

    if not isinstance(game, Game):
        raise RBRError(f"expected a Game, got {shown(game)}")
    _check_origin(game)
    rng = random.Random(0)
    episode = adapter.engine(game)
    copied = adapter.engine(pickle.loads(cloudpickle.dumps(game)))
    for _ in range(OUTCOMES):
        outcome = [rng.randrange(size) for size in game.shape]
        paid, again, by_copy = (_paid(play, outcome) for play in (episode, episode, copied))
        if not np.array_equal(paid, again):
            raise RBRError(f"for the actions {outcome}, one seed gives different payoffs")
        if not np.array_equal(paid, by_copy):
            raise RBRError(f"for the actions {outcome}, a pickled copy of the game pays otherwise")
        table = np.hstack(game.payoffs_at(outcome))
        mean = paid.mean(axis=0)
        noise = 6 * paid.std(axis=0) / math.sqrt(PLAYS)
        noise += [part.tolerance for p in game.preferences.values() for part in p.objectives]
        if mean.shape != table.shape or not np.isclose(mean, table, 1e-6, noise).all():
            raise RBRError(
                f"for the actions {outcome} the engine pays {mean.tolist()}, and the game says "
                f"{table.tolist()}"
            )
    return game


def _paid(episode: Episode, outcome: list[int]) -> Floats:
    return np.array([np.hstack(episode(outcome, seed)) for seed in range(PLAYS)], dtype=float)
