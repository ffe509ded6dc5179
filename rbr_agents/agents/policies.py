"""The one interface of every player: begin an episode, choose, and observe.

A policy is how one seat plays for now: a way from a number in [0, 1) to a choice. Ours hold no
randomness and never change, so every engine and worker that has the same numbers plays the same,
and many members can share one. A policy learns by giving way to another.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbr_agents.agents.histories import Recall, history_of
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError
from rbr_agents.forms import form_of, solved_form_of
from rbr_agents.forms.form import Seen, State
from rbr_agents.forms.solved import SolvedForm
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game

ESTIMATING_DRAWS = 2000


class Impressions(NamedTuple):
    """What a policy makes of one round of many episodes.

    `moved` tells in which episodes `after` may give another policy. Among those, episodes with the
    same column of `lessons` give the same one.
    """

    surprised: Mask
    moved: Mask
    lessons: Indices


class Policy(ABC):
    # Whether `probabilities` is exact.
    exact = True
    # Whether what it sees can change its play.
    learns = False
    # Whether `begun` gives a policy with a memory of its own, which serves one member alone.
    has_memory = False
    # Whether it waits for a subject's reply, so that others may play meanwhile.
    is_asked = False
    # Whether it has to be asked move by move, even where others choose whole strategies.
    unfolds = False
    # The actions that it plays equally often, where that is how it plays.
    evenly: Actions | None = None
    # How it was taken, if it stands for an external player.
    description: str | None = None
    # How many of the last rounds its rule is shown.
    history_length = 0

    def __init__(self, game: Game, seat: int) -> None:
        self.game = game
        self.form = form_of(game)
        self.seat = seat

    def begun(self, draw: float) -> "Policy":
        """The policy in which it meets new partners."""
        return self

    @abstractmethod
    def move_for(self, state: State, draw: float) -> int:
        """The place of its choice among the labels of a state. In a table the state is None."""

    def hear(self, place: int) -> None:  # noqa: B027
        """Anyone's move, or chance's, in a round that is played move by move."""

    def after(self, seen: Seen) -> "Policy":
        """The policy in which it goes on with the same partners."""
        return self

    def missing_a_round(self, reason: str) -> "Policy":
        """`after`, where the loop cannot show the round. `reason` says why, and gives a remedy."""
        if self.learns:
            raise RBRError(f"an agent that learns has to see the moves, but {reason}")
        return self

    def surprised_by(self, seen: Seen) -> bool:
        """Whether its beliefs had ruled out something that was played."""
        return False

    def impressions(self, actions: Actions, episodes: Indices) -> Impressions | None:
        """For some columns of `actions`, or None if nothing can surprise or change it."""
        return None

    @property
    def believer(self) -> "Policy":
        """The policy that holds its beliefs. That is itself, unless it guards another player."""
        return self

    def around(self, believer: "Policy") -> "Policy":
        """The same player, once its `believer` has given way to this one."""
        return believer

    def hold(self, believer: "Policy") -> None:  # noqa: B027
        """`around` in place, for a policy that `begun` gave a memory."""

    def recalling(self, history: Sequence[Seen]) -> "Policy":
        """The same player, with these as the rounds that its rule is shown."""
        believer = self.believer
        return self if believer is self else self.around(believer.recalling(history))

    @property
    def beliefs(self) -> BeliefGraph | None:
        """The minimised part of its graph that the seat can reach, if it holds one."""
        return None if self.believer is self else self.believer.beliefs

    @property
    def nodes(self) -> int:
        """The size of the minimised graph that it holds."""
        return 0

    @property
    def nodes_if_quick(self) -> float:
        """`nodes`, or NaN where counting them would mean building a graph of a large network."""
        return self.nodes if self.believer is self else self.believer.nodes_if_quick

    @property
    def options(self) -> Actions:
        """The actions, or on a tree the sequences, that it does not rule out."""
        return np.arange(self.game.option_counts[self.seat])

    @cached_property
    def allowed(self) -> Mask:
        """`options` as a mask. At a state where it has none, it rules nothing out."""
        return self.solved.even(self.seat, self.options).probabilities > 0

    def allowed_at(self, state: State) -> Mask:
        """Which choices at a state it does not rule out."""
        return self.allowed[self.solved.span(self.seat, state)]

    def known_chances(self, state: State) -> Floats | None:
        """`chances_at`, if they need not be estimated."""
        return self.chances_at(state) if self.exact else None

    def actions_for(self, draws: Floats) -> Actions:
        """`move_for` in a table, for many draws."""
        return np.array([self.move_for(None, draw) for draw in draws.tolist()], dtype=np.intp)

    def actions_after(self, draws: Floats, recall: Recall) -> Actions:
        """`actions_for` players who each have a history of their own."""
        actions = []
        for player, draw in enumerate(draws.tolist()):
            history = history_of(player, recall)
            actions.append(self.recalling(history).move_for(None, draw))
        return np.array(actions, dtype=np.intp)

    def chances_at(self, state: State) -> Floats:
        """The chance of each choice at a state. By default it is estimated by asking often."""
        draws = (np.arange(ESTIMATING_DRAWS) + 0.5) / ESTIMATING_DRAWS
        made = [self.begun(draw).move_for(state, draw) for draw in draws.tolist()]
        return np.bincount(made, minlength=len(self.form.labels(self.seat, state))) / len(made)

    @cached_property
    def probabilities(self) -> Floats:
        """The chance of each action, or on a tree of each move at its state."""
        play = np.ones(self.game.option_counts[self.seat])
        for state in self.solved.states(self.seat):
            play[self.solved.span(self.seat, state)] = self.chances_at(state)
        return play

    @cached_property
    def bounds(self) -> Floats:
        """`probabilities` as running totals within each state."""
        return self.solved.cumulative(self.seat, self.probabilities)

    @cached_property
    def solved(self) -> SolvedForm:
        """The form, for what needs the whole game."""
        return solved_form_of(self.game, "the chance of every move")


class MixedPolicy(Policy):
    """A fixed mixed strategy, or on a tree a behaviour strategy."""

    def __init__(self, game: Game, seat: int, probabilities: Floats) -> None:
        super().__init__(game, seat)
        self.probabilities = probabilities

    @property
    def options(self) -> Actions:
        return np.flatnonzero(self.probabilities)

    def move_for(self, state: State, draw: float) -> int:
        span = self.solved.span(self.seat, state)
        return bisect_right(self.bounds, draw, span.start, span.stop) - int(span.start)

    def actions_for(self, draws: Floats) -> Actions:
        return self.bounds.searchsorted(draws, side="right")

    def chances_at(self, state: State) -> Floats:
        return self.probabilities[self.solved.span(self.seat, state)]


class RandomMoves(Policy):
    """Makes each legal move equally often, in a game whose moves are not listed beforehand."""

    exact = False
    has_memory = True
    unfolds = True

    def move_for(self, state: State, draw: float) -> int:
        return int(draw * len(self.form.labels(self.seat, state)))
