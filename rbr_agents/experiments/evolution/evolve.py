"""Evolving a scenario's population."""

from collections.abc import Iterator

import numpy as np

from rbr_agents.errors import shown
from rbr_agents.experiments.evolution.moran import Moran
from rbr_agents.experiments.evolution.populations import Paths, Populations
from rbr_agents.experiments.evolution.replicator import Replicator
from rbr_agents.experiments.evolution.result import EvolutionResult
from rbr_agents.experiments.notes import evolution_notes, warn_of
from rbr_agents.experiments.played_payoffs import HERE, Venue
from rbr_agents.experiments.tournament import vetoed_shares
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.population.bound_types import players_among
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import Progress

MOST_TIMES = 250
MOST_MUTANTS_NAMED = 8
NOTABLE_SHARE = 0.2
POOLED = "other mutants"


def follow_shares(
    scenario: Scenario, progress: Progress | None = None, venue: Venue = HERE
) -> EvolutionResult:
    """Evolve a scenario by the method that it names, and warn of what that leaves out."""
    settings = scenario.evolution
    populations = Populations(scenario, progress, venue)
    notes = populations.played.notes if populations.played else ()
    notes += warn_of(_notes_on_start(populations))
    times = np.linspace(0, settings.generations, MOST_TIMES + 1)
    fixed = None
    if settings.method == "replicator":
        replicator = Replicator(populations)
        course = replicator.course(times)
        notes += warn_of(replicator.instability_notes(times, course))
    else:
        times = np.unique(times.round())
        moran = Moran(populations)
        notes += warn_of(moran.memberless_notes())
        course, takeovers = moran.mean_course(times, progress)
        if not settings.mutation:
            fixed = {
                name: {
                    populations.name_of(type_number): share
                    for type_number, share in by_type.items()
                }
                for name, by_type in zip(populations.names, takeovers, strict=True)
            }

    shares = {}
    beliefs = {}
    graphs = {}
    nodes: dict[str, dict[str, float]] = {}
    for population, name in enumerate(populations.names):
        founders = list(populations.start[population])
        notable, others = _sorted_mutants(course[population], founders)
        shares[name] = _named_paths(populations, course[population], founders + notable, others)
        nodes[name] = {}
        for type_number in founders + notable:
            type_name = populations.name_of(type_number)
            beliefs[type_name] = populations.bound_types[type_number].agent_type.label
            if settings.cost:
                nodes[name][type_name] = populations.nodes(population, type_number)
            if (
                type_number in notable
                and (graph := populations.held_graph(population, type_number)) is not None
            ):
                graphs[type_name] = graph_document(graph)
    return EvolutionResult(
        scenario=scenario.name,
        question=scenario.question,
        game=scenario.game.title,
        seed=scenario.seed,
        settings=settings.replace(intensity=populations.intensity, populations=populations.layout),
        times=tuple(times.tolist()),
        shares=shares,
        fixed=fixed,
        beliefs=beliefs,
        nodes=nodes,
        mutants=graphs,
        merged=populations.merged,
        dominance=scenario.dominance,
        notes=notes,
        vetoed=vetoed_shares(scenario, populations.played),
        players=players_among(scenario.bound_types),
    )


def _notes_on_start(populations: Populations) -> Iterator[str]:
    """What either method leaves out or assumes."""
    played = populations.played
    yield from evolution_notes(populations.scenario, played is not None)
    if played is not None:
        yield (
            f"payoffs are estimated from {played.episodes:,} episodes a line-up, and evolution "
            "takes them for exact; more episodes make them surer"
        )
    if populations.settings.mutation:
        return
    for population, shares in enumerate(populations.start):
        for type_number, share in shares.items():
            if not share:
                yield (
                    f"type {shown(populations.name_of(type_number))} has a share of 0"
                    f"{populations.place(population)}, so it never gets a member; give it a "
                    "share, or set mutation"
                )


def _sorted_mutants(paths: Paths, founders: list[int]) -> tuple[list[int], list[int]]:
    """The mutants that are worth a name, and the others, each with the most common first."""
    mutants = sorted(
        paths.keys() - set(founders),
        key=lambda type_number: (-paths[type_number].sum(), type_number),
    )
    common = [type_number for type_number in mutants if paths[type_number].max() >= NOTABLE_SHARE]
    notable = common[:MOST_MUTANTS_NAMED]
    return notable, [type_number for type_number in mutants if type_number not in notable]


def _named_paths(
    populations: Populations, paths: Paths, named: list[int], pooled: list[int]
) -> dict[str, tuple[float, ...]]:
    """The paths of the `named` types, and one more for the sum of the `pooled` ones."""
    by_name = {populations.name_of(type_number): paths[type_number] for type_number in named}
    if pooled:
        by_name[POOLED] = np.sum([paths[type_number] for type_number in pooled], axis=0)
    return {name: tuple(path.tolist()) for name, path in by_name.items()}
