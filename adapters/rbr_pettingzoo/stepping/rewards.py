"""What an AEC environment pays, read as its `last()` pays it.

An environment keeps two books: `rewards` has the latest step's, and `last()` has all that an agent
got since its own last move. Agents only ever see the second, so it decides where the two disagree.
Two common slips are forgiven, since their meaning is plain: a `last()` that never pays, and one
that pays a running total. There `rewards` is read.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pettingzoo import AECEnv

LAST_IS_IGNORED = (
    "last() pays nothing or a running total, so the payoffs were read from the environment's "
    "rewards; let step() set the mover's _cumulative_rewards to 0 and call _accumulate_rewards()"
)

PAYS_AT_RESET = (
    "it pays a reward at reset, as a wrapper does that adds to every reward; only the rewards of "
    "the agents' moves are counted, so the payoffs differ from the sums of last()"
)


class Ledger(NamedTuple):
    """Both books of one episode, each with a number or a vector for every agent.

    Attributes:
        agents: The environment's agents, in the order of the books.
        owed: What `last()` would pay now.
        by_rewards: The sums of `rewards`.
        by_last: The sums of what `last()` has paid, and of what it owes.
        books_agree: Whether `rewards` has explained every change in `owed`.
        last_has_paid: Whether anything was ever owed.
    """

    agents: Sequence[Any]
    owed: Sequence[Any]
    by_rewards: Sequence[Any]
    by_last: Sequence[Any]
    books_agree: bool = True
    last_has_paid: bool = False

    @classmethod
    def opened(cls, env: Any, agents: Sequence[Any]) -> "Ledger":
        """A ledger that counts from the environment's present position."""
        zeros = [0] * len(agents)
        return cls(agents, _owed(env, agents), zeros, zeros)

    @property
    def totals(self) -> Sequence[Any]:
        """What each agent has been paid."""
        if self.books_agree or not self.last_has_paid:
            return self.by_rewards
        return self.by_last

    @property
    def ignores_last(self) -> bool:
        """Whether `totals` forgives a slip, and so differs from what `last()` pays."""
        return not all(map(_equal, self.totals, self.by_last))

    def from_zero(self) -> "Ledger":
        """The same episode's ledger, with its sums begun anew."""
        zeros = [0] * len(self.agents)
        return Ledger(self.agents, self.owed, zeros, zeros, self.books_agree, self.last_has_paid)

    def after_step(self, env: Any, mover: Any, action: Any) -> "Ledger":
        """Step the environment for `mover`, whose turn it is, and enter what that paid."""
        env.step(action)
        rewards = {}
        if action is not None:  # The last step of an agent that is out pays nothing.
            rewards = env.rewards
        owed = _owed(env, self.agents)
        by_rewards = list(self.by_rewards)
        by_last = list(self.by_last)
        books_agree = self.books_agree
        for seat, agent in enumerate(self.agents):
            reward = _as_number(rewards.get(agent, 0))
            # The mover has just collected what it was owed, so all that it is owed now is new.
            paid = owed[seat]
            if agent != mover:
                paid = paid - self.owed[seat]
            if books_agree and not _equal(reward, paid):
                books_agree = _equal(self.owed[seat] + reward, owed[seat])
            by_rewards[seat] = by_rewards[seat] + reward
            by_last[seat] = by_last[seat] + paid
        last_has_paid = self.last_has_paid or not pays_nothing(owed)
        return Ledger(self.agents, owed, by_rewards, by_last, books_agree, last_has_paid)


def clear_stale_book(env: Any) -> None:
    """After a reset, drop what a wrapper still owes for the last episode, as SuperSuit's do."""
    book = getattr(env, "_cumulative_rewards", {})
    if book is not getattr(env.unwrapped, "_cumulative_rewards", book) or wrapper_pays_reset(env):
        for agent, owed in book.items():
            book[agent] = 0 * owed


def wrapper_pays_reset(env: Any) -> bool:
    """After a reset, whether a wrapper has made rewards out of the environment's zeros."""
    outer, inner = (getattr(layer, "rewards", {}).values() for layer in (env, env.unwrapped))
    return pays_nothing(list(inner)) and not pays_nothing(list(outer))


def pays_nothing(rewards: Sequence[Any]) -> bool:
    """Whether every reward, be it a number or a vector, is zero."""
    return all(_equal(reward, 0) for reward in rewards)


def has_usual_last(env: Any) -> bool:
    """Whether its `last()` is PettingZoo's own, which only reads the books."""
    return bool(type(env).last.__module__.startswith("pettingzoo."))


def last_unpaid(env: Any) -> Any:
    """What `last()` gives, with the book put back as it was."""
    book = getattr(env, "_cumulative_rewards", {})
    entries = dict(book)
    try:
        return env.last()
    finally:
        book.update(entries)


def _owed(env: Any, agents: Sequence[Any]) -> list[Any]:
    """What `last()` would pay each agent, if it were that agent's turn."""
    if has_usual_last(env):
        owed = getattr(env, "_cumulative_rewards", {})
    else:
        owed = {agent: _ask_last(env, agent) for agent in agents if agent in env.agents}
    return [_as_number(owed.get(agent, 0)) for agent in agents]


def _ask_last(env: Any, agent: Any) -> Any:
    """Call a `last()` of the user's own out of turn, and undo what that changes."""
    layer = env
    while "agent_selection" not in vars(layer) and isinstance(vars(layer).get("env"), AECEnv):
        layer = layer.env
    if "agent_selection" not in vars(layer):  # The turn is computed, so it cannot be lent.
        return getattr(env, "_cumulative_rewards", {}).get(agent, 0)
    selected = layer.agent_selection
    layer.agent_selection = agent
    try:
        return last_unpaid(env)[1]
    finally:
        layer.agent_selection = selected


def _as_number(reward: Any) -> Any:
    """A number or an array of our own. Adding 0 copies an array, and makes a bool a number."""
    if isinstance(reward, list | tuple):
        return np.array(reward)
    return 0 + reward


def _equal(first: Any, second: Any) -> bool:
    """Equal but for rounding."""
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.allclose(first, second, rtol=1e-6, atol=0)
    return bool(first == second) or math.isclose(first, second, rel_tol=1e-6)
