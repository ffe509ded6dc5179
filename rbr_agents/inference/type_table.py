"""The types of our model, and how each plays.

A type is beliefs, a rule and a precision, and plays as an agent with those does. A standard type
without a graph, such as a quantal level 2, is a *variant* of the type that reasons in the same way.
It is fitted as a column of its own, and its share counts under that type.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.named import RULES
from rbr_agents.inference.candidates import Candidates, alike
from rbr_agents.inference.predictions import Predictor
from rbr_agents.inference.shares import Kind
from rbr_agents.inference.slip_mixture import even_prior
from rbr_agents.inference.stacks import as_given
from rbr_agents.inference.standard_types import PRECISIONS, StandardType


class TypeColumn(NamedTuple):
    """A way of playing: a type by its position, and the standard family if it is a variant."""

    type: int
    kind: Kind
    variant: str | None = None


class TypeTable:
    """All the ways of playing that these games tell apart.

    Attributes:
        types: Each is a group of kinds that play alike, with the plainest first.
        columns: One for each type, in the same order, and then the variants.
        chances: By cell and column.
        prior: Each column's part of the prior.
    """

    def __init__(
        self,
        predictor: Predictor,
        candidates: Candidates,
        standard: Sequence[StandardType],
        tick: Callable[[], None],
    ) -> None:
        self._candidates = candidates
        plays = self._plays_by_kind(predictor, tick)
        kinds = sorted(plays, key=self._plainness)
        groups = _alike_plays([plays[kind] for kind in kinds])
        self.types = [tuple(kinds[position] for position in group) for group in groups]

        type_of = {kind: number for number, group in enumerate(self.types) for kind in group}
        columns = [TypeColumn(type_of[kind], kind) for kind in kinds]
        chances = [plays[kind] for kind in kinds]
        for family, beliefs, rule, table in standard:
            name = candidates.name_of(beliefs)
            if name is not None:
                for kind, play in _by_precision(name, rule, table).items():
                    columns.append(TypeColumn(type_of[kind], kind, family))
                    chances.append(play)

        joined = _alike_plays(chances)
        self.columns = [columns[group[0]] for group in joined]
        self.chances: Floats = np.transpose([chances[group[0]] for group in joined])
        kinds_by_column = [[columns[position].kind for position in group] for group in joined]
        self.prior = self._prior(kinds_by_column)

    def to_types(self) -> Floats:
        """The matrix that adds up the columns' shares by type."""
        return np.eye(len(self.types))[[column.type for column in self.columns]]

    def pooled(self, field: str) -> tuple[list[list[str]], Floats]:
        """The sets of `beliefs`, or of `rule`s, that types join, and the matrix to add up by them.

        A doubt that makes no difference is left out of a set, since the plainer beliefs suffice.
        """
        names = list(self._candidates.named) if field == "beliefs" else list(RULES)
        set_of = []
        for kinds in self.types:
            plain = [kind for kind in kinds if not self._doubts(kind)] or kinds
            set_of.append(tuple(sorted({names.index(getattr(kind, field)) for kind in plain})))
        sets = sorted(set(set_of))
        to_sets = np.eye(len(sets))[[sets.index(positions) for positions in set_of]]
        return [[names[position] for position in positions] for positions in sets], to_sets

    def _plays_by_kind(self, predictor: Predictor, tick: Callable[[], None]) -> dict[Kind, Floats]:
        plays: dict[Kind, Floats] = {}
        for rule in RULES:
            tick()
            for name, solutions in self._candidates.solutions.items():
                # Whoever maximises anything is rational, so the irrational only play at random.
                if rule == "uniform" or not self._candidates.is_irrational(name):
                    table = predictor.chosen(solutions.__getitem__, rule, PRECISIONS)
                    plays |= _by_precision(name, rule, table)
        return plays

    def _prior(self, kinds_by_column: Sequence[Sequence[Kind]]) -> Floats:
        """Each candidate has an equal part, and splits it evenly between the columns that it has.

        Those that doubt a seat count as one candidate, so that they win only on the evidence.
        """
        positions, families = [], []
        for position, kinds in enumerate(kinds_by_column):
            beliefs = [None if self._doubts(kind) else kind.beliefs for kind in kinds]
            for family in dict.fromkeys(beliefs):
                positions.append(position)
                families.append(family)
        return np.asarray(np.bincount(positions, even_prior(families)), dtype=float)

    def _doubts(self, kind: Kind) -> bool:
        return self._candidates.doubts(kind.beliefs)

    def _plainness(self, kind: Kind) -> tuple[bool, bool, int]:
        """The plainest kind doubts nobody, has a sharp rule, and has the earliest beliefs."""
        position = list(self._candidates.named).index(kind.beliefs)
        return self._doubts(kind), kind.precision is not None, position


def _by_precision(beliefs: str, rule: str, table: Floats) -> dict[Kind, Floats]:
    """A table's columns by their kinds. One that has a single column is sharp."""
    if table.shape[1] == 1:
        return {Kind(beliefs, rule, None): table[:, 0]}
    kinds = [Kind(beliefs, rule, precision) for precision in as_given(PRECISIONS)]
    return dict(zip(kinds, table.T, strict=True))


def _alike_plays(plays: Sequence[Floats]) -> list[list[int]]:
    # Adding 0 turns -0 into 0.
    return alike(np.transpose(plays).round(9) + 0.0)
