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
    cells, agents = math.prod(shape), distinct_labels(players, default_agents(len(players)))
    if cells * len(players) > MANY:
        with suppress(RBRError, ValueError):  # The tokens below then find the place of the fault.
            preferences = _in_columns(tokens.rest, shape)
            return Game(agents, actions, preferences, name=title)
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
    return Game.from_utilities(tables, agents=agents, actions=actions, name=title)


def _in_columns(body: str, shape: list[int]) -> list[Utility]:
    import pyarrow as pa  # Slow to import.
    import pyarrow.compute as pc

    from rbr_agents.formats.exact_columns import exact_column

    def words(text: str) -> Any:
        whole = pa.array([text.replace(",", " ").strip()], pa.large_string())
        return pc.ascii_split_whitespace(whole).flatten()

    seats, order = len(shape), np.arange(math.prod(shape))
    if body.startswith("{"):
        listing, _, chosen = body[1:].rpartition("}")
        outcome = (
            rf'\{{\s*"(?:[^"\\]|\\.)*"((?:[\s,]*[^\s,{{}}"]+(?![^\s,{{}}"])){{{seats}}})[\s,]*\}}'
        )
        body, order = (
            "0 " * seats + re.sub(outcome, r" \1 ", listing),
            pc.cast(words(chosen), pa.int64()).to_numpy(),
        )
    else:
        listing = ""
    cells = words(body)
    expected = len(cells) // seats if listing else len(order)
    if len(cells) != expected * seats or order.min() < 0 or order.max() >= expected:
        raise ValueError("the counts do not fit")
    columns = (cells.take(np.arange(seat, len(cells), seats)) for seat in range(seats))
    flat = (exact_column(own, ".", lambda _, cell: exact_number(cell)) for own in columns)
    places = np.ascontiguousarray(order.reshape(shape, order="F"))
    return [Utility.from_payoffs([own.at(places)]) for own in flat]


def text(game: Game, form: str) -> str:
    """The `plain` form is the part of the format that OpenSpiel reads: no labels and no escapes."""
    game, plain = game.tabulated(), form == "plain"
    tables = [numerals(utility_of(game, a, ".nfg"), small_fractions=plain) for a in game.agents]
    warn_of_lost_intervals(game, ".nfg")
    cells = list(zip(*(table.ravel(order="F") for table in tables), strict=True))
    title, *agents = [game.name, *game.agents]
    if plain:
        title, *agents = [re.sub(r'["\\}]', "_", name) for name in (title, *agents)]
        if any(list(labels) != counted(len(labels)) for labels in game.actions.values()):
            warn("the plain form has no action labels, so actions are known by position")
        if agents != list(game.agents):
            warn("the plain form has no escapes, so quotes and the like in names became _")
        sizes = f"{{ {' '.join(map(str, game.shape))} }}"
    else:
        sizes = "\n\n{ " + "\n".join(map(braced, game.actions.values())) + '\n}\n""'
    head = f"NFG 1 R {quoted(title)} {braced(agents)}{' ' * plain}{sizes}\n\n"
    if form != "outcome":
        return head + "".join(" ".join(cell) + "\n" for cell in cells)
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells), start=1)}
    outcomes = "".join(f'{{ "" {", ".join(cell)} }}\n' for cell in numbers)
    return f"{head}{{\n{outcomes}}}\n{' '.join(str(numbers[cell]) for cell in cells)}\n"


def _actions(tokens: Tokens, players: int) -> list[list[str]]:
    tokens.take("{")
    if tokens.ahead == "{":
        names = [tokens.strings("a strategy's name") for _ in range(players)]
        check_size([len(own) for own in names])
    else:
        what = f"a number of strategies for each of {players} players"
        check_size(shape := [tokens.whole(what, 1, 10**18) for _ in range(players)])
        names = list(map(counted, shape))
    tokens.take("}")
    return [distinct_labels(own, counted(len(own))) for own in names]


def _outcomes(tokens: Tokens, players: int) -> list[list[int | Fraction]]:
    outcomes: list[list[int | Fraction]] = [[0] * players]
    tokens.take("{")
    while tokens.take("{", "}") == "{":
        tokens.string("an outcome's name")
        outcomes.append([tokens.payoff(f"{players} payoffs an outcome") for _ in range(players)])
        tokens.take("}")
    return outcomes
