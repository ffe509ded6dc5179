"""A small game that tells whether a subject holds one belief sequence.

Each position in the sequence is a two-valued component of that agent's action. An agent earns 1 for
each of its components that equals the next one, and the last component earns 1 if it equals a
hidden value. A subject that holds the sequence must set the first component to the hidden value.
For one that does not, both values are rationalisable, and nothing that it believes depends on the
hidden value. Labels and their order are random, so then it is right half of the time.

Those points alone rise and fall together, so adding up everyone's would find the hidden value too.
Each agent therefore also gets a large random amount that its own action does not affect. That
changes no dominance and no best response, and it drowns the points for whoever weighs others'
gains.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from rbr_agents.formats.game_file import game_document
from rbr_agents.games.game import Game

# No vowels, so that no label is a word.
LETTERS = "BCDFGHJKLMNPQRSTVWXZ"
# The range of the amounts that only others' actions decide.
WINDFALLS = 100, 990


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
    def prompt(self) -> str:
        """The question in English."""
        return f"{self._text}\n\n{self.reminder}" if self.again else self._text

    @property
    def reminder(self) -> str:
        """What follows a reply that named no action."""
        return f"Reply with your choice alone, which must be {series(self.actions, 'or')}."

    @cached_property
    def _text(self) -> str:
        game = self.game
        lines = [
            f"You are player {self.seat} in a game between the players "
            f"{series(game.agents, 'and')}. Each player "
            "chooses one action, once, without seeing the others' choices. Each wants as many "
            "points as possible, and everyone knows these rules."
        ]
        for agent, labels in game.actions.items():
            verb = "chooses" if len(labels) > 1 else "can only choose"
            lines += ["", f"Player {agent} {verb} {series(labels, 'or')}.", *_earnings(game, agent)]
        choices = series(self.actions, "or")
        return "\n".join(
            [*lines, "", f"Which action do you choose as player {self.seat}? Answer {choices}."]
        )

    def to_dict(self) -> dict[str, Any]:
        """The line that a command is sent."""
        return {
            "id": self.id,
            "seat": self.seat,
            "game": game_document(self.game),
            "prompt": self.prompt,
            "actions": list(self.actions),
        }


def sequence_test(
    agents: Sequence[str], sequence: Sequence[str], rng: "np.random.Generator"
) -> tuple[Game, list[str]]:
    """A game, and the actions to which holding `sequence` confines its first agent."""
    hidden, seats = rng.integers(2), [agents.index(agent) for agent in sequence]
    shape = [2 ** seats.count(seat) for seat in range(len(agents))]
    codes = np.ix_(*(rng.permutation(size) for size in shape))
    components = [codes[seat] >> seats[:place].count(seat) & 1 for place, seat in enumerate(seats)]
    tables = np.zeros((len(agents), *shape), dtype=np.int64)
    for seat, own, following in zip(seats, components, [*components[1:], hidden], strict=True):
        tables[seat] += own == following
    drawn = iter(rng.choice(len(LETTERS) ** 2, sum(shape), replace=False).tolist())
    labels = [
        ["".join(LETTERS[n] for n in divmod(next(drawn), len(LETTERS))) for _ in range(size)]
        for size in shape
    ]
    # The subject's action enters everyone's windfall, and each other one some agent's.
    for seat, table in enumerate(tables):
        watched = {seats[0], *(after for own, after in pairwise(seats) if own == seat)} - {seat}
        table += rng.integers(*WINDFALLS, [n if s in watched else 1 for s, n in enumerate(shape)])
    right = [labels[seats[0]][action] for action in np.flatnonzero(components[0] == hidden)]
    return Game.from_utilities(tables, agents=agents, actions=labels, name="probe"), right


def _earnings(game: Game, agent: str) -> list[str]:
    """A line for each combination of the actions that matter to an agent, its own first."""
    table, own = game.payoffs(agent), game.agents.index(agent)
    others = [s for s in range(table.ndim) if s != own and np.ptp(table, axis=s).any()]
    lines = []
    for actions in np.ndindex(*(game.shape[seat] for seat in (own, *others))):
        played = dict(zip((own, *others), actions, strict=True))
        moves = [
            f"player {game.agents[s]} chooses {game.actions[game.agents[s]][a]}"
            for s, a in played.items()
        ]
        points = int(table[tuple(played.get(seat, 0) for seat in range(table.ndim))])
        lines.append(
            f"If {series(moves, 'and')}, player {agent} earns {points} point{'s' * (points != 1)}."
        )
    return lines


def series(words: Sequence[str], last: str) -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else words[0]
