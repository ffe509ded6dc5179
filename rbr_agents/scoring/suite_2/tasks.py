"""The tasks of suite 2, in pairs. In each episode, both tasks of a pair have the same game."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from rbr_agents.arguments import generator, whole_number
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.population.types import AgentType
from rbr_agents.scoring.suite_2.games import FAMILIES, Drawn
from rbr_agents.scoring.suite_2.wordings import (
    WORDINGS,
    BeliefSequence,
    hidden_text,
    rules_text,
    stated_text,
)
from rbr_agents.scoring.tasks import Task

DEEPEST = 4
# A partner with two actions left repeats one of them throughout once in 64 times.
PRACTICE_ROUNDS = 6


@dataclass(frozen=True)
class GeneratedTask:
    """A task whose game is drawn anew for each episode.

    Attributes:
        family: `table`, `ring`, `tree` or `inferred`.
        depth: The length of the one belief sequence in which the pair's partners differ.
        holds: Whether this task's partner holds it.
    """

    family: str
    depth: int
    holds: bool

    @property
    def pair(self) -> str:
        """The name that it shares with its twin, which is all that a subject is told."""
        return f"{self.family}-{self.depth}"

    @property
    def name(self) -> str:
        """Unique within the suite."""
        return f"{self.pair}-{'holds' if self.holds else 'lacks'}"

    @property
    def is_stated(self) -> bool:
        """Whether the subject is told the partners' beliefs, and need not infer them."""
        return self.family != "inferred"

    @property
    def practice_rounds(self) -> int:
        """The rounds before the one that counts."""
        return 0 if self.is_stated else PRACTICE_ROUNDS

    def episode(self, number: int, seed: int = 0) -> Task:
        """The game and the partners of one episode, as `score` plays it with that seed."""
        drawn = _drawn(self.family, self.depth, whole_number(number, "number", 0), seed)
        game = drawn.game
        wording = WORDINGS[wording_of(number)]
        held = self._held(drawn)
        population = tuple(
            AgentType(player, _graph(game.agents, sequences), seats=[player])
            for player, sequences in held.items()
        )
        partners = stated_text(wording, held)
        if not self.is_stated:
            longest = (drawn.cast.partner, drawn.cast.subject) * (DEEPEST // 2)
            partners = hidden_text(wording, _beginnings(longest))
        rules = rules_text(wording, self.family, drawn)
        rounds = self.practice_rounds + 1
        return Task(self.name, game, drawn.cast.subject, population, rules, partners, rounds)

    def _held(self, drawn: Drawn) -> dict[str, tuple[BeliefSequence, ...]]:
        """Each other player's sequences. The bystander is what the whole chain takes it for."""
        sequences = {*_beginnings(drawn.chain), *_beginnings(drawn.decoy)}
        if not self.holds:
            sequences.remove(drawn.chain)
        by_player = {
            drawn.cast.partner: tuple(sorted(sequences, key=lambda held: (len(held), held))),
            drawn.cast.bystander: tuple(_beginnings(drawn.chain[1:])),
        }
        return {agent: by_player[agent] for agent in drawn.game.agents if agent in by_player}


def second_tasks() -> list[GeneratedTask]:
    """The tasks, in the order in which they are played. A ring of depth 1 would be a table."""
    return [
        GeneratedTask(family, depth, holds)
        for family in FAMILIES
        for depth in range(1, DEEPEST + 1)
        for holds in (False, True)
        if (family, depth) != ("ring", 1)
    ]


def wording_of(episode: int) -> str:
    """The wordings take turns."""
    return list(WORDINGS)[episode % len(WORDINGS)]


@lru_cache(maxsize=1024)
def _drawn(family: str, depth: int, episode: int, seed: int) -> Drawn:
    return FAMILIES[family](depth, generator(seed, episode, depth, *family.encode()))


@cache
def _graph(agents: tuple[str, ...], sequences: tuple[BeliefSequence, ...]) -> BeliefGraph:
    return BeliefGraph.from_sequences(agents, sequences)


def _beginnings(sequence: Sequence[str]) -> list[BeliefSequence]:
    return [tuple(sequence[: length + 1]) for length in range(len(sequence))]
