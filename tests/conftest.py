import gc
import importlib
import json
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from rbr_agents.cli import main
from rbr_agents.compiled import Kernel

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart():
    """By default, each 700 new objects start a search for cycles, and the frameworks make many."""
    gc.set_threshold(50_000)


def pytest_collection_finish():
    """All that was imported lives to the end, so no search for cycles needs to look at it."""
    gc.freeze()


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(params=[pytest.param("compiled", marks=pytest.mark.slow), "plain"])
def path(request, monkeypatch):
    """Force every kernel on, or off, whatever the size of the input."""
    compiled = request.param == "compiled"
    monkeypatch.setattr(Kernel, "pays", lambda self, size: compiled)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(capsys, here):
    """Run `rbr` in this process, in an empty folder."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Ran(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def no_report(monkeypatch):
    """Run folders get no report. Its pictures take seconds, and most tests never open it."""
    monkeypatch.setattr("rbr_agents.workflows.extras_for", lambda *_: {"graphs": {}})
    monkeypatch.setattr("rbr_agents.workflows.report", lambda folder: None)


@pytest.fixture
def new_pettingzoo():
    """Before its registry, PettingZoo had no `make`, and no Shimmy that imports beside it."""
    if not hasattr(importlib.import_module("pettingzoo"), "make"):
        pytest.skip("this PettingZoo has no registry")


@pytest.fixture
def new_gymnasium():
    if not hasattr(importlib.import_module("gymnasium.vector"), "AutoresetMode"):
        pytest.skip("populate_vector needs a Gymnasium with autoreset modes")


@pytest.fixture
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside data is not beside this clone")
    return folder
