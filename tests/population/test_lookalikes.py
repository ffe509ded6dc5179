"""The fast path for members with random graphs."""

import numpy as np
import pytest

import rbr_agents as rbr
from rbr_agents.population.bound_types import BoundType


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [1, 2, 7])
@pytest.mark.parametrize(
    ("name", "rule", "dominance"),
    [
        ("guess", "uniform", None),
        ("ring", "best_response", None),
        ("guess_prize(high=6)", "maximin(precision=9)", "weak"),
        ("centipede", "best_response", None),
    ],
)
def test_a_lookalike_plays_as_the_member_itself_would(path, name, rule, dominance, nodes):
    game = rbr.load_game(name)
    kind = BoundType(
        rbr.AgentType("drawn", f"random(nodes={nodes})", rule=rule), game, dominance=dominance
    )
    rng = np.random.default_rng(0)
    for _ in range(2):
        members, seats = rng.integers(150, size=100), rng.integers(len(game.agents), size=100)
        firsts = kind.lookalikes(members, seats, seed=3)
        assert len(set(firsts)) < len(set(members))
        for member, first, seat in zip(
            members.tolist(), firsts.tolist(), seats.tolist(), strict=True
        ):
            own, other = kind.policy(seat, member, 3), kind.policy(seat, first, 3)
            assert np.array_equal(own.probabilities, other.probabilities)
            assert np.array_equal(own.options, other.options)
