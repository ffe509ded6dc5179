"""One of our trees as an OpenSpiel game. An action is a move's place at its state."""

from typing import Any

import numpy as np
import pyspiel

from rbr_agents import RBRError, Tree
from rbr_agents.plugin import CHANCE, LEAF, TreeRules
from rbr_openspiel.stepping.histories import state_after

_TYPE = pyspiel.GameType
_PLAYER_IDS = {CHANCE: int(pyspiel.PlayerId.CHANCE), LEAF: int(pyspiel.PlayerId.TERMINAL)}


class TreeGame(pyspiel.Game):
    """A state's tensor is one-hot over the mover's information states."""

    def __init__(self, tree: Tree) -> None:
        self.rules = TreeRules(tree)
        # OpenSpiel's algorithms keep all players' states in one table, by their strings.
        names = [name for states in tree.states for name in states.names]
        self.names_are_shared = len(set(names)) < len(names)
        info = _game_info(self.rules)
        super().__init__(_game_type(self.rules, info), info, {})

    def __reduce__(self) -> tuple[Any, ...]:
        return TreeGame, (self.rules.tree,)

    def new_initial_state(self) -> "TreeState":
        return TreeState(self)

    def make_py_observer(self, kind: object = None, parameters: object = None) -> "_Observer":
        return _Observer(self.rules, self.names_are_shared)


def _game_info(rules: TreeRules) -> pyspiel.GameInfo:
    nodes = rules.tree.nodes
    child_counts = np.diff(nodes.first)
    lows, highs = rules.bounds(rules.start())
    totals = sum(payoffs.floats for payoffs in rules.tree.material.parts.payoffs)
    constant_sum = None
    if np.ptp(totals) == 0:
        constant_sum = float(np.max(totals))
    return pyspiel.GameInfo(
        num_distinct_actions=int(child_counts[nodes.mover >= 0].max(initial=1)),
        max_chance_outcomes=int(child_counts[nodes.mover == CHANCE].max(initial=0)),
        num_players=len(rules.agents),
        min_utility=min(lows),
        max_utility=max(highs),
        utility_sum=constant_sum,
        max_game_length=len(nodes.levels),
    )


def _game_type(rules: TreeRules, info: pyspiel.GameInfo) -> pyspiel.GameType:
    chance_mode = _TYPE.ChanceMode.DETERMINISTIC
    if info.max_chance_outcomes:
        chance_mode = _TYPE.ChanceMode.EXPLICIT_STOCHASTIC
    information = _TYPE.Information.IMPERFECT_INFORMATION
    if rules.perfect_information:
        information = _TYPE.Information.PERFECT_INFORMATION
    sums = {None: _TYPE.Utility.GENERAL_SUM, 0: _TYPE.Utility.ZERO_SUM}
    return pyspiel.GameType(
        short_name="rbr_tree",
        long_name=rules.name,
        dynamics=_TYPE.Dynamics.SEQUENTIAL,
        chance_mode=chance_mode,
        information=information,
        utility=sums.get(info.utility_sum, _TYPE.Utility.CONSTANT_SUM),
        reward_model=_TYPE.RewardModel.TERMINAL,
        max_num_players=info.num_players,
        min_num_players=info.num_players,
        provides_information_state_string=True,
        provides_information_state_tensor=True,
        provides_observation_string=False,
        provides_observation_tensor=False,
    )


class TreeState(pyspiel.State):
    """A node of the tree."""

    def __init__(self, game: TreeGame) -> None:
        super().__init__(game)
        self.node = 0

    def __reduce__(self) -> tuple[Any, ...]:
        """OpenSpiel would pickle its game by name, and no game is registered under this one."""
        return state_after, (self.get_game(), self.history())

    @property
    def _rules(self) -> TreeRules:
        rules: TreeRules = self.get_game().rules
        return rules

    def current_player(self) -> int:
        mover, _ = self._rules.options(self.node)
        return _PLAYER_IDS.get(mover, mover)

    def is_terminal(self) -> bool:
        mover, _ = self._rules.options(self.node)
        return mover == LEAF

    def returns(self) -> list[float]:
        if self.is_terminal():
            return list(self._rules.payoffs(self.node))
        return [0.0] * len(self._rules.agents)

    def chance_outcomes(self) -> list[tuple[int, Any]]:
        return list(enumerate(self._rules.chances(self.node)))

    def _legal_actions(self, player: int) -> list[int]:
        _, moves = self._rules.options(self.node)
        return list(moves)

    def _action_to_string(self, player: int, action: int) -> str:
        mover, moves = self._rules.options(self.node)
        if player >= 0 and mover == player and action in moves:
            return self._rules.labels(self.node, player, [action])[0]
        return str(action)

    def _apply_action(self, action: int) -> None:
        _, moves = self._rules.options(self.node)
        if action not in moves:
            raise RBRError(f"{action} is not a legal action here")
        self.node = self._rules.after(self.node, action)

    def __str__(self) -> str:
        return f"node {self.node}"


class _Observer:
    """OpenSpiel reads a state's string and tensor from this."""

    def __init__(self, rules: TreeRules, names_are_shared: bool) -> None:
        self._rules = rules
        self._names_are_shared = names_are_shared
        most_states = max(len(states.names) for states in rules.tree.states)
        self.tensor = np.zeros(most_states, np.float32)
        self.dict = {"state": self.tensor}

    def set_from(self, state: TreeState, player: int) -> None:
        self.tensor.fill(0)
        if state.current_player() == player:
            self.tensor[self._rules.state_number(state.node)] = 1

    def string_from(self, state: TreeState, player: int) -> str:
        if state.current_player() != player:
            return f"player {player} is not to move"
        name = self._rules.state(state.node, player)
        if self._names_are_shared:
            return f"player {player}: {name}"
        return name
