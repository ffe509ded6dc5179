"""Games and partners in English. A game is a list of outcomes, which has several layouts."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.formats.numerals import exact_numeral
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.subjects.questions import series

# Of more players than this, a prompt gives only the number.
MOST_NAMED = 12

_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+|/[1-9]\d*)?)")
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
    points: Mapping[str, float | Fraction]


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
        lines.append(OutcomeLine(steps, {agent: table[cell] for agent, table in tables.items()}))
    return lines


def tree_lines(tree: Tree, most: int | None = None) -> list[OutcomeLine]:
    """A line for each leaf, or the first `most`. Where something is hidden, states are named."""
    points = dict(zip(tree.agents, map(exact_points, tree.material.parts.payoffs), strict=True))
    lines = []
    for node, steps in islice(_ways_below(TreeRules(tree), 0, ()), most):
        leaf = tree.nodes.leaves.searchsorted(node)
        lines.append(OutcomeLine(steps, {agent: table[leaf] for agent, table in points.items()}))
    return lines


def exact_points(payoffs: Payoffs) -> NDArray[Any]:
    """Payoffs as fractions, or as floats that have lost only noise within their tolerance."""

    def exact(value: Any) -> float | Fraction:
        if payoffs.is_exact:
            return Fraction(value, payoffs.denominator)
        tidied = float(f"{value:.15g}")
        return tidied if abs(tidied - value) <= payoffs.tolerance else float(value)

    points = list(map(exact, payoffs.values.ravel().tolist()))
    return np.array(points, dtype=object).reshape(payoffs.values.shape)


def is_rounded_form(earlier: str, prompt: str) -> bool:
    """Whether `earlier` is this prompt with payoffs cut to six digits, and chances to three.

    Earlier releases wrote them so, and their transcripts must still resume.
    """
    # Splitting leaves the numbers at the odd places.
    earlier_parts = _NUMBER.split(earlier)
    parts = _NUMBER.split(prompt)
    if earlier_parts[::2] != parts[::2]:
        return False
    for rounded, exact in zip(earlier_parts[1::2], parts[1::2], strict=True):
        if rounded != exact and rounded not in _roundings(float(Fraction(exact))):
            return False
    return True


def _roundings(number: float) -> tuple[str, str]:
    return f"{number:g}", f"{number:.3g}"


def tidy(number: float | Fraction, tolerance: float = 0) -> str:
    """`written`, but a float that stands for a fraction such as 1/3 is given as that."""
    fraction = Fraction(number).limit_denominator(10**6)
    return written(fraction if abs(float(fraction) - number) <= tolerance else number)


def written(number: float | Fraction) -> str:
    """A number without rounding."""
    if isinstance(number, float | np.floating):
        return repr(float(number)).removesuffix(".0")
    return exact_numeral(Fraction(int(number.numerator), int(number.denominator)))


def _ways_below(
    rules: TreeRules, node: int, steps: tuple[ChoiceMade, ...]
) -> Iterator[tuple[int, Sequence[ChoiceMade]]]:
    """Each leaf below a node, with the choices that lead to it."""
    mover, moves = rules.options(node)
    if mover == LEAF:
        yield node, steps
        return
    if mover == CHANCE:
        chooser = "chance"
        chances = enumerate(rules.chances(node), start=1)
        labels = [f"outcome {number} (probability {tidy(odds)})" for number, odds in chances]
    else:
        chooser = rules.agents[mover]
        labels = rules.labels(node, mover, moves)
        if not rules.perfect_information:
            chooser += f' at its state "{rules.state(node, mover)}"'
    for move, label in zip(moves, labels, strict=True):
        yield from _ways_below(rules, rules.after(node, move), (*steps, ChoiceMade(chooser, label)))


def as_sentences(lines: Sequence[OutcomeLine]) -> str:
    """As in: If a chooses X and b chooses Y, then a earns 3 and b earns 1."""
    sentences = []
    for steps, points in lines:
        choices = series([f"{chooser} chooses {label}" for chooser, label in steps], "and")
        earnings = [f"{agent} earns {written(value)}" for agent, value in points.items()]
        sentences.append(f"If {choices}, then {series(earnings, 'and')}.")
    return "\n".join(sentences)


def as_arrows(lines: Sequence[OutcomeLine]) -> str:
    """As in: a X, b Y -> a 3, b 1."""
    rows = []
    for steps, points in lines:
        earnings = ", ".join(f"{agent} {written(value)}" for agent, value in points.items())
        rows.append(f"{_way(steps)} -> {earnings}")
    return "\n".join(rows)


def as_table(lines: Sequence[OutcomeLine]) -> str:
    """A table in Markdown, with a row for each outcome."""
    headers = ["choices", *(f"points of {agent}" for agent in lines[0].points)]
    rows = [headers, ["---"] * len(headers)]
    for steps, points in lines:
        rows.append([_way(steps), *map(written, points.values())])
    return "\n".join(f"| {' | '.join(cells)} |" for cells in rows)


def _way(steps: Sequence[ChoiceMade]) -> str:
    return ", ".join(f"{chooser} {label}" for chooser, label in steps)
