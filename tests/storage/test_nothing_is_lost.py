"""Stored work changes only when the user asks, and resuming notices what has changed."""

import json
import resource
import shutil
from pathlib import Path

import filelock
import numpy as np
import pandas as pd
import pyspiel
import pytest
from open_spiel.python.policy import TabularPolicy

import rbr_agents as rbr
from rbr_agents.storage.journal import locked_journal

pytestmark = [
    pytest.mark.usefixtures("here", "no_report"),
    pytest.mark.filterwarnings("ignore:episodes is not used", "ignore:.*no name that a file can"),
]

TYPES = [rbr.AgentType("t", "depth:1")]
TOWN = rbr.Scenario("guess(players=2,high=9)", TYPES, individuals=10, episodes=20)
SEATS = {"agents": ["a", "b"], "bounds": (0, 1)}


def files():
    return {str(path): path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def refused(message, work, *arguments, **keys):
    """The work is refused, and no file is made, changed or removed."""
    before = files()
    with pytest.raises(rbr.RBRError, match=message):
        work(*arguments, **keys)
    assert files() == before


def playing(action):
    class Player:
        def __init__(self, game, seat, rng):
            pass

        def act(self):
            return action

    return TOWN.replace(population=[rbr.AgentType("own", agent=Player)])


def league(best):
    return lambda names, seed: [names[0] == best, 1 / len(best) > 0]


def test_a_simulation_that_is_refused_late_replaces_nothing():
    types = [rbr.AgentType("t", "common", revision="adapt(memory=1000)")]
    scenario = rbr.Scenario("chicken", types, individuals=10)
    rbr.simulate(scenario, 2, out="o")
    for out in "o", "new":
        refused(
            "shorter memory",
            rbr.simulate,
            scenario,
            2,
            individuals=1_100_000,
            out=out,
            overwrite=True,
        )


@pytest.mark.parametrize("work", [rbr.run, rbr.simulate, rbr.tournament, rbr.evolve])
@pytest.mark.filterwarnings("ignore:episodes is raised")
@pytest.mark.filterwarnings("ignore:episodes is raised")
def test_work_whose_player_fails_at_once_replaces_nothing(work):
    rbr.run(TOWN, out="o")
    refused("no such", work, playing("no such"), out="o", overwrite=True)
    refused("no such", work, playing("no such"), out="new")


def test_a_sweep_or_an_estimate_that_fails_at_once_replaces_nothing():
    rbr.sweep(TOWN, {"seed": [0]}, out="t.csv")
    refused("no such", rbr.sweep, playing("no such"), {"seed": [0]}, out="t.csv", overwrite=True)
    rbr.empirical_game(league("x"), ["x", "y"], out="g.json", **SEATS)
    keys = {"out": "g.json", "overwrite": True, **SEATS}
    refused("ZeroDivision", rbr.empirical_game, league(""), ["x", "y"], **keys)


@pytest.mark.parametrize("scenario", [TOWN, playing(0)])
@pytest.mark.parametrize("lost", ["", "individuals checkpoints", "checkpoints simulation.json"])
def test_a_shorter_simulation_is_never_resumed(scenario, lost):
    rbr.simulate(scenario, 25, out="o")
    for number, name in enumerate(lost.split()):
        if Path("o", name).exists():
            shutil.move(Path("o", name), f"lost-{number}")
    refused("already taken 25 steps", rbr.simulate, scenario, 10, out="o", resume=True)


def test_a_shorter_sweep_is_never_resumed():
    rbr.sweep(TOWN, {"seed": [0, 1]}, out="t.csv")
    for seeds in [0], [1, 2]:
        refused("leaves out", rbr.sweep, TOWN, {"seed": seeds}, out="t.csv", resume=True)
    assert len(rbr.sweep(TOWN, {"seed": [2, 1, 0]}, out="t.csv", resume=True).table) == 3


@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
@pytest.mark.parametrize("first", [rbr.run, rbr.simulate, rbr.tournament, rbr.evolve])
@pytest.mark.parametrize("second", [rbr.run, rbr.simulate])
def test_a_newcomer_that_needs_another_scenario_is_refused(first, second):
    scenario = TOWN.replace(simulation=TOWN.simulation.replace(steps=2))
    first(scenario, out="o")
    refused(r"\(seed\).*overwrite=True", second, scenario, seed=3, out="o")


@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
def test_one_scenario_plays_all_that_shares_its_folder_again():
    standings = rbr.tournament(TOWN, out="o")
    simulation = rbr.simulate(TOWN, 2, imitation=0.5, out="o")
    run = rbr.run(TOWN, episodes=7, out="o")
    described = Path("o/scenario.json").read_bytes()
    rbr.evolve(TOWN, seed=5, generations=3, out="o")
    rbr.tournament(TOWN, seed=5, out="o", overwrite=True)
    assert Path("o/scenario.json").read_bytes() == described
    assert rbr.run("o/scenario.json").types == run.types
    assert rbr.simulate("o/scenario.json").to_frame().equals(simulation.to_frame())
    assert rbr.tournament("o/scenario.json").scores == standings.scores
    rbr.simulate(TOWN, 4, imitation=0.5, out="o", resume=True)
    stored = rbr.load_scenario("o/scenario.json")
    assert (stored.simulation.steps, stored.episodes) == (4, 7)


def test_overwrite_replaces_a_shared_scenario_and_keeps_the_other_result():
    run = rbr.run(TOWN, out="o")
    with pytest.warns(rbr.RBRWarning) as notes:
        rbr.simulate(TOWN, 2, seed=3, out="o", overwrite=True)
    assert any("keeps its run" in str(note.message) for note in notes)
    assert (rbr.load_run("o"), rbr.load_scenario("o/scenario.json").seed) == (run, 3)


def test_a_run_does_not_replace_a_users_file_in_a_tournaments_folder():
    rbr.tournament(rbr.Scenario("chicken", TYPES), out="o")
    Path("o/summary.json").write_text("mine")
    refused("summary.json", rbr.run, rbr.Scenario("chicken", TYPES), out="o", overwrite=True)


RESUMING = {
    "run": lambda value, **keys: rbr.run(playing(value), out="o", **keys),
    "simulate": lambda value, **keys: rbr.simulate(playing(value), 2, out="o", **keys),
    "sweep": lambda value, **keys: rbr.sweep(playing(value), {"seed": [0]}, out="t.csv", **keys),
    "estimate": lambda value, **keys: rbr.empirical_game(
        league("xy"[value]), ["x", "y"], out="g.json", **SEATS, **keys
    ),
}


@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
@pytest.mark.parametrize("kind", RESUMING)
def test_a_player_that_holds_another_value_is_resumed_only_if_the_user_vouches(kind):
    work = RESUMING[kind]
    work(0)
    work(0, resume=True)
    refused("differs in its players.*same_players=True", work, 1, resume=True)
    work(1, resume=True, same_players=True)
    work(1, resume=True)
    refused("goes with resume", work, 1, same_players=True)
    refused("not both", work, 1, resume=True, overwrite=True)


@pytest.mark.parametrize("in_cpp", [False, True])
def test_an_estimate_notices_a_policy_with_other_chances(in_cpp):
    kuhn = pyspiel.load_game("kuhn_poker")

    def estimate(action, **keys):
        policy = TabularPolicy(kuhn)
        policy.action_probability_array[:] = np.eye(2)[action]
        if in_cpp:
            policy = pyspiel.TabularPolicy(policy.to_dict())
        rbr.empirical_game(kuhn, {"only": policy}, episodes=100, out="k.json", **keys)

    estimate(0)
    estimate(0, resume=True)
    refused("differs in its players", estimate, 1, resume=True)


def test_a_folder_without_a_digest_of_its_players_resumes_with_a_note():
    first = rbr.run(playing(0), out="o")
    manifest = json.loads(Path("o/run.json").read_text())
    del manifest["run players"]
    Path("o/run.json").write_text(json.dumps(manifest))
    with pytest.warns(rbr.RBRWarning, match="only the source of your players"):
        assert rbr.run(playing(0), out="o", resume=True) == first


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::rbr_agents.RBRWarning")
@pytest.mark.parametrize("folder", ["individuals", "checkpoints"])
def test_a_flipped_bit_anywhere_in_a_simulations_files_is_mended(folder):
    whole = rbr.simulate(TOWN, 2, out="o")
    rows = pd.read_parquet("o/individuals")
    (path,) = Path("o", folder).iterdir()
    data = path.read_bytes()
    for place in range(0, len(data), len(data) // 40):
        damaged = bytearray(data)
        damaged[place] ^= 4
        path.write_bytes(damaged)
        assert rbr.simulate(TOWN, 2, out="o", resume=True) == whole
        assert pd.read_parquet("o/individuals").equals(rows)


def test_rows_in_the_place_of_others_are_played_again():
    rbr.simulate(TOWN, 20, out="o")
    first, second = sorted(Path("o/individuals").iterdir())
    data = first.read_bytes()
    shutil.copy(second, first)
    with pytest.warns(rbr.RBRWarning, match="step-0000010.parquet is damaged"):
        rbr.simulate(TOWN, 20, out="o", resume=True)
    assert first.read_bytes() == data


@pytest.mark.filterwarnings("ignore:.*is not used")
def test_damaged_rows_from_before_there_were_checksums_are_played_again():
    shutil.copytree(Path(__file__).parents[1] / "simulations/simulation-format-1", "o")
    rows = pd.read_parquet("o/individuals")
    path = min(Path("o/individuals").iterdir())
    data = bytearray(path.read_bytes())
    data[data.index(b"\x28\xb5\x2f\xfd") + 9] ^= 1  # A value in the first page of Zstandard.
    path.write_bytes(data)
    with pytest.warns(rbr.RBRWarning, match="is damaged"):
        rbr.simulate("o/scenario.json", out="o", resume=True)
    assert pd.read_parquet("o/individuals").equals(rows)


def test_a_journal_goes_on_after_a_write_that_a_full_disk_cut_short():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with locked_journal(Path("j")) as journal:
        journal.begin({})
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
        try:
            for _ in range(2):
                with pytest.raises(rbr.RBRError, match="cannot write j: file too large"):
                    journal.append({"text": "x" * 200})
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        journal.append({"text": "y"})
        assert journal.read() == ({}, {2: {"text": "y"}}, None)


def test_a_lock_on_a_file_that_its_last_holder_removed_is_no_lock(monkeypatch):
    """Old releases of filelock allow this: it opens the file, the holder leaves, and it locks."""

    class Overtaken(filelock.FileLock):
        def __enter__(self):
            super().__enter__()
            Path(self.lock_file).unlink()
            Path(self.lock_file).touch()

    monkeypatch.setattr(filelock, "FileLock", Overtaken)
    with pytest.raises(rbr.RBRError, match="another process"), locked_journal(Path("j")):
        pytest.fail("Two hold the lock.")
