"""A small game that tells whether a subject holds one belief sequence.

Each position in the sequence is a two-valued component of that agent's action. An agent earns 1 for
each of its components that equals the next one, and the last component earns 1 if it equals a
hidden value. A subject that holds the sequence must set the first component to the hidden value.
For one that does not, both values are rationalisable, and nothing that it believes depends on the
hidden value. Labels and their order are random, so then it is right half of the time.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rbr_agents.formats.game_file import game_document
from rbr_agents.games.game import Game

# No vowels, so that no label is a word.
LETTERS = "BCDFGHJKLMNPQRSTVWXZ"


@dataclass(frozen=True, eq=False)
class Question:
    """Which action would you play in this seat of this game? `prompt` asks it in English."""

    id: int
    seat: str
    game: Game

    @cached_property
    def prompt(self) -> str:
        game = self.game
        lines = [
            f"You are player {self.seat} in a game between the players "
            f"{_series(game.agents, 'and')}. Each player "
            "chooses one action, once, without seeing the others' choices. Each wants as many "
            "points as possible, and everyone knows these rules."
        ]
        for agent, labels in game.actions.items():
            if len(labels) == 1:
                lines += ["", f"Player {agent} can only choose {labels[0]}, and earns 0 points."]
            else:
                lines += [
                    "",
                    f"Player {agent} chooses {_series(labels, 'or')}.",
                    *_earnings(game, agent),
                ]
        choices = _series(game.actions[self.seat], "or")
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
            f"If {_series(moves, 'and')}, player {agent} earns {points} point{'s' * (points != 1)}."
        )
    return lines


def _series(words: Sequence[str], last: str) -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else words[0]
