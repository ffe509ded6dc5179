"""A player's pure strategies: one move for each of its information states."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pyspiel
from numpy.typing import NDArray

from rbr_agents import RBRError
from rbr_agents.plugin import ForgetfulError, shown
from rbr_openspiel.stepping.knowledge import information_state

# A label leaves out the states with a single move, unless the player has this few states.
FEW_STATES = 12
LONGEST_STATE_NAME = 40

# A player's choices on a path. Each is an information state and a place among its moves.
Choices = tuple[tuple[str, int], ...]


@dataclass
class InformationState:
    """One information state."""

    moves: list[int]
    names: list[str]
    # One history that leads here, and the player's own choices along it.
    history: list[int]
    before: Choices
    # Whether the player has never moved before when it gets here.
    opening: bool
    # So many strategies in a row make the same move here.
    stride: int = 1

    def move(self, strategy: int) -> int:
        """The action that a strategy takes here."""
        return self.moves[strategy // self.stride % len(self.moves)]

    def places(self, count: int) -> NDArray[np.intp]:
        """For each of the `count` strategies, the place of its action among `moves`."""
        return np.arange(count) // self.stride % len(self.moves)


@dataclass
class Strategies:
    """Filled while the tree is walked, then numbered with the first state varying slowest."""

    player: int
    knowledge: str
    decisions: dict[str, InformationState] = field(default_factory=dict)
    count: int = 1
    # Whether each information state has one sequence of own choices: perfect recall.
    recalls: bool = True
    # In a one-shot or repeated game, the decision that stands for every state.
    only: InformationState | None = None

    @classmethod
    def of_one_decision(cls, player: int, state: pyspiel.State) -> "Strategies":
        """The strategies of a player whose every decision is the one at `state`."""
        strategies = cls(player, "moves")
        key = strategies.meet(state, state.legal_actions(player), ())
        strategies.only = strategies.decisions[key]
        return strategies

    def key(self, state: pyspiel.State) -> str:
        """The key in `decisions` for a state at which the player moves."""
        if self.only:
            return next(iter(self.decisions))
        return self.view(state)

    def view(self, state: pyspiel.State) -> str:
        """What the player knows at a state."""
        return information_state(self.knowledge, state, self.player)

    def meet(self, state: pyspiel.State, moves: list[int], before: Choices) -> str:
        """Record that the player decides at `state`, and return the information state."""
        key = self.key(state)
        known = self.decisions.get(key)
        if known is None:
            names = [state.action_to_string(self.player, move) for move in moves]
            self.decisions[key] = InformationState(
                moves, names, state.history(), before, not before
            )
            self.count *= len(moves)
        elif known.moves != moves:
            raise ForgetfulError(
                f"player {self.player} has different legal actions within the information state "
                f"{shown(key)}, so the game has no normal form"
            )
        else:
            known.opening &= not before
            self.recalls &= known.before == before
        return key

    def number(self) -> None:
        """Give each decision its stride, once all have been met."""
        stride = self.count
        for decision in self.decisions.values():
            stride //= len(decision.moves)
            decision.stride = stride

    def decision_at(self, state: pyspiel.State) -> InformationState:
        """The decision that the player faces at a state."""
        if self.only:
            return self.only
        if self.knowledge == "strings":  # The usual case is worth a short cut.
            key = state.information_state_string(self.player)
        else:
            key = self.view(state)
        decision = self.decisions.get(key)
        if decision is None:
            raise RBRError(
                f"player {self.player} has no move at {shown(key)}; is it this player's turn, in "
                "the game that the bot was made for?"
            )
        return decision

    def following(self, choices: Sequence[tuple[str, int]]) -> NDArray[np.bool_]:
        """Which strategies make all of `choices`, each a state and a place among its moves."""
        follows = np.ones(self.count, dtype=bool)
        for key, place in choices:
            follows &= self.decisions[key].places(self.count) == place
        return follows

    def labels(self) -> list[str]:
        """Such as `val 1: bid 0, val 2: bid 1`, or just the move where there is one state."""
        decisions = self.decisions
        if len(decisions) == 1:
            (decision,) = decisions.values()
            return _distinct(decision.names)
        if len(decisions) > FEW_STATES:
            decisions = {key: found for key, found in decisions.items() if len(found.moves) > 1}
        states = _distinct([self._tidy(key)[-LONGEST_STATE_NAME:] or "start" for key in decisions])
        parts = []
        for state, decision in zip(states, decisions.values(), strict=True):
            moves = _distinct([self._tidy(name) for name in decision.names])
            parts.append([f"{state}: {move}" for move in moves])
        return _distinct([", ".join(plan) or "no choice" for plan in product(*parts)])

    def _tidy(self, text: str) -> str:
        """`text` on one line, without colons or the player's own number in front."""
        text = re.sub(rf"^(p|Player |Current turn: ){self.player}[:\s]", "", text)
        return " ".join(text.replace(": ", " ").split())


def _distinct(names: Sequence[str]) -> list[str]:
    """`names`, all with their places added if any is repeated."""
    if len(set(names)) == len(names):
        return list(names)
    return [f"{name} #{place}" for place, name in enumerate(names)]
