"""A game whose actions are whole strategies, and whose payoffs were estimated by playing them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from rbr_agents.arguments import real_number, seat_number
from rbr_agents.array_types import Floats, Indices
from rbr_agents.display import Displayed, one_line
from rbr_agents.errors import RBRError, shown
from rbr_agents.frozen import FrozenDict, read_only
from rbr_agents.games.game import ByAgent, Game
from rbr_agents.games.interval import Interval
from rbr_agents.hooks import Hook

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What stands for a framework's name where a plain function plays the episodes.
FUNCTION = "function"
MAX_MOVES = 100_000
TIMEOUT_SECONDS = 60.0
# Squares of returns must stay finite.
LARGEST_RETURN = 1e100


@dataclass(frozen=True, eq=False)
class Roster:
    """Where an empirical game is really played, and who plays each strategy. It is the `origin`.

    Attributes:
        framework: An adapter's name, or `function`.
        source: An `Arena`, or the name from which one is made when it is first needed.
        source_name: The name by which a file can refer to the source, if it has one.
        players: For each seat, each strategy's player as the user gave it. A function's
            players are the names.
        max_moves: The most moves in an episode.
        timeout: The most seconds for a move.
        file: The game file that named the source and the players, if one did.
        no_code: Whether the user has refused to run code that a file names.
    """

    framework: str
    source: Any
    source_name: str | None
    players: Sequence[Sequence[Any]]
    max_moves: int = MAX_MOVES
    timeout: float = TIMEOUT_SECONDS
    file: Path | None = None
    no_code: bool = False

    def __deepcopy__(self, memo: dict[int, Any]) -> "Roster":
        """Copies of a game share its players, some of which could not be copied."""
        return self


@dataclass(frozen=True)
class Promise:
    """What the intervals rest on.

    Attributes:
        risk: The chance that any interval misses its true mean.
        bounds: The least and the greatest return of an episode.
        bounds_assumed: Whether the bounds were guessed from the returns that were seen.
    """

    risk: float
    bounds: tuple[float, float]
    bounds_assumed: bool = False

    def __str__(self) -> str:
        text = (
            f"With a chance of {100 * (1 - self.risk):.10g}%, no belief graph drops a strategy "
            "that it keeps in the true game"
        )
        if not self.bounds_assumed:
            return f"{text}."
        return "{}, if no return can lie outside {:g} to {:g}.".format(text, *self.bounds)


class EmpiricalGame(Game):
    """A game in normal form with an `Interval` for each agent. `empirical_game` makes one.

    Args:
        agents: The seats' names.
        actions: The strategies' names, keyed by agent or in the order of `agents`.
        preferences: An `Interval` for each agent, likewise.
        episodes: How often each outcome was played, with one axis an agent.
        promise: The `risk` and the `bounds` that the intervals rest on.
        name: The name that output shows.
        origin: The environment and the players, where the game can be played again.
    """

    episodes: Indices
    promise: Promise
    origin: Roster | None
    # As in a `RunResult`, for the strategies that have subjects. A game file holds neither.
    replies: Mapping[str, Any] = FrozenDict()
    warning: str | None = None
    # Nor does it hold these: how each external player was taken, and by agent and guarded strategy
    # the share of its choices that were replaced.
    players: Mapping[str, str] = FrozenDict()
    vetoed: Mapping[str, Mapping[str, float | None]] = FrozenDict()

    def __init__(
        self,
        agents: Iterable[str],
        actions: ByAgent[Iterable[str]],
        preferences: ByAgent[Interval],
        episodes: Indices,
        promise: Promise,
        *,
        name: str = "game",
        origin: Roster | None = None,
    ) -> None:
        super().__init__(agents, actions, preferences, name=name, origin=origin)
        counts = np.array(episodes, dtype=np.intp).reshape(self.shape)
        vars(self).update(episodes=read_only(counts), promise=promise)

    def intervals(self, seat: str | int) -> tuple[Floats, Floats]:
        """The lower and the upper ends of a seat's intervals, each with one axis an agent."""
        preference = self.preferences[self.agents[seat_number(seat, self.agents)]]
        assert isinstance(preference, Interval)
        return preference.low, preference.high

    def verdicts(self, beliefs: Any = "common") -> "Verdicts":
        """Which strategies are dropped, surely kept and undecided under some beliefs."""
        return find_verdicts(self, beliefs)

    def undecided(self, beliefs: Any = "common") -> Mapping[str, tuple[str, ...]]:
        """By agent, the strategies that are not dropped, but that more episodes might drop."""
        return self.verdicts(beliefs).undecided

    def plot(self, path: str | os.PathLike[str] | None = None, beliefs: Any = "common") -> "Figure":
        """Draw the means with their intervals. With `path`, also save it as PNG, SVG or PDF."""
        return self.verdicts(beliefs).plot(path)

    def __repr__(self) -> str:
        sizes = " x ".join(map(str, self.shape))
        played = f"{self.episodes.sum():,} episodes"
        return one_line(f"<EmpiricalGame {self.name}: {sizes} strategies, {played}>")


@dataclass(frozen=True, eq=False, repr=False)
class Verdicts(Displayed):
    """What an empirical game settles under one belief graph.

    Attributes:
        game: The game.
        rationalisable: By agent, the strategies that are not dropped.
        dropped: By agent, the round that drops each of the others.
        surely_kept: By agent, those that the true game keeps too.
        undecided: By agent, those that are neither dropped nor surely kept.
    """

    game: EmpiricalGame
    rationalisable: Mapping[str, tuple[str, ...]]
    dropped: Mapping[str, Mapping[str, int]]
    surely_kept: Mapping[str, tuple[str, ...]]
    undecided: Mapping[str, tuple[str, ...]]

    def of(self, agent: str | int, strategy: str) -> str:
        """One verdict in words."""
        agent = self.game.agents[seat_number(agent, self.game.agents)]
        if strategy in self.dropped[agent]:
            return f"dropped in round {self.dropped[agent][strategy]}"
        if strategy in self.undecided[agent]:
            return "undecided"
        return "surely kept"

    def to_dict(self) -> dict[str, Any]:
        """The document that `rbr estimate --json` prints."""
        game = self.game
        document = {
            "agents": list(game.agents),
            "actions": _as_lists(game.actions),
            "episodes": int(game.episodes.sum()),
            "episodes_by_outcome": game.episodes.tolist(),
            "risk": game.promise.risk,
            "bounds": list(game.promise.bounds),
            "bounds_assumed": game.promise.bounds_assumed,
            "rationalisable": _as_lists(self.rationalisable),
            "dropped": {agent: dict(rounds) for agent, rounds in self.dropped.items()},
            "surely_kept": _as_lists(self.surely_kept),
            "undecided": _as_lists(self.undecided),
            "means": {agent: _with_nulls(game.payoffs(agent)) for agent in game.agents},
            "low": {agent: _with_nulls(game.intervals(agent)[0]) for agent in game.agents},
            "high": {agent: _with_nulls(game.intervals(agent)[1]) for agent in game.agents},
        }
        extras = {"players": game.players, "vetoed": game.vetoed}
        return document | {key: dict(extra) for key, extra in extras.items() if extra}

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the means with their intervals. With `path`, also save it as PNG, SVG or PDF."""
        from rbr_agents.pictures.intervals import SeatEstimates, draw  # Matplotlib is slow.

        game = self.game
        seats = [
            SeatEstimates(
                game.payoffs(agent),
                *game.intervals(agent),
                [self.of(agent, strategy) for strategy in game.actions[agent]],
            )
            for agent in game.agents
        ]
        heading = f"{game.title}: {game.episodes.sum():,} episodes", str(game.promise)
        return draw(game.actions, seats, heading, path)

    def __repr__(self) -> str:
        groups = self.dropped, self.surely_kept, self.undecided
        dropped, kept, undecided = (sum(map(len, group.values())) for group in groups)
        counts = f"{dropped:,} dropped, {kept:,} surely kept, {undecided:,} undecided"
        return one_line(f"<Verdicts on {self.game.name}: {counts}>")

    def __str__(self) -> str:
        lines = [
            f"{agent}: {strategy} is {self.of(agent, strategy)}"
            for agent, strategies in self.game.actions.items()
            for strategy in strategies
        ]
        return "\n".join(lines)


find_verdicts: Hook[[EmpiricalGame, Any], Verdicts] = Hook()


def checked_risk(risk: object) -> float:
    """A chance above 0 and below 1."""
    chance = real_number(risk, "risk")
    if not 1e-100 < chance < 1:
        raise RBRError(f"risk must lie between 0 and 1, such as 0.05, not {shown(risk)}")
    return chance


def checked_bounds(bounds: Any) -> tuple[float, float]:
    """The least and the greatest return, as floats."""
    is_list = isinstance(bounds, list | tuple | np.ndarray) and len(bounds) == 2
    if is_list and all(isinstance(end, Real) for end in bounds):
        least, greatest = bounds
        if -LARGEST_RETURN <= float(least) < float(greatest) <= LARGEST_RETURN:
            return float(least), float(greatest)
    raise RBRError(
        "bounds must be two finite numbers, the least return and then a greater one, not "
        f"{shown(bounds)}"
    )


def checked_timeout(timeout: object) -> float:
    """A number of seconds above 0."""
    seconds = real_number(timeout, "timeout")
    if not seconds:
        raise RBRError("timeout must be above 0")
    return seconds


def _as_lists(labels: Mapping[str, tuple[str, ...]]) -> dict[str, list[str]]:
    return {agent: list(strategies) for agent, strategies in labels.items()}


def _with_nulls(table: Floats) -> Any:
    cells = table.astype(object)
    cells[~np.isfinite(table)] = None
    return cells.tolist()
