"""What recorded choices show."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import at
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.formats.json_toml import write_document
from rbr_agents.formats.names import Beliefs, load_beliefs, load_game, names_a_file
from rbr_agents.games.game import Game
from rbr_agents.simulation.results import Result, Row, plain


class Share(NamedTuple):
    """The share of the `candidates` that the games cannot tell apart, with its 95% interval."""

    share: float
    ci95: tuple[float, float] | None
    candidates: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self._asdict().items()}


class SubjectResult(NamedTuple):
    """`max_depth` is the largest k whose `depth:k` allows all its choices, or None if `common`
    does.
    """

    choices: int
    max_depth: int | None
    posterior: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()


@dataclass(frozen=True, repr=False)
class Inference(Result):
    """Candidates that cannot be told apart share one key, such as `depth:3 = common`."""

    error_rate: float
    shares: Mapping[str, Share]
    held_out: Mapping[str, Mapping[str, float]]
    subjects: Mapping[str, SubjectResult]
    _candidates: Mapping[str, Beliefs]
    _games: Mapping[str, Game]
    _folder: Path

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

        A group is played by its first candidate. Errors become the type `slips`, which in episodes
        of one round is the same thing.
        """
        path, folder = Path(path), Path() if game else self._folder
        name = game or next(iter(self._games))
        agents = load_game(name, folder=folder).agents if game else self._games[name].agents
        if names_a_file(name, folder):
            name = Path(
                os.path.relpath((folder / name).resolve(), path.resolve().parent)
            ).as_posix()
        population = []
        for key, (share, _, (first, *_)) in self.shares.items():
            given = self._candidates[first]
            graph = load_beliefs(given, agents)
            beliefs = given if is_inline(given) else graph_document(graph)
            population.append(
                {"name": key, "beliefs": beliefs, "share": round(share * (1 - self.error_rate), 6)}
            )
        if slips := round(self.error_rate, 6):
            population.append(
                {
                    "name": "slips" + "'" * ("slips" in self.shares),
                    "beliefs": "irrational",
                    "share": slips,
                }
            )
        question = f"How does the population fitted to {len(self.subjects):,} subjects play?"
        with at(path):
            write_document(path, {"question": question, "game": name, "population": population})
