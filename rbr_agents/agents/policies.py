"""A policy is how one seat plays for now: a way from a number in [0, 1) to an action.

Policies hold no randomness, so every engine and worker that has the same numbers plays the same. On
a tree a policy's probabilities are a behaviour strategy: each move's chance at its state.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import RBRError, blaming, shown
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.nodes import States, cumulative
from rbr_agents.games.trees.tree import Tree

Numbers = NDArray[np.float64]
# For each seat its action, or where only part of a strategy showed, all the actions that fit.
Seen = Sequence[int | Actions]
# Called as `factory(game, seat, rng)` for each episode.
Factory = Callable[[Game, str, "np.random.Generator"], Any]

ESTIMATING_DRAWS = 2000


class Policy(ABC):
    game: Game
    seat: int
    # Whether `probabilities` is exact, and whether what it sees can change its play.
    exact = True
    learns = False

    @abstractmethod
    def action_for(self, draw: float) -> int: ...

    def move_for(self, state: Any, draw: float) -> int:
        """On a tree: the place of its move among those of a state."""
        span = self.states.span(state)
        return bisect_right(self.bounds, draw, span.start, span.stop) - int(span.start)

    def chances_at(self, state: Any) -> Numbers:
        """On a tree: the chance of each of a state's moves."""
        if self.exact:
            return self.probabilities[self.states.span(state)]
        made = [self.begun(draw).move_for(state, draw) for draw in _even_draws()]
        return np.bincount(made, minlength=len(self.states.moves(state))) / len(made)

    @property
    def states(self) -> States:
        assert isinstance(self.game, Tree)
        return self.game.states[self.seat]

    @cached_property
    def bounds(self) -> Numbers:
        """`probabilities` as running totals, on a tree within each state."""
        if isinstance(self.game, Tree):
            return cumulative(self.probabilities, np.append(0, self.states.starts))
        return bounds_of(self.probabilities)

    def actions_for(self, draws: Numbers) -> Actions:
        return np.array([self.action_for(draw) for draw in draws.tolist()], dtype=np.intp)

    @property
    def options(self) -> Actions:
        """The actions that it does not rule out."""
        return np.arange(self.game.option_counts[self.seat])

    @cached_property
    def probabilities(self) -> Numbers:
        """The chance of each action. For the user's own code it is estimated by calling that."""
        if isinstance(self.game, Tree):
            return np.concatenate([[1.0], *map(self.chances_at, range(len(self.states.names)))])
        played = [self.begun(draw).action_for(draw) for draw in _even_draws()]
        return np.bincount(played, minlength=self.game.shape[self.seat]) / len(played)

    def begun(self, draw: float) -> "Policy":
        """The policy in which it meets new partners."""
        return self

    def after(self, seen: Seen) -> "Policy":
        """The policy in which it goes on with the same partners."""
        return self


class MixedPolicy(Policy):
    """A fixed mixed strategy."""

    def __init__(self, game: Game, seat: int, probabilities: Numbers) -> None:
        self.game, self.seat = game, seat
        self.probabilities = probabilities

    @property
    def options(self) -> Actions:
        return np.flatnonzero(self.probabilities)

    def action_for(self, draw: float) -> int:
        return bisect_right(self.bounds, draw)

    def actions_for(self, draws: Numbers) -> Actions:
        return self.bounds.searchsorted(draws, side="right")


class UserPolicy(Policy):
    """The user's own agent, with `act()` and perhaps `observe(actions)`, made anew each episode."""

    exact = False
    learns = True

    def __init__(self, game: Game, seat: int, factory: Factory, agent: Any = None) -> None:
        self.game, self.seat = game, seat
        self._factory, self._agent = factory, agent

    def begun(self, draw: float) -> "UserPolicy":
        with blaming("your agent could not be made as agent(game, seat, rng)", users=True):
            agent = self._factory(self.game, self.game.agents[self.seat], generator_for(draw))
        return UserPolicy(self.game, self.seat, self._factory, agent)

    def action_for(self, draw: float) -> int:
        return self._asked(self.game.actions[self.game.agents[self.seat]])

    def move_for(self, state: Any, draw: float) -> int:
        return self._asked(self.states.moves(state), self.states.names[state])

    def _asked(self, labels: Sequence[str], *state: str) -> int:
        with blaming(f"your agent failed in act({'state' * len(state)})", users=True):
            answer = self._agent.act(*state)
        if (action := action_index(answer, labels)) is None:
            raise RBRError(
                f"your agent chose {shown(answer)}; return an action's label, or an index below "
                f"{len(labels)}"
            )
        return action

    def after(self, seen: Seen) -> "UserPolicy":
        if hasattr(self._agent, "observe"):
            if isinstance(self.game, Tree):
                seen = list(map(States.chain, self.game.states, seen))  # type: ignore[arg-type]
            with blaming("your agent failed in observe()", users=True):
                self._agent.observe(seen)
        return self


def _even_draws() -> list[float]:
    return [(number + 0.5) / ESTIMATING_DRAWS for number in range(ESTIMATING_DRAWS)]


def bounds_of(weights: Sequence[float] | Numbers) -> Numbers:
    """Cumulative chances, ending on exactly 1."""
    totals = np.cumsum(weights, dtype=np.float64)
    return np.asarray(totals / totals[-1])


def generator_for(draw: float) -> "np.random.Generator":
    return np.random.default_rng(int(draw * 2**53))


def action_index(answer: object, labels: Sequence[str]) -> int | None:
    """The action that a label or an index names, if it names one."""
    if isinstance(answer, str):
        return labels.index(answer) if answer in labels else None
    if isinstance(answer, Integral) and not isinstance(answer, bool):
        return int(answer) if 0 <= int(answer) < len(labels) else None
    return None
