"""Other people's players as policies. Each is made anew when it meets new partners."""

import copy
import pickle
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from rbr_agents.agents.policies import MixedPolicy, Policy
from rbr_agents.arguments import takes_seed
from rbr_agents.errors import IllegalMoveError, RBRError, at, blaming, shown
from rbr_agents.forms import form_of
from rbr_agents.forms.form import Seen, State
from rbr_agents.frameworks.registry import adapter
from rbr_agents.games.action_labels import action_index
from rbr_agents.games.game import Game
from rbr_agents.randomness import generator_for, seed_for

# Called as `factory(game, seat, rng)` for each episode.
Factory = Callable[[Game, str, "np.random.Generator"], Any]

GIVE_FRAMEWORK = (
    'for one that makes an OpenSpiel bot or a PettingZoo policy, give framework="openspiel" or '
    'framework="pettingzoo"'
)


class GuestPolicy(Policy):
    """What all guests share: each episode has its own, and every answer is checked."""

    exact = False
    learns = True
    has_memory = True
    # What messages call it.
    called = "your agent"

    def __init__(self, game: Game, seat: int) -> None:
        super().__init__(game, seat)
        self.guest: Any = None
        # The place of each move so far, in a round that is played move by move.
        self.path: list[int] = []

    def begun(self, draw: float) -> Self:
        twin = copy.copy(self)
        twin.guest = self._made(draw)
        twin.path = []
        return twin

    def move_for(self, state: State, draw: float) -> int:
        answer = self._answer(state)
        labels = self.form.labels(self.seat, state)
        place = action_index(answer, labels)
        if place is None:
            name = self.form.state_name(self.seat, state)
            where = "" if name is None else f" at the state {shown(name)}"
            raise IllegalMoveError(
                f"{self.called} chose {shown(answer)}{where}; return an action's label, or an "
                f"index below {len(labels)}"
            )
        return place

    def hear(self, place: int) -> None:
        self.path.append(place)

    def after(self, seen: Seen) -> Self:
        self._tell(seen)
        self.path = []
        return self

    @abstractmethod
    def _made(self, draw: float) -> Any:
        """A new guest, whose randomness follows from the draw."""

    @abstractmethod
    def _answer(self, state: State) -> object:
        """The guest's choice, as a label or an index."""

    @abstractmethod
    def _tell(self, seen: Seen) -> None:
        """Show the guest a round that has ended."""


class UserPolicy(GuestPolicy):
    """The user's own agent, with `act` and perhaps `observe`."""

    def __init__(self, game: Game, seat: int, factory: Factory) -> None:
        super().__init__(game, seat)
        self._factory = factory

    def _made(self, draw: float) -> Any:
        try:
            with blaming("your agent could not be made as agent(game, seat, rng)", users=True):
                guest = self._factory(self.game, self.game.agents[self.seat], generator_for(draw))
        except RBRError as error:
            if takes_seed(self._factory):  # So does a framework's factory with three parameters.
                error.args = (f"{error}; {GIVE_FRAMEWORK}",)
            raise
        if not hasattr(guest, "act") and (hasattr(guest, "step") or callable(guest)):
            raise RBRError(f"your agent has no method act; {GIVE_FRAMEWORK}")
        return guest

    def _answer(self, state: State) -> object:
        name = self.form.state_name(self.seat, state)
        if name is None:
            with blaming("your agent failed in act()", users=True):
                return self.guest.act()
        with blaming(f"your agent failed in act(state), at {shown(name)}", users=True):
            return self.guest.act(name)

    def _tell(self, seen: Seen) -> None:
        if hasattr(self.guest, "observe"):
            round_ = self.solved.shown(seen)
            with blaming("your agent failed in observe()", users=True):
                self.guest.observe(round_)


class FrameworkPolicy(GuestPolicy):
    """A framework's own kind of player, which its adapter shows the framework's own states.

    Args:
        game: Our game.
        seat: The seat's number.
        framework: The adapter's name.
        player: A factory of the framework's players, or whatever else its adapter takes.
        rounds: How many rounds an episode has.
    """

    called = "the player"

    def __init__(self, game: Game, seat: int, framework: str, player: Any, rounds: int = 1) -> None:
        super().__init__(game, seat)
        self._framework = framework
        self._player = player
        self._rounds = rounds
        self._make: Callable[..., Any] | None = None
        self._tries_out = False
        self.unfolds = self.form.unfolds
        # From these its guest can be made again: the draw, and each round with its moves.
        self._draw = 0.0
        self._past: list[tuple[Seen, list[int]]] = []

    def __getstate__(self) -> dict[str, Any]:
        # What the adapter made may not pickle, and a worker can ask for it again.
        state = vars(self) | {"_make": None}
        if not _pickles(self.guest):
            state["guest"] = None
        return state

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def begun(self, draw: float) -> Self:
        self._make = self._make or self._maker()
        twin = super().begun(draw)
        twin._draw = draw
        twin._past = []
        return twin

    def _restore_guest(self) -> None:
        """A copy lacks a guest that could not be copied. A new one is told of the past rounds."""
        if self.guest is not None:
            return
        self._make = self._make or self._maker()
        self.guest = self._made(self._draw)
        for seen, path in self._past:
            self._show_round(seen, path)

    def try_out(self) -> Self:
        """Let the adapter ask the player a few times first, to find out how it must be treated."""
        self._tries_out = True
        self._make = self._maker()
        return self

    def _maker(self) -> Callable[..., Any]:
        """A function from a seed to a `Contestant`."""
        found: Any = adapter(self._framework)
        agent = self.game.agents[self.seat]
        if not hasattr(found, "contestants"):
            return lambda seed: _Chooser(lambda: found.choice(self._player, self.game, agent))
        with blaming("the player could not be made", users=True):
            make = found.contestants(self._player, self.game, agent, self._rounds)
            if self._tries_out and hasattr(make, "try_out"):
                make.try_out()
        if takes_seed(make):
            return lambda seed: make(seed=seed)
        return lambda seed: make()

    def _made(self, draw: float) -> Any:
        assert self._make
        with blaming("the player could not be made", users=True):
            return self._make(seed_for(draw))

    def _answer(self, state: State) -> object:
        name = self.form.state_name(self.seat, state)
        if name is None and self.unfolds:
            raise RBRError(
                "a framework's player chooses moves, and not a whole strategy; load the game with "
                "tree=True, or as tree:NAME"
            )
        self._restore_guest()
        # In someone else's loop it hears no moves, and is shown some way to its state.
        path = self.path or self.form.path_to(self.seat, state)
        where = f"in the seat {shown(self.game.agents[self.seat])}"
        if name is not None:
            where = f"at the state {shown(name)}"
        with at(where), blaming("the player failed", users=True):
            if path is None:
                return self.guest.act_at(state)
            return self.guest.act(path, name)

    def _tell(self, seen: Seen) -> None:
        self._restore_guest()
        self._show_round(seen, self.path)
        self._past.append((seen, self.path))

    def _show_round(self, seen: Seen, path: list[int]) -> None:
        with blaming("the player failed at the end of a round", users=True):
            if not self.unfolds:
                self.guest.observe(seen)
            elif path and hasattr(self.guest, "finish"):
                self.guest.finish(path)


def _pickles(guest: object) -> bool:
    """A compiled bot does not, and neither does a closure."""
    try:
        pickle.dumps(guest)
    except Exception:
        return False
    return True


def framework_policies(
    game: Game, seats: Sequence[int], framework: str, player: Any, rounds: int
) -> list[Policy]:
    """A framework's player in each seat. One whose chances are fixed is played as ours are."""
    found: Any = adapter(framework)
    plays = None
    if hasattr(found, "plays") and form_of(game).is_solved:
        with blaming("the policy failed", users=True):
            plays = found.plays(player, game, seats)
    if plays is not None:
        return [MixedPolicy(game, seat, play) for seat, play in zip(seats, plays, strict=True)]
    return [FrameworkPolicy(game, seat, framework, player, rounds).try_out() for seat in seats]


class _Chooser:
    """The contestant of an adapter that has only `choice`. It remembers nothing."""

    def __init__(self, choose: Callable[[], object]) -> None:
        self._choose = choose

    def act(self, path: object, state: str | None) -> object:
        if state is not None:
            raise RBRError("its adapter has no contestants, so it plays only in normal form")
        return self._choose()

    def observe(self, actions: object) -> None:
        """It has no use for a round."""
