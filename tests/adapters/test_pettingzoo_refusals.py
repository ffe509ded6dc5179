"""An environment that cannot be played is refused early, with the ways in that remain."""

import re

import pyspiel
import pytest
from gymnasium.spaces import Box, Discrete

import rbr_agents as rbr
from environments import Dilemma
from rbr_pettingzoo.importing.refusals import LIKE_GAMES


class Counted(Dilemma):
    """Long episodes, whose steps are counted across all copies."""

    steps = 0

    def __init__(self):
        super().__init__(rounds=500)

    def step(self, actions):
        Counted.steps += 1
        return super().step(actions)


class Large(Counted):
    def action_space(self, agent):
        return Discrete(2000)

    def pay(self, moves):
        return moves


class Continuous(Counted):
    def action_space(self, agent):
        return Box(0, 1)


class Drifting(Counted):
    def pay(self, moves):
        return [move + self.round for move in moves]


class Scrambled(Counted):
    """A lasting world, which the rewards follow in a way that no threshold would find."""

    def draw(self):
        return self.shown if self.round else self.rng.random()

    def pay(self, moves):
        return [move + self.shown * 1e6 % 1 for move in moves]


@pytest.mark.parametrize(
    ("kind", "samples", "cause"),
    [
        (Large, None, "too large"),
        (Large, 10, "too large"),
        (Continuous, None, "finitely many actions"),
        (Drifting, None, "depend on earlier rounds"),
        (Scrambled, None, "a world that lasts"),
        (Scrambled, 200, "a world that lasts"),
    ],
)
def test_a_refusal_takes_few_steps_and_names_the_way_in(kind, samples, cause, monkeypatch):
    monkeypatch.setattr(Counted, "steps", 0)
    with pytest.raises(rbr.RBRError, match=cause) as refusal:
        rbr.load_game(kind(), samples=samples)
    assert str(refusal.value).count("rbr estimate") == 1
    assert Counted.steps < 300


@pytest.mark.slow
def test_mpe_is_no_stage_game(new_pettingzoo):
    pytest.importorskip("mpe2")
    with pytest.raises(rbr.RBRError, match=r"not a simultaneous stage game.*empirical_game"):
        rbr.load_game("pettingzoo:mpe/simple_spread-v4")


def test_every_like_game_is_one_of_openspiels():
    names = set(re.findall(r"openspiel:(\w+)", " ".join(LIKE_GAMES.values())))
    assert len(names) > 5
    assert names <= set(pyspiel.registered_names())
