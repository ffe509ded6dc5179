"""One scenario under every combination of some values, as one tidy table."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rbr_agents.errors import RBRError, at, listed, shown, unknown
from rbr_agents.estimates.results import Result, Row
from rbr_agents.experiments.evolution.evolve import follow_shares
from rbr_agents.experiments.notes import run_notes, unseated_notes, warn_of
from rbr_agents.experiments.sweep_rows import KeptRows, scenario_digest
from rbr_agents.experiments.tournament import hold_tournament
from rbr_agents.files import extension, write_bytes
from rbr_agents.formats.names import names_a_file
from rbr_agents.formats.sheets.csv_files import write_rows
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.scenario_file import ScenarioSource, scenario_with
from rbr_agents.population.types import AgentType
from rbr_agents.progress import or_lines
from rbr_agents.simulation.job import Job
from rbr_agents.simulation.play import play

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("run", "tournament", "evolve")
TABLE_EXTENSIONS = (".csv", ".parquet")
PLAIN_KEYS = (
    "game",
    "episodes",
    "rounds",
    "seed",
    "engine",
    "individuals",
    "network",
    "tolerance",
    "samples",
    "dominance",
    "horizon",
)
MAX_POINTS = 1_000_000


@dataclass(frozen=True)
class SweepResult(Result):
    """What `sweep` found.

    Attributes:
        scenario: The scenario's name.
        question: What it asks.
        of: `run`, `tournament` or `evolve`.
        varied: The keys that were varied.
        table: Rows with those keys, and then the columns of each result.
    """

    scenario: str
    question: str
    of: str
    varied: tuple[str, ...]
    table: tuple[Row, ...]

    def rows(self) -> list[Row]:
        return [dict(row) for row in self.table]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as `.csv` or `.parquet`."""
        with at(path):
            if extension(Path(path), TABLE_EXTENSIONS) == ".csv":
                write_rows(
                    Path(path), [list(self.table[0]), *([*row.values()] for row in self.table)]
                )
            else:
                write_bytes(Path(path), self.to_frame().to_parquet())

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw a line a type against the first key. With `path`, save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.sweeps import draw  # Matplotlib is slow to import.

        key, *others = self.varied
        lines: dict[str, dict[Any, list[float]]] = defaultdict(lambda: defaultdict(list))
        for row in self.table:
            found = [row[c] for c in ("mean_payoff", "late_mean", "end") if row.get(c) is not None]
            parts = [own for own in ("population", "objective") if row.get(own, "all") != "all"]
            if found and row.get("opponents", "population") == "population":
                name = ", ".join([row["type"], *(f"{own} {row[own]}" for own in parts if row[own])])
                lines[name][row[key]].append(found[0])
        mean = f"; the mean over {', '.join(others)}" if others else ""
        caption = f"{self.scenario}: rbr {self.of} at each point{mean}"
        heading = self.question or self.scenario, caption
        return draw(lines, key, self.of == "evolve", heading, path)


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
) -> SweepResult:
    """A run, tournament or evolution for each combination of the values in `vary`.

    Args:
        scenario: A `Scenario`, a path, or a shipped scenario's name.
        vary: Values by key. A key is one of the scenario's, such as `seed`, or
            `game.PARAMETER`, `evolution.KEY` or `TYPE.KEY`, such as `naive.share`.
        of: `run`, `tournament` or `evolve`.
        workers: As for `run`.
        scheduler: As for `run`.
        progress: Called now and then with the combinations done and their total.
        out: A file for the table. Each finished row is kept beside it at once.
        resume: Play only the combinations that `out` lacks.
        overwrite: Replace a table that is there, and the rows beside it.
        no_code: Refuse a scenario file that names a Python module.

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
    if of != "run" and (workers != 1 or scheduler):
        raise RBRError("workers and scheduler apply only to a sweep of runs")
    if out is None and resume:
        raise RBRError("resume needs the sweep's table; give --out FILE")
    if resume and overwrite:
        raise RBRError("give resume or overwrite, not both")
    if out is not None:
        with at(out):
            extension(Path(out), TABLE_EXTENSIONS)
    base = scenario_with(scenario, no_code)
    lists = {
        key: [] if isinstance(v, str) or not isinstance(v, Iterable) else list(v)
        for key, v in vary.items()
    }
    if not lists or not 0 < math.prod(map(len, lists.values())) <= MAX_POINTS:
        raise RBRError(
            f"a sweep needs a list of values for each key, and at most {MAX_POINTS:,} combinations"
        )
    points = [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]
    for point in points:
        _varied(base, point)
    cells = {key: _cell(values) for key, values in lists.items()}
    table, kept, tell = [], None, or_lines(progress, "combinations")
    if out is not None:
        kept = KeptRows(Path(out), scenario_digest(base, of), resume=resume, overwrite=overwrite)
    for done, point in enumerate(points, start=1):
        changed = _varied(base, point)
        key = scenario_digest(changed, of) if kept else ""
        if not (rows := kept and kept.get(key)):
            with at(_named(point)):
                rows = _rows(changed, of, workers, scheduler)
            if kept:
                kept.keep(key, rows)
        table += [{key: cells[key](value) for key, value in point.items()} | row for row in rows]
        tell(done, len(points))
    columns = list(
        dict.fromkeys(key for row in table for key, value in row.items() if value is not None)
    )
    columns.sort(key=lambda key: key not in lists)
    tidy = tuple({key: row.get(key) for key in columns} for row in table)
    result = SweepResult(base.name, base.question, of, tuple(lists), tidy)
    if out is not None and kept:
        result.save(out)
        kept.finish()
    return result


def _rows(scenario: Scenario, of: str, workers: int, scheduler: str | None) -> list[Row]:
    if of == "run":
        warn_of(run_notes(scenario))
        result = play(Job(scenario), None, workers, scheduler)
        warn_of(unseated_notes(scenario, result))
        return result.rows()
    if of == "tournament":
        return hold_tournament(scenario).rows()
    return follow_shares(scenario).final_rows()


def _cell(values: list[Any]) -> Callable[[Any], Any]:
    """A column holds numbers if all its values are, and otherwise text."""
    if all(hasattr(value, "__float__") for value in values):
        return int if all(hasattr(value, "__index__") for value in values) else float
    return str


def _named(point: Mapping[str, Any]) -> str:
    return listed(f"{key}={value}" for key, value in point.items())


def _varied(base: Scenario, point: Mapping[str, Any]) -> Scenario:
    changes = {key: value for key, value in point.items() if key in PLAIN_KEYS}
    types, settings = {kind.name: kind for kind in base.population}, {}
    type_keys = [field.name for field in fields(AgentType)][1:]
    with at(_named(point)):
        for key in (key for key in point if key not in PLAIN_KEYS):
            owner, _, name = key.removeprefix("population.").rpartition(".")
            if owner in types and name in type_keys:
                types[owner] = replace(types[owner], **{name: point[key]})
            elif owner == "evolution":
                settings[name] = point[key]
            elif owner == "game":
                changes["game"] = _with_parameter(
                    changes.get("game", base.arguments["game"]), name, point[key]
                )
            else:
                known = [*PLAIN_KEYS, *(f"{kind}.{own}" for kind in types for own in type_keys)]
                raise unknown(
                    "key",
                    key,
                    known,
                    f"use {listed(PLAIN_KEYS)}, game.PARAMETER, evolution.KEY or TYPE.KEY",
                )
        return base.replace(
            **changes, population=types.values(), evolution=base.evolution.replace(**settings)
        )


def _with_parameter(game: Any, name: str, value: Any) -> str:
    if not isinstance(game, str) or names_a_file(game):
        raise RBRError(f"the game {shown(game)} has no parameters; vary game itself")
    setting = f"{name}={value}"
    changed, found = re.subn(
        rf"(?<=[(,])\s*{re.escape(name)}\s*=[^,()]*", lambda _: setting, game, count=1
    )
    stem, _, rest = game.partition("(")
    return changed if found else f"{stem}({setting}{',' + rest if rest.strip(' )') else ')'}"
