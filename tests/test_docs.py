"""The examples of the README and the docs, each page in an empty folder.

A block with `title="NAME"` is saved under that name, a `python` block is run, and a `pycon` or
`console` block must print what it shows. `sh` blocks need more than a test has, and are not run.
"""

import doctest
import importlib
import inspect
import os
import re
import shlex
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.filterwarnings("ignore:episodes is not used")
def test_the_examples_run_and_print_what_they_show(page, cli, here, capsys, monkeypatch, request):
    if "pettingzoo.make(" in page.read_text(encoding="utf-8"):
        request.getfixturevalue("new_pettingzoo")
    if "populate_vector(" in page.read_text(encoding="utf-8"):
        request.getfixturevalue("new_gymnasium")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"__name__": "example"}
    for language, title, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            (here / title).write_text(body, encoding="utf-8")
        elif language == "python":
            with monkeypatch.context() as script:
                script.syspath_prepend(here)  # A script can import the files beside it.
                exec(body, names)
        elif language == "pycon":
            examples = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            result = doctest.DocTestRunner(optionflags=FLAGS).run(examples, clear_globs=False)
            assert not result.failed, capsys.readouterr().out
            names = examples.globs
        elif language == "console":
            for entry in re.split(r"^\$ rbr ", body, flags=re.MULTILINE)[1:]:
                command, _, shown = entry.partition("\n")
                capsys.readouterr()
                code, out, err = cli(*shlex.split(command))
                printed = err if code == 2 else out
                assert doctest.OutputChecker().check_output(shown, printed, FLAGS), printed


@pytest.mark.slow
def test_the_notebook_runs_and_shows_what_it_stores(here, monkeypatch):
    import nbclient
    import nbformat

    def shown(notebook):
        """Each output's text and tables. Pictures differ between versions of Matplotlib."""
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        return [
            output.get("text") or output.data.get("text/html") or sorted(output.data)
            for output in outputs
            if output.get("name") != "stderr"
        ]

    for folder in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(folder, str(here))
    notebook = nbformat.read(ROOT / "examples" / "guessing.ipynb", as_version=4)
    stored = shown(notebook)
    assert shown(nbclient.execute(notebook)) == stored


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_that_exist(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", BLOCK.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_theory_page_names_code_and_tests_that_exist():
    page = (ROOT / "docs" / "theory.md").read_text("utf-8")
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", page) if f"def {name}(" not in tests] == []
    for file, name in re.findall(r"`(\w+/\w+\.py)`: `(\w+)`", page):
        assert re.search(rf"\b{name}\b", (ROOT / "rbr_agents" / file).read_text("utf-8"))


@pytest.mark.parametrize(
    "module", ["rbr_agents", "rbr_agents.plugin", "rbr_inspect", "rbr_openspiel", "rbr_pettingzoo"]
)
def test_help_tells_of_every_parameter_and_result(module):
    module, lacking = importlib.import_module(module), []
    for name in module.__all__:
        found = getattr(module, name)
        is_class = inspect.isclass(found) and not issubclass(found, Exception)
        if is_class or inspect.isfunction(found):
            owners = found.__mro__ if is_class else [found]
            text, signature = "".join(own.__doc__ or "" for own in owners), inspect.signature(found)
            wanted = [
                f"{key}:" for key in signature.parameters if key[0] != "_" and "args" not in key
            ]
            gives = (
                not is_class and signature.return_annotation and not hasattr(found, "__wrapped__")
            )
            lacking += [
                (name, key) for key in wanted + ["Returns:"] * bool(gives) if key not in text
            ]
    assert lacking == []
