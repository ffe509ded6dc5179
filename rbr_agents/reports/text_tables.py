"""Results as tables of text, the same in a terminal and in a report."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.errors import listed
from rbr_agents.experiments.evolution.result import EvolutionResult
from rbr_agents.experiments.tournament_result import MOST_MIXES, TournamentResult, mix_name
from rbr_agents.games.empirical import Verdicts
from rbr_agents.labels import actions_left, counted
from rbr_agents.pictures.wording import WORDING
from rbr_agents.runs.results import RunResult, TypeResult
from rbr_agents.statistics.means import Estimate

LINE_LENGTH = 110
MOST_SEATS_NAMED = 12
NO_FAVOURITE = "no favourite"
# How often uniform play may seem by chance to have favourites.
FALSE_FAVOURITES = 1e-4


class Table(NamedTuple):
    """Cells of plain text. `numeric` holds the headers of the columns that align to the right."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Collection[str] = ()
    note: str = ""


class Digits:
    """Shows two digits of the narrowest interval that is more than rounding noise.

    Where there is none, it shows four digits of the largest mean.
    """

    def __init__(self, estimates: Iterable[Estimate]) -> None:
        estimates = list(estimates)
        intervals = [interval for _, interval in estimates if interval]
        widths = [high - low for low, high in intervals if not math.isclose(low, high)]
        largest = max((abs(mean) for mean, _ in estimates if mean), default=0)
        finest = min(widths, default=largest / 100) or 1
        finest = min(finest, 1e300)  # A width may have overflowed.
        self._places = max(0, 1 - math.floor(math.log10(finest)))

    def number(self, value: float | None) -> str:
        if value is None:
            return "-"
        if self._places > 9 or abs(value) >= 1e12:
            return f"{value:.5g}"
        return f"{value:z.{self._places}f}"

    def interval(self, ends: tuple[float, float] | None) -> str:
        if ends is None:
            return "-"
        return " to ".join(map(self.number, ends))


def strategies(verdicts: Verdicts) -> Table:
    """A row for each strategy of an empirical game, with its worst and its best mean."""
    game = verdicts.game
    least, greatest = game.promise.bounds
    digits = Digits([Estimate(greatest, (0, (greatest - least) / 100))])
    rows = []
    for seat, (agent, names) in enumerate(game.actions.items()):
        for number, name in enumerate(names):
            means = game.payoffs(seat).take(number, axis=seat)
            episodes = game.episodes.take(number, axis=seat)
            known = np.extract(~np.isnan(means), means).tolist()
            ends = [digits.number(end(known, default=None)) for end in (min, max)]
            rows.append([agent, name, verdicts.of(agent, name), *ends, f"{episodes.sum():,}"])
            if game.vetoed:
                rows[-1].append(share_or_dash(game.vetoed.get(agent, {}).get(name)))
    numeric = ["worst mean", "best mean", "episodes"]
    if game.vetoed:
        numeric.append("vetoed")
    note = ""
    if any(verdicts.undecided.values()):
        note = "More episodes may settle what is undecided, but no number of them settles a tie."
    return Table(["agent", "strategy", "verdict", *numeric], rows, numeric, note)


def payoffs(result: RunResult) -> Table:
    """A row a type, with what it may play and what it earned."""
    by_name = result.comparable_types()
    types = by_name.values()
    digits = Digits(estimate for agent_type in types for estimate in agent_type.objectives)
    columns = {"type": list(by_name), "beliefs": [agent_type.beliefs for agent_type in types]}
    if any(agent_type.rule != "uniform" for agent_type in types):
        columns["rule"] = [agent_type.rule for agent_type in types]
    if header := WORDING[result.form].left:
        columns[header] = [_actions_left(result, agent_type) for agent_type in types]
    columns["mean payoff"] = []
    columns["95% interval"] = []
    for agent_type in types:
        means = [digits.number(estimate.mean_payoff) for estimate in agent_type.objectives]
        intervals = [digits.interval(estimate.ci95) for estimate in agent_type.objectives]
        columns["mean payoff"].append("; ".join(means) or "-")
        columns["95% interval"].append("; ".join(intervals) or "-")
    if any(agent_type.vetoed is not None for agent_type in types):
        columns["vetoed"] = [share_or_dash(agent_type.vetoed) for agent_type in types]
    notes = []
    if any(len(agent_type.objectives) > 1 for agent_type in types):
        notes.append("Payoffs have several objectives, listed in the game's order.")
    if not all(agent_type.objectives for agent_type in types):
        notes.append("A type has no mean where its seats have no numbers, or differ in kind.")
    return from_columns(columns, ["mean payoff", "95% interval", "vetoed"], " ".join(notes))


def learning(result: RunResult) -> Table:
    """A row for each type whose surprises were counted."""
    rows = []
    for name, agent_type in result.types.items():
        if agent_type.learning is None:
            continue
        by_round = agent_type.learning.surprised
        rates = [f"{rate:.1%}" for rate in (agent_type.surprised, by_round[0], by_round[-1])]
        final = agent_type.learning.final_beliefs.items()
        ends = [f"{beliefs} {share:.0%}" for beliefs, share in final if share >= 0.005]
        rows.append([name, *rates, listed(ends, 6) or "does not revise"])
    numeric = ["surprised", "first round", "last round"]
    headers = ["type", *numeric, "final beliefs about a partner"]
    return Table(headers, rows, numeric, _mean_actions(result))


def _mean_actions(result: RunResult) -> str:
    """Each type's by round, or in the first few rounds and the last."""
    parts = []
    for name, agent_type in result.types.items():
        if agent_type.learning and agent_type.learning.mean_action:
            means = [f"{mean:.3g}" for mean in agent_type.learning.mean_action]
            if len(means) > 6:
                means[4:-1] = ["..."]
            parts.append(f"{name} {', '.join(means)}")
    return f"Mean action by round: {'; '.join(parts)}." if parts else ""


def unmeasured(result: RunResult) -> Table:
    """What the types without a mean payoff played, in the seats where they had favourites."""
    rows = [
        [name, seat, _most_played(counts)]
        for name, agent_type in result.comparable_types().items()
        if not agent_type.objectives
        for seat, counts in agent_type.actions.items()
        if _has_favourites(counts, agent_type.rationalisable[seat])
    ]
    return Table(["type", "seat", "played most"], rows)


def play(result: RunResult) -> Table:
    """What each type may play, and what it played most, unless all played uniformly.

    A type's seats that have the same actions left share a row.
    """
    headers = ["type", "seats", "may play", "played most"]
    if not WORDING[result.form].left:
        return Table(headers, [])
    rows = []
    for name, agent_type in result.types.items():
        alike = defaultdict(list)
        for seat, labels in agent_type.rationalisable.items():
            alike[_may_play(result, agent_type, seat, 60), labels].append(seat)
        for (left, labels), seats in alike.items():
            counts = Counter[str]()
            for seat in seats:
                counts += Counter(agent_type.actions[seat])
            favourites = NO_FAVOURITE
            if _has_favourites(counts, labels):
                favourites = _most_played(counts)
            where = "all" if len(seats) == len(result.actions) else listed(seats, 3)
            rows.append([name, where, left, favourites])
    if all(row[-1] == NO_FAVOURITE for row in rows):
        return Table(headers[:-1], [row[:-1] for row in rows])
    return Table(headers, rows)


def replies(result: object) -> Table:
    """What each type's subject was asked. It has no rows where nobody was."""
    headers = ["type", "questions", "reminders", "slips", "tokens in", "tokens out"]
    by_type = getattr(result, "replies", {})
    rows = [[name, *(f"{count:,}" for count in counts)] for name, counts in by_type.items()]
    note = ""
    if any(counts.slips for counts in by_type.values()):
        note = "A slip is a question whose replies named no action. It was played at random."
    return Table(headers, rows, headers[1:], note)


def ranking(result: TournamentResult) -> Table:
    """A row a type, best first."""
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
    if result.vetoed:
        columns["vetoed"] = [share_or_dash(result.vetoed.get(name)) for name in names]
    return from_columns(columns, ["rank", "against the population", "95% interval", "vetoed"])


def mixes(result: TournamentResult) -> list[Table]:
    """A row a type and a column a mix of opponents, as in the plot.

    Where the columns are too many for a line, they go on in further tables.
    """
    digits = Digits(match.estimate for match in result.matches)
    shown = result.mixes(MOST_MIXES)
    corner = "payoff of"
    room = LINE_LENGTH - max(map(len, [corner, *result.ranking]))
    blocks: list[dict[str, list[str]]] = []
    used = room
    for mix, means in zip(shown, zip(*result.matrix(shown), strict=True), strict=True):
        header = f"vs {mix_name(mix) or 'nobody'}"
        cells = [digits.number(mean) for mean in means]
        width = 2 + max(map(len, [header, *cells]))
        if used + width > room:
            blocks.append({corner: list(result.ranking)})
            used = 0
        blocks[-1][header] = cells
        used += width
    tables = [from_columns(block, block.keys() - {corner}) for block in blocks]
    note = "Each number is the payoff of its row's type."
    if len(shown) < len(result.mixes()):
        note += " Only opponents of one type are shown; the JSON has the other mixes."
    elif not result.complete:
        note += " Only opponents of one type are shown."
    if tables:
        tables[-1] = tables[-1]._replace(note=note)
    return tables


def survivors(result: EvolutionResult) -> Table:
    """A row for each population and type, with its share at the start and in the end."""
    rows = result.final_rows()
    keys = ["type", "beliefs"]
    if len(result.shares) > 1:
        keys.insert(0, "population")
    columns = {key: [row[key] for row in rows] for key in keys}
    if result.settings.cost:
        columns["nodes"] = ["-" if row["nodes"] is None else f"{row['nodes']:.3g}" for row in rows]
    headers = {
        "start": "start",
        "end": "end",
        "late_mean": "mean of the last half",
        "fixed": "took over",
    }
    for key, header in headers.items():
        if any(row[key] is not None for row in rows):
            columns[header] = [f"{row[key]:.1%}" for row in rows]
    if result.vetoed:
        columns["vetoed at first"] = [share_or_dash(row["vetoed"]) for row in rows]
    notes = [
        f"{name} also stands for {listed(same)}, with equivalent beliefs."
        for name, same in result.merged.items()
    ]
    return from_columns(columns, ["nodes", *headers.values(), "vetoed at first"], " ".join(notes))


def records(rows: Sequence[Mapping[str, object]]) -> Table:
    """Any tidy rows, such as a sweep's, with a column a key."""
    headers = list(rows[0])
    numeric = [key for key in headers if not any(isinstance(row[key], str) for row in rows)]
    return Table(headers, [[_cell(value) for value in row.values()] for row in rows], numeric)


def from_columns(
    columns: Mapping[str, list[str]], numeric: Collection[str], note: str = ""
) -> Table:
    """The table that has these cells under each header."""
    return Table(list(columns), list(zip(*columns.values(), strict=True)), numeric, note)


def share_or_dash(share: float | None) -> str:
    """A share in percent, where there is one."""
    return "-" if share is None else f"{share:.1%}"


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.5g}"
    return str(value)


def _has_favourites(counts: Mapping[str, int], left: Sequence[str]) -> bool:
    """Whether the counts differ from uniform play over the actions left, by Pearson's test."""
    from scipy.special import chdtrc  # Slow to import.

    labels = {*left, *counts}
    expected = sum(counts.values()) / max(len(labels), 1)
    if not expected or len(labels) == 1:
        return False
    spread = sum((counts.get(label, 0) - expected) ** 2 for label in labels) / expected
    return bool(chdtrc(len(labels) - 1, spread) < FALSE_FAVOURITES)


def _most_played(counts: Mapping[str, int]) -> str:
    total = sum(counts.values())
    most_first = Counter(counts).most_common()
    return listed((f"{action} ({count / total:.0%})" for action, count in most_first), 6)


def _actions_left(result: RunResult, agent_type: TypeResult) -> str:
    """What a type may play: once if that is the same in all its seats, and otherwise by seat."""
    by_seat = {seat: _may_play(result, agent_type, seat, 14) for seat in agent_type.rationalisable}
    texts = set(by_seat.values())
    if len(texts) == 1:
        return texts.pop()
    if len(by_seat) > MOST_SEATS_NAMED:
        counts = Counter(by_seat.values()).most_common()
        return listed((f"{text} in {counted(count, 'seat')}" for text, count in counts), 3)
    return listed((f"{seat}: {text}" for seat, text in by_seat.items()), 6)


def _may_play(result: RunResult, agent_type: TypeResult, seat: str, room: int) -> str:
    """A count, followed by the actions themselves if they fit in `room` characters."""
    if seat in agent_type.moves_kept:
        kept, total = agent_type.moves_kept[seat]
        return f"{kept:,} of {total:,}"
    return actions_left(agent_type.rationalisable[seat], result.actions[seat], room)
