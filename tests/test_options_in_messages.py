"""A message names an option by its keyword in Python, and by its flag in a command."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import rbr_agents as rbr
import rbr_inspect
from rbr_agents.cli import app

ROOT = Path(__file__).parents[1]
FLAG = re.compile(r"(?<![\w-])--[a-z]")
# What the commands print, and notes that are part of a result and so the same for every reader.
EXEMPT = ("rbr_agents/cli/", "rbr_agents/reports/")
NOTES = ("--simulate, or in Python simulate=True", "only the first was played; see --seat")


@pytest.fixture(scope="module")
def modules():
    paths = [*ROOT.glob("rbr_agents/**/*.py"), *ROOT.glob("adapters/**/*.py")]
    return {path.relative_to(ROOT).as_posix(): ast.parse(path.read_bytes()) for path in paths}


def is_call_of(node, name):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) == name


def texts_for_python(node):
    """The strings that a Python user may see: no docstrings, and none that is only for commands."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or (isinstance(node, ast.keyword) and node.arg == "flag"):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node
    children = ast.iter_child_nodes(node)
    if isinstance(node, ast.If | ast.IfExp) and is_call_of(node.test, "names_flags"):
        children = node.orelse if isinstance(node, ast.If) else [node.orelse]
    for child in children:
        yield from texts_for_python(child)


@pytest.mark.slow
def test_no_message_of_the_library_spells_out_a_flag(modules):
    found = [
        f"{path}:{text.lineno}"
        for path, module in modules.items()
        if not path.startswith(EXEMPT)
        for text in texts_for_python(module)
        if FLAG.search(text.value) and not any(note in text.value for note in NOTES)
    ]
    assert not found, "use errors.option"


@pytest.mark.slow
def test_every_option_that_a_message_names_exists_as_a_keyword_and_as_a_flag(modules):
    calls = [getattr(rbr, name) for name in rbr.__all__] + [rbr_inspect.Model]
    calls = [call for call in calls if inspect.isfunction(call) or is_our_class(call)]
    keywords = {name for call in calls for name in inspect.signature(call).parameters}
    commands = app.commands.values()
    flags = {flag for command in commands for param in command.params for flag in param.opts}
    named = {
        (node.args[0].value, *(ast.literal_eval(keyword.value) for keyword in node.keywords))
        for module in modules.values()
        for node in ast.walk(module)
        if is_call_of(node, "option")
        if isinstance(node.args[0], ast.Constant)
    }
    assert len(named) > 20
    for keyword, *flag in named:
        assert keyword in keywords
        assert {*flag, "--" + keyword.replace("_", "-")} & flags


def is_our_class(value):
    return inspect.isclass(value) and not issubclass(value, BaseException)


def test_one_mistake_gets_a_keyword_in_python_and_a_flag_in_a_command(cli, here):
    (here / "g.csv").write_text(",L,R\nU,1,2\nD,3,0\n")
    assert "--payoffs zero-sum" in cli("solve", "g.csv").err
    with pytest.raises(rbr.RBRError, match='payoffs="zero-sum"') as refusal:
        rbr.solve("g.csv")
    assert not FLAG.search(str(refusal.value))
