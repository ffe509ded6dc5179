"""The rules of any game in English: the user's words, or else ours, or else a list of outcomes.

A game does not carry its words, which would go stale as soon as it was changed. Its name says which
game of the catalogue it may be, and it gets that game's words only if it has the same payoffs.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rbr_agents.errors import RBRError, names_flags, option
from rbr_agents.forms import form_of
from rbr_agents.frameworks.registry import narrator_of
from rbr_agents.frameworks.wording import NO_OWN_WORDS, OwnWords
from rbr_agents.games import catalogue
from rbr_agents.games.game import Game, utility_of
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.reduction import reduced
from rbr_agents.games.trees.forms import as_table, as_tree
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.scoring.descriptions import (
    MOST_NAMED,
    as_arrows,
    as_sentences,
    exact_points,
    table_lines,
    tree_lines,
)
from rbr_agents.scoring.wording.catalogue import family_named
from rbr_agents.scoring.wording.networks import payoffs_on_network, place_in_network
from rbr_agents.scoring.wording.rounds import choices_in, played_in_table, rules_played
from rbr_agents.scoring.wording.states import state_legend
from rbr_agents.subjects.questions import labels_in_words, series
from rbr_agents.subjects.slips import WARNING_OPENING

# In a table these count outcomes, and on a tree nodes.
LARGEST_LISTED = 700
LARGEST_LISTED_BESIDE_WORDS = 50

_AT_ONCE = "Each chooses one action, without seeing the others' choices."
_AT_THE_SAME_TIME = "All choose at the same time, without seeing the others' choices."
_BY_PLANS = (
    "Here each player chooses a whole plan beforehand, without seeing the others' plans. A plan "
    "has a move for each of the player's states, and is then carried out."
)


class RulesText(NamedTuple):
    """The opening of a prompt, and whether a reader can work out its payoffs from that."""

    text: str
    tells_payoffs: bool = True


def rules_for(game: Game, seat: int, wording: OwnWords = NO_OWN_WORDS) -> RulesText:
    """What a seat is told of the game. The points are the material payoffs."""
    game = game.material
    if isinstance(game, NetworkGame):
        return _on_network(game, seat, wording)
    if wording.instructions is not None:
        # The name is left out, since the user may mean to tell the game as another story.
        return RulesText(f"The players are {_players(game)}.\n{wording.instructions}")
    opening = f"The game is {game.name}, and its players are {_players(game)}."
    text = _of_framework(game, seat) or _of_catalogue(game, seat)
    if text is None and _can_be_listed(game, LARGEST_LISTED):
        text = f"{_order_of_play(game)} {_listing(game)}"
    if text is None:
        return RulesText(opening, tells_payoffs=False)
    return RulesText(f"{opening} {text}")


def untold_warning(game: Game, *, in_scenario: bool = False) -> str:
    """For a result whose prompts could not tell the payoffs."""
    remedy = option("instructions", "FILE") if names_flags() else "instructions="
    if in_scenario:
        remedy = "the instructions of a scenario, or of score"
    return (
        f"{WARNING_OPENING} on prompts that do not tell the payoffs, since {game.name} has no "
        "rules in words and its outcomes cannot be listed. A subject that reads only the prompt "
        f"had to guess them; give the rules as {remedy}."
    )


def _players(game: Game) -> str:
    agents = game.agents
    if len(agents) <= MOST_NAMED or _can_be_listed(game, LARGEST_LISTED):
        return series(agents, "and")
    return f"{agents[0]} to {agents[-1]}, {len(agents):,} in all"


def _on_network(game: NetworkGame, seat: int, wording: OwnWords) -> RulesText:
    place = f"{place_in_network(game, seat)} {_AT_THE_SAME_TIME}"
    if wording.instructions is not None:
        return RulesText(f"{place}\n{wording.instructions}")
    payoffs = payoffs_on_network(game, seat)
    if payoffs is None:
        return RulesText(place, tells_payoffs=False)
    return RulesText("\n".join([place, payoffs, *_worked_examples(game, seat)]))


def _of_framework(game: Game, seat: int) -> str | None:
    rules = rules_played(game)
    narrator = None if rules is None else narrator_of(rules)
    if rules is None or narrator is None:
        return None
    if game.form != "normal":
        return narrator.instructions()
    legend = state_legend(rules, narrator, seat)
    return f"{narrator.instructions()}\n{_BY_PLANS} These are your states.\n{legend}"


def _of_catalogue(game: Game, seat: int) -> str | None:
    family = family_named(game.name)
    if family is None:
        return None
    if isinstance(game, LookAheadGame) and isinstance(game.rules, TreeRules):
        game = game.rules.tree
    with suppress(RBRError):
        original = catalogue.build(*family)
        in_form = as_tree(original) if isinstance(game, Tree) else as_table(original)
        limits = _limits(game, in_form)
        if limits is None:
            return None
        if not isinstance(original, Tree):
            text = f"{_AT_THE_SAME_TIME} {family.rules}"
        elif isinstance(game, Tree):
            text = family.rules
        else:
            text = f"{family.rules} {_BY_PLANS}"
        return "\n".join([text, *limits, *_illustration(game, seat)])
    return None


def _limits(game: Game, original: Game) -> list[str] | None:
    """What to say of actions that were dropped, or None if the game is no part of `original`."""
    if (game.form, game.agents) != (original.form, original.agents):
        return None
    if game.actions == original.actions or isinstance(game, Tree):
        return [] if game == original else None
    kept = []
    for labels, all_labels in zip(game.actions.values(), original.actions.values(), strict=True):
        places = {label: place for place, label in enumerate(all_labels)}
        if not places.keys() >= set(labels):
            return None
        kept.append(np.array([places[label] for label in labels]))
    if game != reduced(original, kept):
        return None
    if len(set(game.actions.values())) == 1:
        left = labels_in_words(game.actions[game.agents[0]])
        return [f"In this version, though, a player may only choose {left}."]
    by_agent = [f"{agent} {labels_in_words(labels)}" for agent, labels in game.actions.items()]
    return [f"In this version, though, only these choices are allowed: {'; '.join(by_agent)}."]


def _illustration(game: Game, seat: int) -> list[str]:
    """All outcomes of a small game, or else some. They come from the game, not from its words."""
    if _can_be_listed(game, LARGEST_LISTED_BESIDE_WORDS):
        return [_listing(game)]
    if isinstance(game, Tree):
        return [f"Here is an example. {as_sentences(tree_lines(game, most=3)[-1:])}"]
    return _worked_examples(game, seat)


def _worked_examples(game: Game, seat: int) -> list[str]:
    """Two outcomes, in one of which the seat's action comes later than the others'."""
    form = form_of(game)
    partners = form.partners(seat)
    examples = []
    for own_share, others_share in ((0.7, 0.3), (0.2, 0.6)):
        actions = {seat: int(own_share * len(form.labels(seat, None)))}
        for number, other in enumerate(partners):
            count = len(form.labels(other, None))
            actions[other] = (int(others_share * count) + number % 2) % count
        played = played_in_table(form, seat, actions)
        choices = choices_in(game, seat, played.choices)
        examples.append(f"An example: if {choices}, you would earn {played.points}.")
    return list(dict.fromkeys(examples))


def _can_be_listed(game: Game, most: int) -> bool:
    form = form_of(game)
    if form.size > most:
        return False
    return all(form.objectives(seat) == 1 for seat in range(len(game.agents)))


def _order_of_play(game: Game) -> str:
    if isinstance(game, Tree):
        return "They move in the order shown. A player cannot tell apart turns at the same state."
    return _AT_ONCE


def _listing(game: Game) -> str:
    if isinstance(game, Tree):
        lines = tree_lines(game)
    else:
        table = game.tabulated()
        points = {
            agent: exact_points(utility_of(table, agent, "a prompt")) for agent in game.agents
        }
        lines = table_lines(game.actions, points)
    return f"Each line gives the choices, and then the points.\n{as_arrows(lines)}"
