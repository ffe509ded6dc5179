"""Comparing models by how well each predicts subjects that it was not fitted to."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rbr_agents.agents import baselines
from rbr_agents.agents.policies import Numbers
from rbr_agents.inference.mixtures import Mixture, log_prior
from rbr_agents.inference.observations import LEVELS, Observations
from rbr_agents.inference.slipping import SLIP_PRECISIONS, SlipFit, SlipMixture

FOLDS = 10
TAUS = np.linspace(0.1, 5, 50)
ERROR_RATES = np.append([1e-4, 1e-3], np.linspace(0.01, 0.99, 50))
SHARP = np.array([np.inf])
# Those that a subject may have, in our model and in quantal level-k.
PRECISIONS = np.array([3, 6, 12, 24, 48, 96, 192, 500, np.inf])
# The quantal cognitive hierarchy has one precision for all, so its grid is finer.
QUANTAL_TAUS = np.geomspace(0.25, 5, 14)
QUANTAL_PRECISIONS = np.append(np.geomspace(2, 1000, 19), np.inf)

# From the subjects' weights in training, to every subject's log-likelihood.
Model = Callable[[Numbers], Numbers]


def held_out(
    ours: Model,
    seen: Observations,
    quantal: bool,
    rng: "np.random.Generator",
    tick: Callable[[], None],
) -> dict[str, dict[str, float]]:
    """By model: the log-likelihood, and its lead over `beliefs` with that lead's standard error."""
    subjects = seen.counts.shape[0]
    if subjects < 2:
        return {}
    models = {"beliefs": ours}
    if seen.have_utilities:
        models["level-k"] = refitted(Mixture(seen.counts, seen.levels(SHARP), seen.uniform))
        models["cognitive hierarchy"] = _hierarchy(seen)
    if quantal:
        slips = slips_in(seen)
        models["quantal level-k"] = refitted(
            SlipMixture(seen.counts, seen.levels(PRECISIONS), slips, None)
        )
        models["quantal cognitive hierarchy"] = _quantal_hierarchy(seen, slips)
    models["uniform"] = lambda weights: seen.counts @ np.log(seen.uniform)
    folds, scores = rng.permutation(subjects) % FOLDS, {name: np.empty(subjects) for name in models}
    for fold in range(min(FOLDS, subjects)):
        tick()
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


def refitted(mixture: Any) -> Model:
    return lambda weights: mixture.by_subject(mixture.fitted(weights))


def slips_in(seen: Observations) -> Numbers:
    precisions = np.array(SLIP_PRECISIONS)
    return seen.predicted(lambda _, stack: [stack.responses(stack.uniform(), precisions)])


def _poisson(tau: float) -> Numbers:
    shares = baselines.poisson_chances(tau)[:LEVELS]
    return np.asarray(shares / shares.sum())


def _hierarchy(seen: Observations) -> Model:
    """Best responses jump as tau moves, so it is fitted on a grid."""
    rows, known = [], dict[bytes, Numbers]()
    for tau in TAUS.tolist():
        chances = seen.hierarchy(tau, SHARP)
        if (key := chances.tobytes()) not in known:
            mixture = Mixture(seen.counts, chances, seen.uniform)
            known = {key: np.array([mixture.by_type(rate) for rate in ERROR_RATES])}
        top = known[key].max(axis=-1)
        rows += list(np.log(np.exp(known[key] - top[..., None]) @ _poisson(tau)) + top)
    grid, prior = np.array(rows), np.tile(log_prior(ERROR_RATES), len(TAUS))
    return lambda weights: grid[np.argmax(grid @ weights + prior)]


def _quantal_hierarchy(seen: Observations, slips: Numbers) -> Model:
    """The best points of a grid under each of some fixed slips then get slips of their own."""
    points = []
    for tau in QUANTAL_TAUS.tolist():
        chances, count = seen.hierarchy(tau, QUANTAL_PRECISIONS), len(QUANTAL_PRECISIONS)
        for place in range(count):
            own = chances[:, [0, *range(1 + place, chances.shape[1], count)]]
            points.append((SlipMixture(seen.counts, own, slips, None), _poisson(tau)))
    kinds = np.eye(len(SLIP_PRECISIONS))
    trials = [rate * kind for rate in (0.03, 0.2, 0.5) for kind in (kinds[0], kinds.mean(axis=0))]
    grids = [np.array([m.by_subject(SlipFit(s, trial)) for m, s in points]) for trial in trials]

    def model(weights: Numbers) -> Numbers:
        best = sorted({int(np.argmax(grid @ weights)) for grid in grids})
        fits = (
            m.by_subject(m.fitted(weights, shares)) for m, shares in map(points.__getitem__, best)
        )
        return max(fits, key=lambda logs: float(logs @ weights))

    return model
