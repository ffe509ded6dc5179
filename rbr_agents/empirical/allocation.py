"""Which outcomes to play next, and how often.

The intervals hold however the outcomes are chosen, so the choice may follow the means. It decides
only how soon the answer comes. To drop a strategy takes one rival that beats it in every column,
and to keep it takes one good column against each rival. The means suggest which of the two will
succeed, and only what that one needs is played.
"""

from collections.abc import Iterator

import numpy as np

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.games.dominance import Actions, Scene, rows_against
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.solver.solving import solve
from rbr_agents.solver.verdicts import answered_rivals, scene_at

# Every outcome gets so many episodes at first, or if the budget is too small, at least the second.
FIRST_EPISODES = 16
FEWEST_EPISODES = 4
# In a wave, an outcome's episodes grow by this share.
GROWTH = 0.5
# Of two outcomes that are compared, one waits while its width is below this share of the other's.
NARROW = 0.75
# Columns whose hope is at least this share of the greatest are played together, in one wave.
NEAR = 0.9
# Late in the budget, an outcome waits while it has so many times the episodes of another.
FAR_AHEAD = 4


def next_targets(game: EmpiricalGame, graph: BeliefGraph, budget: int) -> Indices:
    """How many episodes each outcome should have after the next wave. With none more, it is over.

    A true tie is never settled. So once half the budget is spent, later rounds get their turn too,
    and the outcomes that were played most wait for the others.
    """
    counts = game.episodes.ravel()
    left = budget - int(counts.sum())
    if left <= 0:
        return counts
    is_late = 2 * left <= budget
    wanted = wanted_outcomes(game, graph, every_round=is_late)
    if is_late and wanted.any():
        wanted &= counts <= FAR_AHEAD * counts[wanted].min()
    steps = np.where(wanted, np.ceil(GROWTH * counts).astype(np.intp), 0)
    return counts + cut_down(steps, left)


def first_targets(outcomes: int, budget: int) -> Indices:
    """The first wave, which plays every outcome alike."""
    return np.full(outcomes, min(FIRST_EPISODES, budget // outcomes))


def wanted_outcomes(game: EmpiricalGame, graph: BeliefGraph, every_round: bool = False) -> Mask:
    """The outcomes that bear on an undecided strategy of the earliest unsettled round."""
    numbers = np.arange(game.episodes.size).reshape(game.shape)
    wanted = np.zeros(numbers.size, dtype=bool)
    for questions in _rounds(game, graph):
        for seat, scene, kept in questions:
            tables = numbers, game.payoffs(seat), *game.intervals(seat)
            outcomes, *estimates = (rows_against(table, seat, scene)[kept] for table in tables)
            wanted[outcomes[_telling_cells(*estimates)]] = True
        if wanted.any() and not every_round:
            break
    return wanted


def _rounds(game: EmpiricalGame, graph: BeliefGraph) -> Iterator[list[tuple[int, Scene, Actions]]]:
    """For each round, every new scene that a node faces: its seat, the scene, and what it keeps."""
    solution = solve(game, graph, dominance="pure")
    ends = [solution.elimination_rounds(node) for node in range(len(graph))]
    before = [np.arange(len(rounds)) for rounds in ends]
    asked = set()
    for round_ in range(1, max((int(rounds.max()) for rounds in ends), default=0) + 2):
        after = [np.flatnonzero((rounds == 0) | (rounds > round_)) for rounds in ends]
        questions = []
        for node, seat in enumerate(graph.labels.tolist()):
            scene = scene_at(graph, node, before, game.shape)
            key = seat, *(actions.tobytes() for actions in scene)
            if key not in asked:
                asked.add(key)
                questions.append((seat, scene, after[node]))
        yield questions
        before = after


def _telling_cells(means: Floats, lows: Floats, highs: Floats) -> Mask:
    """Where to look, in tables with a row a kept strategy and a column a combination of others."""
    telling = np.zeros(means.shape, dtype=bool)
    widths = highs - lows
    for row in range(len(means)):
        rivals = np.flatnonzero(~answered_rivals(lows, highs, row))
        if not len(rivals):
            continue
        best_leads = (means[row] - means[rivals]).max(axis=1)
        if best_leads.min() < 0:
            rivals = rivals[[best_leads.argmin()]]
            compared = highs[row] >= lows[rivals]
        else:
            compared = _hopeful_columns(highs[row] - lows[rivals], means[row] - means[rivals])
        telling[row] |= (compared & (widths[row] >= NARROW * widths[rivals])).any(axis=0)
        telling[rivals] |= compared & (widths[rivals] >= NARROW * widths[row])
    return telling


def _hopeful_columns(greatest_leads: Floats, leads: Floats) -> Mask:
    """Against each rival, the columns in which the lead may well be the greatest."""
    hopes = (greatest_leads + leads) / 2
    return np.asarray(hopes >= NEAR * hopes.max(axis=1, keepdims=True))


def cut_down(steps: Indices, most: int) -> Indices:
    """The steps, cut down in proportion if together they are more than `most`."""
    total = int(steps.sum())
    if total <= most:
        return steps
    ends = np.cumsum(steps).astype(object) * most // total
    return np.array(np.diff(ends, prepend=0), dtype=np.intp)
