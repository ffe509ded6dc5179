"""A task for each seat of a user's game and each opponent."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.arguments import distinct_names, seat_number, whole_number
from rbr_agents.digests import digest
from rbr_agents.errors import RBRError, listed, option, refuse_unknown, shown
from rbr_agents.formats.names import load_game, load_playable
from rbr_agents.formats.stated_preferences import Preferences, with_preferences
from rbr_agents.forms import form_of, solved_form_of
from rbr_agents.forms.strategies import StrategiesForm
from rbr_agents.frameworks.wording import Describe, OwnWords
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.games.game import Game
from rbr_agents.games.trees.look_ahead import check_horizon
from rbr_agents.population.bound_types import MAX_ROUNDS
from rbr_agents.population.player import matching_for
from rbr_agents.population.scenario import Scenario
from rbr_agents.population.types import AgentType, longest_horizon, names_its_form
from rbr_agents.scoring.episodes import Benchmark, ResultsBySchedule
from rbr_agents.scoring.intervals import Ends, error_of_mean, score_ends
from rbr_agents.scoring.moves import RecordedMoves
from rbr_agents.scoring.own_game.briefing import GameBriefing
from rbr_agents.scoring.own_game.meetings import Meetings
from rbr_agents.scoring.own_game.opponents import Against, Opponent, ladder, named_opponents
from rbr_agents.scoring.own_game.result import GameScoreResult, RuledOut, Rung
from rbr_agents.scoring.own_game.ruled_out import ruled_out
from rbr_agents.scoring.tasks import Task
from rbr_agents.scoring.wording.rules import LARGEST_LISTED, RulesText, rules_for, untold_warning
from rbr_agents.scoring.wording.states import unused_describe
from rbr_agents.solver.responses import check_dominance
from rbr_agents.subjects.identity import identity_of
from rbr_agents.subjects.questions import series
from rbr_agents.subjects.slips import WARNING_OPENING

# In a game with more seats, only the first is played unless the user names others.
MOST_SEATS = 8


class GameOptions(NamedTuple):
    """The arguments of `score` that describe a game and its opponents."""

    game: object = None
    against: Against | Iterable[Against] | None = None
    seat: str | int | Sequence[str | int] | None = None
    horizon: int | None = None
    bounds: Sequence[float] | None = None
    dominance: str | None = None
    rounds: int | None = None
    preferences: Preferences | None = None
    instructions: str | None = None
    describe: Describe | str | None = None


class OwnGame(Benchmark):
    """A user's game. A partner may be unseeded, so an episode need not go the same way again."""

    is_repeatable = False
    schedules: Sequence[Meetings]
    descriptions: list[tuple[str, str | None]]

    def __init__(
        self,
        options: GameOptions,
        subject: object,
        names: Iterable[str] | None,
        episodes: int,
        seed: int,
    ) -> None:
        check_dominance(options.dominance)
        if options.rounds is not None:
            whole_number(options.rounds, "rounds", 1, MAX_ROUNDS)
        self._options = options
        named = [] if options.against is None else named_opponents(options.against)
        check_horizon(options.horizon)
        self._horizon = options.horizon or _longest_horizon(subject, named)
        self._game = _loaded(options, named, self._horizon)
        self._notes = _notes_on_game(self._game)
        self.wording = _wording(options, named)
        if note := unused_describe(self._game, self.wording.describe):
            self._notes.append(note)
        self._rules: dict[str, RulesText] = {}
        self.settings = {"dominance": options.dominance, "horizon": self._horizon}

        self.descriptions = []
        schedules = {}
        for seat in self._seats(subject):
            self._rules[seat] = rules_for(self._game, self._game.agents.index(seat), self.wording)
            for opponent in self._opponents(seat, named):
                meetings = self._meetings(seat, opponent, max(episodes, 2), seed)
                schedules[meetings.name] = meetings
        if not schedules:
            raise RBRError("no opponent may take all the other seats; see the types' seats")
        chosen = tuple(schedules) if names is None else distinct_names(names, "task")
        refuse_unknown("task", chosen, schedules)
        self.schedules = [schedules[name] for name in schedules if name in chosen]
        self.heading = {
            "suite": None,
            "game": form_of(self._game).digest(),
            "opponent": digest([_opponent_digest(opponent) for opponent in named]),
            "rounds": options.rounds,
            **self.settings,
            **self.wording.digests(),
        }

    def prompt_warning(self, moves: RecordedMoves) -> str | None:
        if not all(self._rules[meetings.seat].tells_payoffs for meetings in self.schedules):
            return untold_warning(self._game)
        # Earlier releases listed the outcomes of a small game, and only named a large one.
        if form_of(self._game).size <= LARGEST_LISTED:
            return None
        only_players = f", and its players are {series(self._game.agents, 'and')}.\n\n"
        untold = sum(
            only_players in prompt
            for meetings in self.schedules
            for prompt in moves.stored_prompts(meetings.name, meetings.count)
        )
        if not untold:
            return None
        return (
            f"{WARNING_OPENING} on stored answers to prompts that did not tell the payoffs "
            f"({untold:,} of them), as an earlier release wrote those. To have the subject told "
            "the rules throughout, begin a new transcript."
        )

    def result(self, played: ResultsBySchedule, **details: Any) -> GameScoreResult:
        tasks = {meetings.name: meetings.rung(played[meetings]) for meetings in self.schedules}
        score, ci95 = self._mean_score(played)
        return GameScoreResult(
            suite=None,
            score=score,
            ci95=ci95,
            tasks=tasks,
            game=self._game.title,
            form=self._game.form,
            dominance=self._options.dominance or self._game.default_dominance,
            horizon=self._horizon,
            opponents=tuple(dict.fromkeys(rung.against for rung in tasks.values())),
            ruled_out=self._ruled_out(played),
            notes=(*self._notes, *self._notes_on(tasks, played)),
            **details,
        )

    def _seats(self, subject: object) -> list[str]:
        """The seats that were named, or else all that the subject may take."""
        agents = self._game.agents
        given = self._options.seat
        if given is not None:
            several: Any = given if isinstance(given, list | tuple) else [given]
            seats = [agents[seat_number(seat, agents)] for seat in several]
            return list(distinct_names(seats, "seat"))
        seats = list(agents)
        if isinstance(subject, AgentType) and subject.seats is not None:
            seats = [agents[seat_number(seat, agents)] for seat in subject.seats]
        if len(seats) > MOST_SEATS:
            self._notes.append(f"Of {len(seats):,} seats only the first was played; see --seat.")
            return seats[:1]
        return seats

    def _opponents(self, seat: str, named: Sequence[Opponent]) -> list[Opponent]:
        agents = self._game.agents
        if not named:
            return ladder(self._game, agents.index(seat), self._options.dominance, self._horizon)
        others = [agent for agent in agents if agent != seat]
        unfit = [opponent.name for opponent in named if not opponent.can_fill(others)]
        if unfit:
            self._notes.append(
                f"As {seat} it did not meet {listed(unfit)}, who may not take the other seats."
            )
        return [opponent for opponent in named if opponent.name not in unfit]

    def _meetings(self, seat: str, opponent: Opponent, episodes: int, seed: int) -> Meetings:
        game = self._game
        rounds = self._options.rounds or 1
        if isinstance(opponent.population, Scenario):
            rounds = self._options.rounds or opponent.population.rounds
        name = f"{seat} against {opponent.name}"
        task = Task(name, game, seat, (), self._rules[seat].text, "", rounds)
        others = [game.agents.index(agent) for agent in task.seats]
        matching = matching_for(
            game, others, opponent.population, **self.settings, rounds=rounds, wording=self.wording
        )
        for bound_type in matching.bound_types:
            self.descriptions += bound_type.descriptions()
        dominance = self._options.dominance or game.default_dominance
        briefing = GameBriefing(task, opponent, dominance, self._horizon, self.wording.describe)
        return Meetings(briefing, opponent.name, matching, episodes, seed)

    def _mean_score(self, played: ResultsBySchedule) -> tuple[float | None, Ends | None]:
        """The mean over the tasks that have a score, and its interval."""
        by_task = [meetings.scores(played[meetings]) for meetings in self.schedules]
        scored = [scores for scores in by_task if scores is not None]
        if not scored:
            return None, None
        mean = float(np.mean([scores.mean() for scores in scored]))
        return mean, score_ends(mean, list(map(error_of_mean, scored)), len(scored))

    def _ruled_out(self, played: ResultsBySchedule) -> dict[str, tuple[RuledOut, ...]] | None:
        if not form_of(self._game).is_solved:
            return None
        options: dict[str, list[int]] = {}
        for meetings in self.schedules:
            in_seat = options.setdefault(meetings.seat, [])
            for result in played[meetings]:
                in_seat += result.options
        form = solved_form_of(self._game)
        return {
            seat: ruled_out(form, self._game.agents.index(seat), made, self._options.dominance)
            for seat, made in options.items()
        }

    def _notes_on(self, tasks: Mapping[str, Rung], played: ResultsBySchedule) -> list[str]:
        """Why a task has no score or a strange one, and why a depth has no task."""
        if not form_of(self._game).is_solved:
            return ["By look-ahead no best response is known, so there are payoffs but no scores."]
        unknown = [name for name, rung in tasks.items() if rung.best is None]
        level = [name for name, rung in tasks.items() if rung.score is None and name not in unknown]
        seeing = [task.name for task in self.schedules if task.beats_its_knowledge(played[task])]
        notes = []
        if self._options.against is None:
            notes.append("The ladder leaves out each depth that plays like another rung.")
        if isinstance(self._game, EmpiricalGame) and not played[self.schedules[0]][0].actions:
            notes.append(
                "The subject played the real game, so its own payoffs are no estimates. It scores "
                "0 if it earns what a random strategy does, and 1 if it earns what the best does."
            )
        if unknown:
            notes.append(
                f"No best response is known for {listed(unknown, most=4)}, where the partners must "
                "be sampled, or one of their choices tells of another."
            )
        if level:
            notes.append(f"Uniform play is a best response for {listed(level, most=4)}: no score.")
        if seeing:
            notes.append(
                f"For {listed(seeing, most=4)}, the subject earned more than its moves explain, so "
                "it seems to read what is hidden from its seat. Its payoffs are taken as they fell."
            )
        return notes


def _longest_horizon(subject: object, opponents: Sequence[Opponent]) -> int | None:
    """The longest that the subject, a type or a scenario brings with it."""
    horizons = [longest_horizon([subject], None)]
    for opponent in opponents:
        scenarios_horizon = getattr(opponent.population, "horizon", None)
        horizons.append(longest_horizon(opponent.types, scenarios_horizon))
    return max(filter(None, horizons), default=None)


def _loaded(options: GameOptions, opponents: Sequence[Opponent], horizon: int | None) -> Game:
    """The game that was given, or else that of the only opponent, which must be a scenario.

    A framework's sequential game is taken as a tree, where the depths differ state by state.
    """
    source = options.game
    if source is None:
        if len(opponents) != 1 or not isinstance(opponents[0].population, Scenario):
            others = listed(option(keyword, ...) for keyword in ("against", "seat", "instructions"))
            raise RBRError(f"{others} and the like go with {option('game', ...)}")
        source = opponents[0].population.game
    game = load_playable(source, horizon, options.bounds)
    if isinstance(form_of(game), StrategiesForm) and not names_its_form(source):
        game = load_game(source, tree=True)
    game = with_preferences(game, options.preferences)
    if len(game.agents) < 2:
        raise RBRError("the game has one player, so there is nobody to play against")
    form = form_of(game)
    for seat, agent in enumerate(game.agents):
        if form.objectives(seat) != 1:
            raise RBRError(
                f"a score needs one number an outcome, and the preference of {shown(agent)} has "
                "none or several; compare types in this game with rbr run"
            )
    return game


def _wording(options: GameOptions, opponents: Sequence[Opponent]) -> OwnWords:
    """The user's words. Where a scenario brings the game, it brings its words too."""
    given = OwnWords.checked(options.instructions, options.describe)
    scenario = opponents[0].population if options.game is None else None
    if not isinstance(scenario, Scenario):
        return given
    instructions, describe = scenario.wording
    return OwnWords(given.instructions or instructions, given.describe or describe)


def _notes_on_game(game: Game) -> list[str]:
    notes = []
    if isinstance(form_of(game), StrategiesForm):
        notes.append("In normal form a choice is a whole strategy, so the examples have no states.")
    if game.material is not game:
        notes.append("Beliefs and depths follow the preferences, and scores the material payoffs.")
    if isinstance(game, EmpiricalGame):
        notes.append("The payoffs are the game's estimated means. No interval has their error.")
    return notes


def _opponent_digest(opponent: Opponent) -> list[Any]:
    types = [
        [identity_of(agent_type, None).digest, agent_type.share, agent_type.seats]
        for agent_type in opponent.types
    ]
    entries = [opponent.name, types, getattr(opponent.population, "rounds", 1)]
    if isinstance(opponent.population, Scenario) and opponent.population.game.stated:
        entries.append(opponent.population.game.stated)
    return entries
