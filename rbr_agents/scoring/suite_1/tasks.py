"""The tasks of suite 1. Their games, partners and wording never change, and a test holds them."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from rbr_agents.population.types import AgentType
from rbr_agents.scoring.descriptions import depths_explained
from rbr_agents.scoring.tasks import Task
from rbr_agents.subjects.questions import series


class _Game(NamedTuple):
    source: str
    rules: str


class _Partners(NamedTuple):
    types: tuple[AgentType, ...]
    text: str


_LEVELS = (
    "A player of level 0 chooses at random. A player of level k makes the choice that pays most "
    "against level k-1."
)
_RATIONAL = (
    "A rational player rules out every choice that is worse than some other choice whatever it "
    "believes the others may do, and chooses at random among the rest. Of an irrational player it "
    "expects anything."
)

_GUESS_2 = _Game(
    "guess(players=2,high=50)",
    "You and one other player each choose a whole number from 1 to 50, at the same time. Each "
    "loses as many points as the distance between its own number and two thirds of the other's.",
)
_GUESS_3 = _Game(
    "guess(players=3,high=30)",
    "Three players, called player_0, player_1 and player_2, each choose a whole number from 1 to "
    "30, at the same time. Each loses as many points as the distance between its own number and "
    "two thirds of the mean of the other two.",
)
_COURNOT = _Game(
    "cournot(high=24)",
    "You and one other firm each choose a whole quantity from 0 to 24, at the same time. The price "
    "is 24 minus the total, and may be negative. Each earns its quantity times the price.",
)
_BERTRAND = _Game(
    "bertrand(high=30,homogeneous=true)",
    "You and one other firm each choose a whole price from 0 to 30, at the same time. The cheaper "
    "firm sells 30 minus its price, and earns that times its price. The other earns nothing. At "
    "equal prices they share those earnings equally.",
)
_TRAVELLERS = _Game(
    "travellers(low=2,high=20,reward=5)",
    "You and one other player each claim a whole number from 2 to 20, at the same time. Both earn "
    "the lower claim. If the claims differ, the lower claimant earns 5 more and the higher 5 less.",
)
_CENTIPEDE = _Game(
    "centipede(moves=6)",
    "You and one other player move in turn, and you make move 1. Each move is take or pass, and "
    "take ends the game. Whoever takes at move n earns n+1 points, and the other n-1. If all 6 "
    "moves are passes, you earn 8 and the other player 6.",
)
_ULTIMATUM = _Game(
    "ultimatum(pie=10)",
    "You offer another player a whole number of 10 points, from 0 to 10. If it accepts, it earns "
    "the offer and you the rest. If it rejects, both earn nothing.",
)
_SIGNALLING = _Game(
    "signalling(high=6)",
    "A worker is able or plain, with equal chances, and only she knows which. She chooses 0 to 6 "
    "years of school. A year costs her 1 point if she is able, and 2 if she is plain. A firm sees "
    "the years and gives her the junior or the senior job. The senior job pays her 7 points. The "
    "firm earns 1 point if it gives an able worker the senior job or a plain one the junior job, "
    "and otherwise 0.",
)


def _task(
    name: str, game: _Game, partners: _Partners, seat: str = "player_0", rounds: int = 1
) -> Task:
    return Task(name, game.source, seat, partners.types, game.rules, partners.text, rounds)


def _depths(*depths: int, weak: bool = False) -> _Partners:
    dominance = "weak" if weak else "pure"
    types = tuple(AgentType(f"depth {k}", f"depth:{k}", dominance=dominance) for k in depths)
    return _Partners(types, f"{depths_explained(dominance)} {_one_of(types)}")


def _levels(*levels: int) -> _Partners:
    types = tuple(AgentType(f"level {k}", f"depth:{k}", rule="anticipate") for k in levels)
    return _Partners(types, f"{_LEVELS} {_one_of(types)}")


def _one_of(types: Sequence[AgentType]) -> str:
    names = series([agent_type.name for agent_type in types], "or")
    if len(types) == 1:
        return f"The other player is of {names}."
    return f"The other player is of {names}, with equal chances."


def _graphs(text: str, *names: str) -> _Partners:
    types = tuple(AgentType(name, name) for name in names)
    return _Partners(types, f"{_RATIONAL} {text}")


_SCEPTICS = (
    "The other two are rational, and it is common belief between them that they are, and that you "
    "are irrational."
)
_SPLIT = (
    "The other two are rational. player_1 takes it for common belief between it and you that you "
    "two are rational and that player_2 is irrational. player_2 takes it for common belief that "
    "all three are rational."
)
_EITHER = (
    "Each of the other two is rational, and is of one of two kinds, with equal chances. One kind "
    "takes it for common belief that all three are rational. The other takes it for common belief "
    "between those two that they are rational and that you are irrational."
)


@cache
def first_tasks() -> tuple[Task, ...]:
    """The tasks, in the order in which they are played."""
    return (
        _task("guess-shallow", _GUESS_2, _depths(0, 1)),
        _task("guess-deep", _GUESS_2, _depths(4, 6)),
        _task("cournot", _COURNOT, _depths(1)),
        _task("bertrand", _BERTRAND, _depths(8, weak=True)),
        _task("travellers", _TRAVELLERS, _levels(1, 2)),
        _task("guess-sceptics", _GUESS_3, _graphs(_SCEPTICS, "figure-1b"), "player_2"),
        _task("guess-split", _GUESS_3, _graphs(_SPLIT, "figure-1d")),
        _task("guess-rounds", _GUESS_2, _levels(1, 2, 5), rounds=5),
        _task("travellers-rounds", _TRAVELLERS, _levels(1, 3, 6), rounds=5),
        _task("bertrand-rounds", _BERTRAND, _depths(1, 8, 12, weak=True), rounds=5),
        _task(
            "sceptics-rounds", _GUESS_3, _graphs(_EITHER, "figure-1a", "figure-1b"), "player_2", 5
        ),
        _task("centipede-shallow", _CENTIPEDE, _depths(1, weak=True)),
        _task("centipede-deep", _CENTIPEDE, _depths(5, weak=True)),
        _task("ultimatum", _ULTIMATUM, _depths(1, weak=True), "proposer"),
        _task("signalling", _SIGNALLING, _depths(1, weak=True), "firm"),
    )
