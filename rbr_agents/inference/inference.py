"""Inferring beliefs from recorded choices."""

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from rbr_agents.arguments import flag, generator, probability, whole_number
from rbr_agents.errors import RBRError, shown
from rbr_agents.formats.names import Beliefs
from rbr_agents.formats.sheets.sources import is_frame
from rbr_agents.imports import named_in
from rbr_agents.inference.belief_fit import fit_beliefs
from rbr_agents.inference.candidates import Candidates
from rbr_agents.inference.choices import Reading, read_choices
from rbr_agents.inference.findings import Inference, SubjectResult
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.rivals import FOLDS, held_out
from rbr_agents.inference.rule_fit import fit_rules
from rbr_agents.progress import Progress, or_lines
from rbr_agents.solver.responses import check_dominance

STEPS = 2 * FOLDS + 1


def infer(
    choices: Any,
    candidates: Iterable[str | os.PathLike[str]] | Mapping[str, Beliefs] | None = None,
    *,
    error_rate: float | None = None,
    resamples: int = 500,
    seed: int = 0,
    no_code: bool = False,
    rules: bool = False,
    dominance: str | None = None,
    subject: str | None = None,
    action: str | Sequence[str] | None = None,
    game: Any = None,
    seat: str | int | None = None,
    seats_from: int | None = None,
    nearest: bool = False,
    skip_bad: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    payoffs: str | None = None,
    progress: Progress | None = None,
) -> Inference:
    """Each subject's beliefs, and the population's shares, from recorded choices.

    Args:
        choices: A CSV file, a workbook or a data frame. By default its columns are `subject`,
            `game`, `seat`, `action` and, for trees, `state`.
        candidates: The beliefs that a subject may hold. The default is the depths and `common`.
        error_rate: How often subjects slip. By default it is fitted.
        resamples: For the bootstrap intervals.
        seed: For the bootstrap and the folds.
        no_code: Refuse a file that names a Python module.
        rules: Also fit each subject's choice rule and precision, which predicts people far better.
            Without it a subject plays uniformly over what its beliefs allow.
        dominance: As for `solve`.
        subject: The column that names the subject.
        action: The column of the choices, or several for a row a subject.
        game: The game, or one for each action column, or a column that names it.
        seat: Everyone's seat, or a column that gives it. A symmetric game needs none.
        seats_from: 0 or 1, where the file does not show how its seats are numbered.
        nearest: Take the nearest action for a number that is none.
        skip_bad: Go on without the answers that cannot be read, and count them.
        sheet: The sheet of a workbook that has several.
        decimal: As for `load_game`.
        payoffs: As for `load_game`, for the games that are sheets.
        progress: Called now and then with the steps done and their total.

    Returns:
        Shares with intervals, each subject's posterior, and held-out scores against baselines.

    Raises:
        RBRError: If a column is missing, an answer is no action of its game, or a game is invalid.

    Examples:
        >>> import pandas as pd
        >>> guesses = pd.DataFrame({"name": ["Ada", "Ben"], "guess": [40, 62]})
        >>> found = infer(guesses, subject="name", action="guess", game="guess(high=100)")
        >>> found.subjects["Ada"].max_depth
        2
    """
    resamples, rng = whole_number(resamples, "resamples", least=20), generator(seed)
    error_rate = None if error_rate is None else probability(error_rate, "error_rate")
    check_dominance(dominance)
    if not (is_frame(choices) or isinstance(choices, str | os.PathLike)):
        raise RBRError(f"choices are a path or a pandas data frame, not {shown(choices)}")
    source = choices if is_frame(choices) else Path(choices)
    how = Reading(
        subject,
        _listed(action),
        _listed(game),
        seat,
        seats_from,
        nearest,
        skip_bad,
        sheet,
        decimal,
        payoffs,
    )
    with named_in(Path("the data frame") if is_frame(source) else source, no_code=no_code):
        read = read_choices(source, how)
    tell, done = or_lines(progress, "steps of the fit"), count(1)

    def tick() -> None:
        tell(min(next(done), STEPS), STEPS)

    # The products are small, and on a busy machine a pool of threads only slows them.
    with threadpool_limits(1, "blas"):
        seen = Observations(read)
        held = Candidates(candidates, seen, dominance, flag(rules, "rules"))
        tick()
        fit = (fit_rules if rules else fit_beliefs)(seen, held, error_rate, resamples, rng, tick)
        scores = held_out(fit.model, seen, rules, rng, tick)
    people = zip(read.by_subject.items(), held.max_depths(), fit.posteriors, strict=True)
    first = next(iter(read.games))
    return Inference(
        error_rate=fit.error_rate,
        shares=fit.shares,
        held_out=scores,
        subjects={name: SubjectResult(len(own), depth, p) for (name, own), depth, p in people},
        skipped=read.skipped,
        rejected=read.rejected,
        dominance=dominance or read.games[first].default_dominance,
        _candidates=held.named,
        _games=read.games,
        _folder=Path()
        if is_frame(source) or (first in map(str, how.games) and not read.unplayed)
        else source.parent,
        _how=how,
        _unplayed=read.unplayed,
        _fit=(seen, fit.expected),
        **fit.extras,
    )


def _listed(given: Any) -> list[Any]:
    return [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
