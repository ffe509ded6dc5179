"""The catalogue's games of two players with two actions each.

A docstring's first line is its summary.
"""

from rbr_agents.errors import at
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game


def prisoners_dilemma(
    temptation: object = 5, reward: object = 3, punishment: object = 1, sucker: object = 0
) -> Game:
    """Each does better by defecting, but both do better if both cooperate."""
    _check(temptation=temptation, reward=reward, punishment=punishment, sucker=sucker)
    return _symmetric(["cooperate", "defect"], [[reward, sucker], [temptation, punishment]])


def stag_hunt(stag: object = 4, hare: object = 3) -> Game:
    """A stag pays more than a hare, but only if both hunt it."""
    _check(stag=stag, hare=hare)
    return _symmetric(["stag", "hare"], [[stag, 0], [hare, hare]])


def chicken(win: object = 1, crash: object = 10) -> Game:
    """A driver who goes straight wins from one who swerves, but if neither swerves both crash."""
    _check(win=win, crash=crash)
    table: list[list[object]] = [[0, -exact_number(win)], [win, -exact_number(crash)]]
    return _symmetric(["swerve", "straight"], table)


def battle_of_the_sexes(favourite: object = 2, other: object = 1) -> Game:
    """Both want to meet, but the first prefers the opera, and the second football."""
    _check(favourite=favourite, other=other)
    cells = [[(favourite, other), (0, 0)], [(0, 0), (other, favourite)]]
    return Game.from_cells(cells, actions=[["opera", "football"]] * 2)


def _check(**parameters: object) -> None:
    for name, value in parameters.items():
        with at(name):
            exact_number(value)


def _symmetric(labels: list[str], table: list[list[object]]) -> Game:
    """`table` has a player's payoffs, with a row for its action and a column for the other's."""
    cells = [[(table[row][column], table[column][row]) for column in (0, 1)] for row in (0, 1)]
    return Game.from_cells(cells, actions=[labels] * 2)
