"""One player of each kind, for the outputs that `released/` holds. Changing one changes those."""

import random

import pyspiel
from open_spiel.python.policy import UniformRandomPolicy


class Plain:
    def __init__(self, game, seat, rng):
        self.game, self.seat, self.rng = game, seat, rng

    def act(self, state=None):
        if state is None:
            return int(self.rng.integers(len(self.game.actions[self.seat])))
        return int(self.rng.integers(len(self.game.moves(self.seat, state))))


def compiled_bot(game, player_id, seed):
    return pyspiel.make_uniform_random_bot(player_id, seed)


class PythonBot:
    def __init__(self, game, player_id, seed):
        self.player_id, self.rng = player_id, random.Random(seed)

    def step(self, state):
        return self.rng.choice(state.legal_actions(self.player_id))


kuhn_policy = UniformRandomPolicy(pyspiel.load_game("kuhn_poker"))


def zoo_policy(env, agent):
    def act(observation):
        mask = observation.get("action_mask") if isinstance(observation, dict) else None
        return env.action_space(agent).sample(mask)

    return act


def first_action(question):
    return question.actions[0]
