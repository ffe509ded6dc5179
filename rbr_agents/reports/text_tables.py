"""Results as tables of text, the same in a terminal and in a report."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from rbr_agents.errors import listed
from rbr_agents.estimates.means import Estimate
from rbr_agents.estimates.results import RunResult, TypeResult
from rbr_agents.experiments.evolution.result import EvolutionResult
from rbr_agents.experiments.tournament_result import TournamentResult, mix_name
from rbr_agents.labels import actions_left

MOST_MIXES = 60


class Table(NamedTuple):
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Collection[str] = ()
    note: str = ""


class Digits:
    """Shows two digits of the narrowest interval that is more than rounding noise."""

    def __init__(self, estimates: Iterable[Estimate]) -> None:
        estimates = list(estimates)
        widths = [e[1] - e[0] for _, e in estimates if e and not math.isclose(e[0], e[1])]
        largest = max((abs(mean) for mean, _ in estimates if mean), default=0)
        self._places = max(
            0, 1 - math.floor(math.log10(min([*(widths or [largest / 100]), 1e300]) or 1))
        )

    def number(self, value: float | None) -> str:
        if value is None:
            return "-"
        return (
            f"{value:.5g}"
            if self._places > 9 or abs(value) >= 1e12
            else f"{value:z.{self._places}f}"
        )

    def interval(self, ends: tuple[float, float] | None) -> str:
        return "-" if ends is None else " to ".join(map(self.number, ends))


def payoffs(result: RunResult) -> Table:
    types = result.types.values()
    digits = Digits(estimate for kind in types for estimate in kind.objectives)
    columns = {
        "type": list(result.types),
        "beliefs": [kind.beliefs for kind in types],
        "rule": [kind.rule for kind in types],
        "actions left": [_actions_left(result, kind) for kind in types],
        "mean payoff": ["; ".join(digits.number(e[0]) for e in t.objectives) or "-" for t in types],
        "95% interval": [
            "; ".join(digits.interval(e[1]) for e in t.objectives) or "-" for t in types
        ],
    }
    if set(columns["rule"]) == {"uniform"}:
        del columns["rule"]
    if result.form == "look-ahead":
        del columns["actions left"]
    elif result.form == "tree":
        columns = {key.replace("actions left", "moves kept"): own for key, own in columns.items()}
    notes = []
    if any(len(kind.objectives) > 1 for kind in types):
        notes.append("Payoffs have several objectives, listed in the game's order.")
    if not all(kind.objectives for kind in types):
        notes.append("A type has no mean where its seats have no numbers, or differ in kind.")
    return _table(columns, ["mean payoff", "95% interval"], " ".join(notes))


def learning(result: RunResult) -> Table:
    rows = [
        [
            name,
            *(f"{rate:.1%}" for rate in (kind.surprised, own.surprised[0], own.surprised[-1])),
            listed(
                (
                    f"{end} {share:.0%}"
                    for end, share in own.final_beliefs.items()
                    if share >= 0.005
                ),
                6,
            )
            or "does not revise",
        ]
        for name, kind in result.types.items()
        if (own := kind.learning)
    ]
    headers = [
        "type",
        "surprised",
        "first round",
        "last round",
        "final beliefs about a partner",
    ]
    return Table(headers, rows, headers[1:4])


def most_played(counts: Mapping[str, int]) -> str:
    most, total = sorted(counts, key=counts.__getitem__, reverse=True), sum(counts.values())
    return listed((f"{action} ({counts[action] / total:.0%})" for action in most), 6) or "never"


def ranking(result: TournamentResult) -> Table:
    names = result.ranking
    scores = [result.scores[name] for name in names]
    digits = Digits(scores)
    columns = {
        "rank": [str(result.rank(name)) for name in names],
        "type": list(names),
        "beliefs": [result.beliefs[name] for name in names],
        "against the population": [digits.number(score.mean_payoff) for score in scores],
    }
    if not result.exact:
        columns["95% interval"] = [digits.interval(score.ci95) for score in scores]
    return _table(columns, ["rank", "against the population", "95% interval"])


def mixes(result: TournamentResult) -> Table:
    """A row a mix of opponents, and a column a type."""
    digits, names = Digits(match.estimate for match in result.matches), list(result.scores)
    cells = {(m.opponents, m.type): digits.number(m.estimate.mean_payoff) for m in result.matches}
    shown = result.mixes(MOST_MIXES)
    rows = [[mix_name(mix), *(cells.get((mix, name), "-") for name in names)] for mix in shown]
    whole = len(shown) == len(result.mixes()) and result.complete
    return Table(
        ["payoff against", *names],
        rows,
        names,
        "" if whole else "Only opponents of one type are shown.",
    )


def survivors(result: EvolutionResult) -> Table:
    rows = result.final_rows()
    columns = {"population": [row["population"] for row in rows]} if len(result.shares) > 1 else {}
    columns |= {key: [row[key] for row in rows] for key in ("type", "beliefs")}
    if result.settings.cost:
        columns["nodes"] = [
            f"{row['nodes']:.3g}" if row["nodes"] is not None else "-" for row in rows
        ]
    headers = {
        "start": "start",
        "end": "end",
        "late_mean": "mean of the last half",
        "fixed": "took over",
    }
    for key, header in headers.items():
        if any(row[key] is not None for row in rows):
            columns[header] = [f"{row[key]:.1%}" for row in rows]
    notes = [
        f"{name} also stands for {listed(same)}, with equivalent beliefs."
        for name, same in result.merged.items()
    ]
    return _table(columns, ["nodes", *headers.values()], " ".join(notes))


def _table(columns: Mapping[str, list[str]], numeric: Collection[str], note: str = "") -> Table:
    return Table(list(columns), list(zip(*columns.values(), strict=True)), numeric, note)


def _actions_left(result: RunResult, kind: TypeResult) -> str:
    by_seat = {seat: may_play(result, kind, seat, 14) for seat in kind.rationalisable}
    texts = set(by_seat.values())
    if len(texts) == 1:
        return texts.pop()
    return listed((f"{seat}: {text}" for seat, text in by_seat.items()), 6)


def may_play(result: RunResult, kind: TypeResult, seat: str, room: int) -> str:
    if seat in kind.moves_kept:
        return "{:,} of {:,}".format(*kind.moves_kept[seat])
    return actions_left(kind.rationalisable[seat], result.actions[seat], room)
