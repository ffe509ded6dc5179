"""What a subject scored on suite 3."""

from collections.abc import Mapping
from dataclasses import dataclass

from rbr_agents.scoring.intervals import Ends
from rbr_agents.scoring.result import PartScore, ScoreResult


@dataclass(frozen=True, kw_only=True, repr=False)
class DepthScoreResult(ScoreResult):
    """A `ScoreResult` by depth.

    Attributes:
        by_depth: The score at each depth that was played, such as `"8"`.
        accuracy_by_depth: The share of right answers there.
        deepest: Up to this depth, every interval lies above 0.5, which is the most that play can
            score if it ignores beliefs. It is 0 if the first interval does not.
    """

    by_depth: Mapping[str, PartScore]
    accuracy_by_depth: Mapping[str, float]
    deepest: int

    @property
    def parts(self) -> dict[str, tuple[float, Ends]]:
        return {f"depth {depth}": part for depth, part in self.by_depth.items()}
