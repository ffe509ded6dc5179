"""The individuals with which a simulation begins."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbr_agents.arguments import ManyNames, whole_number
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.errors import RBRError, option, shown, unknown
from rbr_agents.population.draws import Purpose, draws
from rbr_agents.population.individuals import Individuals, dealt_types
from rbr_agents.population.scenario import Scenario

# An unknown name is compared with so many, to suggest a near one.
MOST_COMPARED = 10_000


class People(NamedTuple):
    """Each one's type, and a lasting number in [0, 1) from which its variant of any type follows.

    `may_be` says by individual and type whether it may be of that, unless all may be of any.
    """

    types: Indices
    traits: Floats
    may_be: Mask | None = None


def head_count(scenario: Scenario) -> int:
    """How many lasting individuals there are."""
    if scenario.network_game:
        return len(scenario.network_game.agents)
    if not isinstance(scenario.matching, Individuals):
        raise RBRError(
            "a simulation needs lasting individuals; give individuals = 1000, or a network, in the "
            f"scenario or as {option('individuals', ...)} and {option('network', ...)}"
        )
    return len(scenario.matching.types)


def people_of(scenario: Scenario) -> People:
    """If the game is on a network, its agents are the individuals, and `seats` names those."""
    size = head_count(scenario)
    if isinstance(scenario.matching, Individuals):
        return People(scenario.matching.types, scenario.matching.traits)
    may_be = None
    if any(agent_type.seats for agent_type in scenario.population):
        may_be = may_sit(scenario)
    types = dealt_types(scenario.bound_types, scenario.seed, size, scenario.contacts, may_be)
    return People(types, draws(scenario.seed, range(size), 1, Purpose.LASTING_TRAITS)[0], may_be)


def may_sit(scenario: Scenario) -> Mask:
    """By seat and type."""
    allowed = np.zeros((len(scenario.game.agents), len(scenario.population)), dtype=bool)
    for number, bound_type in enumerate(scenario.bound_types):
        allowed[bound_type.seats, number] = True
    return allowed


def names_of(scenario: Scenario) -> tuple[str, ...] | None:
    """What the network calls the individuals, unless they are just numbered from 0."""
    return scenario.contacts.names if scenario.contacts else None


def numbers_of(scenario: Scenario, individuals: Sequence[object]) -> list[int]:
    """From what the column `individual` calls them: a name in the network, or a number."""
    names = names_of(scenario)
    if not names:
        last = head_count(scenario) - 1
        given = [int(x) if isinstance(x, str) and x.isdecimal() else x for x in individuals]
        return [whole_number(number, "an individual", 0, last) for number in given]
    # A game's agents are quick to search already.
    known = scenario.network_game.agents if scenario.network_game else ManyNames(names)
    for name in map(str, individuals):
        if name not in known:
            raise unknown("individual", name, names[:MOST_COMPARED])
    return [known.index(str(individual)) for individual in individuals]


def assigned(scenario: Scenario, types: Mapping[str, str]) -> tuple[list[int], list[int]]:
    """The numbers of some individuals, and of the types that an event gives them."""
    by_name = {agent_type.name: number for number, agent_type in enumerate(scenario.population)}
    people = numbers_of(scenario, list(types))
    for person, name in zip(people, types.values(), strict=True):
        if name not in by_name:
            raise RBRError(
                f"{unknown('type', name, by_name)}; a type that nobody has at first is listed in "
                "the population with share = 0"
            )
        agent = scenario.network_game.agents[person] if scenario.network_game else None
        if agent is not None and not scenario.population[by_name[name]].may_take(agent):
            raise RBRError(
                f"the seats of type {shown(name)} do not include {shown(agent)}; add it to them"
            )
    return people, [by_name[name] for name in types.values()]
