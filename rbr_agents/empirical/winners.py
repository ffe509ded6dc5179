"""A column that says who won each recorded match, in the words that people use for it."""

import re
from collections.abc import Sequence

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.formats.sheets.grid import Grid, folded

DRAW = "draw"

# Folded cells. Chatbot Arena has "tie (bothbad)".
_DRAWN = re.compile(r"(draw|tie)(\(.*\))?|1/2-1/2|1\u20442-1\u20442|0\.5-0\.5")
_SCORE_LINES = "1-0", "0-1"
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")


def wins(matches: Grid, column: int, seats: Sequence[int], agents: Sequence[str]) -> Floats:
    """A row a match and a column a seat. The winner gets 1, and in a draw all share it.

    Args:
        matches: The rows under the heading.
        column: The one that names the winner, by its seat, its strategy or a score line.
        seats: The columns of strategies.
        agents: Their titles.
    """
    titles = list(map(folded, agents))
    other_names = _short_names(agents)
    other_names |= _score_lines(seats, other_names)
    # Where strategies are numbered too, "1" could be either, so it is not taken for a seat.
    for name in {cell for seat in seats for cell in matches.column(seat)}:
        other_names.pop(folded(name), None)
    returns = np.zeros((matches.height, len(agents)))
    for row, cells in enumerate(matches.cells):
        winner = folded(cells[column])
        named = {
            seat
            for seat, strategies in enumerate(seats)
            if winner in (titles[seat], folded(cells[strategies]))
        }
        if winner in other_names:
            named.add(other_names[winner])
        if not named and _DRAWN.fullmatch(winner):
            returns[row] = 1 / len(agents)
        elif len(named) == 1:
            returns[row, named.pop()] = 1
        else:
            raise RBRError(
                f"{matches.line(row)}: the winner {shown(cells[column])} names "
                f"{len(named)} of the seats; write one of {listed([*agents, DRAW])}"
            )
    return returns


def _short_names(agents: Sequence[str]) -> dict[str, int]:
    """The seat of each word that only its title has, such as `white` in `white_id`."""
    words = [set(map(folded, _WORD.findall(agent))) for agent in agents]
    return {
        word: seat
        for seat, of_seat in enumerate(words)
        for word in of_seat
        if sum(word in of_any for of_any in words) == 1
    }


def _score_lines(seats: Sequence[int], short_names: dict[str, int]) -> dict[str, int]:
    """The first number is White's, as in chess, or else that of the seat further to the left."""
    if len(seats) != 2:
        return {}
    first = short_names.get("white", seats.index(min(seats)))
    return dict(zip(_SCORE_LINES, (first, 1 - first), strict=True))
