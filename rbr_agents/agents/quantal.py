"""The logit quantal response equilibrium, followed from uniform play as the precision grows."""

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.in_tables import expected
from rbr_agents.errors import RBRError
from rbr_agents.games.game import Game, utility_of

MOST_STEPS = 400


def logit_equilibrium(game: Game, precision: float) -> list[Floats]:
    """Each seat's play. The steps lengthen while they succeed, and shorten when one fails."""
    utility_of(game, game.agents[0], "the quantal response equilibrium")
    equations = _Equations(game)
    logits = np.zeros(sum(equations.sizes))
    spread = float(np.ptp(equations.excess(logits, 1.0))) or 1.0
    reached = 0.0
    step = 1 / spread
    for _ in range(MOST_STEPS):
        if reached >= precision:
            return equations.profile(logits)
        trial = min(reached + step, precision)
        guess = logits * (trial / reached if reached else 0)
        found = equations.root(guess, trial, tolerance=1e-9 * max(1, trial * spread))
        if found is None:
            step /= 4
        else:
            logits = found
            reached = trial
            step *= 1.5
    raise RBRError(
        f"the equilibrium could not be followed beyond precision {reached:.3g}; lower it"
    )


class _Equations:
    """The unknowns are each seat's logits, or just one seat's where all seats are alike."""

    def __init__(self, game: Game) -> None:
        self._game = game
        first = game.preferences[game.agents[0]]
        same = all(preference is first for preference in game.preferences.values())
        self._alike = first.anonymous and same
        self.sizes = game.shape[:1] if self._alike else game.shape

    def profile(self, logits: Floats) -> list[Floats]:
        from scipy.special import softmax  # Slow to import.

        plays = [softmax(part) for part in np.split(logits, np.cumsum(self.sizes)[:-1])]
        return plays * len(self._game.agents) if self._alike else plays

    def excess(self, logits: Floats, precision: float) -> Floats:
        """How far the logits are from those of the response to them."""
        payoffs = expected(self._game, self.profile(logits))[: len(self.sizes)]
        centred = np.concatenate([means - means.mean() for means in payoffs])
        return np.asarray(logits - precision * centred)

    def root(self, guess: Floats, precision: float, tolerance: float) -> Floats | None:
        """The logits of an equilibrium near the guess, if one is found."""
        from scipy.optimize import root  # Slow to import.

        options = {"maxiter": 30, "fatol": tolerance}
        try:
            with np.errstate(all="ignore"):
                found = root(self.excess, guess, (precision,), method="krylov", options=options)
        except ValueError:
            return None
        return found.x if found.success else None
