"""What recorded choices show."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rbr_agents.array_types import Floats
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.scenario_file import GivenGame, ScenarioWriter
from rbr_agents.inference.shares import FittedType, Share, SubjectResult, short_name
from rbr_agents.labels import counted
from rbr_agents.runs.results import Result, Row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEAST_DRAWN = 0.005
WARNING_OPENING = "Most choices count as slips"


@dataclass(frozen=True, repr=False)
class Inference(Result):
    """What `infer` found. What cannot be told apart shares one key, such as `depth:3 = common`.

    Attributes:
        error_rate: How often subjects slip.
        shares: By beliefs: `share`, `ci95` and `candidates`.
        held_out: By model: `log_likelihood`, its `lead` over ours, and that lead's
            `standard_error`.
        subjects: By subject: `choices`, `max_depth`, and the `posterior` by beliefs.
        skipped: The number of missing answers.
        rejected: The number of bad answers that `skip_bad` left out.
        dominance: What ruled actions out.
        rules: With `rules`, the shares by rule.
        types: With `rules`, each type's `beliefs`, `rule`, `precision`, `share`, `ci95` and
            `alike`.
        slips: With `rules`, the chance of each kind of slip.
        standard_types: With `rules`, by family, the share of the subjects who play as a standard
            type without a graph does. The other shares count them under the beliefs and the rule
            that reason in the same way.
        candidates: The names of all the candidates.
    """

    error_rate: float
    shares: Mapping[str, Share]
    held_out: Mapping[str, Mapping[str, float]]
    subjects: Mapping[str, SubjectResult]
    skipped: int
    rejected: int
    dominance: str
    _seen: Observations = field(compare=False)
    # The population's chance of each cell.
    _expected: Floats = field(compare=False)
    _writer: ScenarioWriter = field(compare=False)
    rules: Mapping[str, Share] = field(default_factory=dict)
    types: tuple[FittedType, ...] = ()
    slips: Mapping[str, float] = field(default_factory=dict)
    standard_types: Mapping[str, float] = field(default_factory=dict)
    candidates: tuple[str, ...] = ()
    _unplayed: str | None = None
    _likeliest: Sequence[tuple[FittedType, float]] = ()

    @property
    def likeliest(self) -> dict[str, tuple[FittedType, float]]:
        """With `rules`, each subject's likeliest type, and its posterior chance."""
        return dict(zip(self.subjects, self._likeliest, strict=False))

    @property
    def warning(self) -> str | None:
        """Says that the shares mean little, if most choices count as slips."""
        if round(self.error_rate, 2) <= 0.5:
            return None
        return (
            f"{WARNING_OPENING} ({self.error_rate:.0%}), so the shares mean little: they rest on "
            "the other choices alone."
        )

    @property
    def unplayed(self) -> str | None:
        """A game that was given although the file names its own."""
        return self._unplayed

    def to_dict(self) -> dict[str, Any]:
        """The document that `rbr infer --json` prints, with any warning first."""
        document = super().to_dict()
        for name, (fitted, chance) in self.likeliest.items():
            document["subjects"][name]["type"] = fitted.kind.to_dict() | {"posterior": chance}
        return {"warning": self.warning} | document

    def rows(self) -> list[Row]:
        """A row for each subject and candidate."""
        return [
            {
                "subject": name,
                "choices": subject.choices,
                "max_depth": subject.max_depth,
                "beliefs": beliefs,
                "posterior": chance,
            }
            for name, subject in self.subjects.items()
            for beliefs, chance in subject.posterior.items()
        ]

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw fitted against observed choices, and the shares. With `path`, also save it."""
        from rbr_agents.pictures.fits import FittedChoices, draw  # Matplotlib is slow to import.

        seen = self._seen
        counts = seen.counts.sum(axis=0)
        totals = seen.place_totals(counts)
        labels = seen.places[0].labels if len(seen.places) == 1 else None
        bars = {"beliefs": _bars(self.shares)}
        if self.rules:
            bars["rule"] = _bars(self.rules)
        caption = (
            f"Subjects: {len(self.subjects):,}. Games: {len(seen.games):,}. "
            f"Error rate: {self.error_rate:.0%}."
        )
        if self.slips:
            caption += " The fitted chances leave out the slips to what the others chose."
        choices = FittedChoices(self._expected, counts / totals, totals, labels)
        return draw(choices, bars, (self.warning or "The fitted population", caption), path)

    def save_scenario(self, path: str | os.PathLike[str], game: GivenGame | None = None) -> None:
        """Write the fitted population as a scenario in `game`, by default the first one recorded.

        A group is played by its first candidate. With `rules`, the ten largest types are fitted
        anew. Errors become types called `slips`, which in episodes of one move is the same thing.
        """
        question = f"How does the population fitted to {len(self.subjects):,} subjects play?"
        self._writer.write(Path(path), question, game, self.dominance)

    def __repr__(self) -> str:
        subjects = counted(len(self.subjects), "subject")
        return f"<Inference: {subjects} in {counted(len(self._seen.games), 'game')}>"


def _bars(shares: Mapping[str, Share]) -> dict[str, tuple[float, tuple[float, float] | None]]:
    return {
        short_name(group.candidates): (group.share, group.ci95)
        for group in shares.values()
        if group.share >= LEAST_DRAWN
    }
