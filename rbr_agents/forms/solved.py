"""What a form answers as well, if the whole game is solved before it is played.

A seat then has a fixed list of options: its actions, or on a tree its sequences. A play gives each
option its chance, which on a tree is the chance of a move at its state.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.choice_rules.named import NamedRule
from rbr_agents.choice_rules.regrets import Regrets
from rbr_agents.errors import blaming
from rbr_agents.forms.form import Decided, Form, Seen, State
from rbr_agents.frameworks.contract import Episode
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.randomness import seed_for
from rbr_agents.solver.shared_solutions import beliefs_matter, unshared_solution
from rbr_agents.solver.solution import Solution

# How many episodes a framework plays between two reports of progress.
STRIDE = 64

# From outcomes with a column an episode, a draw an episode, and a listener for progress, to the
# payoffs as in `Played`.
Payer = Callable[[Indices, Callable[[], Floats], Callable[[int], None]], Floats]


class Chosen(NamedTuple):
    """A play. `evenly` lists the actions, where it plays each of some equally often in a table."""

    probabilities: Floats
    evenly: Actions | None = None


class SolvedForm(Form):
    is_solved = True

    @abstractmethod
    def states(self, seat: int) -> Iterable[State]:
        """Every state of a seat."""

    @abstractmethod
    def has_state(self, seat: int, name: str) -> bool:
        """Whether a seat has a state of this name."""

    @abstractmethod
    def span(self, seat: int, state: State) -> slice:
        """Which of a seat's options belong to a state."""

    @abstractmethod
    def named(self, seat: int, options: Actions) -> Any:
        """Some options as users see them: labels, which on a tree are by state."""

    @abstractmethod
    def shown(self, seen: Seen) -> Sequence[Any]:
        """A round as a user's own agent is told of it."""

    @abstractmethod
    def even(self, seat: int, kept: Actions) -> Chosen:
        """Equal chances for the options that are kept."""

    @abstractmethod
    def weighted(self, seat: int, weights: Floats) -> Floats:
        """The play that gives each of the seat's labels its weight."""

    @abstractmethod
    def by_rule(self, seat: int, scene: Scene, rule: NamedRule) -> Chosen:
        """What a rule plays, among `scene[seat]`, against what the scene leaves the others."""

    @abstractmethod
    def responses(self, plays: Sequence[Floats], precision: float | None) -> list[Floats]:
        """Each seat's `response` among all its options."""

    @abstractmethod
    def response(
        self, seat: int, plays: Sequence[Floats], kept: Actions, precision: float | None
    ) -> Floats:
        """The best response to `plays` among `kept`, or with a precision the logit response."""

    @abstractmethod
    def regrets(self, seat: int, plans: Sequence[Floats]) -> Regrets:
        """What each option loses against the other seats' plans. The seat's own is ignored."""

    @abstractmethod
    def play_of(self, seat: int, plan: Floats, otherwise: Floats) -> Floats:
        """The inverse of `Game.plan`. At a state that the plan never reaches it is `otherwise`."""

    @abstractmethod
    def cumulative(self, seat: int, play: Floats) -> Floats:
        """A play as running totals within each state."""

    @abstractmethod
    def lifetimes(self, seat: int, rounds: Indices) -> Indices:
        """How many rounds each option survives, given that of each choice. -1 stands for all."""

    @abstractmethod
    def payer(self, engine: str) -> Payer:
        """What an engine pays for outcomes."""

    @abstractmethod
    def random_outcomes(self, rng: "np.random.Generator", count: int) -> Indices:
        """Outcomes for a `payer`, drawn uniformly."""

    @abstractmethod
    def where(self, outcome: Indices) -> str:
        """One of `random_outcomes`, for a message."""

    def solution(self, graph: BeliefGraph, dominance: str) -> Solution:
        return unshared_solution(self.game, graph, dominance)

    def beliefs_matter(self, dominance: str) -> bool:
        return beliefs_matter(self.game, dominance)

    def needs_origin(self, engine: str) -> bool:
        return engine != "table"

    def options_taken(self, decisions: Iterable[Decided]) -> list[int]:
        return [int(self.span(seat, state).start + place) for seat, state, place in decisions]

    def state_totals(self, seat: int, weights: Floats) -> Floats:
        """For each option, the sum of the weights at its state. A table has only one state."""
        return np.full(len(weights), weights.sum())

    def reached(self, seat: int, plans: Sequence[Floats]) -> Floats:
        """For each option, the chance that the others' plans and chance allow play at its state."""
        return np.ones(self.game.option_counts[seat])

    def uniform(self) -> list[Floats]:
        """Each seat's even play over all its options. Seats that play alike share one array."""
        distinct: dict[bytes, Floats] = {}
        plays = []
        for seat, count in enumerate(self.game.option_counts):
            play = self.even(seat, np.arange(count)).probabilities
            plays.append(distinct.setdefault(play.tobytes(), play))
        return plays

    def blended(self, seat: int, plays: Sequence[Floats], weights: Sequence[float]) -> Floats:
        """How a seat plays that is each of `plays` with its weight."""
        plans = [self.game.plan(seat, play) for play in plays]
        return self.play_of(seat, np.asarray(np.dot(weights, plans)), plays[-1])

    def _paid_by(self, episode: Episode) -> Payer:
        """A payer that plays each outcome in a framework."""
        seats = len(self.game.agents)
        objectives = max(map(self.objectives, range(seats)))

        def pay(
            outcomes: Indices, chance: Callable[[], Floats], progress: Callable[[int], None]
        ) -> Floats:
            seeds = list(map(seed_for, chance().tolist()))
            joint = outcomes.T.tolist()
            rows: list[Sequence[Any]] = []
            for start in range(0, len(seeds), STRIDE):
                progress(start)
                stride = slice(start, start + STRIDE)
                with blaming("the framework failed in an episode"):
                    rows += map(episode, joint[stride], seeds[stride])
            payoffs = np.zeros((objectives, seats, len(seeds)))
            for seat, column in enumerate(zip(*rows, strict=True)):
                by_objective = np.array(column, dtype=np.float64).reshape(len(seeds), -1).T
                payoffs[: len(by_objective), seat] = by_objective
            return payoffs

        return pay
