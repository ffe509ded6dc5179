"""A game as CSV: a two-player matrix with cells such as `3, 1`, or a row an outcome."""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.arguments import distinct_names
from rbr_agents.errors import RBRError, at, listed, shown
from rbr_agents.formats.csv_rows import Row, read_rows, write_rows
from rbr_agents.formats.game_file import KINDS, kind_of
from rbr_agents.formats.numerals import numerals
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game, default_agents, utility_of
from rbr_agents.games.limits import check_size
from rbr_agents.games.preferences import Preference

_WORD = r"(payoffs?|utility|utilities|rewards?|u|pareto|lexicographic)"
_GAP = r"[\s_:.-]"
_NUMERIC = r"[-+\u2212]?(?:[.,]?\d(?:[\d./eE+-]|,(?=\d))*|nan|inf)"
_PAIR = re.compile(rf"[(\[]?\s*({_NUMERIC})(?:\s*[;|]\s*|\s*,\s+|\s+,?)({_NUMERIC})\s*[)\]]?", re.I)
_TIGHT_PAIR = re.compile(r"[(\[]?([^,\s]*\d\.?),([^,\s]*\d\.?)[)\]]?")


def read(path: Path) -> Game:
    rows = read_rows(path)
    body = [cell for row in rows[1:] or rows for cell in row.cells[1:] or row.cells]
    is_matrix = 2 * sum(_pair(cell) is not None for cell in body) > len(body)
    return _matrix(rows) if is_matrix and not _payoff_columns(rows[0].cells) else _long(rows)


def write(game: Game, path: Path, form: str) -> None:
    game = game.tabulated()
    for name in (*game.agents, *(label for labels in game.actions.values() for label in labels)):
        if not name or name != name.strip() or not name.replace("\n", "").isprintable():
            raise RBRError(
                f"a CSV cell would not keep the name {shown(name)}; rename it, or use .json"
            )
    write_rows(path, _matrix_rows(game) if form == "matrix" else _long_rows(game))


def _pair(cell: str) -> tuple[str, str] | None:
    found = _PAIR.fullmatch(cell) or _TIGHT_PAIR.fullmatch(cell)
    return (found[1], found[2]) if found else None


def _number(cell: str) -> int | Fraction:
    if not cell:
        raise RBRError("the payoff is missing")
    cell = cell.replace("\u2212", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell):
        raise RBRError(
            f"{shown(cell)} may be thousands or a decimal; drop the comma or use a point"
        )
    return exact_number(cell.replace(",", ".") if re.fullmatch(r"[-+]?\d+,\d+", cell) else cell)


def _matrix(rows: list[Row]) -> Game:
    top = int(len(rows) > 1 and not any(_pair(cell) for cell in rows[0].cells[1:] or rows[0].cells))
    # Labels may look like pairs themselves, and then the corner tells.
    top |= len(rows) > 1 and (not rows[0].cells[0] or "\\" in rows[0].cells[0])
    left = int(not all(_pair(row.cells[0]) for row in rows))
    corner, columns = "", [str(n) for n in range(len(rows[0].cells) - left)]
    if top:
        heading = rows[0].cells
        left = int(not heading[0] or "\\" in heading[0] or not _pair(rows[1].cells[0]))
        if left and heading[0] and not heading[-1]:  # R writes no cell for the corner.
            heading = ["", *heading[:-1]]
        corner, columns = heading[0] * left, heading[left:]
    table = []
    for row in rows[top:]:
        for column, cell in enumerate(row.cells[left:], start=left + 1):
            with at(f"line {row.line}, column {column}"):
                if (pair := _pair(cell)) is None:
                    raise RBRError(f'expected two payoffs such as "3, 1", got {shown(cell)}')
                table.append([_number(text) for text in pair])
    labels = [row.cells[0] if left else str(n) for n, row in enumerate(rows[top:])]
    if not all([*labels, *columns]):
        raise RBRError("a row or a column has no label; give each one")
    names = [name.strip() for name in corner.split("\\" if "\\" in corner else "/")]
    tables = np.array(table, dtype=object).T.reshape(2, len(labels), len(columns))
    agents = names if len(names) == 2 and all(names) else default_agents(2)
    return Game.from_utilities(tables, agents=agents, actions=[labels, columns])


def _payoff_columns(heading: Sequence[str]) -> dict[int, tuple[int, str]]:
    """Columns such as `row payoff` or `u_row`, each with its agent's column and its kind."""
    found = {}
    for own, name in enumerate(heading):
        agent = re.escape(re.sub(rf"(?i)^action{_GAP}+|{_GAP}+action$", "", name))
        pattern = re.compile(
            rf"(?:{agent}{_GAP}+{_WORD}(?:{_GAP}*\d+)?|{_WORD}{_GAP}+{agent})", re.I
        )
        for column, title in enumerate(heading):
            if name and (match := pattern.fullmatch(title)):
                word = (match[1] or match[2]).lower()
                found[column] = own, word if word in KINDS else "utility"
    return dict(sorted(found.items()))


def _long(rows: list[Row]) -> Game:
    heading, body = rows[0].cells, rows[1:]
    if len(heading) > 200:
        raise RBRError(f"a table with a row an outcome cannot have {len(heading):,} columns")
    for row in body if not heading[-1] else ():
        if row.cells[-1]:
            raise RBRError(f"line {row.line} has more cells than the heading; remove some")
    payoffs = _payoff_columns(heading) or _by_position(rows[0])
    owners = sorted({own for own, _ in payoffs.values()})
    for column in sorted(set(range(len(heading))) - {*owners, *payoffs}):
        raise RBRError(
            f"line {rows[0].line}: the column {shown(heading[column])} is neither an agent with a "
            'payoff column, such as "row" with "row payoff", nor such a payoff'
        )
    if not body:
        raise RBRError("there are no outcomes under the heading")
    agents = distinct_names([heading[own] for own in owners], "agent")
    outcomes: dict[tuple[str, ...], Row] = {}
    for row in body:
        outcome = tuple(row.cells[own] for own in owners)
        if not all(outcome):
            raise RBRError(
                f"line {row.line}: the action of {shown(agents[outcome.index('')])} is missing"
            )
        if (first := outcomes.setdefault(outcome, row)) is not row:
            raise RBRError(f"line {row.line} repeats the outcome of line {first.line}; keep one")
    actions = [list(dict.fromkeys(own)) for own in zip(*outcomes, strict=True)]
    for outcome in product(*actions):
        if outcome not in outcomes:
            raise _missing(outcome, outcomes)
    check_size(shape := [len(labels) for labels in actions])
    ordered = [outcomes[outcome] for outcome in product(*actions)]
    preferences = [
        _preference(heading, ordered, {c: k for c, (o, k) in payoffs.items() if o == own}, shape)
        for own in owners
    ]
    return Game(agents, actions, preferences)


def _missing(outcome: tuple[str, ...], rows: dict[tuple[str, ...], Row]) -> RBRError:
    """The action with the fewest rows is the one most likely to be misspelt."""
    lines = {
        label: [row.line for key, row in rows.items() if key[seat] == label]
        for seat, label in enumerate(outcome)
    }
    rarest = min(lines, key=lambda label: len(lines[label]))
    return RBRError(
        f"no row gives the outcome ({listed(outcome)}); add one, or check {shown(rarest)} in line "
        f"{lines[rarest][0]}"
    )


def _by_position(heading: Row) -> dict[int, tuple[int, str]]:
    """Without names to go by, the second half are the payoffs of the first half."""
    agents, odd = divmod(len(heading.cells), 2)
    actions, payoffs = heading.cells[:agents], heading.cells[agents:]
    numeric = any(re.fullmatch(_NUMERIC, title) for title in payoffs)
    misplaced = any(re.search(r"(?i)payoff|utilit|reward", title) for title in actions)
    named = all(re.search(r"(?i)pay|util|reward|^[up]_?\d", t) or t in actions for t in payoffs)
    if odd or numeric or misplaced or not named:
        raise RBRError(
            f'line {heading.line}: expected a matrix with cells such as "3, 1", in quotes, or a '
            "heading such as row,column,row payoff,column payoff"
        )
    owners = range(agents)
    if sorted(payoffs) == sorted(actions):
        return {agents + n: (actions.index(payoffs[n]), "utility") for n in owners}
    digits = [re.findall(r"\d+", title) for title in heading.cells]
    if sorted(digits[:agents]) == sorted(digits[agents:]) and all(digits):
        return {agents + n: (digits.index(digits[agents + n]), "utility") for n in owners}
    return {agents + n: (n, "utility") for n in owners}


def _preference(
    heading: Sequence[str], rows: Sequence[Row], columns: dict[int, str], shape: list[int]
) -> Preference:
    kind, *others = set(columns.values())
    if others or (kind == "utility" and len(columns) > 1):
        raise RBRError(
            f"the columns {listed(heading[c] for c in columns)} are one agent's; for several "
            'objectives name them like "row pareto 1" or "row lexicographic 1"'
        )
    order = sorted(columns, key=lambda c: int("0" + re.split(r"\D", heading[c])[-1][:9]))
    numbers = []
    for row in rows:
        for column in order:
            with at(f"line {row.line}, column {shown(heading[column])}"):
                numbers.append(_number(row.cells[column]))
    objectives = [] if kind == "utility" else [len(columns)]
    return KINDS[kind](np.array(numbers, dtype=object).reshape(shape + objectives))


def _matrix_rows(game: Game) -> list[list[str]]:
    if len(game.agents) != 2 or any("\\" in agent for agent in game.agents):
        raise RBRError("a matrix has two agents, with no backslash in a name; use the long form")
    first, second = (numerals(utility_of(game, agent, "a matrix")) for agent in game.agents)
    rows, columns = game.actions.values()
    return [
        [" \\ ".join(game.agents), *columns],
        *(
            [label, *(f"({a}, {b})" for a, b in zip(first[n], second[n], strict=True))]
            for n, label in enumerate(rows)
        ),
    ]


def _long_rows(game: Game) -> list[Sequence[Any]]:
    heading, columns = list(game.agents), []
    for agent, preference in game.preferences.items():
        kind = kind_of(preference)
        if kind is None:
            raise RBRError(f"the preference of {shown(agent)} is no table; use .json or .toml")
        for number, part in enumerate(preference.objectives, start=1):
            heading.append(f"{agent} payoff" if kind == "utility" else f"{agent} {kind} {number}")
            columns.append(numerals(part).ravel())
    read_back = _payoff_columns(heading)
    owners = {own for own, _ in read_back.values()}
    if len(read_back) != len(columns) or len(owners) != len(game.agents):
        raise RBRError("these agents' names would make the heading ambiguous; rename one")
    cells = zip(product(*game.actions.values()), *columns, strict=True)
    return [heading, *((*outcome, *payoffs) for outcome, *payoffs in cells)]
