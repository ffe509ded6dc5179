"""A column that says who won each recorded match, in words, scores or the user's codes."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.empirical.records.guide import values_of
from rbr_agents.empirical.records.table import MatchTable, code_key
from rbr_agents.errors import RBRError, listed, option, shown
from rbr_agents.formats.sheets.grid import folded
from rbr_agents.formats.sheets.headings import names_an_opponent, owner_named

DRAW = "draw"

# Folded cells. Chatbot Arena has "tie (bothbad)".
_DRAWN = re.compile(r"(drawn?|tied?)(\(.*\))?|1/2-1/2|1\u20442-1\u20442|0\.5-0\.5")
_SCORE_LINE = re.compile(r"(\d{1,3})[-:\u2013](\d{1,3})")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_WON = "win", "won", "w"
_LOST = "loss", "lost", "lose", "l"

# From a folded cell and its row's strategies to the seats that share the win, or None.
Vocabulary = Callable[[str, tuple[str, ...]], Sequence[int] | None]


class Wins(NamedTuple):
    """A row a match and a column a seat, how the cells were read, and what a user should check."""

    returns: Floats
    how: str
    doubts: Sequence[str] = ()


def wins(table: MatchTable, column: int, seats: Sequence[int], codes: Sequence[str] = ()) -> Wins:
    """The winner gets 1, and in a draw all share it. One vocabulary must fit the whole column."""
    cells = table.body.column(column)
    players = zip(*map(table.body.column, seats), strict=True)
    rows = list(zip(cells, players, strict=True))
    distinct = dict.fromkeys(rows)
    vocabularies = _by_codes(table, seats, codes) if codes else _known(table, column, seats)
    failures = []
    for how, vocabulary in vocabularies.items():
        shares = {}
        for cell, playing in distinct:
            winners = vocabulary(folded(cell), playing)
            if not winners:
                failures.append(rows.index((cell, playing)))
                break
            shares[cell, playing] = [
                (seat in winners) / len(winners) for seat in range(max(len(seats), 2))
            ]
        else:
            returns = np.array([shares[row] for row in rows])[:, : len(seats)]
            return Wins(returns, how, _doubts(table, seats, list(distinct), codes))
    raise _unreadable(table, max(failures), column, seats, codes)


def is_a_draw(cell: str) -> bool:
    return _DRAWN.fullmatch(folded(cell)) is not None


def is_level(cell: str) -> bool:
    """Whether it is a score such as `1-1`."""
    score = _SCORE_LINE.fullmatch(folded(cell))
    return score is not None and int(score[1]) == int(score[2])


def codes_advice(table: MatchTable, column: int, seats: Sequence[int]) -> str:
    """How to say what the values of a column mean.

    An example made of those values would be copied, in whatever order it had.
    """
    return (
        f"list the values that mean a win for {shown(table.titles[seats[0]])}, a loss and any "
        f"draw with {option('codes', ['FIRST', 'SECOND', 'DRAW'])} (the column holds "
        f"{values_of(table, column, most=12)})"
    )


def _by_codes(
    table: MatchTable, seats: Sequence[int], codes: Sequence[str]
) -> dict[str, Vocabulary]:
    if len(seats) > 2:
        raise RBRError(f"codes are for two seats; name them with {option('agents', ...)}")
    meanings = zip(codes, ([0], [1], [0, 1]), strict=False)
    winners = {code_key(part): meaning for code, meaning in meanings for part in code.split("|")}
    how = f"where {shown(codes[0])} is a win for {shown(table.titles[seats[0]])}"
    titled = [n for n, seat in enumerate(seats) if winners.get(code_key(table.titles[seat])) == [n]]

    def by_code(cell: str, players: tuple[str, ...]) -> Sequence[int]:
        """A seat's title among the codes also stands for the player in that seat."""
        key = code_key(cell)
        return winners.get(key) or [seat for seat in titled if code_key(players[seat]) == key]

    return {how: by_code}


def _known(table: MatchTable, column: int, seats: Sequence[int]) -> dict[str, Vocabulary]:
    """The ways to write a winner that need no codes, each under the words that describe it."""
    agents = [table.titles[seat] for seat in seats]
    short_names = _short_names(agents)
    everyone = range(len(seats))
    leading = _leading_seat(seats, short_names)
    how = "which names the winner"
    if _SCORE_LINE.fullmatch(folded(table.body.cells[0][column])):
        how = f"whose first number is that of {shown(agents[leading])}"
    found = {how: _by_name(table, seats, short_names)}
    if len(seats) != 2:
        return found

    def by_word(winners: Mapping[str, Sequence[int]]) -> Vocabulary:
        return lambda cell, _: everyone if cell == "d" or is_a_draw(cell) else winners.get(cell)

    initials = {word[0]: [seat] for word, seat in short_names.items() if word[1:].isalpha()}
    if len(initials) == len(short_names) == 2 and "d" not in initials:
        found["which holds the winning seat's initial"] = by_word(initials)
    if (owner := _subject(table, column, seats)) is not None:
        verdicts = dict.fromkeys(_WON, (owner,)) | dict.fromkeys(_LOST, (1 - owner,))
        found[f"which tells how {shown(agents[owner])} fared"] = by_word(verdicts)
    return found


def _by_name(table: MatchTable, seats: Sequence[int], short_names: dict[str, int]) -> Vocabulary:
    """A winner is named by its seat, by its strategy or by a score."""
    titles = [folded(table.titles[seat]) for seat in seats]
    leading = _leading_seat(seats, short_names)
    strategies = {name: folded(name) for seat in seats for name in set(table.body.column(seat))}
    # Where strategies are numbered too, "1" could be either, so it is not taken for a seat.
    taken = set(strategies.values())
    other_names = {word: seat for word, seat in short_names.items() if word not in taken}

    def winners(cell: str, players: tuple[str, ...]) -> Sequence[int] | None:
        playing = [strategies[name] for name in players]
        named = [
            seat
            for seat, title in enumerate(titles)
            if cell in (title, playing[seat]) or other_names.get(cell) == seat
        ]
        if named:
            is_mirror = len({players[seat] for seat in named}) == 1 and cell not in titles
            return named if len(named) == 1 or is_mirror else None
        if is_a_draw(cell) or (len(seats) == 2 and is_level(cell)):
            return range(len(seats))
        if len(seats) == 2 and (score := _SCORE_LINE.fullmatch(cell)):
            return [leading if int(score[1]) > int(score[2]) else 1 - leading]
        return None

    return winners


def _short_names(agents: Sequence[str]) -> dict[str, int]:
    """The seat of each word that only its title has, such as `white` in `white_id`."""
    words = [set(map(folded, _WORD.findall(agent))) for agent in agents]
    return {
        word: seat
        for seat, of_seat in enumerate(words)
        for word in of_seat
        if sum(word in of_any for of_any in words) == 1
    }


def _leading_seat(seats: Sequence[int], short_names: dict[str, int]) -> int:
    """A score's first number is White's, as in chess, or else that of the seat on the left."""
    return short_names.get("white", seats.index(min(seats)))


def _subject(table: MatchTable, column: int, seats: Sequence[int]) -> int | None:
    """The seat of which the column says `win` or `loss`, if a title tells."""
    if (owner := owner_named(table.titles, column, seats)) is not None:
        return seats.index(owner)
    subjects = [n for n, seat in enumerate(seats) if not names_an_opponent(table.titles[seat])]
    return subjects[0] if len(subjects) == 1 else None


def _doubts(
    table: MatchTable,
    seats: Sequence[int],
    rows: list[tuple[str, tuple[str, ...]]],
    codes: Sequence[str],
) -> list[str]:
    doubts = []
    coded = {code_key(part) for code in codes for part in code.split("|")}
    if any(players.count(cell) > 1 and code_key(cell) not in coded for cell, players in rows):
        doubts.append(
            "where a strategy beat itself, its name does not tell in which seat, so the seats "
            "were taken to share the win; to tell them apart, write the seat's title as the winner"
        )
    scores = {folded(cell) for cell, _ in rows if _SCORE_LINE.fullmatch(folded(cell))}
    if scores and len(seats) == 2 and not codes:
        short_names = _short_names([table.titles[seat] for seat in seats])
        leading = _leading_seat(seats, short_names)
        if seats[leading] != min(seats) or short_names.get("away") == leading:
            other_way = ["0-1", "1-0"] if leading == 0 else ["1-0", "0-1"]
            drawn = next((cell for cell, _ in rows if is_a_draw(cell)), "1/2-1/2")
            doubts.append(
                f'"1-0" was read as a win for {shown(table.titles[seats[leading]])}; if it is the '
                f"other's, give {option('codes', [*other_way, drawn])}"
            )
    return doubts


def _unreadable(
    table: MatchTable, row: int, column: int, seats: Sequence[int], codes: Sequence[str]
) -> RBRError:
    cell = table.body.cells[row][column]
    agents = [table.titles[seat] for seat in seats]
    place = f"{table.body.line(row)}: "
    title = shown(table.titles[column])
    if not cell:
        problem = f"{title} is empty"
    elif codes:
        problem = f"{shown(cell)} under {title} is none of the codes {listed(codes)}"
    else:
        problem = f"the winner {shown(cell)} is not that of one seat"
    if codes:
        remedy = "add it, with a | between values that mean the same"
    elif len(seats) <= 2:
        remedy = codes_advice(table, column, seats)
    else:
        remedy = f"write one of {listed([*agents, DRAW])}"
    skip = option("skip", [cell]) if len(cell) < 80 and "," not in cell else option("skip", ...)
    return RBRError(f"{place}{problem}; {remedy}; or if it marks no result, add {skip}")
