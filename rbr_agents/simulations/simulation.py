"""A simulation that its user takes one step at a time."""

from dataclasses import fields
from typing import Any

import numpy as np

from rbr_agents.arguments import whole_number
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, unknown, warn
from rbr_agents.experiments.notes import simulation_notes, warn_of
from rbr_agents.frozen import FixedSettings
from rbr_agents.population.scenario_file import ScenarioSource, scenario_with, with_people
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.simulations.result import SimulationResult, summarise
from rbr_agents.simulations.world import World, depths_as_numbers


class Simulation(FixedSettings):
    """One run of `simulate`, to be taken a `step()` at a time and looked at in between.

    Args:
        scenario: A `Scenario` with `individuals` or a `network`, a file, or a shipped one's name.
        seed: Replaces the scenario's seed.
        no_code: Refuse a scenario file that names a Python module.
        individuals: Replaces the scenario's number of individuals.
        network: Replaces the scenario's network. Edges replace its number of individuals too.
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
        {"scenario", "game", "seed", "network", *(key.name for key in fields(SimulationSettings))}
    )
    _remedy = "make a new Simulation of scenario.replace(...)"

    def __init__(
        self,
        scenario: ScenarioSource,
        *,
        seed: int | None = None,
        no_code: bool = False,
        individuals: int | None = None,
        network: object = None,
        **settings: Any,
    ) -> None:
        scenario = with_people(scenario_with(scenario, no_code, seed=seed), individuals, network)
        changed = scenario.simulation.replace(**settings)
        self.scenario = scenario_with(scenario, simulation=changed)
        self._world = World(self.scenario)
        warn_of(simulation_notes(self.scenario))
        if changed.repeats > 1:
            warn("repeats is not used, since a Simulation is one run; simulate plays them all")
        self._fix_settings()

    @property
    def steps(self) -> int:
        """How many steps it has taken."""
        return self._world.steps

    def step(self, count: int = 1) -> None:
        """Take one step, or `count` of them."""
        for _ in range(whole_number(count, "count", least=0)):
            self._world.step()

    @property
    def individuals(self) -> Any:
        """A data frame with a row an individual.

        It has the `type`, `beliefs` and `depth` with which each will play the next step, and once
        there has been a step, its `action`, `plays`, `mean_payoff` and `surprised` there.
        """
        import pandas as pd  # Slow to import.

        world = self._world
        traits = world.held_traits(np.arange(len(world.types)))
        columns = world.last_columns() if world.last else {}
        columns |= {
            "type": (world.types, [agent_type.name for agent_type in self.scenario.population]),
            "beliefs": (traits[:, 0], world.stage.names),
            "depth": depths_as_numbers(traits[:, 1]),
        }
        frame = pd.DataFrame({"individual": self._names or np.arange(len(world.types))})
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
        policies = self._world.policies_of(self._number(individual))
        views = [policy.beliefs for policy in policies]
        graphs = [view for view in views if view is not None]
        return BeliefGraph.union(graphs).minimised() if graphs else None

    def result(self) -> SimulationResult:
        """What `simulate` would give for the steps so far."""
        if not self.steps:
            raise RBRError("no step has been taken yet; call step() first")
        settings = self.scenario.simulation.replace(steps=self.steps, repeats=1)
        return summarise(self.scenario, settings, [self._world.run()])

    def __repr__(self) -> str:
        size = len(self._world.types)
        return one_line(f"<Simulation {self.scenario.name}: {size:,} at step {self.steps:,}>")

    @property
    def _names(self) -> tuple[str, ...] | None:
        contacts = self.scenario.contacts
        return contacts.names if contacts else None

    def _number(self, individual: int | str) -> int:
        """From what the column `individual` calls it: its name in the network, or its number."""
        names = self._names or ()
        if str(individual) in names:
            return names.index(str(individual))
        if names:
            raise unknown("individual", str(individual), names)
        return whole_number(individual, "an individual", 0, len(self._world.types) - 1)
