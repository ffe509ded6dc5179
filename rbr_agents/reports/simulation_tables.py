"""A simulation's result as tables of text."""

from collections.abc import Mapping, Sequence

from rbr_agents.reports.text_tables import Digits, Table, from_columns, records
from rbr_agents.runs.results import Row
from rbr_agents.simulations.belief_names import NO_BELIEFS
from rbr_agents.simulations.result import SimulationResult
from rbr_agents.statistics.means import Estimate

MOST_ROWS = 8
MOST_TYPES_OVER_TIME = 5
MARGIN_NOTE = "After ± stands half the width of the 95% interval."
HEADERS = {
    "share": "share",
    "mean_payoff": "mean payoff",
    "mean_action": "mean action",
    "surprised": "surprised",
    "vetoed": "vetoed",
}


def simulation_tables(result: SimulationResult) -> list[Table]:
    tables = [_types_over_time(result)]
    if result.meet and result.actions and "mean_action" not in next(iter(result.series.values())):
        tables.append(_shares_over_time(result, result.actions, "action", "actions"))
    if not result.meet or set(result.beliefs) != {NO_BELIEFS}:
        tables.append(_shares_over_time(result, result.beliefs, "beliefs held", "kinds of beliefs"))
    if result.events:
        steps, changes = zip(*result.events, strict=True)
        columns = {"from step": [f"{step:,}" for step in steps], "event": list(changes)}
        tables.append(from_columns(columns, ["from step"], ""))
    return tables


def swept_simulations(rows: Sequence[Row]) -> Table:
    """A sweep's rows, with each interval in its measure's cell, so that they fit on a screen."""
    ends = {f"{measure}_{end}" for measure in HEADERS for end in ("low", "high")}
    plain = records([{key: row[key] for key in row if key not in ends} for row in rows])
    if ends.isdisjoint(rows[0]):
        return plain
    columns = dict(zip(plain.headers, map(list, zip(*plain.rows, strict=True)), strict=True))
    for measure in HEADERS.keys() & columns.keys():
        columns[measure] = _cells(rows, measure)
    return from_columns(columns, plain.numeric, MARGIN_NOTE)


def _milestones(steps: int) -> list[int]:
    """The first step, the last, and the powers of ten between them."""
    return sorted({steps, *(10**power for power in range(len(str(steps))))})


def _types_over_time(result: SimulationResult) -> Table:
    steps = _milestones(result.steps)
    if len(result.types) > MOST_TYPES_OVER_TIME:
        steps = sorted({1, result.steps})
    rows = [row for step in steps for row in result.rows_at(step)]
    rows.sort(key=lambda row: list(result.types).index(row["type"]))
    columns = {
        "type": [row["type"] if row["step"] == 1 else "" for row in rows],
        "step": [f"{row['step']:,}" for row in rows],
    }
    for measure, header in HEADERS.items():
        if any(row.get(measure) is not None for row in rows):
            columns[header] = _cells(rows, measure)
    note = MARGIN_NOTE if result.margins else ""
    return from_columns(columns, ["step", *HEADERS.values()], note)


def _cells(rows: Sequence[Row], measure: str) -> list[str]:
    digits = Digits(Estimate(row[measure], None) for row in rows)

    def written(value: float) -> str:
        return (
            f"{value:.1%}" if measure in ("share", "surprised", "vetoed") else digits.number(value)
        )

    cells = []
    for row in rows:
        cell = "-" if row[measure] is None else written(row[measure])
        if (high := row.get(f"{measure}_high")) is not None:
            cell += f" ± {written(high - row[measure])}"
        cells.append(cell)
    return cells


def _shares_over_time(
    result: SimulationResult, shares: Mapping[str, Sequence[float]], header: str, kinds: str
) -> Table:
    """The beliefs or actions that were commonest at the milestones."""
    steps = _milestones(result.steps)
    peaks = {name: max(held[step - 1] for step in steps) for name, held in shares.items()}
    commonest = sorted(peaks, key=lambda name: -peaks[name])[:MOST_ROWS]
    names = [name for name in peaks if name in commonest and peaks[name] > 0]
    columns = {header: names}
    for step in steps:
        columns[f"step {step:,}"] = [f"{shares[name][step - 1]:.1%}" for name in names]
    others = sum(peak > 0 for peak in peaks.values()) - len(names)
    note = f"{others} rarer {kinds} are left out; --json has all." if others else ""
    return from_columns(columns, list(columns)[1:], note)
