"""PettingZoo's tic-tac-toe and connect four in English."""

from rbr_agents.plugin import Narrator, Rules
from rbr_pettingzoo.importing.board_games import BoardRules
from rbr_pettingzoo.importing.rules import EnvironmentPosition

# By the number that PettingZoo keeps in a cell.
_MARKS = ".xo"


class _Board(Narrator):
    def __init__(self, agents: tuple[str, ...]) -> None:
        first, second = agents
        self._turns = f"{first} goes first and plays x, and {second} plays o"
        self._end = (
            "in a row, column or diagonal earns 1, and the other -1. If the board fills up "
            "without such a line, both earn 0"
        )

    def _shown(self, seat: int, rows: list[list[str]]) -> str:
        board = "\n".join(map(" ".join, rows))
        return f"You play {_MARKS[seat + 1]}. The position is:\n{board}"


class TicTacToe(_Board):
    def instructions(self) -> str:
        return (
            f"The players take turns to mark an empty cell of a 3 by 3 board: {self._turns}. The "
            f"first with three marks {self._end}. A move is the number of a cell, and the board "
            "shows that number in each empty cell."
        )

    def describe(self, position: EnvironmentPosition, seat: int) -> str:
        squares = position.env.unwrapped.board.squares
        cells = [_MARKS[mark] if mark else str(cell) for cell, mark in enumerate(squares)]
        # PettingZoo numbers the cells down each column.
        return self._shown(seat, [cells[row::3] for row in range(3)])


class ConnectFour(_Board):
    def instructions(self) -> str:
        return (
            "The players take turns to drop a piece into an upright board of 6 rows and 7 columns: "
            f"{self._turns}. A piece falls to the lowest empty cell of its column. The first with "
            f"4 pieces next to each other {self._end}. A move is the number of a column that is "
            "not full, as shown below the board. A dot is an empty cell."
        )

    def describe(self, position: EnvironmentPosition, seat: int) -> str:
        cells = [_MARKS[piece] for piece in position.env.unwrapped.board]
        rows = [cells[start : start + 7] for start in range(0, len(cells), 7)]
        return self._shown(seat, [*rows, list("0123456")])


def narrator_for(rules: Rules) -> Narrator | None:
    """None for any other game, and where a wrapper may have changed the rules."""
    if not isinstance(rules, BoardRules) or not rules.is_plain:
        return None
    module = type(rules.stepper.env.unwrapped).__module__
    if module.startswith("pettingzoo.classic.tictactoe."):
        return TicTacToe(rules.agents)
    if module.startswith("pettingzoo.classic.connect_four."):
        return ConnectFour(rules.agents)
    return None
