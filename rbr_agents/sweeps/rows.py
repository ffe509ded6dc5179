"""The finished rows of a sweep, kept beside its table so that it can resume."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from rbr_agents.digests import digest
from rbr_agents.errors import RBRError, at, option, warn
from rbr_agents.population.scenario import Scenario
from rbr_agents.runs.job import Job
from rbr_agents.runs.results import Row
from rbr_agents.storage.journal import Contents, Entry, Journal, locked_journal
from rbr_agents.storage.players import players_of
from rbr_agents.storage.saved_scenario import digests, plan_of, simulation_plan
from rbr_agents.storage.storing import Storing, afresh, already_there

FORMAT = 2
FINISHED = {"finished": True}
# Two releases put the text of RBRBot and RBRPolicy in the digests by which rows are found. This has
# those texts, which are never run.
RELEASED_TEXTS = Path(__file__).with_name("released_texts.json")


def scenario_digest(scenario: Scenario, of: str, our_texts: Mapping[str, str] | None = None) -> str:
    """A digest that is equal for scenarios that give the same rows."""
    labels = [agent_type.label for agent_type in scenario.population]
    cast = digests(scenario, our_texts)
    if of == "simulate":
        plan = simulation_plan(scenario) | {"steps": scenario.simulation.steps}
        return digest([of, labels, cast, plan])
    return digest([of, labels, cast, plan_of(Job(scenario)), vars(scenario.evolution)])


class KeptRows:
    """A line for each combination, under its scenario's digest, and one once the table is saved."""

    def __init__(self, journal: Journal, table: Path, base: Scenario, of: str) -> None:
        self._journal = journal
        self._table = table
        self._base = base
        self._of = of
        self._our_texts: Mapping[str, str] = {}
        self._heading: Entry = {
            "format": FORMAT,
            "sweep": self.digest_of(base),
            "players": players_of(base),
        }
        self._rows: dict[str, list[Row]] = {}

    def digest_of(self, scenario: Scenario) -> str:
        """The digest under which a combination's rows are kept in this file."""
        return scenario_digest(scenario, self._of, self._our_texts)

    def begin(self) -> None:
        """Start with no rows."""
        self._journal.begin_later(self._heading)

    def take_up(self, storing: Storing) -> None:
        """Go on in a file that is there already. Only `resume` uses its rows."""
        contents = self._journal.read()
        entries = list(contents.entries.values())
        if entries[-1:] == [FINISHED] and not storing.resume:
            self.begin()
            return
        self._check_heading(contents)
        storing.check_players((contents.heading or {}).get("players"), self._heading["players"])
        intact = {entry["scenario"]: entry for entry in entries if _is_intact(entry)}
        any_broken = any(entry != FINISHED and not _is_intact(entry) for entry in entries)
        if contents.damaged_line is not None or any_broken:
            warn(
                f"{self._journal.path} is damaged: a line was lost, doubled, moved or edited. Its "
                "intact rows are kept, and any other combination is played again"
            )
            self._journal.begin(self._heading, intact.values())
        elif storing.same_players:
            self._journal.begin(self._heading, entries)
        if storing.resume:
            self._rows = {scenario: entry["rows"] for scenario, entry in intact.items()}
        elif intact:
            warn(
                f"{self._journal.path} holds finished rows, which {option('resume')} would not "
                "play again"
            )

    def check_none_dropped(self, scenarios: Iterable[str]) -> None:
        """Refuse to resume without some of the combinations that the saved table has."""
        wanted = self._rows.keys() & set(scenarios)
        if len(wanted) == len(self._rows) or not self._table.exists():
            return
        staying = sum(len(self._rows[scenario]) for scenario in wanted)
        if staying < _row_count(self._table):
            raise RBRError(
                f"{self._table}: it has rows for values that this sweep leaves out; give those "
                f"values too, or {afresh()}"
            )

    def get(self, scenario: str) -> list[Row] | None:
        """The rows that were kept under a scenario's digest."""
        return self._rows.get(scenario)

    def keep(self, scenario: str, rows: list[Row]) -> None:
        """Add a combination's rows, with a digest by which they outlive damage to other lines."""
        entry = {"scenario": scenario, "rows": rows, "sha256": digest([scenario, rows])}
        self._journal.append(entry)

    def finish(self) -> None:
        """Note that the table was saved."""
        self._journal.append(FINISHED)

    def _check_heading(self, contents: Contents) -> None:
        heading = contents.heading or {}
        version = heading.get("format")
        if isinstance(version, int) and version > FORMAT:
            raise RBRError("a later version wrote it; upgrade rbr-agents")
        if heading.get("sweep") == self._heading["sweep"]:
            return
        for texts in json.loads(RELEASED_TEXTS.read_text(encoding="utf-8")):
            if heading.get("sweep") == scenario_digest(self._base, self._of, texts):
                self._our_texts = texts
                self._heading["sweep"] = heading["sweep"]
                return
        raise RBRError(
            f"it holds the rows of another sweep, or the scenario has changed since; {afresh()}"
        )


@contextmanager
def keeping_rows(table: Path, base: Scenario, of: str, storing: Storing) -> Iterator[KeptRows]:
    """The rows beside `table`. Meanwhile no other sweep can write either file."""
    with locked_journal(table.with_name(f"{table.name}.rows.jsonl")) as journal:
        is_new = storing.overwrite or journal.is_empty
        is_resumed = storing.resume and not is_new
        if table.exists() and not storing.overwrite and not is_resumed:
            raise already_there(table)
        kept = KeptRows(journal, table, base, of)
        with at(journal.path):
            if is_new:
                kept.begin()
            else:
                kept.take_up(storing)
        yield kept


def _row_count(table: Path) -> int:
    """How many rows a saved table has. One that is damaged has none to lose."""
    import pandas as pd  # Slow to import.

    read = pd.read_csv if table.suffix.lower() == ".csv" else pd.read_parquet
    try:
        return len(read(table))
    except (OSError, ValueError):
        return 0


def _is_intact(entry: Entry) -> bool:
    return bool(entry.get("sha256") == digest([entry.get("scenario"), entry.get("rows")]))
