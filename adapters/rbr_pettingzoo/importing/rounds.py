"""An environment's rounds in terms of outcomes: a number for each seat's action."""

import copy
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice, product
from typing import Any, NamedTuple

import numpy as np
from gymnasium.spaces import Discrete, MultiDiscrete

from rbr_agents.plugin import check_size, shown
from rbr_pettingzoo.importing.dependence import features
from rbr_pettingzoo.stepping.rewards import pays_nothing
from rbr_pettingzoo.stepping.spaces import legal_actions
from rbr_pettingzoo.stepping.steppers import (
    AgentView,
    NotAStageGameError,
    Stepper,
    not_a_stage_game,
)

Outcome = tuple[int, ...]


class ObservedRound(NamedTuple):
    """`shown` has what each seat saw before it acted, if that was asked for."""

    outcome: Outcome
    rewards: list[Any]
    last: bool
    shown: list[list[float]]

    @property
    def may_only_close(self) -> bool:
        """After the first round, a last step that pays nothing need not be a round at all."""
        return self.last and pays_nothing(self.rewards)


class EnvironmentRounds:
    """`moves[seat]` lists the seat's legal actions as the environment takes them."""

    def __init__(self, stepper: Stepper) -> None:
        self.stepper = stepper
        self.random = random.Random(0)
        self.seeds = count(10**6)
        stepper.reset(0)
        self._spaces = [_discrete_space(stepper.env, agent) for agent in stepper.agents]
        self._masks: dict[int, Any] = {}

        def first_legal(seat: int, turn: AgentView) -> Any:
            self._masks[seat] = copy.deepcopy(turn.mask)
            return self._legal(seat)[0]

        stepper.play(first_legal)
        self.moves = [self._legal(seat) for seat in range(len(stepper.agents))]
        self.shape = [len(moves) for moves in self.moves]

    def any_outcome(self) -> Outcome:
        """One that is drawn uniformly."""
        return tuple(map(self.random.randrange, self.shape))

    def at_random(self) -> Iterator[Outcome]:
        """Endless outcomes, each drawn uniformly."""
        while True:
            yield self.any_outcome()

    def first(
        self, outcome: Outcome, seed: int | None = None, *, watch: bool = False
    ) -> ObservedRound:
        """The first round of a new episode, by default under a seed not used before."""
        return next(self.episode([outcome], seed, watch=watch))

    def episode(
        self, outcomes: Iterable[Outcome], seed: int | None = None, *, watch: bool = False
    ) -> Iterator[ObservedRound]:
        """The rounds of a new episode, until it or `outcomes` ends."""
        if seed is None:
            seed = next(self.seeds)
        self.stepper.reset(seed)
        for outcome in outcomes:
            played = self._round(outcome, watch)
            yield played
            if played.last:
                return
            if len(self.stepper.live_agents()) != len(self.moves):
                raise not_a_stage_game("agents join or leave while others play on")

    def random_episode(self, most_rounds: int) -> list[ObservedRound]:
        """A new episode of random play, cut off after `most_rounds`."""
        return list(self.episode(islice(self.at_random(), most_rounds)))

    def name(self, seat: int) -> str:
        """A seat's agent, for a message."""
        return shown(self.stepper.agents[seat])

    def actions(self, outcome: Outcome) -> str:
        """An outcome in the environment's own actions, for a message."""
        return as_text([moves[action] for moves, action in zip(self.moves, outcome, strict=True)])

    def _round(self, outcome: Outcome, watch: bool) -> ObservedRound:
        views: list[list[float]] = [[] for _ in outcome]

        def choose(seat: int, turn: AgentView) -> Any:
            if turn.mask is not self._masks[seat] and not same(turn.mask, self._masks[seat]):
                raise not_a_stage_game(
                    f"the legal actions of {self.name(seat)} change in play", in_turns=True
                )
            if watch:
                views[seat] = features(turn)
            return copy.copy(self.moves[seat][outcome[seat]])

        rewards = self.stepper.play(choose)
        return ObservedRound(outcome, rewards, not self.stepper.live_agents(), views)

    def _legal(self, seat: int) -> list[Any]:
        space = self._spaces[seat]
        moves: list[Any]
        if isinstance(space, Discrete):
            moves = legal_actions(space, self._masks[seat])
        else:
            moves = _legal_in_multi_discrete(space, self._masks[seat])
        if not moves:
            raise not_a_stage_game(f"{self.name(seat)} has no legal action at the start")
        return moves


def _legal_in_multi_discrete(space: Any, masks: Any) -> list[Any]:
    if masks is None:
        masks = [np.ones(size) for size in space.nvec]
    starts = getattr(space, "start", 0)
    combinations = product(*map(np.flatnonzero, masks))
    return [(starts + np.array(offsets)).astype(space.dtype) for offsets in combinations]


def _discrete_space(env: Any, agent: Any) -> Any:
    space = env.action_space
    if callable(space):
        space = space(agent)
    if type(space).__module__ == "gym.spaces.discrete":  # Gymnasium's forerunner.
        space = Discrete(space.n, start=getattr(space, "start", 0))
    if isinstance(space, Discrete):
        check_size([int(space.n)])
    elif isinstance(space, MultiDiscrete) and space.nvec.ndim == 1:
        check_size([math.prod(space.nvec.tolist())])
    else:
        raise NotAStageGameError(
            f"{shown(agent)} has the action space {space}, but a game needs finitely many actions: "
            "Discrete or a flat MultiDiscrete"
        )
    return space


def same(first: Any, second: Any) -> bool:
    """Whether two masks, or two lists of rewards, are equal."""
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return first == second
    return np.array_equal(first, second)


def close(first: Sequence[Any], second: Sequence[Any]) -> bool:
    """Equal but for rounding: some environments pay the change in a running total."""
    return same(first, second) or all(
        np.allclose(np.asarray(one, float), np.asarray(other, float), rtol=1e-9, atol=0)
        for one, other in zip(first, second, strict=True)
    )


def as_text(values: Sequence[Any]) -> str:
    """Some values in brackets."""
    return f"({', '.join(map(str, values))})"
