"""A population in all seats but one, in many episodes at once."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, cast

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.errors import RBRError
from rbr_agents.formats.names import Beliefs, load_beliefs
from rbr_agents.forms import form_of
from rbr_agents.forms.moves import descend
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.player import NO_SHARES, Filling, Population, policies_in
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType
from rbr_agents.runs.policy_index import PolicyIndex

MOST_REMEMBERED = 10**7
LARGEST_TABLE = 10**6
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
        self._game = game.material
        self._seat = seat
        self._others = [other for other in range(len(game.agents)) if other != seat]
        if form_of(game).objectives(seat) != 1:
            raise RBRError("a vector environment needs one number an outcome as the seat's reward")
        types: Any = population
        self._has_types = isinstance(types, Scenario | list | tuple)
        if not self._has_types:
            graph = load_beliefs(types, game)
            types = [AgentType(AgentType("", types).label, graph, seats=self._named())]
        self._filling = Filling(game, self._others, types)
        # Whether all of them can act as whole arrays, which users' own code cannot.
        self.exact = _is_exact(self._filling)
        if not self.exact:
            return
        self._index = PolicyIndex([], 0, len(game.agents))
        # The name of the type whose members begin with a policy, by the policy's number.
        self._type_names: dict[int, str] = {}
        self._list_members()
        self._policies = np.zeros((len(self._others), 0), dtype=np.intp)
        # The policies with which they began their episodes.
        self._openings = self._policies
        self._raised_bounds: Floats = np.zeros(0)
        self._starts: Indices = np.zeros(0, dtype=np.intp)
        self._after: Indices = np.zeros(0, dtype=np.intp)

    def meet(self, count: int, rng: "np.random.Generator", some: Indices | None = None) -> None:
        """Draw new partners for `count` episodes, or for just `some` of those that are running."""
        drawn = self._filling.matching.sample(self._others, count, rng)
        for row, numbers in enumerate(self._members):
            drawn[row] = numbers.take(drawn[row])
        if some is None:
            self._policies = drawn
            self._openings = drawn.copy()
        else:
            self._policies[:, some] = self._openings[:, some] = drawn

    @property
    def types(self) -> dict[str, list[str]]:
        """By agent, the name of the type in that seat in each episode."""
        rows = zip(self._named(), self._openings.tolist(), strict=True)
        return {agent: [self._type_names[number] for number in row] for agent, row in rows}

    def set_shares(self, shares: Mapping[str, float]) -> None:
        """Give the types of these names new shares, for the episodes that have yet to begin."""
        if not self._has_types:
            raise RBRError(NO_SHARES)
        filling = self._filling.with_shares(shares)
        if not _is_exact(filling):
            raise RBRError(
                "a type that runs your code or looks ahead cannot join episodes that are played as "
                "arrays; give it a share above 0 when the environments are made"
            )
        self._filling = filling
        self._list_members()

    def play(self, own: Actions, rng: "np.random.Generator") -> tuple[Actions, Floats]:
        """A round in normal form: the actions, with a row a seat, and the learner's payoff."""
        actions = np.empty((len(self._others) + 1, len(own)), dtype=np.intp)
        actions[self._seat] = own
        actions[self._others] = self._choose(rng.random(self._policies.shape))
        if self._table is None:
            if self._learn:
                self._policies = self._index.observe(self._policies, actions)[1]
            return actions, np.asarray(self._game.payoffs_at(list(actions))[self._seat][0], float)
        outcomes = np.asarray(np.ravel_multi_index(tuple(actions), self._game.shape))
        if self._learn:
            self._revise(actions, outcomes)
        return actions, self._table.take(outcomes)

    def descend(self, nodes: Indices, rng: "np.random.Generator") -> Indices:
        """From these nodes of a tree, on to the learner's next decision or to a leaf."""
        chances = self._index.running_chances(self._policies)
        assert chances
        reached = nodes.copy()
        descend(cast(Tree, self._game).nodes, reached, chances, rng, self._seat)
        return reached

    def _list_members(self) -> None:
        """For each other seat, find the number in the index of each of its members' policies."""
        matching = self._filling.matching
        self._members = []
        for other in self._others:
            numbers = list(map(self._index.number, policies_in(matching, other)[0]))
            self._members.append(np.array(numbers))
            for number, member in zip(numbers, matching.members(other)[0], strict=True):
                self._type_names[number] = matching.bound_types[member.type_number].agent_type.name
        self._learn = any(policy.learns for policy in self._index.policies)

    def _named(self) -> list[str]:
        return [self._game.agents[other] for other in self._others]

    @cached_property
    def _table(self) -> Floats | None:
        """The learner's payoff for each outcome, where there are few enough."""
        if math.prod(self._game.shape) > LARGEST_TABLE:
            return None
        return self._game.payoffs(self._seat).ravel()

    def _choose(self, draws: Floats) -> Actions:
        if not self._index.uneven:
            return self._index.choose(self._policies, draws)
        if len(self._starts) < len(self._index.policies):
            # Policy n's running totals are raised by n, so that one search serves all episodes.
            parts = [number + policy.bounds for number, policy in enumerate(self._index.policies)]
            self._raised_bounds = np.concatenate(parts)
            self._starts = np.cumsum([0, *map(len, parts[:-1])])
        places = self._raised_bounds.searchsorted(self._policies + draws * _BELOW_ONE, "right")
        return np.asarray(places - self._starts.take(self._policies))

    def _revise(self, actions: Actions, outcomes: Indices) -> None:
        """What a policy becomes after an outcome is asked of the index once, and then looked up."""
        width = math.prod(self._game.shape)
        size = len(self._index.policies) * width
        if size > MOST_REMEMBERED:
            self._policies = self._index.observe(self._policies, actions)[1]
            return
        if size > len(self._after):
            self._after = np.append(self._after, np.full(size - len(self._after), -1))
        cells = self._policies * width + outcomes
        new = np.flatnonzero((self._after.take(cells) < 0).any(axis=0))
        if len(new):
            revised = self._index.observe(self._policies[:, new], actions[:, new])[1]
            self._after[cells[:, new]] = revised
        self._policies = self._after.take(cells)


def _is_exact(filling: Filling) -> bool:
    return all(bound_type.exact for bound_type in filling.matching.bound_types)
