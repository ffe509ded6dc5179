"""A simulation that its user takes one step at a time."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from operator import add
from typing import Any

import numpy as np

from rbr_agents.arguments import whole_number
from rbr_agents.beliefs.depths import COMMON
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, warn
from rbr_agents.experiments.notes import simulation_notes, warn_of
from rbr_agents.experiments.question_counts import life_in, simulation_questions
from rbr_agents.frozen import FixedSettings
from rbr_agents.population.events import Event
from rbr_agents.population.people import names_of, numbers_of
from rbr_agents.population.scenario_file import ScenarioSource, scenario_with, with_people
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.runs.results import Replies
from rbr_agents.simulations.checks import check_simulation
from rbr_agents.simulations.result import SimulationResult, summarise
from rbr_agents.simulations.world import World, depths_as_numbers
from rbr_agents.subjects.panels import MAX_QUESTIONS, Limits, convened


class Simulation(FixedSettings):
    """One run of `simulate`, to be taken a `step()` at a time and looked at in between.

    Args:
        scenario: A `Scenario` with `individuals` or a `network`, a file, or a shipped one's name.
        seed: Replaces the scenario's seed.
        no_code: Refuse a scenario file that names a Python module.
        individuals: Replaces the scenario's number of individuals.
        network: Replaces the scenario's network. Edges replace its number of individuals too.
        meet: Replaces the scenario's way of putting the game on the network.
        bonus: Replaces the scenario's bonus.
        max_questions: As for `run`, in each call of `step`. The replies are not kept.
        concurrency: As for `run`.
        **settings: Keys of `SimulationSettings`, which replace the scenario's.

    Raises:
        RBRError: If the scenario has no lasting individuals, or is past the limits.

    Examples:
        >>> simulation = Simulation("unravelling")
        >>> simulation.step(2)
        >>> simulation.steps, len(simulation.individuals)
        (2, 10000)
    """

    _settings = frozenset(
        {"scenario", "game", "seed", "network", "meet", "bonus"}
        | {key.name for key in fields(SimulationSettings)}
    )
    _remedy = "call change() for a shock, or make a new Simulation of scenario.replace(...)"

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        seed: int | None = None,
        no_code: bool = False,
        individuals: int | None = None,
        network: object = None,
        meet: str | None = None,
        bonus: object = None,
        max_questions: int = MAX_QUESTIONS,
        concurrency: int | None = None,
        **settings: Any,
    ) -> None:
        scenario = scenario_with(scenario, no_code, seed=seed)
        scenario = with_people(scenario, individuals, network, meet, bonus)
        changed = scenario.simulation.replace(**settings)
        self.scenario = scenario_with(scenario, simulation=changed)
        check_simulation(self.scenario)
        self._world = World(self.scenario)
        self._limits = Limits.checked(max_questions, concurrency)
        self._replies: dict[str, Replies] = {}
        self._warning: str | None = None
        warn_of(simulation_notes(self.scenario, by_hand=True))
        if changed.repeats > 1:
            warn("repeats is not used, since a Simulation is one run; simulate plays them all")
        self._fix_settings()

    @property
    def steps(self) -> int:
        """How many steps it has taken."""
        return self._world.steps

    def step(self, count: int = 1) -> None:
        """Take one step, or `count` of them."""
        steps = whole_number(count, "count", least=0)
        with self._asking(steps):
            for _ in range(steps):
                self._world.step()

    def change(
        self,
        *,
        game: object = None,
        bonus: Mapping[Any, Any] | None = None,
        types: Mapping[Any, str] | None = None,
    ) -> None:
        """A shock or a policy, which holds from the next step on. Memories stay.

        It becomes one of the scenario's events, so `simulate(simulation.scenario)` plays it again.

        Args:
            game: A game with the same actions. It is put on the network as the first was, and keeps
                the bonus, unless it is a game on that network already.
            bonus: Replaces the whole bonus of a game on a network. An empty one ends it.
            types: By individual, the name of the type that it takes. Imitation may change it again.

        Raises:
            RBRError: If one of them does not fit. Nothing has then changed.

        Examples:
            >>> simulation = Simulation("whom-to-trust", individuals=100)
            >>> simulation.change(types={0: "irrational"})
            >>> simulation.individuals.type[0]
            'irrational'
        """
        event = Event(step=self.steps + 1, game=game, bonus=bonus, types=types)  # type: ignore[arg-type]
        self._world.apply(event)
        settings = self.scenario.simulation
        settings = settings.replace(events=[*settings.events, event])
        vars(self)["scenario"] = self.scenario.replace(simulation=settings)

    def trust(self) -> Any:
        """Who takes which neighbour for rational in the next step, as a NetworkX `DiGraph`.

        The nodes are the individuals, with their `type`. An edge's `depth` is the one for which the
        neighbour is taken, from 1 up to `inf` for common belief.

        Raises:
            RBRError: If there is no network, so that nobody has neighbours to tell apart.
        """
        import networkx as nx  # Slow to import.

        world = self._world
        neighbours = world.meeting.neighbourhood.neighbours
        if neighbours is None:
            raise RBRError(
                "trust is between neighbours, and here all can meet; give a network, or read each "
                "one's depth in individuals"
            )
        depths = world.meeting.trust(world.cast())
        links = np.flatnonzero(depths)
        names = np.array(names_of(self.scenario) or range(len(world.types)), dtype=object)
        type_names = [agent_type.name for agent_type in self.scenario.population]
        graph = nx.DiGraph()
        for name, number in zip(names, world.types.tolist(), strict=True):
            graph.add_node(name, type=type_names[number])
        ends = names[neighbours.owners[links]], names[neighbours.others[links]]
        values = [math.inf if depth == COMMON else depth for depth in depths[links].tolist()]
        graph.add_weighted_edges_from(zip(*ends, values, strict=True), weight="depth")
        return graph

    @property
    def individuals(self) -> Any:
        """A data frame with a row an individual.

        It has the `type`, `beliefs` and `depth` with which each will play the next step, and once
        there has been a step, its `action`, `plays`, `mean_payoff` and `surprised` there.
        """
        import pandas as pd  # Slow to import.

        world = self._world
        beliefs, depths = world.meeting.held(world.cast())
        columns = world.last_columns() if world.last else {}
        columns |= {
            "type": (world.types, [agent_type.name for agent_type in self.scenario.population]),
            "beliefs": (beliefs, world.meeting.names),
            "depth": depths_as_numbers(depths),
        }
        frame = pd.DataFrame({"individual": names_of(self.scenario) or np.arange(len(world.types))})
        for name, column in columns.items():
            if isinstance(column, tuple):
                frame[name] = pd.Categorical.from_codes(*column).astype(object)
            else:
                frame[name] = column
        return frame

    def beliefs(self, individual: int | str) -> BeliefGraph | None:
        """The minimised graph that an individual holds now, or None if its type has no beliefs.

        It has a real node for each seat that the individual may take. With `recognise` the graph
        depends on the company, and is its view of the encounter that it started in the last step,
        or else of the last one that it joined.
        """
        (number,) = numbers_of(self.scenario, [individual])
        return self._world.meeting.graph_of(number, self._world.cast())

    def result(self) -> SimulationResult:
        """What `simulate` would give for the steps so far."""
        if not self.steps:
            raise RBRError("no step has been taken yet; call step() first")
        settings = self.scenario.simulation.replace(steps=self.steps, repeats=1)
        result = summarise(self.scenario, settings, [self._world.run()], by_hand=True)
        return replace(result, replies=dict(self._replies), warning=self._warning)

    @contextmanager
    def _asking(self, steps: int) -> Iterator[None]:
        """Let the types' subjects be asked for so many steps, and add up their replies."""
        if not self.scenario.asks:
            yield
            return
        types = self.scenario.population
        need = simulation_questions(self.scenario, self._world.types, steps)
        life = life_in(self.scenario)
        with convened(types, need, self._limits, None, keeper=None, life=life) as panel:
            yield
        account = panel.account()
        self._warning = self._warning or account.warning
        for name, replies in account.replies.items():
            before = self._replies.get(name, [0] * len(replies))
            self._replies[name] = Replies(*map(add, before, replies))

    def __repr__(self) -> str:
        size = len(self._world.types)
        return one_line(f"<Simulation {self.scenario.name}: {size:,} at step {self.steps:,}>")
