"""The rules of the catalogue's games in English. Each function takes its game's parameters.

Whether the players move at once is said elsewhere, since a network uses these words too.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from rbr_agents.errors import RBRError
from rbr_agents.formats.names import catalogue_call, split_form
from rbr_agents.games.catalogue import RING_ENDS, RING_LINKS, parameters_of
from rbr_agents.games.exact import exact_number
from rbr_agents.scoring.descriptions import MOST_NAMED, written
from rbr_agents.subjects.questions import series


def guess(players: int, low: int, high: int, factor: object, include_self: bool) -> str:
    counted = "all the numbers, its own included" if include_self else "the other players' numbers"
    return (
        f"Each player picks a whole number from {low} to {high}. A player's target is "
        f"{_exact(factor)} times the mean of {counted}. Its points are minus the distance between "
        "its number and its target, so the closer the better, and 0 is the most."
    )


def guess_prize(players: int, low: int, high: int, factor: object) -> str:
    return (
        f"Each player picks a whole number from {low} to {high}. The target is {_exact(factor)} "
        "times the mean of all the numbers. The player closest to the target earns 1 point, and "
        "the others earn 0. Players who are equally close share that point equally."
    )


def cournot(players: int, high: int, demand: int | None, cost: object) -> str:
    return (
        f"Each player is a firm, and produces a whole quantity from 0 to {high}. The price is "
        f"{high if demand is None else demand} minus the total of all the quantities, and may be "
        f"negative. A unit costs {_exact(cost)} to make. A firm's points are its quantity times "
        "(the price minus that cost)."
    )


def bertrand(players: int, high: int, cost: int, substitution: object, homogeneous: bool) -> str:
    sales = (
        f"A firm's sales are {high}, minus its own price, plus {_exact(substitution)} times the "
        "mean of the other firms' prices."
    )
    if homogeneous:
        sales = (
            f"The demand is {high} minus the lowest price. The firms with the lowest price share "
            "it equally as their sales, and the others sell nothing."
        )
    return (
        f"Each player is a firm, and sets a whole price from 0 to {high}. {sales} A unit costs "
        f"{cost} to make. A firm's points are its sales times (its price minus that cost)."
    )


def travellers(low: int, high: int, reward: int) -> str:
    return (
        f"Each player claims a whole number from {low} to {high}. If the claims are equal, both "
        f"earn that number of points. Otherwise the player who claimed less earns the lower claim "
        f"plus {reward}, and the other earns the lower claim minus {reward}."
    )


def public_goods(players: int, endowment: int, multiplier: object) -> str:
    return (
        f"Each player has {endowment} points, and puts a whole number of them into a pot. The pot "
        f"is multiplied by {_exact(multiplier)} and divided equally among all {players}, whatever "
        "they gave. A player earns what it kept plus its share of the pot."
    )


def minimum_effort(players: int, high: int, cost: object) -> str:
    return (
        f"Each player chooses a whole effort from 1 to {high}. A player's points are the lowest "
        f"effort of all the players, its own included, minus {_exact(cost)} times its own effort."
    )


def second_price(values: Sequence[int], high: int) -> str:
    worth = series([f"{value} to player_{seat}" for seat, value in enumerate(values)], "and")
    return (
        f"One item is for sale, which is worth {worth}. Each player bids a whole number from 0 to "
        f"{high}. The highest bidder earns the item's worth to it minus the highest of the other "
        "bids, and the others earn 0. If several share the highest bid, each of them earns the "
        "item's worth to it minus that bid, divided by how many they are."
    )


def plurality(voters: int, candidates: int) -> str:
    last = candidates - 1
    favourites = [f"{seat % candidates} for player_{seat}" for seat in range(voters)]
    return (
        f"Each player votes for one of the candidates 0 to {last}, and the most votes win. A tie "
        "goes to whichever of the tied candidates has the voter with the lowest number. The "
        f"favourite candidate is {series(favourites, 'and')}. A player earns {last} if its "
        "favourite wins, and 1 less for each step that it takes to count up from its favourite to "
        f"the winner, where {last} is followed by 0."
    )


def ring(players: int, variant: int) -> str:
    last = players - 1
    lines = [
        "Each player chooses a, b or c. Its points depend on its own choice and on that of the "
        f"next player alone. The next after player_0 is player_1, and so on round a ring, so the "
        f"next after player_{last} is player_0."
    ]
    for first in range(min(3, last)):
        seats = range(first, last, 3)
        names = [f"player_{seat}" for seat in seats[:MOST_NAMED]]
        if len(seats) > MOST_NAMED:
            names[2:] = [f"every third player after them up to player_{seats[-1]}"]
        lines += _ring_table(series(names, "and"), RING_LINKS[(last - 1 - first) % 3])
    return "\n".join(lines + _ring_table(f"player_{last}", RING_ENDS[variant]))


def _ring_table(owners: str, table: Sequence[Sequence[int]]) -> list[str]:
    rows = [
        f"  {label} earns {against_a}, {against_b} or {against_c}"
        for label, (against_a, against_b, against_c) in zip("abc", table, strict=True)
    ]
    return [f"For {owners}, as the next player chooses a, b or c:", *rows]


def managers(high: int, cost: int) -> str:
    return (
        f"Each player manages a firm, and produces a whole quantity from 0 to {high}. The price is "
        f"{high} minus the total of both quantities, and may be negative. A firm's revenue is its "
        f"quantity times the price, and its profit is its revenue minus {cost} for each unit. A "
        "player earns two kinds of points, first its profit and then its revenue. It wants more "
        "of both, and no amount of one makes up for less of the other."
    )


def prisoners_dilemma(
    temptation: object, reward: object, punishment: object, sucker: object
) -> str:
    return (
        f"Each player chooses cooperate or defect. If both cooperate, each earns {_exact(reward)}. "
        f"If both defect, each earns {_exact(punishment)}. If only one defects, it earns "
        f"{_exact(temptation)}, and the one who cooperates earns {_exact(sucker)}."
    )


def stag_hunt(stag: object, hare: object) -> str:
    return (
        f"Each player chooses stag or hare. Hare earns {_exact(hare)}, whatever the other does. "
        f"Stag earns {_exact(stag)} if the other chooses stag too, and otherwise 0."
    )


def chicken(win: object, crash: object) -> str:
    return (
        "Each player chooses swerve or straight. If both swerve, each earns 0. If both go "
        f"straight, each earns {written(-exact_number(crash))}. If only one goes straight, it "
        f"earns {_exact(win)}, and the one who swerves earns {written(-exact_number(win))}."
    )


def battle_of_the_sexes(favourite: object, other: object) -> str:
    return (
        f"Each player chooses opera or football. If both choose opera, player_0 earns "
        f"{_exact(favourite)} and player_1 earns {_exact(other)}. If both choose football, "
        f"player_0 earns {_exact(other)} and player_1 earns {_exact(favourite)}. If they choose "
        "differently, both earn 0."
    )


def sequences(players: int, k: int) -> str:
    text = "A player may choose quit, which earns 0, or its own name alone, which earns -1."
    if players == 1 or k == 1:
        return text
    return (
        f"{text} It may also choose a chain of up to {k} names that begins with its own. That is a "
        "bet that the second player in the chain chooses the rest of the chain: so "
        "player_0>player_1 bets that player_1 chooses player_1. A bet earns 1 if it comes true, "
        "and otherwise -1."
    )


def binary(players: int) -> str:
    return "Each player chooses 0 or 1, and earns that many points, whatever the others choose."


def centipede(moves: int) -> str:
    return (
        f"The players move in turn, player_0 first, up to move {moves}, and see every move. The "
        "mover chooses take or pass. Taking at move n ends the game: the taker earns n + 1, and "
        f"the other earns n - 1. If nobody takes, player_{moves % 2} earns {moves + 2} and "
        f"player_{1 - moves % 2} earns {moves}. A player's state names the move that is to be made."
    )


def ultimatum(pie: int) -> str:
    return (
        f"The proposer offers the responder a whole number of points from 0 to {pie}. The "
        "responder sees the offer, which its state names, and chooses accept or reject. If it "
        f"accepts, it earns the offer, and the proposer earns {pie} minus the offer. If it "
        "rejects, both earn 0."
    )


def signalling(high: int, able: object) -> str:
    return (
        f"Chance makes the worker able with probability {_exact(able)}, and otherwise plain. Only "
        "the worker learns which, and its state names it. The worker chooses a whole number of "
        f"years of school from 0 to {high}. The firm sees only the years, which its state names, "
        "and chooses the job junior or senior. The worker earns 7 as a senior and 0 as a junior, "
        "minus 1 for each year if it is able, or minus 2 for each year if it is plain. The firm "
        "earns 1 for an able senior or a plain junior, and otherwise 0."
    )


def _exact(parameter: object) -> str:
    return written(exact_number(parameter))


RULES: Mapping[str, Callable[..., str]] = {
    rules.__name__: rules
    for rules in (
        *(guess, guess_prize, cournot, bertrand, travellers, public_goods, minimum_effort),
        *(second_price, plurality, ring, managers, sequences, binary),
        *(prisoners_dilemma, stag_hunt, chicken, battle_of_the_sexes),
        *(centipede, ultimatum, signalling),
    )
}


class Family(NamedTuple):
    """A game of the catalogue, with all its parameters."""

    name: str
    parameters: dict[str, Any]

    @property
    def rules(self) -> str:
        return RULES[self.name](**self.parameters)


def family_named(name: str) -> Family | None:
    """What a game's name claims it to be. Any game may bear any name, so callers must check."""
    with suppress(RBRError, OSError):
        if call := catalogue_call(split_form(name)[1]):
            family, given = call
            if given.keys() <= parameters_of(family).keys():
                return Family(family, parameters_of(family) | given)
    return None
