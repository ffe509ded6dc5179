"""What a subject scored in a user's own game."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from rbr_agents.runs.results import Row
from rbr_agents.scoring.intervals import Ends
from rbr_agents.scoring.result import ScoreResult, as_document

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Rung(NamedTuple):
    """One seat against one opponent. Payoffs are those of a round.

    Attributes:
        score: None where no best response is known, or where uniform play is one.
        ci95: The score's 95% interval.
        mean_payoff: The subject's.
        uniform: What uniform play would earn, if the opponent's play is known.
        best: What the best response would earn, likewise.
        episodes: How many were played.
        payoff_ci95: The mean payoff's 95% interval.
        seat: The subject's seat.
        against: The opponent's name.
    """

    score: float | None
    ci95: Ends | None
    mean_payoff: float
    uniform: float | None
    best: float | None
    episodes: int
    payoff_ci95: Ends
    seat: str
    against: str

    def to_dict(self) -> dict[str, Any]:
        return as_document(self)


class Example(NamedTuple):
    """An action that a depth rules out, how often it was chosen, and what that depth allows."""

    state: str | None
    action: str
    choices: int
    allowed: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return as_document(self)


class RuledOut(NamedTuple):
    """What one depth rules out of the subject's choices in a seat, against all opponents together.

    Attributes:
        beliefs: `depth:k`, or `common` for the deepest.
        depth: That k.
        share: `choices` over `out_of`.
        choices: How many it rules out, with those of lower depths.
        out_of: All the subject's choices in the seat.
        examples: The commonest of those that no lower depth rules out.
    """

    beliefs: str
    depth: int
    share: float
    choices: int
    out_of: int
    examples: tuple[Example, ...]

    def to_dict(self) -> dict[str, Any]:
        return as_document(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class GameScoreResult(ScoreResult):
    """A `ScoreResult` without a suite. `score` is the mean of the tasks that have one, if any do.

    Attributes:
        game: The game's name.
        form: `normal`, `tree` or `look-ahead`.
        dominance: What rules an action out.
        horizon: How many moves the opponents look ahead.
        opponents: Their names, in order.
        ruled_out: By seat, an entry a depth. It is None by look-ahead.
        notes: What was left out or could not be known.
    """

    suite: None  # type: ignore[assignment]
    score: float | None  # type: ignore[assignment]
    ci95: Ends | None  # type: ignore[assignment]
    tasks: Mapping[str, Rung]  # type: ignore[assignment]
    game: str
    form: str
    dominance: str
    horizon: int | None
    opponents: tuple[str, ...]
    ruled_out: Mapping[str, tuple[RuledOut, ...]] | None
    notes: tuple[str, ...]

    @property
    def played(self) -> str:
        if self.horizon is None:
            return self.game
        return f"{self.game} with horizon {self.horizon}"

    def rows(self) -> list[Row]:
        """A row for each seat and opponent."""
        rows = []
        for name, rung in self.tasks.items():
            row: Row = {"task": name, "seat": rung.seat, "against": rung.against, **rung._asdict()}
            for key in ("ci95", "payoff_ci95"):
                row[f"{key}_low"], row[f"{key}_high"] = row.pop(key) or (None, None)
            rows.append(row)
        return rows

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw each seat's payoff up the ladder. With `path`, also save it."""
        from rbr_agents.pictures.scores import Payoff, draw_ladder  # Matplotlib is slow to import.

        seats: dict[str, dict[str, Payoff]] = {}
        for rung in self.tasks.values():
            payoff = Payoff(rung.mean_payoff, rung.payoff_ci95, rung.uniform, rung.best)
            seats.setdefault(rung.seat, {})[rung.against] = payoff
        heading = f"{self.subject} in {self.played}", self._caption(f"Seed {self.seed}.")
        return draw_ladder(seats, heading, path)
