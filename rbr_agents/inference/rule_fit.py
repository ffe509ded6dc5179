"""The fit in which a subject has beliefs, a rule and a precision."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from rbr_agents.agents.policies import Numbers
from rbr_agents.agents.rules import RULES
from rbr_agents.errors import RBRError
from rbr_agents.inference.belief_fit import Fitted, shares_of
from rbr_agents.inference.candidates import JOIN, Candidates, alike
from rbr_agents.inference.findings import FittedType, Kind
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.rivals import PRECISIONS, refitted, slips_in
from rbr_agents.inference.slipping import ROUNDS, SLIP_PRECISIONS, SlipMixture
from rbr_agents.inference.stacks import Stack

MOST_WRITTEN = 10
LEAST_WRITTEN = 0.01


def fit_rules(
    seen: Observations,
    candidates: Candidates,
    error_rate: float | None,
    resamples: int,
    rng: "np.random.Generator",
    tick: Callable[[], None],
) -> Fitted:
    if not seen.have_utilities:
        raise RBRError(
            "rules need one number an outcome (a utility) in every game; leave --rules out"
        )
    kinds, chances = _predictions(seen, candidates, tick)
    groups = alike(chances.round(9) + 0.0)
    types = [tuple(kinds[n] for n in group) for group in groups]
    chances, slips = chances[:, [group[0] for group in groups]], slips_in(seen)
    made = np.flatnonzero(seen.counts.sum(axis=0))  # Only these cells bear on the likelihood.
    counts, everyone = seen.counts[:, made], np.ones(seen.counts.shape[0])

    def mixture_of(columns: Any) -> SlipMixture:
        return SlipMixture(counts, chances[made][:, columns], slips[made], error_rate)

    mixture = mixture_of(slice(None))
    fit = mixture.fitted(everyone, rounds=3 * ROUNDS)
    batches = []
    for part in np.array_split(np.arange(resamples), 5):
        batches.append(mixture.resampled(fit, len(part), rng))
        tick()
    draws, memberships = np.vstack(batches), mixture.memberships(fit)
    beliefs, to_beliefs = _pooled(types, "beliefs", list(candidates.named))
    rules, to_rules = _pooled(types, "rule", list(RULES))
    ends = np.quantile(draws, [0.025, 0.975], axis=0).T.round(6).tolist()
    fitted = [
        FittedType(*own[0], round(share, 6), (low, high), own[1:])
        for own, share, (low, high) in zip(types, fit.shares.tolist(), ends, strict=True)
    ]
    order = np.argsort(-fit.shares, kind="stable")
    few = [
        n for n in order[:MOST_WRITTEN].tolist() if n == order[0] or fit.shares[n] >= LEAST_WRITTEN
    ]
    short = mixture_of(few).fitted(everyone, rounds=3 * ROUNDS)
    keys = list(map(JOIN.join, beliefs))
    extras = {
        "rules": shares_of(rules, fit.shares @ to_rules, draws @ to_rules),
        "types": tuple(fitted[n] for n in order.tolist()),
        "slips": _slips(fit.slips),
        "_likeliest": [(fitted[int(own.argmax())], float(own.max())) for own in memberships],
        "_written": (
            [(types[n][0], s) for n, s in zip(few, short.shares.tolist(), strict=True)],
            _slips(short.slips),
        ),
    }
    return Fitted(
        float(fit.slips.sum()) if error_rate is None else error_rate,
        shares_of(beliefs, fit.shares @ to_beliefs, draws @ to_beliefs),
        [dict(zip(keys, own, strict=True)) for own in (memberships @ to_beliefs).tolist()],
        (1 - fit.slips.sum()) * (chances @ fit.shares) + slips @ fit.slips,
        refitted(mixture),
        extras,
    )


def _predictions(
    seen: Observations, candidates: Candidates, tick: Callable[[], None]
) -> tuple[list[Kind], Numbers]:
    kinds, columns = [], []
    for rule in RULES:
        tick()
        for number, name in enumerate(candidates.named):
            own = seen.predicted(partial(_chosen, candidates, number, rule))
            precisions = [None if math.isinf(p) else p for p in PRECISIONS.tolist()]
            for precision, column in zip(
                precisions if own.shape[1] > 1 else [None], own.T, strict=True
            ):
                kinds.append(Kind(name, rule, precision))
                columns.append(column)
    # Of types that play alike, the plainest stands first: a sharp rule, and the earliest beliefs.
    names = list(candidates.named)
    order = sorted(
        range(len(kinds)),
        key=lambda n: (kinds[n].precision is not None, names.index(kinds[n].beliefs)),
    )
    return [kinds[n] for n in order], np.transpose([columns[n] for n in order])


def _chosen(candidates: Candidates, number: int, rule: str, names: list[str], stack: Stack) -> Any:
    return [stack.chosen([candidates.solutions[name][number] for name in names], rule, PRECISIONS)]


def _pooled(
    types: Sequence[Sequence[Kind]], key: str, order: list[str]
) -> tuple[list[list[str]], Numbers]:
    """The sets of beliefs, or of rules, that types are joined over, and each type's set."""
    sets = [tuple(sorted({order.index(getattr(kind, key)) for kind in own})) for own in types]
    distinct = sorted(set(sets))
    table = np.array([[own == each for each in distinct] for own in sets], dtype=float)
    return [[order[n] for n in own] for own in distinct], table


def _slips(chances: Numbers) -> dict[str, float]:
    names = (Kind("", "best_response", p).named_rule if p else "uniform" for p in SLIP_PRECISIONS)
    return dict(zip(names, chances.round(6).tolist(), strict=True))
