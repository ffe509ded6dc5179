"""A game on a network in English, from the position of one agent."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from rbr_agents.errors import RBRError
from rbr_agents.games import catalogue
from rbr_agents.games.group_games import GROUP_GAMES
from rbr_agents.games.networks.building import against_each
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.interactions import Pairwise, Summarised
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.labels import counted
from rbr_agents.scoring.descriptions import MOST_NAMED, exact_points, tidy, written
from rbr_agents.scoring.wording.catalogue import Family, family_named
from rbr_agents.subjects.questions import series

# A grid has no names in its cells, so it may hold more payoffs than a list of outcomes.
LARGEST_GRID = 2500
_SUMMARIES = {"sum": "sum", "mean": "mean", "min": "lowest", "max": "highest"}


def place_in_network(game: NetworkGame, seat: int) -> str:
    """How large the network is, and who the seat's neighbours are."""
    neighbours = game.neighbours.of(seat).tolist()
    text = f"There are {counted(len(game.agents), 'player')} on a network."
    if not neighbours:
        return f"{text} You have no neighbours."
    text += f" You have {counted(len(neighbours), 'neighbour')}"
    if len(neighbours) <= MOST_NAMED:
        degrees = game.neighbours.degrees
        names = [
            f"player {game.agents[other]} (who has {counted(int(degrees[other]), 'neighbour')})"
            for other in neighbours
        ]
        text += f": {series(names, 'and')}"
    if game.neighbours.directed:
        text += ". Links have a direction, so you need not be a neighbour of your neighbours"
    return f"{text}."


def payoffs_on_network(game: NetworkGame, seat: int) -> str | None:
    """How the seat is paid, or None if that would take too large a table."""
    interaction = game.interaction
    family = family_named(game.name.removesuffix(" on a network"))
    if isinstance(interaction, Pairwise):
        text = _against_each(game, interaction, family)
    else:
        assert isinstance(interaction, Summarised)
        text = _in_group(game, interaction, seat, family) or _by_summary(game, interaction, seat)
    if text is None:
        return None
    return "\n".join([text, *_bonuses(game, seat)])


def _against_each(game: NetworkGame, interaction: Pairwise, family: Family | None) -> str | None:
    text = (
        "Every player plays its one action in a game for two against each of its neighbours, and "
        "earns the sum of its points in those games."
    )
    with suppress(RBRError):
        if family is not None:
            table = catalogue.build(*family)
            is_alike = table.actions[table.agents[0]] == game.labels
            # The other families name their seats, which a network does not have.
            if is_alike and against_each(table) == interaction and "player_0" not in family.rules:
                return f"{text} In the game for two: {family.rules}"
    grid = _grid("the neighbour chooses", game.labels, game.labels, interaction.rows)
    return grid and f"{text} These are a player's points in one such game.\n{grid}"


def _in_group(
    game: NetworkGame, interaction: Summarised, seat: int, family: Family | None
) -> str | None:
    """The catalogue's words, if they give the very table by which the seat is paid."""
    if family is None or family.name not in GROUP_GAMES:
        return None
    size = len(game.neighbours.of(seat)) + 1
    family = Family(family.name, family.parameters | {"players": size})
    with suppress(RBRError):
        group = GROUP_GAMES[family.name](**family.parameters)
        if group.summary != interaction.summary or not group.denominator:
            return None
        table = group.table(size)
        if Payoffs(table.values.T, table.denominator) == _own_rows(interaction, seat):
            return (
                "Every player is paid by one game, in the group of itself and its own neighbours. "
                f"Its action also counts in the groups of others, but it earns nothing there. Your "
                f"group has {counted(size, 'player')}, and in it: {family.rules}"
            )
    return None


def _by_summary(game: NetworkGame, interaction: Summarised, seat: int) -> str | None:
    summary = interaction.summary
    if summary.of not in _SUMMARIES:
        return None
    (values,) = summary.arguments(len(game.neighbours.of(seat)))
    # A value that cannot arise has a row all the same, which repeats the first.
    values, rows = np.unique(values, return_index=True)
    word = _SUMMARIES[summary.of]
    own_rows = _own_rows(interaction, seat).at(rows)
    grid = _grid(f"the {word} is", list(map(tidy, values.tolist())), game.labels, own_rows)
    return grid and (
        f"Your points depend on your own action and on the {word} of your neighbours' actions, as "
        f"follows. Other players' numbers may differ from yours.\n{grid}"
    )


def _own_rows(interaction: Summarised, seat: int) -> Payoffs:
    divisor = int(interaction.denominators[interaction.kinds[seat]])
    return interaction.table.at(interaction.rows_of(seat)).divided(divisor)


def _grid(condition: str, cases: Sequence[str], labels: Sequence[str], rows: Payoffs) -> str | None:
    if rows.values.size > LARGEST_GRID:
        return None
    lines = []
    for case, row in zip(cases, exact_points(rows), strict=True):
        by_label = zip(labels, row, strict=True)
        earnings = ", ".join(
            f"{label} earns {tidy(points, rows.tolerance)}" for label, points in by_label
        )
        lines.append(f"If {condition} {case}: {earnings}.")
    return "\n".join(lines)


def _bonuses(game: NetworkGame, seat: int) -> list[str]:
    """The seat's own bonus, and those of the neighbours that were named."""
    if not game.has_bonus:
        return []
    lines = [
        "Some players also get a bonus, once, for choosing a certain action.",
        f"You get {_bonus_of(game, seat)}.",
    ]
    neighbours = game.neighbours.of(seat).tolist()
    if len(neighbours) <= MOST_NAMED:
        lines += [f"Player {game.agents[n]} gets {_bonus_of(game, n)}." for n in neighbours]
    return [" ".join(lines)]


def _bonus_of(game: NetworkGame, seat: int) -> str:
    by_label = zip(game.labels, exact_points(game.bonus.at(seat)), strict=True)
    amounts = [f"{written(amount)} for {label}" for label, amount in by_label if amount]
    return series(amounts or ["no bonus"], "and")
