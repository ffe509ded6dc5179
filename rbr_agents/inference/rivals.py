"""Comparing models by how well each predicts subjects that it was not fitted to."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.inference.mixtures import Mixture, log_prior
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.predictions import Predictor
from rbr_agents.inference.slip_mixture import SlipFit, SlipMixture, even_prior
from rbr_agents.inference.slips import Frequencies, SlipKinds
from rbr_agents.inference.stacks import SHARP
from rbr_agents.inference.standard_types import (
    LEVEL_K,
    StandardType,
    hierarchy,
    levels,
    poisson_shares,
)

FOLDS = 10
TAUS = np.linspace(0.1, 5, 50)
ERROR_RATES = np.append([1e-4, 1e-3], np.linspace(0.01, 0.99, 50))
# The quantal cognitive hierarchy has one precision for all, so its grid is finer than a type's.
QUANTAL_TAUS = np.geomspace(0.25, 5, 14)
QUANTAL_PRECISIONS = np.append(np.geomspace(2, 1000, 19), np.inf)
SMOOTHINGS = np.geomspace(0.1, 10_000, 21)

# A model takes a weight for each subject: 1 in training, and 0 if it is held out. It gives a
# log-likelihood for each, of which those of the held-out subjects count.
Model = Callable[[Floats], Floats]


def sharp_baselines(predictor: Predictor) -> dict[str, Model]:
    """The baselines in which subjects best respond, or else err uniformly."""
    if not predictor.has_utilities:
        return {}
    by_level = predictor.predicted(partial(levels, precisions=SHARP))
    return {
        "level-k": Mixture(predictor.seen, by_level).held_out,
        "cognitive hierarchy": _cognitive_hierarchy(predictor),
    }


def quantal_baselines(
    predictor: Predictor, slips: SlipKinds, standard: Sequence[StandardType]
) -> dict[str, Model]:
    """The baselines in which subjects choose by logit and slip as in our model, and frequencies."""
    level_types = [kind for kind in standard if kind.family == LEVEL_K]
    return {
        "quantal level-k": _mixture_of(level_types, slips),
        "quantal cognitive hierarchy": _QuantalHierarchy(predictor, slips),
        "types": _mixture_of(standard, slips),
        "frequencies": partial(_frequencies, slips.frequencies),
    }


def compared(
    ours: Model,
    baselines: Mapping[str, Model],
    seen: Observations,
    rng: "np.random.Generator",
    tick: Callable[[], None],
) -> dict[str, dict[str, float]]:
    """By model: its held-out log-likelihood, its lead over ours, and that lead's standard error."""
    subjects = seen.subject_count
    models = {"beliefs": ours, **baselines}
    models["uniform"] = lambda weights: seen.counts @ np.log(seen.uniform)
    fold_of = rng.permutation(subjects) % FOLDS
    scores = {name: np.empty(subjects) for name in models}
    for fold in range(min(FOLDS, subjects)):
        tick()
        is_held_out = fold_of == fold
        for name, model in models.items():
            scores[name][is_held_out] = model(1.0 - is_held_out)[is_held_out]

    table = {}
    for name, by_subject in scores.items():
        leads = by_subject - scores["beliefs"]
        table[name] = {
            "log_likelihood": float(by_subject.sum()),
            "lead": float(leads.sum()),
            "standard_error": float(np.std(leads, ddof=1) * subjects**0.5),
        }
    return table


def _mixture_of(types: Sequence[StandardType], slips: SlipKinds) -> Model:
    chances = np.hstack([kind.chances for kind in types])
    families = [number for number, kind in enumerate(types) for _ in kind.chances.T]
    return SlipMixture(slips, chances, even_prior(families)).held_out


def _frequencies(frequencies: Frequencies, weights: Floats) -> Floats:
    """The training subjects' frequencies, smoothed as best predicts each from the rest of them."""
    made = frequencies.counts.T @ weights

    def training_score(smoothing: float) -> float:
        chances = frequencies.chances(weights, in_training=True, smoothing=smoothing)
        return float(made @ np.log(chances))

    smoothing = max(SMOOTHINGS.tolist(), key=training_score)
    chances = frequencies.chances(weights, in_training=False, smoothing=smoothing)
    return np.asarray(frequencies.counts @ np.log(chances))


def _cognitive_hierarchy(predictor: Predictor) -> Model:
    """Best responses jump as tau moves, so tau and the error rate are fitted on a grid."""
    rows = []
    last_chances = np.empty(0)
    for tau in TAUS.tolist():
        chances = predictor.predicted(partial(hierarchy, tau=tau, precisions=SHARP))
        if not np.array_equal(chances, last_chances):
            last_chances = chances
            mixture = Mixture(predictor.seen, chances)
            logs = np.array([mixture.by_type(rate) for rate in ERROR_RATES])
            log_scales = logs.max(axis=-1)
            likelihoods = np.exp(logs - log_scales[..., None])
        rows.append(np.log(likelihoods @ poisson_shares(tau)) + log_scales)
    by_point = np.vstack(rows)
    prior = np.tile(log_prior(ERROR_RATES), len(TAUS))
    return lambda weights: by_point[np.argmax(by_point @ weights + prior)]


class _QuantalHierarchy:
    """Poisson levels with logit responses. A *point* is a tau and a precision, by their positions.

    A fit starts at the best point under each of a few fixed rates of slips. It then takes turns to
    fit the rates and to move to a better point nearby, until there is none.
    """

    def __init__(self, predictor: Predictor, slips: SlipKinds) -> None:
        self._slips = slips
        self._shares = [poisson_shares(tau) for tau in QUANTAL_TAUS.tolist()]
        self._mixtures: dict[tuple[int, int], SlipMixture] = {}
        count = len(QUANTAL_PRECISIONS)
        for row, tau in enumerate(QUANTAL_TAUS.tolist()):
            table = predictor.predicted(partial(hierarchy, tau=tau, precisions=QUANTAL_PRECISIONS))
            for column in range(count):
                chances = table[:, [0, *range(1 + column, table.shape[1], count)]]
                self._mixtures[row, column] = SlipMixture(slips, chances)

        # With nobody in training, no subject's choices enter another's score.
        slipped = slips.chances(np.zeros(predictor.seen.subject_count), in_training=False)
        kinds = len(slips.names)
        self._trials = []
        for error_rate in (0.03, 0.2, 0.6):
            rates = np.full(kinds, error_rate / kinds)
            by_point = [self._by_subject(point, rates, slipped) for point in self._mixtures]
            self._trials.append(np.array(by_point))

    def __call__(self, weights: Floats) -> Floats:
        slipped = self._slips.chances(weights, in_training=True)
        points = list(self._mixtures)
        starts = sorted({points[np.argmax(trial @ weights)] for trial in self._trials})
        ends = [self._climbed(start, weights, slipped) for start in starts]
        scores = [self._by_subject(point, rates, slipped) @ weights for point, rates in ends]
        point, rates = ends[np.argmax(scores)]
        return self._by_subject(point, rates, self._slips.chances(weights, in_training=False))

    def _climbed(
        self, point: tuple[int, int], weights: Floats, slipped: Floats
    ) -> tuple[tuple[int, int], Floats]:
        """The point that the turns lead to, with its rates."""
        rates_at: dict[tuple[int, int], Floats] = {}
        while point not in rates_at:
            row, column = point
            rates = self._mixtures[point].fitted(weights, slipped, self._shares[row]).rates
            rates_at[point] = rates
            scores = {
                near: float(self._by_subject(near, rates, slipped) @ weights)
                for near in self._mixtures
                if abs(near[0] - row) <= 2 and abs(near[1] - column) <= 2
            }
            point = max(scores, key=scores.__getitem__)
        return point, rates_at[point]

    def _by_subject(self, point: tuple[int, int], rates: Floats, slipped: Floats) -> Floats:
        fit = SlipFit(self._shares[point[0]], rates)
        return self._mixtures[point].by_subject(fit, slipped)
