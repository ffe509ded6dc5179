"""Criteria on a tree, where they are taken at the leaves and must give one number."""

from collections.abc import Mapping
from dataclasses import replace

from rbr_agents.errors import RBRError
from rbr_agents.games.criteria import Criterion
from rbr_agents.games.payoffs import RELATIVE_TOLERANCE, Payoffs
from rbr_agents.games.preferences import Utility
from rbr_agents.games.trees.building import Parts
from rbr_agents.games.trees.nodes import Nodes


def leaf_values(criterion: Criterion, paid: Parts, seat: int) -> Payoffs:
    """What each leaf of a whole tree is worth to a seat."""
    preference = criterion.over(paid.payoffs, seat)
    if not isinstance(preference, Utility):
        raise RBRError(
            "on a tree a preference must give one number a leaf; take one measure, a sum such as "
            "weighted(own=1, equality=1/2), or the normal form, by normal:NAME or tree=False"
        )
    return _fit_for_chance(preference.objectives[0], paid.nodes)


def valued_ahead(criteria: Mapping[int, Criterion], paid: Parts) -> Parts:
    """A look-ahead's tree as these seats value it. At the horizon that is known within bounds."""
    lows = list(paid.payoffs)
    highs = list(paid.ceilings)
    for seat, criterion in criteria.items():
        objective = criterion.objective("look-ahead")
        low = objective.rounded(paid.payoffs, paid.ceilings, seat)
        high = objective.rounded(paid.ceilings, paid.payoffs, seat)
        lows[seat] = _fit_for_chance(low, paid.nodes)
        highs[seat] = _fit_for_chance(high, paid.nodes)
    return paid._replace(payoffs=tuple(lows), ceilings=tuple(highs))


def _fit_for_chance(values: Payoffs, nodes: Nodes) -> Payoffs:
    """Weighting by binary floats rounds, so it calls for a tolerance, as in `TreeBuilder`."""
    if len(nodes.chances) == 1:
        return values
    if values.is_exact and not any(isinstance(chance, float) for chance in nodes.chances[1:]):
        return values
    tolerance = max(values.tolerance, RELATIVE_TOLERANCE[8] * values.largest)
    return replace(values, values=values.floats, denominator=1, tolerance=tolerance)
