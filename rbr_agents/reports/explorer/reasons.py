"""When each action goes at each member of a solution's page, and what beat it."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import NONE
from rbr_agents.errors import RBRError, listed
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.labels import printable
from rbr_agents.reports.explorer.cast import PageMembers
from rbr_agents.reports.explorer.packing import Data, Numbering
from rbr_agents.solver.explanations import dominating_moves, dominators
from rbr_agents.solver.mixed import Mixture
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.tree_solution import TreeSolution

# Of one agent's actions or moves.
MOST_LISTED = 5000
# Finding what beat an action costs about as much as looking at so many neighbours. The search
# stops after some seconds' worth.
SEARCH_COST = 300
MOST_COST = 12_000_000
UNNAMED = -1

# What beat each listed action: its place among the page's texts, or `UNNAMED`.
Rivals = tuple[int, ...]


class Menu:
    """An agent's actions, or its moves on a tree, and those of them that the page lists."""

    def __init__(self, solution: Solution, seat: int) -> None:
        self._states = solution.states[seat] if isinstance(solution, TreeSolution) else None
        self._labels = self._states.labels if self._states else _labels(solution, seat)
        # On a tree, number 0 is the empty sequence of moves.
        self.first = int(self._states is not None)
        self.size = self._states.size if self._states else len(self._labels)
        self.count = self.size - self.first

    @cached_property
    def listed(self) -> Indices:
        if self._states is None:
            return np.linspace(0, self.size - 1, min(self.size, MOST_LISTED)).round().astype(int)
        ends = self._states.starts
        whole_states = min(int(ends.searchsorted(MOST_LISTED)), len(ends) - 1)
        return np.arange(1, ends[whole_states])

    def label(self, action: int) -> str:
        return printable(self._labels[self._states.label[action] if self._states else action])

    def data(self) -> Data:
        data: Data = {"labels": list(map(self.label, self.listed.tolist())), "count": self.count}
        if self._states:
            states = self._states.state[self.listed]
            data["states"] = states.tolist()
            names = self._states.names[: states.max(initial=-1) + 1]
            data["stateNames"] = list(map(printable, names))
        return data


def _labels(solution: Solution, seat: int) -> Sequence[str]:
    if isinstance(solution, NetworkSolution):
        return solution.labels
    return solution.actions[solution.agents[seat]]


class Reasons:
    """Members with equal fates share them, in one solution or in several with the same nodes.

    A fate is a menu, with the round in which each of its actions goes.

    Attributes:
        menus: The distinct menus.
        texts: The rivals in words.
        rivals: The distinct lists of rivals.
        is_complete: False once the search for rivals has been cut short.
    """

    def __init__(self, solution: Solution, cast: PageMembers) -> None:
        self._game = solution.game
        self._cast = cast
        self.menus: list[Menu] = []
        numbers: Numbering[Hashable] = Numbering()
        self._menu_of = []
        for seat, _ in cast.members:
            is_tree = isinstance(solution, TreeSolution)
            self._menu_of.append(numbers(seat if is_tree else id(_labels(solution, seat))))
            if len(self.menus) < len(numbers.entries):
                self.menus.append(Menu(solution, seat))
        self.texts: Numbering[str] = Numbering()
        self.rivals: Numbering[Rivals] = Numbering()
        self.is_complete = True
        self._fates: Numbering[tuple[int, bytes]] = Numbering()
        self._sets: Numbering[tuple[int, bytes]] = Numbering()
        self._set_after: dict[tuple[int, int], int] = {}
        self._found: dict[Hashable, dict[int, int]] = {}
        self._cost = 0

    def fates_in(self, solution: Solution) -> list[int]:
        """The number of each member's fate."""
        members = self._cast.members
        if isinstance(solution, NetworkSolution):
            rounds = solution.rounds_at(np.array([member.node for member in members]))
            return [self._fates((0, row.tobytes())) for row in rounds]
        fates = []
        for menu, (_, node) in zip(self._menu_of, members, strict=True):
            rounds = np.zeros(self.menus[menu].size, dtype=np.intp)
            if node != NONE:
                rounds = solution.elimination_rounds(node)
            fates.append(self._fates((menu, rounds.tobytes())))
        return fates

    def untouched(self, member: int) -> int:
        """The fate of a member who may play anything."""
        menu = self._menu_of[member]
        return self._fates((menu, np.zeros(self.menus[menu].size, dtype=np.intp).tobytes()))

    def rounds(self, fate: int) -> Indices:
        return np.frombuffer(self._fates.entries[fate][1], dtype=np.intp)

    def fates_data(self) -> list[Data]:
        """For each fate, the rounds of the listed actions, and how many of all each round drops."""
        fates = []
        for fate, (menu, _) in enumerate(self._fates.entries):
            rounds = self.rounds(fate)
            drops = np.column_stack(np.unique(rounds[rounds > 0], return_counts=True))
            listed_rounds = rounds[self.menus[menu].listed].tolist()
            fates.append({"menu": menu, "rounds": listed_rounds, "drops": drops.tolist()})
        return fates

    def rivals_at(self, solution: Solution, place: int, fate: int, believed: Sequence[int]) -> int:
        """The number of a member's rivals, given its own fate and those that it believes in."""
        member = self._cast.members[place]
        menu = self.menus[self._menu_of[place]]
        rounds = self.rounds(fate)
        listed_rounds = rounds[menu.listed]
        found: dict[int, int] = {}
        if isinstance(self._game, Tree) and rounds.any():
            beaten_by = dominating_moves(self._game, solution, member.node)
            for move in menu.listed[listed_rounds > 0].tolist():
                found[move] = self.texts(menu.label(beaten_by[move]))
        elif menu.size == 2 and rounds.any():
            found[int(rounds.argmax())] = self.texts(menu.label(int(rounds.argmin())))
        elif self._game is not None:
            for number in sorted(set(listed_rounds.tolist()) - {0}):
                found |= self._in_round(self._game, solution, place, number, [fate, *believed])
        return self.rivals(tuple(found.get(action, UNNAMED) for action in menu.listed.tolist()))

    def _in_round(
        self, game: Game, solution: Solution, place: int, number: int, fates: Sequence[int]
    ) -> dict[int, int]:
        """The rivals of what goes in one round. The member's own fate is the first of `fates`."""
        if self._cost > MOST_COST:
            self.is_complete = False
            return {}
        self._cost += len(fates)
        seat, node = self._cast.members[place]
        own, *others = (self._left(fate, number - 1) for fate in fates)
        preference = game.preferences[game.agents[seat]]
        key: Hashable = seat, own, tuple(others)
        if preference.anonymous:
            key = id(preference), own, tuple(sorted(others))
        if key not in self._found:
            self._cost += SEARCH_COST + 20 * len(fates)
            menu = self.menus[self._menu_of[place]]
            gone = np.flatnonzero(self.rounds(fates[0]) == number)
            if solution.dominance != "mixed":
                gone = np.intersect1d(gone, menu.listed)
            scene = solution.scene_at(seat, node, number - 1)
            try:
                rivals = dominators(game, seat, scene, gone, solution.dominance)
            except RBRError:  # A user's own kind of preference need not say what beats an action.
                rivals = {}
                self.is_complete = False
            self._found[key] = {
                action: self.texts(_in_words(rival, menu)) for action, rival in rivals.items()
            }
        return self._found[key]

    def _left(self, fate: int, after: int) -> int:
        """The number of the set that a fate leaves after a round."""
        if (fate, after) not in self._set_after:
            rounds = self.rounds(fate)
            kept = np.packbits((rounds == 0) | (rounds > after)).tobytes()
            self._set_after[fate, after] = self._sets((self._fates.entries[fate][0], kept))
        return self._set_after[fate, after]


def _in_words(rival: int | Mixture, menu: Menu) -> str:
    if isinstance(rival, int):
        return menu.label(rival)
    likeliest_first = sorted(rival.items(), key=lambda pair: -pair[1])
    parts = [f"{menu.label(action)} with chance {chance:.3g}" for action, chance in likeliest_first]
    return f"a mixture of {listed(parts)}"
