"""The rounds of `rounds`, for a great many small graphs as one, in whole arrays."""

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import NONE
from rbr_agents.games.game import Game
from rbr_agents.solver.responses import Responses


def final_scenes(game: Game, responses: Responses, labels: Indices, successors: Indices) -> Indices:
    """By node and seat, the number of the set that the node ends with or believes in."""
    full = np.array(responses.full)
    nodes = np.arange(len(labels))
    # Past the nodes stand the full sets. A node's own seat points to the node itself.
    sources = np.where(successors == NONE, len(labels) + np.arange(len(full)), successors)
    sources[nodes, labels] = nodes
    solution = np.append(full[labels], full)
    while True:
        scenes = solution[sources]
        first, which = distinct_rows(np.column_stack([labels, scenes]))
        answers = []
        for seat, scene in zip(labels[first].tolist(), scenes[first].tolist(), strict=True):
            before = scene[seat]
            scene[seat] = responses.full[seat]
            near = responses.neighbours[seat]
            seen = scene if near is None else [scene[other] for other in near]
            answers.append(responses.to(game, seat, tuple(seen), before))
        kept = np.array(answers, dtype=np.intp)[which]
        if np.array_equal(kept, solution[nodes]):
            responses.end_rounds()
            return np.asarray(scenes)
        solution[nodes] = kept


def distinct_rows(table: Indices) -> tuple[Indices, Indices]:
    """As `np.unique(axis=0)` gives its index and inverse, but quicker for small whole numbers."""
    keys = np.zeros(len(table), dtype=np.intp)
    for column in table.T:
        if keys.max(initial=0) > 2**31:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (column.max(initial=0) + 1) + column
    return np.unique(keys, return_index=True, return_inverse=True)[1:]
