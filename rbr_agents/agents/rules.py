"""How an agent chooses inside its rationalisable set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import RBRError, listed, shown, unknown
from rbr_agents.games.dominance import Actions, rows_against
from rbr_agents.games.game import Game, utility_of

RULES = {
    "uniform": "Any rationalisable action, each as likely as the next.",
    "maximin": "The best worst case, over what it believes the others may do.",
    "optimistic": "The best best case, over the same.",
    "best_response": "The best mean payoff, against uniform play over the same.",
}


@dataclass(frozen=True, eq=False)
class Choice:
    """What a user's rule is given. It returns one of `options`, or that action's label.

    Actions are indices into `game.actions`. A rule that draws only from `rng` is reproducible.
    """

    game: Game
    seat: str
    options: Actions
    believed: Mapping[str, Actions]
    rng: np.random.Generator


Rule = str | Callable[[Choice], int | str]


def check_rule(rule: Rule) -> None:
    if not callable(rule) and (not isinstance(rule, str) or rule not in RULES):
        raise unknown("rule", rule, RULES)


def rule_name(rule: Rule) -> str:
    return rule if isinstance(rule, str) else getattr(rule, "__name__", type(rule).__name__)


def favourites(
    rule: str, game: Game, seat: str, options: Actions, believed: Mapping[str, Actions]
) -> Actions:
    """The options that a named rule likes best. The agent plays them equally often."""
    if rule == "uniform":
        return options
    utility = utility_of(game, seat, f'the rule "{rule}"')
    scene = [believed.get(agent, options) for agent in game.agents]
    table = utility.values if rule == "best_response" else utility.keys
    rows = rows_against(table, game.agents.index(seat), scene)[options]
    tolerance = utility.tolerance
    if rule == "maximin":
        scores = rows.min(axis=1)
    elif rule == "optimistic":
        scores = rows.max(axis=1)
    else:
        scores, tolerance = _totals(rows, tolerance)
    least = scores.max() - tolerance if tolerance else scores.max()
    return options[np.flatnonzero(scores >= least)]


def ask(rule: Callable[[Choice], int | str], choice: Choice) -> int:
    """Call a user's rule, and hold it to the rationalisable set."""
    answer: object = rule(choice)
    labels = choice.game.actions[choice.seat]
    action = labels.index(answer) if isinstance(answer, str) and answer in labels else answer
    if isinstance(action, Integral) and not isinstance(action, bool) and action in choice.options:
        return int(action)
    raise RBRError(
        f"the rule {rule_name(rule)} chose {shown(answer)}, which is not rationalisable for "
        f"{shown(choice.seat)}; return one of the indices {listed(choice.options)}, or its label"
    )


def _totals(rows: NDArray[Any], tolerance: float) -> tuple[NDArray[Any], float]:
    """Row sums up to a common scale, without overflow, and the tolerance on that scale."""
    count = rows.shape[1]
    if rows.dtype.kind == "f":
        scale = 2.0 ** -count.bit_length()  # A power of two adds no rounding.
        return (rows * scale).sum(axis=1), tolerance * count * scale
    if rows.dtype != object and max(int(rows.max()), -int(rows.min())) * count >= 2**63:
        rows = rows.astype(object)
    return rows.sum(axis=1), 0.0
