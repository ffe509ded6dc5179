"""Choice rules on a tree, by backward induction over one seat's states.

A move's score counts on the seat's own later moves following the same rule. The nodes of a state
are weighted by Bayes' rule. Where the others' expected play reaches none, those that take the
fewest unexpected moves count.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.choice_rules.in_tables import liking
from rbr_agents.choice_rules.named import NamedRule
from rbr_agents.games.dominance import Actions
from rbr_agents.games.trees.nodes import CHANCE, LEAF, Nodes
from rbr_agents.games.trees.tree import Tree

# For the rules that take an extreme: how they combine payoffs, and a payoff that never wins.
EXTREMES = {"maximin": (np.minimum, np.inf), "optimistic": (np.maximum, -np.inf)}


def tree_choice(
    tree: Tree, seat: int, plays: Sequence[Floats], kept: Actions, rule: NamedRule
) -> Floats:
    """The chance of each of the seat's moves at its state, if the others' chances are `plays`."""
    nodes = tree.nodes
    states = tree.states[seat]
    low = tree.parts.payoffs[seat]
    high = tree.parts.ceilings[seat]
    step = nodes.step.copy()
    for other in set(range(len(tree.agents))) - {seat}:
        reached = nodes.by == other
        step[reached] = plays[other][nodes.move[reached]]
    weight = _weights_within_states(tree, seat, step, rule.name in EXTREMES)

    values = np.zeros(len(nodes))
    ends = {"maximin": low.floats, "optimistic": high.floats}
    values[nodes.leaves] = ends.get(rule.name, low.floats / 2 + high.floats / 2)
    allowed = np.bincount(kept, minlength=states.size) > 0
    chances = np.ones(states.size)
    for decisions, levels in _stages(tree, seat):
        if len(decisions):
            moved = nodes.children(decisions)[0]
            sequences, marks = _scores(nodes, moved, values, weight, rule.name)
            starts = np.flatnonzero(np.diff(states.state[sequences], prepend=-1))
            counts = np.diff(starts, append=len(sequences))
            best = np.maximum.reduceat(np.where(allowed[sequences], marks, -np.inf), starts)
            behind = np.maximum(best.repeat(counts) - marks, 0)
            liked = liking(behind, rule.precision, low, high) * allowed[sequences]
            chances[sequences] = liked / np.add.reduceat(liked, starts).repeat(counts)
            step[moved] = chances[nodes.move[moved]]
        for level in levels:
            values[level] = _backed_up(nodes, level, values, step, seat, rule.name)
    return chances


def _stages(tree: Tree, seat: int) -> Iterator[tuple[Indices, list[Indices]]]:
    """The inner nodes, grouped by how often the seat has moved before them, most often first.

    Each stage comes as the seat's own decisions, and all its nodes by falling depth.
    """
    nodes = tree.nodes
    inner = np.flatnonzero(nodes.mover != LEAF)
    stage = nodes.down((nodes.by == seat) * 1, np.add)[inner]
    depth = np.searchsorted([level.start for level in nodes.levels], inner, "right")
    order = np.lexsort((-depth, -stage))
    for part in np.split(order, np.flatnonzero(np.diff(stage[order])) + 1):
        members = inner[part]
        levels = np.split(members, np.flatnonzero(np.diff(depth[part])) + 1)
        yield members[nodes.mover[members] == seat], levels


def _weights_within_states(tree: Tree, seat: int, step: Floats, dealt_only: bool) -> Floats:
    """The weight of each of the seat's decisions, or with `dealt_only` chance's part of it."""
    nodes = tree.nodes
    decisions = np.flatnonzero(nodes.mover == seat)
    counted = nodes.step if dealt_only else step
    misses = nodes.down((step == 0) * 1.0, np.add)[decisions]
    logs = nodes.down(np.log(np.where(counted > 0, counted, 1)), np.add)[decisions]
    # A state is known here by its first sequence.
    state = nodes.move[nodes.first[decisions]]
    fewest = np.full(tree.states[seat].size, np.inf)
    np.minimum.at(fewest, state, misses)
    logs[misses > fewest[state]] = -np.inf
    likeliest = np.full(tree.states[seat].size, -np.inf)
    np.maximum.at(likeliest, state, logs)
    weights = np.zeros(len(nodes))
    weights[decisions] = np.exp(logs - likeliest[state])
    return weights


def _scores(
    nodes: Nodes, moved: Indices, values: Floats, weight: Floats, rule: str
) -> tuple[Actions, Floats]:
    """The sequences that lead to the nodes `moved`, in order, with their mean scores."""
    moved = moved[weight[nodes.parent[moved]] > 0]
    made = nodes.move[moved]
    weights = weight[nodes.parent[moved]]
    worth = values[moved]
    if rule in EXTREMES:
        # Among nodes that were dealt alike, the others choose which one is reached.
        order = np.lexsort((nodes.deal[moved], made))
        changes = (np.diff(made[order]) != 0) | (np.diff(nodes.deal[moved][order]) != 0)
        starts = np.append(0, np.flatnonzero(changes) + 1)
        worth = EXTREMES[rule][0].reduceat(worth[order], starts)
        made = made[order][starts]
        weights = weights[order][starts]
    sequences, places = np.unique(made, return_inverse=True)
    shares = weights / np.bincount(places, weights)[places]
    return sequences, np.asarray(np.bincount(places, shares * worth), dtype=float)


def _backed_up(
    nodes: Nodes, level: Indices, values: Floats, step: Floats, seat: int, rule: str
) -> Floats:
    """The values of some nodes, from those of their children."""
    children, starts = nodes.children(level)
    means = np.add.reduceat(step[children] * values[children], starts)
    if rule not in EXTREMES:
        return np.asarray(means)
    pick, never = EXTREMES[rule]
    extremes = pick.reduceat(np.where(step[children] > 0, values[children], never), starts)
    return np.where(np.isin(nodes.mover[level], (seat, CHANCE)), means, extremes)
