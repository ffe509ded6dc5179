"""Seats that choose move by move: on the tree, or by looking ahead."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pyspiel

from rbr_agents import RBRError, Tree
from rbr_agents.plugin import Player
from rbr_openspiel.importing.rules import OpenSpielRules
from rbr_openspiel.populating.translator import Translator
from rbr_openspiel.stepping.histories import replay
from rbr_openspiel.stepping.positions import bare


class PendingMove(NamedTuple):
    """`state` is what the player is told: a state's name, or under look-ahead the position."""

    state: Any
    legal: list[int]
    opening: bool


class MoveTranslator(Translator):
    """Asks its player for each move. A decision is a `PendingMove`."""

    def __init__(self, player: Player, rules: OpenSpielRules) -> None:
        super().__init__(player)
        self._rules = rules
        self._has_moved = False

    @property
    def game(self) -> pyspiel.Game:
        return self._rules.game

    def restart(self) -> None:
        self._has_moved = False
        self.player.next_episode()

    def arrive(self, decision: PendingMove) -> None:
        if decision.opening and self._has_moved:
            self.restart()

    def move(self, decision: PendingMove) -> int:
        self._has_moved = True
        return decision.legal[self.player.act(decision.state)]

    def chances(self, decision: PendingMove, opening: bool = False) -> dict[int, float]:
        chances = self.player.chances(decision.state, opening=opening)
        return dict(zip(decision.legal, chances.tolist(), strict=True))

    def _legal_actions(self, state: pyspiel.State) -> list[int]:
        seat = self.player.number
        legal: list[int] = state.legal_actions(seat)
        if not legal:
            raise RBRError(f"player {seat} has no move here; is it this player's turn?")
        return legal


class TreeTranslator(MoveTranslator):
    """Plays on the solved tree, whose states it knows by name."""

    def __init__(self, player: Player, rules: OpenSpielRules, tree: Tree) -> None:
        super().__init__(player, rules)
        self._tree = tree

    def decision_at(self, state: pyspiel.State) -> PendingMove:
        legal = self._legal_actions(state)
        name = self._rules.state(state, self.player.number)
        states = self._tree.states[self.player.number]
        last_move = states.before[states.number(name)]
        return PendingMove(name, legal, opening=not last_move)

    def decisions(self) -> Iterator[tuple[Any, pyspiel.State]]:
        nodes = self._tree.nodes
        for node in self._tree.first_nodes(self.player.number).tolist():
            state = bare(self._rules.follow(nodes.path(node)))
            yield self.decision_at(state), state

    def observe(self, state: pyspiel.State) -> bool:
        made: list[dict[str, int]] = [{} for _ in self._rules.agents]
        for earlier, moves in replay(self.game, state.history()):
            for seat, move in moves.items():
                name = self._rules.state(earlier, seat)
                made[seat][name] = earlier.legal_actions(seat).index(move)
        return self.player.observe(made)


class LookAheadTranslator(MoveTranslator):
    """Hands its player the state itself. It knows no decision beforehand, and never revises."""

    has_mean_policy = False

    def decision_at(self, state: pyspiel.State) -> PendingMove:
        legal = self._legal_actions(state)
        has_moved = any(step.player == self.player.number for step in state.full_history())
        return PendingMove(state, legal, opening=not has_moved)

    def decisions(self) -> Iterator[tuple[Any, pyspiel.State]]:
        return iter(())

    def observe(self, state: pyspiel.State) -> bool:
        return False
