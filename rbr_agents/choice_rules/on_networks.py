"""Choice rules in a game on a network, for many agents at once.

They choose as those of `in_tables` do. `anticipate` is defined in `agents/anticipation.py`.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.beliefs.components import layers
from rbr_agents.beliefs.inline import Levels
from rbr_agents.choice_rules.named import MOST_ANTICIPATING_STEPS, NamedRule
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.interactions import Pairwise
from rbr_agents.games.networks.neighbours import Scenes
from rbr_agents.games.networks.scales import ROOM
from rbr_agents.solver.network_rounds import belief_scenes
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.solving import solve


def solution_chances(game: NetworkGame, solution: NetworkSolution, rule: NamedRule) -> Floats:
    """By agent and action, the chance that a rule plays it under the solution's beliefs."""
    if rule.name == "anticipate":
        return _anticipated(game, solution, rule.precision)
    return chances(game, rule, *solution.believed_scenes(), solution.kept())


def chances(
    game: NetworkGame, rule: NamedRule, scenes: Scenes, sets: Mask, options: Mask
) -> Floats:
    """What a rule plays among `options` in each scene, whose links are rows of `sets`."""
    if rule.name == "uniform":
        return _scaled(options)
    scenes, sets = scenes.over_distinct(sets)
    is_mean = rule.name == "best_response"
    side = int(rule.name == "optimistic")
    if is_mean and (rule.precision is not None or not isinstance(game.interaction, Pairwise)):
        marks = game.means(scenes, _scaled(sets))
    elif rule.precision is not None:
        marks = game.extremes(scenes, sets)[side]
    elif is_mean:
        return _sharply(*_multiples_of_means(game, scenes, sets), options)
    else:
        table, bonus, _, tolerances = game.numbers
        marks = game.interaction.extremes(table, scenes, sets)[side] + bonus[scenes.agents]
        return _sharply(marks, tolerances[scenes.agents], options)
    return by_marks(game, scenes.agents, marks, options, rule.precision)


def by_marks(
    game: NetworkGame, agents: Indices, marks: Floats, options: Mask, precision: float | None
) -> Floats:
    """The chances of some agents' options, given a payoff as the score of each action."""
    least, most = (ends[agents] for ends in game.ranges)
    if precision is None:
        rounding = 1e-11 * np.maximum(most, -least)
        return _sharply(marks, np.maximum(game.tolerances[agents], rounding), options)
    half_ranges = np.where(most > least, most / 2 - least / 2, 1)
    behind = np.where(options, _behind(marks, options), 0)
    return _scaled(options * np.exp(-precision * (behind / 2 / half_ranges[:, None])))


def _multiples_of_means(
    game: NetworkGame, scenes: Scenes, sets: Mask
) -> tuple[NDArray[Any], NDArray[Any]]:
    """The means of sums against uniform play, times a number that keeps them exact.

    The tolerances are multiplied too.
    """
    table, bonus, _, tolerances = game.numbers
    bonus = bonus[scenes.agents]
    tolerances = tolerances[scenes.agents]
    if table.dtype.kind == "f":
        return game.interaction.means(table, scenes, _scaled(sets)) + bonus, tolerances
    sizes = sets.sum(axis=1).astype(object)
    multiple = math.lcm(*sizes)
    most_terms = int(np.diff(scenes.starts).max(initial=1))
    largest = np.abs(table).astype(object).max() * most_terms + int(np.abs(bonus).max(initial=1))
    kind = table.dtype if largest * multiple < ROOM else object
    weights = (sets * (multiple // sizes)[:, None]).astype(kind)
    totals = game.interaction.means(table.astype(kind), scenes, weights)
    return totals + bonus.astype(kind) * multiple, tolerances


def _behind(marks: NDArray[Any], options: Mask) -> NDArray[Any]:
    """How far each mark lies below the best of its row's options."""
    contenders = np.where(options, marks, marks.min(initial=0))
    return np.asarray(contenders.max(axis=1, keepdims=True) - marks)


def _sharply(marks: NDArray[Any], tolerances: NDArray[Any], options: Mask) -> Floats:
    return _scaled(options & (_behind(marks, options) <= tolerances[:, None]))


def _scaled(weights: NDArray[Any]) -> Floats:
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _anticipated(game: NetworkGame, solution: NetworkSolution, precision: float | None) -> Floats:
    """The play of the real nodes. Each node responds to what its successors play."""
    graph = solution.beliefs
    neighbours = game.neighbours
    uniform = 1 / len(game.labels)

    def respond(scenes: Scenes, options: Mask, plays: Floats) -> Floats:
        return by_marks(game, scenes.agents, game.means(scenes, plays), options, precision)

    if isinstance(graph, Levels):
        everyone = neighbours.scenes(neighbours.others)
        plays = np.full(solution.eliminations.shape, uniform)
        for level in range(1, graph.levels + 1):
            plays = respond(everyone, solution.kept(after=level), plays)
        return plays
    if not graph.has_one_node_an_agent and graph.minimised() is not graph:
        smaller = solve(game, graph.minimised(), dominance=solution.dominance)
        assert isinstance(smaller, NetworkSolution)
        return _anticipated(game, smaller, precision)
    scenes = belief_scenes(neighbours, graph)
    # The last row is what a missing edge leads to.
    plays = np.full((len(graph) + 1, len(game.labels)), uniform)
    for nodes, components in layers(graph):
        options = solution.rounds_at(nodes) == 0
        # The layer reads only the rows that it links to, and its own come first.
        theirs = scenes.of(nodes)
        rows = np.concatenate([nodes, np.setdiff1d(theirs.links, nodes)])
        order = np.argsort(rows)
        theirs = theirs._replace(links=order[rows.searchsorted(theirs.links, sorter=order)])
        steps = partial(_steps, partial(respond, theirs, options), options, plays[rows])
        plays[nodes] = _mean_over_periods(steps, components)
    return plays[graph.real]


def _steps(respond: Callable[[Floats], Floats], options: Mask, plays: Floats) -> Iterator[Floats]:
    """The play of the first rows, from uniform over their options, as all respond at once."""
    step = _scaled(options)
    for _ in range(MOST_ANTICIPATING_STEPS + 1):
        yield step
        plays[: len(step)] = step
        step = respond(plays)


def _mean_over_periods(steps: Callable[[], Iterator[Floats]], components: Indices) -> Floats:
    """Each component's mean over the steps that repeat, or if none does over the later half.

    One pass finds the periods by hashes and another adds them up, so that no step is stored.
    """
    count = int(components.max()) + 1
    starts = np.full(count, MOST_ANTICIPATING_STEPS // 2 + 1)
    ends = np.full(count, MOST_ANTICIPATING_STEPS + 1)
    is_open = np.ones(count, dtype=bool)
    history: list[NDArray[np.uint64]] = []
    for step in steps():
        hashes = _hashes(step, components, count)
        for start, earlier in enumerate(history):
            repeats = is_open & (earlier == hashes)
            starts[repeats] = start
            ends[repeats] = len(history)
            is_open &= ~repeats
        if not is_open.any():
            break
        history.append(hashes)
    total = np.zeros_like(step)
    for number, step in zip(range(ends.max()), steps(), strict=False):
        is_counted = (starts <= number) & (number < ends)
        total += step * (is_counted / (ends - starts))[components, None]
    return total


def _hashes(plays: Floats, components: Indices, count: int) -> NDArray[np.uint64]:
    """A number for each component, which is the same for plays that agree to 12 digits."""
    digits = np.rint(plays * 1e12).astype(np.uint64) + (plays > 0)
    hashes = np.zeros(count, dtype=np.uint64)
    np.add.at(hashes, components, (digits * np.random.PCG64(0).random_raw(plays.shape)).sum(axis=1))
    return hashes
