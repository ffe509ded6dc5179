"""What recorded choices show."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import RBRError, at
from rbr_agents.estimates.results import Result, Row, plain
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.formats.by_extension import SHEETS
from rbr_agents.formats.json_toml import write_document
from rbr_agents.formats.names import Beliefs, load_beliefs, load_game, names_a_file, split_form
from rbr_agents.games.game import Game
from rbr_agents.inference.choices import Reading
from rbr_agents.inference.observations import Observations

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Share(NamedTuple):
    """The share of the `candidates` that the games cannot tell apart, with its 95% interval."""

    share: float
    ci95: tuple[float, float] | None
    candidates: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self._asdict().items()}


class SubjectResult(NamedTuple):
    """`max_depth` is the deepest `depth:k` that allows all its choices, or None for `common`."""

    choices: int
    max_depth: int | None
    posterior: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()


class Kind(NamedTuple):
    """Without a precision the rule is sharp."""

    beliefs: str
    rule: str
    precision: float | None

    @property
    def named_rule(self) -> str:
        return self.rule if self.precision is None else f"{self.rule}(precision={self.precision:g})"

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()


class FittedType(NamedTuple):
    """`alike` has the other types that play just as it does in these games."""

    beliefs: str
    rule: str
    precision: float | None
    share: float
    ci95: tuple[float, float]
    alike: tuple[Kind, ...]

    def to_dict(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self._asdict().items()}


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
    """

    error_rate: float
    shares: Mapping[str, Share]
    held_out: Mapping[str, Mapping[str, float]]
    subjects: Mapping[str, SubjectResult]
    skipped: int
    rejected: int
    dominance: str
    _candidates: Mapping[str, Beliefs]
    _games: Mapping[str, Game]
    _folder: Path
    _how: Reading = field(compare=False)
    _fit: tuple[Observations, Numbers] = field(compare=False)
    rules: Mapping[str, Share] = field(default_factory=dict)
    types: tuple[FittedType, ...] = ()
    slips: Mapping[str, float] = field(default_factory=dict)
    _unplayed: str | None = None
    _likeliest: Sequence[tuple[FittedType, float]] = ()
    # A few types and their slips, fitted anew, for a scenario that can be read.
    _written: tuple[Sequence[tuple[Kind, float]], Mapping[str, float]] | None = None

    @property
    def likeliest(self) -> dict[str, tuple[FittedType, float]]:
        """With `rules`, each subject's likeliest type, and its posterior chance."""
        return dict(zip(self.subjects, self._likeliest, strict=False))

    @property
    def unplayed(self) -> str | None:
        """A game that was given although the file names its own."""
        return self._unplayed

    def to_dict(self) -> dict[str, Any]:
        """The document that `rbr infer --json` prints."""
        document = super().to_dict()
        for name, (kind, chance) in self.likeliest.items():
            document["subjects"][name]["type"] = Kind(*kind[:3]).to_dict() | {"posterior": chance}
        return document

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw fitted against observed choices, and the shares. With `path`, also save it."""
        from rbr_agents.pictures.fits import draw  # Matplotlib is slow to import.

        seen, expected = self._fit
        made = seen.counts.sum(axis=0)
        totals = np.bincount(seen.place, made).astype(float)[seen.place]
        game, seat, _ = seen.cells[0]
        one = len(seen.places) == 1 and self._games[game].form == "normal"
        labels = list(self._games[game].actions.values())[seat] if one else None
        bars = {
            title: {
                joined(own.candidates): own[:2] for own in shares.values() if own.share >= 0.005
            }
            for title, shares in (("beliefs", self.shares), ("rule", self.rules))
            if shares
        }
        caption = f"Subjects: {len(self.subjects):,}. Games: {len(self._games):,}. "
        caption += f"Error rate: {self.error_rate:.0%}."
        return draw(
            expected, made / totals, totals, labels, bars, ("The fitted population", caption), path
        )

    def __repr__(self) -> str:
        return f"<Inference: {len(self.subjects):,} subjects in {len(self._games):,} games>"

    def rows(self) -> list[Row]:
        """A row for each subject and candidate."""
        return [
            {
                "subject": name,
                "choices": own.choices,
                "max_depth": own.max_depth,
                "beliefs": beliefs,
                "posterior": chance,
            }
            for name, own in self.subjects.items()
            for beliefs, chance in own.posterior.items()
        ]

    def save_scenario(self, path: str | os.PathLike[str], game: str | None = None) -> None:
        """Write the fitted population as a scenario in `game`, by default the first one recorded.

        A group is played by its first candidate. With `rules`, the ten largest types are fitted
        anew. Errors become types called `slips`, which in episodes of one move is the same thing.
        """
        path, folder = Path(path), Path() if game else self._folder
        name = game or next(iter(self._games))
        if game is None and not names_a_file(name, folder) and re.fullmatch(r"game \d+", name):
            raise RBRError("the game has no name to write; save it, and give its path as the game")
        document: dict[str, Any] = {"game": name}
        if name.lower().endswith(SHEETS):
            document |= {k: v for k in ("payoffs", "decimal") if (v := getattr(self._how, k))}
        played = (
            load_game(name, folder=folder, **dict(islice(document.items(), 1, None)))
            if game
            else self._games[name]
        )
        if names_a_file(name, folder):
            form, file = split_form(name, folder)
            place = os.path.relpath((folder / file).resolve(), path.resolve().parent)
            document["game"] = form + Path(place).as_posix()
        if self.dominance != played.default_dominance:
            document["dominance"] = self.dominance
        question = f"How does the population fitted to {len(self.subjects):,} subjects play?"
        with at(path):
            write_document(
                path, {"question": question, **document, "population": self._population(played)}
            )

    def _population(self, game: Game) -> list[dict[str, Any]]:
        plain_types = [
            (Kind(own.candidates[0], "uniform", None), own.share) for own in self.shares.values()
        ]
        kinds, slips = self._written or (plain_types, {"uniform": self.error_rate})
        names = (
            [f"{kind.beliefs} {kind.named_rule}" for kind, _ in kinds]
            if self._written
            else self.shares
        )
        population = []
        for name, (kind, share) in zip(names, kinds, strict=True):
            given = self._candidates[kind.beliefs]
            graph = load_beliefs(given, game.agents)
            beliefs = given if is_inline(given) else graph_document(graph)
            population.append(
                _entry(name, beliefs, kind.named_rule, share * (1 - sum(slips.values())))
            )
        for rule, share in slips.items():
            name = "slips" + "'" * ("slips" in names) + ("" if rule == "uniform" else f" {rule}")
            if round(share, 2 if self._written else 6):
                population.append(_entry(name, "irrational", rule, share))
        return population


def joined(names: Sequence[str]) -> str:
    """A group's name, with a run of depths as `depth:2 to 5`."""
    depths = [int(name[6:]) for name in names if re.fullmatch(r"depth:\d+", name)]
    if len(depths) < 3 or depths != list(range(depths[0], depths[0] + len(depths))):
        return " = ".join(names)
    rest = [name for name in names if not re.fullmatch(r"depth:\d+", name)]
    return " = ".join([f"depth:{depths[0]} to {depths[-1]}", *rest])


def _entry(name: str, beliefs: Any, rule: str, share: float) -> dict[str, Any]:
    ruled = {} if rule == "uniform" else {"rule": rule}
    return {"name": name, "beliefs": beliefs, **ruled, "share": round(share, 6)}
