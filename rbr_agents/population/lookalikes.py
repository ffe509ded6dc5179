"""Members with random graphs who play alike, so that one policy can serve them all.

Without revision, every named rule but `anticipate` looks only at the sets that a member's real node
ends with and believes in. The graphs are therefore drawn and solved as plain arrays, and dropped.
"""

from collections.abc import Callable

import numpy as np

from rbr_agents.beliefs.building import draw_graph
from rbr_agents.beliefs.edges import NONE
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.progress import ProgressLines
from rbr_agents.solver.many_graphs import distinct_rows, final_scenes
from rbr_agents.solver.responses import Responses

NODES_AT_ONCE = 50_000


class Lookalikes:
    """`seeds` gives the seed from which a member draws its graph."""

    def __init__(
        self,
        game: Game,
        dominance: str,
        nodes: int,
        density: float,
        seeds: Callable[[int], "np.random.SeedSequence"],
    ) -> None:
        self._game = game
        self._responses = Responses(game, dominance)
        self._nodes = nodes
        self._density = density
        self._seeds = seeds
        # By member and seat, the member that stands for it, or `NONE` until it has been drawn.
        self._firsts = np.full((0, len(game.agents)), NONE)
        self._by_scene: dict[tuple[int, ...], int] = {}

    def of(self, members: Actions, seats: Actions) -> Actions:
        """For each of these members in its seat, the first one found that plays just as it does."""
        missing = max(int(members.max(initial=-1)) + 1 - len(self._firsts), 0)
        if missing:
            self._firsts = np.pad(self._firsts, ((0, missing), (0, 0)), constant_values=NONE)
        new = np.unique(members[self._firsts[members, 0] == NONE])
        tell = ProgressLines("graphs")
        step = max(NODES_AT_ONCE // self._nodes, 1)
        for start in range(0, len(new), step):
            tell(start, len(new))
            self._sort(new[start : start + step])
        return np.asarray(self._firsts[members, seats])

    def _sort(self, members: Actions) -> None:
        """Solve these members' graphs, and note who stands for each in each seat."""
        labels, successors = self._drawn(members)
        count = len(members)
        seats = len(self._game.agents)
        scenes = final_scenes(self._game, self._responses, labels.ravel(), successors)
        real = np.tile(self._responses.full, (count, seats, 1))
        roots = scenes.reshape(count, self._nodes, seats)[:, :seats]
        real[np.arange(count)[:, None], labels[:, :seats]] = roots
        rows = np.column_stack([np.tile(np.arange(seats), count), real.reshape(-1, seats)])
        first, which = distinct_rows(rows)
        standing = [
            self._by_scene.setdefault(tuple(rows[row].tolist()), members.item(row // seats))
            for row in first.tolist()
        ]
        self._firsts[members] = np.array(standing)[which].reshape(count, seats)

    def _drawn(self, members: Actions) -> tuple[Actions, Actions]:
        """Labels by member and node, and the successors of all their nodes in a row."""
        labels = np.empty((len(members), self._nodes), dtype=np.intp)
        successors = np.full((*labels.shape, len(self._game.agents)), NONE)
        # Numba is slow to take in a new generator, so one is given each member's state in turn.
        rng = np.random.Generator(np.random.PCG64(0))
        draw = draw_graph.for_size(labels.size)
        for member, agents, edges in zip(members.tolist(), labels, successors, strict=True):
            rng.bit_generator.state = np.random.PCG64(self._seeds(member)).state
            draw(rng, self._density, agents, edges)
        shifts = np.arange(len(members))[:, None, None] * self._nodes
        joined = np.where(successors == NONE, NONE, successors + shifts)
        return labels, joined.reshape(labels.size, -1)
