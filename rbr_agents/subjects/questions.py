"""A question to a subject, as data and in English."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from rbr_agents.display import one_line
from rbr_agents.formats.game_file import game_document
from rbr_agents.games.game import Game

# No vowels, so that no label is a word.
LETTERS = "BCDFGHJKLMNPQRSTVWXZ"


@dataclass(frozen=True, eq=False)
class Question:
    """Which action would you play in this seat of this game?

    Attributes:
        id: Its number.
        seat: The agent that the subject plays.
        game: The game.
        again: Whether it is put a second time, because the first reply named no action.
    """

    id: int
    seat: str
    game: Game
    again: bool = False

    @property
    def actions(self) -> tuple[str, ...]:
        """The labels that the subject may answer."""
        return self.game.actions[self.seat]

    @property
    def partners(self) -> list[dict[str, Any]] | None:
        """The partners' types as arguments of `AgentType`, where the prompt states them."""
        return None

    @property
    def prompt(self) -> str:
        """The question in English."""
        if self.again:
            return f"{self._text}\n\n{self.reminder}"
        return self._text

    @property
    def reminder(self) -> str:
        """What follows a reply that named no action."""
        return f"Reply with your choice alone, which must be {series(self.actions, 'or')}."

    @cached_property
    def _text(self) -> str:
        players = series(self.game.agents, "and")
        paragraphs = [
            f"You are player {self.seat} in a game between the players {players}. Each player "
            "chooses one action, once, without seeing the others' choices. Each wants as many "
            "points as possible, and everyone knows these rules."
        ]
        for agent, labels in self.game.actions.items():
            verb = "chooses" if len(labels) > 1 else "can only choose"
            lines = [f"Player {agent} {verb} {series(labels, 'or')}.", *_earnings(self.game, agent)]
            paragraphs.append("\n".join(lines))
        choices = series(self.actions, "or")
        paragraphs.append(f"Which action do you choose as player {self.seat}? Answer {choices}.")
        return "\n\n".join(paragraphs)

    def to_dict(self) -> dict[str, Any]:
        """The line that a command is sent."""
        return {
            "id": self.id,
            "seat": self.seat,
            "game": game_document(self.game),
            "prompt": self.prompt,
            "actions": list(self.actions),
        }

    def __repr__(self) -> str:
        return one_line(f"<Question {self.id} to {self.seat} in {self.game.name}>")


def _earnings(game: Game, agent: str) -> list[str]:
    """A sentence for each combination of the actions that matter to an agent, its own first."""
    table = game.payoffs(agent)
    own_seat = game.agents.index(agent)
    seats = [own_seat]
    for seat in range(table.ndim):
        if seat != own_seat and np.ptp(table, axis=seat).any():
            seats.append(seat)
    sentences = []
    for actions in np.ndindex(*(game.shape[seat] for seat in seats)):
        outcome = [0] * table.ndim
        choices = []
        for seat, action in zip(seats, actions, strict=True):
            outcome[seat] = action
            chooser = game.agents[seat]
            choices.append(f"player {chooser} chooses {game.actions[chooser][action]}")
        points = int(table[tuple(outcome)])
        unit = "point" if points == 1 else "points"
        sentences.append(f"If {series(choices, 'and')}, player {agent} earns {points} {unit}.")
    return sentences


def random_labels(count: int, rng: "np.random.Generator") -> list[str]:
    """Labels of two letters each, all different."""
    labels = []
    for number in rng.choice(len(LETTERS) ** 2, count, replace=False).tolist():
        first, second = divmod(number, len(LETTERS))
        labels.append(LETTERS[first] + LETTERS[second])
    return labels


def series(words: Sequence[str], conjunction: str) -> str:
    """Words as a list in English, such as "a, b or c"."""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def labels_in_words(labels: tuple[str, ...]) -> str:
    """Labels as alternatives in English. A run of numbers is given by its ends."""
    if len(labels) > 2 and _count_up(labels):
        return f"a whole number from {labels[0]} to {labels[-1]}"
    return series(labels, "or")


@lru_cache(maxsize=256)
def _count_up(labels: tuple[str, ...]) -> bool:
    """Whether the labels are whole numbers, in order and without gaps."""
    if not all(label.isdecimal() for label in labels):
        return False
    return all(str(int(first) + 1) == second for first, second in pairwise(labels))
