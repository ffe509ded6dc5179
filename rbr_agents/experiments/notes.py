"""Notes on the parts of a scenario that a run, a tournament, an evolution or a simulation omits.

One scenario serves them all, so a key that one of them has no use for is no error. But whoever
set the key expects an effect, and must hear that there is none.
"""

from collections.abc import Iterable

import numpy as np

from rbr_agents.agents.revision import revision_for, turning_rational
from rbr_agents.choice_rules.named import looks_back
from rbr_agents.errors import listed, shown, warn
from rbr_agents.frameworks.registry import repetitions_of, rules_behind
from rbr_agents.population.evolution_settings import Evolution
from rbr_agents.population.individuals import Individuals
from rbr_agents.population.people import people_of
from rbr_agents.population.scenario import DEFAULT_EPISODES, Scenario
from rbr_agents.population.simulation_settings import SimulationSettings
from rbr_agents.runs.results import RunResult


def warn_of(notes: Iterable[str]) -> tuple[str, ...]:
    """Give each note as a warning, and return them all, to be kept with a result."""
    notes = tuple(notes)
    for note in notes:
        warn(note)
    return notes


def run_notes(scenario: Scenario) -> list[str]:
    """What a run will leave out. This is known before any episode is played."""
    notes = _unused_by_all(scenario) + _unused_evolution(scenario, "a run")
    return notes + _unused_among_individuals(scenario, _without_members(scenario))


def simulation_notes(scenario: Scenario, by_hand: bool = False) -> list[str]:
    """What a simulation through time leaves out. `by_hand` says that its user takes the steps."""
    settings = scenario.simulation
    notes = _unused_of_the_game(scenario) + _unused_evolution(scenario, "a simulation")
    notes += _turning_rational(scenario)
    notes += _unused_among_individuals(scenario, _never_taken(scenario, by_hand))
    if scenario.network_game:
        notes += _unused_on_a_network(scenario)
    if scenario.episodes != DEFAULT_EPISODES:
        notes.append("episodes is not used by a simulation, whose length is steps")
    revises = any(agent_type.revision != "none" for agent_type in scenario.population)
    if settings.recognise and not (scenario.contacts and revises):
        notes.append("recognise is not used, since it needs a network and a type with a revision")
    defaults = SimulationSettings()
    of_imitation = "intensity", "cost", "imitate"
    keys = [key for key in of_imitation if getattr(settings, key) != getattr(defaults, key)]
    if keys and not settings.imitation:
        notes.append(f"{_not_used(keys)}, since imitation is 0")
    elif "intensity" in keys and settings.imitate == "best":
        notes.append("intensity is not used, since individuals imitate the best for certain")
    return notes


def unreached_events(settings: SimulationSettings) -> list[str]:
    """The note on events that lie beyond a simulation's last step."""
    late = [f"{event.step:,}" for event in settings.events if event.step > settings.steps]
    if not late:
        return []
    return [
        f"the simulation ends with step {settings.steps:,}, so it does not reach what is to "
        f"happen at step {listed(late, 5)}; raise steps"
    ]


def _never_taken(scenario: Scenario, by_hand: bool) -> list[str]:
    """The types that nobody has when a simulation begins, and that are not meant for later."""
    settings = scenario.simulation
    if settings.mutation:
        return []
    later = {name for event in settings.events for name in (event.types or {}).values()}
    if by_hand:  # A share of 0 keeps a type ready for `Simulation.change`.
        later |= {agent_type.name for agent_type in scenario.population if not agent_type.share}
    members = np.bincount(people_of(scenario).types, minlength=len(scenario.population))
    pairs = zip(scenario.population, members, strict=True)
    return [kind.name for kind, count in pairs if not count and kind.name not in later]


def _unused_on_a_network(scenario: Scenario) -> list[str]:
    notes = []
    if scenario.rounds > 1:
        notes.append("rounds is not used, since on a network a step is one round; raise steps")
    if scenario.engine != "table":
        notes.append("engine is not used, since a game on a network is simulated from its payoffs")
    return notes


def _unused_among_individuals(scenario: Scenario, without_members: list[str]) -> list[str]:
    notes = []
    contacts = scenario.contacts
    if contacts and contacts.isolated:
        lonely = listed(map(shown, contacts.isolated))
        notes.append(f"the network gives no neighbour to {lonely}, who will never play")
    shares_differ = len({agent_type.share for agent_type in scenario.population}) > 1
    if contacts and len(contacts.types) == contacts.size and shares_differ:
        notes.append("share is not used, since the network gives every individual its type")
    for name in without_members:
        notes.append(
            f"type {shown(name)} gets no member among the individuals, so it never plays; raise "
            "its share or the number of individuals, or give it a place in the network"
        )
    return notes


def unseated_notes(scenario: Scenario, result: RunResult) -> list[str]:
    """The types that made no play in a finished run, other than those that `run_notes` named."""
    already_named = _without_members(scenario)
    notes = []
    for agent_type in scenario.population:
        if result.types[agent_type.name].plays or agent_type.name in already_named:
            continue
        remedy = "raise its share"
        if scenario.contacts and not scenario.network_game:
            remedy = "raise episodes, and see that its members have neighbours for the other seats"
        elif agent_type.share:
            remedy = "raise its share, or episodes"
        notes.append(
            f"type {shown(agent_type.name)} was never seated, so it has no payoff; {remedy}"
        )
    return notes


def tournament_notes(scenario: Scenario, played: bool) -> list[str]:
    """What a tournament leaves out. `played` says that its payoffs come from episodes."""
    notes = _unused_among_strangers(scenario, "a tournament")
    notes += _unused_evolution(scenario, "a tournament")
    if not played and (keys := _keys_for_episodes(scenario, uses_seed=False)):
        notes.append(
            f"{_not_used(keys)}, since this tournament is worked out without playing; "
            "--simulate, or in Python simulate=True, plays it"
        )
    return notes


def evolution_notes(scenario: Scenario, played: bool) -> list[str]:
    """What an evolution leaves out. `played` says that its payoffs come from episodes."""
    settings = scenario.evolution
    is_moran = settings.method == "moran"
    notes = _unused_among_strangers(scenario, "evolution")
    if not played and (keys := _keys_for_episodes(scenario, uses_seed=is_moran)):
        notes.append(f"{_not_used(keys)}, since this evolution works out payoffs without playing")
    defaults = Evolution()
    keys = [key for key in ("size", "repeats") if getattr(settings, key) != getattr(defaults, key)]
    if keys and not is_moran:
        notes.append(f'{_not_used(keys)} by replicator dynamics; set method = "moran"')
    if settings.cost and all(agent_type.beliefs is None for agent_type in scenario.population):
        notes.append("cost is not used, since no type holds a belief graph to pay for")
    if settings.edits and all(bound_type.graph is None for bound_type in scenario.bound_types):
        notes.append("edits changes nothing, since no type has one belief graph to edit")
    return notes


def _unused_by_all(scenario: Scenario) -> list[str]:
    notes = []
    revising = [
        shown(agent_type.name)
        for agent_type in scenario.population
        if agent_type.revision != "none"
    ]
    if revising and scenario.rounds == 1:
        notes.append(
            f"revision changes no play of {listed(revising)}, since an episode has only one "
            "round; raise rounds"
        )
    looking_back = [
        shown(agent_type.name) for agent_type in scenario.population if looks_back(agent_type.rule)
    ]
    if looking_back and scenario.rounds == 1:
        notes.append(
            f"the rule of {listed(looking_back)} has no earlier round to look back at, since an "
            "episode has only one; raise rounds"
        )
    if scenario.rounds > 1:
        notes += _turning_rational(scenario)
    if scenario.simulation != SimulationSettings():
        notes.append('the [simulation] table is not used here; it is for "rbr simulate"')
    return notes + _unused_of_the_game(scenario)


def _turning_rational(scenario: Scenario) -> list[str]:
    """The note on types whose irrational members do not stay so."""
    names = [
        shown(bound_type.agent_type.name)
        for bound_type in scenario.bound_types
        if not revision_for(bound_type.agent_type.revision).keeps_irrational
        and bound_type.has_irrational_members
    ]
    return [turning_rational(f"members of {listed(names)} may begin irrational")] if names else []


def _unused_of_the_game(scenario: Scenario) -> list[str]:
    notes = []
    repetitions = repetitions_of(scenario.game)
    if repetitions > 1 and scenario.rounds == 1:
        notes.append(
            f"an episode plays one of the game's {repetitions:,} repetitions, and payoffs are for "
            f"that one; rounds={repetitions} plays them all with the same partners"
        )
    if _is_a_tree_for_subjects(scenario):
        notes.append(
            "the game is played on its tree, since a subject makes single moves, and so beliefs "
            "use weak dominance; give dominance to choose"
        )
    if repetitions == 1 and scenario.rounds > 1:
        notes += _rounds_that_bots_miss(scenario)
    if scenario.arguments["samples"] is not None and scenario.game.origin is None:
        notes.append("samples is not used, since the game is no environment with random rewards")
    return notes


def _is_a_tree_for_subjects(scenario: Scenario) -> bool:
    """Whether types with beliefs play a framework's game as a tree that nobody asked for."""
    given = scenario.arguments
    if not scenario.asks or given["dominance"] or str(given["game"]).startswith("tree:"):
        return False
    has_beliefs = any(agent_type.beliefs is not None for agent_type in scenario.population)
    return has_beliefs and scenario.game.form == "tree" and scenario.game.origin is not None


def _rounds_that_bots_miss(scenario: Scenario) -> list[str]:
    bots = [
        shown(bound_type.agent_type.name)
        for bound_type in scenario.bound_types
        if bound_type.agent_type.framework == "openspiel" and bound_type.is_frameworks
    ]
    if not bots or scenario.game.form != "normal" or scenario.form.unfolds:
        return []
    note = f"for the bots of {listed(bots)} each round is a new game, which shows no earlier round"
    if (rules := rules_behind(scenario.game)) and rules.framework == "openspiel":
        stage = rules.name.removeprefix("openspiel:")
        repeated = f"repeated_game(stage_game={stage},num_repetitions={scenario.rounds})"
        note += f"; to show them, play openspiel:{repeated}"
    return [note]


def _unused_among_strangers(scenario: Scenario, experiment: str) -> list[str]:
    """What tournaments and evolution both leave out."""
    notes = []
    keys = [key for key in ("individuals", "network") if scenario.arguments[key] is not None]
    if scenario.network_game:
        if scenario.contacts and scenario.contacts.types:
            notes.append(f"the types that the network gives are not used by {experiment}")
    elif keys:
        notes.append(
            f"{_not_used(keys)} by {experiment}, in which everyone meets everyone; "
            '"rbr run" seats lasting individuals'
        )
    inherits_dominance = any(
        agent_type.beliefs is not None and agent_type.dominance is None
        for agent_type in scenario.population
    )
    if scenario.arguments["dominance"] is not None and not inherits_dominance:
        notes.append("dominance is not used, since each type has its own or holds no beliefs")
    return notes + _unused_by_all(scenario)


def _unused_evolution(scenario: Scenario, experiment: str) -> list[str]:
    if scenario.evolution == Evolution():
        return []
    return [f'the [evolution] table is not used by {experiment}; it is for "rbr evolve"']


def _keys_for_episodes(scenario: Scenario, uses_seed: bool) -> list[str]:
    """The keys that the scenario sets, and that matter only where episodes are played."""
    draws_graphs = any(bound_type.pooled for bound_type in scenario.bound_types)
    is_set = {
        "episodes": scenario.episodes != DEFAULT_EPISODES,
        "rounds": scenario.rounds > 1,
        "engine": scenario.arguments["engine"] not in (None, "table"),
        "seed": scenario.seed != 0 and not uses_seed and not draws_graphs,
    }
    return [key for key in is_set if is_set[key]]


def _without_members(scenario: Scenario) -> list[str]:
    """The types that no individual has, where there are individuals."""
    if not isinstance(scenario.matching, Individuals):
        return []
    members = np.bincount(scenario.matching.types, minlength=len(scenario.population))
    pairs = zip(scenario.population, members, strict=True)
    return [agent_type.name for agent_type, count in pairs if not count]


def _not_used(keys: list[str]) -> str:
    if len(keys) == 1:
        return f"{keys[0]} is not used"
    return f"{', '.join(keys[:-1])} and {keys[-1]} are not used"
