"""How often guards replace their players' choices: counted in play, or worked out.

A count is a pair: the choices that were replaced, and all choices. A player whose chances are fixed
makes no single proposal, so each of its choices counts by the chance of a veto at that state.
"""

from collections.abc import Sequence

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.external_players.guards import MemberGuard, MixedGuard
from rbr_agents.forms.form import Form, Played
from rbr_agents.population.bound_types import BoundType
from rbr_agents.runs.line_up import LineUp


def vetoes_in(line_up: LineUp, played: Played, form: Form) -> Floats:
    """By seat and episode, the count for a round that has just been played."""
    numbers = line_up.numbers
    counts = np.zeros((numbers.size, 2))
    # Each option that was played is coded together with the cell of its player.
    width = max(1, *form.game.option_counts)
    offsets = np.arange(numbers.size).reshape(numbers.shape) * width
    cells, options = np.divmod(form.counted(played, offsets), width)
    for policy, choices in line_up.index.groups(numbers.take(cells)):
        if isinstance(policy, MixedGuard):
            np.add.at(counts[:, 0], cells[choices], policy.veto_chances[options[choices]])
            np.add.at(counts[:, 1], cells[choices], 1)
    by_player = counts.reshape(*numbers.shape, 2)
    for place, seated in line_up.externals.items():
        if isinstance(seated.policy, MemberGuard):
            by_player[place] = seated.policy.collect_count()
    return by_player


def vetoes_by_type(counts: Floats, types: Indices, type_count: int) -> Floats:
    """The counts of `vetoes_in`, added up for each type."""
    totals = np.zeros((type_count, 2))
    np.add.at(totals, types, counts)
    return totals


def expected_vetoes(bound_type: BoundType, seat: int, plans: Sequence[Floats], seed: int) -> Floats:
    """The mean count in a round, for a guarded type with fixed chances against these plans."""
    policies, chances = bound_type.pool(seat, seed)
    reached = policies[0].solved.reached(seat, plans)
    count = np.zeros(2)
    for policy, chance in zip(policies, chances, strict=True):
        assert isinstance(policy, MixedGuard)
        taken = chance * reached * bound_type.game.plan(seat, policy.probabilities)
        count += taken @ policy.veto_chances, taken.sum()
    return count


def share_vetoed(count: Floats) -> float | None:
    """The share of a count's choices that were replaced, or None if there were none."""
    replaced, choices = count.tolist()
    return replaced / choices if choices else None
