"""Other people's policies in episodes that we run. Each has an environment of its own.

That is a copy of the original if the game came from PettingZoo, and otherwise our export of it. It
is stepped as the episode goes, so a policy may read it.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import IllegalMoveError, Rules, TreeRules, listed, shown
from rbr_pettingzoo.convert import PettingZooOrigin
from rbr_pettingzoo.copying import private_copy
from rbr_pettingzoo.export import GameEnv
from rbr_pettingzoo.factories import Act, Factory, factory_of
from rbr_pettingzoo.rules import Position, TurnRules, live_agents
from rbr_pettingzoo.stepping import Stepper, Turn
from rbr_pettingzoo.tree_env import TreeEnv


def contestant_maker(given: Any, game: Game, seat: str, rounds: int) -> Callable[..., Any]:
    """A function that makes a `Contestant` for each episode, from a seed if it is given one."""
    factory = factory_of(given)
    if isinstance(game.origin, TreeRules):
        game = game.origin.tree
    number = game.agents.index(seat)
    if isinstance(game.origin, TurnRules):
        return partial(TurnContestant, factory, game.origin, number)
    if isinstance(game, Tree):
        return partial(TreeContestant, factory, game, seat)
    if isinstance(game.origin, Rules):
        raise RBRError(f"a PettingZoo policy cannot play {game.name}, which is too large to export")
    return partial(StageContestant, factory, game, number, rounds)


class StageContestant:
    """In a game in normal form. The environment is reset whenever its own episode has ended."""

    def __init__(
        self, factory: Factory, game: Game, seat: int, rounds: int, seed: int | None = None
    ) -> None:
        self._moves: Sequence[Sequence[Any]] = [range(size) for size in game.shape]
        self._is_original = isinstance(game.origin, PettingZooOrigin)
        if isinstance(game.origin, PettingZooOrigin):
            self._stepper = Stepper(private_copy(game.origin.env))
            self._moves = game.origin.moves
        else:
            self._stepper = Stepper(GameEnv(game, rounds))
        self._stepper.reset(seed)
        self._seat = seat
        self._agent = self._stepper.agents[seat]
        self._act = factory(self._stepper.env, self._agent, seed)

    def act(self, path: Sequence[int], state: str | None) -> object:
        if not self._stepper.live_agents():
            self._stepper.reset(None)
        action = self._act(self._stepper.turn(self._agent))
        if isinstance(action, str) and not self._is_original:
            return action  # In our own games a label will do.
        return _place_of(action, self._moves[self._seat])

    def observe(self, actions: Sequence[int]) -> None:
        joint = [moves[action] for moves, action in zip(self._moves, actions, strict=True)]
        self._stepper.play(lambda seat, turn: joint[seat])
        _tell(self._act, dict(zip(self._stepper.agents, joint, strict=True)))


class TreeContestant:
    """On a tree that did not come from PettingZoo, where it sees what `env(game)` shows."""

    def __init__(self, factory: Factory, tree: Tree, agent: str, seed: int | None = None) -> None:
        self._env = TreeEnv(tree)
        self._env.reset(seed)
        self._agent = agent
        self._act = factory(self._env, agent, seed)

    def act(self, path: Sequence[int], state: str | None) -> int:
        self._env.arrive(self._env.rules.follow(path))
        action = self._act(Turn(self._env.observe(self._agent), {}))
        return _place_of(action, self._env.legal(self._agent))


class TurnContestant:
    """In a turn-based environment, which has no chance."""

    def __init__(
        self, factory: Factory, rules: TurnRules, seat: int, seed: int | None = None
    ) -> None:
        self._env = private_copy(rules.stepper.env)
        self._restart()
        self._act = factory(self._env, rules.stepper.agents[seat], seed)

    def act(self, path: Sequence[int], state: str | None) -> int:
        if list(path[: len(self._path)]) != self._path:
            self._restart()
        for place in path[len(self._path) :]:
            self._step(place)
        turn = self._turn()
        return _place_of(self._act(turn), self._legal(turn))

    def act_at(self, position: Position) -> int:
        _, legal = position.options
        return _place_of(self._act(position.turn), legal)

    def finish(self, path: Sequence[int]) -> None:
        self._restart()

    def _restart(self) -> None:
        Stepper(self._env).reset(0)
        self._path: list[int] = []

    def _step(self, place: int) -> None:
        env = self._env
        env.step(self._legal(self._turn())[place])
        while (live := live_agents(env)) and env.agent_selection not in live:
            env.step(None)
        self._path.append(place)

    def _turn(self) -> Turn:
        agent = self._env.agent_selection
        return Turn(self._env.observe(agent), self._env.infos.get(agent))

    def _legal(self, turn: Turn) -> list[int]:
        space = self._env.action_space(self._env.agent_selection)
        offsets = np.arange(space.n) if turn.mask is None else np.flatnonzero(turn.mask)
        return list((offsets + space.start).tolist())


def _place_of(action: Any, legal: Sequence[Any]) -> int:
    """An array with one number stands for that number."""
    given = np.ravel(action)
    if given.dtype.kind in "iu" or np.ndim(legal[0]):
        for place, move in enumerate(legal):
            if given.tolist() == np.ravel(move).tolist():
                return place
    raise IllegalMoveError(f"it chose {shown(action)}, and the legal actions are {listed(legal)}")


def _tell(act: Act, played: dict[Any, Any]) -> None:
    if hasattr(act, "observe"):
        act.observe(played)
