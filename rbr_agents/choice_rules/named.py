"""The choice rules that have names, and what a user's own rule is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rbr_agents.arguments import real_number
from rbr_agents.display import one_line
from rbr_agents.errors import at, refuse_unknown, shown, unknown
from rbr_agents.formats.calls import parse_call
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game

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

    def __repr__(self) -> str:
        return one_line(f"<Choice of {self.seat} among {len(self.options):,} options>")


Rule = str | Callable[[Choice], int | str]


def check_rule(rule: Rule) -> None:
    """Refuse what is neither a function nor the name of a rule."""
    if isinstance(rule, str):
        parse_rule(rule)
    elif not callable(rule):
        raise unknown("rule", shown(rule), RULES)


@lru_cache
def parse_rule(text: str) -> NamedRule:
    """The rule that a text such as `maximin(precision=20)` names."""
    if text.partition("(")[0].strip() not in RULES:
        raise unknown("rule", text, RULES)
    with at(text):
        name, parameters = parse_call(text)
        known = [] if name == "uniform" else ["precision"]
        refuse_unknown("parameter", parameters, known)
        if parameters.get("precision") is None:
            return NamedRule(name)
        return NamedRule(name, real_number(parameters["precision"], "precision"))


def rule_name(rule: object) -> str:
    """What tables call a rule, or any other function or class of the user's."""
    if isinstance(rule, str):
        return rule
    return getattr(rule, "__name__", type(rule).__name__)
