"""What a belief graph is made of. The files that build graphs work on these, not on the class."""

from collections.abc import Sequence
from typing import NamedTuple

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import Edges


class GraphParts(NamedTuple):
    """The agents' names, the edges, each agent's real node or `NONE`, and the nodes' names."""

    agents: Sequence[str]
    edges: Edges
    real: Indices
    names: Sequence[str]
