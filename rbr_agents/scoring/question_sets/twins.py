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
from rbr_agents.scoring.question_sets.plans import SUBJECT, plan
from rbr_agents.scoring.question_sets.points import others_table, subjects_table
from rbr_agents.scoring.question_sets.wording import BeliefSequence, PointsTable, rules_text
from rbr_agents.subjects.questions import LETTERS

# All are of one length, so that a prompt's length says nothing of whom a belief is about.
NAMES = (
    *("Blue", "Gold", "Grey", "Jade", "Lime", "Mint"),
    *("Navy", "Pink", "Plum", "Rose", "Ruby", "Teal"),
)
LABELS = tuple(first + second for first, second in product(LETTERS, repeat=2))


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
    subjects = subjects_table(planned, dice)

    labels = {}
    tables = {}
    for player in sorted(players, key=names.__getitem__):
        points = subjects.points if player == SUBJECT else others_table(planned, player, dice)
        choosers = [player, *planned.watched[player]]
        points = points.reshape([count] * len(choosers))
        points = points[np.ix_(*(orders[chooser] for chooser in choosers))]
        # The plan's order of two watched players would show which of them was added later.
        axes = [0, *dice.shuffled(range(1, len(choosers)))]
        named = tuple(names[choosers[axis]] for axis in axes)
        tables[names[player]] = PointsTable(named, points.transpose(axes))
        labels[names[player]] = tuple(islice(unused_labels, count))
    beliefs = tuple(
        tuple(sorted(tuple(names[player] for player in belief) for belief in held))
        for held in planned.beliefs
    )
    return Twins(names[SUBJECT], labels, tables, beliefs, subjects.totals[:, orders[SUBJECT]])
