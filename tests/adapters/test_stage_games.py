"""Which environments are stage games, however loosely they are written."""

import functools
import threading
import weakref

import numpy as np
import pytest
from gymnasium.spaces import Discrete
from gymnasium.utils import EzPickle
from pettingzoo import ParallelEnv
from pettingzoo.utils.conversions import parallel_to_aec

import rbr_agents as rbr
from environments import DILEMMA, Dilemma
from rbr_pettingzoo import populate

pytestmark = pytest.mark.filterwarnings("ignore:.*a sample of episodes showed")


def table(env, **options):
    return rbr.load_game(env, **options).payoffs(0).tolist()


class Closing(Dilemma):
    def pay(self, moves):
        return (0, 0) if self.round == self.rounds else super().pay(moves)


class NeverEmptied(Dilemma):
    def step(self, actions):
        assert self.round < self.rounds
        shown = super().step(actions)
        self.agents = ["a", "b"]
        return shown


class BareReset(Dilemma):
    def reset(self):
        return super().reset()[0]


class OneEnding(NeverEmptied):
    def step(self, actions):
        observations, rewards, _, truncations, infos = super().step(actions)
        return observations, rewards, {"__all__": truncations["a"]}, infos


class OnlyEmptied(Dilemma):
    def step(self, actions):
        observations, rewards, never, _, infos = super().step(actions)
        return observations, rewards, never, never, infos


class CoinEnds(Dilemma):
    def ends(self, moves):
        return self.rng.random() < 0.3


@pytest.mark.slow
@pytest.mark.parametrize("samples", [None, 10])
@pytest.mark.parametrize(
    "kind", [Closing, NeverEmptied, BareReset, OneEnding, OnlyEmptied, CoinEnds]
)
def test_a_loosely_written_stage_game_converts_and_plays(kind, samples):
    assert table(kind(), samples=samples) == DILEMMA
    env, steps = populate(kind(), "common", ["b"]), 1
    env.reset(seed=0)
    while not any(env.step(1)[2:4]):
        steps += 1
    assert steps == 3 or kind is CoinEnds


def test_a_closing_step_is_no_round_under_the_aec_api_either():
    assert table(parallel_to_aec(Closing())) == DILEMMA


class GreedEnds(Dilemma):
    def ends(self, moves):
        return any(moves) or super().ends(moves)


class StockRunsOut(Dilemma):
    def ends(self, moves):
        self.taken = (self.taken if self.round > 1 else 0) + sum(moves)
        return self.taken > 70 or self.round == 40


class RiskyMove(Dilemma):
    def ends(self, moves):
        return (self.rng.random() < 0.02 and moves[0]) or super().ends(moves)


class OneCellEnds(Dilemma):
    def action_space(self, agent):
        return Discrete(100)

    def pay(self, moves):
        return moves

    def ends(self, moves):
        return moves == (17, 71) or super().ends(moves)


@pytest.mark.slow
@pytest.mark.parametrize("samples", [None, 10])
@pytest.mark.parametrize("kind", [GreedEnds, StockRunsOut, RiskyMove, OneCellEnds])
def test_an_episode_whose_length_depends_on_the_actions_is_refused(kind, samples):
    with pytest.raises(rbr.RBRError, match="goes on depends on the actions"):
        table(kind(), samples=samples)


class Bargain(Dilemma):
    """Each sees its value, and may buy at 5."""

    def draw(self):
        return 10 * int(self.rng.random() < 0.05)

    def pay(self, moves):
        return [move * (self.shown - 5) for move in moves]


class NoisySignal(Bargain):
    def draw(self):
        return self.rng.normal(size=3)

    def pay(self, moves):
        return [move * (self.shown[1] + self.rng.normal()) for move in moves]


class LaterSignal(Bargain):
    def draw(self):
        return int(self.rng.integers(2)) if self.round else 0

    def pay(self, moves):
        state = self.shown if self.round > 1 else self.rng.integers(2)
        return [int(move == state) for move in moves]


@pytest.mark.parametrize("samples", [None, 10])
@pytest.mark.parametrize("kind", [Bargain, NoisySignal, LaterSignal])
def test_rewards_that_an_observation_foretells_are_refused_without_advising_samples(kind, samples):
    with pytest.raises(rbr.RBRError, match="depend on what an agent observes") as refusal:
        table(kind(), samples=samples)
    assert "sample" not in str(refusal.value)


class IdleSignal(NoisySignal):
    def pay(self, moves):
        return np.add(Dilemma.pay(self, moves), self.rng.normal(0, 0.1))


@pytest.mark.slow
def test_an_observation_that_tells_nothing_is_no_obstacle():
    assert np.allclose(table(IdleSignal(), samples=100), DILEMMA, atol=0.05)


class Box:
    move = 0


def by_object(env):
    boxes = [Box(), Box()]
    env.boxes, env.same = boxes, dict(enumerate(boxes))
    env.write, env.read = "objects", None


def by_closure(env):
    env.cells = [0, 0]
    env.write, env.read = "cells", lambda: tuple(env.cells)


def by_view(env):
    env.cells = np.zeros(2, dtype=int)
    env.write, env.read = "cells", env.cells[:].tolist


def by_weak_reference(env):
    env.cells = [0, 0]
    env.write, env.read = "cells", functools.partial(lambda own: own().cells, weakref.ref(env))


class Tangled(Dilemma, EzPickle):
    """The moves are written in one place and read in another, which is the same place."""

    def __init__(self, tangle):
        EzPickle.__init__(self, tangle)
        Dilemma.__init__(self)
        self.bonus, self.lock = 0, threading.Lock()
        tangle(self)

    def pay(self, moves):
        if self.write == "cells":
            self.cells[:] = moves
        else:
            self.same[0].move, self.same[1].move = moves
        seen = self.read() if self.read else [box.move for box in self.boxes]
        return np.add(super().pay(tuple(seen)), self.bonus)


@pytest.mark.slow
@pytest.mark.parametrize("tangle", [by_object, by_closure, by_view, by_weak_reference])
def test_a_copy_keeps_shared_objects_and_later_changes_also_on_workers(tangle):
    env = Tangled(tangle)
    env.bonus = 10
    game = rbr.load_game(env)
    assert (game.payoffs(0) - 10).tolist() == DILEMMA
    scenario = rbr.Scenario(game, [rbr.AgentType("any", "irrational")], episodes=3000)
    assert rbr.run(scenario, workers=2).types == rbr.run(scenario, engine="table").types


def test_a_part_that_cannot_be_copied_is_made_anew():
    def with_generator(env):
        by_closure(env)
        env.stream = (n for n in range(3))

    env = Tangled(with_generator)
    env.bonus = 10
    assert (np.array(table(env)) - 10).tolist() == DILEMMA


@pytest.mark.slow
def test_a_worker_whose_copy_pays_otherwise_stops_the_run(monkeypatch):
    monkeypatch.setattr(Dilemma, "scale", 7)
    scenario = rbr.Scenario(Dilemma(), [rbr.AgentType("any", "irrational")], episodes=3000)
    with pytest.raises(rbr.RBRError, match=r"on a worker: .* not the same game"):
        rbr.run(scenario, workers=2)
    assert rbr.run(scenario, engine="table", workers=2).types == rbr.run(scenario).types


@pytest.mark.slow
def test_a_class_is_named_on_the_command_line_and_its_folder_replays(cli, here):
    (here / "s.toml").write_text(
        'game = "pettingzoo:environments:Dilemma(rounds=2)"\nepisodes = 50\n'
        'population = [{ name = "any", beliefs = "irrational" }]'
    )
    first = cli("run", "s.toml", "--out", "run", "--json")
    assert first.json == cli("run", "run/scenario.json", "--json").json
    assert 'did you mean "Dilemma"' in cli("solve", "pettingzoo:environments:Dilema").err


def test_rewards_that_are_not_by_agent_are_refused():
    class Listed(Dilemma, ParallelEnv):
        def step(self, actions):
            observations, rewards, *rest = super().step(actions)
            return observations, dict(enumerate(rewards.values())), *rest

    with pytest.raises(rbr.RBRError, match="rewards by agent"):
        table(Listed())
