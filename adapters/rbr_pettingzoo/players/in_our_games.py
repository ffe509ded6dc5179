"""External policies in our own games. Each has an environment of its own.

That is a copy of the original if the game came from PettingZoo. Another framework's game of several
moves shows that framework's tensors, and any other game is exported. The environment is stepped as
the episode goes, so a policy may read it.

`populate` can show one game in several ways. A model's `observation_space` tells which it knows.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from gymnasium.spaces import Dict

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import (
    DrivenPlayer,
    IllegalMoveError,
    Rules,
    TreeRules,
    listed,
    rules_behind,
    sequential_origin,
    shown,
)
from rbr_pettingzoo.exporting.export import GameEnv
from rbr_pettingzoo.exporting.native import NativeEnv, is_observable
from rbr_pettingzoo.exporting.rules_env import RulesEnv
from rbr_pettingzoo.exporting.tree_env import TreeEnv
from rbr_pettingzoo.importing.convert import PettingZooOrigin
from rbr_pettingzoo.importing.rules import EnvironmentPosition, TurnRules
from rbr_pettingzoo.players.factories import Factory, tell_reset, tell_round
from rbr_pettingzoo.players.models import trained_space
from rbr_pettingzoo.stepping.copying import private_copy
from rbr_pettingzoo.stepping.steppers import AgentView, Stepper

# From a factory of policies and a seed, to the player of one episode.
Seating = Callable[[Factory, int], DrivenPlayer]


def seating_for(given: Any, game: Game, seat: str, rounds: int) -> Seating:
    """How a player is shown a game."""
    if isinstance(game.origin, TreeRules):
        game = game.origin.tree
    number = game.agents.index(seat)
    if isinstance(game.origin, TurnRules):
        return partial(TurnPlayer, game.origin, number)
    trained = trained_space(given)
    if trained is not None and (seating := _as_in_training(trained, game, seat)):
        return seating
    rules = _rules_of_moves(game)
    if rules is not None and is_observable(rules):
        return partial(RulesPlayer, partial(NativeEnv, rules), seat)
    if isinstance(game, Tree):
        return partial(TreePlayer, partial(TreeEnv, game), seat)
    if rules is not None:
        raise RBRError(
            f"{game.name} has no tensor to show a PettingZoo policy; on its tree, as tree:NAME, "
            "the policy sees the number of its state"
        )
    return partial(StagePlayer, game, number, rounds)


def _as_in_training(trained: Any, game: Game, seat: str) -> Seating | None:
    """The seating of a model that was trained on another view of the game than the usual."""
    rules = rules_behind(game)
    native = None
    if rules is not None and is_observable(rules):
        native = _without_mask(NativeEnv(rules).observation_space(seat))
    trained = _without_mask(trained)
    if not isinstance(game, Tree):
        if rules is not None and trained == native and _rules_of_moves(game) is None:
            return partial(NativeStagePlayer, rules, seat)
        return None
    if native is not None and (native.shape, native.dtype) == (trained.shape, trained.dtype):
        return None
    for one_hot in (False, True):
        make_env = partial(TreeEnv, game, one_hot=one_hot)
        if trained == _without_mask(make_env().observation_space(seat)):
            return partial(TreePlayer, make_env, seat)
    return None


def _without_mask(space: Any) -> Any:
    if isinstance(space, Dict):
        return space.spaces.get("observation", space)
    return space


def _rules_of_moves(game: Game) -> Rules | None:
    """The rules of the framework's game behind ours, if that takes several moves."""
    if isinstance(game.origin, Rules) or sequential_origin(game):
        return rules_behind(game)
    return None


class StagePlayer(DrivenPlayer):
    """In a game in normal form. The environment is reset whenever its own episode has ended."""

    def __init__(self, game: Game, seat: int, rounds: int, factory: Factory, seed: int) -> None:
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
            tell_reset(self._act)
        action = self._act(self._stepper.turn(self._agent))
        if isinstance(action, str) and not self._is_original:
            return action  # In our own games a label will do.
        return _place_of(action, self._moves[self._seat])

    def observe(self, actions: Sequence[int]) -> None:
        joint = [moves[action] for moves, action in zip(self._moves, actions, strict=True)]
        self._stepper.play(lambda seat, turn: joint[seat])
        tell_round(self._act, dict(zip(self._stepper.agents, joint, strict=True)))


class RulesPlayer(DrivenPlayer):
    """In a game of moves that did not come from PettingZoo, in an environment made of its rules."""

    def __init__(
        self, make_env: Callable[[], RulesEnv], agent: str, factory: Factory, seed: int
    ) -> None:
        self._env = make_env()
        self._env.reset(seed)
        self._agent = agent
        self._act = factory(self._env, agent, seed)

    def act(self, path: Sequence[int], state: str | None) -> int:
        return self.act_at(self._env.rules.follow(path))

    def act_at(self, position: Any) -> int:
        self._env.arrive(position)
        action = self._act(AgentView(self._env.observe(self._agent), {}))
        return _place_of(action, self._env.legal(self._agent))

    def finish(self, path: Sequence[int]) -> None:
        tell_reset(self._act)


class NativeStagePlayer(RulesPlayer):
    """In another framework's stage game, with that framework's tensors and actions."""

    def __init__(self, rules: Rules, agent: str, factory: Factory, seed: int) -> None:
        super().__init__(partial(NativeEnv, rules), agent, factory, seed)
        # The place of each move before this round.
        self._before = list(self._env.path)

    def act(self, path: Sequence[int], state: str | None) -> int:
        env = self._at_start_of_round()
        while env.agent_selection != self._agent:
            env.step(env.legal(env.agent_selection)[0])  # Any move will do, since none is seen.
        return self.act_at(env.position)

    def observe(self, actions: Sequence[int]) -> None:
        env = self._at_start_of_round()
        by_agent = dict(zip(env.possible_agents, actions, strict=True))
        while by_agent and not env.terminations[self._agent]:
            mover = env.agent_selection
            env.step(env.legal(mover)[by_agent.pop(mover)])
        if env.terminations[self._agent]:
            env.reset()
            tell_reset(self._act)
        self._before = list(env.path)

    def _at_start_of_round(self) -> RulesEnv:
        self._env.path = list(self._before)
        self._env.arrive(self._env.rules.follow(self._before))
        return self._env


class TreePlayer(RulesPlayer):
    """On one of our own trees. After a round it is shown the moves, as in `TreeEnv.made`."""

    def finish(self, path: Sequence[int]) -> None:
        rules = self._env.rules
        made: dict[str, dict[str, int]] = {agent: {} for agent in rules.agents}
        position = rules.start()
        for place in path:
            mover, moves = rules.options(position)
            if mover >= 0:
                made[rules.agents[mover]][rules.state(position, mover)] = place
            position = rules.after(position, moves[place])
        tell_round(self._act, made)
        super().finish(path)


class TurnPlayer(DrivenPlayer):
    """In a turn-based environment, which has no chance."""

    _position: EnvironmentPosition

    def __init__(self, rules: TurnRules, seat: int, factory: Factory, seed: int) -> None:
        self._rules = rules
        self._stepper = Stepper(private_copy(rules.stepper.env))
        self._restart()
        self._act = factory(self._stepper.env, rules.stepper.agents[seat], seed)

    def act(self, path: Sequence[int], state: str | None) -> int:
        if list(path[: len(self._path)]) != self._path:
            self._restart()
        for place in path[len(self._path) :]:
            _, legal = self._position.options
            self._position = self._position.after(legal[place], self._stepper.env)
            self._path.append(place)
        return self.act_at(self._position)

    def act_at(self, position: EnvironmentPosition) -> int:
        _, legal = position.options
        return _place_of(self._act(position.turn), legal)

    def finish(self, path: Sequence[int]) -> None:
        self._restart()
        tell_reset(self._act)

    def _restart(self) -> None:
        self._stepper.reset(0)
        self._position = self._rules.position_in(self._stepper.env)
        self._path: list[int] = []


def _place_of(action: Any, legal: Sequence[Any]) -> int:
    """An array with one number stands for that number."""
    given = np.ravel(action)
    if given.dtype.kind in "iu" or np.ndim(legal[0]):
        for place, move in enumerate(legal):
            if given.tolist() == np.ravel(move).tolist():
                return place
    raise IllegalMoveError(f"it chose {shown(action)}, and the legal actions are {listed(legal)}")
