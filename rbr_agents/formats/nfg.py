"""Gambit's `.nfg` file, in its payoff and outcome forms. The first seat varies fastest."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from rbr_agents.beliefs.building import numbered_names
from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.formats.numerals import numerals
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game, default_agents, utility_of
from rbr_agents.games.limits import check_size

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[{}"]|[^\s{}",]+', re.DOTALL)


class _Tokens:
    def __init__(self, source: str) -> None:
        self._source = source
        self._matches = _TOKEN.finditer(source)
        self._match = next(self._matches, None)
        self._number = cache(exact_number)

    @property
    def ahead(self) -> str:
        return self._match[0] if self._match else ""

    def take(self, *allowed: str) -> str:
        token = self.ahead
        if allowed and token.upper() not in allowed:
            raise self.expected(" or ".join(allowed))
        self._match = next(self._matches, None)
        return token

    def string(self, what: str) -> str:
        if len(self.ahead) < 2 or self.ahead[0] != '"':
            raise self.expected(f"{what} between quotes")
        return re.sub(r'\\(["\\])', r"\1", self.take()[1:-1])

    def strings(self, what: str) -> list[str]:
        self.take("{")
        found = [self.string(what)]
        while self.ahead != "}":
            found.append(self.string(what))
        self.take()
        return found

    def whole(self, what: str, least: int, most: int) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", self.ahead) or not least <= int(self.ahead) <= most:
            raise self.expected(what)
        return int(self.take())

    def payoff(self, what: str) -> int | Fraction:
        if self.ahead in ("", "{", "}"):
            raise self.expected(what)
        try:
            number = self._number(self.ahead)
        except RBRError as error:
            raise RBRError(f"{self._line()}: a payoff: {error}") from None
        self.take()
        return number

    def expected(self, what: str) -> RBRError:
        found = f"found {shown(self.ahead)}" if self._match else "the file ends"
        return RBRError(f"{self._line()}: expected {what}, but {found}")

    def _line(self) -> str:
        end = self._match.start() if self._match else len(self._source.rstrip())
        return f"line {self._source.count(chr(10), 0, end) + 1}"


def parse(source: str) -> Game:
    tokens = _Tokens(source)
    if tokens.ahead == "EFG":
        raise RBRError("this is a game tree; export its strategic form from Gambit as .nfg")
    tokens.take("NFG")
    tokens.take("1")
    tokens.take("R", "D")
    title = tokens.string("a title")
    players = tokens.strings("a player's name")
    actions = _actions(tokens, len(players))
    shape = [len(labels) for labels in actions]
    if tokens.ahead.startswith('"'):
        tokens.string("a comment")
    cells = math.prod(shape)
    if tokens.ahead == "{":
        outcomes = _outcomes(tokens, len(players))
        what = f"an outcome from 0 to {len(outcomes) - 1} for each of {cells:,} cells"
        payoffs = [outcomes[tokens.whole(what, 0, len(outcomes) - 1)] for _ in range(cells)]
    else:
        what = f"{cells * len(players):,} payoffs"
        payoffs = [[tokens.payoff(what) for _ in players] for _ in range(cells)]
    if tokens.ahead:
        raise tokens.expected(f"the end of the file after {cells:,} cells")
    tables = [own.reshape(shape, order="F") for own in np.array(payoffs, dtype=object).T]
    agents = _distinct(players, default_agents(len(players)))
    return Game.from_utilities(tables, agents=agents, actions=actions, name=title)


def text(game: Game, form: str) -> str:
    """The `plain` form is the part of the format that OpenSpiel reads: no labels and no escapes."""
    game, plain = game.tabulated(), form == "plain"
    tables = [numerals(utility_of(game, a, ".nfg"), small_fractions=plain) for a in game.agents]
    cells = list(zip(*(table.ravel(order="F") for table in tables), strict=True))
    title, *agents = [game.name, *game.agents]
    if plain:
        title, *agents = [re.sub(r'["\\}]', "_", name) for name in (title, *agents)]
        if any(list(labels) != _counted(len(labels)) for labels in game.actions.values()):
            warn("the plain form has no action labels, so actions are known by position")
        if agents != list(game.agents):
            warn("the plain form has no escapes, so quotes and the like in names became _")
        sizes = f"{{ {' '.join(map(str, game.shape))} }}"
    else:
        sizes = "\n\n{ " + "\n".join(map(_braced, game.actions.values())) + '\n}\n""'
    head = f"NFG 1 R {_quoted(title)} {_braced(agents)}{' ' * plain}{sizes}\n\n"
    if form != "outcome":
        return head + "".join(" ".join(cell) + "\n" for cell in cells)
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells), start=1)}
    outcomes = "".join(f'{{ "" {", ".join(cell)} }}\n' for cell in numbers)
    return f"{head}{{\n{outcomes}}}\n{' '.join(str(numbers[cell]) for cell in cells)}\n"


def _actions(tokens: _Tokens, players: int) -> list[list[str]]:
    tokens.take("{")
    if tokens.ahead == "{":
        names = [tokens.strings("a strategy's name") for _ in range(players)]
        check_size([len(own) for own in names])
    else:
        what = f"a number of strategies for each of {players} players"
        check_size(shape := [tokens.whole(what, 1, 10**18) for _ in range(players)])
        names = list(map(_counted, shape))
    tokens.take("}")
    return [_distinct(own, _counted(len(own))) for own in names]


def _outcomes(tokens: _Tokens, players: int) -> list[list[int | Fraction]]:
    outcomes: list[list[int | Fraction]] = [[0] * players]
    tokens.take("{")
    while tokens.take("{", "}") == "{":
        tokens.string("an outcome's name")
        outcomes.append([tokens.payoff(f"{players} payoffs an outcome") for _ in range(players)])
        tokens.take("}")
    return outcomes


def _counted(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _distinct(names: Sequence[str], defaults: Sequence[str]) -> list[str]:
    filled = [name or default for name, default in zip(names, defaults, strict=True)]
    distinct = numbered_names(filled)
    if renamed := [(old, new) for old, new in zip(filled, distinct, strict=True) if old != new]:
        warn(f"repeated names were numbered: {shown(renamed[0][0])} became {shown(renamed[0][1])}")
    return distinct


def _quoted(name: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


def _braced(names: Iterable[str]) -> str:
    names = list(names)
    if any(not name or "\r" in name for name in names):
        warn("empty names and carriage returns will not read back from .nfg as they were")
    return f"{{ {' '.join(map(_quoted, names))} }}"
