"""What a scenario needs, to be simulated through time."""

import numpy as np

from rbr_agents.errors import RBRError, at, listed, option, shown
from rbr_agents.population.people import People, assigned, head_count, people_of
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.simulations.shocks import after_event

# These two are for encounters. A game on a network has a seat for each individual.
MAX_SEATS = 64
MAX_PLAYS_A_STEP = 40_000_000
# Steps times types times repeats.
MAX_MEANS = 20_000_000


def check_simulation(scenario: Scenario) -> None:
    """Refuse at once whatever would stop a simulation, even at its last event."""
    check_scenario(scenario)
    check_people(scenario, people_of(scenario))
    current = scenario
    for event in scenario.simulation.events:
        with at(f"the event at step {event.step:,}"):
            assigned(scenario, event.types or {})
            if event.changes_payoffs:
                current = after_event(current, event)
                check_scenario(current)


def check_before_drawing(
    scenario: Scenario, settings: SimulationSettings, individuals: object, meet: str | None
) -> None:
    """The limits that need no network, for a scenario that is about to get these settings."""
    _check_length(settings, len(scenario.population))
    if isinstance(individuals, int) and not (meet or scenario.network_game):
        _check_plays(len(scenario.game.agents), individuals)


def check_scenario(scenario: Scenario) -> None:
    """The checks that are quick, and are made again for each new game."""
    size = head_count(scenario)
    settings = scenario.simulation
    _check_length(settings, len(scenario.population))
    if not scenario.network_game:
        _check_encounters(scenario, size)
    elif settings.cost:
        raise RBRError(
            "a cost for each node has no meaning when the game is on a network, where no graph is "
            f"made for an individual; give {option('cost', 0)}, and put a price in the bonus"
        )


def check_people(scenario: Scenario, people: People) -> None:
    """Refuse to draw more random graphs than fit in memory."""
    settings = scenario.simulation
    members = np.bincount(people.types, minlength=len(scenario.population)).tolist()
    for bound_type, count in zip(scenario.bound_types, members, strict=True):
        # With imitation or mutation, anyone may come to be of any type.
        types_change = settings.imitation or settings.mutation
        bound_type.check_draws(len(people.types) if types_change else count)


def _check_length(settings: SimulationSettings, types: int) -> None:
    """Refuse a simulation whose result would hold too many means."""
    means = settings.steps * settings.repeats * types
    if means > MAX_MEANS:
        raise RBRError(
            f"steps times repeats times types is {means:,}, and the limit is {MAX_MEANS:,}; take "
            "fewer steps or repeats"
        )


def _check_encounters(scenario: Scenario, size: int) -> None:
    if scenario.contacts and scenario.contacts.isolated:
        lonely = listed(map(shown, scenario.contacts.isolated))
        raise RBRError(
            f"{lonely} in the network can meet nobody; give each a neighbour, or remove them, as "
            "in graph.remove_nodes_from(list(networkx.isolates(graph)))"
        )
    _check_plays(len(scenario.game.agents), size)
    if scenario.simulation.imitation:
        _check_imitation(scenario, size)


def _check_plays(seats: int, size: int) -> None:
    if seats > MAX_SEATS:
        raise RBRError(
            f"encounters take a game of at most {MAX_SEATS} seats, not {seats:,}; for fixed groups "
            f"of any size, give {option('network', f'groups(size={seats})')} and "
            f"{option('meet', 'all')}"
        )
    if size * seats > MAX_PLAYS_A_STEP:
        raise RBRError(
            f"a step would have {size * seats:,} plays, and the limit is {MAX_PLAYS_A_STEP:,}; "
            "take fewer individuals"
        )


def _check_imitation(scenario: Scenario, size: int) -> None:
    if size < 2:
        raise RBRError("imitation needs at least 2 individuals")
    for seat, agent in enumerate(scenario.game.agents):
        if scenario.form.objectives(seat) != 1:
            raise RBRError(
                f"imitation compares payoffs, but that of {shown(agent)} is not one number; set "
                "imitation = 0"
            )
