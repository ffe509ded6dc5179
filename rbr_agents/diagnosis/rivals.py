"""Comparing models by how well each predicts subjects that it was not fitted to."""

from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from rbr_agents.agents import baselines
from rbr_agents.agents.policies import Numbers
from rbr_agents.diagnosis.choices import Cell
from rbr_agents.diagnosis.mixtures import Fit, Mixture, log_prior
from rbr_agents.games.game import Game
from rbr_agents.games.preferences import Utility

FOLDS = 10
LEVELS = 7
TAUS = np.linspace(0.1, 5, 50)
ERROR_RATES = np.append([1e-4, 1e-3], np.linspace(0.01, 0.99, 50))

# From the subjects' weights in training, to every subject's log-likelihood.
Model = Callable[[Numbers], Numbers]


def held_out(
    ours: Mixture,
    counts: Any,
    cells: Sequence[Cell],
    games: Mapping[str, Game],
    uniform: Numbers,
    rng: "np.random.Generator",
) -> dict[str, dict[str, float]]:
    """By model: the log-likelihood, and its lead over `beliefs` with that lead's standard error."""
    subjects = counts.shape[0]
    if subjects < 2:
        return {}
    models = {"beliefs": _refitted(ours)}
    if all(
        isinstance(p.core, Utility) for game in games.values() for p in game.preferences.values()
    ):
        levels = {
            name: list(islice(baselines.levels(game), LEVELS)) for name, game in games.items()
        }
        models["level-k"] = _refitted(Mixture(counts, _chances(levels, cells), uniform))
        models["cognitive hierarchy"] = _hierarchy(counts, cells, games, uniform)
    models["uniform"] = lambda weights: counts @ np.log(uniform)
    folds, scores = rng.permutation(subjects) % FOLDS, {name: np.empty(subjects) for name in models}
    for fold in range(min(FOLDS, subjects)):
        for name, model in models.items():
            scores[name][folds == fold] = model((folds != fold) * 1.0)[folds == fold]
    return {
        name: {
            "log_likelihood": float(own.sum()),
            "lead": float((own - scores["beliefs"]).sum()),
            "standard_error": float(np.std(own - scores["beliefs"], ddof=1) * subjects**0.5),
        }
        for name, own in scores.items()
    }


def _refitted(mixture: Mixture) -> Model:
    return lambda weights: mixture.by_subject(mixture.fitted(weights))


def _hierarchy(
    counts: Any, cells: Sequence[Cell], games: Mapping[str, Game], uniform: Numbers
) -> Model:
    """Best responses jump as tau moves, so it is fitted on a grid."""
    rows = []
    for tau in TAUS.tolist():
        levels = {
            name: [own for own, _ in islice(baselines.hierarchy(game, tau), LEVELS)]
            for name, game in games.items()
        }
        mixture, shares = (
            Mixture(counts, _chances(levels, cells), uniform),
            baselines.poisson_chances(tau)[:LEVELS],
        )
        rows += [mixture.by_subject(Fit(shares / shares.sum(), rate)) for rate in ERROR_RATES]
    grid, prior = np.array(rows), np.tile(log_prior(ERROR_RATES), len(TAUS))
    return lambda weights: grid[np.argmax(grid @ weights + prior)]


def _chances(levels: Mapping[str, Sequence[baselines.Profile]], cells: Sequence[Cell]) -> Numbers:
    return np.array(
        [[profile[seat][action] for profile in levels[game]] for game, seat, action in cells]
    )
