"""An action space that knows its legal actions."""

from typing import Any

import numpy as np
from gymnasium.spaces import Discrete


class MaskedDiscrete(Discrete):
    """Gymnasium samples without a mask, so this space brings its own."""

    def __init__(self, space: Any, legal: Any) -> None:
        super().__init__(space.n, start=space.start)
        self.legal = legal

    def allows(self, action: Any) -> bool:
        return self.contains(action) and bool(self.legal[action - self.start])

    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        if mask is None and probability is None:
            mask = self.legal.astype(np.int8)
        return super().sample(mask) if probability is None else super().sample(mask, probability)
