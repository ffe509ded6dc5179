"""One scenario under every combination of some values, as one tidy table."""

import math
import os
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rbr_agents.display import Explorable, one_line
from rbr_agents.errors import RBRError, at, unknown
from rbr_agents.experiments.evolution.evolve import follow_shares
from rbr_agents.experiments.notes import run_notes, unseated_notes, warn_of
from rbr_agents.experiments.played_payoffs import Venue
from rbr_agents.experiments.tournament import hold_tournament
from rbr_agents.files import extension, write_bytes
from rbr_agents.formats.sheets.csv_files import write_rows
from rbr_agents.formats.stated_preferences import Preferences
from rbr_agents.frameworks.players import say_how_taken
from rbr_agents.population.bound_types import players_among
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.scenario_file import ScenarioSource, scenario_with
from rbr_agents.progress import or_lines
from rbr_agents.runs.job import Job
from rbr_agents.runs.play import play
from rbr_agents.runs.results import Result, Row
from rbr_agents.simulations.checks import check_simulation
from rbr_agents.storage.storing import Storing
from rbr_agents.subjects.panels import MAX_QUESTIONS, Limits
from rbr_agents.sweeps.asking import SweepAsking
from rbr_agents.sweeps.histories import Histories
from rbr_agents.sweeps.of_simulations import simulations_at
from rbr_agents.sweeps.points import Point, point_name, scenario_at
from rbr_agents.sweeps.rows import KeptRows, keeping_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("run", "tournament", "evolve", "simulate")
TABLE_EXTENSIONS = (".csv", ".parquet")
MAX_POINTS = 1_000_000


@dataclass(frozen=True)
class SweepResult(Result, Explorable):
    """What `sweep` found.

    Attributes:
        scenario: The scenario's name.
        question: What it asks.
        of: `run`, `tournament`, `evolve` or `simulate`.
        varied: The keys that were varied.
        table: Rows with those keys, and then the columns of each result.
        warning: As in a `RunResult`, for the first combination played that has one.
    """

    scenario: str
    question: str
    of: str
    varied: tuple[str, ...]
    table: tuple[Row, ...]
    # Whether the types of a simulation spread by imitation or mutation.
    _spreads: bool = False
    _histories: Histories | None = field(default=None, compare=False)
    warning: str | None = None

    def rows(self) -> list[Row]:
        """A copy of the table."""
        return [dict(row) for row in self.table]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as `.csv` or `.parquet`."""
        with at(path):
            if extension(Path(path), TABLE_EXTENSIONS) == ".csv":
                header = list(self.table[0])
                lines = [list(row.values()) for row in self.table]
                write_rows(Path(path), [header, *lines])
            else:
                write_bytes(Path(path), self.to_frame().to_parquet())

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw a line a type against the first key. With `path`, save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.sweeps import draw  # Matplotlib is slow to import.

        key, *other_keys = self.varied
        lines: dict[str, dict[Any, list[float]]] = defaultdict(lambda: defaultdict(list))
        plotted, title = self._plotted()
        for row in self.table:
            values = [row[column] for column in plotted if row.get(column) is not None]
            if values and row.get("opponents", "population") == "population":
                lines[_line_name(row)][row[key]].append(values[0])
        caption = f"{self.scenario}: rbr {self.of} at each point"
        if other_keys:
            caption += f"; the mean over {', '.join(other_keys)}"
        heading = self.question or self.scenario, caption
        return draw(lines, key, title, heading, path)

    def _plotted(self) -> tuple[Sequence[str], str]:
        """The columns to draw, of which a row gives the first that it has, and their title."""
        if self.of == "evolve":
            return ["late_mean", "end"], "Share in the end"
        if self.of == "simulate" and self._spreads:
            return ["share"], "Share in the end"
        if self.of == "simulate" and "mean_action" in self.table[0]:
            return ["mean_action"], "Mean action in the last step"
        return ["mean_payoff"], "Mean payoff"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_histories": None}  # They are large, and may hold code.

    def __repr__(self) -> str:
        rows = f"{len(self.table):,} rows by {', '.join(self.varied)}"
        return one_line(f"<SweepResult {self.scenario}: {rows}>")


def _line_name(row: Row) -> str:
    """The row's type, with its population and objective where there are several."""
    parts = [row["type"]]
    for column in ("population", "seat", "objective"):
        if row.get(column) and row[column] != "all":
            parts.append(f"{column} {row[column]}")
    return ", ".join(parts)


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    *,
    of: str = "run",
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    no_code: bool = False,
    preferences: Preferences | None = None,
    same_players: bool = False,
    max_questions: int = MAX_QUESTIONS,
    concurrency: int | None = None,
) -> SweepResult:
    """A run, tournament, evolution or simulation for each combination of the values in `vary`.

    Args:
        scenario: A `Scenario`, a path, or a shipped scenario's name.
        vary: Values by key. A key is one of the scenario's, such as `seed`, or
            `game.PARAMETER`, `evolution.KEY`, `simulation.KEY` or `TYPE.KEY`, such as
            `naive.share`.
        of: `run`, `tournament`, `evolve` or `simulate`.
        workers: As for `run`.
        scheduler: As for `run`.
        progress: Called now and then with the combinations done and their total.
        out: A file for the table. Each finished row is kept beside it at once.
        resume: Play only the combinations that `out` lacks.
        overwrite: Replace a table that is there, and the rows beside it.
        no_code: Refuse a scenario file that names a Python module, a command or a model.
        preferences: Replaces the scenario's preferences.
        same_players: With `resume`, vouch that a change in your players cannot alter their play.
        max_questions: As for `run`, for all the combinations together.
        concurrency: As for `run`.

    Returns:
        One tidy table.

    Raises:
        RBRError: If any combination is invalid. All are checked before the first is played.

    Examples:
        >>> sweep("common-belief", {"theorist.share": [1, 9]}, of="tournament").varied
        ('theorist.share',)
    """
    if of not in KINDS:
        raise unknown("kind of sweep", of, KINDS)
    # Without a table, `overwrite` has always been allowed.
    storing = Storing.checked(out, resume, out is not None and overwrite, same_players)
    if out is not None:
        with at(out):
            extension(Path(out), TABLE_EXTENSIONS)
    base = scenario_with(scenario, no_code, preferences=preferences)
    say_how_taken(players_among(base.bound_types))
    grid = _grid(vary)
    points = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    for point in points:  # This refuses an invalid combination before any is played.
        varied = scenario_at(base, point)
        if of == "simulate":
            with at(point_name(point)):
                check_simulation(varied)

    cell_types = {key: _cell_type(values) for key, values in grid.items()}
    report_progress = or_lines(progress, "combinations")
    histories = Histories(base, grid) if of == "simulate" else None
    target = None if out is None else Path(out)
    limits = Limits.checked(max_questions, concurrency)
    asking = SweepAsking(base, grid, of, limits, storing, target)
    venue = Venue(workers, scheduler)
    with ExitStack() as stack:
        kept = None
        if target is not None:
            kept = stack.enter_context(keeping_rows(target, base, of, storing))
        table = []
        by_point = _rows_by_point(base, points, of, venue, kept, histories, asking)
        stack.enter_context(closing(by_point))
        for done, (point, rows) in enumerate(zip(points, by_point, strict=True), start=1):
            cells = {key: cell_types[key](value) for key, value in point.items()}
            table += [cells | row for row in rows]
            report_progress(done, len(points))
        spreads = bool(varied.simulation.imitation or varied.simulation.mutation)
        tidied = _tidied(table, grid)
        result = SweepResult(
            base.name, base.question, of, tuple(grid), tidied, spreads, histories, asking.warning
        )
        if out is not None and kept is not None:
            result.save(out)
            kept.finish()
    return result


def _grid(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """The values of each key as a list, checked."""
    refusal = RBRError(
        f"a sweep needs a list of values for each key, and at most {MAX_POINTS:,} combinations"
    )
    grid = {}
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise refusal
        grid[key] = list(values)
    point_count = math.prod(map(len, grid.values()))
    if not grid or not 0 < point_count <= MAX_POINTS:
        raise refusal
    return grid


def _rows_by_point(
    base: Scenario,
    points: Sequence[Point],
    of: str,
    venue: Venue,
    kept: KeptRows | None,
    histories: Histories | None,
    asking: SweepAsking,
) -> Generator[list[Row], None, None]:
    """Each combination's rows: those that were kept, or else new ones, which are then kept."""
    digests = [kept.digest_of(scenario_at(base, point)) if kept else "" for point in points]
    if kept:
        kept.check_none_dropped(digests)
    earlier = [kept.get(digest) if kept else None for digest in digests]
    missing = [point for point, rows in zip(points, earlier, strict=True) if not rows]
    asking.announce(missing, venue)
    if histories:
        numbers = [number for number, rows in enumerate(earlier) if not rows]
        new_rows = histories.last_rows(numbers, simulations_at(base, missing, venue))
    else:
        new_rows = (_played_rows(scenario_at(base, point), of, *venue) for point in missing)
    with closing(new_rows):
        for point, digest, rows in zip(points, digests, earlier, strict=True):
            if not rows:
                with at(point_name(point)):
                    rows = asking.rows_at(point, partial(next, new_rows))
                if kept:
                    kept.keep(digest, rows)
            yield rows


def _played_rows(scenario: Scenario, of: str, workers: int, scheduler: str | None) -> list[Row]:
    if of == "run":
        warn_of(run_notes(scenario))
        result = play(Job(scenario), None, workers, scheduler)
        warn_of(unseated_notes(scenario, result))
        return result.rows()
    if of == "tournament":
        return hold_tournament(scenario, venue=Venue(workers, scheduler)).rows()
    return follow_shares(scenario, venue=Venue(workers, scheduler)).final_rows()


def _tidied(table: list[Row], varied: Mapping[str, Any]) -> tuple[Row, ...]:
    """Give all rows the same columns, with the varied keys first and no empty column."""
    filled = (key for row in table for key, value in row.items() if value is not None)
    columns = sorted(dict.fromkeys(filled), key=lambda column: column not in varied)
    return tuple({column: row.get(column) for column in columns} for row in table)


def _cell_type(values: list[Any]) -> Callable[[Any], Any]:
    """A column holds numbers if all its values are numbers, and otherwise text."""
    if not all(hasattr(value, "__float__") for value in values):
        return str
    if all(hasattr(value, "__index__") for value in values):
        return int
    return float
