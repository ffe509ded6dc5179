"""Playing a round move by move: down a tree, or by look-ahead.

Arrays have a row a seat and a column an episode. On a tree, the move at depth d takes an episode's
draw d, whoever makes it.
"""

from bisect import bisect_right
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.policies import Numbers, Policy, bounds_of, generator_for
from rbr_agents.compiled import kernel
from rbr_agents.errors import RBRError, blaming
from rbr_agents.games.dominance import Actions
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import Tree
from rbr_agents.games.trees.walking import Rules
from rbr_agents.simulation.policy_index import PolicyIndex

LONGEST_GAME = 1_000_000

# From a seat and an episode to the policy that plays there.
Seated = Callable[[int, int], Policy]


class Moves(NamedTuple):
    """Each decision, episode by episode. `made` is a sequence, or in look-ahead a name."""

    seats: Actions
    episodes: Actions
    made: NDArray[Any]


class Descent:
    """Plays the policies of one index on one tree."""

    def __init__(self, tree: Tree, index: PolicyIndex) -> None:
        self._nodes, self._index = tree.nodes, index
        self._states = [own.state for own in tree.states]
        self._dealt = tree.nodes.dealt
        self._leaf = np.cumsum(tree.nodes.mover == LEAF) - 1
        # All exact policies' bounds in one array, each distinct one once, and where each begins.
        self._bounds, self._starts = np.zeros(0), np.zeros(0, dtype=np.intp)
        self._places: dict[int, int] = {}

    @property
    def depth(self) -> int:
        return max(len(self._nodes.levels), 1)

    def play(self, policies: Actions, seated: Seated, draws: Numbers) -> tuple[Actions, Moves]:
        """The leaf of each episode, and the moves on the way."""
        nodes, count = self._nodes, policies.shape[1]
        ends, taken = np.empty(count, dtype=np.intp), np.empty((2, draws.size), dtype=np.intp)
        if all(policy.exact for policy in self._index.policies):
            starts = self._starts_of(policies)
            made = _descend.for_size(draws.size)(
                nodes.mover,
                nodes.first,
                nodes.move,
                self._dealt,
                self._bounds,
                starts,
                draws,
                ends,
                taken,
            )
        else:
            made = self._ask_each(seated, draws, ends, taken)
        episodes, children = taken[:, :made]
        return self._leaf[ends], Moves(nodes.by[children], episodes, nodes.move[children])

    def _starts_of(self, policies: Actions) -> Actions:
        new, size, parts = self._index.policies[len(self._starts) :], len(self._bounds), []
        for policy in new:
            if id(policy.probabilities) not in self._places:
                self._places[id(policy.probabilities)] = size
                parts.append(policy.bounds)
                size += len(parts[-1])
        if new:
            self._bounds = np.concatenate([self._bounds, *parts])
            self._starts = np.append(self._starts, [self._places[id(p.probabilities)] for p in new])
        return self._starts.take(policies)

    def _ask_each(self, seated: Seated, draws: Numbers, ends: Actions, taken: Actions) -> int:
        nodes, made = self._nodes, 0
        for episode, own in enumerate(draws.T.tolist()):
            node, numbers = 0, iter(own)
            while (mover := nodes.mover.item(node)) != LEAF:
                first = nodes.first.item(node)
                if mover == CHANCE:
                    node = bisect_right(
                        self._dealt, next(numbers), first, nodes.first.item(node + 1)
                    )
                    continue
                state = self._states[mover].item(nodes.move.item(first))
                node = first + seated(mover, episode).move_for(state, next(numbers))
                taken[:, made], made = (episode, node), made + 1
            ends[episode] = node
        return made


@kernel(large=500_000, patience=1)
def _descend(
    mover: Actions,
    first: Actions,
    move: Actions,
    dealt: Numbers,
    bounds: Numbers,
    starts: Actions,
    draws: Numbers,
    ends: Actions,
    taken: Actions,
) -> int:
    made = 0
    for episode in range(len(ends)):
        node = depth = 0
        while mover[node] != LEAF:
            seat, child, draw = mover[node], first[node], draws[depth, episode]
            if seat == CHANCE:
                while dealt[child] <= draw:
                    child += 1
            else:
                while bounds[starts[seat, episode] + move[child]] <= draw:
                    child += 1
                taken[0, made], taken[1, made] = episode, child
                made += 1
            node, depth = child, depth + 1
        ends[episode] = node
    return made


def look_ahead(
    rules: Rules, seated: Seated, seeds: Numbers, played: Callable[[int], None]
) -> tuple[Numbers, Moves]:
    """The payoffs, and the moves. Each episode draws from a generator of its own."""
    payoffs, moves = [], []
    for episode, seed in enumerate(seeds.tolist()):
        played(episode)
        rng, position = generator_for(seed), rules.start()
        with blaming("the game failed in an episode"):
            for _ in range(LONGEST_GAME):
                mover, legal = rules.options(position)
                if mover == LEAF:
                    break
                if mover == CHANCE:
                    place = bisect_right(
                        bounds_of(list(map(float, rules.chances(position)))), rng.random()
                    )
                else:
                    place = seated(mover, episode).move_for(position, rng.random())
                    moves.append((mover, episode, *rules.labels(position, mover, [legal[place]])))
                position = rules.after(position, legal[place])
            else:
                raise RBRError(f"an episode went on for more than {LONGEST_GAME:,} moves")
            payoffs.append(rules.payoffs(position))
    seats, episodes, names = np.array(moves, dtype=object).reshape(-1, 3).T
    return np.array(payoffs, dtype=float).T, Moves(
        seats.astype(np.intp), episodes.astype(np.intp), names
    )
