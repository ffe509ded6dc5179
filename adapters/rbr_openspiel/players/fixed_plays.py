"""An OpenSpiel `Policy` as the chance of each of our options, so that payoffs can be exact."""

import numpy as np

from rbr_agents import Tree
from rbr_agents.plugin import ProgressLines
from rbr_openspiel.importing.convert import OpenSpielOrigin
from rbr_openspiel.importing.strategies import Strategies
from rbr_openspiel.players.following import Floats, FollowingBot
from rbr_openspiel.players.in_our_games import Setting
from rbr_openspiel.stepping.positions import bare


def fixed_play(following: FollowingBot, setting: Setting, seat: int) -> Floats:
    """The play of a bot that has `chances`, in the solved game of a setting."""
    game = setting.ours
    if isinstance(game, Tree):
        return _behaviour(following, game, setting, seat)
    if setting.stage:
        return following.chances([])
    assert isinstance(game.origin, OpenSpielOrigin)
    return _mixture(following, game.origin.players[seat])


def _behaviour(following: FollowingBot, tree: Tree, setting: Setting, seat: int) -> Floats:
    states = tree.states[seat]
    play = np.ones(states.size)
    tell = ProgressLines("states of a policy")
    for state, node in enumerate(tree.first_nodes(seat).tolist()):
        position = setting.rules.follow(tree.nodes.path(node))
        play[states.span(state)] = following.chances(bare(position).history())
        tell(state + 1, len(states.names))
    return play


def _mixture(following: FollowingBot, strategies: Strategies) -> Floats:
    """A strategy's chance is the product of its moves' chances, as in Kuhn's theorem."""
    mixture = np.ones(strategies.count)
    for decision in strategies.decisions.values():
        chances = following.chances(decision.history)
        mixture *= chances[decision.places(strategies.count)]
    return mixture
