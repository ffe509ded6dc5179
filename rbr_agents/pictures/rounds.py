"""The picture of a solution: each agent's actions, shrinking round by round."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rbr_agents.array_types import Indices, Mask
from rbr_agents.labels import short
from rbr_agents.pictures import moves
from rbr_agents.pictures.canvas import Target, canvas, colours, label_actions

MOST_AGENTS = 8
PANELS_A_ROW = 4
MOST_RULED_ACTIONS = 40
MOST_COUNTED_ROUNDS = 16


def draw(
    actions: Mapping[str, Sequence[str]],
    eliminated: Callable[[int], Indices],
    rational: Sequence[bool],
    dominance: str,
    path: Target,
) -> Figure:
    """`eliminated(seat)` gives the round that rules out each action, or 0."""
    agents = list(actions)[:MOST_AGENTS]
    dropped_in = {agent: eliminated(seat) for seat, agent in enumerate(agents)}
    if by_state := _as_moves(actions, dropped_in):
        return moves.draw(by_state, dominance, path)

    last_round = max(1, *(int(rounds.max()) for rounds in dropped_in.values()))
    columns = min(len(agents), PANELS_A_ROW)
    rows = math.ceil(len(agents) / PANELS_A_ROW)
    height = 0.6 + rows * min(1.5 + 0.3 * last_round, 5)
    palette = colours(len(agents))
    with canvas(max(3.7 * columns, 6), height, path) as figure:
        for seat, (agent, rounds) in enumerate(dropped_in.items()):
            left = (rounds == 0) | (rounds > np.arange(last_round + 1)[:, None])
            axes = figure.add_subplot(rows, columns, seat + 1)
            _panel(axes, left, palette[seat])
            label_actions(axes, actions[agent])
            if seat % columns == 0:
                axes.set_ylabel("after round")
            name = short(agent, 20)
            if not rational[seat]:
                name += ", irrational"
            axes.set_title(f"{name}: {left[-1].sum():,} of {len(rounds):,}")
        title = f"Actions left after each round of {dominance} dominance"
        if len(agents) < len(actions):
            title += f", for {len(agents)} of {len(actions):,} agents"
        figure.suptitle(title)
    return figure


def _as_moves(
    actions: Mapping[str, Sequence[str]], dropped_in: Mapping[str, Indices]
) -> dict[str, moves.SeatMoves] | None:
    """The round that drops each move, if every agent's actions are plans with few states."""
    never = np.iinfo(np.intp).max
    by_agent = {}
    for agent, rounds in dropped_in.items():
        # A move lasts as long as some strategy that makes it.
        found = moves.from_plans(actions[agent], np.where(rounds, rounds, never), np.maximum)
        if found is None or not found.fits:
            return None
        by_agent[agent] = found._replace(values=np.where(found.values == never, 0, found.values))
    return by_agent


def _panel(axes: Axes, left: Mask, colour: str) -> None:
    """`left` has a row for the start and for each round, and a column an action."""
    row_count, action_count = left.shape
    shades = ListedColormap(["0.94", colour])
    axes.imshow(left, aspect="auto", cmap=shades, vmin=0, vmax=1, interpolation="none")
    if action_count <= MOST_RULED_ACTIONS:
        axes.vlines(np.arange(action_count) + 0.5, -0.5, row_count - 0.5, color="white")
    if row_count - 1 <= MOST_COUNTED_ROUNDS:
        axes.hlines(np.arange(row_count - 1) + 0.5, -0.5, action_count - 0.5, color="white")
        counts = axes.secondary_yaxis("right")
        texts = [f"{count:,}" for count in left.sum(axis=1)]
        counts.set_yticks(range(row_count), texts, color="0.4")
        counts.tick_params(length=0)
        counts.spines[:].set_visible(False)
    axes.yaxis.set_major_locator(MaxNLocator(MOST_COUNTED_ROUNDS + 1, integer=True))
