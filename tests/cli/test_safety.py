"""Nothing is lost, nothing waits in silence, and no file runs code unannounced."""

import io
import os
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import rbr_agents as rbr
from rbr_agents import progress
from rbr_agents.cli.streams import forgiving_output

RBR = [sys.executable, "-m", "rbr_agents"]
SWEEP = "sweep", "guessing-depths", "--vary", "seed=0..11", "--vary", "episodes=300000", "--out"


def scenario(here, kind, top='game = "guess"'):
    (here / "s.toml").write_text(f'{top}\n[[population]]\nname = "own"\n{kind}')
    return "s.toml"


@pytest.mark.slow
@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.9, 0.999])
@pytest.mark.usefixtures("no_report")
def test_a_part_damaged_anywhere_is_played_again(share, here):
    whole = rbr.run("guessing-depths", episodes=3000, out="run")
    part = next((here / "run/episodes").iterdir())
    sound = part.read_bytes()
    damaged = bytearray(sound)
    damaged[int(share * len(sound))] ^= 1
    part.write_bytes(damaged)
    with pytest.warns(rbr.RBRWarning, match="damaged"):
        assert rbr.run("guessing-depths", episodes=3000, out="run", resume=True) == whole
    assert part.read_bytes() == sound


@pytest.mark.slow
def test_a_killed_sweep_resumes_without_playing_a_row_twice(cli, here):
    rows = here / "table.csv.rows.jsonl"
    with subprocess.Popen([*RBR, *SWEEP, "table.csv"], stdout=subprocess.DEVNULL) as process:
        while not rows.exists() or rows.read_text().count("\n") < 3:
            assert process.poll() is None
            time.sleep(0.005)
        process.kill()
    assert not (here / "table.csv").exists()
    assert cli(*SWEEP, "table.csv", "--resume").code == cli(*SWEEP, "whole.csv").code == 0
    assert (here / "table.csv").read_bytes() == (here / "whole.csv").read_bytes()
    assert rows.read_text().count("sha256") == 12
    assert "has changed" in cli(*SWEEP, "table.csv", "--resume", "--of", "tournament").err


def test_stored_sweep_rows_of_format_1_resume(cli, here):
    """The sample holds two of the three combinations."""
    stored = (Path(__file__).parent / "format-1/table.csv.rows.jsonl").read_text()
    (rows := here / "table.csv.rows.jsonl").write_text(stored)
    sweep = "sweep", "guessing-depths", "--vary", "seed=0..2", "--vary", "episodes=100", "--out"
    assert cli(*sweep, "table.csv", "--resume").code == cli(*sweep, "whole.csv").code == 0
    assert rows.read_text().startswith(stored)
    assert rows.read_text().count("sha256") == 3
    resumed, whole = (pd.read_csv(here / name) for name in ("table.csv", "whole.csv"))
    pd.testing.assert_frame_equal(resumed, whole)


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(("how", "code"), [("full", 2), ("closed", 0), ("broken", 0)])
def test_lost_output_gives_no_traceback_and_skips_no_file(how, code, here):
    reader, writer = os.pipe()
    os.close(reader)
    with Path("/dev/full").open("w") as full:
        ran = subprocess.run(
            [
                *RBR,
                "tournament",
                scenario(here, 'beliefs = "common"'),
                "--plot",
                "p.svg",
                "--game",
                "g.nfg",
            ],
            stdout=full if how == "full" else writer,
            stderr=subprocess.PIPE,
            preexec_fn=(lambda: os.close(1)) if how == "closed" else None,
            text=True,
        )
    os.close(writer)
    assert (ran.returncode, "Traceback" in ran.stderr) == (code, False)
    assert {path.name for path in here.iterdir()} == {"s.toml", "p.svg", "g.nfg"}


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(("name", "line"), [("raises", "1 / 0"), ("exits", "sys.exit(0)")])
def test_a_failing_agent_exits_2_with_its_file_and_line(name, line, workers, cli, here):
    module = f"{name}_{workers}"
    code = f"import sys\nclass A:\n  def __init__(*_): pass\n  def act(self): {line}"
    (here / f"{module}.py").write_text(code)
    ran = cli("run", scenario(here, f'agent = "{module}:A"'), "--workers", workers)
    assert ran.code == 2
    assert f"{module}.py, line 4" in ran.err


@pytest.mark.parametrize(
    ("command", "top", "kind"),
    [
        ("run", 'game = "guess"', 'agent = "trap:A"'),
        ("tournament", 'game = "pettingzoo:trap"', 'beliefs = "common"'),
        ("evolve", 'game = "openspiel:trap:game"', 'beliefs = "common"'),
        ("infer", None, None),
    ],
)
def test_a_file_that_names_a_module_says_so_or_is_refused(command, top, kind, cli, here):
    (here / "trap.py").write_text("open('sprung', 'w').close(); 1 / 0")
    (here / "c.csv").write_text("subject,game,seat,action\nann,pettingzoo:trap:Env,a,0")
    file = scenario(here, kind, top) if top else "c.csv"
    assert "--no-code refuses to run code" in cli(command, file, "--no-code").err
    with pytest.raises(rbr.RBRError, match="refuses to run code"):
        getattr(rbr, command)(file, no_code=True)
    assert not (here / "sprung").exists()
    assert f"{file} runs code from the Python module trap" in cli(command, file).err
    assert (here / "sprung").exists()


@pytest.mark.parametrize(
    ("top", "kind"),
    [
        ('game = "guess"\nindividuals = 5000000\nnetwork = "small_world"', 'beliefs = "common"'),
        ('game = "guess"', 'beliefs = "random(nodes=100000)"'),
    ],
)
@pytest.mark.parametrize("command", ["run", "tournament"])
def test_what_would_take_gigabytes_is_refused_with_the_limit(command, top, kind, cli, here):
    assert "the limit" in cli(command, scenario(here, kind, top)).err


@pytest.mark.filterwarnings("ignore:episodes is not used")
def test_a_huge_moran_process_soon_says_how_long_it_will_take(caplog, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    lines = progress.ProgressLines("steps")

    def listen(done, total):
        lines(done, total)
        if caplog.text:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rbr.evolve("guessing-depths", method="moran", size=10**9, progress=listen)
    assert "of 500,000,000,000 steps (0%), about" in caplog.text


def test_a_wide_and_deep_probe_says_how_many_questions_it_may_ask(caplog):
    assert rbr.probe(lambda question: 0, [f"a{n}" for n in range(32)], 0, 12).order == 0
    assert "26,255,426,126,284,992 sequences" in caplog.text


def test_a_library_that_kept_our_output_learns_that_it_was_closed(monkeypatch):
    stream = io.StringIO()
    monkeypatch.setattr(sys, "stdout", stream)
    with forgiving_output():
        kept = sys.stdout
    assert not kept.closed
    stream.close()
    assert kept.closed
