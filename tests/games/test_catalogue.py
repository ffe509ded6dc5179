import pytest

import rbr_agents as rbr


def left(game, beliefs="common", **options):
    return [" ".join(own) for own in rbr.solve(game, beliefs, **options).rationalisable.values()]


@pytest.mark.parametrize(
    ("game", "survivors"),
    [
        ("guess(low=2,high=20,factor=3/2)", "20"),
        ("guess(high=20,factor=0.5,include_self=true)", "1"),
        ("cournot(high=30)", "9 10 11"),
        ("cournot(players=3,high=10)", "0 1 2 3 4 5"),
        ("bertrand(high=21)", "14"),
        ("bertrand(high=4,homogeneous=true)", "0 1 2 3 4"),
        ("travellers(high=6)", "2 3 4 5 6"),
        ("public_goods", "0"),
        ("public_goods(multiplier=5)", "10"),
        ("prisoners_dilemma", "defect"),
        ("prisoners_dilemma(temptation=2.5,sucker=3/2)", "cooperate"),
        ("stag_hunt", "stag hare"),
        ("chicken", "swerve straight"),
        ("battle_of_the_sexes", "opera football"),
        ("minimum_effort", "1 2 3 4 5 6 7"),
    ],
)
def test_known_results_hold(game, survivors):
    assert set(left(game)) == {survivors}


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("prisoners_dilemma", [[(3, 3), (0, 5)], [(5, 0), (1, 1)]]),
        ("stag_hunt", [[(4, 4), (0, 3)], [(3, 0), (3, 3)]]),
        ("chicken(win=1/2)", [[(0, 0), ("-1/2", "1/2")], [("1/2", "-1/2"), (-10, -10)]]),
        ("battle_of_the_sexes", [[(2, 1), (0, 0)], [(0, 0), (1, 2)]]),
    ],
)
def test_the_games_of_two_actions_have_the_textbooks_payoffs(name, cells):
    game = rbr.load_game(name)
    assert game == rbr.Game.from_cells(cells, actions=game.actions)


def test_the_travellers_dilemma_unravels_only_under_mixed_dominance():
    assert left("travellers(high=30)", dominance="mixed") == ["2", "2"]


def test_a_ring_needs_one_more_step_for_each_place_from_the_end():
    assert left("ring") == ["a", "b", "a", "a"]
    assert left("ring(variant=2)") == ["c", "a", "b", "c"]
    assert left("ring", "depth:2") == ["a b c", "a b c", "a", "a"]


@pytest.mark.slow
def test_beliefs_matter_to_managers_with_two_objectives():
    assert len(rbr.solve("managers").rounds) > 2


def test_payoffs_beyond_64_bits_stay_exact():
    game = f"guess(players=2,low={10**17},high={10**17 + 3},factor=1.000000000000000000001)"
    assert len(rbr.solve(game).rationalisable["player_0"]) == 4


def test_a_prize_among_many_is_refused_with_a_game_that_works():
    with pytest.raises(rbr.RBRError, match="too large; use guess") as refusal:
        rbr.load_game("guess_prize(players=10,low=0,high=100)")
    advice = str(refusal.value).partition("; use ")[2].partition(", which")[0]
    assert rbr.solve(advice, "depth:1").rationalisable["player_9"][-1] == "64"


@pytest.mark.parametrize("dominance", ["pure", "weak"])
@pytest.mark.parametrize("name", ["guess(high=12)", "cournot(players=3,high=12)", "ring"])
def test_a_table_that_is_solved_in_its_compact_form_loses_the_same(monkeypatch, name, dominance):
    expected = rbr.solve(name, dominance=dominance).rounds
    monkeypatch.setattr("rbr_agents.games.catalogue.SHORTCUT_OUTCOMES", 0)
    game = rbr.load_game(name)
    assert game.preferences["player_1"]._shortcuts
    assert rbr.solve(game, dominance=dominance).rounds == expected
