"""A run folder, written by one process at a time and readable after a crash at any moment.

Every file appears whole or not at all. `run.json` comes first and says what the folder is for, so
whatever else is there belongs to the run that it describes.

Nothing stored is touched until the new work has a first result to keep. So a refusal, or a player
that fails at once, leaves the folder as it was, even with `overwrite`.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError, at, listed, option, warn
from rbr_agents.files import reason, write_bytes
from rbr_agents.formats.json_toml import write_document
from rbr_agents.imports import our_name_for
from rbr_agents.population.other_types import agent_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import ProgressLines
from rbr_agents.runs.job import Job
from rbr_agents.runs.tally import Tally
from rbr_agents.storage.lives import Lives
from rbr_agents.storage.locks import locked
from rbr_agents.storage.players import players_of
from rbr_agents.storage.reading import FORMAT, read_manifest, read_stored
from rbr_agents.storage.records import is_intact, stored_tally
from rbr_agents.storage.saved_scenario import digests, plan_of, simulation_plan, write_scenario
from rbr_agents.storage.shared_scenario import KEYS_OF_PLAY, KEYS_USED, check_joining, with_keys_of
from rbr_agents.storage.storing import Storing, warn_of_our_text

PACKAGES = "rbr-agents", "numpy", "scipy", "pyarrow", "networkx", "open_spiel", "pettingzoo"
RUN_FILES = "report.html", "summary.json", "episodes"
SIMULATION_FILES = "report.html", "simulation.json", "map.json", "individuals", "checkpoints"
DRAFTS = ".rbr-drafts"
SCENARIO_FILES = "game.json", "game.npz", "game.efg", "beliefs", "event-games", "scenario.json"
ALL_FILES = (*RUN_FILES, "tournament.json", "evolution.json", "report.json", *SCENARIO_FILES)
# For the work that can be resumed: the key of its plan in `run.json`, and its files.
RESUMABLE = {"run": ("plan", RUN_FILES), "simulation": ("simulation", SIMULATION_FILES)}


@contextmanager
def opened(
    out: str | os.PathLike[str], scenario: Scenario, storing: Storing, *, exact: bool
) -> Iterator["Folder"]:
    """A folder for this writer alone. `exact` says that the scenario's payoffs need no playing."""
    path = Path(out)
    lock = path / ".rbr-lock"
    with _writing(path):
        is_new = not path.exists()
        had_lock = lock.exists()
    try:
        with locked(lock, path, "folder", remove=not had_lock):
            try:
                yield Folder(path, scenario, storing, exact)
            finally:
                shutil.rmtree(path / DRAFTS, ignore_errors=True)
    finally:
        if is_new:
            with suppress(OSError, ValueError):  # Only a folder that stayed empty goes.
                path.rmdir()


class Folder:
    """Made by `opened`. One of the methods that begin makes all checks, and changes nothing."""

    def __init__(self, path: Path, scenario: Scenario, storing: Storing, exact: bool) -> None:
        self.path = path
        self.replies = path / "replies"
        self.scenario = scenario
        self._storing = storing
        self._exact = exact
        self._resumes = False
        self._has_room = False
        # What is to be removed, and whether the drafted scenario then takes the old one's place.
        self._doomed: set[str] = set()
        self._describes = False
        # A stored scenario with some keys changed, to be written beside the result.
        self._amended: dict[str, Any] | None = None
        now = digests(scenario)
        self._manifest: dict[str, Any] = {"format": FORMAT, "versions": _versions(), "cast": now}
        earlier = read_manifest(path) if (path / "run.json").exists() else None
        with _writing(path):
            if earlier is None:
                self._refuse_strangers(ALL_FILES)
            elif earlier["cast"] == now:
                self._manifest = earlier
            elif self._differs_by_our_text(earlier, now):
                warn_of_our_text()
                self._manifest = earlier | {"cast": now}
            else:
                ours = ALL_FILES + (SIMULATION_FILES if "simulation" in earlier else ())
                self._replace(ours, _changed(earlier["cast"], now))

    def _differs_by_our_text(self, earlier: dict[str, Any], now: dict[str, Any]) -> bool:
        """Releases that kept no record of the players put our own classes' text in the digest."""
        if any(key.endswith(" players") for key in earlier):
            return False
        if earlier["cast"] | {"population": now["population"]} != now:
            return False
        if not any(map(our_name_for, map(agent_of, self.scenario.population))):
            return False
        stored = self._stored_scenario() or {}
        return bool(stored.get("population") == self._draft_scenario()["population"])

    def begin_run(self, job: Job) -> None:
        """Check that a run may be kept here, or when resuming that the one here is the same."""
        self._begin_resumable("run", plan_of(job))
        if not self._resumes:
            self._manifest["checksums"] = True

    def begin_simulation(self) -> Lives:
        """The same for a simulation. What is returned keeps its rows and checkpoints."""
        self._begin_resumable("simulation", simulation_plan(self.scenario))
        lives = Lives(self.path, self.scenario.simulation, self._resumes, self._make_room)
        if self._resumes:
            with _writing(self.path):
                lives.check_length()
        return lives

    def begin(self, kind: str) -> None:
        """The same for a tournament or an evolution, which may join any work of the same types."""
        with _writing(self.path):
            may_replace = self._storing.overwrite or self._storing.resume
            if self._holds(f"{kind}.json") and not may_replace:
                raise RBRError(f"it already holds {kind}.json; {_elsewhere()}")
            if self._holds(f"{kind}.json") and self._storing.resume:
                self._refuse_other_keys(kind)
            if not self._keys_held(but=kind) or self._stored_scenario() is None:
                self._draft_scenario()
                self._describes = True

    def _refuse_other_keys(self, kind: str) -> None:
        """To resume finished work is to find its result again, and never to replace it."""
        stored = self._stored_scenario() or {}
        new = self._draft_scenario()
        if changed := [key for key in KEYS_USED[kind] if stored.get(key) != new.get(key)]:
            raise RBRError(
                f"it holds a finished {kind} that differs in its {listed(changed)}; {_elsewhere()}"
            )

    def _begin_resumable(self, kind: str, plan: dict[str, Any]) -> None:
        key, files = RESUMABLE[kind]
        earlier = self._manifest.get(key)
        players = players_of(self.scenario)
        self._resumes = earlier == plan and self._storing.resume
        with _writing(self.path):
            if earlier is None:
                self._refuse_strangers(files[1:])
            elif earlier != plan:
                self._replace(files, _changed(earlier, plan))
            elif self._resumes:
                self._storing.check_players(self._manifest.get(f"{kind} players"), players)
            else:
                going_on = f"go on with it with {option('resume')},"
                self._replace(files, f"it already holds this {kind}; {going_on}")
            self._plan_scenario(kind)
        self._manifest[key] = plan
        if players is not None:
            self._manifest[f"{kind} players"] = players
        if not self._resumes:
            self._manifest["versions"] = _versions()

    def _plan_scenario(self, kind: str) -> None:
        """Decide what becomes of `scenario.json`, which other results may share."""
        stored = self._stored_scenario()
        new = self._draft_scenario()
        held = self._keys_held(but=kind)
        if stored is None or not (held or self._resumes):
            self._describes = True
            return
        overwrite = self._storing.overwrite
        if not self._resumes:
            check_joining(stored, new, kind, held, overwrite=overwrite)
        keys = [key for key in KEYS_USED[kind] if overwrite or key not in held]
        amended = with_keys_of(stored, new, keys)
        if amended != stored:
            self._amended = amended

    def _keys_held(self, but: str) -> dict[str, str]:
        """The scenario's keys on which stored results of other kinds depend, each with a kind."""
        kinds = [kind for kind, (key, _) in RESUMABLE.items() if key in self._manifest]
        kinds += [kind for kind in ("tournament", "evolution") if self._holds(f"{kind}.json")]
        held: dict[str, str] = {}
        for kind in kinds:
            is_played = kind in RESUMABLE or not self._exact or self._was_played(kind)
            for key in KEYS_USED[kind]:
                if kind != but and (is_played or key not in KEYS_OF_PLAY):
                    held.setdefault(key, kind)
        return held

    def _was_played(self, kind: str) -> bool:
        """A tournament can be told to play even what could be worked out."""
        with suppress(RBRError):
            path = self.path / f"{kind}.json"
            return bool(read_stored(path, lambda result: result.get("episodes")))
        return True

    def _stored_scenario(self) -> dict[str, Any] | None:
        """None if it is missing, damaged or about to be removed."""
        if not self._holds("scenario.json"):
            return None
        with suppress(RBRError):
            return read_stored(self.path / "scenario.json", dict)
        return None

    def _draft_scenario(self) -> dict[str, Any]:
        """Write the scenario aside, so that one which cannot be written is refused in time."""
        shutil.rmtree(self.path / DRAFTS, ignore_errors=True)
        try:
            write_scenario(self.scenario, self.path / DRAFTS)
        except RBRError as error:
            raise RBRError(str(error).replace(f"{self.path / DRAFTS}{os.sep}", "")) from None
        return read_stored(self.path / DRAFTS / "scenario.json", dict) or {}

    def _make_room(self) -> None:
        """Carry out what was decided, before the first result is written."""
        if self._has_room:
            return
        drafts = self.path / DRAFTS
        with _writing(self.path):
            with at("run.json"):
                write_document(drafts / "run.json", self._manifest)
            # The old scenario goes first, so that a crash never leaves it beside the new plan.
            if self._describes:
                _remove(self.path / "scenario.json")
            for name in sorted(self._doomed):
                _remove(self.path / name)
            for leftover in self.path.glob(".rbr-*.part"):
                leftover.unlink()
            (drafts / "run.json").replace(self.path / "run.json")
            if self._describes:
                _move_scenario(drafts, self.path)
        self._has_room = True
        if not self._resumes:
            self.amend_scenario()

    def amend_scenario(self) -> None:
        """A resumed simulation calls this at its end, since it has only then taken more steps."""
        if self._amended is not None:
            amended, self._amended = self._amended, None
            self.write("scenario.json", amended)

    def stored_parts(self, job: Job) -> set[int]:
        """The parts that are here and sound."""
        if not self._resumes:
            return set()
        names = {path.name for path in (self.path / "episodes").glob("part-*.parquet")}
        if not names:
            return set()
        found = {number for number in range(len(job)) if self._part(number).name in names}
        signed = bool(self._manifest.get("checksums"))
        tell = ProgressLines("stored parts")
        sound = set()
        for done, number in enumerate(sorted(found)):
            if not is_intact(self._part(number), job.episodes(number), needs_checksum=signed):
                warn(f"{self._part(number)} is damaged, so its episodes are played again")
            # A part without the pool's sums would leave the intervals too narrow.
            elif signed or not job.scenario.pooled or self.tally_of(number).pool.size:
                sound.add(number)
            tell(done, len(found))
        return sound

    def tally_of(self, part: int) -> Tally:
        if (tally := stored_tally(self._part(part))) is None:
            advice = f"go on with {option('resume')}"
            raise RBRError(f"{self._part(part)} was damaged during the run; {advice}")
        return tally

    def keep_part(self, part: int, parquet: bytes) -> None:
        self._make_room()
        try:
            # A draft among the parts would trip up programs that read the whole folder.
            write_bytes(self._part(part), parquet, drafts=self.path)
        except RBRError as error:
            raise RBRError(
                f"{self._part(part)}: {error}; the earlier parts are safe, so go on with "
                + option("resume")
            ) from None

    def _part(self, number: int) -> Path:
        return self.path / "episodes" / f"part-{number:08}.parquet"

    def write(self, name: str, document: dict[str, Any]) -> None:
        self._make_room()
        with at(self.path / name):
            write_document(self.path / name, document)

    def _holds(self, name: str) -> bool:
        return name not in self._doomed and (self.path / name).exists()

    def _replace(self, names: tuple[str, ...], obstacle: str) -> None:
        """Have these files removed if the user asked for that, and otherwise refuse."""
        if not self._storing.overwrite:
            raise RBRError(f"{obstacle} {_elsewhere()}")
        self._doomed.update(names)

    def _refuse_strangers(self, names: tuple[str, ...]) -> None:
        """Files with our names that we did not write must never be replaced."""
        if taken := list(filter(self._holds, names)):
            raise RBRError(f"it is no run folder, but holds {listed(taken)}; choose another")


def _move_scenario(drafts: Path, folder: Path) -> None:
    """`scenario.json` comes last, after the files that it refers to."""
    files = [path.relative_to(drafts) for path in drafts.rglob("*") if path.is_file()]
    for file in sorted(files, key=lambda file: file == Path("scenario.json")):
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (drafts / file).replace(folder / file)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _elsewhere() -> str:
    return f"choose another folder, or replace it with {option('overwrite')}"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    with at(path):
        try:
            yield
        except OSError as error:
            raise RBRError(f"cannot write the folder: {reason(error)}") from None


def _changed(earlier: Any, now: dict[str, Any]) -> str:
    keys = [key for key in now if earlier.get(key) != now[key]]
    return f"it holds an earlier run, and the scenario has changed since ({listed(keys)});"


def _versions() -> dict[str, str]:
    versions = {}
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return versions
