"""Choice rules on a tree, by backward induction over one seat's states.

A move's score counts on the seat's own later moves following the same rule. The nodes of a state
are weighted by Bayes' rule. Where the others' expected play reaches none, those that take the
fewest unexpected moves count.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.agents.rules import NamedRule, liking
from rbr_agents.games.dominance import Actions
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes
from rbr_agents.games.trees.tree import Tree

EXTREMES = {"maximin": (np.minimum, np.inf), "optimistic": (np.maximum, -np.inf)}


def tree_choice(
    tree: Tree, seat: int, plays: Sequence[Numbers], kept: Actions, rule: NamedRule
) -> Numbers:
    """The chance of each of the seat's moves at its state, if the others' chances are `plays`."""
    nodes, own = tree.nodes, tree.states[seat]
    low, high = tree.parts.payoffs[seat], tree.parts.ceilings[seat]
    step = nodes.step.copy()
    for other in set(range(len(tree.agents))) - {seat}:
        step[nodes.by == other] = plays[other][nodes.move[nodes.by == other]]
    chance = _chances_within_states(tree, seat, step, rule.name in EXTREMES)
    values = np.zeros(len(nodes))
    ends = {"maximin": low.floats, "optimistic": high.floats}
    values[nodes.leaves] = ends.get(rule.name, low.floats / 2 + high.floats / 2)
    scores, chances = np.full(own.size, -np.inf), np.ones(own.size)
    allowed = np.bincount(kept, minlength=own.size) > 0
    for members, groups in _stages(tree, seat):
        if len(members):
            moved = nodes.children(members)[0]
            sequences, marks = _scores(nodes, moved, values, chance, rule.name)
            scores[sequences] = np.where(allowed[sequences], marks, -np.inf)
            starts = np.flatnonzero(np.diff(own.state[sequences], prepend=-1))
            counts = np.diff(starts, append=len(sequences))
            behind = np.maximum.reduceat(scores[sequences], starts).repeat(counts) - marks
            weights = liking(np.maximum(behind, 0), rule.precision, low, high) * allowed[sequences]
            chances[sequences] = weights / np.add.reduceat(weights, starts).repeat(counts)
            step[moved] = chances[nodes.move[moved]]
        for group in groups:
            values[group] = _backed_up(nodes, group, values, step, seat, rule.name)
    return chances


def _stages(tree: Tree, seat: int) -> Iterator[tuple[Actions, list[Actions]]]:
    """By its moves so far, most first: the seat's decisions, and inner nodes by falling depth."""
    nodes = tree.nodes
    inner = np.flatnonzero(nodes.mover != LEAF)
    stage = nodes.down((nodes.by == seat) * 1, np.add)[inner]
    depth = np.searchsorted([level.start for level in nodes.levels], inner, "right")
    order = np.lexsort((-depth, -stage))
    for part in np.split(order, np.flatnonzero(np.diff(stage[order])) + 1):
        own = inner[part]
        yield own[nodes.mover[own] == seat], np.split(own, np.flatnonzero(np.diff(depth[part])) + 1)


def _chances_within_states(tree: Tree, seat: int, step: Numbers, dealt_only: bool) -> Numbers:
    """The weight of each of the seat's decisions, or with `dealt_only` chance's part of it."""
    nodes, members = tree.nodes, np.flatnonzero(tree.nodes.mover == seat)
    counted = nodes.step if dealt_only else step
    misses = nodes.down((step == 0) * 1.0, np.add)[members]
    logs = nodes.down(np.log(np.where(counted > 0, counted, 1)), np.add)[members]
    state, size = nodes.move[nodes.first[members]], tree.states[seat].size
    fewest, likeliest, weights = np.full(size, np.inf), np.full(size, -np.inf), np.zeros(len(nodes))
    np.minimum.at(fewest, state, misses)
    logs[misses > fewest[state]] = -np.inf
    np.maximum.at(likeliest, state, logs)
    weights[members] = np.exp(logs - likeliest[state])
    return weights


def _scores(
    nodes: Nodes, moved: Actions, values: Numbers, chance: Numbers, rule: str
) -> tuple[Actions, Numbers]:
    """The sequences that lead to the nodes `moved`, in order, with their mean scores."""
    moved = moved[chance[nodes.parent[moved]] > 0]
    made, weights, worth = nodes.move[moved], chance[nodes.parent[moved]], values[moved]
    if rule in EXTREMES:
        # Among nodes that were dealt alike, the others choose which one is reached.
        order = np.lexsort((nodes.deal[moved], made))
        changes = (np.diff(made[order]) != 0) | (np.diff(nodes.deal[moved][order]) != 0)
        starts = np.append(0, np.flatnonzero(changes) + 1)
        worth = EXTREMES[rule][0].reduceat(worth[order], starts)
        made, weights = made[order][starts], weights[order][starts]
    sequences, places = np.unique(made, return_inverse=True)
    shares = weights / np.bincount(places, weights)[places]
    return sequences, np.asarray(np.bincount(places, shares * worth), dtype=float)


def _backed_up(
    nodes: Nodes, group: Actions, values: Numbers, step: Numbers, seat: int, rule: str
) -> Numbers:
    children, starts = nodes.children(group)
    means = np.add.reduceat(step[children] * values[children], starts)
    if rule not in EXTREMES:
        return np.asarray(means)
    pick, never = EXTREMES[rule]
    extremes = pick.reduceat(np.where(step[children] > 0, values[children], never), starts)
    return np.where(np.isin(nodes.mover[group], (seat, CHANCE)), means, extremes)
