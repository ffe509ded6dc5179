"""A seeded sample of outcomes, by which a copy of a game shows that it is the same game."""

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError
from rbr_agents.forms.solved import Payer, SolvedForm
from rbr_agents.randomness import global_randomness_kept

OUTCOMES = 32
# Where the seed does not fix the payoffs, each outcome's mean over this many plays is compared.
PLAYS = 30


class Replay:
    """What the original paid. It is `repeatable` if the same seeds gave the same payoffs."""

    def __init__(self, form: SolvedForm, engine: str) -> None:
        self._engine = engine
        self._outcomes = form.random_outcomes(np.random.default_rng(0), OUTCOMES)
        pay = form.payer(engine)
        self._paid = self._played(pay, 1)
        self.repeatable = np.array_equal(self._paid, self._played(pay, 1))
        if not self.repeatable:
            self._paid = self._played(pay, PLAYS)

    def check(self, copy: SolvedForm) -> None:
        """Refuse a copy that pays otherwise."""
        paid = self._played(copy.payer(self._engine), self._paid.shape[-1])
        noise = 8 * np.sqrt((self._paid.var(axis=-1) + paid.var(axis=-1)) / PLAYS)
        ours = self._paid.mean(axis=-1)
        theirs = paid.mean(axis=-1)
        apart = np.argwhere(~np.isclose(theirs, ours, rtol=1e-9, atol=noise))
        if not len(apart):
            return
        place = tuple(apart[0])
        _, seat, outcome = place
        raise RBRError(
            f"the copy is not the same game: {copy.where(self._outcomes[:, outcome])} it pays "
            f"{copy.game.agents[seat]} {theirs[place]:g}, and the original pays {ours[place]:g}. A "
            "copy lacks what is set on a class or a module while the program runs, and what "
            "__getstate__ leaves out; keep that in the object itself, or play without workers"
        )

    def _played(self, pay: Payer, plays: int) -> Floats:
        """By objective, seat, outcome and play."""
        draws = np.random.default_rng(1).random(OUTCOMES * plays)
        with global_randomness_kept():
            paid = pay(self._outcomes.repeat(plays, axis=1), lambda: draws, lambda _: None)
        return paid.reshape(*paid.shape[:2], OUTCOMES, plays)
