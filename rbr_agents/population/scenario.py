"""A game and a population of types to play it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from pathlib import Path

from rbr_agents.agents.agent import RBRAgent
from rbr_agents.agents.rules import Rule, check_rule
from rbr_agents.arguments import distinct_names, seat_number, whole_number
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import RBRError, at, shown, unknown
from rbr_agents.formats.loading import Beliefs, load_beliefs, load_game
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.game import Game
from rbr_agents.population.engines import check_engine

DEFAULT_EPISODES = 10_000


@dataclass(frozen=True)
class AgentType:
    """One kind of player in a population.

    `share` is its weight when a seat draws a type, and `seats` confines it. It takes the real node
    of the seat that it is in, or, with `viewpoint`, that agent's hierarchy in every seat.
    """

    name: str
    beliefs: Beliefs
    _: KW_ONLY
    share: float = 1.0
    rule: Rule = "uniform"
    seats: Sequence[str] | None = None
    viewpoint: str | None = None

    def __post_init__(self) -> None:
        check_rule(self.rule)
        is_number = isinstance(self.share, Real) and not isinstance(self.share, bool)
        if not (is_number and 0 <= self.share < 1e300):
            raise RBRError(f"share must be a finite number, 0 or more, not {shown(self.share)}")
        if self.seats is not None:
            vars(self)["seats"] = distinct_names(self.seats, "seat")

    def share_in(self, seat: str) -> float:
        return float(self.share) if self.seats is None or seat in self.seats else 0.0

    @property
    def beliefs_label(self) -> str:
        """The beliefs in a few words, for tables."""
        if not isinstance(self.beliefs, str | os.PathLike):
            label = "own graph"
        else:
            label = str(self.beliefs) if is_inline(str(self.beliefs)) else Path(self.beliefs).stem
        return label if self.viewpoint is None else f"{label} as {self.viewpoint}"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Scenario:
    """An immutable, checked description of a run. Relative paths start at `folder`."""

    game: Game
    population: tuple[AgentType, ...]
    episodes: int
    seed: int
    engine: str
    name: str
    question: str
    # By type: its graph over the game's seats, and the seat whose hierarchy it always takes.
    _beliefs: Mapping[str, tuple[BeliefGraph, int | None]]

    def __init__(
        self,
        game: object,
        population: Iterable[AgentType],
        *,
        episodes: int = DEFAULT_EPISODES,
        seed: int = 0,
        engine: str | None = None,
        name: str = "scenario",
        question: str = "",
        folder: Path = Path(),
    ) -> None:
        types = tuple(population) if isinstance(population, Iterable) else (population,)
        if not all(isinstance(kind, AgentType) for kind in types):
            raise RBRError("a population is a list of AgentType objects")
        distinct_names([kind.name for kind in types], "type")
        episodes = whole_number(episodes, "episodes", least=1)
        seed = whole_number(seed, "seed", least=0)
        if engine is not None:
            check_engine(engine)
        game = load_game(game, folder=folder)
        beliefs = {}
        for kind in types:
            with at(f"type {shown(kind.name)}"):
                for seat in kind.seats or ():
                    seat_number(seat, game.agents)
                beliefs[kind.name] = _bound_beliefs(kind, game, folder)
        for seat in game.agents:
            if not any(kind.share_in(seat) for kind in types):
                raise RBRError(f"no type with a share above 0 may take seat {shown(seat)}; add one")
        vars(self).update(
            game=game,
            population=types,
            episodes=episodes,
            seed=seed,
            engine=engine or (game.origin.framework if game.origin else "table"),
            name=name,
            question=question,
            _beliefs=FrozenDict(beliefs),
        )

    def __repr__(self) -> str:
        return f"<Scenario {self.name}: {len(self.population)} types in {self.game.name}>"

    def _agent(self, kind: AgentType, seat: str) -> RBRAgent:
        graph, viewpoint = self._beliefs[kind.name]
        if viewpoint is not None:
            graph = graph.swapped(viewpoint, seat)
        with at(f"type {shown(kind.name)}"):
            return RBRAgent(self.game, seat, graph, rule=kind.rule)

    def agents(self) -> dict[str, dict[str, RBRAgent]]:
        """For each type, its agent in each seat that it may take."""
        return {
            kind.name: {
                seat: self._agent(kind, seat)
                for seat in self.game.agents
                if kind.seats is None or seat in kind.seats
            }
            for kind in self.population
        }


def _bound_beliefs(kind: AgentType, game: Game, folder: Path) -> tuple[BeliefGraph, int | None]:
    inline = isinstance(kind.beliefs, str) and is_inline(kind.beliefs)
    given = load_beliefs(kind.beliefs, game.agents if inline else None, folder=folder)
    graph = given.bound_to(game.agents)
    if kind.viewpoint is None:
        return graph, None
    # A name that is no seat belongs to a graph that was bound by position.
    for names in (game.agents, given.agents):
        if kind.viewpoint in names:
            return graph, names.index(kind.viewpoint)
    raise unknown("viewpoint", kind.viewpoint, given.agents)
