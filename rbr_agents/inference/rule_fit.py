"""The fit in which a subject has beliefs, a rule and a precision."""

from collections import defaultdict
from functools import partial

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, option
from rbr_agents.inference.fitted import Fitted, Fitting
from rbr_agents.inference.rivals import quantal_baselines
from rbr_agents.inference.shares import FittedType, intervals, shares_of
from rbr_agents.inference.short_list import ShortList
from rbr_agents.inference.slip_mixture import ROUNDS, SlipFit, SlipMixture
from rbr_agents.inference.slips import SlipKinds
from rbr_agents.inference.standard_types import standard_types
from rbr_agents.inference.type_table import TypeTable

BATCHES_OF_DRAWS = 5


def fit_rules(fitting: Fitting) -> Fitted:
    """Fit a share for each type and a rate for each kind of slip, and add the shares up."""
    predictor = fitting.predictor
    if not predictor.has_utilities:
        raise RBRError(
            "rules need one number an outcome (a utility) in every game; leave "
            f"{option('rules')} out"
        )
    standard = standard_types(predictor)
    table = TypeTable(predictor, fitting.candidates, standard, fitting.tick)
    slips = SlipKinds(predictor)
    mixture = SlipMixture(slips, table.chances, table.prior, fitting.error_rate)
    everyone = np.ones(predictor.seen.subject_count)
    slipped = slips.chances(everyone, in_training=True)
    fit = mixture.fitted(everyone, slipped, rounds=3 * ROUNDS)

    # With a generator of its own, the number of resamples has no bearing on the folds.
    rng = np.random.default_rng(fitting.rng.integers(2**63))
    batches = []
    for batch in np.array_split(np.arange(fitting.resamples), BATCHES_OF_DRAWS):
        batches.append(mixture.resampled(fit, slipped, len(batch), rng))
        fitting.tick()

    to_types = table.to_types()
    shares = fit.shares @ to_types
    draws = np.vstack(batches) @ to_types
    memberships = mixture.memberships(fit, slipped) @ to_types
    types = _fitted_types(table, shares, draws)
    beliefs, to_beliefs = table.pooled("beliefs")
    rules, to_rules = table.pooled("rule")
    by_beliefs = shares_of(beliefs, shares @ to_beliefs, draws @ to_beliefs)
    posteriors = (memberships @ to_beliefs).tolist()
    return Fitted(
        error_rate=float(fit.rates.sum()) if fitting.error_rate is None else fitting.error_rate,
        shares=by_beliefs,
        posteriors=[dict(zip(by_beliefs, chances, strict=True)) for chances in posteriors],
        expected=_expected(table, slips, fit),
        model=mixture.held_out,
        population=ShortList(predictor.seen, slips, table, fit, fitting.error_rate),
        baselines=partial(quantal_baselines, predictor, slips, standard),
        rules=shares_of(rules, shares @ to_rules, draws @ to_rules),
        types=tuple(sorted(types, key=lambda fitted: -fitted.share)),
        slips=dict(zip(slips.names, fit.rates.round(6).tolist(), strict=True)),
        standard_types=_shares_of_variants(table, fit.shares),
        likeliest=[(types[chances.argmax()], float(chances.max())) for chances in memberships],
    )


def _fitted_types(table: TypeTable, shares: Floats, draws: Floats) -> list[FittedType]:
    rows = zip(table.types, shares.tolist(), intervals(draws), strict=True)
    return [FittedType(*kinds[0], round(share, 6), ci95, kinds[1:]) for kinds, share, ci95 in rows]


def _shares_of_variants(table: TypeTable, shares: Floats) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for column, share in zip(table.columns, shares.tolist(), strict=True):
        if column.variant is not None:
            totals[column.variant] += share
    return {family: round(total, 6) for family, total in totals.items()}


def _expected(table: TypeTable, slips: SlipKinds, fit: SlipFit) -> Floats:
    """The chance of each cell, without the slips to the others' frequencies.

    With those, the picture would partly compare the observed choices with themselves.
    """
    by_types = (1 - fit.rates.sum()) * (table.chances @ fit.shares)
    by_slips = slips.by_cell @ fit.rates[:-1]
    return np.asarray((by_types + by_slips) / (1 - fit.rates[-1]))
