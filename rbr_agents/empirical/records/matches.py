"""Evidence from a table of recorded matches."""

import logging
import operator
from collections import Counter
from collections.abc import Iterable
from itertools import chain, repeat
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.array_types import Indices
from rbr_agents.empirical.evidence import MAX_OUTCOMES, Evidence
from rbr_agents.empirical.pooling import PooledEvidence
from rbr_agents.empirical.records.columns import MatchColumns, match_columns
from rbr_agents.empirical.records.guide import guiding
from rbr_agents.empirical.records.results import (
    Bounds,
    MatchResults,
    as_wins,
    completed,
    counted,
    paid,
    won,
)
from rbr_agents.empirical.records.sides import (
    Seatings,
    joined,
    refuse_both_sides,
    refuse_repeats,
    seatings_of,
)
from rbr_agents.empirical.records.skipping import without_skipped, without_unfinished
from rbr_agents.empirical.records.table import MatchTable, RecordOptions
from rbr_agents.empirical.records.totals import counts_of, refuse_mirrored
from rbr_agents.empirical.records.unread import check_unread
from rbr_agents.errors import RBRError, followed_by, listed, option, shown, warn
from rbr_agents.formats.sheets.grid import first_spellings, warn_of_lookalikes
from rbr_agents.formats.sheets.headings import titled_columns
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.sheets.ledger import account_for
from rbr_agents.formats.sheets.records import (
    check_no_overflow,
    refuse_faults,
    warn_of_missing_marks,
)
from rbr_agents.games.limits import check_size

# In a larger league, the note on pairings without a match also tells how to keep fewer players.
MANY_PLAYERS = 50
# A seat that wins so often and never loses may be just the column of winners.
LONG_RUN = 10

log = logging.getLogger("rbr_agents")


def recorded_evidence(
    source: Any,
    agents: Iterable[str] | None,
    layout: SheetOptions,
    options: RecordOptions,
    risk: float,
    bounds: Bounds,
) -> Evidence:
    """From a data frame or a path. A seat's strategies are those that ever sat in it.

    With `symmetric`, both seats have them all.
    """
    given = () if agents is None else distinct_names(agents, "agent")
    table = MatchTable.read(source, layout, [*given, *options.result, *options.totals])
    with guiding(table):
        columns = match_columns(table, given, options)
        names = _seat_names(table, columns, options.symmetric)
        table = without_skipped(table, columns, options.skip)
        _check_cells(table, columns)
        table = without_unfinished(table, columns, options)
        seatings, results = _matches(table, columns, layout, options, bounds)
    if options.wins and columns.payoffs:
        results = as_wins(results)
    if options.top is not None:
        seatings, results = _among_most_active(seatings, results, options.top)

    everyone = tuple(dict.fromkeys(chain.from_iterable(seatings)))
    seated = list(map(list, zip(*seatings, strict=True)))
    strategies = {
        agent: tuple(name for name in everyone if options.symmetric or name in present)
        for agent, present in zip(names, map(set, seated), strict=True)
    }
    _check_league(list(map(len, strategies.values())))
    sides = " against ".join(shown(table.titles[seat]) for seat in columns.seats)
    count = "1 match" if len(seatings) == 1 else f"{len(seatings):,} matches"
    log.warning("note: read %s of %s: %s", count, sides, results.how)
    if not options.symmetric:
        _warn_of_winners_first(table, columns, seatings, results)
    sheet = table.sheet
    account_for(sheet, [sheet.pick(range(table.top, sheet.height), columns.used)], expected=True)
    warn_of_lookalikes(everyone, "strategy name")
    warn_of_missing_marks(everyone, f"leave its rows out with {option('skip', ...)}")
    evidence: Evidence
    if options.symmetric:
        evidence = PooledEvidence(names, everyone, risk, results.bounds, results.total)
    else:
        evidence = Evidence(strategies, risk, results.bounds)
    evidence.add_matches(_numbered(seated, evidence), results.returns)
    _warn_of_gaps(evidence)
    _warn_of_no_mirrors(evidence, seated, results.total)
    return evidence


def _seat_names(table: MatchTable, columns: MatchColumns, symmetric: bool) -> tuple[str, ...]:
    has_row_a_player = columns.match is not None and len(columns.seats) == 1
    if not columns.seatless and not has_row_a_player:
        if len(columns.seats) != 2 and (symmetric or columns.match is not None):
            needing = "symmetric" if symmetric else "match"
            raise RBRError(
                f"{needing} needs two seats, and these matches have {len(columns.seats)}; name "
                f"their columns with {option('agents', ...)}, or if a match has a row for each "
                f"player, the column that those share with {option('match', ...)}"
            )
        return distinct_names([table.titles[column] for column in columns.seats], "agent")
    if not symmetric:
        rows = "rows of single players" if has_row_a_player else "a winner and a loser"
        raise RBRError(
            f"{rows} do not tell who had which seat; if the seats are alike, give "
            f"{option('symmetric')}, or else name the seats' columns with {option('agents', ...)}"
        )
    return "first", "second"


def _check_cells(table: MatchTable, columns: MatchColumns) -> None:
    """Refuse a cell that is missing, shifted or an error."""
    for row in range(table.top + 1, table.sheet.height):
        check_no_overflow(table.sheet, table.top, row)
    body = table.body
    # An empty result may be a code, or stand beside a mark for a draw.
    needed = [*columns.seats, *columns.payoffs.values(), *columns.totals]
    used = columns.used
    for row, cells in enumerate(body.cells):
        for column in needed:
            if not cells[column]:
                raise RBRError(
                    f"{body.line(row)}: {shown(table.titles[column])} is empty; fill it in, or "
                    f"leave such rows out with {option('skip', [''])}"
                )
        if columns.match is not None and not cells[columns.match]:
            title = table.titles[columns.match]
            raise RBRError(
                f"{body.line(row)}: {shown(title)} is empty; fill it in, or leave such rows out "
                f"with {option('skip', [f'{title}='])}"
            )
        refuse_faults(body, row, used)


def _matches(
    table: MatchTable,
    columns: MatchColumns,
    layout: SheetOptions,
    options: RecordOptions,
    bounds: Bounds,
) -> tuple[Seatings, MatchResults]:
    """Who played each match, and what they earned."""
    respelt = first_spellings()
    seatings = [tuple(map(respelt, seating)) for seating in seatings_of(table, columns.seats)]
    if columns.totals:
        counts = counts_of(table, columns.totals)
        if options.match is None:
            refuse_mirrored(seatings, counts)
        seatings = list(chain.from_iterable(map(repeat, seatings, counts.sum(axis=1).tolist())))
        return seatings, completed(counted(table, columns, counts), table, columns, layout.payoffs)
    if columns.winner is None:
        results = paid(table, columns, layout, bounds)
    else:
        results = won(table, columns, options.codes)
    unread = [column for column in titled_columns(table.titles) if column not in columns.used]
    if columns.match is None:
        if layout.payoffs is None and options.match is None and np.isnan(results.returns).any():
            refuse_both_sides(table, columns.seats, unread, results.returns)
        results = completed(results, table, columns, layout.payoffs)
        if options.match is None:
            refuse_both_sides(table, columns.seats, unread, results.returns)
            refuse_repeats(table, unread, results.returns)
    if not options.result:
        check_unread(table, columns, unread, results.returns)
    if columns.match is None:
        return seatings, results
    seatings, returns = joined(table, columns.match, seatings, results.returns)
    if results.total is not None and (returns.sum(axis=1) != results.total).any():
        raise RBRError("the two rows of a match must tell of a win and a loss, or both of a draw")
    results = completed(results._replace(returns=returns), table, columns, layout.payoffs)
    how = f"rows with the same {shown(table.titles[columns.match])} are one match; {results.how}"
    return seatings, results._replace(how=how)


def _warn_of_winners_first(
    table: MatchTable, columns: MatchColumns, seatings: Seatings, results: MatchResults
) -> None:
    """Columns such as `WTeamID` and `LTeamID` are sorted by the result, and so are no seats."""
    if len(columns.seats) != 2:
        return
    lead = results.returns[:, 0] - results.returns[:, 1]
    first, second = map(set, zip(*seatings, strict=True))
    if lead.min() >= 0 and (lead > 0).sum() >= LONG_RUN and len(first & second) > 1:
        warn(
            f"{shown(table.titles[columns.seats[0]])} never lost; if that column holds the winner "
            f"and is no seat, give {option('symmetric')}, or each player's losses are not counted"
        )


def _among_most_active(
    seatings: Seatings, results: MatchResults, top: int
) -> tuple[Seatings, MatchResults]:
    """The matches among those who played most. Of two who played as often, the earlier stays."""
    activity = Counter(chain.from_iterable(map(dict.fromkeys, seatings)))
    kept = {name for name, _ in activity.most_common(top)}
    rows = [row for row, seating in enumerate(seatings) if kept.issuperset(seating)]
    if not rows:
        raise RBRError(f"the {top:,} most active players never met; give a greater top")
    how = (
        f"{results.how}; these are the matches among the {len(kept):,} most active of "
        f"{len(activity):,} players, out of {len(seatings):,}"
    )
    return [seatings[row] for row in rows], results._replace(returns=results.returns[rows], how=how)


def _check_league(shape: list[int]) -> None:
    try:
        check_size(shape, most_outcomes=MAX_OUTCOMES)
    except RBRError as error:
        advice = f"Keep only the most active players, as with {option('top', 20)}"
        error.args = (followed_by(error, advice),)
        raise


def _numbered(seated: list[list[str]], evidence: Evidence) -> Indices:
    """A row a match, with the number of each seat's strategy."""
    played = []
    for strategies, cells in zip(evidence.strategies.values(), seated, strict=True):
        numbers = {name: number for number, name in enumerate(strategies)}
        played.append([numbers[cell] for cell in cells])
    return np.column_stack(played)


def _warn_of_gaps(evidence: Evidence) -> None:
    _, _, means = evidence.estimates()
    unplayed = np.flatnonzero(np.isnan(means[:, 0]))
    if not len(unplayed):
        return
    first = np.unravel_index(unplayed[0], evidence.shape)
    example = [names[n] for names, n in zip(evidence.strategies.values(), first, strict=True)]
    advice = ""
    if _has_one_seating_each(evidence):
        advice = f"; if the seats are alike, {option('symmetric')} counts a match for both seatings"
    elif max(evidence.shape) > MANY_PLAYERS:
        advice = f"; {option('top', 20)} keeps only the most active players"
    warn(
        f"{len(unplayed):,} of {len(evidence.counts):,} outcomes have no match, such as "
        f"({listed(example)}); they have no mean, and are incomparable with all others{advice}"
    )


def _has_one_seating_each(evidence: Evidence) -> bool:
    """Whether all have met, but some only one way round, as in Axelrod's tournaments."""
    first, *others = evidence.strategies.values()
    if others != [first]:
        return False
    counts = evidence.counts.reshape(evidence.shape)
    return bool((counts + counts.T).all())


def _warn_of_no_mirrors(evidence: Evidence, seated: list[list[str]], total: float | None) -> None:
    """Most leagues have no such match, and would otherwise seem only to need more matches."""
    if len(seated) != 2 or any(map(operator.eq, *seated)):
        return
    is_pooled = isinstance(evidence, PooledEvidence)
    if set(seated[0]).isdisjoint(seated[1]) or (is_pooled and total is not None):
        return
    needs = []
    if not is_pooled:
        needs.append(f"{option('symmetric')}, if the seats are alike")
    if total is None:
        needs.append(f"{option('wins')}, to count only who earned most")
    warn(
        "no strategy met itself, so rivals cannot be compared against each other, and more such "
        f"matches will not help; to score it as an even match, give {', and '.join(needs)}"
    )
