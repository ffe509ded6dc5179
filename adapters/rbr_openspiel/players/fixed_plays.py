"""An OpenSpiel `Policy` as the chance of each of our options, so that payoffs can be exact."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rbr_agents import RBRError, Tree
from rbr_agents.plugin import Driver, ProgressLines, blaming, listed, shown
from rbr_openspiel.importing.convert import OpenSpielOrigin
from rbr_openspiel.importing.strategies import Strategies
from rbr_openspiel.players.following import FollowingBot
from rbr_openspiel.players.in_our_games import Setting
from rbr_openspiel.stepping.positions import bare

Floats = NDArray[np.float64]

# A policy that comes from a network has the rounding of float32.
ROUNDING = 1e-4


def fixed_play(following: FollowingBot, setting: Setting, seat: int) -> Floats:
    """The play of a bot that has `chances`, in the solved game of a setting."""
    game = setting.ours
    if isinstance(game, Tree):
        return _behaviour(following, game, setting, seat)
    if setting.stage:
        return chances_after(following, [], seat)
    assert isinstance(game.origin, OpenSpielOrigin)
    return _mixture(following, game.origin.players[seat])


def _behaviour(following: FollowingBot, tree: Tree, setting: Setting, seat: int) -> Floats:
    states = tree.states[seat]
    play = np.ones(states.size)
    tell = ProgressLines("states of a policy")
    for state, node in enumerate(tree.first_nodes(seat).tolist()):
        position = setting.rules.follow(tree.nodes.path(node))
        play[states.span(state)] = chances_after(following, bare(position).history(), seat)
        tell(state + 1, len(states.names))
    return play


def _mixture(following: FollowingBot, strategies: Strategies) -> Floats:
    """A strategy's chance is the product of its moves' chances, as in Kuhn's theorem."""
    mixture = np.ones(strategies.count)
    for decision in strategies.decisions.values():
        chances = chances_after(following, decision.history, strategies.player)
        mixture *= chances[decision.places(strategies.count)]
    return mixture


def chances_after(following: FollowingBot, history: Sequence[int], player: int) -> Floats:
    """The chance of each legal action after a history."""
    state = following.state_after(history)
    legal = state.legal_actions(player)
    where = f"as player {player} after the history {list(history)}"
    try:
        with blaming(f"{where} the policy failed", users=True), Driver.timed():
            given = following.bot.chances(state)
    except RBRError as error:
        error.args = (f"{error}; was it made for this game and this seat?",)
        raise
    chances = np.array([given.get(action, 0) for action in legal], dtype=np.float64)
    if not (chances.min() >= 0 and abs(chances.sum() - 1) <= ROUNDING):
        raise RBRError(
            f"{where} the policy gives {shown(dict(given))}, which is no "
            f"distribution over the legal actions {listed(legal)}; was it made for this game?"
        )
    return np.asarray(chances / chances.sum())
