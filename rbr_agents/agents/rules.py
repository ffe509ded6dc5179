"""How an agent chooses inside its rationalisable set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.policies import action_index
from rbr_agents.errors import RBRError, listed, shown, unknown
from rbr_agents.games.compact import Aggregative
from rbr_agents.games.dominance import Actions, Scene, rows_against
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
    rng: "np.random.Generator"


Rule = str | Callable[[Choice], int | str]


def check_rule(rule: Rule) -> None:
    if not callable(rule) and (not isinstance(rule, str) or rule not in RULES):
        raise unknown("rule", rule, RULES)


def rule_name(rule: Rule) -> str:
    return rule if isinstance(rule, str) else getattr(rule, "__name__", type(rule).__name__)


def favourites(rule: str, game: Game, seat: int, scene: Scene) -> Actions:
    """Those of `scene[seat]` that a rule with numbers likes best. Each is played equally often."""
    options, preference = scene[seat], game.preferences[game.agents[seat]]
    utility = utility_of(game, game.agents[seat], f'the rule "{rule}"')
    if rule == "best_response" and isinstance(preference, Aggregative):
        # The totals are not equally likely, and their probabilities are only known as floats.
        uniform = {
            id(left): np.bincount(left, minlength=n) / len(left)
            for left, n in zip(scene, game.shape, strict=True)
        }
        means = game.expected_payoffs(seat, [uniform[id(left)] for left in scene])[options]
        return options[utility.best(means)]
    table = utility.values if rule == "best_response" else utility.keys
    rows = rows_against(table, *preference.core_scene(seat, scene))[options]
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
    action = action_index(answer, choice.game.actions[choice.seat])
    if action is not None and action in choice.options:
        return action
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
