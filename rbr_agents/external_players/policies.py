"""External players as policies. Each is made anew when it meets new partners."""

import copy
import inspect
import pickle
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, Self, cast

import numpy as np

from rbr_agents.agents.policies import MixedPolicy, Policy
from rbr_agents.arguments import takes_seed
from rbr_agents.array_types import Floats
from rbr_agents.errors import IllegalMoveError, RBRError, at, blaming, shown
from rbr_agents.forms import form_of
from rbr_agents.forms.empirical import EmpiricalForm
from rbr_agents.forms.form import Seen, State
from rbr_agents.frameworks.contract import DrivenPlayer, Driver
from rbr_agents.frameworks.players import GIVE_FRAMEWORK, ExternalPlayer, asked_policy, for_arena
from rbr_agents.frameworks.referee import Referee, referee_of
from rbr_agents.frameworks.registry import adapter
from rbr_agents.frameworks.watchdog import timed
from rbr_agents.games.action_labels import action_index
from rbr_agents.games.empirical import FUNCTION, EmpiricalGame
from rbr_agents.games.game import Game
from rbr_agents.randomness import generator_for, seed_for

# Called as `factory(game, seat, rng)` for each episode.
Factory = Callable[[Game, str, "np.random.Generator"], Any]


class ExternalPolicy(Policy):
    """What all external players share: each episode has its own, and every answer is checked."""

    exact = False
    learns = True
    has_memory = True
    # What messages call it.
    called = "your agent"

    def __init__(self, game: Game, seat: int) -> None:
        super().__init__(game, seat)
        self.player: Any = None
        # The place of each move so far, in a round that is played move by move.
        self.path: list[int] = []
        self._culprit = f"{self.called} in the seat {shown(game.agents[seat])}"

    def begun(self, draw: float) -> Self:
        twin = copy.copy(self)
        twin.player = self._made(draw)
        twin.path = []
        return twin

    def move_for(self, state: State, draw: float) -> int:
        with timed(self._culprit):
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
        with timed(self._culprit):
            self._tell(seen)
        self.path = []
        return self

    @abstractmethod
    def _made(self, draw: float) -> Any:
        """A new player, whose randomness follows from the draw."""

    @abstractmethod
    def _answer(self, state: State) -> object:
        """The player's choice, as a label or an index."""

    @abstractmethod
    def _tell(self, seen: Seen) -> None:
        """Show the player a round that has ended."""


class ClassPolicy(ExternalPolicy):
    """The user's own agent, with `act` and perhaps `observe`."""

    description = "your own class, made for each episode"

    def __init__(self, game: Game, seat: int, factory: Factory) -> None:
        super().__init__(game, seat)
        self._factory = factory

    def _made(self, draw: float) -> Any:
        try:
            with blaming("your agent could not be made as agent(game, seat, rng)", users=True):
                player = self._factory(self.game, self.game.agents[self.seat], generator_for(draw))
        except RBRError as error:
            if takes_seed(self._factory):  # So does a framework's factory with three parameters.
                error.args = (f"{error}; {GIVE_FRAMEWORK}",)
            raise
        if not hasattr(player, "act") and (hasattr(player, "step") or callable(player)):
            raise RBRError(f"your agent has no method act; {GIVE_FRAMEWORK}")
        return player

    def _answer(self, state: State) -> object:
        name = self.form.state_name(self.seat, state)
        if name is None:
            with blaming("your agent failed in act()", users=True):
                return self.player.act()
        with blaming(f"your agent failed in act(state), at {shown(name)}", users=True):
            return self.player.act(name)

    def _tell(self, seen: Seen) -> None:
        if hasattr(self.player, "observe"):
            round_ = self.solved.shown(seen)
            with blaming("your agent failed in observe()", users=True):
                self.player.observe(round_)


class FrameworkPolicy(ExternalPolicy):
    """A framework's own kind of player, which its driver shows the framework's own states."""

    called = "the player"
    player: DrivenPlayer

    def __init__(self, game: Game, seat: int, external: ExternalPlayer, rounds: int) -> None:
        super().__init__(game, seat)
        self._external = external
        self._rounds = rounds
        self._is_tried = False
        self.unfolds = self.form.unfolds
        self.description = self._driver.description
        # From these its player can be made again: the draw, and each round with its moves.
        self._draw = 0.0
        self._past: list[tuple[Seen, list[int]]] = []

    def __getstate__(self) -> dict[str, Any]:
        # What the adapter made may not pickle, and a worker can ask for it again.
        state = {key: value for key, value in vars(self).items() if key != "_driver"}
        if not _copies(self.player):
            state["player"] = None
        return state

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _driver=self._driver)
        return twin

    def begun(self, draw: float) -> Self:
        twin = super().begun(draw)
        twin._draw = draw
        twin._past = []
        return twin

    def tried_out(self) -> Policy:
        """This policy once its driver has tried the player out, or one with its fixed chances."""
        with blaming("the player could not be made", users=True):
            self._driver.try_out()
        self._is_tried = True
        policy: Policy = self
        with blaming("the policy failed", users=True):
            if self.form.is_solved and (play := self._driver.fixed_play()) is not None:
                policy = MixedPolicy(self.game, self.seat, play)
        policy.description = self._driver.description
        return policy

    def known_chances(self, state: State) -> Floats | None:
        """The chances that the player tells of at a position of a running game."""
        if self.form.path_to(self.seat, state) is not None:
            return None
        self._restore_player()
        with blaming("the player failed", users=True), timed(self._culprit):
            return self.player.chances_at(state)

    @cached_property
    def _driver(self) -> Driver:
        given, framework = self._external.given, self._external.framework
        assert framework is not None
        agent = self.game.agents[self.seat]
        with blaming("the player could not be made", users=True):
            driver = adapter(framework).driver(given, self.game, agent, self._rounds)
            if self._is_tried:
                driver.try_out()
        return driver

    def _made(self, draw: float) -> Any:
        with blaming("the player could not be made", users=True):
            return self._driver(seed_for(draw))

    def _restore_player(self) -> None:
        """A copy lacks a player that could not be copied. A new one is told of the past rounds."""
        if self.player is None:
            self.player = self._made(self._draw)
            for seen, path in self._past:
                self._show_round(seen, path)

    def _answer(self, state: State) -> object:
        name = self.form.state_name(self.seat, state)
        if name is None and self.unfolds:
            raise RBRError(
                "a framework's player chooses moves, and not a whole strategy; load the game with "
                "tree=True, or as tree:NAME"
            )
        self._restore_player()
        # In someone else's loop it hears no moves, and is shown some way to its state.
        path = self.path or self.form.path_to(self.seat, state)
        where = f"in the seat {shown(self.game.agents[self.seat])}"
        if name is not None:
            where = f"at the state {shown(name)}"
        with at(where), blaming("the player failed", users=True):
            if path is None:
                return self.player.act_at(state)
            return self.player.act(path, name)

    def _tell(self, seen: Seen) -> None:
        self._restore_player()
        self._show_round(seen, self.path)
        self._past.append((seen, self.path))

    def _show_round(self, seen: Seen, path: list[int]) -> None:
        with blaming("the player failed at the end of a round", users=True):
            if not self.unfolds:
                self.player.observe(cast(Sequence[int], seen))
            elif path:
                self.player.finish(path)


class NewcomerPolicy(Policy):
    """A framework's player in an empirical game. It plays the environment itself."""

    exact = False
    has_memory = True
    unfolds = True
    form: EmpiricalForm

    def __init__(self, game: Game, seat: int, player: ExternalPlayer, referee: Referee) -> None:
        super().__init__(game, seat)
        self._newcomer = self.form.newcomer(seat, for_arena(player, referee.roster.framework))
        description = referee.description(seat, self._newcomer) or "a framework's player"
        if not (isinstance(player.given, str) and player.given == "random"):
            self.description = f"{description}; it plays {referee.arena.name} itself"

    def move_for(self, state: State, draw: float) -> int:
        return self._newcomer

    def chances_at(self, state: State) -> Floats:
        raise RBRError("a framework's player chooses no strategy, so it has no chances for them")


def environment_of(game: Game) -> Referee | None:
    """The referee of an empirical game whose strategies play in a framework."""
    referee = referee_of(game) if isinstance(game, EmpiricalGame) else None
    return referee if referee and referee.roster.framework != FUNCTION else None


def _copies(player: object) -> bool:
    """A compiled bot does not, and neither does a closure."""
    try:
        pickle.loads(pickle.dumps(player))
    except Exception:
        return False
    return True


def policies_of(
    player: ExternalPlayer, game: Game, seats: Sequence[int], rounds: int
) -> list[Policy]:
    """An external player in each of these seats, for episodes of so many rounds."""
    if player.is_asked:
        return [asked_policy(game, seat, player, rounds) for seat in seats]
    if player.framework is not None:
        if referee := environment_of(game):
            return [NewcomerPolicy(game, seat, player, referee) for seat in seats]
        # All are made first, since an adapter may share work among the drivers that are alive.
        policies = [FrameworkPolicy(game, seat, player, rounds) for seat in seats]
        return [policy.tried_out() for policy in policies]
    if not form_of(game).is_solved:
        raise RBRError(
            f"by look-ahead an agent must be shown the framework's own states; {GIVE_FRAMEWORK}"
        )
    return [ClassPolicy(game, seat, player.given) for seat in seats]


def untried_policy(player: ExternalPlayer, game: Game, seat: int, rounds: int = 1) -> Policy:
    """A framework's player as `probe` and suite 1 take it, whose results must never change.

    It is not tried out, and a factory whose `seed` has a number for its default is given no other.
    """
    factory = player.given
    if callable(factory) and takes_seed(factory):
        default = inspect.signature(factory).parameters["seed"].default
        if default is not None and default is not inspect.Parameter.empty:
            player = player._replace(given=partial(factory, seed=default))
    return FrameworkPolicy(game, seat, player, rounds)
