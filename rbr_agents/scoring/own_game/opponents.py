"""Whom a subject meets in a user's game: what the user named, or else the ladder of depths."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.agents.baselines import FRAMEWORK_BASELINES, MODELS
from rbr_agents.array_types import Indices
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, at
from rbr_agents.files import is_file
from rbr_agents.formats.json_toml import EXTENSIONS, read_document
from rbr_agents.formats.names import Beliefs, load_beliefs
from rbr_agents.formats.shipped import shipped_scenarios
from rbr_agents.forms import form_of, solved_form_of
from rbr_agents.frameworks.models import LanguageModel
from rbr_agents.games.game import Game
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.scenario_file import load_scenario
from rbr_agents.population.types import AgentType
from rbr_agents.solver.shared_solutions import shared_solution

Against = Beliefs | AgentType | Scenario | LanguageModel


class Opponent(NamedTuple):
    """Who fills all the other seats: one type, or a scenario's population."""

    name: str
    population: Scenario | tuple[AgentType, ...]

    @property
    def types(self) -> Sequence[AgentType]:
        if isinstance(self.population, Scenario):
            return self.population.population
        return self.population

    def can_fill(self, seats: Iterable[str]) -> bool:
        """Whether it has somebody for each of these seats."""
        return all(any(agent_type.share_in(seat) for agent_type in self.types) for seat in seats)


def named_opponents(against: Against | Iterable[Against]) -> list[Opponent]:
    """An opponent for each thing that the user gave, or for the one thing."""
    is_one = isinstance(against, str | Mapping | BeliefGraph) or not isinstance(against, Iterable)
    given: Any = [against] if is_one else against
    opponents = [_opponent(item, number) for number, item in enumerate(given, start=1)]
    names = [opponent.name for opponent in opponents]
    if not names:
        raise RBRError("against is empty; leave it out to meet the ladder of depths")
    if len(set(names)) < len(names):
        raise RBRError(f"two opponents are both called {max(names, key=names.count)}; drop one")
    return opponents


def _opponent(given: Any, number: int) -> Opponent:
    if _names_a_scenario(given):
        given = load_scenario(given)
    if isinstance(given, Scenario):
        return Opponent(given.name, given)
    if isinstance(given, AgentType):
        return _one_type(given)
    if isinstance(given, LanguageModel):
        return _one_type(AgentType(given.name, subject=given))
    if not isinstance(given, str | os.PathLike):
        return _one_type(AgentType(f"beliefs {number}", given))
    name = os.fspath(given)
    if name.partition("(")[0].strip() in (*MODELS, *FRAMEWORK_BASELINES):
        return _one_type(AgentType(name, strategy=name))
    return _one_type(AgentType(name, given))


def _one_type(agent_type: AgentType) -> Opponent:
    return Opponent(agent_type.name, (agent_type,))


def _names_a_scenario(given: object) -> bool:
    """A scenario file has the same extensions as a belief file, but a key `population`."""
    if not isinstance(given, str | os.PathLike):
        return False
    if given in shipped_scenarios():
        return True
    path = Path(given)
    if path.suffix.lower() not in EXTENSIONS or not is_file(path):
        return False
    with at(path):
        document = read_document(path)
    return isinstance(document, Mapping) and "population" in document


def ladder(game: Game, seat: int, dominance: str | None, horizon: int | None) -> list[Opponent]:
    """From `irrational` up to `common`, without the depths that play like the one below.

    By look-ahead nothing is known beforehand, but a tree of n moves leaves work for n depths.
    """
    if form_of(game).is_solved:
        depths = _depths_that_differ(game, seat, dominance)
    else:
        depths = list(range(1, (horizon or 1) + 1))
    names = ["irrational", *rung_names(depths)]
    return [_one_type(AgentType(name, name)) for name in names]


def rung_names(depths: Sequence[int]) -> list[str]:
    """The deepest of them leaves nothing more to rule out, so it stands for `common`."""
    if not depths:
        return []
    return [*(f"depth:{depth}" for depth in depths[:-1]), "common"]


def ruling_depths(game: Game, seat: int, dominance: str | None) -> Indices:
    """For each of a seat's options, the least depth that rules it out, or 0 if none does."""
    solution = shared_solution(game, load_beliefs("common", game.agents), dominance)
    return solution.elimination_rounds(int(solution.beliefs.real[seat]))


def _depths_that_differ(game: Game, seat: int, dominance: str | None) -> list[int]:
    """The depths at which some other seat gives up a move that it could still come to make."""
    form = solved_form_of(game)
    depths: set[int] = set()
    for other in range(len(game.agents)):
        if other != seat:
            last_allowing = form.lifetimes(other, ruling_depths(game, other, dominance) - 1)
            depths.update(np.unique(last_allowing[last_allowing >= 0] + 1).tolist())
    return sorted(depths)
