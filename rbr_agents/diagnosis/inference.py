"""Inferring beliefs from recorded choices."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import softmax

from rbr_agents.agents.policies import Numbers
from rbr_agents.arguments import distinct_names, generator, probability, whole_number
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.diagnosis.choices import Cell, read_choices
from rbr_agents.diagnosis.findings import Inference, Share, SubjectResult
from rbr_agents.diagnosis.mixtures import Mixture
from rbr_agents.diagnosis.rivals import held_out
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.formats.names import Beliefs
from rbr_agents.games.game import Game
from rbr_agents.imports import named_in
from rbr_agents.solver.solving import solve, solve_many

DEEPEST_CANDIDATE = 20
JOIN = " = "

Place = tuple[str, int]


def infer(
    choices: str | os.PathLike[str],
    candidates: Iterable[str | os.PathLike[str]] | Mapping[str, Beliefs] | None = None,
    *,
    error_rate: float | None = None,
    resamples: int = 500,
    seed: int = 0,
    no_code: bool = False,
) -> Inference:
    """Each subject's beliefs, and the population's shares, from a CSV of choices.

    A subject holds one of `candidates`, by default the depths and `common`, and plays uniformly
    over what that allows. With `error_rate`, which is fitted unless given, it plays any action
    instead.
    """
    resamples, rng = whole_number(resamples, "resamples", least=20), generator(seed)
    error_rate = None if error_rate is None else probability(error_rate, "error_rate")
    with named_in(Path(choices), no_code=no_code):
        read = read_choices(Path(choices))
    cells = sorted({cell for own in read.by_subject.values() for cell in own})
    places = sorted({(cell.game, cell.seat) for cell in cells})
    common = {name: solve(game) for name, game in read.games.items()}
    fates = {(game, seat): common[game].elimination_rounds(seat) for game, seat in places}
    named = _named(candidates, max(int(rounds.max()) for rounds in fates.values()))
    allowed = _allowed(named, read.games, places)
    groups = _alike(named, allowed, places)
    firsts = [allowed[group[0]] for group in groups]
    chances = np.array([[(a in own[g, s]) / len(own[g, s]) for own in firsts] for g, s, a in cells])
    uniform = np.array([1 / read.games[game].shape[seat] for game, seat, _ in cells])
    counts = _counts(list(read.by_subject.values()), cells)

    mixture, size = Mixture(counts, chances, uniform, error_rate), len(read.by_subject)
    fit = mixture.fitted(np.ones(size))
    again = [
        mixture.fitted(rng.multinomial(size, np.full(size, 1 / size)).astype(float), fit).shares
        for _ in range(resamples * (size > 1))
    ]
    ends = (
        np.quantile(again, [0.025, 0.975], axis=0).T.round(6).tolist()
        if again
        else [None] * len(groups)
    )
    # The prior is what the other subjects show, with one imagined subject for each group.
    logs = mixture.by_type(fit.error_rate)
    memberships = softmax(logs + np.log(fit.shares), axis=1)
    posteriors = softmax(logs + np.log(memberships.sum(axis=0) - memberships + 1), axis=1)
    subjects = {}
    for (name, own), posterior in zip(read.by_subject.items(), posteriors, strict=True):
        rounds = [int(fates[game, seat][action]) for game, seat, action in own]
        deepest = min((number - 1 for number in rounds if number), default=None)
        subjects[name] = SubjectResult(len(own), deepest, _pooled(posterior, groups, allowed, own))
    return Inference(
        error_rate=fit.error_rate if error_rate is None else error_rate,
        shares={
            JOIN.join(group): Share(round(share, 6), pair and (pair[0], pair[1]), tuple(group))
            for group, share, pair in zip(groups, fit.shares.tolist(), ends, strict=True)
        },
        held_out=held_out(mixture, counts, cells, read.games, uniform, rng),
        subjects=subjects,
        _candidates=named,
        _games=read.games,
        _folder=Path(choices).parent,
    )


def _named(candidates: Any, rounds: int) -> dict[str, Beliefs]:
    if candidates is None:
        candidates = [*(f"depth:{k}" for k in range(min(rounds, DEEPEST_CANDIDATE) + 1)), "common"]
    if isinstance(candidates, Mapping):
        distinct_names(candidates, "candidate")
        return dict(candidates)
    given: list[Any] = (
        list(candidates)
        if isinstance(candidates, Iterable) and not isinstance(candidates, str)
        else [None]
    )
    if not all(isinstance(each, str | os.PathLike) for each in given):
        raise RBRError(
            "candidates are a list of forms and paths, or a mapping from names to beliefs"
        )
    names = [str(each) if is_inline(str(each)) else Path(each).stem for each in given]
    return dict(zip(distinct_names(names, "candidate"), given, strict=True))


def _allowed(
    named: Mapping[str, Beliefs], games: Mapping[str, Game], places: Sequence[Place]
) -> dict[str, dict[Place, frozenset[int]]]:
    solutions = {}
    for name, game in games.items():
        with at(f"game {shown(name)}"):
            solutions[name] = solve_many(game, named.values())
    return {
        name: {
            (game, seat): frozenset(solutions[game][number].indices(seat).tolist())
            for game, seat in places
        }
        for number, name in enumerate(named)
    }


def _alike(
    names: Iterable[str],
    allowed: Mapping[str, Mapping[Place, frozenset[int]]],
    places: Sequence[Place],
) -> list[list[str]]:
    """Candidates that allow the same actions in all these places."""
    groups = defaultdict(list)
    for name in names:
        groups[tuple(allowed[name][place] for place in places)].append(name)
    return list(groups.values())


def _pooled(
    posterior: Numbers,
    groups: list[list[str]],
    allowed: Mapping[str, Mapping[Place, frozenset[int]]],
    own: list[Cell],
) -> dict[str, float]:
    """A subject's own games may tell fewer candidates apart than everyone's do."""
    chance = {group[0]: float(p) for group, p in zip(groups, posterior, strict=True)}
    wider = _alike(allowed, allowed, list({(cell.game, cell.seat) for cell in own}))
    return {JOIN.join(group): sum(chance.get(name, 0) for name in group) for group in wider}


def _counts(subjects: list[list[Cell]], cells: list[Cell]) -> Any:
    numbers = {cell: number for number, cell in enumerate(cells)}
    pairs = np.array([(row, numbers[cell]) for row, own in enumerate(subjects) for cell in own])
    return sparse.csr_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])))
