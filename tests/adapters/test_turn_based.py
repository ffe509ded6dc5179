"""An agent in a turn-based PettingZoo environment uses only what it could know."""

import random
import warnings
from itertools import cycle
from types import MethodType

import numpy as np
import pettingzoo
import pytest
from gymnasium.spaces import Discrete
from pettingzoo import AECEnv
from pettingzoo.utils.wrappers import BaseWrapper, OrderEnforcingWrapper

import rbr_agents as rbr
from rbr_pettingzoo import RBRPolicy
from rbr_pettingzoo.importing import turn_based

pytestmark = pytest.mark.filterwarnings("ignore:.*a sample of")

MODULE_GENERATOR = np.random.default_rng(3)


class Turns(AECEnv):
    """Two agents take `length` moves in turn and see them all. Then a wins `result()` from b."""

    length = 1
    actions = 2

    def __init__(self):
        self.metadata = {"name": "turns"}
        self.possible_agents = ["a", "b"]

    def action_space(self, agent):
        return Discrete(self.actions)

    def observe(self, agent):
        return tuple(self.made)

    def reset(self, seed=None, options=None):
        self.agents = ["a", "b"]
        self.agent_selection = "a"
        self.made = []
        self.rewards = {"a": 0, "b": 0}
        self._cumulative_rewards = {"a": 0, "b": 0}
        self.terminations = {"a": False, "b": False}
        self.truncations = {"a": False, "b": False}
        self.infos = {"a": {}, "b": {}}

    def step(self, action):
        mover = self.agent_selection
        self.made.append(int(action))
        self.agent_selection = self.next_mover()
        self.terminations = dict.fromkeys("ab", self.is_over())
        self.pay(mover)

    def next_mover(self):
        return "ab"[len(self.made) % 2]

    def is_over(self):
        return len(self.made) == self.length

    def pay(self, mover):
        won = self.result() if self.is_over() else 0
        self.rewards = {"a": won, "b": -won}
        self._cumulative_rewards[mover] = 0
        self._accumulate_rewards()

    def result(self):
        return self.made[0]


def started(env):
    env.reset()
    return env


def policy_in(env, agent="a"):
    return RBRPolicy(env, agent, "depth:1", horizon=1, bounds=(-1, 1), seed=0)


class Coin(Turns):
    """The last move calls a coin."""

    def __init__(self, flip, length=1):
        super().__init__()
        self.flip = flip
        self.length = length

    def result(self):
        return 1 if self.made[-1] == self.flip(2) else -1


class Dealer:
    def __init__(self):
        self.generators = {"coin": [random.Random(7)]}

    def __call__(self, sides):
        return self.generators["coin"][0].randrange(sides)


class ClassDealer:
    generator = np.random.RandomState(7)

    def __call__(self, sides):
        return self.generator.randint(sides)


def in_closure():
    generator = np.random.default_rng(7)
    return lambda sides: generator.integers(sides)


FLIPS = {
    "attribute": lambda: np.random.default_rng(7).integers,
    "nested object": Dealer,
    "class": ClassDealer,
    "closure": in_closure,
    "module": lambda: lambda sides: MODULE_GENERATOR.integers(sides),
    "random": lambda: lambda sides: random.randrange(sides),
    "numpy": lambda: lambda sides: np.random.randint(sides),  # noqa: NPY002
    "space": lambda: lambda sides, space=Discrete(2, seed=7): space.sample(),  # noqa: B008
}


@pytest.mark.parametrize("place", FLIPS)
def test_chance_is_refused_wherever_its_generator_is_kept(place):
    with pytest.raises(rbr.RBRError, match="it has chance"):
        policy_in(started(Coin(FLIPS[place]())))


@pytest.mark.slow
@pytest.mark.parametrize("place", FLIPS)
def test_chance_that_escapes_the_sample_is_neither_foreseen_nor_used_up(place):
    env = started(Coin(lambda sides: 0))
    flip = FLIPS[place]()
    env.later = flip
    policy = policy_in(env)
    env.flip = flip
    wins = 0
    with pytest.warns(rbr.RBRWarning, match="drew random numbers"):
        policy()
    for _ in range(60):
        started(env).step(policy())
        wins += env.rewards["a"] > 0
    assert 8 < wins < 52


class Told(Turns):
    """The coin comes from outside, so no sample shows that it varies."""

    is_shown = False

    def reset(self, seed=None, options=None):
        super().reset()
        self.coin = options or 0

    def observe(self, agent):
        return (*self.made, self.is_shown and self.coin)

    def result(self):
        return 1 if self.made[0] == self.coin else -1


@pytest.mark.parametrize("is_shown", [False, True])
def test_using_a_secret_that_no_sample_could_show_is_reported_once(is_shown):
    env = started(Told())
    env.is_shown = is_shown
    policy = policy_in(env)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for coin in (0, 1, 0, 1):
            env.reset(options=coin)
            policy()
    assert sum("looked alike" in str(warning.message) for warning in caught) == (not is_shown)


def test_looking_ahead_leaves_a_generator_of_the_module_as_it_was(monkeypatch):
    monkeypatch.setattr(turn_based, "MOVES_IF_IT_DRAWS", 10)

    class Sparkling(Turns):
        def result(self):
            self.colour = MODULE_GENERATOR.random()
            return self.made[0]

    before = MODULE_GENERATOR.bit_generator.state
    assert policy_in(started(Sparkling()))() == 1
    assert MODULE_GENERATOR.bit_generator.state == before


class Shuffled(Turns):
    """The last move calls the top card of a deck that the reset has shuffled."""

    def reset(self, seed=None, options=None):
        super().reset()
        self.deck = random.Random(seed).sample(range(self.actions), self.actions)

    def result(self):
        return int(self.made[-1] == self.deck[0])


class Needle(Shuffled):
    actions = 1000

    def reset(self, seed=None, options=None):
        Turns.reset(self)
        self.deck = [random.Random(seed).randrange(self.actions)]


class FixedSeed(Turns):
    def reset(self, seed=None, options=None):
        super().reset()
        self.generator = random.Random(0)

    def result(self):
        return int(self.made[0] == self.generator.randrange(2))


class DrawnBeforehand(Turns):
    def __init__(self):
        super().__init__()
        self.coins = cycle([0, 1, 1, 0, 1])

    def result(self):
        return int(self.made[0] == next(self.coins))


class OpenDie(Turns):
    length = 2

    def reset(self, seed=None, options=None):
        super().reset()
        self.die = random.Random(seed).randint(1, 6)

    def observe(self, agent):
        return self.die, *self.made


@pytest.mark.slow
@pytest.mark.parametrize("tree", [False, True])
@pytest.mark.parametrize(
    "make",
    [Shuffled, Needle, FixedSeed, DrawnBeforehand, OpenDie, lambda: Coin(Dealer(), length=41)],
)
def test_chance_is_blamed_whenever_it_is_drawn(make, tree):
    env = started(make())
    with pytest.raises(rbr.RBRError, match="it has chance") as refusal:
        rbr.load_game(env, tree=True) if tree else policy_in(env)
    assert "sees an earlier move" not in str(refusal.value)


class FaceDown(Turns):
    """a lays a coin face down, and moves again. Later b, who sees all other moves, calls it."""

    def __init__(self, length):
        super().__init__()
        self.length = length

    def next_mover(self):
        return "ba"[len(self.made) % 2]

    def observe(self, agent):
        return tuple(self.made[agent == "b" :])

    def result(self):
        return -1 if self.made[-1] == self.made[0] else 1


class Stamped(FaceDown):
    def pay(self, mover):
        super().pay(mover)
        self.infos = {agent: {"stamp": random.random()} for agent in "ab"}


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "length"), [(FaceDown, 3), (FaceDown, 31), (Stamped, 3)])
def test_a_hidden_move_is_refused_however_late_it_matters(kind, length, monkeypatch):
    monkeypatch.setattr(turn_based, "MOVES_IF_IT_DRAWS", 10)
    with pytest.raises(rbr.RBRError, match='hides a move \\("b" has seen the same'):
        policy_in(started(kind(length)), "b")


def test_a_move_that_the_info_shows_is_not_hidden():
    class Told(FaceDown):
        def pay(self, mover):
            super().pay(mover)
            self.infos["b"] = {"coin": self.made[0]}

    env = started(Told(3))
    env.step(1)
    env.step(0)
    assert policy_in(env, "b")() == 1


class Blindfold(BaseWrapper):
    def observe(self, agent):
        return {"observation": 0, "action_mask": super().observe(agent)["action_mask"]}


@pytest.mark.slow
def test_a_wrapper_that_hides_the_board_of_a_known_game_is_noticed(new_pettingzoo):
    env = Blindfold(pettingzoo.make("aec", "classic/connect_four-v3").unwrapped)
    with pytest.raises(rbr.RBRError, match="hides a move"):
        policy_in(started(env), "player_0")


class Race(Turns):
    """The actions 1 and 2 both move a counter by 2. Whoever takes it to 9 wins."""

    actions = 4

    def observe(self, agent):
        return sum([1, 2, 2, 3][move] for move in self.made)

    def is_over(self):
        return self.observe("a") >= 9

    def result(self):
        return 1 if len(self.made) % 2 else -1


def test_two_moves_with_one_effect_hide_nothing_and_the_sample_is_named_once():
    env = started(Race())
    env.step(3)
    env.step(3)
    with warnings.catch_warnings(record=True, action="always") as notes:
        policies = [policy_in(env, agent) for agent in "ab"]
        assert policies[0]() == 3
    assert ["a sample of games" in str(note.message) for note in notes] == [True]


def test_pettingzoos_own_games_need_no_note(new_pettingzoo):
    with warnings.catch_warnings():
        warnings.simplefilter("error", rbr.RBRWarning)
        policy_in(started(pettingzoo.make("aec", "classic/tictactoe-v3")), "player_1")
        assert rbr.load_game("pettingzoo:classic/rps-v2(max_cycles=1)").shape == (3, 3)


class Dilemma(Turns):
    """A prisoner's dilemma of two rounds, in which no move is seen."""

    length = 4

    def observe(self, agent):
        return 0

    def payoffs(self):
        if len(self.made) % 2:
            return {"a": 0, "b": 0}
        first, second = self.made[-2:]
        table = [[3, 0], [5, 1]]
        return {"a": table[first][second], "b": table[second][first]}


class PaidByLast(Dilemma):
    def pay(self, mover):
        if mover == "b":
            self._cumulative_rewards = self.payoffs()


class StaleRewards(Dilemma):
    def pay(self, mover):
        self._cumulative_rewards[mover] = 0
        if mover == "b":
            self.rewards = self.payoffs()
            self._accumulate_rewards()


class OwnLast(Dilemma):
    def pay(self, mover):
        self.rewards = {agent: -reward for agent, reward in self.payoffs().items()}
        self._cumulative_rewards[mover] = 0
        self._accumulate_rewards()

    def last(self, observe=True):
        observation, cost, *rest = super().last(observe)
        return observation, -cost, *rest


class NeverAccumulated(Dilemma):
    def pay(self, mover):
        self.rewards = self.payoffs()


class RunningTotal(Dilemma):
    def pay(self, mover):
        self.rewards = self.payoffs()
        self._accumulate_rewards()


@pytest.mark.parametrize("kind", [PaidByLast, StaleRewards, OwnLast])
def test_a_stage_game_pays_what_last_pays(kind):
    with pytest.warns(rbr.RBRWarning, match="a sample of episodes") as notes:
        game = rbr.load_game(kind())
    assert game.payoffs("a").tolist() == game.payoffs("b").T.tolist() == [[3, 0], [5, 1]]
    assert len(notes) == 1


@pytest.mark.parametrize("kind", [NeverAccumulated, RunningTotal])
def test_a_last_that_pays_nothing_or_a_running_total_is_overruled_with_a_note(kind):
    with pytest.warns(rbr.RBRWarning, match=r"last\(\) pays nothing or a running total"):
        game = rbr.load_game(kind())
    assert game.payoffs("a").tolist() == [[3, 0], [5, 1]]


@pytest.mark.parametrize("kind", [PaidByLast, StaleRewards, OwnLast])
def test_a_tree_pays_what_last_pays(kind):
    env = type("Open", (kind,), {"observe": Turns.observe})()
    rules = rbr.load_game(env, tree=True).origin
    assert rules.payoffs(rules.follow([1, 0, 0, 0])) == [8, 3]


@pytest.mark.filterwarnings("ignore:.*two turns looked alike")
def test_look_ahead_keeps_a_check_whose_method_was_replaced():
    env = started(OrderEnforcingWrapper(Turns()))
    policy = policy_in(env)
    assert policy() == 1
    env.step = MethodType(lambda self, action: self.env.step(1 - action), env)
    assert policy() == 0


@pytest.mark.slow
def test_short_cuts_in_a_known_board_game_change_no_choice(new_pettingzoo):
    quick = pettingzoo.make("aec", "classic/tictactoe-v3")
    plain = pettingzoo.make("aec", "classic/tictactoe-v3")
    plain = type("Mine", (BaseWrapper,), {})(plain)

    def games(env):
        agents = started(env).agents
        policies = {name: RBRPolicy(env, name, "depth:2", horizon=2, seed=0) for name in agents}
        moves = []
        for _ in range(12):
            env.reset()
            while not any(env.terminations.values()):
                moves.append(policies[env.agent_selection]())
                env.step(moves[-1])
        return moves

    assert games(quick) == games(plain)
