"""A turn in a task, as a question."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from rbr_agents.formats import efg
from rbr_agents.formats.game_file import game_document
from rbr_agents.games.trees.tree import Tree
from rbr_agents.scoring.tasks import Partner, Task, stated_partners
from rbr_agents.subjects.questions import Question, series

# By agent, its action in a round. On a tree that is its moves by state.
EarlierRound = dict[str, Any]


class Briefing:
    """What a subject is told of a task. Each benchmark words its own prompts."""

    def __init__(self, task: Task) -> None:
        self.task = task

    def prompt(self, turn: "ScoreQuestion") -> str:
        """A turn in English."""
        paragraphs = [self.task.rules, self.task.partners, self.situation(turn)]
        return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)

    def situation(self, turn: "ScoreQuestion") -> str:
        """The end of the prompt, which differs from turn to turn."""
        return f'What do you choose? End with "Answer: X", where X is {turn.choices}.'

    @cached_property
    def document(self) -> dict[str, Any]:
        """What a command is sent of the task, at every turn."""
        return self.game_document() | {"partners": stated_partners(self.task)}

    def game_document(self) -> dict[str, Any]:
        """A table as in a game file, and a tree as its name with Gambit's text."""
        game = self.task.game.material
        if not isinstance(game, Tree):
            return {"game": game_document(game.tabulated())}
        name = self.task.source if isinstance(self.task.source, str) else game.name
        return {"game": name, "efg": efg.text(game)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScoreQuestion(Question):
    """A question of `score`.

    Attributes:
        briefing: What the subject is told of the task.
        state: The name of the state. A table has none.
        picture: By look-ahead, the position as its framework prints it, if it does.
        labels: What the subject may answer.
        history: The earlier rounds of the episode.
    """

    briefing: Briefing = field(repr=False)
    state: str | None
    picture: str | None
    labels: tuple[str, ...]
    history: tuple[EarlierRound, ...]

    @property
    def task(self) -> Task:
        """The task, as far as the subject may know it."""
        return self.briefing.task

    @property
    def partners(self) -> list[Partner] | None:
        return stated_partners(self.task)

    @property
    def actions(self) -> tuple[str, ...]:
        return self.labels

    @property
    def reminder(self) -> str:
        return f"Reply with your choice alone, which must be {self.choices}."

    @property
    def choices(self) -> str:
        """The labels in English."""
        if len(self.labels) > 2 and _count_up(self.labels):
            return f"a whole number from {self.labels[0]} to {self.labels[-1]}"
        return series(self.labels, "or")

    @cached_property
    def _text(self) -> str:
        return self.briefing.prompt(self)

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "seat": self.seat,
            **self.briefing.document,
            "prompt": self.prompt,
            "actions": list(self.actions),
            "task": self.task.name,
            "rounds": self.task.rounds,
            "state": self.state,
            "history": list(self.history),
        }


@lru_cache(maxsize=256)
def _count_up(labels: tuple[str, ...]) -> bool:
    """Whether the labels are whole numbers, in order and without gaps."""
    if not all(label.isdecimal() for label in labels):
        return False
    return all(str(int(first) + 1) == second for first, second in pairwise(labels))
