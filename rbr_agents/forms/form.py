"""What every form of game answers: what a seat can choose, how play goes, and what is recorded.

A batch of episodes is played side by side. Its arrays have a row a seat and a column an episode.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.walking import Position, Rules
from rbr_agents.solver.solution import Solution

# Where a seat chooses: None in a table, a state's number on a tree, and a position in look-ahead.
State = Any
# What each seat did in a round: its action, or on a tree its last sequence. Where only a part of a
# strategy showed, it is all the actions that fit.
Seen = Sequence[int | Actions]
# Gives the next number in [0, 1) for a seat, or for `CHANCE`.
Draw = Callable[[int], float]

T = TypeVar("T")


class Mover(Protocol):
    """As much of a player as a form needs."""

    @property
    def unfolds(self) -> bool:
        """Whether it has to be asked move by move, even where others choose whole strategies."""

    @property
    def allowed(self) -> Mask:
        """Which of its seat's options it does not rule out, where the game is solved whole."""

    def move_for(self, state: State, draw: float) -> int:
        """The place of its choice among the labels of a state."""

    def hear(self, place: int) -> None:
        """Anyone's move, or chance's, in a round that is played move by move."""


class Players(Protocol):
    """Everyone who plays in a batch."""

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of seats and of episodes."""

    def in_episode(self, episode: int) -> Sequence[Mover]:
        """The player in each seat."""

    def each_episode(self, play: Callable[[int], T]) -> list[T]:
        """What `play` gives for each episode. One that waits for a subject lets others go on."""

    def actions(self, draws: Floats) -> Actions:
        """Everyone's action in a table."""

    def unfolding(self) -> Sequence[int]:
        """The episodes in which some player must be asked move by move, even in a table."""

    def running_chances(self) -> tuple[Floats, Indices] | None:
        """All their cumulative chances in one array, and where each player's begin, if known."""


class Batch(NamedTuple):
    """One round of many episodes, about to be played.

    `draws(n)` gives n numbers an episode for the moves, and `chance()` one more for the framework.
    `progress` hears now and then how many episodes are over.
    """

    players: Players
    draws: Callable[[int], Floats]
    chance: Callable[[], Floats]
    progress: Callable[[int], None]


class Moves(NamedTuple):
    """Each decision of a batch, episode by episode. `made` is a sequence, or a move's name."""

    seats: Indices
    episodes: Indices
    made: NDArray[Any]


NO_MOVES = Moves(np.arange(0), np.arange(0), np.arange(0))


class Played(NamedTuple):
    """One round of many episodes.

    `actions` is as in `Seen`. `payoffs` is by objective, seat and episode, with 0 where a seat has
    fewer objectives than the others. `unlisted` marks the plays that were none of the actions.
    """

    actions: Actions
    payoffs: Floats
    moves: Moves = NO_MOVES
    unlisted: Mask | None = None


class Decided(NamedTuple):
    """One choice of one seat."""

    seat: int
    state: State
    place: int


class RoundOutcome(NamedTuple):
    """One round of one episode. `payoffs` has each seat's first objective, if it has one."""

    seen: list[int]
    decisions: list[Decided]
    payoffs: Sequence[float]


class Column(NamedTuple):
    """A column of a run's records, whose values are `names[codes]`.

    The rows are by episode, round and seat. With `ends`, row r is the list of the values from
    `ends[r]` up to `ends[r + 1]`.
    """

    names: tuple[str, ...]
    codes: Indices
    ends: Indices | None = None


class SeatSummary(NamedTuple):
    """What a type did in one seat, in the shapes that `TypeResult` describes."""

    left: tuple[str, ...]
    played: Mapping[str, int]
    moves_kept: tuple[int, int] | None = None
    by_state: Mapping[str, Mapping[str, int]] | None = None


class Form(ABC):
    """One game, as it is played. A form holds no state of play, and is cheap to make.

    Seats choose by the game's preferences, and are paid its material payoffs.
    """

    # Whether the whole game is solved before it is played, which makes this a `SolvedForm`.
    is_solved: ClassVar[bool] = False
    # What a seat chooses, in messages.
    choices: ClassVar[str] = "moves"
    # Whether a framework's own player is asked move by move, and not once a round.
    unfolds: ClassVar[bool] = True

    def __init__(self, game: Game) -> None:
        self.game = game

    @property
    def size(self) -> float:
        """A table's outcomes, or a tree's nodes. It is infinite where it is not known."""
        return math.inf

    # What a seat can choose.

    @abstractmethod
    def state_named(self, seat: int, name: Any) -> State:
        """The state that a user means."""

    @abstractmethod
    def state_name(self, seat: int, state: State) -> str | None:
        """What users call a state. A table has none."""

    def name_at(self, seat: int, rules: Rules, position: Position) -> Any:
        """What `state_named` takes, for a position of a running game."""
        return rules.state(position, seat)

    def picture(self, state: State) -> str | None:
        """The whole position as its framework prints it, if that gives nothing hidden away."""
        return None

    @abstractmethod
    def labels(self, seat: int, state: State) -> Sequence[str]:
        """The names of what a seat can choose at a state."""

    def path_to(self, seat: int, state: State) -> Sequence[int] | None:
        """The places of some moves that lead to a state, unless the state is a framework's own."""
        return ()

    def partners(self, seat: int) -> Sequence[int]:
        """The seats whose play a seat keeps track of, in order."""
        return [other for other in range(len(self.game.agents)) if other != seat]

    def have_same_actions(self, seat: int, other: int) -> bool:
        """Whether what one seat played could be taken for the other's play."""
        return seat == other

    def listed(self, options: Actions) -> Actions:
        """Those of a seat's options that a user would count."""
        return options

    def label_places(self, seat: int) -> Indices:
        """For each option, the place of its label in `game.actions`, or -1 if it is no move."""
        return np.arange(self.game.option_counts[seat])

    def seen(self, played: Sequence[Any], observer: int) -> Seen:
        """A round, from what a user says that each seat played."""
        return [0] * len(played)

    # What beliefs rule out beforehand. Nothing does, unless the whole game is known.

    def solution(self, graph: BeliefGraph, dominance: str) -> Solution | None:
        """One solution for all seats, on a graph that is unlikely to come again."""
        return None

    def beliefs_matter(self, dominance: str) -> bool:
        """False only if it can be shown that nothing in the game is dominated."""
        return True

    # How it is played.

    @abstractmethod
    def engine(self, name: str) -> Callable[[Batch], Played]:
        """A way to play a round of many episodes: `table` for our own, or a framework's name."""

    @abstractmethod
    def play_once(self, movers: Sequence[Mover], draw: Draw) -> RoundOutcome:
        """One round of one episode, with a mover a seat."""

    @abstractmethod
    def batch_size(self, rounds: int, engine: str, exact: bool) -> int:
        """How many episodes to play side by side. Changing it changes the last bits of results."""

    def needs_origin(self, engine: str) -> bool:
        """Whether an engine uses `game.origin`, which a worker must then be sent."""
        return True

    def pays_its_table(self, engine: str) -> bool:
        """Whether the game's own numbers are what an engine pays on average, and no estimates."""
        return True

    def largest_payoffs(self) -> list[float]:
        """For each objective, the largest size that a payoff can have."""
        seats = [preference.objectives for preference in self.game.material.preferences.values()]
        return [
            max(objectives[number].largest for objectives in seats if number < len(objectives))
            for number in range(max(map(len, seats)))
        ]

    def objectives(self, seat: int) -> int:
        """How many numbers a seat's payoff has."""
        return len(self.game.material.preferences[self.game.agents[seat]].objectives)

    def require_utilities(self, needed_by: str) -> None:  # noqa: B027
        """Refuse a game in which some seat is not paid one number an outcome."""

    # What is recorded.

    def options_taken(self, decisions: Iterable[Decided]) -> list[int]:
        """The number of each choice among its seat's options, where those are listed."""
        return []

    def guesses_choice_of(self, mover: Mover) -> bool:
        """Whether the choice that is recorded for a player is only one that fits its moves."""
        return False

    def by_agent(self, seen: Seen) -> dict[str, Any]:
        """What each agent played in a round, by its labels, as far as that is kept."""
        return {}

    @abstractmethod
    def counted(self, played: Played, offsets: Indices) -> Indices:
        """Each option that was played, plus the offset of whoever played it."""

    @abstractmethod
    def summary(self, seat: int, options: Actions, counts: Indices) -> SeatSummary:
        """What a seat could play and did play, from its options and the count of each."""

    @abstractmethod
    def columns(self, rounds: Sequence[Played]) -> dict[str, Column]:
        """What each seat played in each round of a batch."""

    @abstractmethod
    def digest(self) -> str:
        """A digest of the game. Run folders hold it, so it must never change."""

    @abstractmethod
    def copy_to_keep(self, needed: bool) -> tuple[Game, str] | None:
        """The game that a run folder stores, and its file's name. Huge ones only if `needed`."""

    @property
    def stated_beside_copy(self) -> Mapping[str, str]:
        """The stated preferences that `copy_to_keep` loses, which a run folder must name."""
        return self.game.stated

    @property
    def source(self) -> str:
        """The name by which a run folder that has no copy of the game refers to it."""
        return self.game.name


def in_rows(rounds: Sequence[Played]) -> tuple[Moves, Indices]:
    """The moves of a batch in the order of its records, and where each row's begin and end."""
    seats, episodes = rounds[0].actions.shape
    by_round = [played.moves for played in rounds]
    rows = np.concatenate(
        [
            (moves.episodes * len(rounds) + number) * seats + moves.seats
            for number, moves in enumerate(by_round)
        ]
    )
    order = rows.argsort(kind="stable")
    ordered = Moves(*(np.concatenate(field)[order] for field in zip(*by_round, strict=True)))
    ends = rows[order].searchsorted(np.arange(episodes * len(rounds) * seats + 1))
    return ordered, ends
