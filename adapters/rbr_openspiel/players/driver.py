"""The driver of an OpenSpiel player, which makes its bot anew for each episode.

A player that needs turns, or was trained in them, is shown a simultaneous game's turn-based form.
"""

from typing import Any

import pyspiel

from rbr_agents import Game, Tree
from rbr_agents.plugin import Driver, global_randomness_kept, parse_call, warn
from rbr_openspiel.importing.convert import OpenSpielOrigin
from rbr_openspiel.players.baselines import baseline
from rbr_openspiel.players.factories import Factory, PolicyBot, factory_of, is_policy
from rbr_openspiel.players.fixed_plays import fixed_play
from rbr_openspiel.players.following import Floats, FollowingBot, is_simultaneous
from rbr_openspiel.players.in_our_games import DrivenBot, setting_of
from rbr_openspiel.stepping.positions import StateRules, bare

# A bot that draws among joint actions may hit a legal one by luck, so it is tried this often.
TRIALS = 12
# On a larger tree a policy is asked only at the states that play reaches.
MOST_STATES = 50_000


class BotDriver(Driver):
    """Its bots play in an arena, whose loop tells them of the moves.

    Args:
        given: A function `(game, player_id)` that makes a bot, a `Policy`, an agent of
            `rl_environment`, or a baseline's name.
        game: The original game.
        seat: The seat's number.
        baselines: The game's baselines by name. The seats share them, so each is trained once.
    """

    description: str

    def __init__(
        self, given: Any, game: pyspiel.Game, seat: int, baselines: dict[str, Factory]
    ) -> None:
        self._given = given
        self._original = self._shown = game
        self._seat = seat
        # Whether it is a policy that gives the same chances whenever it is asked.
        self._is_steady = False
        self.description = "a function that makes an OpenSpiel bot for each episode"
        if not isinstance(given, str):
            self._factory = factory_of(given)
            return
        if given not in baselines:
            baselines[given] = baseline(given, game)
        self._factory = baselines[given]
        self.description = f"OpenSpiel's own {given}"
        if is_simultaneous(game):
            self._shown = pyspiel.convert_to_turn_based(game)

    def __call__(self, seed: int) -> Any:
        if self._shown is self._original:
            return self._bot(seed)
        return _InTurns(self.following(seed))

    def following(self, seed: int | None) -> FollowingBot:
        """A new bot, which is told of the moves from the original game's histories."""
        return FollowingBot(self._bot(seed), self._shown, self._seat, seed)

    def try_out(self) -> None:
        if isinstance(self._given, str):
            self._bot(0)  # Training must not count as the time of a move.
            return
        with global_randomness_kept():
            if is_simultaneous(self._original):
                self._choose_form()
            if is_policy(self._given):
                self._examine_policy()
        if self._shown is not self._original:
            self.description += ", in the game's turn-based form"

    def _bot(self, seed: int | None) -> Any:
        return self._factory(self._shown, self._seat, seed)

    def _examine_policy(self) -> None:
        bot = self._bot(0)
        sample = bot.sample(self._shown)
        self._is_steady = not bot.may_vary and (sample is None or sample.is_repeatable)
        self.description = bot.description
        if sample and not sample.knows_the_game:
            self.description += ", which played uniformly at every state that was tried"

    def _choose_form(self) -> None:
        """Try it in the game as it is, and in turns if it fails there or seems to know nothing."""
        as_it_is, fault, is_lost = self._trial()
        if as_it_is == TRIALS and not is_lost:
            return
        self._shown = pyspiel.convert_to_turn_based(self._original)
        in_turns, fault_in_turns, is_lost_in_turns = self._trial()
        if in_turns > as_it_is or (in_turns == TRIALS and not is_lost_in_turns):
            return
        self._shown = self._original  # Play will report any fault.
        if fault and fault_in_turns != fault:
            warn(f"the bot fails in the game's turn-based form too: {fault_in_turns}")

    def _trial(self) -> tuple[int, str, bool]:
        """Ask for some first moves.

        Returns:
            How many in a row were legal (-1 if the bot cannot be made), its fault, and whether it
            is a policy that knows none of the states. A table answers those uniformly.
        """
        history = _first_turn(self._original, self._seat)
        legal_moves = -1
        try:
            for seed in range(TRIALS):
                following = self.following(seed)
                legal_moves = seed
                if history is not None:
                    with self.timed():
                        following.step(history)
        except Exception as error:
            return legal_moves, f"{type(error).__name__}: {' '.join(str(error).split())}", False
        if not isinstance(following.bot, PolicyBot):
            return TRIALS, "", False
        sample = following.bot.sample(self._shown)
        return TRIALS, "", not (sample and sample.knows_the_game)


class OurGameDriver(BotDriver):
    """Its bots play one of our games, in the OpenSpiel game that stands for it."""

    def __init__(self, given: Any, game: Game, seat: int) -> None:
        self._is_cfr = isinstance(given, str) and parse_call(given)[0] == "cfr"
        if self._is_cfr and _repeats(game):
            game = game.altered(origin=None)  # It is trained on the stage game.
        self._setting = setting_of(game)
        super().__init__(given, self._setting.game, seat, self._setting.baselines)

    def __call__(self, seed: int) -> DrivenBot:
        return DrivenBot(self.following(seed), self._setting, self._seat)

    def fixed_play(self) -> Floats | None:
        if not (self._is_cfr or self._is_fixed_policy()):
            return None
        return fixed_play(self.following(0), self._setting, self._seat)

    def _is_fixed_policy(self) -> bool:
        """In a repeated game, a policy's play may depend on the earlier repetitions."""
        game = self._setting.ours
        if not self._is_steady or _repeats(game):
            return False
        if isinstance(game, Tree):
            return sum(len(states.names) for states in game.states) <= MOST_STATES
        return True


def _repeats(game: Game) -> bool:
    return isinstance(game.origin, OpenSpielOrigin) and game.origin.repeats


class _InTurns:
    """A bot that is shown turns, in an arena whose moves are simultaneous."""

    def __init__(self, following: FollowingBot) -> None:
        self._following = following

    def step(self, state: pyspiel.State) -> int:
        return self._following.step(state.history())

    def observe(self, state: pyspiel.State) -> None:
        if hasattr(self._following.bot, "observe"):
            self._following.hear(state.history())


def _first_turn(game: pyspiel.Game, player: int) -> list[int] | None:
    """The history up to a player's first move, if it has one when all take their first action."""
    rules = StateRules(game)
    position = rules.start()
    while True:
        mover, moves = rules.options(position)
        if mover == player:
            return list(bare(position).history())
        if not moves:
            return None
        position = rules.after(position, moves[0])
