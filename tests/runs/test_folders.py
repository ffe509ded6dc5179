import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import rbr_agents as rbr

TYPES = [rbr.AgentType("naive", "depth:1"), rbr.AgentType("genius", "figure-1c", viewpoint="c")]
SMALL = rbr.Scenario("guess", TYPES, episodes=12_000)
SLOW = "run", "guessing", "--episodes", "15000", "--engine", "pettingzoo"


def started(*arguments, **options):
    line = [sys.executable, "-m", "rbr_agents", *arguments]
    return subprocess.Popen(
        line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def wait_for_a_part(process, folder):
    while not list(folder.glob("episodes/*")):
        assert process.poll() is None, process.communicate()
        time.sleep(0.01)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    rbr.run("guessing", episodes=15_000, engine="pettingzoo", out=folder)
    return folder


def contents(folder):
    files = [folder / "summary.json", *sorted((folder / "episodes").iterdir())]
    return {path.name: path.read_bytes() for path in files}


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_pandas_and_polars_find_every_play(here):
    result = rbr.run(SMALL, out="run")
    plays = pd.read_parquet("run/episodes")
    assert plays.episode.tolist() == [n // 3 for n in range(36_000)]
    means = pl.read_parquet("run/episodes").group_by("type").agg(pl.col("payoff").mean())
    assert dict(means.rows()) == pytest.approx(
        result.to_frame().set_index("type").mean_payoff.to_dict()
    )
    counts = plays[(plays.type == "naive") & (plays.seat == "player_2")].action.value_counts()
    assert counts.to_dict() == result.types["naive"].actions["player_2"]
    assert rbr.load_run("run") == result == rbr.run(SMALL)


@pytest.mark.slow
def test_a_folder_holds_all_that_it_takes_to_run_again(here):
    game = rbr.Game.from_utilities([[["1/3", 0], [1, 2]], [[1, 0], [1, 3]]])
    types = [
        rbr.AgentType("own", rbr.load_beliefs("depth:2", ["x", "y"])),
        rbr.AgentType("fixed", strategy={"0": 0.1, "1": 2}),
    ]
    first = rbr.run(
        rbr.Scenario(game, types, network=[("a", "b"), ("b", "c")], rounds=2), seed=4, out="run"
    )
    shutil.move("run", "moved")
    assert rbr.run("moved/scenario.json").types == first.types
    assert rbr.run("moved/scenario.json", out="moved", resume=True).types == first.types
    manifest = json.loads((here / "moved" / "run.json").read_text())
    assert (manifest["format"], manifest["versions"]["rbr-agents"]) == (1, rbr.__version__)


@pytest.mark.slow
@pytest.mark.parametrize(("sign", "workers"), [(signal.SIGKILL, "1"), (signal.SIGINT, "2")])
@pytest.mark.usefixtures("no_report")
def test_a_stopped_run_resumes_to_the_same_bytes(cli, here, unbroken, sign, workers):
    def in_foreground():
        """A shell's background job inherits a SIGINT that is ignored."""
        os.setsid()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    process = started(*SLOW, "--out", "run", "--workers", workers, preexec_fn=in_foreground)
    wait_for_a_part(process, here / "run")
    # The run is held still, or it might finish while the second one starts.
    os.killpg(process.pid, signal.SIGSTOP)
    refusal = cli(*SLOW, "--out", "run", "--resume").err
    os.killpg(process.pid, sign)
    os.killpg(process.pid, signal.SIGCONT)
    assert "another process" in refusal
    assert "Traceback" not in process.communicate()[1]
    assert not (here / "run" / "summary.json").exists()
    assert cli(*SLOW, "--out", "run", "--resume").code == 0
    assert contents(here / "run") == contents(unbroken)


@pytest.mark.slow
def test_workers_end_when_their_parent_is_killed(here):
    process = started(*SLOW, "--out", "run", "--workers", "2")
    wait_for_a_part(process, here / "run")
    process.kill()
    # The pipes close only when every process that inherited them has ended.
    assert process.communicate(timeout=60)[0] == ""


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_a_disk_that_takes_no_more_loses_nothing(cli, here, unbroken):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    process = started(*SLOW, "--out", "run", preexec_fn=small_disk)
    assert "cannot write" in process.communicate()[1]
    assert process.returncode == 2
    assert not list((here / "run").rglob("*.part"))
    assert cli(*SLOW, "--out", "run", "--resume").code == 0
    assert contents(here / "run") == contents(unbroken)


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_a_damaged_part_is_played_again(here):
    rbr.run(SMALL, out="run")
    before = contents(here / "run")
    os.truncate(next((here / "run" / "episodes").iterdir()), 100)
    with pytest.warns(rbr.RBRWarning, match="damaged"):
        rbr.run(SMALL, out="run", resume=True)
    assert contents(here / "run") == before


@pytest.mark.slow
@pytest.mark.usefixtures("no_report")
def test_an_earlier_run_is_replaced_only_when_asked(here):
    rbr.run(SMALL, out="run")
    before = contents(here / "run")
    (here / "run" / "notes.txt").write_text("mine")
    for scenario, resume, message in [
        (SMALL, False, "already holds this run"),
        (SMALL.replace(seed=1), True, r"changed since \(seed\)"),
        (SMALL.replace(game="guess(factor=1/2)"), True, r"changed since \(game\)"),
        (
            SMALL.replace(
                population=[TYPES[0], rbr.AgentType("genius", "figure-1d", viewpoint="c")]
            ),
            True,
            "population",
        ),
    ]:
        with pytest.raises(rbr.RBRError, match=message):
            rbr.run(scenario, out="run", resume=resume)
    assert contents(here / "run") == before
    rbr.run(SMALL, episodes=5, out="run", overwrite=True)
    assert len(pd.read_parquet("run/episodes")) == 15
    assert (here / "run" / "notes.txt").read_text() == "mine"


def test_a_folder_of_the_users_own_files_is_left_alone(here):
    (here / "game.json").write_text("mine")
    with pytest.raises(rbr.RBRError, match="no run folder"):
        rbr.run(SMALL, out=".", overwrite=True)
    assert (here / "game.json").read_text() == "mine"


def test_a_later_format_is_refused_by_name(cli, here):
    (here / "run.json").write_text('{"format": 2}')
    assert "upgrade" in cli("report", ".").err


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.slow
def test_a_report_is_self_contained_and_shows_names_as_text(cli, here):
    name = '<script>alert("$x$")</script>'
    scenario = rbr.Scenario("guess", [rbr.AgentType(name, "depth:2"), *TYPES], question=name)
    rbr.run(scenario, out="run")
    rbr.evolve(scenario, method="moran", generations=5, out="run")
    assert cli("report", "run", "--out", "page.html").code == 0
    page = Page("page.html")
    assert "script" not in page.tags
    assert name in page.text
    assert "Moran process" in page.text
    assert len(page.sources) == 6
    assert all(source.startswith("data:image/svg+xml") for source in page.sources)
    with pytest.raises(rbr.RBRError, match="already holds evolution"):
        rbr.evolve(scenario, out="run")


@pytest.mark.slow
def test_a_folder_of_format_1_opens_and_resumes(here):
    shutil.copytree(Path(__file__).parent / "format-1", "run")
    stored = rbr.load_run("run")
    assert "genius" in rbr.report("run").read_text()
    (here / "run" / "episodes" / "part-00000001.parquet").unlink()
    again = rbr.run("run/scenario.json", out="run", resume=True)
    for name, kind in stored.types.items():
        assert again.types[name].actions == kind.actions
        assert again.types[name].ci95 == pytest.approx(kind.ci95)
