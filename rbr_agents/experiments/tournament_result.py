"""What a tournament found."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, listed
from rbr_agents.formats.game_file import game_document, game_from_document
from rbr_agents.games.game import Game
from rbr_agents.runs.results import Replies, Result, Row, estimate_columns, heading_of, replies_in
from rbr_agents.statistics.means import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# Beyond so many mixes of opponents, tables and plots show only those of one type.
MOST_MIXES = 21


def mix_name(opponents: Sequence[str]) -> str:
    """Such as `2 x naive + wary`."""
    parts = []
    for name, run in groupby(opponents):
        count = len(list(run))
        parts.append(name if count == 1 else f"{count:,} x {name}")
    return " + ".join(parts)


class Match(NamedTuple):
    """What one type earns against one mix of opponents."""

    type: str
    opponents: tuple[str, ...]
    estimate: Estimate

    def to_dict(self) -> dict[str, Any]:
        return {"type": self.type, "opponents": list(self.opponents), **self.estimate.to_dict()}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Match":
        return cls(data["type"], tuple(data["opponents"]), Estimate.from_dict(data))


@dataclass(frozen=True)
class TournamentResult(Result):
    """What `tournament` found.

    Attributes:
        scenario: The scenario's name.
        question: What it asks.
        played_in: The game's name.
        seed: The seed.
        episodes: For each line-up, or None if none were played.
        beliefs: Each type in a few words.
        scores: Each type's `mean_payoff` and `ci95` against the scenario's population.
        matches: The same against each mix of opponents.
        dominance: The scenario's.
        notes: What the tournament left out of the scenario. Each was also given as a warning.
        vetoed: For each guarded type, the share of its choices against the population that were
            replaced.
        replies: As in a `RunResult`.
        players: As in a `RunResult`.
        warning: As in a `RunResult`.
    """

    scenario: str
    question: str
    played_in: str
    seed: int
    episodes: int | None
    beliefs: Mapping[str, str]
    scores: Mapping[str, Estimate]
    matches: tuple[Match, ...]
    _game: Game | None
    dominance: str = "pure"
    notes: tuple[str, ...] = ()
    vetoed: Mapping[str, float] = field(default_factory=dict)
    replies: Mapping[str, Replies] = field(default_factory=dict)
    players: Mapping[str, str] = field(default_factory=dict)
    warning: str | None = None

    @property
    def exact(self) -> bool:
        """Whether nothing was left to chance: neither episodes nor a pool of random graphs."""
        return all(score.ci95 is None for score in self.scores.values())

    @property
    def complete(self) -> bool:
        """Whether it has every mix of opponents, and so `game`."""
        return self._game is not None

    @property
    def game(self) -> Game:
        """The game in which each seat chooses a type."""
        if self._game is None:
            raise RBRError(
                "this tournament has too many line-ups to be a game; use fewer types or seats"
            )
        return self._game

    @property
    def ranking(self) -> tuple[str, ...]:
        """The types, best first."""
        return tuple(sorted(self.scores, key=self.rank))

    @property
    def caption(self) -> str:
        """The settings in a line, for tables and plots."""
        if self.exact:
            how = "exact"
        elif self.episodes:
            how = f"{self.episodes:,} episodes a line-up, seed {self.seed}"
        else:
            how = f"from a pool of graphs, seed {self.seed}"
        return f"{self.played_in}: mean payoffs a round, {how}, {self.dominance} dominance"

    def rank(self, name: str) -> int:
        """Types whose scores differ by rounding alone share a rank."""
        means = [score.mean_payoff or 0 for score in self.scores.values()]
        sizes = [abs(match.estimate.mean_payoff or 0) for match in self.matches]
        rounding = 1e-11 * max([*sizes, *map(abs, means)])
        to_beat = (self.scores[name].mean_payoff or 0) + rounding
        return 1 + sum(mean > to_beat for mean in means)

    def mixes(self, most: int | None = None) -> list[tuple[str, ...]]:
        """The mixes of opponents, or if there are more than `most`, those of one type."""
        every = list(dict.fromkeys(match.opponents for match in self.matches))
        if most is None or len(every) <= most:
            return every
        return [mix for mix in every if len(set(mix)) == 1]

    def matrix(self, mixes: Sequence[tuple[str, ...]]) -> list[list[float | None]]:
        """Mean payoffs, with a row for each type of `ranking` and a column for each of `mixes`."""
        means = {(name, mix): estimate.mean_payoff for name, mix, estimate in self.matches}
        return [[means.get((name, mix)) for mix in mixes] for name in self.ranking]

    def rows(self) -> list[Row]:
        """A row for each type and mix of opponents. The first rows are against the population."""
        against = [(name, "population", score) for name, score in self.scores.items()]
        against += [
            (match.type, mix_name(match.opponents), match.estimate) for match in self.matches
        ]
        rows = [
            {"type": name, "opponents": mix} | estimate_columns(estimate)
            for name, mix, estimate in against
        ]
        if self.vetoed:
            shares = [self.vetoed.get(name) for name in self.scores] + [None] * len(self.matches)
            rows = [row | {"vetoed": share} for row, share in zip(rows, shares, strict=True)]
        return rows

    def to_dict(self) -> dict[str, Any]:
        game = self._game and game_document(self._game)
        return super().to_dict() | {
            "exact": self.exact,
            "ranking": list(self.ranking),
            "game": game,
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "TournamentResult":
        """The result that `to_dict` wrote."""
        as_written = "scenario", "question", "played_in", "seed", "episodes", "beliefs"
        return cls(
            **{key: data[key] for key in as_written},
            scores={name: Estimate.from_dict(score) for name, score in data["scores"].items()},
            matches=tuple(map(Match.from_dict, data["matches"])),
            dominance=data.get("dominance", "pure"),
            notes=tuple(data.get("notes", ())),
            vetoed=data.get("vetoed", {}),
            replies=replies_in(data),
            warning=data.get("warning"),
            players=data.get("players", {}),
            _game=data["game"] and game_from_document(data["game"]),
        )

    def plot(self, path: str | os.PathLike[str] | None = None, *, heading: bool = True) -> "Figure":
        """Draw the ranking and the heat map. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.tournaments import draw  # Matplotlib is slow to import.

        means = {name: self.scores[name] for name in self.ranking}
        mixes = self.mixes(MOST_MIXES)
        payoffs = np.array(self.matrix(mixes), float)
        every = self.complete and len(mixes) == len(self.mixes())
        titles = heading_of(self) if heading else None
        return draw(means, list(map(mix_name, mixes)), payoffs, every, titles, path)

    def __repr__(self) -> str:
        ranking = listed(self.ranking, 4)
        return one_line(f"<TournamentResult {self.scenario}, best first: {ranking}>")
