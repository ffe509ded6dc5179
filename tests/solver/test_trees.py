"""The rounds on a tree."""

import json
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paper
import rbr_agents as rbr
import tree_definition as plain
from generators import generators, numbers, random_game, random_graph, random_tree

KINDS = st.sampled_from(["pure", "weak"])


def as_sets(by_state):
    return {state: set(map(int, moves)) for state, moves in by_state.items()}


def counts(solution):
    return [list(kept.values()) for kept in solution.moves_kept]


@pytest.mark.slow
@given(generators, st.integers(1, 3), KINDS, st.booleans())
def test_the_rounds_on_a_tree_agree_with_the_transcription(path, rng, seats, dominance, floats):
    tree, root = random_tree(rng, seats, floats=floats)
    graph, naive = random_graph(rng, seats, most_nodes=4)
    solution = rbr.solve(tree, graph, dominance=dominance)
    history = plain.rounds(root, seats, naive, dominance == "weak")
    assert list(map(as_sets, solution.nodes.values())) == history[-1]
    for left, expected in zip(solution.rounds, history[1:], strict=False):
        assert all(as_sets(left[tree.agents[a]]) == expected[n] for a, n in naive.real.items())
    smallest = rbr.solve(tree, graph.minimised(), dominance=dominance)
    assert smallest.rationalisable == solution.rationalisable


@pytest.mark.slow
@settings(max_examples=150)
@given(generators, st.integers(2, 3), KINDS)
def test_a_dropped_move_is_worse_against_every_combination_of_whole_plans(rng, seats, dominance):
    tree, root = random_tree(rng, seats, depth=3)
    solution, everyone = rbr.solve(tree, dominance=dominance), range(seats)
    kept = [[plain.all_moves(root, seat) for seat in everyone]]
    kept += [list(map(as_sets, left.values())) for left in solution.rounds]
    for seat, reasons in enumerate(rbr.explain(tree, dominance=dominance).values()):
        for reason in reasons:
            sets = [kept[reason.round - (s != seat)][s] for s in everyone]
            gains = []
            for plans in product(*map(plain.plans, sets)):
                profile = dict(enumerate(plans))
                nodes = list(plain.reached(root, seat, reason.state, profile))
                better, worse = (
                    sum(p * plain.payoff(h[3][int(move)], seat, profile) for p, h in nodes)
                    for move in (reason.dominated_by, reason.action)
                )
                gains += [better - worse] * bool(nodes)
            assert min(gains) > 0 if dominance == "pure" else min(gains) >= 0


@given(generators, st.integers(1, 3), KINDS)
def test_a_one_shot_game_on_a_tree_gives_the_papers_sets(rng, seats, dominance):
    game, naive_game = random_game(rng, seats, "utility")
    graph, naive = random_graph(rng, seats)
    rounds = paper.rationalisations if dominance == "pure" else paper.weak_rationalisations
    left = rbr.solve(rbr.load_game(game, tree=True), graph, dominance=dominance).rationalisable
    expected = paper.real_sets(naive_game, naive, rounds(naive_game, naive)[-1])
    assert numbers({agent: own["start"] for agent, own in left.items()}) == expected


@given(generators, st.integers(2, 3), KINDS)
def test_on_a_tree_depth_k_is_round_k(rng, seats, dominance):
    tree = random_tree(rng, seats)[0]
    for depth, left in enumerate(rbr.solve(tree, dominance=dominance).rounds, start=1):
        assert rbr.solve(tree, f"depth:{depth}", dominance=dominance).rationalisable == left


def test_gambits_trees_give_the_expected_counts(shared_data):
    folder = shared_data / "gambit-trees"
    expected = json.loads((folder / "expected.json").read_text())
    assert len(expected) == 86
    for name, known in expected.items():
        if not known["perfect_recall"]:
            with pytest.raises(rbr.RBRError, match="lacks perfect recall: at the state"):
                rbr.load_game(folder / name)
            continue
        tree = rbr.load_game(folder / name)
        found = {kind: counts(rbr.solve(tree, dominance=kind)) for kind in ("pure", "weak")}
        moves = [own.size - 1 for own in tree.states]
        assert (name, {"perfect_recall": True, "moves": moves, **found}) == (name, known)


def test_payoffs_too_long_for_floats_are_compared_exactly(path):
    big = 10**40
    lottery = rbr.Chance({"a": ("1/3", [3 * big + 1]), "b": ("2/3", [0])})
    tree = rbr.Tree(["me"], rbr.Decision("me", {"sure": [big], "lottery": lottery}))
    assert rbr.solve(tree).rationalisable == {"me": {"start": ("lottery",)}}


def test_a_rare_state_does_not_look_tied(path):
    rare = rbr.Decision("me", {"good": [1.5], "bad": [1.4]}, "rare")
    tree = rbr.Tree(["me"], rbr.Chance({"a": (1e-15, rare), "b": (1 - 1e-15, [9.1])}))
    assert rbr.solve(tree).rationalisable["me"]["rare"] == ("good",)


@pytest.mark.slow
def test_nothing_recurses_on_depth(here):
    rbr.save_game(rbr.load_game("centipede(moves=5000)"), "long.efg")
    left = rbr.solve("long.efg", "depth:2").rationalisable["player_0"]
    assert (left["move 4999"], left["move 4997"]) == (("take",), ("take", "pass"))


@pytest.mark.parametrize(
    ("game", "agent", "expected"),
    [
        ("guess_prize", "player_0", ("1",)),
        ("second_price", "player_1", ("5",)),
        ("plurality", "player_1", ("2",)),
        ("ultimatum", "proposer", {"start": ("0", "1")}),
        ("centipede(moves=4)", "player_0", {"move 1": ("take",), "move 3": ("take",)}),
    ],
)
def test_the_catalogue_gives_the_textbook_answers(game, agent, expected):
    assert rbr.solve(game, dominance="weak").rationalisable[agent] == expected
