"""Preferences over material payoffs, against a transcription of their definitions."""

import pickle
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import measure_definition as plain
import paper
import rbr_agents as rbr
import tree_definition
from generators import AGENTS, generators, numbers, open_tree, random_graph, random_tree
from rbr_agents.plugin import game_for, player_for

# Each gives a number to the product, and the fraction that it stands for.
NUMBERS = {
    "whole": lambda n, seat: (n, n),
    "fractions": lambda n, seat: (Fraction(n, seat + 2), Fraction(n, seat + 2)),
    "whole floats": lambda n, seat: (float(n), n),
    "tenths as floats": lambda n, seat: (n * 0.1 + 0.05, Fraction(2 * n + 1, 20)),
    "near the end of int64": lambda n, seat: (2**62 + n, 2**62 + n),
    "huge": lambda n, seat: (10**30 + Fraction(n, 3), 10**30 + Fraction(n, 3)),
}


def seeded(rng):
    return random.Random(int(rng.integers(2**32)))


def random_table(rng, seats, kind):
    """A game, and what each of its outcomes pays."""
    shape = rng.integers(1, 4, seats).tolist()
    cells = {
        outcome: [NUMBERS[kind](int(rng.integers(-3, 4)), seat) for seat in range(seats)]
        for outcome in product(*map(range, shape))
    }
    tables = [np.empty(shape, dtype=object) for _ in shape]
    for outcome, seat in product(cells, range(seats)):
        tables[seat][outcome] = cells[outcome][seat][0]
    game = rbr.Game.from_utilities(tables, agents=AGENTS[:seats])
    return game, {outcome: [exact for _, exact in pairs] for outcome, pairs in cells.items()}


@pytest.mark.slow
@settings(max_examples=150)
@given(generators, st.integers(2, 3), st.sampled_from(list(NUMBERS)))
def test_a_table_with_preferences_is_solved_as_the_definitions_say(rng, seats, kind):
    game, paid = random_table(rng, seats, kind)
    wants = [plain.random_preference(seeded(rng)) for _ in range(seats)]
    stated = {agent: text for agent, (_, _, text) in zip(game.agents, wants, strict=True)}
    graph, naive_graph = random_graph(rng, seats, most_nodes=4)

    def at_most(seat, worse, better):
        order, objectives, _ = wants[seat]
        vectors = [plain.vector(objectives, paid[outcome], seat) for outcome in (better, worse)]
        return plain.at_least(order, *vectors)

    preferred = rbr.load_game(game, preferences=stated)
    expected = paper.doxastic_rationalisability(paper.Game(game.shape, at_most), naive_graph)
    assert numbers(rbr.solve(preferred, graph).rationalisable) == list(map(sorted, expected))
    assert preferred.material == game


@given(generators, st.integers(2, 4), st.sampled_from([n for n in NUMBERS if "tenths" not in n]))
def test_measures_of_exact_payoffs_are_exact(rng, seats, kind):
    game, paid = random_table(rng, seats, kind)
    _, objectives, text = plain.random_preference(seeded(rng))
    preferred = rbr.load_game(game, preferences=text)
    for seat, preference in enumerate(preferred.preferences.values()):
        for outcome, payoffs in paid.items():
            parts = preference.objectives
            found = [Fraction(part.values.item(outcome)) / part.denominator for part in parts]
            assert found == plain.vector(objectives, payoffs, seat)


def revalued(node, wants):
    """The transcription's tree with each seat's measure at the leaves."""
    if node[0] == "leaf":
        return "leaf", [plain.worth(weights, node[1], seat) for seat, weights in enumerate(wants)]
    if node[0] == "chance":
        return "chance", [(chance, revalued(child, wants)) for chance, child in node[1]]
    return *node[:3], [revalued(child, wants) for child in node[3]]


def random_wants(rng, agents):
    wants = [plain.random_objective(seeded(rng)) for _ in agents]
    return wants, dict(zip(agents, map(plain.spelt, wants), strict=True))


@given(generators, st.integers(2, 3), st.sampled_from(["pure", "weak"]), st.booleans())
def test_on_a_tree_measures_are_taken_at_the_leaves(rng, seats, dominance, floats):
    tree, root = random_tree(rng, seats, depth=3, floats=floats)
    wants, stated = random_wants(rng, tree.agents)
    graph, naive = random_graph(rng, seats, most_nodes=4)
    solution = rbr.solve(rbr.load_game(tree, preferences=stated), graph, dominance=dominance)
    history = tree_definition.rounds(revalued(root, wants), seats, naive, dominance == "weak")
    found = [
        {state: set(map(int, moves)) for state, moves in by_state.items()}
        for by_state in solution.nodes.values()
    ]
    assert found == history[-1]


@pytest.mark.slow
@settings(max_examples=60)
@given(generators, st.integers(2, 3), st.integers(1, 4))
def test_look_ahead_keeps_all_that_the_whole_tree_keeps_at_depth_one(rng, seats, horizon):
    tree, root = open_tree(rng, seats, depth=4)
    _, stated = random_wants(rng, tree.agents)
    _, seat, state, _ = root
    preferred = rbr.load_game(tree, preferences=stated)
    whole = rbr.solve(preferred, "depth:1", dominance="pure")
    ahead = game_for(preferred, "depth:1", horizon)
    player = player_for(ahead, seat, "depth:1", horizon=horizon, dominance="pure")
    kept = set(np.flatnonzero(player.chances(ahead.rules.start())).tolist())
    expected = set(map(int, whole.rationalisable[tree.agents[seat]][state]))
    assert kept >= expected
    if horizon == 4:
        assert kept == expected


@given(generators, st.integers(2, 3))
def test_measures_of_intervals_hold_the_measure_of_any_payoffs_inside(rng, seats):
    shape = (2,) * seats
    truth = rng.integers(-5, 6, (seats, *shape))
    lows = truth - rng.choice([0, 1, 2, np.inf], truth.shape)
    highs = truth + rng.choice([0, 1, 2, np.inf], truth.shape)
    intervals = list(map(rbr.Interval, lows, highs, truth))
    game = rbr.Game(AGENTS[:seats], [["x", "y"]] * seats, intervals)
    wants, stated = random_wants(rng, game.agents)
    preferred = rbr.load_game(game, preferences=stated)
    for seat, outcome in product(range(seats), product(*map(range, shape))):
        value = float(plain.worth(wants[seat], truth[:, *outcome].tolist(), seat))
        interval = preferred.preferences[game.agents[seat]]
        assert interval.low[outcome] <= value <= interval.high[outcome]
        assert interval.mean[outcome] == value


@pytest.mark.parametrize(
    ("game", "preferences", "kept"),
    [
        ("openspiel:matrix_pd", "pareto(own, equality)", ["Cooperate", "Defect"]),
        ("openspiel:matrix_pd", "weighted(own=1, others=2)", ["Cooperate"]),
        ("openspiel:matrix_pd", "lexicographic(own, total)", ["Defect"]),
        ("cournot(high=24)", "own", range(7, 10)),
        ("cournot(high=24)", "lead", [12]),
        ("cournot(high=24)", "pareto(own, lead)", range(6, 13)),
        ("cournot(high=24)", "pareto(own, total)", range(13)),
    ],
)
def test_the_known_answers_under_common_belief(cli, game, preferences, kept):
    found = cli("solve", game, "--preferences", preferences, "--json").json["rationalisable"]
    assert list(found.values()) == [list(map(str, kept))] * 2


def test_in_normal_form_measures_are_of_expected_payoffs():
    lottery = rbr.Chance({"a": ("1/2", (2, 0)), "b": ("1/2", (0, 2))})
    tree = rbr.Tree(["a", "b"], rbr.Decision("a", {"gamble": lottery, "settle": (1, 2)}))
    fair = rbr.load_game(tree, preferences="equality")
    assert rbr.solve(fair).rationalisable["a"] == {"start": ("settle",)}
    table = rbr.load_game(fair, tree=False)
    assert table == rbr.load_game(tree, tree=False, preferences="equality")
    assert rbr.solve(table).rationalisable["a"] == ("gamble",)


def test_new_preferences_are_over_the_material_payoffs_and_a_mapping_keeps_the_rest():
    game = rbr.load_game("prisoners_dilemma")
    rivals = rbr.load_game(game, preferences="lead")
    assert rbr.load_game(rivals, preferences="total") == rbr.load_game(game, preferences="total")
    assert rbr.load_game(rivals, preferences="own") == game
    mixed = rbr.load_game(rivals, preferences={"player_1": " pareto( own,total )"})
    assert mixed.stated == {"player_0": "lead", "player_1": "pareto(own, total)"}
    assert mixed.payoffs(0).tolist() == [[0, -5], [5, 0]]


def test_a_function_gets_each_seats_table_and_the_game_pickles_without_it():
    game = rbr.load_game(
        "openspiel:matrix_pd", preferences=lambda tables, seat: rbr.Utility(tables[1 - seat])
    )
    copy = pickle.loads(pickle.dumps(game))
    assert rbr.solve(copy).rationalisable["player_0"] == ("Cooperate",)
    assert copy.material == rbr.load_game("openspiel:matrix_pd")
    assert copy.origin.framework == "openspiel"
    with pytest.raises(rbr.RBRError, match="give it again"):
        rbr.load_game(game, tree=True)


def test_outcomes_whose_payoffs_tie_within_the_tolerance_tie_in_a_measure():
    game = rbr.Game.from_utilities([np.array([[1.0], [1.09]]), np.array([[1.5], [1.41]])])
    assert len(rbr.solve(rbr.load_game(game, preferences="lead")).indices(0)) == 1
    tolerant = rbr.load_game(game, preferences="lead", tolerance=0.1)
    assert len(rbr.solve(tolerant).indices(0)) == 2


@pytest.mark.parametrize("name", ["public_goods(players=3,endowment=2)", "ring", "ultimatum"])
@pytest.mark.parametrize("suffix", ["json", "toml", "npz"])
def test_a_saved_game_keeps_its_preferences_and_material_payoffs(here, name, suffix):
    text = "pareto(own, weighted(others=1/3, least=2))"
    game = rbr.load_game(name.replace("ultimatum", "normal:ultimatum(pie=2)"), preferences=text)
    rbr.save_game(game, f"game.{suffix}")
    loaded = rbr.load_game(f"game.{suffix}")
    assert loaded == game
    assert loaded.material.tabulated() == game.material.tabulated()
    assert loaded.stated == game.stated


def test_a_stored_game_with_material_payoffs_opens():
    game = rbr.load_game(
        {
            "agents": ["a", "b"],
            "actions": {"a": ["give", "keep"], "b": ["wait"]},
            "preferences": {"a": {"utility": [[3], [2]]}, "b": {"utility": [[3], [0]]}},
            "material": {"a": {"utility": [[0], [2]]}, "b": {"utility": [[3], [0]]}},
            "stated": {"a": "total"},
        }
    )
    assert game == rbr.load_game(game.material, preferences={"a": "total"})


def test_a_format_with_one_table_says_that_the_material_payoffs_are_lost(cli):
    ran = cli("convert", "prisoners_dilemma", "game.nfg", "--preferences", "player_0=total")
    assert "not the material payoffs" in ran.err
    assert rbr.load_game("game.nfg").payoffs(0).tolist() == [[6, 5], [5, 2]]


@pytest.mark.parametrize("name", ["cournot(high=24)", "tree:cournot(high=24)"])
def test_a_reduced_game_keeps_its_material_payoffs(name):
    reduced = rbr.reduce_game(rbr.load_game(name, preferences="total"), "depth:1")
    table = rbr.load_game(reduced.material, tree=False)
    assert table.payoffs(0)[3, 4] == 3 * (24 - 7)
    assert rbr.load_game(reduced, tree=False).payoffs(0)[3, 4] == 7 * (24 - 7)


@pytest.mark.parametrize(
    ("game", "preferences", "message"),
    [
        ("chicken", "equalty", "equality"),
        ("chicken", "", "cannot read"),
        ("chicken", "own + others", "cannot read"),
        ("chicken", "pareto(own, equality", "cannot read"),
        ("chicken", "pareto()", "list of measures"),
        ("chicken", "pareto(own, pareto(lead, total))", "inside another order"),
        ("chicken", "own(2)", r"weighted\(own=2\)"),
        ("chicken", "weighted(own)", "a weight for each measure"),
        ("chicken", "weighted(own=0)", "every weight is 0"),
        ("chicken", "weighted(own=1, own=2)", "once"),
        ("chicken", "weighted(own=1/0)", "divides by zero"),
        ("chicken", "weighted(own=nan)", "NaN"),
        ("chicken", "weighted(own=1e999)", "digits"),
        ("chicken", ["own", "lead"], "mapping"),
        ("chicken", {"nobody": "lead"}, "nobody"),
        ("chicken", {0: "lead", "player_0": "own"}, "twice"),
        ("chicken", lambda tables, seat: tables[seat], "must return a Preference"),
        ("chicken", lambda tables, seat: rbr.Utility([1, 2]), "shape"),
        ("chicken", lambda tables: None, r"preferences\(tables, seat\) failed"),
        ("ultimatum", "pareto(own, equality)", "normal:NAME"),
        ("managers", "total", "one number an outcome"),
        ("public_goods(players=50)", "total", "too large"),
        (rbr.Game(["a"], [["x"]], [rbr.Utility([1])]), "lead", "second seat"),
    ],
)
def test_bad_preferences_are_refused_with_the_cause(game, preferences, message):
    with pytest.raises(rbr.RBRError, match=message):
        rbr.load_game(game, preferences=preferences)


@pytest.mark.parametrize("flags", [["lead", "total"], ["player_0=lead", "player_0=own"]])
def test_flags_that_contradict_each_other_are_refused(cli, flags):
    ran = cli("solve", "chicken", "--preferences", flags[0], "--preferences", flags[1])
    assert ran.code == 2
    assert "--preferences" in ran.err
