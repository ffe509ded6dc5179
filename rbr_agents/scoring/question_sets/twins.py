"""A game with two sets of beliefs, under names, labels and orders that hide its plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.games.compact import Network
from rbr_agents.games.game import Game
from rbr_agents.games.preferences import Utility
from rbr_agents.scoring.question_sets.dice import Dice
from rbr_agents.scoring.question_sets.plans import SUBJECT, Plan, plan
from rbr_agents.scoring.question_sets.points import others_table, subjects_table
from rbr_agents.scoring.question_sets.rough_rules import DEEPEST_CHECKED, has_shortcut
from rbr_agents.scoring.question_sets.wording import BeliefSequence, PointsTable, rules_text
from rbr_agents.subjects.questions import LETTERS

# All are of one length, so that a prompt's length says nothing of whom a belief is about.
NAMES = (
    *("Blue", "Gold", "Grey", "Jade", "Lime", "Mint"),
    *("Navy", "Pink", "Plum", "Rose", "Ruby", "Teal"),
)
LABELS = tuple(first + second for first, second in product(LETTERS, repeat=2))
# A pair that still has a shortcut after so many draws is kept, since its answers are exact.
MOST_DRAWS = 200


class Recipe(NamedTuple):
    """All that a pair of twins follows from. `stream` names its random numbers."""

    stream: str
    depth: int
    players: int
    actions: int


@dataclass(frozen=True, eq=False)
class Twins:
    """Two questions on one game.

    Attributes:
        seat: The subject's name.
        labels: By agent, in the order of the seats, its actions.
        tables: By agent, its points.
        beliefs: For each twin, all the sequences that are held, in the order of the alphabet.
        totals: For each twin and action, the subject's total over the cases that may arise.
    """

    seat: str
    labels: Mapping[str, tuple[str, ...]]
    tables: Mapping[str, PointsTable]
    beliefs: tuple[tuple[BeliefSequence, ...], ...]
    totals: Indices

    @cached_property
    def game(self) -> Game:
        """The game, with no table over the players that an agent does not depend on."""
        agents = list(self.labels)
        shape = [len(labels) for labels in self.labels.values()]
        preferences = []
        for choosers, points in self.tables.values():
            seats = [agents.index(chooser) for chooser in choosers]
            preferences.append(Network(shape, seats, Utility(points)))
        return Game(agents, self.labels, preferences, name="a generated game")

    @cached_property
    def rules(self) -> str:
        """The game in English."""
        return rules_text(self.seat, self.labels, self.tables)


@lru_cache(maxsize=32)
def twins_of(recipe: Recipe) -> Twins:
    """Build a pair."""
    dice = Dice(" ".join(map(str, recipe)))
    planned = plan(recipe.depth, recipe.players, recipe.actions, dice)
    count = planned.actions
    players = range(recipe.players)
    names = dice.shuffled(NAMES)
    unused_labels = iter(dice.shuffled(LABELS))
    orders = [dice.shuffled(range(count)) for _ in players]
    totals, all_points = _drawn_points(planned, recipe.depth, dice)

    labels = {}
    tables = {}
    for player in sorted(players, key=names.__getitem__):
        choosers = [player, *planned.watched[player]]
        points = all_points[player][np.ix_(*(orders[chooser] for chooser in choosers))]
        # The plan's order of two watched players would show which of them was added later.
        axes = [0, *dice.shuffled(range(1, len(choosers)))]
        named = tuple(names[choosers[axis]] for axis in axes)
        tables[names[player]] = PointsTable(named, points.transpose(axes))
        labels[names[player]] = tuple(islice(unused_labels, count))
    beliefs = tuple(
        tuple(sorted(tuple(names[player] for player in belief) for belief in held))
        for held in planned.beliefs
    )
    return Twins(names[SUBJECT], labels, tables, beliefs, totals[:, orders[SUBJECT]])


def _drawn_points(planned: Plan, depth: int, dice: Dice) -> tuple[Indices, list[Indices]]:
    """The subject's totals, and each player's points with an axis for each chooser."""
    shapes = [[planned.actions] * (1 + len(watched)) for watched in planned.watched]
    for _ in range(MOST_DRAWS):
        subjects = subjects_table(planned, dice)
        others = [others_table(planned, player, dice) for player in range(1, len(shapes))]
        tables = list(map(np.reshape, [subjects.points, *others], shapes))
        answers = subjects.totals.argmax(axis=1)
        if depth > DEEPEST_CHECKED or not has_shortcut(planned, tables, answers):
            break
    return subjects.totals, tables
