"""Guarded players: the player proposes, and beliefs veto what they rule out.

A proposal that is rationalisable is played. If the player's chances are known, any other is
replaced by one that is drawn from those chances on the rationalisable moves, so the guarded play is
the player's own, scaled to add up to 1. Otherwise, or where the player gives those moves no chance,
the rule that goes with the beliefs chooses.
"""

from bisect import bisect_right
from functools import cached_property
from typing import Any, Self

import numpy as np

from rbr_agents.agents.policies import Impressions, MixedPolicy, Policy
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.errors import RBRError
from rbr_agents.external_players.policies import NewcomerPolicy
from rbr_agents.forms.form import Seen, State
from rbr_agents.forms.strategies import StrategiesForm
from rbr_agents.frameworks.veto_counts import note_choice
from rbr_agents.games.dominance import Actions
from rbr_agents.randomness import bounds_of, generator_for

# The guards that come from one first guard by revision are kept for reuse, up to this many.
MOST_KEPT = 50_000


class Guard(Policy):
    """What all guards share. To whoever asks about beliefs, a guard is its believer.

    Args:
        proposer: The player that is guarded.
        believer: The policy of an agent with the type's beliefs, rule and revision.
    """

    def __init__(self, proposer: Policy, believer: Policy) -> None:
        super().__init__(believer.game, believer.seat)
        self.proposer = proposer
        self._believer = believer
        if proposer.description is not None:
            self.description = f"{proposer.description}, guarded by its type's beliefs"
        self.learns = believer.learns or proposer.learns
        self.history_length = believer.history_length
        self._relatives: dict[Policy, Guard] = {believer: self}

    def __getstate__(self) -> dict[str, Any]:
        """The guards that others have passed through are many, and quick to make again."""
        return vars(self) | {"_relatives": {}}

    @property
    def believer(self) -> Policy:
        return self._believer

    def missing_a_round(self, reason: str) -> Policy:
        self.proposer.missing_a_round(reason)
        return self.around(self._believer.missing_a_round(reason))

    def around(self, believer: Policy) -> "Guard":
        if believer is self._believer:
            return self
        if believer not in self._relatives:
            if len(self._relatives) > MOST_KEPT:
                self._relatives.clear()
            relative = type(self)(self.proposer, believer)
            relative._relatives = self._relatives
            self._relatives[believer] = relative
        return self._relatives[believer]

    def after(self, seen: Seen) -> "Guard":
        return self.around(self._believer.after(seen))

    def surprised_by(self, seen: Seen) -> bool:
        return self._believer.surprised_by(seen)

    def impressions(self, actions: Actions, episodes: Indices) -> Impressions | None:
        return self._believer.impressions(actions, episodes)

    @property
    def nodes(self) -> int:
        return self._believer.nodes

    @property
    def options(self) -> Actions:
        return self._believer.options

    @property
    def allowed(self) -> Mask:
        return self._believer.allowed


class MixedGuard(Guard):
    """Guards a player whose chances are fixed. Like our own policies, it never changes.

    Attributes:
        veto_chances: For each option, the chance that the proposal at its state is vetoed.
    """

    def __init__(self, proposer: Policy, believer: Policy) -> None:
        super().__init__(proposer, believer)
        self.exact = believer.exact
        proposed = proposer.probabilities
        kept = proposed * believer.allowed
        self.veto_chances = self.solved.state_totals(self.seat, proposed - kept)
        totals = self.solved.state_totals(self.seat, kept)
        self._left_to_rule = totals == 0
        self._scaled = kept / np.where(self._left_to_rule, 1, totals)
        if self.exact:
            self.probabilities = np.where(self._left_to_rule, believer.probabilities, self._scaled)

    def move_for(self, state: State, draw: float) -> int:
        span = self.solved.span(self.seat, state)
        note_choice(self.seat, self.veto_chances[span.start])
        if self.exact:
            return self._mixed.move_for(state, draw)
        if self._left_to_rule[span.start]:
            return self._believer.move_for(state, draw)
        return _drawn(self._scaled[span], draw)

    def actions_for(self, draws: Floats) -> Actions:
        if self.exact:
            return self._mixed.actions_for(draws)
        return super().actions_for(draws)

    def chances_at(self, state: State) -> Floats:
        span = self.solved.span(self.seat, state)
        if self._left_to_rule[span.start]:
            return self._believer.chances_at(state)
        return self._scaled[span]

    @cached_property
    def _mixed(self) -> MixedPolicy:
        return MixedPolicy(self.game, self.seat, self.probabilities)


class AskingGuard(Guard):
    """Guards a player that has to be asked. Until it is begun, it stands only for its beliefs."""

    exact = False
    has_memory = True

    def __init__(self, proposer: Policy, believer: Policy) -> None:
        super().__init__(proposer, believer)
        self.unfolds = proposer.unfolds
        self.is_asked = proposer.is_asked

    def begun(self, draw: float) -> "MemberGuard":
        is_in_strategies = self.unfolds and isinstance(self.form, StrategiesForm)
        member = StrategyGuard if is_in_strategies else MemberGuard
        return member(self.proposer.begun(draw), self._believer)

    def move_for(self, state: State, draw: float) -> int:
        return self.begun(draw).move_for(state, draw)


class MemberGuard(AskingGuard):
    """The guard of one member, which changes with its player."""

    def __init__(self, proposer: Policy, believer: Policy) -> None:
        super().__init__(proposer, believer)
        self._choices = 0
        self._vetoes = 0
        # In a run or a simulation, beliefs are revised for all members at once and handed to it.
        self._revises_itself = True

    def collect_count(self) -> tuple[int, int]:
        """How many proposals were replaced since this was last asked, and how many were made."""
        count = self._vetoes, self._choices
        self._vetoes = self._choices = 0
        return count

    def hold(self, believer: Policy) -> None:
        self._revises_itself = False
        self.proposer.hold(believer)
        self._believer = believer

    def move_for(self, state: State, draw: float) -> int:
        believer = self._believer
        place = self.proposer.move_for(state, draw)
        self._believer = believer  # While a subject was waited for, it may have met others.
        allowed = self._allowed_now(state)
        self._choices += 1
        note_choice(self.seat, not allowed[place])
        if allowed[place]:
            return place
        self._vetoes += 1
        # The proposal may have followed from the draw, so its replacement needs another.
        draw = generator_for(draw).random()
        chances = self.proposer.known_chances(state)
        if chances is not None and chances[allowed].any():
            return _drawn(chances * allowed, draw)
        return self._by_rule(state, draw)

    def hear(self, place: int) -> None:
        self.proposer.hear(place)

    def after(self, seen: Seen) -> Self:
        self.proposer = self.proposer.after(seen)
        if self._revises_itself:
            self._believer = self._believer.after(seen)
        return self

    def _allowed_now(self, state: State) -> Mask:
        return self._believer.allowed_at(state)

    def _by_rule(self, state: State, draw: float) -> int:
        return self._believer.move_for(state, draw)


class StrategyGuard(MemberGuard):
    """For a player that makes single moves, where beliefs rule out whole strategies.

    A move is allowed if some rationalisable strategy makes it, and has made all the earlier ones.
    """

    form: StrategiesForm

    def __init__(self, proposer: Policy, believer: Policy) -> None:
        super().__init__(proposer, believer)
        # Which strategies fit its moves in this round.
        self._fitting = np.ones(self.game.shape[self.seat], dtype=bool)

    def move_for(self, state: State, draw: float) -> int:
        place = super().move_for(state, draw)
        self._fitting &= self.form.moves_by_strategy(self.seat, state)[place]
        return place

    def after(self, seen: Seen) -> Self:
        self._fitting = np.ones_like(self._fitting)
        return super().after(seen)

    def _allowed_now(self, state: State) -> Mask:
        return np.asarray(self.form.moves_by_strategy(self.seat, state) @ self._open)

    def _by_rule(self, state: State, draw: float) -> int:
        """The rule's play, given the moves so far. If it would never make them, any that fits."""
        believer = self._believer
        if believer.exact:
            weights = believer.probabilities * self._open
        else:
            weights = np.zeros(len(self._open))
            weights[believer.move_for(None, draw)] = 1
            weights *= self._open
        if not weights.any():
            weights = self._open.astype(float)
        return _drawn(self.form.moves_by_strategy(self.seat, state) @ weights, draw)

    @property
    def _open(self) -> Mask:
        """The rationalisable strategies that it may still be following."""
        return self._fitting & self._believer.allowed


def is_steady(proposer: Policy) -> bool:
    """Whether a player's chances are known and never change, so that its guard need not ask it."""
    return proposer.exact and not proposer.learns


def guarded(proposer: Policy, believer: Policy) -> Guard:
    """The policy of a player whose proposals the believer may veto."""
    if isinstance(proposer, NewcomerPolicy):
        raise RBRError(
            "in an empirical game beliefs rule out whole strategies, and a framework's player "
            "proposes none; leave out the beliefs, or guard it in the framework's own game"
        )
    if is_steady(proposer):
        return MixedGuard(proposer, believer)
    return AskingGuard(proposer, believer)


def _drawn(weights: Floats, draw: float) -> int:
    return bisect_right(bounds_of(weights), draw)
