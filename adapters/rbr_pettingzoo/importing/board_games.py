"""Short cuts for looking ahead in PettingZoo's own board games, whose code is known."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rbr_agents.plugin import Player
from rbr_pettingzoo.importing.rules import EnvironmentPosition, TurnRules

# In chess and go a repetition counts, so there the board does not decide what can follow.
_DECIDED_BY_THE_BOARD = "pettingzoo.classic.tictactoe.", "pettingzoo.classic.connect_four."


class BoardRules(TurnRules):
    """The short cuts hold where no wrapper but PettingZoo's checks lies around the game."""

    may_keep_secrets = False

    def __init__(self, env: Any) -> None:
        super().__init__(env)
        walked = self.start().env
        self.is_plain = walked is walked.unwrapped
        self._board_decides = type(walked).__module__.startswith(_DECIDED_BY_THE_BOARD)

    @contextmanager
    def looking_at(
        self, env: Any, player: Player, history: Sequence[int] = ()
    ) -> Iterator[EnvironmentPosition]:
        """Nothing here draws random numbers, so the first copy can wait until a move is tried."""
        if self.is_plain and env.unwrapped.render_mode is None:
            yield self.position_in(env.unwrapped, history)
            return
        with super().looking_at(env, player, history) as position:
            yield position

    def key(self, position: EnvironmentPosition) -> Hashable:
        if not self._board_decides:
            return None
        return bytes(position.turn.observation["observation"].tobytes())
