"""What a seat keeps of a round, and how the choices in it are put into words."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbr_agents.forms import form_of
from rbr_agents.forms.form import Form, Seen
from rbr_agents.forms.table import TableForm
from rbr_agents.frameworks.registry import rules_behind
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.neighbours import Scenes
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.games.trees.walking import Rules
from rbr_agents.scoring.descriptions import MOST_NAMED, exact_points, tidy, written
from rbr_agents.subjects.questions import series


@dataclass
class PastRound:
    """One round, as far as one seat saw it.

    Attributes:
        choices: By agent, its action. On a tree that is its moves by state.
        points: The seat's own in a table, as text.
        path: The place of every move, where the round was played move by move.
        text: The round in English, once a prompt has needed that.
    """

    choices: dict[str, Any]
    points: str = ""
    path: tuple[int, ...] = ()
    text: str | None = None


def past_round(form: Form, seat: int, seen: Seen, path: tuple[int, ...]) -> PastRound:
    """A round that has just ended."""
    if not isinstance(form, TableForm):
        return PastRound(form.by_agent(seen), path=path)
    in_sight = sorted([seat, *form.partners(seat)])
    return played_in_table(form, seat, {other: int(seen[other]) for other in in_sight})


def played_in_table(form: Form, seat: int, actions: Mapping[int, int]) -> PastRound:
    """The round in which the seat and its partners play these actions."""
    game = form.game.material
    choices = {game.agents[n]: form.labels(n, None)[action] for n, action in actions.items()}
    if isinstance(game, NetworkGame):
        links = np.array([actions[other] for other in form.partners(seat)], dtype=np.intp)
        scenes = Scenes(np.array([seat]), np.array([0, len(links)]), links)
        return PastRound(choices, tidy(game.paid_against(scenes)[0, actions[seat]]))
    preference = game.preferences[game.agents[seat]]
    if not preference.objectives:
        return PastRound(choices)
    cells = preference.core_cells(seat, [np.array([actions[n]]) for n in range(len(actions))])
    points = [written(exact_points(part.at(cells)).item()) for part in preference.objectives]
    return PastRound(choices, " and ".join(points))


def choices_in(game: Game, seat: int, choices: Mapping[str, str]) -> str:
    """Who chose what in a table. Many others are only counted."""
    own = game.agents[seat]
    choices = {agent: _set_off(label) for agent, label in choices.items()}
    others = {agent: label for agent, label in choices.items() if agent != own}
    is_on_network = isinstance(game, NetworkGame)
    if len(others) <= MOST_NAMED:
        # A node's name is often a number, which could be taken for an action or a count.
        title = "player " if is_on_network else ""
        clauses = [f"{title}{agent} chose {label}" for agent, label in others.items()]
    else:
        group = "your neighbours" if is_on_network else "the others"
        counts = Counter(others.values()).most_common()
        clauses = [f"{count:,} of {group} chose {label}" for label, count in counts]
    return series([f"you chose {choices[own]}", *clauses], "and")


def _set_off(label: str) -> str:
    """A plan's label has commas of its own."""
    return f'"{label}"' if ", " in label else label


def moves_in(moves: Mapping[str, Sequence[str]]) -> str:
    """Who made which moves. The states are left out, since they may be private."""
    clauses = [f"{agent} chose {', then '.join(made)}" for agent, made in moves.items() if made]
    return series(clauses or ["no move was seen"], "and")


def rules_played(game: Game) -> Rules | None:
    """The game move by move, in its framework if it has one. Most tables have no moves."""
    game = game.material
    if not form_of(game).unfolds:
        return None
    rules = rules_behind(game)
    if rules is None and isinstance(game, Tree):
        return TreeRules(game)
    return rules
