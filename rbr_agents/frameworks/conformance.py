"""The checks that every adapter must pass."""

import math
import pickle
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, at, blaming, listed, shown
from rbr_agents.frameworks.contract import Adapter, Episode
from rbr_agents.frameworks.registry import adapter as installed_adapter
from rbr_agents.games.action_labels import action_index
from rbr_agents.games.game import Game
from rbr_agents.games.trees.nodes import LEAF
from rbr_agents.games.trees.walking import Rules

FUNCTIONS = "load", "convert", "engine", "choice"
OUTCOMES = 8
PLAYS = 200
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
    game has been pickled, as it is for workers.

    Args:
        adapter: The adapter's module, or the name of its entry point.
        names: Names for `load`, without the prefix.
        objects: Games of the framework, for `convert`.
        player: A factory of the framework's own kind of player, for `choice`.

    Raises:
        RBRError: At the first check that fails.

    Examples:
        >>> check_adapter("openspiel", ["matrix_pd"])
    """
    found = installed_adapter(adapter) if isinstance(adapter, str) else adapter
    if missing := [name for name in FUNCTIONS if not callable(getattr(found, name, None))]:
        raise RBRError(f"the adapter lacks {listed(missing)}")
    names = list(names)
    objects = list(objects)
    with _checking("refusals"):
        _check_refusals(found)
    for name in names:
        with _checking(f"load({shown(name)})"):
            _check_game(found, found.load(name))
    for source in objects:
        with _checking(f"convert({shown(source)})"):
            _check_game(found, found.convert(source))
    ours = Game.from_utilities(TABLES, actions=[["up", "down"], ["a", "b", "c"]])
    with _checking("a game from elsewhere, which has no origin"):
        _check_game(found, ours)
    if hasattr(found, "rules"):
        with _checking("rules"):
            _check_rules(found.rules, [*names, *objects])
    if player is not None:
        with _checking("choice"):
            answer = found.choice(player, ours, "player_1")
        if action_index(answer, ours.actions["player_1"]) is None:
            raise RBRError(f"choice gave {shown(answer)}, not an action's index or label")


@contextmanager
def _checking(what: str) -> Iterator[None]:
    """Let any failure say which check it was, even one that the adapter's own code raises."""
    with at(what), blaming("the adapter failed", users=True):
        yield


def _check_refusals(adapter: Adapter) -> None:
    if adapter.convert(object()) is not None:
        raise RBRError("convert must give None for an object of another framework")
    with suppress(RBRError):
        adapter.load("no_game_has_this_name")
        raise AssertionError("load must raise RBRError for an unknown name")


def _check_rules(rules_of: Callable[[object], Rules | None], sources: list[object]) -> None:
    """A move leaves the old position as it was, and a pickled copy plays the same."""
    import cloudpickle

    if rules_of(object()) is not None:
        raise RBRError("it must give None for an object of another framework")
    for rules in filter(None, map(rules_of, sources)):
        rng = random.Random(0)
        path = []
        position = rules.start()
        while (before := rules.options(position))[0] != LEAF:
            path.append(rng.randrange(len(before[1])))
            earlier = position
            position = rules.after(earlier, before[1][path[-1]])
            if rules.options(earlier) != before:
                raise RBRError(f"in {rules.name}, after changed the position that it was given")
        twin = pickle.loads(cloudpickle.dumps(rules))
        if list(twin.payoffs(twin.follow(path))) != list(rules.payoffs(position)):
            raise RBRError(f"a pickled copy of the rules of {rules.name} pays otherwise")


def _check_game(adapter: Adapter, game: object) -> None:
    import cloudpickle

    if not isinstance(game, Game):
        raise RBRError(f"expected a Game, got {shown(game)}")
    if game.origin is not None and not isinstance(getattr(game.origin, "framework", None), str):
        raise RBRError("the game's origin must have the adapter's name as its framework")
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


def _paid(episode: Episode, outcome: list[int]) -> Floats:
    return np.array([np.hstack(episode(outcome, seed)) for seed in range(PLAYS)], dtype=float)
