import doctest
import importlib
import pkgutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.filterwarnings("ignore:episodes is not used")

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("rbr_agents", "rbr_inspect", "rbr_openspiel", "rbr_pettingzoo", "rbr_reasoning_gym")

# Python refuses to import a module whose entry is None, just as if it were not installed.
WITHOUT_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(["pyspiel", "open_spiel", "pettingzoo", "gymnasium", "dask"]))
from rbr_agents.cli import main
main(sys.argv[1:])
"""


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


def test_the_core_imports_no_framework_and_nothing_heavy():
    code = "import sys, rbr_agents as r; r.solve('guess'); print(*sys.modules)"
    loaded = set(python("-c", code, check=True).stdout.split())
    assert "rbr_agents" in loaded
    assert not loaded & {"pyspiel", "pettingzoo", "matplotlib", "scipy", "numba"}


@pytest.mark.slow
def test_the_core_plays_without_extras():
    ran = python("-c", WITHOUT_EXTRAS, "run", "guessing-depths", "--episodes", "10")
    assert (ran.returncode, ran.stderr) == (0, "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "extra"), [("auction", "openspiel"), ("guessing", "pettingzoo")]
)
def test_a_missing_extra_gives_the_install_command(scenario, extra):
    ran = python("-c", WITHOUT_EXTRAS, "run", scenario)
    assert ran.returncode == 2
    assert f'pip install "rbr-agents[{extra}]"' in ran.stderr


@pytest.mark.slow
def test_the_wheel_plays_a_shipped_scenario_outside_the_checkout(tmp_path):
    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    assert {path.name for path in tmp_path.iterdir() if not path.suffix} == set(PACKAGES)
    code = "import rbr_agents as r; print(r.run('supply-chain', episodes=7).episodes, r.__file__)"
    assert python("-c", code, cwd=tmp_path, check=True).stdout.startswith(f"7 {tmp_path}")
    code = "import rbr_agents as r; print(r.solve('guess').page().html)"
    assert "class SolutionPage" in python("-X", "utf8", "-c", code, cwd=tmp_path, check=True).stdout


@pytest.mark.slow
@pytest.mark.parametrize("package", PACKAGES)
def test_the_examples_in_docstrings_hold(package, request):
    if package == "rbr_pettingzoo":
        request.getfixturevalue("new_gymnasium")
    found = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    names = [module.name for module in found if not module.name.endswith("__main__")]
    assert [name for name in names if doctest.testmod(importlib.import_module(name)).failed] == []
