"""Playing an environment without disturbing the one that the user is running."""

import copy
import random
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from gymnasium.utils import EzPickle

from rbr_agents.errors import blaming


def private_copy(env: Any) -> Any:
    """A deep copy that draws nothing. Never close it: that would quit the user's pygame too."""
    base = env.unwrapped
    # By PettingZoo's convention this is the window, which may not copy and is not ours to use.
    screen = vars(base).get("screen")
    memo: dict[int, Any] = {id(screen): None} if type(screen).__name__ == "Surface" else {}
    with blaming(
        "the environment cannot be copied, and converting must not step yours; name a module that "
        "makes a new one, as in pettingzoo:my_module"
    ):
        twin = copy.deepcopy(env, memo)
    if isinstance(base, EzPickle):
        # EzPickle rebuilds from the constructor's arguments, and so forgets later changes.
        for name, value in vars(base).items():
            with suppress(Exception):
                vars(twin.unwrapped)[name] = copy.deepcopy(value, dict(memo))
    if getattr(base, "render_mode", None) is not None:
        with suppress(AttributeError):
            twin.unwrapped.render_mode = None
    return twin


@contextmanager
def global_randomness_kept() -> Iterator[None]:
    """Many environments seed or draw from the global generators, which the user's run shares."""
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002
