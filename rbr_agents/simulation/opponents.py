"""A population in all seats but one, in many episodes at once."""

import math
from typing import Any

import numpy as np

from rbr_agents.agents.policies import Numbers, bounds_of
from rbr_agents.compiled import kernel
from rbr_agents.errors import RBRError
from rbr_agents.formats.names import Beliefs, load_beliefs
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.player import Population, PopulationPlayer
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType
from rbr_agents.simulation.policy_index import PolicyIndex

MOST_REMEMBERED = 10**7
# Added to a policy's number, a draw must not round up to the next.
_BELOW_ONE = 1 - 2**-30


class Opponents:
    """Partners for a learner in many episodes side by side. Arrays have a number an episode.

    Args:
        game: A game in normal form, or a tree.
        seat: The learner's.
        population: Beliefs, a list of `AgentType`, or a `Scenario`.

    Raises:
        RBRError: If the population does not fit the game, or the learner has no utility.
    """

    def __init__(self, game: Game, seat: int, population: Beliefs | Population) -> None:
        self._game, self._seat = game, seat
        self._others = [other for other in range(len(game.agents)) if other != seat]
        if len(game.preferences[game.agents[seat]].objectives) != 1:
            raise RBRError("a vector environment needs one number an outcome as the seat's reward")
        types: Any = population
        if not isinstance(types, Scenario | list | tuple):
            types = [AgentType("partner", load_beliefs(types, game.agents))]
        players = [PopulationPlayer(game, s, types, 0, None, None) for s in self._others]
        # Whether all of them can act as whole arrays, which users' own code cannot.
        self.exact = all(own.exact for player in players for own in player.bound_types)
        if not self.exact:
            return
        pools = [player.pool() for player in players]
        self._index = PolicyIndex([], 0, len(game.agents))
        self._pools = [
            (np.array([self._index.number(own) for own in policies]), bounds_of(chances))
            for policies, chances in pools
        ]
        self._learn = any(policy.learns for policy in self._index.policies)
        self._policies = np.zeros((len(self._others), 0), dtype=np.intp)
        self._bounds: Numbers = np.zeros(0)
        self._starts: Actions = np.zeros(0, dtype=np.intp)
        self._after: Actions = np.zeros(0, dtype=np.intp)
        if isinstance(game, Tree):
            self._prepare(game)
        else:
            self._table = game.payoffs(seat).ravel() if math.prod(game.shape) <= 10**6 else None

    def meet(self, count: int, rng: "np.random.Generator", some: Actions | None = None) -> None:
        """Draw new partners for `count` episodes, or for just `some` of those that are running."""
        drawn = np.empty((len(self._others), count), dtype=np.intp)
        for row, (numbers, bounds) in zip(drawn, self._pools, strict=True):
            row[:] = numbers.take(bounds.searchsorted(rng.random(count), "right"))
        if some is None:
            self._policies = drawn
        else:
            self._policies[:, some] = drawn

    def play(self, own: Actions, rng: "np.random.Generator") -> tuple[Actions, Numbers]:
        """A round in normal form: the actions, with a row a seat, and the learner's payoff."""
        if len(self._starts) < len(self._index.policies):
            self._list_policies()
        policies, draws = self._policies, rng.random(self._policies.shape)
        actions = np.empty((len(self._others) + 1, len(own)), dtype=np.intp)
        actions[self._seat] = own
        if self._index.uneven:
            places = self._bounds.searchsorted(policies + draws * _BELOW_ONE, "right")
            actions[self._others] = places - self._starts.take(policies)
        else:
            actions[self._others] = self._index.choose(policies, draws)
        if self._table is None:
            if self._learn:
                self._policies = self._index.observe(policies, actions)[1]
            return actions, np.asarray(self._game.payoffs_at(list(actions))[self._seat][0], float)
        outcomes = np.asarray(np.ravel_multi_index(tuple(actions), self._game.shape))
        if self._learn:
            self._revise(actions, outcomes)
        return actions, self._table.take(outcomes)

    def _list_policies(self) -> None:
        """Policy n's running totals are raised by n, so that one search serves all episodes."""
        parts = [number + own.bounds for number, own in enumerate(self._index.policies)]
        self._bounds, self._starts = np.concatenate(parts), np.cumsum([0, *map(len, parts[:-1])])

    def _revise(self, actions: Actions, outcomes: Actions) -> None:
        """What a policy becomes after an outcome is worked out once, and then looked up."""
        width = math.prod(self._game.shape)
        if (size := len(self._index.policies) * width) > MOST_REMEMBERED:
            self._policies = self._index.observe(self._policies, actions)[1]
            return
        if size > len(self._after):
            self._after = np.append(self._after, np.full(size - len(self._after), -1))
        cells = self._policies * width + outcomes
        if len(new := np.flatnonzero((self._after.take(cells) < 0).any(axis=0))):
            revised = self._index.observe(self._policies[:, new], actions[:, new])[1]
            self._after[cells[:, new]] = revised
        self._policies = self._after.take(cells)

    def descend(self, nodes: Actions, rng: "np.random.Generator") -> Actions:
        """From these nodes of a tree, on to the learner's next decision or to a leaf."""
        assert isinstance(self._game, Tree)
        tree, nodes = self._game.nodes, nodes.copy()
        starts = self._starts.take(self._policies)
        _descend.for_size(len(nodes))(
            tree.mover, tree.first, tree.move, self._bounds, starts, self._seat, nodes, rng
        )
        return nodes

    def _prepare(self, tree: Tree) -> None:
        """Chance's running totals by node, and then each policy's by sequence, in one array."""
        parts = [tree.nodes.dealt, *(policy.bounds for policy in self._index.policies)]
        self._bounds, self._starts = np.concatenate(parts), np.cumsum(list(map(len, parts)))


@kernel(large=200_000, patience=1)
def _descend(
    mover: Actions,
    first: Actions,
    move: Actions,
    bounds: Numbers,
    starts: Actions,
    learner: int,
    nodes: Actions,
    rng: Any,
) -> None:
    """`starts` says where the policy of each other seat, in each episode, begins in `bounds`."""
    for episode in range(len(nodes)):
        node = nodes[episode]
        while mover[node] != LEAF and mover[node] != learner:
            seat, node, draw = mover[node], first[node], rng.random()
            place = (
                node if seat == CHANCE else starts[seat - (seat > learner), episode] + move[node]
            )
            while bounds[place] <= draw:
                node, place = node + 1, place + 1
        nodes[episode] = node
