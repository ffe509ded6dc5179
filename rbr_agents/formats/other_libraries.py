"""Games from arrays and from other libraries' objects, none of which is imported."""

from typing import Any

import numpy as np

from rbr_agents.errors import blaming
from rbr_agents.formats import efg, nfg
from rbr_agents.games.game import Game


def from_object(source: Any, tree: bool | None = None) -> Game | None:
    """The game of arrays, or of Nashpy, QuantEcon or pygambit. Anything else gives None."""
    if isinstance(source, list | tuple | np.ndarray):
        return Game.from_utilities(source)
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    with blaming(f"cannot read this {type(source).__name__} as a game"):
        if "nashpy" in libraries:
            return Game.from_utilities(source.payoff_matrices)
        if "quantecon" in libraries:
            # Each player's own array starts with that player's axis; this one has a common order.
            return Game.from_utilities(np.moveaxis(source.payoff_profile_array, -1, 0))
        if "pygambit" in libraries:
            if tree and source.is_tree:
                return efg.parse(source.to_efg())
            return nfg.parse(source.to_nfg())
    return None
