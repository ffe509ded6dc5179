"""OpenSpiel's best-known games in English, with the parameters that they were loaded with."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pyspiel

from rbr_agents.plugin import CHANCE, Narrator

# A deck has the highest of these. The largest games, of ten players, need eleven.
_RANKS = (*map(str, range(3, 11)), "Jack", "Queen", "King")
_RESULT = "The winner earns 1 and the loser -1. A full board without a line is a draw, and earns 0."


class _OfGame(Narrator):
    def __init__(self, game: pyspiel.Game) -> None:
        self._parameters = game.get_parameters()
        self._players: int = game.num_players()


class _Poker(_OfGame):
    @property
    def _ranks(self) -> Sequence[str]:
        return _RANKS[-self._players - 1 :]

    def _showdown(self, cards: Sequence[str], still_in: Sequence[int], seat: int) -> list[str]:
        if len(still_in) == 1:
            return ["No cards were shown."]
        others = [f"player_{other} had the {cards[other]}" for other in still_in if other != seat]
        return [f"At the showdown, {', and '.join(others)}."]


class KuhnPoker(_Poker):
    def instructions(self) -> str:
        return (
            f"The deck has one card of each rank, from low to high: {', '.join(self._ranks)}. Each "
            "player puts 1 chip into the pot, and is dealt one card that only it sees. They act in "
            "turn, from player_0. While nobody has bet, Pass checks, and Bet puts in 1 more chip. "
            "After the first bet, every other player acts once more, in turn: Bet calls with 1 "
            "chip, and Pass folds. Then, or once all have checked, the highest card among those "
            "who have not folded takes the pot. A player's points are the chips that it takes "
            "minus those that it put in."
        )

    def describe(self, position: Any, seat: int) -> str:
        history = position.history()
        cards = [self._ranks[card] for card in history[: self._players]]
        bettors: list[int] = []
        moves = []
        for turn, is_bet in enumerate(history[self._players :]):
            player = turn % self._players
            meanings = ("Pass (fold)", "Bet (call)") if bettors else ("Pass (check)", "Bet")
            moves.append(f"{_called(player, seat)} chose {meanings[is_bet]}")
            if is_bet:
                bettors.append(player)
        sentences = [f"You were dealt the {cards[seat]}.", _told("The betting", moves)]
        if position.is_terminal():
            sentences += self._showdown(cards, bettors or range(self._players), seat)
        else:
            sentences.append(f"The pot has {self._players + len(bettors)} chips.")
            if bettors:
                sentences.append("Bet calls with 1 chip, and Pass folds.")
        return " ".join(sentences)


class LeducPoker(_Poker):
    def instructions(self) -> str:
        limits = "Fold is allowed only when there is something to call"
        if self._parameters.get("action_mapping"):
            limits = (
                "A Fold with nothing to call counts as Call, and so does a Raise over the limit"
            )
        return (
            f"The deck has two cards of each rank, from low to high: {', '.join(self._ranks)}. "
            "Suits do not matter. Each player puts 1 chip into the pot, and is dealt one card that "
            "only it sees. There are two betting rounds, and between them one public card is "
            "dealt face up. In both, those who have not folded act in turn, from "
            f"player_{self._parameters.get('starting_player', 0)}. Call matches the highest stake, "
            "and is a check if there is nothing to match. Raise matches it and adds 2 chips in the "
            "first betting round, or 4 in the second. Fold gives up the hand. A betting round has "
            f"at most two raises in all. {limits}. A betting round ends when all have checked, or "
            "all others have called or folded to the last raise. If only one player is left, it "
            "takes the pot. Otherwise, after the second betting round, a card that pairs the "
            "public card takes the pot, or else the highest card does. Equal cards split it. A "
            "player's points are the chips that it takes minus those that it put in."
        )

    def describe(self, position: Any, seat: int) -> str:
        suits = 1 if self._parameters.get("suit_isomorphism") else 2
        cards = []
        betting = _LeducBetting(self._players)
        for step in position.full_history():
            if step.player != CHANCE:
                move = betting.make(step.player, step.action)
                betting.rounds[-1].append(f"{_called(step.player, seat)} {move}")
                continue
            cards.append(self._ranks[step.action // suits])
            if len(cards) > self._players:
                betting.begin_round()

        sentences = [f"You were dealt the {cards[seat]}."]
        sentences.append(_told("The first betting round", betting.rounds[0]))
        if len(cards) > self._players:
            sentences.append(f"The public card came up as the {cards[-1]}.")
            sentences.append(_told("The second betting round", betting.rounds[1]))
        stakes = betting.stakes
        if position.is_terminal():
            sentences += self._showdown(cards, betting.still_in, seat)
        else:
            sentences.append(
                f"The pot has {sum(stakes)} chips, of which you put in {stakes[seat]}."
            )
            sentences.append(f"Call costs you {max(stakes) - stakes[seat]}.")
        return " ".join(sentences)


class _LeducBetting:
    """The chips that each player has put in, which OpenSpiel's state does not keep to the end."""

    FOLD = 0
    RAISE = 2

    def __init__(self, players: int) -> None:
        self.stakes = [1] * players
        self.still_in = list(range(players))
        self.rounds: list[list[str]] = []
        self.begin_round()

    def begin_round(self) -> None:
        self.rounds.append([])
        self._raises = 0

    def make(self, player: int, action: int) -> str:
        """Make a move, and tell what it came to. One that is not allowed counts as a call."""
        owed = max(self.stakes) - self.stakes[player]
        if action == self.FOLD and owed:
            self.still_in.remove(player)
            return "folded"
        self.stakes[player] += owed
        if action == self.RAISE and self._raises < 2:
            amount = 2 * len(self.rounds)
            self._raises += 1
            self.stakes[player] += amount
            return f"raised by {amount}"
        return "called" if owed else "checked"


class LiarsDice(_OfGame):
    @property
    def _dice(self) -> list[int]:
        usual = self._parameters["numdice"]
        return [self._parameters.get(f"numdice{seat}", usual) for seat in range(self._players)]

    def instructions(self) -> str:
        sides = self._parameters["dice_sides"]
        hands = [
            f"player_{seat} rolls {count} {'die' if count == 1 else 'dice'}"
            for seat, count in enumerate(self._dice)
        ]
        higher = "a greater quantity, or the same quantity and a greater face"
        if self._parameters.get("bidding_rule") == "reset-quantity":
            higher = "a greater face, or the same face and a greater quantity"
        return (
            f"The dice have the faces 1 to {sides}: {' and '.join(hands)}, and each sees only its "
            "own. They bid in turn, from player_0. The bid Q-F claims that at least Q of all the "
            f"dice show the face F. A {sides} is wild, and counts as any face. A bid must be "
            f"higher than the last, which takes {higher}. In place of bidding, a player may answer "
            "a bid with Liar, and the dice are shown. If the last bid is true its bidder wins, and "
            "otherwise the player who said Liar wins. The winner earns 1 and the loser -1."
        )

    def describe(self, position: Any, seat: int) -> str:
        steps = position.full_history()
        rolls = [step.action + 1 for step in steps if step.player == CHANCE]
        first_hand = self._dice[0]
        hands = [", ".join(map(str, sorted(n))) for n in (rolls[:first_hand], rolls[first_hand:])]
        label_of = position.action_to_string
        bids = [
            f"{_called(step.player, seat)} said {label_of(step.player, step.action)}"
            for step in steps[len(rolls) :]
        ]
        sentences = [f"You rolled {hands[seat]}.", _told("The bidding", bids)]
        if position.is_terminal():
            sentences.append(f"The dice were shown, and player_{1 - seat} had {hands[1 - seat]}.")
        return " ".join(sentences)


class _Board(_OfGame):
    def describe(self, position: Any, seat: int) -> str:
        steps = position.full_history()
        moves = [position.action_to_string(step.player, step.action) for step in steps]
        board = self._drawn(str(position).split())
        return f"You play {'xo'[seat]}. {_told('The play', moves)} The position is:\n{board}"

    def _drawn(self, rows: list[str]) -> str:
        return "\n".join(rows)


class TicTacToe(_Board):
    def instructions(self) -> str:
        return (
            "The players take turns to mark an empty cell of a 3 by 3 board: player_0 first, with "
            "x, and player_1 with o. The first to have three marks in a row, column or diagonal "
            f"wins. {_RESULT} A move is written as the mark, then (row,column). Rows count from 0 "
            "at the top, and columns from 0 at the left, so x(0,2) marks the top right cell. A dot "
            "is an empty cell."
        )


class ConnectFour(_Board):
    def instructions(self) -> str:
        # Older releases of OpenSpiel have only the usual board.
        sizes = {"rows": 6, "columns": 7, "x_in_row": 4} | self._parameters
        return (
            f"The board stands upright, with {sizes['rows']} rows and {sizes['columns']} columns. "
            "The players take turns to drop a piece into a column that is not full, where it falls "
            "to the lowest empty cell: player_0 first, with x, and player_1 with o. The first to "
            f"have {sizes['x_in_row']} pieces next to each other in a row, column or diagonal "
            f"wins. {_RESULT} A move is written as the piece, then the column, so x0 drops an x "
            "into the leftmost column. A dot is an empty cell, and the columns' numbers stand "
            "below the board."
        )

    def _drawn(self, rows: list[str]) -> str:
        numbers = [str(column) for column in range(len(rows[0]))]
        width = len(numbers[-1])
        return "\n".join(" ".join(cell.rjust(width) for cell in row) for row in [*rows, numbers])


def _called(player: int, seat: int) -> str:
    return "you" if player == seat else f"player_{player}"


def _told(stage: str, moves: Sequence[str]) -> str:
    return f"{stage} went: {', '.join(moves)}." if moves else f"{stage} begins with you."


_NARRATORS: Mapping[str, Callable[[pyspiel.Game], Narrator]] = {
    "kuhn_poker": KuhnPoker,
    "leduc_poker": LeducPoker,
    "liars_dice": LiarsDice,
    "tic_tac_toe": TicTacToe,
    "connect_four": ConnectFour,
}


def narrator_for(game: pyspiel.Game) -> Narrator | None:
    """None for any other game. One that is written in Python may only have borrowed the name."""
    make = _NARRATORS.get(game.get_type().short_name)
    if make is None or not type(game).__module__.startswith("pyspiel"):
        return None
    return make(game)
