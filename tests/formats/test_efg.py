import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rbr_agents as rbr
import tree_definition as plain
from generators import generators, random_tree
from rbr_agents.formats import efg

HEAD = 'EFG 2 R "t" { "A" "B" }\n'


@pytest.mark.slow
@given(generators, st.integers(1, 3))
def test_a_tree_reads_back_as_it_was_written(here, rng, seats):
    tree = random_tree(rng, seats)[0]
    rbr.save_game(tree, "tree.efg")
    assert rbr.load_game("tree.efg") == tree


@pytest.mark.slow
@given(generators)
def test_the_normal_form_pays_what_the_plans_earn(here, rng):
    tree, root = random_tree(rng, 2, depth=3)
    rbr.save_game(tree, "tree.nfg")
    table = rbr.load_game("tree.nfg").payoffs(1)
    plans = [
        plain.plans({k: sorted(v) for k, v in plain.all_moves(root, s).items()}) for s in (0, 1)
    ]
    earned = [[plain.payoff(root, 1, {0: a, 1: b}) for b in plans[1]] for a in plans[0]]
    assert table == pytest.approx(np.array(earned, dtype=float))


def test_inner_outcomes_add_up_and_a_number_will_do_for_a_known_set(here):
    (here / "g.efg").write_text(
        HEAD + 'p "" 1 1 "x" { "l" "r" } 1 "fee" { -1, 0 }\n'
        'p "" 2 7 "" { "a" "b" } 0\nt "" 2 "" { 3 1 }\nt "" 0\n'
        'p "" 2 7 0\nt "" 2\nt "" 3 "" { 9/2 0.5 }\n'
    )
    assert rbr.load_game("normal:g.efg").payoffs("A").tolist() == [[2, -1], [2, 3.5]]
    assert rbr.solve("g.efg").rationalisable == {"A": {"x": ("r",)}, "B": {"7": ("a",)}}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('p "" 1 1 "" { "l" "r" } 0\nt "" 0\n', "line 3: expected C or P or T, but the file ends"),
        ('p "" 3 1 "" { "l" } 0\nt "" 0\n', "a player's number from 1 to 2"),
        ('c "" 1 "" { "h" 1/2 "t" 1/3 } 0\nt "" 0\nt "" 0\n', "line 2: the chances"),
        ('t "" 1 "" { 1 }\n', "expected 2 payoffs"),
        ('t "" 0\nt "" 0\n', "the end of the file"),
        ('p "" 1 1 "gone" { "l" "r" } 0\np "" 1 1 0\n' + 't "" 0\n' * 3, 'at the state "gone"'),
    ],
)
def test_a_bad_tree_is_refused_with_its_place(cli, here, body, message):
    (here / "g.efg").write_text(HEAD + body)
    ran = cli("solve", "g.efg")
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_a_file_past_the_limit_is_refused_before_its_nodes_are_read(monkeypatch):
    monkeypatch.setattr(efg, "MAX_NODES", 3)
    source = 'EFG 2 R "" { "a" }\np "" 7 1 "" { "x" "y" "z" } 0\n' + 't "" 0\n' * 3
    with pytest.raises(rbr.RBRError, match="it has 4 nodes, and the limit is 3"):
        efg.parse(source)


@pytest.mark.parametrize("piece", [1, 7, 1000])
def test_names_that_look_like_nodes_do_not_count_towards_the_limit(monkeypatch, piece):
    monkeypatch.setattr(efg, "MAX_NODES", 3)
    monkeypatch.setattr(efg, "COUNTED_AT_ONCE", piece)
    source = r'EFG 2 R "t \" t" { "p\\" } P "c" 1 1 "" { "t\\\"t" "p" } 0 T "" 1 "" { 1e1 } t "" 0'
    assert len(efg.parse(source).nodes) == 3
    monkeypatch.setattr(efg, "MAX_NODES", 2)
    with pytest.raises(rbr.RBRError, match="it has 3 nodes"):
        efg.parse(source)


def test_a_long_file_tells_its_progress(monkeypatch):
    told = []
    monkeypatch.setattr(efg, "ProgressLines", lambda *_, **__: lambda *counts: told.append(counts))
    chain = "".join(f'p "" 1 {n} "" {{ "t" "p" }} 0 t "" 0\n' for n in range(2500))
    efg.parse(f'EFG 2 R "" {{ "a" }} {chain} t "" 0')
    assert told == [(4096, 5001)]
