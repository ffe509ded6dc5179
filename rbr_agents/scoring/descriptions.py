"""Games and partners in English. A game is a list of outcomes, which has several layouts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from numpy.typing import NDArray

from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.subjects.questions import series

_WORSE = {
    "pure": "worse than some other choice whatever such players may do",
    "mixed": "worse than some mix of other choices whatever such players may do",
    "weak": "never better than some other choice, and sometimes worse, against such players",
}


class ChoiceMade(NamedTuple):
    """Who chooses, and what."""

    chooser: str
    label: str


class OutcomeLine(NamedTuple):
    """An outcome: the choices that lead to it, and the points that they decide."""

    steps: Sequence[ChoiceMade]
    points: Mapping[str, float]


def depths_explained(dominance: str) -> str:
    """How a player of each depth chooses."""
    return (
        "A player of depth 0 chooses at random. A player of depth k takes the others for depth "
        f"k-1, and rules out every choice that is {_WORSE[dominance]}. It chooses at random among "
        "the rest."
    )


def table_lines(
    labels: Mapping[str, Sequence[str]], tables: Mapping[str, NDArray[Any]]
) -> list[OutcomeLine]:
    """A line for each cell of some agents' tables, which have an axis for each key of `labels`."""
    lines = []
    for cell in product(*(range(len(actions)) for actions in labels.values())):
        by_chooser = zip(labels.items(), cell, strict=True)
        steps = [ChoiceMade(agent, actions[place]) for (agent, actions), place in by_chooser]
        lines.append(
            OutcomeLine(steps, {agent: float(table[cell]) for agent, table in tables.items()})
        )
    return lines


def tree_lines(tree: Tree) -> list[OutcomeLine]:
    """A line for each leaf. Where something is hidden, each chooser's state is named."""
    return list(_lines_below(TreeRules(tree), 0, ()))


def _lines_below(
    rules: TreeRules, node: int, steps: tuple[ChoiceMade, ...]
) -> Iterator[OutcomeLine]:
    mover, moves = rules.options(node)
    if mover == LEAF:
        yield OutcomeLine(
            steps, dict(zip(rules.agents, map(float, rules.payoffs(node)), strict=True))
        )
        return
    if mover == CHANCE:
        chooser = "chance"
        chances = enumerate(rules.chances(node), start=1)
        labels = [f"outcome {number} (probability {float(odds):.3g})" for number, odds in chances]
    else:
        chooser = rules.agents[mover]
        labels = rules.labels(node, mover, moves)
        if not rules.perfect_information:
            chooser += f' at its state "{rules.state(node, mover)}"'
    for move, label in zip(moves, labels, strict=True):
        yield from _lines_below(
            rules, rules.after(node, move), (*steps, ChoiceMade(chooser, label))
        )


def as_sentences(lines: Sequence[OutcomeLine]) -> str:
    """As in: If a chooses X and b chooses Y, then a earns 3 and b earns 1."""
    sentences = []
    for steps, points in lines:
        choices = series([f"{chooser} chooses {label}" for chooser, label in steps], "and")
        earnings = series([f"{agent} earns {value:g}" for agent, value in points.items()], "and")
        sentences.append(f"If {choices}, then {earnings}.")
    return "\n".join(sentences)


def as_arrows(lines: Sequence[OutcomeLine]) -> str:
    """As in: a X, b Y -> a 3, b 1."""
    rows = []
    for steps, points in lines:
        earnings = ", ".join(f"{agent} {value:g}" for agent, value in points.items())
        rows.append(f"{_way(steps)} -> {earnings}")
    return "\n".join(rows)


def as_table(lines: Sequence[OutcomeLine]) -> str:
    """A table in Markdown, with a row for each outcome."""
    headers = ["choices", *(f"points of {agent}" for agent in lines[0].points)]
    rows = [headers, ["---"] * len(headers)]
    for steps, points in lines:
        rows.append([_way(steps), *(f"{value:g}" for value in points.values())])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in rows)


def _way(steps: Sequence[ChoiceMade]) -> str:
    return ", ".join(f"{chooser} {label}" for chooser, label in steps)
