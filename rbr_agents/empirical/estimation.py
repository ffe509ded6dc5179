"""`empirical_game`: checking what was asked, and then playing or reading the matches."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rbr_agents.arguments import distinct_names, whole_number
from rbr_agents.empirical.allocation import FEWEST_EPISODES
from rbr_agents.empirical.asked_strategies import (
    AskingCrew,
    asked_types,
    asking_strategies,
    game_told,
    named_as_strategy,
)
from rbr_agents.empirical.checkpoints import (
    EXTENSIONS,
    checkpoints_for,
    game_file,
    refuse_to_replace,
)
from rbr_agents.empirical.evidence import MAX_OUTCOMES, Evidence
from rbr_agents.empirical.records.matches import recorded_evidence
from rbr_agents.empirical.records.table import RecordOptions
from rbr_agents.empirical.sampling import Sampler, Stints
from rbr_agents.errors import RBRError, at, listed, names_flags, refuse_unknown, shown, warn
from rbr_agents.formats.by_extension import save_game
from rbr_agents.formats.names import Beliefs, load_beliefs, names_a_file
from rbr_agents.formats.sheets.layouts import SheetOptions
from rbr_agents.formats.sheets.sources import is_frame
from rbr_agents.formats.stated_preferences import Preferences
from rbr_agents.frameworks.arena import Arena
from rbr_agents.frameworks.arena_sources import arena_for
from rbr_agents.frameworks.players import say_how_taken
from rbr_agents.frameworks.referee import Referee
from rbr_agents.games.empirical import (
    FUNCTION,
    MAX_MOVES,
    TIMEOUT_SECONDS,
    EmpiricalGame,
    Roster,
    checked_bounds,
    checked_risk,
    checked_timeout,
)
from rbr_agents.games.limits import check_size
from rbr_agents.population.types import AgentType
from rbr_agents.population.unconverted import as_strategy
from rbr_agents.progress import Progress, or_lines
from rbr_agents.runs.workers import check_workers, hired
from rbr_agents.storage.storing import Storing
from rbr_agents.subjects.panels import MAX_QUESTIONS, Account, Limits, refuse_workers

MAX_EPISODES = 10**15
# What progress counts. The total is the budget, which may not all be needed.
COUNTED = "episodes at most"


def empirical_game(
    source: object,
    strategies: Mapping[str, Any] | Sequence[str] | None = None,
    *,
    episodes: int = 100_000,
    risk: float = 0.05,
    seed: int = 0,
    beliefs: Beliefs = "common",
    bounds: Sequence[float] | None = None,
    agents: Iterable[str] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
    max_moves: int = MAX_MOVES,
    timeout: float = TIMEOUT_SECONDS,
    payoffs: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    preferences: Preferences | None = None,
    symmetric: bool = False,
    result: str | Sequence[str] | None = None,
    codes: str | Sequence[object] | None = None,
    match: str | None = None,
    top: int | None = None,
    same_players: bool = False,
    max_questions: int = MAX_QUESTIONS,
    concurrency: int | None = None,
    wins: bool = False,
    totals: str | Sequence[str] | None = None,
    skip: str | Sequence[object] | None = None,
) -> EmpiricalGame:
    """The game between whole strategies, with an interval for each payoff.

    With a chance of 1 - `risk`, no belief graph drops a strategy that it keeps in the true game.
    After a few episodes of every outcome, only those are played that can change the answer.

    Args:
        source: An OpenSpiel game, a PettingZoo environment, or a name of either. Or a function
            `play(names, seed)` that returns a payoff a seat. Or a data frame or a sheet with a row
            a recorded match.
        strategies: `{name: player}` for all seats, or that by agent. A player is a factory of the
            framework's bots or policies, a policy, `module:name`, a baseline's name, `random`,
            a language model, or an `AgentType`, such as a guarded one. For a function it is a list
            of names, or that by agent. Recorded matches need none.
        episodes: The most that may be played.
        risk: The chance that any interval misses its true mean.
        seed: All randomness follows from it.
        beliefs: Whose questions to settle. `common` covers every depth.
        bounds: The least and the greatest return of an episode. By default they are the
            environment's own, or else are assumed from the returns, with a warning.
        agents: The seats of a function, or the columns of recorded matches that hold strategies.
        workers: Play on this many processes. The result is the same.
        scheduler: Play on the Dask cluster at this address. The result is the same.
        out: A `.json`, `.toml` or `.npz` file for the game, or a folder for `game.json`. What has
            been played is kept beside it as the work goes on.
        resume: Go on with what `out` holds, perhaps with a greater budget.
        overwrite: Replace what `out` holds.
        progress: Called now and then with the episodes played and the budget.
        max_moves: An episode with more moves is taken never to end.
        timeout: A move, or a call of the function, that takes more seconds is taken never to end.
        payoffs: For recorded matches of two seats with one payoff: `zero-sum` or `common`.
        sheet: As for `load_game`.
        decimal: As for `load_game`.
        preferences: As for `load_game`, but only a measure or a weighted sum.
        symmetric: For recorded matches of two seats that are alike. A match counts for both
            seatings, and where the seats share one total, a strategy earns half against itself.
        result: For recorded matches: the column that holds the result, or one of payoffs for each
            seat.
        codes: The values in that column that mean the first seat's win, the second's, and a draw.
            A `|` joins values that mean the same. The title of a seat's column also stands for
            the player in it.
        match: The column that the two rows of a match share, where each side has a row. `"none"`
            says that each row is a match.
        top: Keep only the recorded matches among so many of the most active players.
        same_players: With `resume`, vouch that a change in your players cannot alter their play.
        max_questions: As for `run`, where a strategy is a model or a type with a subject.
        concurrency: As for `run`.
        wins: For recorded matches with payoffs such as goals: count only who had most. A win pays
            1, and a draw shares that.
        totals: Where a row sums up many matches: the columns that count the first seat's wins, the
            second's, and any draws.
        skip: Leave out the recorded matches in which a player or the result is one of these
            values, such as `["NA", ""]`. `"status=failed"` looks in that column instead.

    Returns:
        A game whose preferences are `Interval`s. Its `payoffs(seat)` are the means.

    Raises:
        RBRError: If the budget cannot cover the outcomes, or a strategy fails or never finishes.

    Examples:
        >>> def play(names, seed):
        ...     return [name == "work" for name in names]
        >>> game = empirical_game(play, ["work", "rest"], agents=["a", "b"], bounds=(0, 1))
        >>> game.verdicts().dropped["a"]
        {'rest': 1}
    """
    risk = checked_risk(risk)
    limits = None if bounds is None else checked_bounds(bounds)
    workers = check_workers(workers, scheduler)
    asking = Limits.checked(max_questions, concurrency)
    layout = SheetOptions(payoffs, sheet, decimal)
    storing = Storing.checked(out, resume, overwrite, same_players)
    target = None if out is None else game_file(out)
    reading = RecordOptions.of(result, codes, match, top, symmetric, wins, totals, skip)
    if is_frame(source) or (isinstance(source, str | os.PathLike) and _is_a_path(source)):
        if strategies is not None or resume or workers > 1 or scheduler is not None:
            raise RBRError(
                "recorded matches are not played; leave out the strategies, workers and resume"
            )
        if target is not None and not overwrite:
            refuse_to_replace(target)
        return _finished(
            _from_matches(source, agents, layout, risk, limits, preferences, reading), target
        )

    reading.check_unused()
    layout.check_unused()
    budget = whole_number(episodes, "episodes", 1, MAX_EPISODES)
    seed = whole_number(seed, "seed", least=0)
    arena = arena_for(source, agents)
    players = _players_by_agent(strategies, arena)
    names = {agent: tuple(seated) for agent, seated in players.items()}
    _check_budget(list(map(len, names.values())), budget)
    graph = load_beliefs(beliefs, arena.agents).minimised()
    roster = Roster(
        arena.framework,
        arena,
        arena.reference,
        [tuple(seated.values()) for seated in players.values()],
        whole_number(max_moves, "max_moves", least=1),
        checked_timeout(timeout),
    )
    asked = asked_types(players)
    refuse_workers(asked, workers, scheduler)
    told = game_told(source, asked) if asked else None
    referee = Referee(roster, names)
    descriptions = referee.descriptions()
    say_how_taken(descriptions)
    evidence = Evidence(names, risk, limits or arena.bounds)
    evidence.prefer(preferences)
    keeping = checkpoints_for(target, referee, seed, evidence, storing)
    with keeping as checkpoints:
        sampler = Sampler(evidence, checkpoints, budget, or_lines(progress, COUNTED))
        work = Stints(referee, seed, evidence.bounds)
        account = Account({}, None, None)
        if told is None:
            with hired(work, workers, scheduler) as crew:
                sampler.settle(graph, crew)
        else:
            with asking_strategies(
                told, players, budget, seed, asking, target, storing, timeout
            ) as panel:
                sampler.settle(graph, AskingCrew(work))
            account = panel.account(with_skipped=True)
        game = evidence.game(arena.name, roster)
        vars(game).update(replies=account.replies, warning=account.warning)
        vars(game).update(players=descriptions, vetoed=evidence.vetoed())
        return _finished(game, target)


def _is_a_path(source: str | os.PathLike[str]) -> bool:
    return names_a_file(source) and not str(source).startswith(f"{FUNCTION}:")


def _from_matches(
    source: Any,
    agents: Iterable[str] | None,
    layout: SheetOptions,
    risk: float,
    bounds: tuple[float, float] | None,
    preferences: Preferences | None,
    reading: RecordOptions,
) -> EmpiricalGame:
    if is_frame(source):
        name = "matches"
        evidence = recorded_evidence(source, agents, layout, reading, risk, bounds)
    else:
        name = str(source)
        with at(source):
            if Path(source).suffix.lower() in EXTENSIONS:
                raise RBRError('this is a game and no table of matches; open it with "rbr solve"')
            evidence = recorded_evidence(Path(source), agents, layout, reading, risk, bounds)
    evidence.prefer(preferences)
    return evidence.game(name)


def _finished(game: EmpiricalGame, target: Path | None) -> EmpiricalGame:
    if game.promise.bounds_assumed:
        warn(
            "no bounds are known for the returns, so they were assumed from those seen to be "
            "{:g} to {:g}; a rare return beyond them would break the guarantee, so give "
            "bounds".format(*game.promise.bounds)
        )
    if target is not None:
        save_game(game, target)
    return game


def _players_by_agent(strategies: Any, arena: Arena) -> dict[str, dict[str, Any]]:
    """For each agent, its players by name."""
    if strategies is None:
        how = "by --strategy" if names_flags() else "as {name: player}"
        raise RBRError(f"give the strategies that are to play, {how}")
    if not _is_by_agent(strategies):
        return dict.fromkeys(arena.agents, _players(strategies, arena))
    by_agent = {str(agent): entry for agent, entry in strategies.items()}
    refuse_unknown("agent", by_agent, arena.agents)
    if missing := [agent for agent in arena.agents if agent not in by_agent]:
        raise RBRError(f"there are no strategies for {listed(missing)}; give every agent some")
    players = {}
    for agent in arena.agents:
        with at(f"strategies of {shown(agent)}"):
            players[agent] = _players(by_agent[agent], arena)
    return players


def _is_by_agent(strategies: object) -> bool:
    if not isinstance(strategies, Mapping):
        return False
    return any(isinstance(entry, Mapping | list | tuple) for entry in strategies.values())


def _players(strategies: Any, arena: Arena) -> dict[str, Any]:
    """In a list, each name is its own player, as for a function or a baseline."""
    names = distinct_names(strategies, "strategy")
    if not isinstance(strategies, Mapping):
        return {name: name for name in names}
    if arena.framework == FUNCTION and list(strategies.values()) != list(names):
        raise RBRError("a function is given only the strategies' names; give a list of those")
    players = {name: named_as_strategy(name, player) for name, player in strategies.items()}
    return {
        name: as_strategy(player, arena.framework) if isinstance(player, AgentType) else player
        for name, player in players.items()
    }


def _check_budget(shape: Sequence[int], budget: int) -> None:
    outcomes = math.prod(shape)
    needed = FEWEST_EPISODES * outcomes
    if needed > budget or outcomes > MAX_OUTCOMES:
        remedy = f"give episodes={needed} or more, or fewer strategies"
        if outcomes > MAX_OUTCOMES:
            remedy = f"the limit is {MAX_OUTCOMES:,} outcomes, so give some seats fewer strategies"
        raise RBRError(
            f"{' x '.join(map(str, shape))} strategies make {outcomes:,} outcomes, which at "
            f"{FEWEST_EPISODES} episodes each need a budget of {needed:,}, and it is {budget:,}; "
            f"{remedy}"
        )
    check_size(shape)
