"""An OpenSpiel `Policy` as the chance of each of our options, so that payoffs can be exact."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import ProgressLines, blaming, listed, parse_call, shown
from rbr_openspiel.importing.convert import OpenSpielOrigin
from rbr_openspiel.importing.strategies import Strategies
from rbr_openspiel.players.contestant import Setting
from rbr_openspiel.players.factories import is_policy
from rbr_openspiel.players.guests import Guest, Guests
from rbr_openspiel.stepping.positions import bare

Floats = NDArray[np.float64]

# On a larger tree a policy is asked only at the states that play reaches.
MOST_STATES = 50_000
# A policy that comes from a network has the rounding of float32.
ROUNDING = 1e-4


def fixed_plays(given: Any, game: Game, seats: Sequence[int]) -> list[Floats] | None:
    """The play of a policy or of `cfr` in each seat, or None for a player that has to be asked."""
    is_cfr = isinstance(given, str) and parse_call(given)[0] == "cfr"
    if not (is_cfr or is_policy(given)):
        return None
    if isinstance(game.origin, OpenSpielOrigin) and game.origin.repeats:
        if not is_cfr:
            return None  # Its play may depend on the earlier repetitions.
        game = game.altered(origin=None)
    play_of: Callable[[Guest, Any, Setting, int], Floats] = _in_table
    if isinstance(game, Tree):
        if not is_cfr and sum(len(states.names) for states in game.states) > MOST_STATES:
            return None
        play_of = _behaviour
    setting = Setting(game)
    guests = Guests(given, setting.game)
    guests.try_out(seats[0])
    return [play_of(guests(seat, 0), game, setting, seat) for seat in seats]


def _in_table(guest: Guest, game: Game, setting: Setting, seat: int) -> Floats:
    if setting.stage:
        return _chances(guest, [], seat)
    assert isinstance(game.origin, OpenSpielOrigin)
    return _mixture(guest, game.origin.players[seat])


def _behaviour(guest: Guest, tree: Tree, setting: Setting, seat: int) -> Floats:
    states = tree.states[seat]
    play = np.ones(states.size)
    tell = ProgressLines("states of a policy")
    for state, node in enumerate(tree.first_nodes(seat).tolist()):
        position = setting.rules.follow(tree.nodes.path(node))
        play[states.span(state)] = _chances(guest, bare(position).history(), seat)
        tell(state + 1, len(states.names))
    return play


def _mixture(guest: Guest, strategies: Strategies) -> Floats:
    """A strategy's chance is the product of its moves' chances, as in Kuhn's theorem."""
    mixture = np.ones(strategies.count)
    for decision in strategies.decisions.values():
        chances = _chances(guest, decision.history, strategies.player)
        mixture *= chances[decision.places(strategies.count)]
    return mixture


def _chances(guest: Guest, history: Sequence[int], player: int) -> Floats:
    """The chance of each legal action after a history."""
    state = guest.state_after(history)
    legal = state.legal_actions(player)
    where = f"as player {player} after the history {list(history)}"
    try:
        with blaming(f"{where} the policy failed", users=True):
            given = guest.bot.chances(state)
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
