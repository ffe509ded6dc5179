"""A run folder, written by one process at a time and readable after a crash at any moment.

Every file appears whole or not at all. `run.json` comes first and says what the folder is for, so
whatever else is there belongs to the run that it describes.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import filelock

from rbr_agents.errors import RBRError, at, listed, warn
from rbr_agents.files import reason, write_bytes
from rbr_agents.formats.json_toml import write_document
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import ProgressLines
from rbr_agents.runs.job import Job
from rbr_agents.runs.tally import Tally
from rbr_agents.storage.reading import FORMAT, read_manifest
from rbr_agents.storage.records import is_intact, stored_tally
from rbr_agents.storage.saved_scenario import digests, plan_of, simulation_plan, write_scenario

PACKAGES = "rbr-agents", "numpy", "scipy", "pyarrow", "networkx", "open_spiel", "pettingzoo"
RUN_FILES = "report.html", "summary.json", "episodes"
SIMULATION_FILES = "report.html", "simulation.json", "map.json", "individuals", "checkpoints"
ALL_FILES = (
    *RUN_FILES,
    *("tournament.json", "evolution.json", "report.json"),
    *("scenario.json", "game.json", "game.npz", "game.efg", "beliefs"),
)
ELSEWHERE = "choose another folder, or replace it with --overwrite"


@contextmanager
def opened(
    out: str | os.PathLike[str], scenario: Scenario, *, overwrite: bool
) -> Iterator["Folder"]:
    """The system frees the lock when the process ends, however it ends."""
    path = Path(out)
    lock = filelock.FileLock(path / ".rbr-lock", timeout=0)
    with _writing(path):
        path.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise RBRError(
                "another process is writing this folder; wait, or choose another"
            ) from None
    try:
        yield Folder(path, scenario, overwrite)
    finally:
        lock.release()


class Folder:
    def __init__(self, path: Path, scenario: Scenario, overwrite: bool) -> None:
        self.path = path
        self.scenario = scenario
        self._overwrite = overwrite
        now = digests(scenario)
        self._manifest: dict[str, Any] = {"format": FORMAT, "versions": _versions(), "cast": now}
        earlier = read_manifest(path) if (path / "run.json").exists() else None
        with _writing(path):
            if earlier is None:
                _refuse_strangers(path, ALL_FILES)
            elif earlier["cast"] == now:
                self._manifest = earlier
            else:
                ours = ALL_FILES + (SIMULATION_FILES if "simulation" in earlier else ())
                self._replace(ours, _changed(earlier["cast"], now))
            for draft in path.glob(".rbr-*.part"):
                draft.unlink()

    def begin_run(self, job: Job, *, resume: bool) -> None:
        """Make room for a run, or with `resume` check that the one that is here is the same."""
        earlier = self._manifest.get("plan")
        plan = plan_of(job)
        with _writing(self.path):
            if earlier not in (None, plan):
                self._replace(RUN_FILES, _changed(earlier, plan))
            elif earlier and not resume:
                self._replace(RUN_FILES, "it already holds this run; go on with it with --resume,")
        if not (earlier and resume):
            self._manifest |= {"plan": plan, "versions": _versions(), "checksums": True}
        self.describe()

    def begin_simulation(self, *, resume: bool) -> None:
        """Make room for a simulation, or with `resume` check that the one here is the same."""
        earlier = self._manifest.get("simulation")
        plan = simulation_plan(self.scenario)
        with _writing(self.path):
            if earlier not in (None, plan):
                self._replace(SIMULATION_FILES, _changed(earlier, plan))
            elif earlier and not resume:
                obstacle = "it already holds this simulation; go on with it with --resume,"
                self._replace(SIMULATION_FILES, obstacle)
            elif earlier is None:
                _refuse_strangers(self.path, SIMULATION_FILES[1:])
        if not (earlier and resume):
            self._manifest |= {"simulation": plan, "versions": _versions()}
            self.describe()

    def begin(self, kind: str) -> None:
        """Make room for a tournament or an evolution, which may join a run of the same types."""
        with _writing(self.path):
            if (self.path / f"{kind}.json").exists() and not self._overwrite:
                raise RBRError(f"it already holds {kind}.json; {ELSEWHERE}")
        if not ("plan" in self._manifest and (self.path / "scenario.json").exists()):
            self.describe()

    def stored_parts(self, job: Job) -> set[int]:
        """The parts that are here and sound."""
        names = {path.name for path in (self.path / "episodes").glob("part-*.parquet")}
        if not names:
            return set()
        found = {number for number in range(len(job)) if self._part(number).name in names}
        signed = bool(self._manifest.get("checksums"))
        tell = ProgressLines("stored parts")
        sound = set()
        for done, number in enumerate(sorted(found)):
            if not is_intact(self._part(number), job.episodes(number), signed=signed):
                warn(f"{self._part(number)} is damaged, so its episodes are played again")
            # A part without the pool's sums would leave the intervals too narrow.
            elif signed or not job.scenario.pooled or self.tally_of(number).pool.size:
                sound.add(number)
            tell(done, len(found))
        return sound

    def tally_of(self, part: int) -> Tally:
        if (tally := stored_tally(self._part(part))) is None:
            raise RBRError(f"{self._part(part)} was damaged during the run; go on with --resume")
        return tally

    def keep_part(self, part: int, parquet: bytes) -> None:
        try:
            # A draft among the parts would trip up programs that read the whole folder.
            write_bytes(self._part(part), parquet, drafts=self.path)
        except RBRError as error:
            raise RBRError(
                f"{self._part(part)}: {error}; the earlier parts are safe, so go on with --resume"
            ) from None

    def _part(self, number: int) -> Path:
        return self.path / "episodes" / f"part-{number:08}.parquet"

    def describe(self) -> None:
        """Write what the folder is for, and its scenario."""
        self.write("run.json", self._manifest)
        write_scenario(self.scenario, self.path)

    def write(self, name: str, document: dict[str, Any]) -> None:
        with at(self.path / name):
            write_document(self.path / name, document)

    def _replace(self, names: tuple[str, ...], obstacle: str) -> None:
        """Remove these files if the user asked for that, and otherwise refuse."""
        if not self._overwrite:
            raise RBRError(f"{obstacle} {ELSEWHERE}")
        for path in (self.path / name for name in names):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    with at(path):
        try:
            yield
        except OSError as error:
            raise RBRError(f"cannot write the folder: {reason(error)}") from None


def _refuse_strangers(path: Path, names: tuple[str, ...]) -> None:
    """Files with our names that we did not write must never be replaced."""
    if taken := [name for name in names if (path / name).exists()]:
        raise RBRError(f"it is no run folder, but holds {listed(taken)}; choose another")


def _changed(earlier: Any, now: dict[str, Any]) -> str:
    keys = [key for key in now if earlier.get(key) != now[key]]
    return f"it holds an earlier run, and the scenario has changed since ({listed(keys)});"


def _versions() -> dict[str, str]:
    versions = {}
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return versions
