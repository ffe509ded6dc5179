"""What every benchmark offers to `score`, and how one of its episodes is played."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.agents.policies import Policy
from rbr_agents.arguments import generator
from rbr_agents.choice_rules.regrets import Regrets
from rbr_agents.forms.form import Decided, Draw
from rbr_agents.frameworks.wording import NO_OWN_WORDS
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.game import Game
from rbr_agents.scoring.moves import RecordedMoves
from rbr_agents.scoring.result import ScoreResult
from rbr_agents.scoring.tasks import Task
from rbr_agents.scoring.turns import Briefing


class EpisodeSetting(NamedTuple):
    """Everything but the subject.

    Attributes:
        briefing: What the subject may know.
        partners: The policy in each other seat, by the seat's number.
        draw: Gives the numbers of the partners and of chance.
        regrets: What each of the subject's options loses, if the partners' play is known.
        practice_rounds: So many rounds at the start do not count.
        shows_end: Whether the players observe the last round too.
    """

    briefing: Briefing
    partners: Mapping[int, Policy]
    draw: Draw
    regrets: Regrets | None
    practice_rounds: int = 0
    shows_end: bool = True

    @property
    def task(self) -> Task:
        return self.briefing.task


class SeatedSubject(NamedTuple):
    """The subject in one episode, with the source of its own random numbers."""

    policy: Policy
    draw: Callable[[], float]


class EpisodeResult(NamedTuple):
    """How the subject did in the rounds that count.

    Attributes:
        actions: The labels of its choices.
        options: The same as actions or sequences, in a game that is solved whole.
        payoff: What it earned, as the mean of a round.
        regret: What its choices are expected to lose in a round, if that is known.
    """

    actions: list[str]
    options: list[int]
    payoff: float
    regret: float | None


class Marking(NamedTuple):
    """How the questions of one episode are scored.

    Attributes:
        game: The episode's game.
        seat: The subject's.
        regrets: What each of its options loses, if the partners' play is known.
        gap: The loss that takes a score from 1 to 0, or None where there is no score.
        block: Names the episodes that were drawn together. Blocks are independent.
        is_by_payoff: Whether the payoff counts as it fell, and not as it was to be expected.
    """

    game: Game
    seat: str
    regrets: Regrets | None
    gap: float | None
    block: str
    is_by_payoff: bool = False


class Schedule(ABC):
    """The episodes of one task. Each follows from the seed, the task's name and its number.

    Args:
        name: The task's name.
        count: How many episodes there are.
        seed: The seed.
        scored_rounds: How many rounds of an episode count.
    """

    def __init__(self, name: str, count: int, seed: int, scored_rounds: int = 1) -> None:
        self.name = name
        self.count = count
        self.seed = seed
        self.scored_rounds = scored_rounds

    @abstractmethod
    def episode(self, number: int) -> EpisodeSetting:
        """An episode, ready to be played once."""

    @abstractmethod
    def markings(self, results: Sequence[EpisodeResult]) -> list[Marking]:
        """One for each episode, once all have been played."""

    def generator(self, purpose: str, number: int) -> "np.random.Generator":
        """An independent generator for each purpose and number."""
        key = f"{self.name} {purpose}".encode(errors="replace")
        return generator(self.seed, number, *key)


class GeneratedSchedule(Schedule):
    """Episodes with a game each. `best` and `uniform` are filled in as the games are made."""

    def __init__(self, name: str, count: int, seed: int) -> None:
        super().__init__(name, count, seed)
        self.best = np.zeros(count)
        self.uniform = np.zeros(count)
        self._markings: dict[int, Marking] = {}

    def _keep(self, number: int, marking: Marking, regrets: Regrets) -> None:
        self.best[number] = regrets.best
        self.uniform[number] = regrets.uniform
        self._markings[number] = marking


ResultsBySchedule = Mapping[Schedule, Sequence[EpisodeResult]]


class Benchmark(ABC):
    """A suite, or a user's game with its opponents.

    Attributes:
        schedules: One for each task that is to be played.
        heading: What tells its transcripts from those of other benchmarks.
        settings: `dominance` and `horizon`, for a subject that has none of its own.
        descriptions: By name, how each external player among the partners was taken.
        wording: The user's own words for the game, which every type with a subject is told too.
        tries_bots: Whether a framework's player is first asked a few times, as in a run, to find
            out whether it needs turns.
        is_repeatable: Whether the same moves of the subject surely give the same episode again.
    """

    schedules: Sequence[Schedule]
    heading: dict[str, Any]
    settings: Mapping[str, Any] = FrozenDict()
    descriptions: Sequence[tuple[str, str | None]] = ()
    wording = NO_OWN_WORDS
    tries_bots = True
    is_repeatable = True

    def order(self) -> Iterator[tuple[Schedule, int]]:
        """Every episode, as its schedule and its number, in the order of play."""
        for schedule in self.schedules:
            for number in range(schedule.count):
                yield schedule, number

    def prompt_warning(self, moves: RecordedMoves) -> str | None:
        """What must come before the result of a subject whose prompts cannot tell the payoffs."""
        return None

    @abstractmethod
    def result(self, played: ResultsBySchedule, **details: Any) -> ScoreResult:
        """Sum the episodes up. `details` has the fields that do not depend on the benchmark."""


def play(episode: EpisodeSetting, seated: SeatedSubject) -> EpisodeResult:
    """Play all the rounds of an episode."""
    subject = seated.policy
    by_seat = {**episode.partners, subject.seat: subject}
    policies = [by_seat[seat] for seat in range(len(by_seat))]

    def draw(seat: int) -> float:
        if seat == subject.seat:
            return seated.draw()
        return episode.draw(seat)

    decisions_by_round = []
    payoffs = []
    rounds = episode.task.rounds
    for number in range(rounds):
        outcome = subject.form.play_once(policies, draw)
        if number >= episode.practice_rounds:
            decisions = [made for made in outcome.decisions if made.seat == subject.seat]
            decisions_by_round.append(decisions)
            payoffs.append(float(outcome.payoffs[subject.seat]))
        if episode.shows_end or number + 1 < rounds:
            policies = [policy.after(outcome.seen) for policy in policies]
    return _summed_up(subject, decisions_by_round, float(np.mean(payoffs)), episode.regrets)


def _summed_up(
    subject: Policy,
    decisions_by_round: Sequence[Sequence[Decided]],
    payoff: float,
    regrets: Regrets | None,
) -> EpisodeResult:
    form = subject.form
    decisions = [made for in_round in decisions_by_round for made in in_round]
    actions = [form.labels(seat, state)[place] for seat, state, place in decisions]
    options = form.options_taken(decisions)
    if regrets is None or form.guesses_choice_of(subject):
        return EpisodeResult(actions, options, payoff, None)
    regret = float(regrets.lost[options].sum()) / len(decisions_by_round)
    return EpisodeResult(actions, options, payoff, regret)
