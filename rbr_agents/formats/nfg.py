"""Gambit's `.nfg` file, in its payoff and outcome forms. The first seat varies fastest."""

import math
import re
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, warn
from rbr_agents.formats.gambit_text import Tokens, braced, counted, distinct_labels, quoted
from rbr_agents.formats.numerals import numerals
from rbr_agents.formats.sheets.numbers import MANY
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game, default_agents, utility_of, warn_of_lost_intervals
from rbr_agents.games.limits import check_size
from rbr_agents.games.preferences import Utility


def parse(source: str) -> Game:
    """The game in the text of an `.nfg` file."""
    tokens = Tokens(source)
    if tokens.ahead == "EFG":
        raise RBRError("this is a game tree, so its name must end in .efg")
    tokens.take("NFG")
    tokens.take("1")
    tokens.take("R", "D")
    title = tokens.string("a title")
    players = tokens.strings("a player's name")
    actions = _actions(tokens, len(players))
    shape = [len(labels) for labels in actions]
    if tokens.ahead.startswith('"'):
        tokens.string("a comment")
    agents = distinct_labels(players, default_agents(len(players)))
    if math.prod(shape) * len(players) > MANY:
        with suppress(RBRError, ValueError):  # Reading by tokens then finds the place of the fault.
            return Game(agents, actions, _in_columns(tokens.rest, shape), name=title)
    payoffs = np.array(_by_tokens(tokens, math.prod(shape), len(players)), dtype=object)
    tables = [column.reshape(shape, order="F") for column in payoffs.T]
    return Game.from_utilities(tables, agents=agents, actions=actions, name=title)


def _by_tokens(tokens: Tokens, cells: int, players: int) -> list[list[int | Fraction]]:
    """The rest of the file, as the payoffs of each cell."""
    if tokens.ahead == "{":
        outcomes = _outcomes(tokens, players)
        last = len(outcomes) - 1
        what = f"an outcome from 0 to {last} for each of {cells:,} cells"
        payoffs = [outcomes[tokens.whole(what, 0, last)] for _ in range(cells)]
    else:
        what = f"{cells * players:,} payoffs"
        payoffs = [[tokens.payoff(what) for _ in range(players)] for _ in range(cells)]
    if tokens.ahead:
        raise tokens.expected(f"the end of the file after {cells:,} cells")
    return payoffs


def _in_columns(body: str, shape: list[int]) -> list[Utility]:
    """The utilities in a large file's body, read by Arrow. A fault raises `ValueError`."""
    import pyarrow as pa  # Slow to import.
    import pyarrow.compute as pc

    from rbr_agents.formats.exact_columns import exact_column

    def words(text: str) -> Any:
        whole = pa.array([text.replace(",", " ").strip()], pa.large_string())
        return pc.ascii_split_whitespace(whole).flatten()

    seats = len(shape)
    if body.startswith("{"):
        listing, _, chosen = body[1:].rpartition("}")
        payoffs = words("0 " * seats + _payoffs_of_outcomes(listing, seats))
        outcome_of_cell = pc.cast(words(chosen), pa.int64()).to_numpy()
        outcomes = len(payoffs) // seats
    else:
        payoffs = words(body)
        outcomes = math.prod(shape)
        outcome_of_cell = np.arange(outcomes)
    are_listed = outcome_of_cell.min() >= 0 and outcome_of_cell.max() < outcomes
    if len(payoffs) != outcomes * seats or not are_listed:
        raise ValueError("the counts do not fit")

    places = np.ascontiguousarray(outcome_of_cell.reshape(shape, order="F"))
    utilities = []
    for seat in range(seats):
        column = payoffs.take(np.arange(seat, len(payoffs), seats))
        flat = exact_column(column, ".", lambda _, cell: exact_number(cell))
        utilities.append(Utility.from_payoffs([flat.at(places)]))
    return utilities


def _payoffs_of_outcomes(listing: str, seats: int) -> str:
    """The listing with each outcome, such as `{ "name" 1, 2 }`, replaced by its payoffs."""
    name = r'"(?:[^"\\]|\\.)*"'
    payoff = r'[\s,]*[^\s,{}"]+(?![^\s,{}"])'
    return re.sub(rf"\{{\s*{name}((?:{payoff}){{{seats}}})[\s,]*\}}", r" \1 ", listing)


def text(game: Game, form: str) -> str:
    """The `plain` form is the part of the format that OpenSpiel reads: no labels and no escapes."""
    game = game.tabulated()
    is_plain = form == "plain"
    utilities = [utility_of(game, agent, ".nfg") for agent in game.agents]
    tables = [numerals(utility, small_fractions=is_plain) for utility in utilities]
    warn_of_lost_intervals(game, ".nfg")
    cells = list(zip(*(table.ravel(order="F") for table in tables), strict=True))
    head = _plain_head(game) if is_plain else _labelled_head(game)
    if form != "outcome":
        return head + "".join(" ".join(cell) + "\n" for cell in cells)
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells), start=1)}
    outcomes = "".join(f'{{ "" {", ".join(cell)} }}\n' for cell in numbers)
    chosen = " ".join(str(numbers[cell]) for cell in cells)
    return f"{head}{{\n{outcomes}}}\n{chosen}\n"


def _labelled_head(game: Game) -> str:
    actions = "\n".join(map(braced, game.actions.values()))
    return f'NFG 1 R {quoted(game.name)} {braced(game.agents)}\n\n{{ {actions}\n}}\n""\n\n'


def _plain_head(game: Game) -> str:
    title, *agents = [re.sub(r'["\\}]', "_", name) for name in (game.name, *game.agents)]
    if any(list(labels) != counted(len(labels)) for labels in game.actions.values()):
        warn("the plain form has no action labels, so actions are known by position")
    if agents != list(game.agents):
        warn("the plain form has no escapes, so quotes and the like in names became _")
    sizes = " ".join(map(str, game.shape))
    return f"NFG 1 R {quoted(title)} {braced(agents)} {{ {sizes} }}\n\n"


def _actions(tokens: Tokens, players: int) -> list[list[str]]:
    """Each player's labels. The file lists them, or only gives their numbers."""
    tokens.take("{")
    if tokens.ahead == "{":
        names = [tokens.strings("a strategy's name") for _ in range(players)]
        check_size([len(labels) for labels in names])
    else:
        what = f"a number of strategies for each of {players} players"
        shape = [tokens.whole(what, 1, 10**18) for _ in range(players)]
        check_size(shape)
        names = list(map(counted, shape))
    tokens.take("}")
    return [distinct_labels(labels, counted(len(labels))) for labels in names]


def _outcomes(tokens: Tokens, players: int) -> list[list[int | Fraction]]:
    """The payoffs of each listed outcome, after those of outcome 0, which pays nothing."""
    outcomes: list[list[int | Fraction]] = [[0] * players]
    tokens.take("{")
    while tokens.take("{", "}") == "{":
        tokens.string("an outcome's name")
        outcomes.append([tokens.payoff(f"{players} payoffs an outcome") for _ in range(players)])
        tokens.take("}")
    return outcomes
