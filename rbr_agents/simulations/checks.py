"""What a scenario needs, to be simulated through time."""

from rbr_agents.errors import RBRError, listed, option, shown
from rbr_agents.population.individuals import Individuals
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.simulation_settings import SimulationSettings

MAX_SEATS = 64
# Individuals times seats.
MAX_PLAYS_A_STEP = 40_000_000
# Steps times types times repeats.
MAX_MEANS = 20_000_000


def lasting_individuals(scenario: Scenario) -> Individuals:
    """The scenario's individuals, after checking that it can be simulated."""
    matching = scenario.matching
    if not isinstance(matching, Individuals):
        raise RBRError(
            "a simulation needs lasting individuals; give individuals = 1000, or a network, in the "
            f"scenario or as {option('individuals', ...)} and {option('network', ...)}"
        )
    if scenario.contacts and scenario.contacts.isolated:
        lonely = listed(map(shown, scenario.contacts.isolated))
        raise RBRError(
            f"{lonely} in the network can meet nobody; give each a neighbour, or remove them, as "
            "in graph.remove_nodes_from(list(networkx.isolates(graph)))"
        )
    size = len(matching.types)
    _check_limits(scenario, size)
    settings = scenario.simulation
    if settings.imitation:
        _check_imitation(scenario, size)
    if settings.imitation or settings.mutation:  # Anyone may then come to be of any type.
        for bound_type in scenario.bound_types:
            bound_type.check_draws(size)
    for kind, bound_type in enumerate(scenario.bound_types):
        bound_type.check_draws(matching.graphs_drawn(kind))
    return matching


def _check_limits(scenario: Scenario, size: int) -> None:
    seats = len(scenario.game.agents)
    if seats > MAX_SEATS:
        raise RBRError(f"a simulation takes a game of at most {MAX_SEATS} seats, not {seats:,}")
    if size * seats > MAX_PLAYS_A_STEP:
        raise RBRError(
            f"a step would have {size * seats:,} plays, and the limit is {MAX_PLAYS_A_STEP:,}; "
            "take fewer individuals"
        )
    check_length(scenario.simulation, len(scenario.population))


def check_length(settings: SimulationSettings, types: int) -> None:
    """Refuse a simulation whose result would hold too many means."""
    means = settings.steps * settings.repeats * types
    if means > MAX_MEANS:
        raise RBRError(
            f"steps times repeats times types is {means:,}, and the limit is {MAX_MEANS:,}; take "
            "fewer steps or repeats"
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
