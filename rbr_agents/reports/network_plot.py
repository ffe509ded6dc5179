"""What the picture of a solved network shows: which agents, in which colours, with which marks."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rbr_agents.arguments import seat_number
from rbr_agents.array_types import Indices
from rbr_agents.errors import RBRError, shown, unknown
from rbr_agents.labels import counted
from rbr_agents.pictures.canvas import Target
from rbr_agents.pictures.networks import (
    COLOURINGS,
    SET_COLOURS,
    SolvedNetwork,
    draw,
)
from rbr_agents.pictures.places import given_places, nearest_to
from rbr_agents.reports.networks import NetworkSummary
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.weak_points import weak_points

# Of a network that is no lattice. More would be a tangle.
MOST_SHOWN = 400
# More marks than this would hide the colours.
MOST_MARKS = 400
MOST_WEAK_POINTS = 5
MOST_SHADES = 7

# A text for the legend, and the agents that it is for.
Group = tuple[str, Indices]


def plot_network(solution: NetworkSolution, path: Target, colour: str | None, weak: Any) -> Figure:
    """`NetworkSolution.plot`."""
    if colour not in (None, *COLOURINGS):
        raise unknown("colour", colour, COLOURINGS)
    summary = NetworkSummary(solution)
    points = _worst_points(solution, weak)
    doubted, doubts = _marked_doubts(summary)
    side = solution.neighbours.side
    notes = [summary.doubt_in_words()]
    if len(doubted) + len(doubts) > MOST_MARKS and (side or summary.size <= MOST_SHOWN):
        doubted, doubts = doubted[:0], doubts[:0]
        notes.append("The doubts are too many to mark.")
    members = np.arange(summary.size)
    if not side and summary.size > MOST_SHOWN:
        centre = next(iter([*(point[0] for point in points), *doubted.tolist()]), 0)
        members = nearest_to(centre, summary.size, summary.links, MOST_SHOWN)
        notes.append(f"Shown are the {MOST_SHOWN} agents nearest to {solution.agents[centre]}.")
    places = np.full(summary.size, -1)
    places[members] = np.arange(len(members))

    def among_shown(rows: Indices) -> Indices:
        """The rows whose agents are all in the picture, by their numbers there."""
        return np.asarray(places[rows][(places[rows] >= 0).all(axis=1)])

    groups, ordered = _colour_groups(summary)
    classes = np.zeros(summary.size, dtype=np.intp)
    for number, (_, agents) in enumerate(groups):
        classes[agents] = number
    game: Any = solution.game
    network = SolvedNetwork(
        side,
        among_shown(summary.links[:0] if side else summary.links),
        solution.neighbours.directed,
        given_places(game.attributes.get("pos", {}) if game else {}, members),
        solution.agents if side else [solution.agents[member] for member in members.tolist()],
        [f"{text} ({len(agents):,})" if len(agents) else "" for text, agents in groups],
        ordered,
        classes[members],
        solution.eliminations.max(axis=1)[members],
        among_shown(doubted[:, np.newaxis]).ravel(),
        among_shown(doubts),
        {
            tuple(row): text
            for point, text in points.items()
            for row in among_shown(np.array([point])).tolist()
        },
    )
    title = game.title if game else "A game on a network"
    caption = " ".join(filter(None, [f"Solved by {solution.dominance} dominance.", *notes]))
    return draw(network, [colour] if colour else COLOURINGS, (title, caption), path)


def _colour_groups(summary: NetworkSummary) -> tuple[list[Group], bool]:
    """The agents of each colour, and whether they are grouped only by how many actions they keep.

    The last group is of those who may play anything.
    """
    sets, others = summary.commonest_sets(len(SET_COLOURS))
    counts = summary.solution.kept().sum(axis=1)
    full = len(summary.solution.labels)
    free = "any action", np.flatnonzero(counts == full)
    if len(others):
        groups = []
        distinct = np.unique(counts[counts < full])
        for span in np.array_split(distinct, min(len(distinct), MOST_SHADES)):
            text = counted(span[0], "action") if len(span) == 1 else f"{span[0]}-{span[-1]} actions"
            groups.append((text, np.flatnonzero(np.isin(counts, span))))
        return [*groups, free], True
    by_actions = {found.actions: (found.text, found.agents) for found in sets}
    shown_sets = [actions for actions in by_actions if len(actions) < full]
    if full == 2:  # Each action keeps its colour from one picture to the next.
        shown_sets = [(0,), (1,)]
    return [*(by_actions.get(actions, ("", others)) for actions in shown_sets), free], False


def _marked_doubts(summary: NetworkSummary) -> tuple[Indices, Indices]:
    """Those who get a ring, and the other doubts. Where nobody is trusted, a mark tells nothing."""
    doubted = summary.doubted_by_all
    if len(summary.doubts) == len(summary.links):
        return doubted[:0], summary.doubts[:0]
    return doubted, summary.doubts[~np.isin(summary.doubts[:, 1], doubted)]


def _worst_points(solution: NetworkSolution, weak: Any) -> dict[tuple[int, ...], str]:
    """The most harmful doubts, each as an agent or as the doubter and the doubted, with a text."""
    if weak is None:
        is_quick = len(solution.agents) <= MOST_SHOWN
        weak = is_quick and solution.dominance == "pure" and solution.game is not None
    if weak is False:
        return {}
    if weak is True:
        if solution.dominance != "pure" or solution.game is None:
            raise RBRError("weak points need pure dominance, and a solution that is not a copy")
        weak = weak_points(solution.game, solution.beliefs)
    if not {"agent", "agents"} <= set(getattr(weak, "columns", ())):
        raise RBRError(
            f"weak_points is True, False or what rbr.weak_points gives, not {shown(weak)}"
        )
    worst = weak[weak["agents"] > 0].head(MOST_WEAK_POINTS)
    names = worst[["by", "agent"] if "by" in worst else ["agent"]].to_numpy().tolist()
    points = (tuple(seat_number(name, solution.agents) for name in row) for row in names)
    return dict(zip(points, map("+{:,}".format, worst["agents"]), strict=True))
