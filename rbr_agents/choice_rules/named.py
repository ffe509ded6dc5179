"""The choice rules that have names, and what a user's own rule is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arguments import real_number, whole_number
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
# With the rules that look back at earlier rounds, which no fit of single choices can use.
ALL_RULES = RULES | {
    "hindsight": "The best mean payoff, against what the others played in its last few rounds.",
}

MAX_MEMORY = 1000
HINDSIGHT_MEMORY = 3
# How many rounds a user's own rule is shown, unless it has an attribute `history_length`.
HISTORY_LENGTH = 100

# How often the nodes of a cycle respond to each other under `anticipate`, at the most.
MOST_ANTICIPATING_STEPS = 100


class NamedRule(NamedTuple):
    """Without a precision it is sharp: it plays only what ties for best.

    `memory` is the number of rounds that it looks back at.
    """

    name: str
    precision: float | None = None
    memory: int = 0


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
        history: The last 100 rounds that the agent has seen, oldest first. Each maps an agent to
            the index of its action, or on a tree to a dict from its states to its moves. For
            another number of rounds, give your rule an attribute `history_length`.
    """

    game: Game
    seat: str
    options: Actions
    believed: Mapping[str, Actions]
    rng: "np.random.Generator"
    state: str | None = None
    history: Sequence[Mapping[str, Any]] = ()

    def __repr__(self) -> str:
        return one_line(f"<Choice of {self.seat} among {len(self.options):,} options>")


Rule = str | Callable[[Choice], int | str]


def check_rule(rule: Rule) -> None:
    """Refuse what is neither a function nor the name of a rule."""
    if not (isinstance(rule, str) or callable(rule)):
        raise unknown("rule", shown(rule), ALL_RULES)
    history_length(rule)


@lru_cache
def parse_rule(text: str) -> NamedRule:
    """The rule that a text such as `maximin(precision=20)` names."""
    if text.partition("(")[0].strip() not in ALL_RULES:
        raise unknown("rule", text, ALL_RULES)
    with at(text):
        name, parameters = parse_call(text)
        known = {"uniform": [], "hindsight": ["memory", "precision"]}.get(name, ["precision"])
        refuse_unknown("parameter", parameters, known)
        precision = parameters.get("precision")
        if precision is not None:
            precision = real_number(precision, "precision")
        memory = 0
        if "memory" in known:
            given = parameters.get("memory", HINDSIGHT_MEMORY)
            memory = whole_number(given, "memory", 1, MAX_MEMORY)
        return NamedRule(name, precision, memory)


def history_length(rule: Rule) -> int:
    """How many of the last rounds a rule is shown."""
    if isinstance(rule, str):
        return parse_rule(rule).memory
    length = getattr(rule, "history_length", HISTORY_LENGTH)
    return whole_number(length, "the rule's history_length", 0, MAX_MEMORY)


def looks_back(rule: Rule) -> bool:
    """Whether a rule is known to read its history. A user's own says so by `history_length`."""
    is_stated = isinstance(rule, str) or hasattr(rule, "history_length")
    return is_stated and history_length(rule) > 0


def rule_name(rule: object) -> str:
    """What tables call a rule, or any other function or class of the user's."""
    if isinstance(rule, str):
        return rule
    return getattr(rule, "__name__", type(rule).__name__)
