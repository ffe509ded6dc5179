"""The data of a solution's page, which `static/solution.js` shows.

The page has a case for the solution itself, and where they are few one for each agent that all
might doubt. The case of a doubt lists only the members for whom something changes.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import Levels
from rbr_agents.labels import NO_DIFFERENCE, counted, printable
from rbr_agents.pictures.canvas import colours
from rbr_agents.pictures.networks import SET_COLOURS, UNCHANGED_COLOUR
from rbr_agents.progress import or_lines
from rbr_agents.reports.explorer.cast import FEW_AGENTS, PageMembers
from rbr_agents.reports.explorer.colourings import shades
from rbr_agents.reports.explorer.packing import Data, packed
from rbr_agents.reports.explorer.reasons import Reasons
from rbr_agents.reports.explorer.stakes import bonus_sentences, bonuses_on_map, payoff_table
from rbr_agents.reports.explorer.wording import without_folders
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import Solver
from rbr_agents.solver.weak_points import EVERYONE, with_doubt

MOST_DOUBTED = 300
# Each doubt solves the game again. Off a network that is quick only with few actions in all.
MOST_ACTIONS_TO_DOUBT = 3000
MOST_NODES_TO_DOUBT = 30_000
MOST_LINES = 7
SHADES = 64

HOW_ACTIONS_GO = {
    "pure": "another pays more, whatever it believes that the others may still play",
    "mixed": "another, or a random mixture of others, pays more, whatever it believes that the "
    "others may still play",
    "weak": "another never pays less, and sometimes more, against what it believes that the others "
    "may still play",
}


def solution_data(solution: Solution) -> Data:
    cast = PageMembers(solution)
    reasons = Reasons(solution, cast)
    cases = _Cases(solution, cast, reasons)
    obstacle = _obstacle_to_doubts(solution, cast)
    doubts = [] if obstacle else list(cases.of_doubts())
    layout = cast.layout()
    thing = solution.choices.removesuffix("s")
    how = HOW_ACTIONS_GO[solution.dominance]
    caption = (
        f"{counted(len(solution.agents), 'agent')} under {_beliefs_in_words(solution.beliefs)}, "
        f"by {solution.dominance} dominance. In each "
        f"round, a rational agent drops each {thing} for which {how}."
    )
    content = {
        "caption": " ".join([caption, *bonus_sentences(solution.game)]),
        "payoffs": payoff_table(solution.game),
        "bonuses": bonuses_on_map(solution.game, cast),
        "thing": thing,
        "dominance": solution.dominance,
        "layout": layout,
        "isGraph": cast.is_graph,
        "names": cast.names,
        "faces": cast.faces,
        "hasNode": [int(member.node != NONE) for member in cast.members],
        "beliefs": cast.beliefs,
        "base": cases.base,
        "doubts": doubts,
        "menus": [menu.data() for menu in reasons.menus],
        "fates": reasons.fates_data(),
        "rivals": reasons.rivals.entries,
        "texts": reasons.texts.entries,
        "colours": {
            "actions": SET_COLOURS,
            "unchanged": UNCHANGED_COLOUR,
            "left": shades("cividis", np.linspace(0, 1, SHADES)),
            "rounds": shades("viridis", np.linspace(0, 1, SHADES)),
        },
        "notes": [*cast.notes, *_notes(solution, reasons), *filter(None, [obstacle])],
    }
    title = solution.game.title if solution.game else "A solved game"
    return {"title": without_folders(title), "solution": packed(content)}


def _beliefs_in_words(graph: BeliefGraph) -> str:
    if isinstance(graph, Levels):
        return f"beliefs of depth {graph.levels:,}"
    is_one_group = len(graph.edges.starts) == 2
    if is_one_group and len(graph.edges.members) == len(graph) == len(graph.agents):
        return "common belief in rationality"
    return f"a belief graph of {counted(len(graph), 'node')}"


class _Cases:
    """The solution itself is the `base`."""

    def __init__(self, solution: Solution, cast: PageMembers, reasons: Reasons) -> None:
        self._solution = solution
        self._cast = cast
        self._reasons = reasons
        self._fates = fates = reasons.fates_in(solution)
        rivals = [
            reasons.rivals_at(solution, place, fates[place], [fates[other] for other in believed])
            for place, believed in enumerate(cast.beliefs)
        ]
        self._left = self._left_in(solution)
        self.base: Data = self._course(solution, fates, 0) | {"fates": fates, "rivals": rivals}

    def of_doubts(self) -> Iterator[Data]:
        """A case for each agent, in which no node has an edge to it."""
        solution = self._solution
        game = solution.game
        assert game is not None
        solver = Solver(game, solution.dominance)
        tell = or_lines(None, "doubts for the page")
        for seat in range(len(solution.agents)):
            tell(seat, len(solution.agents))
            yield self._doubt(
                solver.solve(game, with_doubt(solution.beliefs, EVERYONE, seat)), seat
            )

    def _doubt(self, solution: Solution, doubted: int) -> Data:
        cast = self._cast
        fates = self._reasons.fates_in(solution)
        believed_fates = [
            self._reasons.untouched(place) if member.seat == doubted else fates[place]
            for place, member in enumerate(cast.members)
        ]
        changed = _differences(fates, self._fates)
        believed_anew = set(_differences(believed_fates, self._fates))
        rivals = {}
        for place, believed in enumerate(cast.beliefs):
            if place in changed or not believed_anew.isdisjoint(believed):
                theirs = [believed_fates[other] for other in believed]
                rivals[place] = self._reasons.rivals_at(solution, place, fates[place], theirs)
        regained = [
            np.count_nonzero(now & ~before)
            for now, before in zip(self._left_in(solution), self._left, strict=True)
        ]
        return self._course(solution, fates, self.base["last"]) | {
            "fates": changed,
            "rivals": rivals,
            "freed": np.flatnonzero(regained).tolist(),
            "regained": int(sum(regained)),
        }

    def _left_in(self, solution: Solution) -> Sequence[Indices]:
        return [rounds == 0 for rounds in self._real_rounds(solution)]

    def _real_rounds(self, solution: Solution) -> Sequence[Indices]:
        """For each agent, the round in which each of its actions or moves goes."""
        if isinstance(solution, NetworkSolution):
            return solution.eliminations  # type: ignore[return-value]
        first = self._reasons.menus[0].first
        return [solution.eliminated(seat)[first:] for seat in range(len(solution.agents))]

    def _course(self, solution: Solution, fates: Sequence[int], least: int) -> Data:
        """The last round that changes anything on the page, or `least`, and the charts up to it."""
        by_agent = self._real_rounds(solution)
        is_network = isinstance(solution, NetworkSolution)
        rounds = np.ravel(by_agent) if is_network else np.concatenate(by_agent)
        on_map = (self._reasons.rounds(fate).max() for fate in set(fates[: self._cast.shown]))
        last = int(max(least, rounds.max(initial=0), *on_map))
        title = f"{solution.choices.capitalize()} left"
        if len(by_agent) <= MOST_LINES:
            names = map(printable, solution.agents)
            lines = {
                name: _left_by_round(own, last) for name, own in zip(names, by_agent, strict=True)
            }
            return {"last": last, "charts": [_chart(title, lines)]}
        charts = [_chart(title, {"all agents": _left_by_round(rounds, last)})]
        if solution.form == "normal":
            settled = _settled_by_round(by_agent, last)
            charts.insert(0, _chart("Agents left with one action", {"agents": settled}))
        return {"last": last, "charts": charts}


def _differences(fates: Sequence[int], before: Sequence[int]) -> dict[int, int]:
    return {place: fate for place, fate in enumerate(fates) if fate != before[place]}


def _left_by_round(rounds: Indices, last: int) -> Indices:
    return np.asarray(len(rounds) - np.bincount(rounds[rounds > 0], minlength=last + 1).cumsum())


def _settled_by_round(by_agent: Sequence[Indices], last: int) -> Indices:
    """How many agents have one action left."""
    if isinstance(by_agent, np.ndarray):
        ends = by_agent.max(axis=1)[(by_agent == 0).sum(axis=1) == 1]
    else:
        ends = np.array([own.max() for own in by_agent if (own == 0).sum() == 1], dtype=np.intp)
    return np.bincount(ends, minlength=last + 1).cumsum()


def _chart(title: str, lines: dict[str, Indices]) -> Data:
    series = [
        {"name": name, "colour": colour, "values": values.tolist()}
        for (name, values), colour in zip(lines.items(), colours(len(lines)), strict=True)
    ]
    return {"title": title, "isCount": True, "series": series}


def _obstacle_to_doubts(solution: Solution, cast: PageMembers) -> str:
    """Why the page offers no doubts, or nothing if it does."""
    size = len(solution.agents)
    if solution.game is None:
        return (
            "This solution is a copy without its game, so the page has no doubts and few reasons."
        )
    is_small = size <= MOST_DOUBTED and len(solution.beliefs) <= MOST_NODES_TO_DOUBT
    if is_small and not isinstance(solution, NetworkSolution):
        actions = sum(solution.sizes(seat)[1] for seat in range(size))
        is_sparse = sum(map(len, cast.beliefs)) <= FEW_AGENTS * cast.shown
        is_small = actions <= MOST_ACTIONS_TO_DOUBT and is_sparse
    if is_small:
        return ""
    return (
        "This game or its belief graph is too large for doubts to be tried on the page. They are "
        f"offered in small games, and on networks of up to {MOST_DOUBTED} agents."
    )


def _notes(solution: Solution, reasons: Reasons) -> Iterator[str]:
    if not solution.beliefs_matter:
        yield NO_DIFFERENCE
    if thinned := [menu for menu in reasons.menus if len(menu.listed) < menu.count]:
        menu = thinned[0]
        which = "those of its earliest states" if menu.first else "taken at even distances"
        yield (
            f"Of an agent's {menu.count:,} {solution.choices} the page lists {len(menu.listed):,}, "
            f"{which}. The counts are of all."
        )
    if not reasons.is_complete:
        yield "Some reasons name no better action: they are too many, or the game cannot say."
