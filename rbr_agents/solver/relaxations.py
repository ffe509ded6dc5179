"""Sure limits on a network's total payoff, where its extremes cannot be searched for.

The total is cut into small parts, each of which may choose its own actions. The sum of the parts'
least values is then a limit. Moving amounts between the parts leaves every outcome's total as it
is, and is done so that the limit rises. This is Lagrangian relaxation.

`sets` says by agent and action what is left. With a `sign` of -1, all payoffs are negated.
"""

import math
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.interactions import Pairwise, Summarised
from rbr_agents.games.networks.neighbours import starts_of
from rbr_agents.games.networks.scales import quotients
from rbr_agents.games.summaries import Total

MOST_STEPS = 200
# How many payoffs all steps together may read.
MOST_READINGS = 50_000_000


class Relaxed(NamedTuple):
    """No outcome's total is below `limit`. `guess` is an outcome that may come close to it."""

    limit: float
    guess: Indices


def relaxed(game: NetworkGame, sets: Mask, sign: int) -> Relaxed | None:
    """The best limit that some steps find, or None if the game cannot be cut up at a fair cost."""
    interaction = game.interaction
    if not len(game.neighbours.others):
        return None
    if isinstance(interaction, Pairwise):
        found = _by_edges(game, interaction, sets, sign)
    elif isinstance(interaction, Summarised) and isinstance(interaction.summary, Total):
        found = _by_agents(game, interaction, sets, sign)
    else:
        return None
    return found and found._replace(limit=_rounded_up(game, found.limit))


def _by_edges(game: NetworkGame, pairwise: Pairwise, sets: Mask, sign: int) -> Relaxed | None:
    """Each edge is a part, and holds a share of the bonus of each of its ends.

    In a step, an agent's edges move half way to agreeing on what each of its actions costs them.
    """
    table = sign * pairwise.table.floats
    if not game.neighbours.directed:
        table = table + table.T
    ends = game.neighbours.edges.T
    steps = _steps(ends.shape[1] * table.size)
    if not steps:
        return None
    own = np.where(sets, sign * game.bonus.floats, np.inf)
    counts = np.bincount(ends.ravel(), minlength=len(sets))
    alone = own[counts == 0].min(axis=1).sum()
    divisors = np.maximum(counts, 1)
    # By action, end and edge.
    shares = (own.T / divisors)[:, ends]
    is_left = sets.T[:, ends]
    for _ in range(steps):
        replies = _least_sums(table, shares[:, 1]), _least_sums(table.T, shares[:, 0])
        costs = shares + np.stack(replies, axis=1)
        limit = alone + costs[:, 0].min(axis=0).sum()
        costs = np.where(is_left, costs, 0)
        sums = [np.bincount(ends.ravel(), cost.ravel(), len(sets)) for cost in costs]
        means = np.array(sums) / divisors
        shares += (means[:, ends] - costs) / 2
    agreed = np.where(sets & (counts > 0)[:, None], means.T, own)
    return Relaxed(float(limit), agreed.argmin(axis=1))


def _least_sums(table: Floats, shares: Floats) -> Floats:
    """By row of the table and by edge, the least sum of a cell and its column's share."""
    return np.array([(row[:, None] + shares).min(axis=0) for row in table])


def _by_agents(game: NetworkGame, summarised: Summarised, sets: Mask, sign: int) -> Relaxed | None:
    """Each agent is a part, and chooses the sum of its neighbours' actions too.

    It is charged a price for each unit by which that sum falls short of the true one. In a step the
    prices follow these errors, by Polyak's rule.
    """
    places = summarised.summary.places
    neighbours = game.neighbours
    scenes = neighbours.scenes(neighbours.others)
    least = scenes.reduced(np.add, np.where(sets, places, places.max()).min(axis=1)[scenes.links])
    most = scenes.reduced(np.add, np.where(sets, places, 0).max(axis=1)[scenes.links])
    starts = starts_of(most - least + 1)
    steps = _steps(int(starts[-1]) * len(places))
    if steps < 2:
        return None
    # A row for each agent and each sum that it may choose.
    agents = np.repeat(scenes.agents, np.diff(starts))
    sums = np.arange(len(agents)) - (starts[:-1] - least)[agents]
    table, bonus, denominators, _ = game.numbers
    paid = table[summarised.starts[summarised.kinds[agents]] + sums] + bonus[agents]
    paid = np.where(sets[agents], sign * quotients(paid, denominators[agents, None]), np.inf)
    owners = neighbours.owners
    prices = np.zeros(len(sets))
    limit, target, pace = -math.inf, math.inf, 1.0
    for _ in range(steps):
        charges = np.bincount(neighbours.others, prices[owners], len(sets))
        costs = paid + np.outer(charges[agents], places)
        by_row = costs.min(axis=1) - prices[agents] * sums
        by_agent = np.minimum.reduceat(by_row, starts[:-1])
        best_rows = np.flatnonzero(by_row == by_agent[agents])
        chosen = best_rows[best_rows.searchsorted(starts[:-1])]
        outcome = costs[chosen].argmin(axis=1)
        if (total := sign * game.paid(outcome).sum()) < target:
            target, guess = total, outcome
        value = by_agent.sum()
        pace *= 1 if value > limit else 0.9
        limit = max(limit, value)
        errors = scenes.reduced(np.add, places[outcome][scenes.links]) - sums[chosen]
        if not errors.any():
            break
        direction = errors / np.maximum(neighbours.degrees, 1) ** 2
        prices += pace * (target - value) / (direction @ errors) * direction
    return Relaxed(float(limit), guess)


def _steps(readings: int) -> int:
    """How many steps can be afforded, if each reads so many payoffs."""
    return min(MOST_READINGS // readings, MOST_STEPS)


def _rounded_up(game: NetworkGame, limit: float) -> float:
    """With exact payoffs, the total is a whole number of some unit."""
    table, _, denominators, _ = game.numbers
    if table.dtype.kind != "i":
        return limit
    units: int = math.lcm(*np.unique(denominators).tolist())
    if units >= 2**53:
        return limit
    rounding = 1e-12 * float(np.abs(game.ranges).sum())
    return math.ceil((limit - rounding) * units) / units
