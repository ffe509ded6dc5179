"""A seeded sample of outcomes, by which a copy of a game shows that it is the same game."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.errors import RBRError, listed
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.simulation.engines import Engine

OUTCOMES = 32
# Where the seed does not fix the payoffs, each outcome's mean over this many plays is compared.
PLAYS = 30


@contextmanager
def global_randomness_kept() -> Iterator[None]:
    """Put Python's and NumPy's global generators back as they were.

    Many environments seed or draw from them, and the user's own run shares them.

    Returns:
        A context manager.
    """
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002


class Replay:
    """What the original paid. It is `repeatable` if the same seeds gave the same payoffs."""

    def __init__(self, game: Game, engine: Engine) -> None:
        rng = np.random.default_rng(0)
        sizes = [len(game.nodes.leaves)] if isinstance(game, Tree) else game.shape
        self._actions = np.array([rng.integers(size, size=OUTCOMES) for size in sizes])
        self._paid = self._played(engine, 1)
        self.repeatable = np.array_equal(self._paid, self._played(engine, 1))
        if not self.repeatable:
            self._paid = self._played(engine, PLAYS)

    def check(self, game: Game, engine: Engine) -> None:
        """Refuse a copy that pays otherwise."""
        ours, theirs = self._paid, self._played(engine, self._paid.shape[-1])
        noise = 8 * np.sqrt((ours.var(axis=-1) + theirs.var(axis=-1)) / PLAYS)
        ours, theirs = ours.mean(axis=-1), theirs.mean(axis=-1)
        apart = ~np.isclose(theirs, ours, rtol=1e-9, atol=noise)
        for objective, seat, outcome in np.argwhere(apart)[:1].tolist():
            played = zip(game.actions.values(), self._actions[:, outcome], strict=False)
            where = "at a leaf of the tree"
            if game.form == "normal":
                where = f"for the actions ({listed(labels[a] for labels, a in played)})"
            raise RBRError(
                f"the copy is not the same game: {where} it pays "
                f"{game.agents[seat]} {theirs[objective, seat, outcome]:g}, and the original pays "
                f"{ours[objective, seat, outcome]:g}. A copy lacks what is set on a class or a "
                "module while the program runs, and what __getstate__ leaves out; keep that in the "
                "object itself, or play without workers"
            )

    def _played(self, engine: Engine, plays: int) -> Numbers:
        """By objective, seat, outcome and play."""
        draws = np.random.default_rng(1).random(OUTCOMES * plays)
        with global_randomness_kept():
            paid = engine.payoffs(
                self._actions.repeat(plays, axis=1), lambda: draws, lambda _: None
            )
        return paid.reshape(*paid.shape[:2], OUTCOMES, plays)
