"""Between our paths and places, and the histories and action numbers that a bot knows.

A game that came from OpenSpiel is played as the original. Any other is exported.
"""

from collections.abc import Sequence
from typing import Any
from weakref import WeakValueDictionary

import pyspiel

from rbr_agents import Game, RBRError, Tree
from rbr_agents.plugin import DrivenPlayer, Rules, TreeRules
from rbr_openspiel.exporting.export import to_openspiel
from rbr_openspiel.importing.convert import OpenSpielOrigin
from rbr_openspiel.players.factories import Factory, PolicyBot
from rbr_openspiel.players.following import Floats, FollowingBot
from rbr_openspiel.stepping.positions import StateRules, bare


class Setting:
    """The OpenSpiel game in which one of our games is played.

    Attributes:
        ours: Our game.
        game: OpenSpiel's.
        baselines: The baselines that have been made for it, by name.
        stage: Where all move at once and once a round, each seat's actions in OpenSpiel's numbers.
    """

    def __init__(self, game: Game) -> None:
        self.ours = game
        self.baselines: dict[str, Factory] = {}
        if isinstance(game.origin, TreeRules):
            game = game.origin.tree
        origin = game.origin
        self.stage: Sequence[Sequence[int]] = ()
        if isinstance(origin, OpenSpielOrigin | StateRules):
            self.game: pyspiel.Game = origin.game
        elif isinstance(origin, Rules) and not isinstance(game, Tree):
            raise RBRError(
                f"an OpenSpiel player cannot play {game.name}, which is too large to export; take "
                "OpenSpiel's own version of the game"
            )
        else:
            self.game = to_openspiel(game)
            self.stage = [range(len(labels)) for labels in game.actions.values()]
        if isinstance(origin, OpenSpielOrigin):
            self.stage = [player.only.moves for player in origin.players if player.only]
        self.rules = StateRules(self.game)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"ours": None, "baselines": {}}


# The key is a game's identity, so that the drivers of all its seats share one setting.
_SETTINGS: WeakValueDictionary[int, Setting] = WeakValueDictionary()


def setting_of(game: Game) -> Setting:
    return _SETTINGS.get(id(game)) or _SETTINGS.setdefault(id(game), Setting(game))


class DrivenBot(DrivenPlayer):
    """Its bot is restarted whenever the OpenSpiel game has ended."""

    def __init__(self, following: FollowingBot, setting: Setting, player: int) -> None:
        self._following = following
        self._setting = setting
        self._player = player
        # The actions of the rounds so far, in a game in normal form that repeats.
        self._history: list[int] = []
        self._path: list[int] = []
        self._position = setting.rules.start()

    def act(self, path: Sequence[int], state: str | None) -> int:
        if state is not None:
            return self.act_at(self._position_after(path))
        return self._setting.stage[self._player].index(self._following.step(self._history))

    def act_at(self, position: Any) -> int:
        state = bare(position)
        action = self._following.step(state.history())
        return int(state.legal_actions(self._player).index(action))

    def chances_at(self, position: Any) -> Floats | None:
        bot = self._following.bot
        if not isinstance(bot, PolicyBot) or bot.may_vary:
            return None
        return self._following.chances(bare(position).history())

    def observe(self, actions: Sequence[int]) -> None:
        by_seat = zip(self._setting.stage, actions, strict=True)
        self._history += [moves[action] for moves, action in by_seat]
        if self._following.hear(self._history):
            self._history = []

    def finish(self, path: Sequence[int]) -> None:
        self._following.hear(self._position_after(path).history())

    def _position_after(self, path: Sequence[int]) -> Any:
        """Go on from the last position, if the path leads through it."""
        rules = self._setting.rules
        if list(path[: len(self._path)]) != self._path:
            self._path = []
            self._position = rules.start()
        for place in path[len(self._path) :]:
            _, moves = rules.options(self._position)
            self._position = rules.after(self._position, moves[place])
            self._path.append(place)
        return self._position
