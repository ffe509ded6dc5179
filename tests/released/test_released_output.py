"""Each entry point prints what release 0.3.0 printed, for each form of game and kind of player.

Lines may be added or grow at their end, and JSON may gain keys. Nothing may go or change.
`outputs.json` was made by running this file as a script, with that release installed.
"""

import contextlib
import io
import json
import shlex
import tempfile
from pathlib import Path

import pytest

from rbr_agents.cli import main

STORED = Path(__file__).with_name("outputs.json")
LONGEST_LIST = 20

# Each form has a game, and what a scenario needs to play it.
FORMS = {
    "table": ("guess(players=2,high=8)", {"rounds": 2}),
    "matrix": ("openspiel:matrix_pd", {}),
    "stage": ("pettingzoo:classic/rps-v2(max_cycles=1)", {}),
    "strategies": ("openspiel:kuhn_poker", {}),
    "tree": ("tree:openspiel:kuhn_poker", {}),
    "look-ahead": ("openspiel:tic_tac_toe", {"horizon": 1}),
    "turns": ("pettingzoo:classic/tictactoe-v3", {"horizon": 1}),
    "empirical": ("league.json", {}),
}
PLAYERS = {
    "beliefs": {"beliefs": "depth:2", "rule": "maximin"},
    "adapting": {"beliefs": "common", "revision": "adapt"},
    "baseline": {"strategy": "level(k=1)"},
    "class": {"agent": "released_players:Plain"},
    "compiled-bot": {"agent": "released_players:compiled_bot", "framework": "openspiel"},
    "python-bot": {"agent": "released_players:PythonBot", "framework": "openspiel"},
    "policy": {"agent": "released_players:kuhn_policy"},
    "cfr": {"strategy": "cfr(iterations=3)"},
    "zoo-policy": {"agent": "released_players:zoo_policy", "framework": "pettingzoo"},
}
ON_A_SCENARIO = {
    "run": "run scenario.json",
    "tournament": "tournament scenario.json",
    "evolve": "evolve scenario.json --generations 3",
    "simulate": "simulate scenario.json --steps 2 --individuals 6 --imitation 0.3",
    "sweep": "sweep scenario.json --vary seed=1,2",
}
LEAGUE = "estimate openspiel:kuhn_poker --strategy random --strategy cfr=cfr(iterations=3)"


def cases():
    """By name, a command and the scenario that it reads."""
    found = {}
    for form, (game, settings) in FORMS.items():
        if not settings.get("horizon"):
            found[f"solve {form}"] = f"solve {game} --beliefs depth:2", None
        horizon = "--horizon 1" if "horizon" in settings else ""
        for player, keys in PLAYERS.items():
            # A bot in an empirical game got a wrong result in that release.
            if form == "empirical" and ("framework" in keys or player in ("policy", "cfr")):
                continue
            population = [{"name": "subject", **keys}, {"name": "other", "beliefs": "depth:1"}]
            scenario = {"game": game, "episodes": 8, "population": population, **settings}
            for entry_point, command in ON_A_SCENARIO.items():
                found[f"{entry_point} {form} {player}"] = command, scenario
            flags = " ".join(f"--{key} {value}" for key, value in keys.items())
            against = f"--game {game} {horizon} --against depth:1 --episodes 4"
            found[f"score {form} {player}"] = f"score {flags} {against}", None
            if form in ("matrix", "stage", "strategies", "turns") and "beliefs" not in keys:
                strategies = f"--strategy subject={next(iter(keys.values()))} --strategy random"
                found[f"estimate {form} {player}"] = (
                    f"estimate {game} {strategies} --episodes 64",
                    None,
                )
    for player, keys in PLAYERS.items():
        flags = " ".join(f"--{key} {value}" for key, value in keys.items())
        found[f"score suite {player}"] = f"score {flags} --task cournot --episodes 4", None
    probed = {
        "function": "released_players:first_action",
        "python-bot": "released_players:PythonBot --framework openspiel",
        "zoo-policy": "released_players:zoo_policy --framework pettingzoo",
    }
    for player, flags in probed.items():
        command = f"probe --function {flags} --agents a,b --seat a --depth 2"
        found[f"probe {player}"] = command, None
    return found


def printed(command):
    """A command's standard output, or None if it is refused."""
    out = io.StringIO()
    with contextlib.redirect_stdout(out), pytest.raises(SystemExit) as stop:
        main(shlex.split(command))
    return None if stop.value.code else out.getvalue()


def output_of(command, scenario):
    if "league.json" in f"{command} {scenario}":
        printed(f"{LEAGUE} --episodes 64 --out league.json")
    if scenario is not None:
        Path("scenario.json").write_text(json.dumps(scenario), encoding="utf-8")
    text = printed(command)
    if text is None:
        return None
    return {"text": text.splitlines(), "json": sampled(json.loads(printed(f"{command} --json")))}


def sampled(value):
    """A long list is kept as its length and some evenly spaced entries, to keep the file small."""
    if isinstance(value, dict):
        return {key: sampled(entry) for key, entry in value.items()}
    if isinstance(value, list) and len(value) > LONGEST_LIST:
        return [len(value), *map(sampled, value[:: -(len(value) // 4)])]
    if isinstance(value, list):
        return [sampled(entry) for entry in value]
    return value


def assert_kept(released, now, place="json"):
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, f"{place} lacks {key}"
            assert_kept(value, now[key], f"{place}.{key}")
    elif place.endswith(".notes"):
        assert set(released) <= set(now)
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for number, value in enumerate(released):
            assert_kept(value, now[number], f"{place}[{number}]")
    elif isinstance(released, float):
        assert now == pytest.approx(released, rel=1e-6, abs=1e-9), place
    else:
        assert now == released, place


RELEASED = json.loads(STORED.read_text(encoding="utf-8")) if __name__ != "__main__" else {}


@pytest.mark.slow
@pytest.mark.parametrize("name", RELEASED)
def test_the_released_output_is_still_there(name, here, new_pettingzoo):
    now = output_of(*cases()[name])
    assert now is not None, "the command is refused"
    assert_kept(RELEASED[name]["json"], now["json"])
    later_lines = iter(now["text"])
    for line in RELEASED[name]["text"]:
        assert any(later.startswith(line) for later in later_lines), (line, now["text"])


def test_solving_the_normal_form_says_what_the_tree_would_remove(cli):
    hint = "On the tree (tree:NAME), weak dominance would remove 6 of all 24 moves"
    assert hint in " ".join(cli("solve", "openspiel:kuhn_poker").out.split())


if __name__ == "__main__":
    lines = []
    for name, case in cases().items():
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            output = output_of(*case)
        if output is not None:
            lines.append(f"{json.dumps(name)}: {json.dumps(output, separators=(',', ':'))}")
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
