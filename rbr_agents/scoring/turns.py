"""A turn in a task, as a question."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rbr_agents.formats import efg
from rbr_agents.formats.game_file import game_document
from rbr_agents.forms.form import State
from rbr_agents.games.trees.tree import Tree
from rbr_agents.scoring.descriptions import is_rounded_form
from rbr_agents.scoring.tasks import Partner, Task, stated_partners
from rbr_agents.scoring.wording.rounds import PastRound
from rbr_agents.subjects.questions import Question, labels_in_words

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

    def is_released_form(self, stored: str, turn: "ScoreQuestion") -> bool:
        """Whether a transcript's prompt is this turn, as an earlier release worded it."""
        return is_rounded_form(stored, turn.prompt)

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
        past: The earlier rounds of the episode.
        where: The state as the game's form has it.
        heard: The place of every move of this round so far, hidden ones too. No subject is sent it.
        forgotten: How many rounds came before those of `past`.
        changed_after: The last round before the game changed, or 0 if it never did.
    """

    briefing: Briefing = field(repr=False)
    state: str | None
    picture: str | None
    labels: tuple[str, ...]
    past: tuple[PastRound, ...]
    where: State
    heard: tuple[int, ...]
    forgotten: int = 0
    changed_after: int = 0

    @property
    def history(self) -> tuple[EarlierRound, ...]:
        """What was chosen in each earlier round of the episode."""
        return tuple(played.choices for played in self.past)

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
        return labels_in_words(self.labels)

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
