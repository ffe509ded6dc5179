"""Playing an empirical game's outcomes in the real environment, and naming whoever fails."""

import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple, NoReturn
from weakref import WeakKeyDictionary

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.errors import RBRError, at, blaming, listed, shown
from rbr_agents.frameworks.arena import Arena, Entrant, Turns
from rbr_agents.frameworks.arena_sources import arena_for
from rbr_agents.frameworks.contract import Driver
from rbr_agents.frameworks.players import classify_strategy, for_arena, how_taken, quietly
from rbr_agents.frameworks.registry import installed_adapters
from rbr_agents.frameworks.veto_counts import VetoCount, counting_vetoes
from rbr_agents.frameworks.watchdog import TRIED_OUT, Overdue, seconds_allowed, time_limit, watched
from rbr_agents.games.empirical import FUNCTION, LARGEST_RETURN, Roster
from rbr_agents.games.game import Game
from rbr_agents.imports import imported_object, named_in
from rbr_agents.randomness import global_randomness_kept, seed_global_generators

# How far rounding may carry a return past its bounds, as a share of their distance.
ROUNDING = 1e-6

# A seat, the number of a guarded strategy, and its count.
StrategyVetoes = tuple[int, int, VetoCount]

# Each holds a copy of its roster, since the roster itself would then never be freed.
_REFEREES: "WeakKeyDictionary[Roster, Referee]" = WeakKeyDictionary()


class EpisodeSeries(NamedTuple):
    """Episodes of one outcome, which are played one after the other, with a seed each."""

    outcome: tuple[int, ...]
    seeds: list[int]


class Newcomer(int):
    """An external player that is none of a roster's strategies, but stands where one's number does.

    As a number, it is the strategy that those who see it take it for.
    """

    player: Any
    _entrant: Entrant | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {"player": self.player}


class Referee:
    """Plays the strategies of a roster.

    Args:
        roster: An empirical game's `origin`.
        strategies: The names, by agent.
    """

    def __init__(self, roster: Roster, strategies: Mapping[str, Sequence[str]]) -> None:
        self.roster = roster
        self.strategies = strategies
        self._entrants: dict[tuple[int, int], Entrant] = {}
        # How many episodes were truncated, and how many of those paid anything.
        self.truncations = np.zeros(2, dtype=np.intp)

    def __reduce__(self) -> tuple[Any, ...]:
        # What an adapter made may not pickle, and a worker can ask for it again.
        return Referee, (self.roster, self.strategies)

    @cached_property
    def arena(self) -> Arena:
        """The environment."""
        with self._naming_code():
            return arena_for(self.roster.source, self.strategies)

    @cached_property
    def players(self) -> list[list[Any]]:
        """The roster's players, with each `module:name` replaced by what it refers to."""
        players = list(map(list, self.roster.players))
        if self.roster.framework == FUNCTION:
            return players
        with self._naming_code():
            for seat, seated in enumerate(players):
                for strategy, player in enumerate(seated):
                    if isinstance(player, str) and ":" in player:
                        with at(self.called(seat, strategy)):
                            seated[strategy] = imported_object(player)
        return players

    def entrant(self, seat: int, strategy: int) -> Entrant:
        """What makes a strategy's player from a seed. Any training is done once, here."""
        if isinstance(strategy, Newcomer):
            strategy._entrant = strategy._entrant or self._entered(strategy.player, seat, strategy)
            return strategy._entrant
        if (seat, strategy) not in self._entrants:
            player = self.players[seat][strategy]
            self._entrants[seat, strategy] = self._entered(player, seat, strategy)
        return self._entrants[seat, strategy]

    def description(self, seat: int, strategy: int) -> str | None:
        """How a strategy's player was taken, if its arena tells."""
        entrant = self.entrant(seat, strategy)
        return entrant.description if isinstance(entrant, Driver) else None

    def descriptions(self) -> dict[str, str]:
        """By the name of its strategy, how each external player was taken."""
        return how_taken(
            (name, self.description(seat, strategy))
            for seat, names in enumerate(self.strategies.values())
            for strategy, name in enumerate(names)
        )

    @property
    def _timeout(self) -> float:
        return seconds_allowed() or self.roster.timeout

    def _entered(self, player: Any, seat: int, strategy: int) -> Entrant:
        arena = self.arena
        with global_randomness_kept(), at(self.called(seat, strategy)), quietly():
            seed_global_generators(0)
            with blaming("it could not be made", users=True):
                return self._made(arena, player, seat)

    def _made(self, arena: Arena, player: Any, seat: int) -> Entrant:
        """An arena may try a player out. Only a baseline may take long, to train."""
        if isinstance(player, str):
            return arena.entrant(player, seat)
        if arena.framework in installed_adapters():
            player = for_arena(classify_strategy(player, arena.framework), arena.framework)
        with time_limit(self._timeout, between_moves=TRIED_OUT):
            return arena.entrant(player, seat)

    def check_players(self) -> None:
        """Refuse a player that cannot be had, before anything is played."""
        self.descriptions()

    def called(self, seat: int, strategy: int) -> str:
        """What messages call a strategy."""
        agent = list(self.strategies)[seat]
        if isinstance(strategy, Newcomer):
            return f"the player in the seat {shown(agent)}"
        return f"the strategy {shown(self.strategies[agent][strategy])} of {agent}"

    def play(
        self,
        schedule: Sequence[EpisodeSeries],
        bounds: tuple[float, float] | None = None,
        progress: Callable[[int], None] = lambda count: None,
        vetoes: list[StrategyVetoes] | None = None,
    ) -> Floats:
        """The returns, with a row an episode and a column a seat.

        A series starts the global generators afresh, so its returns follow from its seeds alone.
        `progress` hears after each series how many episodes are over, and `vetoes` gets the count
        of each guarded strategy in it.
        """
        line_ups = [self._line_up(series.outcome) for series in schedule]
        # No two generators may get the same seed, or a player's draws would follow the cards.
        chance = random.Random()
        turns = Turns(self.roster.max_moves, chance.random)
        play = self.arena.play
        rows: list[Sequence[float]] = []
        watching = watched(self._timeout, lambda: (len(rows), turns.moves))
        with global_randomness_kept(), watching, counting_vetoes() as counts:
            for series, line_up in zip(schedule, line_ups, strict=True):
                seed_global_generators(series.seeds[0] + 2**31)
                chance.seed(series.seeds[0] + 2**32)
                try:
                    for seed in series.seeds:
                        turns.moves = 0
                        rows.append(play(line_up, seed, turns))
                        if turns.is_truncated:
                            self.truncations += 1, any(rows[-1])
                            turns.is_truncated = False
                except (Exception, SystemExit, Overdue) as error:
                    self._blame(error, self._episode(series.outcome, seed), series, turns.seat)
                if vetoes is not None:
                    vetoes += [(seat, series.outcome[seat], counts[seat]) for seat in counts]
                counts.clear()
                progress(len(rows))
        return self._checked(rows, schedule, bounds)

    def _line_up(self, outcome: tuple[int, ...]) -> tuple[Entrant, ...]:
        return tuple(self.entrant(seat, strategy) for seat, strategy in enumerate(outcome))

    def _naming_code(self) -> AbstractContextManager[None]:
        """Code that a game file names is announced, or refused, as for a scenario file."""
        if self.roster.file is None:
            return nullcontext()
        return named_in(self.roster.file, no_code=self.roster.no_code)

    def _episode(self, outcome: Sequence[int], seed: int) -> str:
        """What messages call an episode."""
        seated = zip(self.strategies.items(), outcome, strict=True)
        names = [
            agent if isinstance(strategy, Newcomer) else f"{agent} = {shown(names[strategy])}"
            for (agent, names), strategy in seated
        ]
        return f"the episode of {listed(names)} with the seed {seed}"

    def _blame(
        self, error: BaseException, episode: str, series: EpisodeSeries, seat: int | None
    ) -> NoReturn:
        """Raise an error that names the strategy that was at work, or else the whole line-up."""
        if seat is not None:
            culprit = self.called(seat, series.outcome[seat])
        elif self.roster.framework == FUNCTION:
            culprit = "the function"
        else:
            culprit = "the environment"
        if isinstance(error, Overdue):
            raise RBRError(
                f"{culprit} gave no answer for {self._timeout:g} s in {episode}; if it needs "
                "that long, raise timeout"
            ) from error
        with at(episode):
            if not isinstance(error, RBRError):
                with blaming(f"{culprit} failed", users=True):
                    raise error
            if seat is None:
                raise error
            with at(culprit):
                raise error

    def _checked(
        self,
        rows: list[Sequence[float]],
        schedule: Sequence[EpisodeSeries],
        bounds: tuple[float, float] | None,
    ) -> Floats:
        """The rows as an array, if each is a number a seat, within the bounds."""
        least, greatest = bounds or (-LARGEST_RETURN, LARGEST_RETURN)
        returns = _as_table(rows, len(self.strategies))
        if returns is not None and least <= returns.min() <= returns.max() <= greatest:
            return returns
        episodes = ((series.outcome, seed) for series in schedule for seed in series.seeds)
        checked = []
        for row, episode in zip(rows, episodes, strict=True):
            with at(self._episode(*episode)):
                checked.append(_checked_row(row, len(self.strategies), bounds))
        return np.clip(checked, least, greatest)


def referee_of(game: Game) -> Referee | None:
    """The referee of an empirical game that knows its environment, and otherwise None.

    Args:
        game: Any game.

    Returns:
        An object whose `arena` is the environment, and whose `entrant(seat, strategy)` makes a
        strategy's player from a seed. All who ask about one game get the same.
    """
    roster = game.origin
    if not isinstance(roster, Roster):
        return None
    if roster not in _REFEREES:
        _REFEREES[roster] = Referee(replace(roster), game.actions)
    return _REFEREES[roster]


def _as_table(rows: list[Sequence[float]], seats: int) -> Floats | None:
    """None unless all rows are plainly numbers."""
    try:
        table = np.array(rows)
    except (ValueError, TypeError):
        return None
    if table.dtype.kind not in "biuf" or table.shape != (len(rows), seats):
        return None
    return table.astype(np.float64, copy=False)


def _checked_row(row: Sequence[Any], seats: int, bounds: tuple[float, float] | None) -> list[float]:
    are_numbers = all(isinstance(payoff, Real | Decimal | np.bool_) for payoff in row)
    if len(row) != seats or not are_numbers:
        raise RBRError(f"it paid {shown(row)}; expected one number for each of the {seats} seats")
    for payoff in row:
        if payoff != payoff or abs(payoff) > LARGEST_RETURN:
            raise RBRError(f"it paid {shown(payoff)}; expected a number below {LARGEST_RETURN:g}")
        if bounds is not None:
            check_within(float(payoff), bounds)
    return list(map(float, row))


def check_within(payoff: float, bounds: tuple[float, float]) -> None:
    """Refuse a return that lies outside the bounds by more than rounding."""
    least, greatest = bounds
    slack = ROUNDING * (greatest - least)
    if not least - slack <= payoff <= greatest + slack:
        raise RBRError(
            f"the return {payoff:g} lies outside the bounds {least:g} to {greatest:g}, so the "
            "intervals would not hold; give wider bounds"
        )
