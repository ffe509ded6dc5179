"""What an agent has to believe to rule an action out.

If common belief drops the action in round k, then `depth:k` drops it too, and no shallower graph
does. The search starts from that graph and takes away each edge that can be spared. Fewer beliefs
never rule out more, so an edge that is needed once is needed for good, and one pass will do.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rbr_agents.arguments import seat_number
from rbr_agents.beliefs.edges import NONE, Edges
from rbr_agents.beliefs.graph import BeliefGraph, minimal_graph
from rbr_agents.beliefs.inline import common
from rbr_agents.errors import TooLargeError, at, unknown
from rbr_agents.formats.names import load_game
from rbr_agents.games.functions import label_for
from rbr_agents.games.game import Game
from rbr_agents.progress import ProgressLines
from rbr_agents.solver.responses import Responses
from rbr_agents.solver.solving import solve_with

MAX_EDGES = 100_000

# For each seat that has a node at some level, the seats whose nodes it believes in at the next.
Level = dict[int, list[int]]
# For each seat that has a node at some level, the number of the set that the node keeps.
Kept = dict[int, int]


def least_beliefs(game: object, agent: str | int, action: object) -> BeliefGraph | None:
    """Beliefs under which an agent drops an action, none of which it can do without.

    The graph is minimised, is no deeper than it must be, and loses no edge without the action
    coming back. Other graphs may do the same. Dominance is pure.

    Args:
        game: Anything that `load_game` takes, in normal form.
        agent: A name or a position.
        action: Its label, or the number or other item that is labelled so.

    Returns:
        A graph in which only the agent is real, or None if even common belief allows the action.

    Raises:
        RBRError: If the agent or the action is unknown, the game is a tree, or the search would
            have to try more than 100,000 edges.

    Examples:
        >>> print(least_beliefs("guess(players=3,high=100)", "player_0", 60).in_words())
        player_0 believes that player_1 is rational.
        >>> least_beliefs("guess(players=3,high=100)", "player_0", 1) is None
        True
    """
    game = load_game(game)
    with at("least beliefs are for games in normal form"):
        game.require_table()
    seat = seat_number(agent, game.agents)
    labels = game.actions[game.agents[seat]]
    label = str(action)
    if label not in labels:
        label = label_for(action)
    if label not in labels:
        raise unknown("action", label, labels)
    index = labels.index(label)

    responses = Responses(game, "pure")
    solution = solve_with(responses, game, common(game.agents, game.agents))
    depth = int(solution.eliminated(seat)[index])
    if not depth:
        return None
    search = _Search(game, responses, seat, index, depth)
    search.prune()
    return _graph(game.agents, search.levels)


class _Search:
    """A graph in levels. Level 0 has the real node, and each edge leads one level down."""

    def __init__(
        self, game: Game, responses: Responses, seat: int, action: int, depth: int
    ) -> None:
        self._game = game
        self._responses = responses
        self._seat = seat
        self._action = action
        self.levels = list(self._all_that_matter(depth))
        self._kept: list[Kept] = [{} for _ in range(depth + 1)]
        for number in reversed(range(depth)):
            self._kept[number] = self._respond(self.levels[number], self._kept[number + 1])

    def prune(self) -> None:
        """Go from the top down, since an edge that goes there may take many others along."""
        tell = ProgressLines("edges", least=5)
        total = sum(map(_count_edges, self.levels))
        to_come = total
        for number, level in enumerate(self.levels[:-1]):
            to_come -= _count_edges(level)
            if number:
                _drop_unreached(level, self.levels[number - 1])
            edges = [(seat, other) for seat, believed in level.items() for other in believed]
            left = len(edges)
            for place, (seat, other) in enumerate(edges):
                tell(total - to_come - len(edges) + place, total)
                # Without the last edge of a level, the graph would be too shallow.
                if left > 1 and self._try_without(number, seat, other):
                    left -= 1
        if len(self.levels) > 1:
            _drop_unreached(self.levels[-1], self.levels[-2])

    def _all_that_matter(self, depth: int) -> Iterator[Level]:
        """The levels of `depth:k`, without beliefs about agents that do not affect a payoff."""
        seats = [self._seat]
        edges = 0
        for _ in range(depth - 1):
            level = {}
            for seat in seats:
                level[seat] = self._neighbours(seat)
                edges += len(level[seat])
                if edges > MAX_EDGES:
                    raise TooLargeError(
                        f"depth:{depth} rules this action out and no lesser depth does, but "
                        "finding which of its beliefs are needed would try more than the limit "
                        f"of {MAX_EDGES:,} edges; ask of a game with fewer players"
                    )
            yield level
            seats = sorted(set().union(*level.values()))
        yield {seat: [] for seat in seats}

    def _neighbours(self, seat: int) -> list[int]:
        near = self._responses.neighbours[seat]
        if near is None:
            near = range(len(self._game.agents))
        # Later seats are tried first, so that of two agents that would do alike the earlier stays.
        return sorted(set(near) - {seat}, reverse=True)

    def _try_without(self, number: int, seat: int, other: int) -> bool:
        """Take an edge away unless the action then comes back. Says whether it went."""
        believed = self.levels[number][seat]
        self.levels[number][seat] = [each for each in believed if each != other]
        changed: dict[int, Kept] = {}
        stale = {seat: self.levels[number][seat]}
        for above in range(number, -1, -1):
            below = changed.get(above + 1, self._kept[above + 1])
            before = self._kept[above]
            after = self._respond(stale, below)
            widened = {node for node in after if after[node] != before[node]}
            if not widened:
                break
            changed[above] = before | after
            believers = self.levels[above - 1].items() if above else ()
            stale = {node: trusted for node, trusted in believers if widened.intersection(trusted)}
        if 0 in changed and self._action in self._responses.sets[changed[0][self._seat]]:
            self.levels[number][seat] = believed
            return False
        for above, kept in changed.items():
            self._kept[above] = kept
        return True

    def _respond(self, level: Level, below: Kept) -> Kept:
        """What each node of a level keeps, given what those of the next level do."""
        full = self._responses.full
        kept = {}
        for seat, believed in level.items():
            expected = {other: below[other] for other in believed}
            near = self._responses.neighbours[seat]
            seats = range(len(full)) if near is None else near
            scene = tuple(expected.get(other, full[other]) for other in seats)
            kept[seat] = self._responses.to(self._game, seat, scene, full[seat])
        return kept


def _count_edges(level: Level) -> int:
    return sum(map(len, level.values()))


def _drop_unreached(level: Level, above: Level) -> None:
    for seat in level.keys() - set().union(*above.values()):
        del level[seat]


def _graph(agents: Sequence[str], levels: Sequence[Level]) -> BeliefGraph:
    nodes = [(number, seat) for number, level in enumerate(levels) for seat in level]
    position = {node: place for place, node in enumerate(nodes)}
    labels = [seat for _, seat in nodes]
    successors = [
        [position[number + 1, other] for other in levels[number][seat]] for number, seat in nodes
    ]
    real = np.full(len(agents), NONE)
    real[labels[0]] = 0
    return minimal_graph(agents, Edges.from_lists(labels, successors), real)
