"""Inferring beliefs from recorded choices."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from rbr_agents.arguments import flag, generator, probability, whole_number
from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.formats.names import Beliefs
from rbr_agents.formats.sheets.layouts import ignored_labels
from rbr_agents.formats.sheets.sources import is_frame
from rbr_agents.formats.stated_preferences import Preferences, check_preferences
from rbr_agents.games.game import Game
from rbr_agents.imports import named_in
from rbr_agents.inference.belief_fit import fit_beliefs
from rbr_agents.inference.candidates import Candidates
from rbr_agents.inference.choices import Choices, Reading, read_choices
from rbr_agents.inference.findings import Inference
from rbr_agents.inference.fitted import Fitting
from rbr_agents.inference.game_objects import games_by_name, is_games_by_name, with_names_for_games
from rbr_agents.inference.observations import Observations
from rbr_agents.inference.predictions import Predictor
from rbr_agents.inference.rivals import FOLDS, compared, sharp_baselines
from rbr_agents.inference.rule_fit import fit_rules
from rbr_agents.inference.scenario_file import ScenarioWriter
from rbr_agents.inference.shares import SubjectResult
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
    ignore: str | Sequence[str] | None = None,
    preferences: Preferences | None = None,
) -> Inference:
    """Each subject's beliefs, and the population's shares, from recorded choices.

    Args:
        choices: A CSV file, a workbook or a data frame. By default its columns are `subject`,
            `game`, `seat`, `action` and, for trees, `state`.
        candidates: The beliefs that a subject may hold. The default is the depths and `common`,
            and with three or more seats also graphs that doubt one seat.
        error_rate: How often subjects slip. By default it is fitted.
        resamples: For the bootstrap intervals.
        seed: For the bootstrap and the folds.
        no_code: Refuse a file that names a Python module.
        rules: Also fit each subject's choice rule and precision, which predicts people far better.
            Without it a subject plays uniformly over what its beliefs allow.
        dominance: As for `solve`.
        subject: The column that names the subject.
        action: The column of the choices, or several for a row a subject.
        game: The game, or one for each action column, or a column that names it. It may be a
            `Game`, or a mapping from the names in the column `game` to `Game`s. A data frame's
            cells may hold `Game`s too.
        seat: Everyone's seat, or a column that gives it. A symmetric game needs none.
        seats_from: 0 or 1, where the file does not show how its seats are numbered.
        nearest: Take the nearest action for a number that is none.
        skip_bad: Go on without the answers that cannot be read, and count them.
        sheet: The sheet of a workbook that has several.
        decimal: As for `load_game`.
        payoffs: As for `load_game`, for the games that are sheets.
        progress: Called now and then with the steps done and their total.
        ignore: As for `load_game`, for the games that are sheets.
        preferences: As for `load_game`. Every subject is taken to have them, in every game.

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
    resamples = whole_number(resamples, "resamples", least=20)
    rng = generator(seed)
    if error_rate is not None:
        error_rate = probability(error_rate, "error_rate")
    rules = flag(rules, "rules")
    check_dominance(dominance)
    check_preferences(preferences)
    objects = games_by_name(game)
    if is_frame(choices):
        choices, objects_in_cells = with_names_for_games(choices)
        objects |= objects_in_cells
    how = Reading(
        subject=subject,
        actions=_as_list(action),
        games=[] if is_games_by_name(game) else _as_list(game),
        seat=seat,
        seats_from=seats_from,
        nearest=nearest,
        skip_bad=skip_bad,
        sheet=sheet,
        decimal=decimal,
        payoffs=payoffs,
        ignore=ignored_labels(ignore),
        preferences=preferences,
        objects=objects,
    )
    read = _read(choices, how, no_code)
    unplayed = _unplayed(read, how)
    tick = _ticker(progress)

    # The products are small, and on a busy machine a pool of threads only slows them.
    with threadpool_limits(1, "blas"):
        seen = Observations(read)
        predictor = Predictor(seen)
        solved = Candidates(candidates, seen, dominance, rules)
        tick()
        fitting = Fitting(predictor, solved, error_rate, resamples, rng, tick)
        fit = fit_rules(fitting) if rules else fit_beliefs(fitting)
        held_out = {}
        if seen.subject_count > 1:
            baselines = {**sharp_baselines(predictor), **fit.baselines()}
            held_out = compared(fit.model, baselines, seen, rng, tick)

    by_subject = zip(read.by_subject.items(), solved.max_depths(), fit.posteriors, strict=True)
    subjects = {
        name: SubjectResult(len(cells), max_depth, posterior)
        for (name, cells), max_depth, posterior in by_subject
    }
    first_game = next(iter(read.games.values()))
    folder = _folder_of_first_game(choices, how, read)
    inference = Inference(
        error_rate=fit.error_rate,
        shares=fit.shares,
        held_out=held_out,
        subjects=subjects,
        skipped=read.skipped,
        rejected=read.rejected,
        dominance=dominance or first_game.default_dominance,
        rules=fit.rules,
        types=fit.types,
        slips=fit.slips,
        standard_types=fit.standard_types,
        candidates=tuple(solved.named),
        _seen=seen,
        _expected=fit.expected,
        _writer=ScenarioWriter(fit.population, solved.named, read.games, folder, how),
        _unplayed=unplayed,
        _likeliest=fit.likeliest,
    )
    if inference.warning:
        warn(inference.warning)
    return inference


def _as_list(given: Any) -> list[Any]:
    if given is None:
        return []
    if isinstance(given, list | tuple):
        return list(given)
    return [given]


def _read(source: Any, how: Reading, no_code: bool) -> Choices:
    if is_frame(source):
        with named_in(Path("the data frame"), no_code=no_code):
            return read_choices(source, how)
    if not isinstance(source, str | os.PathLike):
        raise RBRError(f"choices are a path or a pandas data frame, not {shown(source)}")
    with named_in(Path(source), no_code=no_code):
        return read_choices(Path(source), how)


def _unplayed(read: Choices, how: Reading) -> str | None:
    """The name of a game that was given beside a column of games. An object should be in it."""
    if read.unplayed is None or not isinstance(how.games[0], Game):
        return read.unplayed
    for game in how.games:
        if not any(game is played for played in read.games.values()):
            warn(
                f"the column of games does not name {game!r}, so it was not used; give "
                "game={name: game} with the names that the column has"
            )
    return None


def _ticker(progress: Progress | None) -> Callable[[], None]:
    """A function to call after each step of the fit."""
    tell = or_lines(progress, "steps of the fit")
    steps_done = count(1)
    return lambda: tell(min(next(steps_done), STEPS), STEPS)


def _folder_of_first_game(source: Any, how: Reading, read: Choices) -> Path:
    """A path in a file starts from that file's folder, and any other from the working folder."""
    first = next(iter(read.games))
    was_given = first in map(str, how.games) and not read.unplayed
    if is_frame(source) or was_given:
        return Path()
    return Path(source).parent
