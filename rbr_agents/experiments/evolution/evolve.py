"""Evolving a scenario's population."""

from collections import Counter
from functools import partial

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.arguments import generator
from rbr_agents.experiments.evolution.moran import Moran
from rbr_agents.experiments.evolution.populations import Populations
from rbr_agents.experiments.evolution.replicator import Course, replicate
from rbr_agents.experiments.evolution.result import EvolutionResult
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.population.scenario import Scenario
from rbr_agents.progress import Progress, or_lines

MOST_TIMES = 250
MOST_MUTANTS_NAMED = 8
NOTABLE_SHARE = 0.2
POOLED = "other mutants"


def follow_shares(scenario: Scenario, progress: Progress | None = None) -> EvolutionResult:
    populations, settings = Populations(scenario, progress), scenario.evolution
    times = np.linspace(0, settings.generations, MOST_TIMES + 1)
    fixed = None
    if settings.method == "replicator":
        course = replicate(populations, times)
    else:
        times = np.unique(times.round())
        course, fixed = _mean_of_repeats(populations, times, progress)
    shares: dict[str, dict[str, tuple[float, ...]]] = {}
    beliefs, graphs, nodes = {}, {}, {}
    for population, (name, paths) in enumerate(zip(populations.names, course, strict=True)):
        founders = list(populations.start[population])
        mutants = sorted(paths.keys() - set(founders), key=lambda kind: (-paths[kind].sum(), kind))
        notable = [kind for kind in mutants if paths[kind].max() >= NOTABLE_SHARE][
            :MOST_MUTANTS_NAMED
        ]
        named = {populations.bound_types[k].kind.name: k for k in founders + notable}
        shares[name] = {own: tuple(paths[kind].tolist()) for own, kind in named.items()}
        if rest := [kind for kind in mutants if kind not in notable]:
            shares[name][POOLED] = tuple(np.sum([paths[kind] for kind in rest], axis=0).tolist())
        nodes[name] = {
            own: populations.nodes(population, k) for own, k in named.items() if settings.cost
        }
        for own, kind in named.items():
            bound_type = populations.bound_types[kind]
            beliefs[own] = bound_type.kind.label
            if kind in mutants and (graph := populations.held(population, bound_type)) is not None:
                graphs[own] = graph_document(graph)
    return EvolutionResult(
        scenario=scenario.name,
        question=scenario.question,
        game=scenario.game.name,
        seed=scenario.seed,
        settings=settings.replace(
            intensity=populations.intensity, populations="one" if populations.single else "per_seat"
        ),
        times=tuple(times.tolist()),
        shares=shares,
        fixed=fixed,
        beliefs=beliefs,
        nodes=nodes,
        mutants=graphs,
        merged=populations.merged,
        dominance=scenario.dominance,
    )


def _mean_of_repeats(
    populations: Populations, times: Numbers, progress: Progress | None
) -> tuple[Course, dict[str, dict[str, float]] | None]:
    """The mean course and, without mutation, the share of repeats in which each type took over."""
    settings, process = populations.settings, Moran(populations)
    totals = [{kind: np.zeros(len(times)) for kind in own} for own in populations.start]
    wins = Counter[tuple[int, int]]()

    steps, tell = settings.generations * settings.size * len(totals), or_lines(progress, "steps")

    def report(repeat: int, step: int) -> None:
        tell(repeat * steps + step, settings.repeats * steps)

    for repeat in range(settings.repeats):
        course = process.course(
            times, generator(populations.scenario.seed, repeat), partial(report, repeat)
        )
        for population, (total, paths) in enumerate(zip(totals, course, strict=True)):
            for kind, path in paths.items():
                total[kind] = total.get(kind, 0) + path
                wins[population, kind] += int(path[-1] == 1)
    fixed = {
        name: {
            populations.bound_types[k].kind.name: wins[population, k] / settings.repeats
            for k in totals[population]
        }
        for population, name in enumerate(populations.names)
    }
    means = [{kind: path / settings.repeats for kind, path in own.items()} for own in totals]
    return means, None if settings.mutation else fixed
