"""One `scenario.json` for all the results in a folder, which it must go on playing again.

They share the game and the types. Of the other keys, each result depends on some, and a newcomer
may set only those on which no stored result depends.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from rbr_agents.errors import RBRError, listed, option, warn

Document = Mapping[str, Any]

KEYS_USED = {
    "run": ("seed", "engine", "episodes", "individuals", "network"),
    "simulation": ("seed", "engine", "individuals", "network", "simulation"),
    "tournament": ("seed", "engine", "episodes"),
    "evolution": ("seed", "engine", "episodes", "evolution"),
}
# A tournament or an evolution that is worked out without playing does not depend on these.
KEYS_OF_PLAY = "engine", "episodes"


def with_keys_of(stored: Document, new: Document, keys: Iterable[str]) -> dict[str, Any]:
    """`stored`, but with these keys as `new` has them, or lacks them."""
    document = dict(stored) | {key: new.get(key) for key in _not_of_game(keys, stored, new)}
    return {key: value for key, value in document.items() if value is not None}


def _not_of_game(keys: Iterable[str], stored: Document, new: Document) -> list[str]:
    """With `meet`, the network is part of the game, which both are known to share."""
    if "meet" in stored or "meet" in new:
        return [key for key in keys if key not in ("network", "individuals")]
    return list(keys)


def check_joining(
    stored: Document, new: Document, kind: str, keys_held: Mapping[str, str], *, overwrite: bool
) -> None:
    """Refuse a newcomer that needs other values than a stored result does.

    Args:
        stored: The folder's scenario.
        new: The newcomer's.
        kind: `run` or `simulation`.
        keys_held: For each key on which a stored result depends, the kind of that result.
        overwrite: Only warn, since the user asked to have the scenario replaced.
    """
    keys = _not_of_game(KEYS_USED[kind], stored, new)
    clashes = [key for key in keys if key in keys_held and stored.get(key) != new.get(key)]
    if not clashes:
        return
    others = " and ".join(dict.fromkeys(keys_held[key] for key in clashes))
    if not overwrite:
        raise RBRError(
            f"this {kind} differs from the {others} that it holds ({listed(clashes)}), and one "
            "scenario.json cannot play both again; choose another folder, or have scenario.json "
            f"replaced with {option('overwrite')}"
        )
    warn(
        f"the folder keeps its {others}, but the new scenario.json will not play that again, since "
        f"it differs ({listed(clashes)})"
    )
