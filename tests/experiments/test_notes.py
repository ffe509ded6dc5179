"""Whatever a run, a tournament or an evolution leaves out of a scenario is said."""

import warnings

import numpy as np
import pytest

import rbr_agents as rbr

GAME = "guess(players=2,high=6)"
TYPES = [rbr.AgentType("naive", "depth:1"), rbr.AgentType("wise", "common")]
BASELINES = [rbr.AgentType("one", strategy="level(k=1)")]
REVISING = [*TYPES, rbr.AgentType("learner", "depth:2", revision="truncate")]
RARE = [rbr.AgentType("many", "depth:1", share=999_999), rbr.AgentType("few", "common")]

RARE_MUTANT = """
game = "public_goods(players=2,endowment=1,multiplier=1.5)"
population = [
    { name = "giver", strategy = { "1" = 1 }, share = 999 },
    { name = "keeper", strategy = { "0" = 1 }, share = 1 },
]
evolution = { method = "moran", generations = 2 }
"""
ON_A_RING = """
game = "guess(players=2,high=6)"
individuals = 400
network = "ring(neighbours=2)"
population = [{ name = "naive", beliefs = "depth:1" }, { name = "wise", beliefs = "common" }]
"""


def heard(command, scenario, **options):
    """The result, and all its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = command(scenario, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def symmetric(table, shares):
    """A type for each action."""
    types = [rbr.AgentType(str(n), strategy={str(n): 1}, share=s) for n, s in enumerate(shares)]
    return rbr.Scenario(rbr.load_game([np.array(table), np.transpose(table)]), types)


@pytest.mark.parametrize("command", ["tournament", "evolve"])
def test_an_unused_network_is_named_in_the_output_and_the_json(command, cli, here):
    (here / "ring.toml").write_text(ON_A_RING)
    ran = cli(command, "ring.toml", "--json")
    assert "note: individuals and network are not used" in ran.err
    assert ran.json["notes"] == [ran.err.removeprefix("note: ").strip()]


@pytest.mark.slow
def test_a_report_bears_the_notes_of_the_sections_that_a_run_adds(cli, here):
    (here / "ring.toml").write_text(ON_A_RING)
    assert "not used" not in cli("run", "ring.toml", "--out", "out").err
    page = (here / "out" / "report.html").read_text(encoding="utf-8")
    assert page.count("individuals and network are not used") == 2


@pytest.mark.parametrize(
    ("command", "types", "keys", "note"),
    [
        (rbr.tournament, TYPES, {"individuals": 9}, "individuals is not used"),
        (rbr.tournament, TYPES, {"episodes": 5, "seed": 1}, "episodes and seed are not used"),
        (rbr.tournament, TYPES, {"engine": "openspiel"}, "engine is not used"),
        (rbr.tournament, BASELINES, {"dominance": "weak"}, "dominance is not used"),
        (rbr.tournament, TYPES, {"evolution": rbr.Evolution(cost=1)}, "table is not used"),
        (rbr.evolve, TYPES, {"rounds": 3}, "rounds is not used"),
        (rbr.evolve, TYPES, {"evolution": rbr.Evolution(size=9)}, "size is not used"),
        (rbr.evolve, BASELINES, {"evolution": rbr.Evolution(cost=1)}, "cost is not used"),
        (rbr.evolve, REVISING, {"rounds": 2, "episodes": 900}, "estimated from 100 episodes"),
        (rbr.evolve, [*TYPES, rbr.AgentType("x", "depth:2", share=0)], {}, '"x" has a share of 0'),
        (rbr.run, TYPES, {"evolution": rbr.Evolution(cost=1)}, "table is not used by a run"),
        (rbr.run, TYPES, {"samples": 10}, "samples is not used"),
        (rbr.run, REVISING, {}, 'revision changes no play of "learner"'),
        (rbr.run, RARE, {"individuals": 100}, '"few" gets no member'),
        (rbr.run, RARE, {"network": [(0, 1), (1, 2)]}, '"few" gets no member'),
        (rbr.run, RARE, {"episodes": 10}, '"few" was never seated'),
        (
            rbr.run,
            RARE,
            {"network": {"edges": [["a", "b"]], "types": {"a": "many", "b": "few"}}},
            "share is not used",
        ),
    ],
)
def test_what_has_no_effect_gets_one_note(command, types, keys, note):
    _, notes = heard(command, rbr.Scenario(GAME, types, **keys))
    assert note in notes
    assert "\n" not in notes


@pytest.mark.parametrize(
    ("command", "keys", "options"),
    [
        (rbr.run, {"individuals": 9, "seed": 1, "rounds": 2, "episodes": 50}, {}),
        (rbr.tournament, {"dominance": "weak"}, {}),
        (rbr.tournament, {"episodes": 400, "seed": 1}, {"simulate": True}),
        (rbr.evolve, {"seed": 1}, {"method": "moran", "size": 9, "cost": 1}),
    ],
)
def test_keys_that_are_used_get_no_note(command, keys, options):
    assert heard(command, rbr.Scenario(GAME, TYPES, **keys), **options)[1] == ""


@pytest.mark.parametrize(
    ("of", "note"), [("run", "no member"), ("tournament", "not used"), ("evolve", "not used")]
)
def test_a_sweep_gives_the_notes_of_what_it_sweeps(of, note):
    scenario = rbr.Scenario(GAME, RARE)
    assert note in heard(rbr.sweep, scenario, vary={"individuals": [5]}, of=of)[1]


def test_a_mutant_with_no_member_is_named_with_a_size_that_gives_it_one(cli, here):
    (here / "rare.toml").write_text(RARE_MUTANT)
    note = cli("evolve", "rare.toml").err
    assert '"keeper" gets no member among the 100' in note
    assert "raise size to 1,000" in note
    larger = cli("evolve", "rare.toml", "--size", 1000, "--json")
    assert larger.json["shares"]["all"]["keeper"][0] == 0.001
    assert larger.err == ""


@pytest.mark.parametrize("populations", ["one", "per_seat"])
@pytest.mark.parametrize("scale", [1, 1e-9, 1e12])
@pytest.mark.parametrize(("first", "second"), [(3, 7), (1, 1), (1, 999)])
def test_an_unstable_rest_point_is_kept_and_named(first, second, scale, populations):
    scenario = symmetric(np.diag([first, second]) * scale, [second, first])
    result, notes = heard(rbr.evolve, scenario, populations=populations)
    assert "start at an unstable rest point" in notes
    for shares in result.final.values():
        assert shares["0"] == pytest.approx(second / (first + second))


@pytest.mark.parametrize(
    ("table", "shares", "options", "note"),
    [
        ([[3, 0], [0, 7]], [7 + 1e-9, 3], {}, "come close to an unstable"),
        ([[3, 0, 9], [0, 7, 9], [-9, -9, 0]], [7, 3, 1], {}, "come close to an unstable"),
        ([[1, 0], [0, 1]], [1, 1], {"mutation": 0.01}, "start at an unstable"),
        ([[0, -2, 1], [1, 0, -2], [-2, 1, 0]], [1, 1, 1], {}, "start at an unstable"),
        ([[0, 0], [1, 1]], [1, 1e-30], {"generations": 10}, "end close to an unstable"),
    ],
)
def test_an_unstable_rest_point_is_named_wherever_it_is_met(table, shares, options, note):
    assert note in heard(rbr.evolve, symmetric(table, shares), **options)[1]


@pytest.mark.parametrize(
    ("table", "shares", "options"),
    [
        ([[3, 0], [0, 7]], [7.1, 3], {}),
        ([[0, 7], [3, 0]], [7, 3], {}),
        ([[0, 7], [3, 0]], [1, 3], {}),
        ([[1, 1], [1, 1]], [1, 3], {}),
        ([[1, 0], [0, 1]], [1, 1], {"mutation": 0.9}),
        ([[0, -1, 1], [1, 0, -1], [-1, 1, 0]], [1, 1, 1], {}),
        ([[0, 0], [1, 1]], [1, 1e-30], {}),
    ],
)
def test_stable_and_neutral_rest_points_get_no_note(table, shares, options):
    assert heard(rbr.evolve, symmetric(table, shares), **options)[1] == ""
