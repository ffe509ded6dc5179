"""What a subject scored on suite 2."""

from collections.abc import Mapping
from dataclasses import dataclass

from rbr_agents.scoring.intervals import Ends
from rbr_agents.scoring.result import PartScore, ScoreResult


@dataclass(frozen=True, kw_only=True, repr=False)
class PairedScoreResult(ScoreResult):
    """A `ScoreResult` with the score in parts.

    Attributes:
        by_beliefs: For the tasks with `stated` beliefs, and for those with `inferred` ones.
        by_depth: For each depth, from `"1"` to `"4"`.
        by_beliefs_and_depth: For `stated` and `inferred`, each by depth.
        by_wording: For the episodes in each wording.
        wording_spread: The highest of those scores minus the lowest.
    """

    by_beliefs: Mapping[str, PartScore]
    by_depth: Mapping[str, PartScore]
    by_beliefs_and_depth: Mapping[str, Mapping[str, PartScore]]
    by_wording: Mapping[str, PartScore]
    wording_spread: float

    @property
    def parts(self) -> dict[str, tuple[float, Ends]]:
        """The scores that sum the tasks up, by name."""
        parts: dict[str, tuple[float, Ends]] = {}
        for beliefs, by_depth in self.by_beliefs_and_depth.items():
            parts |= {f"{beliefs}, depth {depth}": part for depth, part in by_depth.items()}
            parts[f"{beliefs}, all depths"] = self.by_beliefs[beliefs]
        parts |= {f"worded as {name}": part for name, part in self.by_wording.items()}
        return parts
