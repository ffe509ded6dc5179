"""How an agent chooses inside its rationalisable set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.policies import Numbers, action_index
from rbr_agents.arguments import real_number
from rbr_agents.errors import RBRError, at, listed, refuse_unknown, shown, unknown
from rbr_agents.formats.calls import parse_call
from rbr_agents.games.compact import Aggregative
from rbr_agents.games.dominance import Actions, Scene, rows_against
from rbr_agents.games.game import Game, utility_of
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.trees.tree import Tree

RULES = {
    "uniform": "Any rationalisable action, each as likely as the next.",
    "maximin": "The best worst case, over what it believes the others may do.",
    "optimistic": "The best best case, over the same.",
    "best_response": "The best mean payoff, against uniform play over the same.",
    "anticipate": "The best mean payoff, against others who choose by this rule too.",
}


class NamedRule(NamedTuple):
    """Without a precision it is sharp: it plays only what ties for best."""

    name: str
    precision: float | None = None


@dataclass(frozen=True, eq=False)
class Choice:
    """What your own rule is given. It returns one of `options`, or that action's label.

    Attributes:
        game: The game.
        seat: The agent that chooses.
        options: Its rationalisable actions, as indices into `game.actions[seat]`, or on a tree into
            `game.moves(seat, state)`.
        believed: What it believes each other agent may play, as indices.
        rng: A rule that draws only from this is reproducible.
        state: On a tree, the information state.
    """

    game: Game
    seat: str
    options: Actions
    believed: Mapping[str, Actions]
    rng: "np.random.Generator"
    state: str | None = None


Rule = str | Callable[[Choice], int | str]


def check_rule(rule: Rule) -> None:
    if not callable(rule):
        parse_rule(rule if isinstance(rule, str) else shown(rule))


@lru_cache
def parse_rule(text: str) -> NamedRule:
    if text.partition("(")[0].strip() not in RULES:
        raise unknown("rule", text, RULES)
    with at(text):
        name, parameters = parse_call(text)
        refuse_unknown("parameter", parameters, ["precision"] * (name != "uniform"))
        given = parameters.get("precision")
        return NamedRule(name, None if given is None else real_number(given, "precision"))


def rule_name(rule: Rule) -> str:
    return rule if isinstance(rule, str) else getattr(rule, "__name__", type(rule).__name__)


def favourites(rule: str, game: Game, seat: int, scene: Scene) -> Actions:
    """Those of `scene[seat]` that a sharp rule likes best. Each is played equally often."""
    options, preference = scene[seat], game.preferences[game.agents[seat]]
    utility = utility_of(game, game.agents[seat], f'the rule "{rule}"')
    if rule == "best_response" and isinstance(preference, Aggregative):
        # The totals are not equally likely, and their probabilities are only known as floats.
        return options[utility.best(scores(rule, game, seat, scene))]
    table = utility.values if rule == "best_response" else utility.keys
    rows = rows_against(table, *preference.core_scene(seat, scene))[options]
    tolerance = utility.tolerance
    if rule == "maximin":
        marks = rows.min(axis=1)
    elif rule == "optimistic":
        marks = rows.max(axis=1)
    else:
        marks, tolerance = _totals(rows, tolerance)
    least = marks.max() - tolerance if tolerance else marks.max()
    return options[np.flatnonzero(marks >= least)]


def scores(rule: str, game: Game, seat: int, scene: Scene) -> Numbers:
    """The worst, best or mean payoff of each of `scene[seat]`, rounded to floats."""
    preference = game.preferences[game.agents[seat]]
    utility = utility_of(game, game.agents[seat], f'the rule "{rule}"')
    if rule == "best_response" and isinstance(preference, Aggregative):
        even = {
            id(left): np.bincount(left, minlength=n) / len(left)
            for left, n in zip(scene, game.shape, strict=True)
        }
        return game.expected_payoffs(seat, [even[id(left)] for left in scene])[scene[seat]]
    rows = rows_against(utility.floats, *preference.core_scene(seat, scene))[scene[seat]]
    if rule == "best_response":
        return np.asarray((rows / rows.shape[1]).sum(axis=1))
    return np.asarray(rows.min(axis=1) if rule == "maximin" else rows.max(axis=1))


def liking(behind: Numbers, precision: float | None, low: Payoffs, high: Payoffs) -> Numbers:
    """Unscaled chances, from how far each score is `behind` the best, and the payoffs' range."""
    if precision is None:
        return np.asarray(behind <= max(low.tolerance, 1e-11 * low.largest), dtype=float)
    half_range = high.extremes[1] / 2 - low.extremes[0] / 2
    return np.exp(-precision * (behind / 2 / (half_range or 1)))


def by_scores(
    game: Game, seat: int, options: Actions, marks: Numbers, precision: float | None
) -> Numbers:
    """The chance of each of a seat's actions, given the scores of its options."""
    utility = utility_of(game, game.agents[seat], "a rule with numbers")
    weights = liking(marks.max() - marks, precision, utility, utility)
    return np.asarray(np.bincount(options, weights, game.shape[seat]) / weights.sum())


def ask(rule: Callable[[Choice], int | str], choice: Choice) -> int:
    """Call a user's rule, and hold it to the rationalisable set."""
    answer: object = rule(choice)
    game, labels = choice.game, choice.game.actions[choice.seat]
    if isinstance(game, Tree) and choice.state is not None:
        labels = game.moves(choice.seat, choice.state)
    action = action_index(answer, labels)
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
