"""The questions in English. Suite 3 is made of them, so the words never change."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.sequences import sentence
from rbr_agents.subjects.questions import series

BeliefSequence = tuple[str, ...]

_OPENING = (
    "You are {you} in a game between {players}. Each player chooses one action, once, without "
    "seeing any other choice. You want as many points as possible, on average. A player's points "
    "depend only on the actions in its own table, and everyone knows all the tables."
)
_BEHAVIOUR = """\
This is how the other players choose, each independently of the rest.
- A player that is not rational picks among all its actions with equal chances.
- A rational player rules out an action if one and the same other action earns it strictly more \
in every case that it thinks possible. It picks among the remaining actions with equal chances.
- If a player believes that another is rational, it thinks possible just the actions that the \
other would not rule out, given what it believes that the other believes. Otherwise it thinks all \
the other's actions possible. The same goes for beliefs within beliefs."""
_READING = (
    'These are all the facts about who is rational and who believes what. "A believes that B '
    'believes that C is rational" also says that A is rational, and that A believes that B is '
    "rational, and likewise for longer statements. Nobody believes anything more. Beliefs may be "
    "mistaken, and those about you do not limit your choice."
)


class PointsTable(NamedTuple):
    """A player's points, with an axis for each of `choosers`, of whom it is the first."""

    choosers: tuple[str, ...]
    points: Indices


def rules_text(
    seat: str, labels: Mapping[str, Sequence[str]], tables: Mapping[str, PointsTable]
) -> str:
    """The game, without a word about beliefs."""
    opening = _OPENING.format(you=seat, players=series(list(labels), "and"))
    return "\n\n".join([opening, *(_table_text(table, labels) for table in tables.values())])


def beliefs_text(others: Sequence[str], held: Sequence[BeliefSequence]) -> str:
    """How the others choose, and the sequences that are not the beginning of a longer one."""
    beginnings = {sequence[:-1] for sequence in held}
    longest = [sequence for sequence in held if sequence not in beginnings]
    lines = [_READING]
    for player in others:
        facts = [sentence(sequence) for sequence in longest if sequence[0] == player]
        lines += [f"- {fact}." for fact in facts or [f"{player} is not rational"]]
    return f"{_BEHAVIOUR}\n\n" + "\n".join(lines)


def question_text(actions: Sequence[str]) -> str:
    """The end of the prompt."""
    return (
        "Which action earns you the most points on average? "
        f'End with "Answer: X", where X is {series(actions, "or")}.'
    )


def _table_text(table: PointsTable, labels: Mapping[str, Sequence[str]]) -> str:
    player, across, *further = table.choosers
    heading = f"{player}'s points, with {player}'s actions as rows and {across}'s as columns"
    if not further:
        return f"{heading}:\n{_grid(labels[player], labels[across], table.points)}"
    (third,) = further
    lines = [f"{heading}, for each action of {third}:"]
    for place, label in enumerate(labels[third]):
        lines.append(f"If {third} chooses {label}:")
        lines.append(_grid(labels[player], labels[across], table.points[..., place]))
    return "\n".join(lines)


def _grid(rows: Sequence[str], columns: Sequence[str], points: Indices) -> str:
    """Labels and points are all two characters wide, so the columns line up."""
    line = "%s" + " %d" * len(columns)
    lines = ["   " + " ".join(columns)]
    lines += [line % (label, *row) for label, row in zip(rows, points.tolist(), strict=True)]
    return "\n".join(lines)
