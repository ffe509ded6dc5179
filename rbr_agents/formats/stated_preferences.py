"""Reading preferences as users state them, such as `pareto(own, equality)`, and giving them out.

Nothing in a text is evaluated.
"""

import ast
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from rbr_agents.arguments import seat_number
from rbr_agents.digests import reference_to
from rbr_agents.errors import RBRError, at, listed, shown, unknown
from rbr_agents.games.criteria import Criterion, Measures, PreferenceFunction, UsersFunction
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game
from rbr_agents.games.measures import MEASURES, Objective
from rbr_agents.games.preferences import Lexicographic, Pareto, TablePreference, Utility
from rbr_agents.imports import imported

Stated = str | PreferenceFunction
# One for all seats, or some by agent.
Preferences = Stated | Mapping[Any, Stated]

ORDERS: Mapping[str, type[TablePreference]] = {"pareto": Pareto, "lexicographic": Lexicographic}
LONGEST_TEXT = 2000
WEIGHT_DIGITS = 20

_FORMS = (
    f"give one of {listed(MEASURES)}, or a form like weighted(own=1, others=2), "
    "pareto(own, equality) or lexicographic(own, total)"
)


def with_preferences(game: Game, preferences: Preferences | None) -> Game:
    """The game in which seats have these preferences over its material payoffs.

    Args:
        game: In any form.
        preferences: As for `load_game`. A seat that a mapping leaves out keeps what it has.

    Returns:
        A game with the same origin and material payoffs.

    Raises:
        RBRError: If they are malformed, or have no meaning in the game's form.
    """
    if preferences is None:
        return game
    return game.valued(criteria_by_seat(preferences, game.agents))


def in_new_form(game: Game, convert: Callable[[Any], Game]) -> Game:
    """The game as a table, a tree or for look-ahead, with its measures taken anew in that form."""
    if not game.stated:
        return convert(game)
    converted = convert(game.material)
    if converted is game.material:
        return game
    by_position = {game.agents.index(agent): text for agent, text in restated(game).items()}
    return with_preferences(converted, by_position)


def restated(game: Game) -> Mapping[str, str]:
    """What would give another game the same preferences."""
    for text in game.stated.values():
        if _names_a_function(text):
            raise RBRError(
                f"the game does not keep the function {text} that made its preferences, so they "
                "cannot be carried over; give it again, as preferences="
            )
    return game.stated


def criteria_by_seat(preferences: Preferences, agents: Sequence[str]) -> dict[int, Criterion]:
    """The criterion of each seat that has one."""
    with at("preferences"):
        if not isinstance(preferences, Mapping):
            return dict.fromkeys(range(len(agents)), _criterion(preferences))
        criteria = {}
        for agent, stated in preferences.items():
            seat = seat_number(agent, agents)
            if seat in criteria:
                raise RBRError(f"{shown(agents[seat])} is given twice; keep one")
            criteria[seat] = _criterion(stated)
        return criteria


def check_preferences(preferences: Preferences | None) -> None:
    """Refuse what no game could take. No module is imported for it."""
    if preferences is not None:
        with at("preferences"):
            written(preferences)


def written(preferences: Preferences, agents: Sequence[str] | None = None) -> str | dict[str, str]:
    """As a scenario file holds them, where code has its name. `agents` names seats' positions."""
    if not isinstance(preferences, Mapping):
        return _text_of(preferences)
    texts = {}
    for seat, stated in preferences.items():
        agent = str(seat) if agents is None else agents[seat_number(seat, agents)]
        texts[agent] = _text_of(stated)
    return texts


def has_function(preferences: Preferences | None) -> bool:
    """Whether there is code among them, which may change while its name stays."""
    given = preferences.values() if isinstance(preferences, Mapping) else [preferences]
    return any(callable(stated) or _names_a_function(str(stated)) for stated in given)


def _names_a_function(text: str) -> bool:
    return ":" in text and "(" not in text


def _text_of(stated: Stated) -> str:
    if isinstance(stated, str) and _names_a_function(stated):
        return stated.strip()
    return _criterion(stated).text


def _criterion(stated: object) -> Criterion:
    if callable(stated):
        return UsersFunction(reference_to(stated), stated)
    if not isinstance(stated, str):
        raise RBRError(
            'expected a text such as "pareto(own, equality)", a function (tables, seat), or a '
            f"mapping of those by agent, not {shown(stated)}"
        )
    text = stated.strip()
    if _names_a_function(text):
        return UsersFunction(text, imported(text))
    return _measures(text)


def _measures(text: str) -> Measures:
    if len(text) > LONGEST_TEXT:
        raise RBRError(f"{shown(text)} is too long; the limit is {LONGEST_TEXT:,} characters")
    try:
        node = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise RBRError(f"cannot read {shown(text)}; {_FORMS}") from None
    name = _name_of(node)
    if name is None or name not in ORDERS:
        objective = _objective(node, text)
        return Measures(_spelt(objective), Utility, (objective,))
    if not isinstance(node, ast.Call) or node.keywords or not node.args:
        raise RBRError(f"{name} takes a list of measures, as in {name}(own, total)")
    objectives = tuple(_objective(argument, text) for argument in node.args)
    if len(objectives) == 1:
        return Measures(_spelt(objectives[0]), Utility, objectives)
    return Measures(f"{name}({', '.join(map(_spelt, objectives))})", ORDERS[name], objectives)


def _name_of(node: ast.expr) -> str | None:
    """A bare word, or the word before the brackets."""
    if isinstance(node, ast.Call):
        node = node.func
    return node.id if isinstance(node, ast.Name) else None


def _objective(node: ast.expr, text: str) -> Objective:
    name = _name_of(node)
    if name is None:
        raise RBRError(f"cannot read {shown(ast.get_source_segment(text, node))}; {_FORMS}")
    if name == "weighted":
        return _weighted(node, text)
    if name in ORDERS:
        raise RBRError(f"{name} cannot stand inside another order; only a measure or weighted can")
    if name not in MEASURES:
        raise unknown("measure", name, [*MEASURES, "weighted", *ORDERS], _FORMS)
    if isinstance(node, ast.Call):
        raise RBRError(f"{name} takes no brackets; for a weight, write weighted({name}=2)")
    return Objective(((name, Fraction(1)),))


def _weighted(node: ast.expr, text: str) -> Objective:
    if not isinstance(node, ast.Call) or node.args or not node.keywords:
        raise RBRError("weighted takes a weight for each measure, as in weighted(own=1, others=2)")
    weights: dict[str, Fraction] = {}
    for keyword in node.keywords:
        if keyword.arg is None or keyword.arg in weights:
            raise RBRError("give each weight once, as in weighted(own=1, others=2)")
        if keyword.arg not in MEASURES:
            raise unknown("measure", keyword.arg, MEASURES)
        with at(f"the weight of {keyword.arg}"):
            weights[keyword.arg] = _weight(ast.get_source_segment(text, keyword.value) or "")
    if not any(weights.values()):
        raise RBRError("every weight is 0, so nothing would be preferred; raise one")
    return Objective(tuple((name, weights[name]) for name in MEASURES if weights.get(name)))


def _weight(text: str) -> Fraction:
    weight = Fraction(exact_number(text.replace(" ", "")))
    if max(abs(weight.numerator), weight.denominator) > 10**WEIGHT_DIGITS:
        raise RBRError(f"{shown(text)} has more than {WEIGHT_DIGITS} digits; round it")
    return weight


def _spelt(objective: Objective) -> str:
    (name, weight), *rest = objective.weights
    if weight == 1 and not rest:
        return name
    return f"weighted({', '.join(f'{name}={weight}' for name, weight in objective.weights)})"
