"""One of our trees as an OpenSpiel game. An action is a move's place at its state."""

from typing import Any

import numpy as np
import pyspiel

from rbr_agents import RBRError, Tree
from rbr_agents.plugin import CHANCE, LEAF, TreeRules

_KINDS = pyspiel.GameType


class TreeGame(pyspiel.Game):
    """A state's tensor is one-hot over the mover's information states."""

    def __init__(self, tree: Tree) -> None:
        self.rules = rules = TreeRules(tree)
        seats, counts = len(tree.agents), np.diff(tree.nodes.first)
        dealt = int(counts[tree.nodes.mover == CHANCE].max(initial=0))
        totals = sum(own.floats for own in tree.parts.payoffs)
        total = float(np.max(totals)) if np.ptp(totals) == 0 else None
        constant = _KINDS.Utility.CONSTANT_SUM if total else _KINDS.Utility.ZERO_SUM
        kind = _KINDS(
            "rbr_tree",
            tree.name,
            _KINDS.Dynamics.SEQUENTIAL,
            _KINDS.ChanceMode.EXPLICIT_STOCHASTIC if dealt else _KINDS.ChanceMode.DETERMINISTIC,
            _KINDS.Information.PERFECT_INFORMATION
            if rules.perfect_information
            else _KINDS.Information.IMPERFECT_INFORMATION,
            _KINDS.Utility.GENERAL_SUM if total is None else constant,
            _KINDS.RewardModel.TERMINAL,
            *(seats, seats, True, True, False, False),
        )
        lows, highs = rules.bounds(0)
        moves, depth = int(counts[tree.nodes.mover >= 0].max(initial=1)), len(tree.nodes.levels)
        info = pyspiel.GameInfo(moves, dealt, seats, min(lows), max(highs), total, depth)
        super().__init__(kind, info, {})

    def __reduce__(self) -> tuple[Any, ...]:
        return TreeGame, (self.rules.tree,)

    def new_initial_state(self) -> "TreeState":
        return TreeState(self)

    def make_py_observer(self, kind: object = None, parameters: object = None) -> "_Observer":
        return _Observer(self.rules)


class TreeState(pyspiel.State):
    def __init__(self, game: TreeGame) -> None:
        super().__init__(game)
        self.node = 0

    @property
    def _rules(self) -> TreeRules:
        rules: TreeRules = self.get_game().rules
        return rules

    def current_player(self) -> int:
        mover = self._rules.options(self.node)[0]
        others = {CHANCE: pyspiel.PlayerId.CHANCE, LEAF: pyspiel.PlayerId.TERMINAL}
        return int(others.get(mover, mover))

    def is_terminal(self) -> bool:
        return self._rules.options(self.node)[0] == LEAF

    def returns(self) -> list[float]:
        rules = self._rules
        return list(rules.payoffs(self.node)) if self.is_terminal() else [0.0] * len(rules.agents)

    def chance_outcomes(self) -> list[tuple[int, Any]]:
        return list(enumerate(self._rules.chances(self.node)))

    def _legal_actions(self, player: int) -> list[int]:
        return list(self._rules.options(self.node)[1])

    def _action_to_string(self, player: int, action: int) -> str:
        mover, moves = self._rules.options(self.node)
        known = mover == player >= 0 and action in moves
        return self._rules.labels(self.node, player, [action])[0] if known else str(action)

    def _apply_action(self, action: int) -> None:
        if action not in self._rules.options(self.node)[1]:
            raise RBRError(f"{action} is not a legal action here")
        self.node = self._rules.after(self.node, action)

    def __str__(self) -> str:
        return f"node {self.node}"


class _Observer:
    def __init__(self, rules: TreeRules) -> None:
        self._rules = rules
        self.tensor = np.zeros(max(len(own.names) for own in rules.tree.states), np.float32)
        self.dict = {"state": self.tensor}

    def set_from(self, state: TreeState, player: int) -> None:
        self.tensor.fill(0)
        if state.current_player() == player:
            self.tensor[self._rules.state_number(state.node)] = 1

    def string_from(self, state: TreeState, player: int) -> str:
        return self._rules.state(state.node, player) if state.current_player() == player else ""
