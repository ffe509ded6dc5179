"""Any OpenSpiel game as a place where whole strategies meet. Nothing is walked or copied.

OpenSpiel's compiled bots play in `pyspiel.evaluate_bots`. Others hear of moves in the same way, but
their own moves are checked, since OpenSpiel may crash on an illegal one.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import pyspiel

from rbr_agents import AgentType, RBRError
from rbr_agents.plugin import (
    Driver,
    Entrant,
    Player,
    Turns,
    game_for,
    is_our_baseline,
    seed_of_seat,
    sequential_origin,
)
from rbr_openspiel.importing.copying import has_own_recipe, is_compiled, recipe, why_no_strategies
from rbr_openspiel.importing.names import load_named
from rbr_openspiel.importing.rules import OpenSpielRules, rules_for
from rbr_openspiel.players.bots import are_compiled, checked_step, listens, start_bot
from rbr_openspiel.players.driver import BotDriver
from rbr_openspiel.players.factories import Factory
from rbr_openspiel.populating.bot import RBRBot
from rbr_openspiel.populating.empirical_translator import EmpiricalTranslator

_TYPE = pyspiel.GameType
_CHANCE = int(pyspiel.PlayerId.CHANCE)
_SIMULTANEOUS = int(pyspiel.PlayerId.SIMULTANEOUS)
_TERMINAL = int(pyspiel.PlayerId.TERMINAL)
# The parameter of the games that draw their chance themselves.
_OWN_SEED = "rng_seed"


class OpenSpielArena:
    """An `Arena`. `text` is the name from which the game was loaded, if it was."""

    framework = "openspiel"

    def __init__(self, game: pyspiel.Game, text: str | None = None) -> None:
        kind = game.get_type()
        if reason := why_no_strategies(game):
            raise RBRError(reason)
        self.game = game
        self._baselines: dict[str, Factory] = {}
        self._text = text or _loadable_name(game)
        self.name = f"openspiel:{self._text or game}"
        self.reference = self._text and self.name
        self.settings = str(game)
        self.agents = tuple(f"player_{seat}" for seat in range(game.num_players()))
        self.bounds = _stated_bounds(game)
        # The most moves in an episode, where OpenSpiel's own loop can be trusted to end it.
        self._longest = math.inf
        if kind.dynamics == _TYPE.Dynamics.SEQUENTIAL and is_compiled(game):
            self._longest = game.max_game_length()
        self._own_seed_in: dict[str, Any] | None = None
        if kind.chance_mode == _TYPE.ChanceMode.SAMPLED_STOCHASTIC:
            parameters = {**game.get_parameters(), "name": kind.short_name}
            if _seeded(parameters, 0) != _seeded(parameters, 1):
                self._own_seed_in = parameters

    def __reduce__(self) -> tuple[Any, ...]:
        if has_own_recipe(self.game):
            return _restored, (recipe(self.game, lambda state, player: ""), self._text)
        if self._text:
            return named_arena, (self._text,)
        raise RBRError(
            f"{self.name} cannot be made again from its name, so it cannot be sent to workers"
        )

    def entrant(self, player: Any, seat: int) -> Entrant:
        if isinstance(player, str) and player.strip() == "random":
            return partial(pyspiel.make_uniform_random_bot, seat)
        if is_our_baseline(player):
            player = AgentType(player, strategy=player)
        if isinstance(player, AgentType):
            return _TypeDriver(player, self.game, seat)
        driver = BotDriver(player, self.game, seat, self._baselines)
        driver.try_out()
        return driver

    def play(self, entrants: Sequence[Entrant], seed: int, turns: Turns) -> Sequence[float]:
        bots = []
        for seat, entrant in enumerate(entrants):
            turns.seat = seat
            bots.append(entrant(seed_of_seat(seed, seat)))
        turns.seat = None
        state = self._new_state(seed)
        if self._longest <= turns.max_moves and are_compiled(*map(type, bots)):
            return pyspiel.evaluate_bots(state, bots, seed)  # type: ignore[no-any-return]
        _play_checked(state, bots, turns)
        return state.returns()  # type: ignore[no-any-return]

    @property
    def rules(self) -> OpenSpielRules:
        """The game move by move. This and `mover` are for `populate`."""
        return rules_for(self.game)

    def mover(self, player: Player) -> EmpiricalTranslator:
        """What makes the moves of a player who chooses among the strategies."""
        return EmpiricalTranslator(player)

    def _new_state(self, seed: int) -> pyspiel.State:
        """A game that draws its own chance is loaded anew, or every copy would deal alike."""
        if self._own_seed_in is None:
            return self.game.new_initial_state()
        parameters = _seeded(self._own_seed_in, seed)
        return pyspiel.load_game(parameters.pop("name"), parameters).new_initial_state()


def named_arena(text: str) -> OpenSpielArena:
    """The arena of the game with a name."""
    return OpenSpielArena(load_named(text, for_table=False), text)


def _play_checked(state: pyspiel.State, bots: Sequence[Any], turns: Turns) -> None:
    """Play to the end, move by move."""
    for seat, bot in enumerate(bots):
        turns.seat = seat
        start_bot(bot, state)
    turns.seat = None
    classes: list[type] = list(map(type, bots))
    listeners = [
        seat
        for seat, kind in enumerate(classes)
        if listens(kind) and hasattr(kind, "inform_action")
    ]
    while (mover := state.current_player()) != _TERMINAL:
        if mover == _SIMULTANEOUS:
            _play_together(state, bots, turns)
            continue
        if mover == _CHANCE:
            action = _drawn(state.chance_outcomes(), turns.draw())
        else:
            turns.begin_move(mover)
            action = checked_step(bots[mover], state, mover)
        for seat in listeners:
            if seat != mover:
                turns.seat = seat
                bots[seat].inform_action(state, mover, action)
        turns.seat = None
        state.apply_action(action)
    for seat, bot in enumerate(bots):
        if hasattr(bot, "observe"):
            turns.seat = seat
            bot.observe(state)
    turns.seat = None


class _TypeDriver(Driver):
    """An external player makes single moves, so a game of turns is taken as a tree for it."""

    def __init__(self, agent_type: AgentType, game: pyspiel.Game, seat: int) -> None:
        is_in_turns = game.get_type().dynamics == _TYPE.Dynamics.SEQUENTIAL
        on_tree = is_in_turns and agent_type.is_guarded and agent_type.horizon is None
        if agent_type.agent is not None and not on_tree:
            on_tree = sequential_origin(game_for(game, [agent_type])) is not None
        self._first = RBRBot(game, seat, [agent_type], tree=on_tree or None)
        self.description = self._first.agent.policy.description

    def __call__(self, seed: int) -> RBRBot:
        twin = self._first.clone()
        twin.agent.seed(seed)
        return twin


def _play_together(state: pyspiel.State, bots: Sequence[Any], turns: Turns) -> None:
    """One simultaneous move. A player with no legal action is not asked."""
    actions = []
    for seat, bot in enumerate(bots):
        turns.begin_move(seat)
        if state.legal_actions(seat):
            actions.append(checked_step(bot, state, seat))
        else:
            actions.append(pyspiel.INVALID_ACTION)
    for seat, bot in enumerate(bots):
        if hasattr(bot, "inform_actions"):
            turns.seat = seat
            bot.inform_actions(state, actions)
    turns.seat = None
    state.apply_actions(actions)


def _drawn(outcomes: Sequence[tuple[int, float]], draw: float) -> int:
    for action, chance in outcomes:
        draw -= chance
        if draw < 0:
            return action
    return max(outcomes, key=lambda outcome: outcome[1])[0]  # The chances add up to less than 1.


def _stated_bounds(game: pyspiel.Game) -> tuple[float, float] | None:
    least = game.min_utility()
    greatest = game.max_utility()
    if math.isfinite(greatest - least) and least < greatest:
        return least, greatest
    return None


def _loadable_name(game: pyspiel.Game) -> str | None:
    """A compiled game's own name, if that loads it again."""
    if not has_own_recipe(game):
        with suppress(RBRError):
            if str(load_named(str(game), for_table=False)) == str(game):
                return str(game)
    return None


def _seeded(parameters: Mapping[str, Any], seed: int) -> dict[str, Any]:
    """The parameters with this seed, for the game and for any that it wraps."""
    seeded = dict(parameters)
    for key, value in parameters.items():
        if key == _OWN_SEED:
            seeded[key] = seed
        elif isinstance(value, dict):
            seeded[key] = _seeded(value, seed)
    return seeded


def _restored(make: Callable[[], pyspiel.Game], text: str | None) -> OpenSpielArena:
    return OpenSpielArena(make(), text)
