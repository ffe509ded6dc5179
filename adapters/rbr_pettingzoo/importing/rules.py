"""A turn-based environment as rules that can be walked. Each position is a copy of its own.

A copy never has the states of the environment's generators, so it cannot foresee a draw. But it
would take one draw for certain, and it holds all that the environment hides. `turn_based` looks for
both.
"""

import random
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pettingzoo.utils import wrappers

from rbr_agents.plugin import LEAF, Player, Rules
from rbr_pettingzoo.importing.notes import has_replaced_method, name_of, say_once
from rbr_pettingzoo.stepping.copying import Snapshot, private_copy
from rbr_pettingzoo.stepping.generators import (
    is_generator,
    kept,
    reseed,
    shared_generators,
    states_of,
)
from rbr_pettingzoo.stepping.rewards import LAST_IS_IGNORED, Ledger
from rbr_pettingzoo.stepping.spaces import legal_actions
from rbr_pettingzoo.stepping.steppers import AgentView, Stepper, view_in
from rbr_pettingzoo.stepping.views import fingerprint

# These of PettingZoo's own games have no chance, hide nothing, and pay 1, 0 or -1 at the end.
BOARD_GAMES = "tictactoe", "connect_four", "chess", "go"

_CHECKS = (
    wrappers.AssertOutOfBoundsWrapper,
    wrappers.OrderEnforcingWrapper,
    wrappers.TerminateIllegalWrapper,
)

_UNEXPECTED_DRAW = (
    "it drew random numbers while an agent looked ahead, which no sampled game had done. The agent "
    "cannot foresee them, but it takes one draw of its own for certain, so it may drop a sound move"
)


@dataclass(frozen=True, eq=False)
class EnvironmentPosition:
    """A private environment. `ledger` and `history` count from where the walk began.

    All positions of one walk share `generators`, so no draw is ever repeated.
    """

    env: Any
    ledger: Ledger
    generators: Sequence[Any] = ()
    history: tuple[int, ...] = ()

    @cached_property
    def turn(self) -> AgentView:
        return view_in(self.env, self.env.agent_selection)

    @property
    def mover(self) -> int:
        """The seat that moves, or `LEAF`."""
        if not live_agents(self.env):
            return LEAF
        return self.ledger.agents.index(self.env.agent_selection)

    @cached_property
    def options(self) -> tuple[int, Sequence[int]]:
        """The mover, and its legal actions."""
        mover = self.mover
        if mover == LEAF:
            return LEAF, ()
        agent = self.env.agent_selection
        space = self.env.action_space(agent)
        return mover, legal_actions(space, self.turn.mask)

    @cached_property
    def snapshot(self) -> Snapshot:
        return Snapshot(self.env, share_spaces=True)

    @property
    def earned(self) -> list[float]:
        return [float(total) for total in self.ledger.totals]

    def after(self, move: int, env: Any) -> "EnvironmentPosition":
        """Make a move in `env`, which stands at this position, and retire whoever is out."""
        ledger = self.ledger.after_step(env, env.agent_selection, move)
        while (live := live_agents(env)) and env.agent_selection not in live:
            ledger = ledger.after_step(env, env.agent_selection, None)
        return EnvironmentPosition(env, ledger, self.generators, (*self.history, move))


class TurnRules(Rules):
    """`stated_bounds` are on the rewards that are still to come.

    Attributes:
        draws: Whether the environment is known to draw random numbers that have no effect on play.
        infos_count: Whether the infos count as something shown. Noise in them would tell any two
            histories apart.
    """

    framework = "pettingzoo"
    perfect_information = True
    may_keep_secrets = True
    most_nodes = 100_000
    most_nodes_a_turn = 5_000

    def __init__(self, env: Any) -> None:
        self.stepper = Stepper(private_copy(env))
        with kept(self.shared_generators):
            self.stepper.reset(0)
        self.seeds = random.Random(0)
        self.agents = tuple(map(str, self.stepper.agents))
        self.name = name_of(env)
        if is_board_game(env):
            self.stated_bounds = -1.0, 1.0
        self.draws = False
        self.infos_count = True

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "shared_generators"}

    @cached_property
    def shared_generators(self) -> list[Any]:
        """Those that copies have in common with the user's environment, in this process."""
        return shared_generators(Snapshot(self.stepper.env).code)

    def start(self) -> EnvironmentPosition:
        return self.position_of(self.stepper.env)

    def position_in(self, env: Any, history: Sequence[int] = ()) -> EnvironmentPosition:
        """The position of a running environment, without a copy. It holds until the next step."""
        return EnvironmentPosition(
            env, Ledger.opened(env, self.stepper.agents), history=tuple(history)
        )

    def position_of(self, env: Any) -> EnvironmentPosition:
        """A copy of the environment, with its generators seeded anew."""
        copies: dict[int, Any] = {}
        twin = private_copy(without_checks(env), copies)
        generators = list(filter(is_generator, copies.values()))
        reseed(generators, self.seeds)
        return EnvironmentPosition(twin, Ledger.opened(twin, self.stepper.agents), generators)

    @contextmanager
    def leaving_chance_alone(self) -> Iterator[None]:
        """Inside, copies neither foresee nor use up the numbers of the shared generators."""
        with kept(self.shared_generators):
            reseed(self.shared_generators, self.seeds)
            yield

    @contextmanager
    def looking_at(
        self, env: Any, player: Player, history: Sequence[int] = ()
    ) -> Iterator[EnvironmentPosition]:
        """The position of a running environment, for a player to choose at."""
        if player.policy.has_memory:
            # Someone else's player does not look ahead by us, and may need the global generators.
            yield self.position_in(env, history)
            return
        with self.leaving_chance_alone():
            position = self.position_of(env)
            generators = [*self.shared_generators, *position.generators]
            states = states_of(generators)
            yield position
            if not self.draws and states_of(generators) != states:
                say_once(env, _UNEXPECTED_DRAW)
                self.may_keep_secrets = False  # The draws will make choices differ in any case.

    def options(self, position: EnvironmentPosition) -> tuple[int, Sequence[Any]]:
        return position.options

    def after(self, position: EnvironmentPosition, move: Any) -> EnvironmentPosition:
        shared = {id(generator): generator for generator in position.generators}
        return position.after(move, position.snapshot.copy(shared))

    def branches(
        self, position: EnvironmentPosition, moves: Sequence[Any]
    ) -> tuple[list[int], list[Any]]:
        """Most of these lie at the horizon, where no observation has to be made for its mask."""
        positions = [self.after(position, move) for move in moves]
        return [following.mover for following in positions], positions

    def payoffs(self, position: EnvironmentPosition) -> Sequence[Any]:
        if position.ledger.ignores_last:
            say_once(self.stepper.env, LAST_IS_IGNORED)
        return position.earned

    def state(self, position: EnvironmentPosition, seat: int) -> str:
        return f"after {', '.join(map(str, position.history)) or 'nothing'}"

    def view(self, position: EnvironmentPosition, seat: int) -> Hashable:
        """All that `last()` gives. An agent is shown nothing while it is not its turn."""
        if position.options[0] != seat:
            return None
        shown = [position.turn.observation, position.earned[seat]]
        if self.infos_count:
            shown.append(position.turn.info)
        return fingerprint(shown)

    def framework_state(self, position: EnvironmentPosition) -> Any:
        return private_copy(position.env)

    def without_earnings(self, position: EnvironmentPosition) -> EnvironmentPosition:
        return replace(position, ledger=position.ledger.from_zero())

    def bounds(self, position: EnvironmentPosition) -> tuple[Sequence[float], Sequence[float]]:
        lows, highs = super().bounds(position)
        earned = position.earned
        return (
            [low + gain for low, gain in zip(lows, earned, strict=True)],
            [high + gain for high, gain in zip(highs, earned, strict=True)],
        )


def is_board_game(env: Any) -> bool:
    """Whether the innermost environment is one of `BOARD_GAMES`."""
    modules = tuple(f"pettingzoo.classic.{game}." for game in BOARD_GAMES)
    return type(env.unwrapped).__module__.startswith(modules)


def without_checks(env: Any) -> Any:
    """The environment inside PettingZoo's checks, which cost more than a move and pass ours."""
    while type(env) in _CHECKS and not has_replaced_method(env):
        env = env.env
    return env


def live_agents(env: Any) -> list[Any]:
    """Those agents of an AEC environment that are neither terminated nor truncated."""
    terminations = env.terminations
    truncations = env.truncations
    return [
        agent for agent in env.agents if not (terminations.get(agent) or truncations.get(agent))
    ]
