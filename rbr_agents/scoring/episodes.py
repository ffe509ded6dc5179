"""Playing one task's episodes.

They come in blocks, each with every combination of partners once, in a shuffled order. Blocks are
independent, so the interval is Student's over their means.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from rbr_agents.agents.policies import MixedPolicy, Policy
from rbr_agents.arguments import generator
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.population.bound_types import BoundType
from rbr_agents.randomness import bounds_of
from rbr_agents.scoring.regrets import regrets
from rbr_agents.scoring.suite import Task

# From the path down a tree, the state and the earlier rounds' actions to the subject's move.
Decide = Callable[[Sequence[int], str | None, Sequence[Sequence[int]]], int]


class TaskEpisodes:
    """`best` and `uniform` are the mean payoffs of a round."""

    def __init__(self, task: Task, episodes: int, seed: int) -> None:
        self.task, self._seed, game = task, seed, task.game
        self.seat = game.agents.index(task.seat)
        types = [BoundType(kind, game) for kind in task.population]
        ignored = MixedPolicy(game, self.seat, np.ones(game.option_counts[self.seat]))
        by_seat = [
            [ignored] if seat == self.seat else [own.policy(seat) for own in types]
            for seat in range(len(game.agents))
        ]
        self._partners: list[tuple[Policy, ...]] = list(product(*by_seat))
        self._regrets = [
            regrets(game, self.seat, [game.plan(own.seat, own.probabilities) for own in policies])
            for policies in self._partners
        ]
        self.best = float(np.mean([own.best for own in self._regrets]))
        self.uniform = float(np.mean([own.uniform for own in self._regrets]))
        self.block = len(self._partners)
        self.count = max(-(-episodes // self.block), 2) * self.block

    def generator(self, purpose: str, number: int) -> "np.random.Generator":
        return generator(self._seed, number, *f"{self.task.name} {purpose}".encode())

    def play(self, episode: int, decide: Decide, observe: Callable[[Sequence[int]], None]) -> float:
        """The subject's mean regret in a round."""
        block, place = divmod(episode, self.block)
        kind = self.generator("order", block).permutation(self.block)[place]
        policies, lost = self._partners[kind], self._regrets[kind].lost
        rng = self.generator("partners", episode)
        if isinstance(self.task.game, Tree):
            return float(lost[self._descend(self.task.game, policies, decide, rng)].sum())
        rounds: list[list[int]] = []
        for _ in range(self.task.rounds):
            actions = [policy.move_for(None, rng.random()) for policy in policies]
            actions[self.seat] = decide((), None, rounds)
            rounds.append(actions)
            observe(actions)
        return float(lost[[own[self.seat] for own in rounds]].mean())

    def _descend(
        self, tree: Tree, policies: Sequence[Policy], decide: Decide, rng: "np.random.Generator"
    ) -> list[int]:
        """The sequences that the subject makes on the way to a leaf."""
        rules, node, path, made = TreeRules(tree), 0, list[int](), []
        while (mover := rules.options(node)[0]) != LEAF:
            if mover == CHANCE:
                bounds = bounds_of(list(map(float, rules.chances(node))))
                path.append(int(bounds.searchsorted(rng.random(), "right")))
            elif mover == self.seat:
                path.append(decide(path, rules.state(node, mover), ()))
                made.append(tree.nodes.move.item(rules.after(node, path[-1])))
            else:
                path.append(policies[mover].move_for(rules.state_number(node), rng.random()))
            node = rules.after(node, path[-1])
        return made
