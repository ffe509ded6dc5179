"""Reading `bonus`: by action, an amount for all agents, for some by name, or for each in turn."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, at, shown, unknown
from rbr_agents.games.action_labels import label_of
from rbr_agents.games.arrays import read_payoffs
from rbr_agents.games.networks.scales import joined
from rbr_agents.games.payoffs import Payoffs


def read_bonus(bonus: object, agents: Sequence[str], labels: Sequence[str]) -> Payoffs:
    """What each agent is paid for each action, beside what the game pays."""
    if bonus is None:
        return Payoffs.of(np.zeros((len(agents), len(labels)), dtype=np.int64))
    if not isinstance(bonus, Mapping):
        raise RBRError(
            f'bonus gives amounts by action, as in {{"{labels[0]}": 5}}, not {shown(bonus)}'
        )
    columns: dict[str, Payoffs] = {}
    for action, amounts in bonus.items():
        label = label_of(action)
        if label not in labels:
            raise RBRError(f"bonus: {unknown('action', label, labels)}")
        if label in columns:
            raise RBRError(f"bonus: the action {shown(label)} comes twice; keep one")
        with at(f"bonus for {shown(label)}"):
            columns[label] = _amounts(amounts, agents).at((slice(None), None))
    nothing = Payoffs(np.zeros((len(agents), 1), dtype=np.int64))
    return joined([columns.get(label, nothing) for label in labels], axis=1)


def _amounts(given: Any, agents: Sequence[str]) -> Payoffs:
    if hasattr(given, "items"):  # A mapping, or a pandas series by node.
        return _by_node(list(given.items()), agents)
    if isinstance(given, str) or not np.iterable(given):
        amount = given[()] if isinstance(given, np.ndarray) else given
        return _numbers([amount]).at(np.zeros(len(agents), dtype=np.intp))
    if isinstance(given, set | frozenset):
        raise RBRError("a set names no amount; give dict.fromkeys(nodes, amount)")
    amounts = read_payoffs(given)
    if amounts.values.shape != (len(agents),):
        raise RBRError(
            f"an array has an amount for each of the {len(agents):,} nodes, in the network's "
            f"order, and this has the shape {amounts.values.shape}; for only some, give a mapping "
            "such as {node: amount}"
        )
    return amounts


def _by_node(entries: Sequence[tuple[object, object]], agents: Sequence[str]) -> Payoffs:
    # Entry 0 is the amount of those who are not named.
    entry_of = np.zeros(len(agents), dtype=np.intp)
    for entry, (node, _) in enumerate(entries, start=1):
        if str(node) not in agents:
            raise unknown_node(node, agents)
        seat = agents.index(str(node))
        if entry_of[seat]:
            raise RBRError(f"the node {shown(str(node))} comes twice; keep one")
        entry_of[seat] = entry
    return _numbers([0, *(amount for _, amount in entries)]).at(entry_of)


def _numbers(amounts: list[object]) -> Payoffs:
    """Checked amounts. An error names the amount, since its place in the list is only ours."""
    try:
        return read_payoffs(amounts)
    except RBRError as error:
        raise RBRError(str(error).partition("]: ")[2] or str(error)) from None


def unknown_node(node: object, agents: Sequence[str]) -> RBRError:
    """The error for a name that no node has. Looking for a near one among very many is slow."""
    span = f"the nodes are {shown(agents[0])} to {shown(agents[-1])}"
    return unknown("node", str(node), agents if len(agents) <= 10_000 else (), span)
