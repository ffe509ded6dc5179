"""A seat that chooses move by move: on the tree, or by looking ahead."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyspiel

from rbr_agents import RBRError, Tree
from rbr_agents.plugin import Player
from rbr_openspiel.histories import replay
from rbr_openspiel.positions import bare
from rbr_openspiel.rules import OpenSpielRules
from rbr_openspiel.seat import Seat


class Turn(NamedTuple):
    """`state` is what the player is told: a state's name, or under look-ahead the position."""

    state: Any
    legal: list[int]
    opening: bool


class MoveSeat(Seat):
    def __init__(self, player: Player, rules: OpenSpielRules) -> None:
        super().__init__(player)
        self._rules, self._opened = rules, False

    @property
    def game(self) -> pyspiel.Game:
        return self._rules.game

    def restart(self) -> None:
        self._opened = False
        self.player.next_episode()

    def decision_at(self, state: pyspiel.State) -> Turn:
        seat, tree = self.player.number, self.player.game
        if not (legal := state.legal_actions(seat)):
            raise RBRError(f"player {seat} has no move here; is it this player's turn?")
        if not isinstance(tree, Tree):
            return Turn(state, legal, all(step.player != seat for step in state.full_history()))
        own, name = tree.states[seat], self._rules.state(state, seat)
        return Turn(name, legal, not own.before[own.number(name)])

    def decisions(self) -> Iterator[tuple[Any, pyspiel.State]]:
        if not isinstance(tree := self.player.game, Tree):
            return
        nodes = np.flatnonzero(tree.nodes.mover == self.player.number)
        for first in np.unique(tree.nodes.move[tree.nodes.first[nodes]], return_index=True)[1]:
            state = bare(self._rules.follow(tree.nodes.path(int(nodes[first]))))
            yield self.decision_at(state), state

    def arrive(self, decision: Turn) -> None:
        if decision.opening and self._opened:
            self.restart()

    def move(self, decision: Turn) -> int:
        self._opened = True
        return decision.legal[self.player.act(decision.state)]

    def chances(self, decision: Turn, opening: bool = False) -> dict[int, float]:
        chances = self.player.chances(decision.state, opening=opening)
        return dict(zip(decision.legal, chances.tolist(), strict=True))

    def observe(self, state: pyspiel.State) -> bool:
        if not isinstance(self.player.game, Tree):
            return False
        made: list[dict[str, int]] = [{} for _ in self._rules.agents]
        for earlier, moves in replay(self.game, state.history()):
            for seat, move in moves.items():
                made[seat][self._rules.state(earlier, seat)] = earlier.legal_actions(seat).index(
                    move
                )
        return self.player.observe(made)
