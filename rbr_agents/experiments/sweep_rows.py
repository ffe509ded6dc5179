"""The finished rows of a sweep, kept beside its table so that it can resume."""

from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError, at, warn
from rbr_agents.estimates.results import Row
from rbr_agents.files import is_file
from rbr_agents.formats.journal import append_entry, begin_journal, read_entries
from rbr_agents.population.scenario import Scenario
from rbr_agents.simulation.job import Job
from rbr_agents.storage.saved_scenario import digest, digests, plan_of

FORMAT = 1


def scenario_digest(scenario: Scenario, of: str) -> str:
    """Equal for scenarios that give the same rows."""
    labels = [kind.label for kind in scenario.population]
    return digest([of, labels, digests(scenario), plan_of(Job(scenario)), vars(scenario.evolution)])


class KeptRows:
    """A line a combination, under its scenario's digest, and a last one when the table is saved."""

    def __init__(self, table: Path, sweep: str, *, resume: bool, overwrite: bool) -> None:
        self._path = table.with_name(f"{table.name}.rows.jsonl")
        self._rows: dict[str, list[Row]] = {}
        heading = {"format": FORMAT, "sweep": sweep}
        earlier = is_file(self._path) and not overwrite
        if table.exists() and not overwrite and not (resume and earlier):
            raise RBRError(
                f"{table}: the file is there already; choose another, or replace it with "
                "--overwrite"
            )
        with at(self._path):
            entries = [entry for _, entry in read_entries(self._path)] if earlier else []
            if not entries or (entries[-1] == {"finished": True} and not resume):
                begin_journal(self._path, heading)
            elif entries[0] != heading:
                raise RBRError(
                    "it holds the rows of another sweep, or the scenario has changed since; choose "
                    "another --out, or replace them with --overwrite"
                )
            elif resume:
                self._rows = {e["scenario"]: e["rows"] for e in entries[1:] if self._is_sound(e)}
            elif entries[1:]:
                warn(f"{self._path} holds finished rows, which --resume would not play again")

    def get(self, scenario: str) -> list[Row] | None:
        return self._rows.get(scenario)

    def keep(self, scenario: str, rows: list[Row]) -> None:
        entry = {"scenario": scenario, "rows": rows, "sha256": digest([scenario, rows])}
        append_entry(self._path, entry)

    def finish(self) -> None:
        append_entry(self._path, {"finished": True})

    def _is_sound(self, entry: Any) -> bool:
        entry = entry if isinstance(entry, dict) else {}
        sound = entry.get("sha256") == digest([entry.get("scenario"), entry.get("rows")])
        if not sound and "finished" not in entry:
            warn(f"a line of {self._path} is damaged, so its combination is played again")
        return bool(sound)
