"""Evolving a scenario's population."""

import os
from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from rbr_agents.agents.stances import Numbers
from rbr_agents.arguments import generator
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.population.evolution.ecology import Ecology
from rbr_agents.population.evolution.moran import Moran
from rbr_agents.population.evolution.outcome import EvolutionResult
from rbr_agents.population.evolution.replicator import Course, replicate
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.scenario_file import ScenarioSource, scenario_with
from rbr_agents.progress import Progress, or_lines

MOST_TIMES = 250
MOST_MUTANTS_NAMED = 8
NOTABLE_SHARE = 0.2
POOLED = "other mutants"


def evolve(
    scenario: ScenarioSource,
    *,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    no_code: bool = False,
    **settings: Any,
) -> EvolutionResult:
    """Follow the types' shares from the scenario's own. `settings` are those of `Evolution`."""
    scenario = scenario_with(scenario, no_code)
    given = {key: value for key, value in settings.items() if value is not None}
    evolution = scenario.evolution.replace(**given) if given else None
    scenario = scenario_with(scenario, seed=seed, evolution=evolution)
    if out is None:
        return _evolved(scenario, progress)

    from rbr_agents.population.storage.folder import opened  # Slow to import.

    with opened(out, scenario, overwrite=overwrite) as folder:
        folder.begin("evolution")
        folder.keep("evolution", result := _evolved(scenario, progress))
    return result


def _evolved(scenario: Scenario, progress: Progress | None) -> EvolutionResult:
    ecology, settings = Ecology(scenario, progress), scenario.evolution
    times = np.linspace(0, settings.generations, MOST_TIMES + 1)
    fixed = None
    if settings.method == "replicator":
        course = replicate(ecology, times)
    else:
        times = np.unique(times.round())
        course, fixed = _mean_of_repeats(ecology, times, progress)
    shares: dict[str, dict[str, tuple[float, ...]]] = {}
    beliefs, graphs, nodes = {}, {}, {}
    for population, (name, paths) in enumerate(zip(ecology.names, course, strict=True)):
        founders = list(ecology.start[population])
        mutants = sorted(paths.keys() - set(founders), key=lambda kind: (-paths[kind].sum(), kind))
        notable = [kind for kind in mutants if paths[kind].max() >= NOTABLE_SHARE][
            :MOST_MUTANTS_NAMED
        ]
        named = {ecology.breeds[k].kind.name: k for k in founders + notable}
        shares[name] = {own: tuple(paths[kind].tolist()) for own, kind in named.items()}
        if rest := [kind for kind in mutants if kind not in notable]:
            shares[name][POOLED] = tuple(np.sum([paths[kind] for kind in rest], axis=0).tolist())
        nodes[name] = {
            own: ecology.nodes(population, k) for own, k in named.items() if settings.cost
        }
        for own, kind in named.items():
            breed = ecology.breeds[kind]
            beliefs[own] = breed.kind.label
            if kind in mutants and (graph := ecology.held(population, breed)) is not None:
                graphs[own] = graph_document(graph)
    return EvolutionResult(
        scenario=scenario.name,
        question=scenario.question,
        game=scenario.game.name,
        seed=scenario.seed,
        settings=settings.replace(
            intensity=ecology.intensity, populations="one" if ecology.single else "per_seat"
        ),
        times=tuple(times.tolist()),
        shares=shares,
        fixed=fixed,
        beliefs=beliefs,
        nodes=nodes,
        mutants=graphs,
        merged=ecology.merged,
    )


def _mean_of_repeats(
    ecology: Ecology, times: Numbers, progress: Progress | None
) -> tuple[Course, dict[str, dict[str, float]] | None]:
    """The mean course and, without mutation, the share of repeats in which each type took over."""
    settings, process = ecology.settings, Moran(ecology)
    totals = [{kind: np.zeros(len(times)) for kind in own} for own in ecology.start]
    wins = Counter[tuple[int, int]]()

    steps, tell = settings.generations * settings.size * len(totals), or_lines(progress, "steps")

    def report(repeat: int, step: int) -> None:
        tell(repeat * steps + step, settings.repeats * steps)

    for repeat in range(settings.repeats):
        course = process.course(
            times, generator(ecology.scenario.seed, repeat), partial(report, repeat)
        )
        for population, (total, paths) in enumerate(zip(totals, course, strict=True)):
            for kind, path in paths.items():
                total[kind] = total.get(kind, 0) + path
                wins[population, kind] += int(path[-1] == 1)
    fixed = {
        name: {
            ecology.breeds[k].kind.name: wins[population, k] / settings.repeats
            for k in totals[population]
        }
        for population, name in enumerate(ecology.names)
    }
    means = [{kind: path / settings.repeats for kind, path in own.items()} for own in totals]
    return means, None if settings.mutation else fixed
