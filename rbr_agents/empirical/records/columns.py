"""Which columns of a table hold the strategies, and which the result."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from rbr_agents.empirical.records.table import SEPARATE, MatchTable, RecordOptions
from rbr_agents.empirical.records.totals import likely_totals
from rbr_agents.empirical.records.winners import is_a_draw, is_level, wins
from rbr_agents.errors import RBRError, listed, option, shown, warn
from rbr_agents.formats.sheets.grid import folded
from rbr_agents.formats.sheets.headings import (
    names_a_payoff,
    names_a_win_rate,
    names_an_opponent,
    owner_named,
    owners_among,
    title_words,
    titled_columns,
)
from rbr_agents.formats.sheets.numbers import is_number
from rbr_agents.formats.sheets.records import is_missing_mark

_RESULT = re.compile(r"(?i)(?<![a-z])(returns?|results?)(?![a-z])")
_OUTCOME = re.compile(r"(?i)(?<![a-z])(results?|outcomes?)(?![a-z])|^(winner|wins?|won)$")
_WINNER_OR_LOSER = re.compile(r"(winner|loser)[_.]?(name)?")
_WINNING = {"winner", "winning", "victor"}
_LOSING = {"loser", "losing"}
_DRAW_FLAG = re.compile(r"(is|was)?[_.]?(drawn?|tied?)\??")
_BOTH_SCORES = re.compile(r"\d[\d.]*\s*[-:\N{EN DASH}]\s*\d[\d.]*")
_COUNT = re.compile(r"(?i)\W*(n|counts?|games|matches|episodes|weights?|frequency)\W*")
_YES = {"yes", "y", "true", "t", "1", "1.0", "x", "draw", "tie"}
_NO = {"no", "n", "false", "f", "0", "0.0", ""}


class MatchColumns(NamedTuple):
    """The columns that are read.

    Attributes:
        seats: Those of the strategies.
        payoffs: For each of those that has one, the column of its payoffs.
        winner: The one that tells who won. It is the first of `seats` if that holds the winners.
        draws: One that marks the draws, whatever `winner` says.
        match: The one that the rows of a match share.
        seatless: Whether the `seats` are only a winner and a loser.
        totals: Those that count the first seat's wins, the second's, and any draws.
    """

    seats: list[int]
    payoffs: dict[int, int]
    winner: int | None = None
    draws: int | None = None
    match: int | None = None
    seatless: bool = False
    totals: Sequence[int] = ()

    @property
    def results(self) -> list[int]:
        return [*self.payoffs.values(), *self.totals] if self.winner is None else [self.winner]

    @property
    def used(self) -> list[int]:
        more = [column for column in (self.draws, self.match) if column is not None]
        return list(dict.fromkeys([*self.seats, *self.results, *more]))


def match_columns(table: MatchTable, agents: Sequence[str], options: RecordOptions) -> MatchColumns:
    """The columns, or a stop that names the options which settle them."""
    seats = list(map(table.column_named, agents))
    told = table.columns_named(options.result)
    match = None
    if options.match is not None and options.match.lower() != SEPARATE:
        match = table.column_named(options.match)
    free = [column for column in titled_columns(table.titles) if column not in (*seats, match)]
    if options.totals:
        return _of_totals(table, seats, table.columns_named(options.totals), free)
    if options.match is None and likely_totals(table, told):
        raise RBRError(
            f"{listed(shown(table.titles[column]) for column in told)} may count many matches a "
            f"row; give {table.option('totals', likely_totals(table, free) or told)} in place of "
            f"{option('result', ...)} if so, or add {option('match', SEPARATE)} if each row is one"
        )
    _refuse_summaries(table, told, free)
    flags = [column for column in told or free if _is_draw_flag(table, column)]
    if flags and not options.codes:
        told = [column for column in told if column not in flags]
    pair = _winner_and_loser(table.titles, seats or free)
    if not pair and len(seats) == 2 and len(told) == 1 and told[0] in seats and not options.codes:
        pair = sorted(seats, key=lambda seat: seat not in told)
    if pair:
        found = _of_winner_and_loser(table, pair, told, free, options)
    else:
        found = _of_seats(table, seats, told, free, options)
        if len(found.seats) == 2 and _with_role(table, found.seats, _WINNING | _LOSING):
            found = found._replace(seatless=True)
    if set(found.results) & set(found.seats) and not found.seatless:
        raise RBRError("a column holds either strategies or the result; name another for one")
    if flags and found.winner not in (None, flags[0]) and found.draws is None:
        found = found._replace(draws=flags[0])
    return found._replace(match=match)


def names_an_outcome(title: str) -> bool:
    """Whether a title is such as `winner` or `result`."""
    return _OUTCOME.search(title) is not None or _DRAW_FLAG.fullmatch(folded(title)) is not None


def names_a_result(title: str) -> bool:
    """Whether a title is such as `score`, `return` or `result`."""
    return names_a_payoff(title) or _RESULT.search(title) is not None


def drawn_rows(table: MatchTable, column: int) -> list[bool]:
    """Whether the column marks each row as a draw."""
    cells = table.body.column(column)
    marks = set(filter(is_a_draw, set(cells)))
    if _is_draw_flag(table, column):
        marks = {cell for cell in set(cells) if folded(cell) in _YES}
    elif names_an_outcome(table.titles[column]) or folded(table.titles[column]) == "score":
        marks |= {cell for cell in set(cells) if folded(cell) in ("d", "0.5") or is_level(cell)}
    return [cell in marks for cell in cells]


def _is_draw_flag(table: MatchTable, column: int) -> bool:
    if not _DRAW_FLAG.fullmatch(folded(table.titles[column])):
        return False
    return set(map(folded, set(table.body.column(column)))) <= _YES | _NO


def _of_totals(
    table: MatchTable, seats: list[int], totals: list[int], free: list[int]
) -> MatchColumns:
    if len(totals) not in (2, 3) or set(totals) & set(seats):
        raise RBRError(
            "totals are the columns that count the first seat's wins, the second's, and any draws"
        )
    others = [column for column in free if column not in totals]
    seats = seats or _rival_columns(table, others)
    if len(seats) != 2:
        raise RBRError(f"totals are for two seats; name their columns with {option('agents', ...)}")
    for column in likely_totals(table, free)[2:]:
        if column not in totals:
            warn(f"{shown(table.titles[column])} was not read; to count it, add it to the totals")
    owners = _told_owners(table, totals[:2], seats)
    return MatchColumns(seats, {}, totals=[owners[seats[0]], owners[seats[1]], *totals[2:]])


def _refuse_summaries(table: MatchTable, told: list[int], free: list[int]) -> None:
    for column, title in enumerate(table.titles):
        if not (_COUNT.fullmatch(title) or names_a_win_rate(title)):
            continue
        doubt = f"the column {shown(title)} suggests that a row sums up many matches"
        if told and column not in told:
            warn(f"{doubt}, but each row was counted as one")
            continue
        if totals := likely_totals(table, free):
            remedy = f"give {table.option('totals', totals)}"
        else:
            remedy = f"name the columns that count wins and draws with {option('totals', ...)}"
        if names_a_win_rate(title) and not totals:
            remedy += (
                ", since a rate does not tell how sure it is. To take the rates as exact, solve "
                f"the table as a game, with {option('payoffs', 'zero-sum')}"
            )
        if not told:
            remedy += f"; or if a row is one match, name its result with {option('result', ...)}"
        raise RBRError(f"{doubt}; {remedy}")


def _with_role(table: MatchTable, columns: list[int], role: set[str]) -> list[int]:
    """Those whose titles have one of these words, as `winning_team` has."""
    return [column for column in columns if role.intersection(title_words(table.titles[column]))]


def _winner_and_loser(titles: list[str], columns: list[int]) -> list[int]:
    """These two columns, in this order, if there are both."""
    by_role = {}
    for column in columns:
        if found := _WINNER_OR_LOSER.fullmatch(folded(titles[column])):
            by_role[found[1]] = column
    if len(by_role) < 2:
        return []
    return [by_role["winner"], by_role["loser"]]


def _winner_and_other(table: MatchTable, rivals: list[int]) -> list[int]:
    """The two in this order, if they are such as `winning_team` and `opponent`."""
    winning = _with_role(table, rivals, _WINNING)
    if len(rivals) != 2 or len(winning) != 1:
        return []
    (other,) = set(rivals) - set(winning)
    # In one player's own log, the winner is often the opponent.
    are_apart = all(cells[other] != cells[winning[0]] for cells in table.body.cells)
    is_opponent = are_apart and names_an_opponent(table.titles[other])
    return [*winning, other] if is_opponent or _with_role(table, [other], _LOSING) else []


def _of_winner_and_loser(
    table: MatchTable, pair: list[int], told: list[int], free: list[int], options: RecordOptions
) -> MatchColumns:
    found = MatchColumns(pair, {}, pair[0], seatless=True)
    outcomes = [c for c in free if c not in pair and names_an_outcome(table.titles[c])]
    if options.codes:
        return found._replace(winner=_only(told or outcomes))
    if len(told) > 1:
        return MatchColumns(pair, _told_owners(table, told, pair), seatless=True)
    marking = [c for c in told or outcomes if c != pair[0] and any(drawn_rows(table, c))]
    if told and told != pair[:1] and not marking:
        raise RBRError(
            f"{shown(table.titles[told[0]])} marks no draw; say what its values mean with "
            f"{option('codes', ...)}, or give {table.option('result', pair[:1])}"
        )
    return found._replace(draws=marking[0] if marking else None)


def _only(columns: list[int]) -> int:
    if len(columns) != 1:
        raise RBRError(f"codes are the values of one column; name it with {option('result', ...)}")
    return columns[0]


def _of_seats(
    table: MatchTable, seats: list[int], told: list[int], free: list[int], options: RecordOptions
) -> MatchColumns:
    titles = table.titles
    paying = [column for column in free if names_a_result(titles[column])]
    winners = [column for column in free if folded(titles[column]) == "winner"]
    candidates = seats or [
        column
        for column in free
        if column not in (*paying, *winners, *told) and not _is_draw_flag(table, column)
    ]
    if options.codes:
        winners = [
            _only(told or winners or paying or [c for c in free if names_an_outcome(titles[c])])
        ]
        paying = []
    elif len(told) == 1 and (told[0] in winners or _is_in_words(table, told[0])):
        winners, paying = told, []
    elif told:
        winners, paying = [], told
    elif not winners and len(paying) == 1 and _is_result_in_words(table, paying[0]):
        winners, paying = paying, []
    elif winners:
        paying = [column for column in paying if not _is_result_in_words(table, column)]
    candidates = [column for column in candidates if seats or column not in winners]

    pair = _winner_and_other(table, seats or _rival_columns(table, free))
    is_of_pair = (told == pair[:1] or (len(told) == 2 and not seats)) if told else not paying
    if pair and is_of_pair and not options.codes:
        return _of_winner_and_loser(table, pair, told, free, options)
    if paying and (found := _with_payoffs(table, seats, candidates, paying, is_told=bool(told))):
        return found
    if len(winners) == 1:
        rivals = seats or _rival_columns(table, candidates)
        if options.match and len(candidates) == 1:
            rivals = candidates
        if seats or (rivals and (len(rivals) <= 2 or _all_take_part(table, rivals, winners[0]))):
            return MatchColumns(rivals, {}, winners[0])
    raise _unclear(table, seats, told)


def _is_in_words(table: MatchTable, column: int) -> bool:
    cells = set(table.body.column(column)) - {""}
    return not any(map(is_number, cells)) or any(map(is_a_draw, cells)) or "X" in cells


def _is_result_in_words(table: MatchTable, column: int) -> bool:
    """Whether it names winners, as `1-0` does, and holds no payoff."""
    return names_an_outcome(table.titles[column]) and _is_in_words(table, column)


def _with_payoffs(
    table: MatchTable, seats: list[int], candidates: list[int], paying: list[int], *, is_told: bool
) -> MatchColumns | None:
    owners = _owners(table.titles, paying, candidates)
    if not seats and (len(owners) > 1 or len(candidates) == 1):
        seats = sorted(owners)
    seats = seats or _rival_columns(table, candidates)
    is_single = len(seats) == 2 and len(paying) == 1
    if is_told and len(paying) == len(seats):
        return MatchColumns(seats, _told_owners(table, paying, seats))
    owners = _owners(table.titles, paying, seats)
    if seats and (len(owners) == len(seats) or (is_single and owners)):
        return None if is_told and len(owners) < len(paying) else MatchColumns(seats, owners)
    return None


def _told_owners(table: MatchTable, paying: list[int], seats: list[int]) -> dict[int, int]:
    """By their titles if each names a seat of its own, and otherwise in the order given."""
    if len(paying) != len(seats):
        raise RBRError(f"result must name one column, or one for each of the {len(seats)} seats")
    owners = _owners(table.titles, paying, seats)
    return owners if len(owners) == len(seats) else dict(zip(seats, paying, strict=True))


def _owners(titles: list[str], paying: list[int], seats: list[int]) -> dict[int, int]:
    """The payoff column of each seat that has one: by name, or else in order if that is plain."""
    # The word for a result is dropped, so that it is not taken for the start of a seat's name.
    titles = [_RESULT.sub("payoff", title) for title in titles]
    named = [column for column in paying if owner_named(titles, column, seats) is not None]
    is_one_each = len(paying) == len(seats) and _are_alike([titles[column] for column in paying])
    # Only "opponent score" leaves "score" to the other seat: "reward_1" may be either seat's.
    if named and not (is_one_each and all(names_an_opponent(titles[column]) for column in named)):
        paying = named
    elif not is_one_each and (len(paying), len(seats)) != (1, 2):
        return {}
    found = owners_among(titles, paying, seats, single=len(paying) == 1)
    owners = {owner.column: column for column, owner in found.items()}
    return owners if len(owners) == len(found) else {}


def _are_alike(titles: list[str]) -> bool:
    """Whether they could be one measure for each seat, as `Score` and `Score per turn` cannot."""
    words = [
        [word for word in title_words(title) if len(word) > 1 and not names_an_opponent(word)]
        for title in titles
    ]
    lengths = {sum(not word.isdecimal() for word in of_title) for of_title in words}
    measures = {tuple(filter(names_a_payoff, of_title)) for of_title in words}
    return len(lengths) == len(measures) == 1


def _names_by_column(table: MatchTable, columns: list[int]) -> dict[int, set[str]]:
    return {column: set(filter(_is_a_name, set(table.body.column(column)))) for column in columns}


def _is_a_name(cell: str) -> bool:
    return bool(cell) and not is_number(cell) and not is_missing_mark(cell)


def _rival_columns(table: MatchTable, candidates: list[int]) -> list[int]:
    """The columns of strategies: the only two, or else those that draw on the same names."""
    if len(candidates) == 2:
        return candidates
    names = _names_by_column(table, candidates)
    return [
        column
        for column in candidates
        if any(names[column] & names[other] for other in candidates if other != column)
    ]


def _all_take_part(table: MatchTable, rivals: list[int], winner: int) -> bool:
    """Whether three or more columns that share names are all seats, and none such as a host."""
    if len({re.sub(r"\d+|[_ ]\w$", "", table.titles[column]) for column in rivals}) == 1:
        return True
    try:
        found = wins(table, winner, rivals)
    except RBRError:
        return False
    all_win = bool((found.returns.max(axis=0) == 1).all())
    # In a short table a seat may never win. Umpires differ in that none of them is ever a winner.
    winners = set(table.body.column(winner))
    hold_a_winner = {bool(winners & names) for names in _names_by_column(table, rivals).values()}
    is_short = table.body.height < 10 * len(rivals)
    return not found.doubts and (all_win or (is_short and len(hold_a_winner) == 1))


def _cross_table_remedy(table: MatchTable) -> str:
    cells = (cell for column in range(1, len(table.titles)) for cell in table.body.column(column))
    if any(_BOTH_SCORES.fullmatch(cell) for cell in cells):
        return (
            "with two scores in a cell; rewrite it with each pairing once, in a row of its own, "
            "under the titles first, second, first payoff and second payoff; if the scores count "
            f"wins, title them won and lost, and give {option('totals', ['won', 'lost'])}"
        )
    return (
        "which does not tell how many matches were played; to take its numbers as exact, solve it "
        f"as a game, with {option('payoffs', 'zero-sum')} if they are win rates or margins, or "
        f"{option('payoffs', 'symmetric')} if they are the points that each row's player earned"
    )


def _unclear(table: MatchTable, given: list[int], told: list[int]) -> RBRError:
    """The stop for columns that could be read in several ways."""
    titles = table.titles
    if sum(title in table.body.column(column) for column, title in enumerate(titles) if title) > 1:
        return RBRError(
            f"{table.sheet.line(table.top)} seems to be a match, and no heading; put titles above "
            "it, such as first, second and winner, or first payoff and second payoff"
        )
    if len(titles) > 2 and sorted(titles[1:]) == sorted(table.body.column(0)):
        return RBRError(f"this seems to be a cross table, {_cross_table_remedy(table)}")
    if given and told:
        return RBRError(f"result must name one column, or one for each of the {len(given)} seats")
    needed = [option(key, ...) for key, known in (("agents", given), ("result", told)) if not known]
    return RBRError(f"cannot tell who earned what; give {' and '.join(needed)}")
