"""Walking and reading large trees, each in a process of its own."""

import tempfile
from pathlib import Path

from benchmarks.measuring import Row, in_process, megabytes

BARE_WALK = """
import pyspiel
def walk(state):
    if not state.is_terminal():
        state.information_state_string()
        for action in state.legal_actions():
            walk(state.child(action))
walk(pyspiel.load_game("tic_tac_toe").new_initial_state())
"""
SOLVE = """
import io, contextlib, rbr_agents.cli
try:
    with contextlib.redirect_stderr(io.StringIO()):
        rbr_agents.cli.main(["solve", {game!r}])
except SystemExit as end:
    assert bool(end.code) == {refused}
"""
HEADING = 'EFG 2 R "t" { "A" "B" }\n'


def solve_command(game, refused=False):
    """The time and the memory of `rbr solve`."""
    return in_process(SOLVE.format(game=str(game), refused=refused))


def tic_tac_toe():
    ours, memory = min(solve_command("openspiel:tic_tac_toe") for _ in range(5))
    theirs, _ = min(in_process(BARE_WALK) for _ in range(5))
    work = "`rbr solve openspiel:tic_tac_toe`, whole process"
    yield Row(work, ours, "a bare walk that reads each string", theirs, megabytes(memory))


def chain(decisions):
    """A centipede."""
    for turn in range(decisions):
        seat = turn % 2
        yield f'p "" {seat + 1} {turn // 2 + 1} "" {{ "take" "pass" }} 0\n'
        yield f't "" {turn + 1} "" {{ {turn + 2 - 2 * seat}, {turn + 2 * seat} }}\n'
    yield 't "" 0\n'


def wide(moves):
    """One decision, whose moves all pay differently."""
    names = " ".join(f'"{move}"' for move in range(moves))
    yield f'p "" 1 1 "" {{ {names} }} 0\n'
    for move in range(moves):
        yield f't "" {move + 1} "" {{ {move * 7919 % moves}, 0 }}\n'


def written(path, lines):
    with path.open("w") as file:
        file.write(HEADING)
        file.writelines(lines)
    return path


def load_file(path):
    return in_process(f"import rbr_agents; rbr_agents.load_game({str(path)!r})")


def gambit_trees(size=100_000):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tree.efg"
        for lines, shape in ((chain, "decisions in a chain"), (wide, "moves at one decision")):
            took, memory = load_file(written(path, lines(size)))
            longer, more = load_file(written(path, lines(10 * size)))
            work = f"Read an `.efg` of {size:,} {shape}, whole process"
            growth = f"{longer / took:.1f}x, {megabytes(more)}"
            yield Row(work, took, memory=megabytes(memory), growth=growth)
        took, memory = solve_command(written(path, chain(2_500_001)), refused=True)
        work = f"Refuse an `.efg` past the limit, {megabytes(path.stat().st_size)}, whole process"
        yield Row(work, took, memory=megabytes(memory))
