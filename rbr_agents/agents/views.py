"""Noticing beliefs that are one agent's view, and would leave any other seat irrational."""

import numpy as np

from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.errors import shown, warn
from rbr_agents.formats.names import Beliefs, load_beliefs
from rbr_agents.games.game import Game


def viewer_of(given: object, graph: BeliefGraph) -> int | None:
    """The one agent whose view the graph is. A form such as `common:a` means what it says."""
    real = np.flatnonzero(graph.real != NONE)
    if len(real) != 1 or is_inline(given):
        return None
    return int(real[0])


def graph_for(given: Beliefs, game: Game, seat: int) -> BeliefGraph:
    """The graph that one seat was given, with a warning if it is another seat's view."""
    agents = game.agents
    graph = load_beliefs(given, game)
    viewer = viewer_of(given, graph)
    if viewer is not None and viewer != seat:
        theirs = shown(agents[viewer])
        ours = shown(agents[seat])
        warn(
            f"these beliefs are the view of {theirs} and have no real node for {ours}, who "
            f"therefore plays irrationally; to give it the same view, use "
            f'beliefs.swapped({theirs}, {ours}), and to make it irrational, give "irrational"'
        )
    return graph
