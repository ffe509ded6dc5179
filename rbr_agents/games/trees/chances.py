"""Checking the chances at a node, and making them add up to 1."""

from collections.abc import Sequence
from fractions import Fraction

from rbr_agents.errors import RBRError, listed, warn
from rbr_agents.games.trees.nodes import Odds

# Six chances of 0.17, or seven of 0.14, are this far from a total of 1.
LARGEST_GAP = 0.020001
# A gap below this is no more than the rounding of a program's output, so it gets no note.
SILENT_GAP = 1e-6
# Binary floats cannot be brought closer than this.
FLOAT_GAP = 1e-14


class ChanceScaler:
    """Scales the chances at each node of one game, and says so at the first that needs it."""

    def __init__(self) -> None:
        self._noted = False

    def scaled(self, chances: Sequence[Odds]) -> Sequence[Odds]:
        """`chances` in proportion, with a total of 1. Exact numbers stay exact."""
        total = sum(chances)
        gap: Odds = max(total - 1, 1 - total)
        if not gap <= LARGEST_GAP or min(chances) < 0:
            raise RBRError(
                f"the chances at a node must be 0 or more and add up to 1, not {_listed(chances)}; "
                "correct them, or write them as fractions such as 1/3"
            )
        if gap > SILENT_GAP and not self._noted:
            self._noted = True
            warn(
                f"the chances {_listed(chances)} add up to {float(total):g}, so they and any like "
                "them were scaled to add up to 1"
            )
        if isinstance(total, float) and gap > FLOAT_GAP:
            return [chance / total for chance in chances]
        if isinstance(total, Fraction) and gap:
            return [chance / total for chance in chances]
        return chances


def _listed(chances: Sequence[Odds]) -> str:
    return listed(map(_as_written, chances))


def _as_written(chance: Odds) -> str:
    """A decimal such as 0.333 is held as 333/1000, which its writer might not recognise."""
    if isinstance(chance, Fraction) and abs(chance) < 10 and 10**15 % chance.denominator == 0:
        return str(float(chance))
    return str(chance)
