"""Solving games on networks."""

import itertools

import numpy as np
import pytest
from hypothesis import given

import rbr_agents as rbr
from generators import generators
from network_definition import WAYS, karate_club, random_beliefs, random_pair


def settled(solution):
    return sum(left == ("stag",) for left in solution.rationalisable.values())


def test_the_karate_club_settles_on_the_stag_level_by_level(path):
    game = karate_club()
    assert [settled(rbr.solve(game, f"depth:{k}")) for k in range(1, 7)] == [2, 14, 17, 24, 28, 29]
    left = rbr.solve(game).rationalisable
    assert [agent for agent in left if len(left[agent]) == 2] == ["4", "5", "6", "10", "16"]


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@given(generators)
def test_every_round_is_that_of_the_table(path, way, rng):
    game, table = random_pair(rng, way)
    for dominance in ("pure", "weak"):
        beliefs = random_beliefs(rng, game.agents)
        ours, theirs = (rbr.solve(each, beliefs, dominance=dominance) for each in (game, table))
        assert ours.to_dict(rounds=True) == theirs.to_dict(rounds=True)
        assert ours.nodes == theirs.nodes
        for seat, after in itertools.product(range(len(game.agents)), (None, 1)):
            assert list(map(list, ours.scene(seat, after))) == [
                list(left) for left in theirs.scene(seat, after)
            ]


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@given(generators)
def test_a_seats_own_preference_pays_and_dominates_as_the_table_does(way, rng):
    game, table = random_pair(rng, way)
    outcomes = np.indices(game.shape).reshape(len(game.agents), -1)
    assert np.allclose(game.payoffs_at(outcomes), table.payoffs_at(outcomes))
    plays = list(rng.dirichlet(np.ones(game.shape[0]), len(game.agents)))
    for seat in range(len(game.agents)):
        assert np.allclose(game.payoffs(seat), table.payoffs(seat))
        assert np.allclose(game.expected_payoffs(seat, plays), table.expected_payoffs(seat, plays))
    beliefs = random_beliefs(rng, game.agents)
    seat_by_seat = rbr.Game(game.agents, game.actions, game.preferences)
    for dominance in ("pure", "weak"):
        expected = rbr.solve(table, beliefs, dominance=dominance).rounds
        assert rbr.solve(seat_by_seat, beliefs, dominance=dominance).rounds == expected
