"""Who is on a solution's page, where each stands, and whose beliefs it needs.

A member is an agent together with a node of the belief graph. An irrational agent has no node.
"""

from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.edges import NONE
from rbr_agents.labels import printable
from rbr_agents.pictures.layout import positions
from rbr_agents.pictures.places import given_places, nearest_to, network_places
from rbr_agents.reports.explorer.packing import Data, Numbering
from rbr_agents.reports.networks import NetworkSummary
from rbr_agents.solver.network_solution import NetworkSolution
from rbr_agents.solver.solution import Solution

LONGEST_SIDE = 200
MOST_AGENTS = 400
MOST_LINKS = 400_000
# With no more agents than this, each is shown with its beliefs about all others.
FEW_AGENTS = 12
# A belief graph with no more nodes than this is drawn whole.
FEW_NODES = 40
MOST_EDGES = 4000


class PageMember(NamedTuple):
    seat: int
    node: int


class PageMembers:
    """The members on the map come first, and then those in whom they only believe.

    Attributes:
        members: All of them.
        shown: How many are on the map.
        beliefs: For each of those, the members that it holds its neighbours to be.
        is_graph: Whether the map is the whole belief graph, and not the real agents alone.
        side: That of the lattice on the map, or 0.
        notes: What is left out.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self.notes: list[str] = []
        self.side = 0
        graph = solution.beliefs
        is_network = isinstance(solution, NetworkSolution)
        is_small = len(solution.agents) <= FEW_AGENTS and len(graph) <= FEW_NODES
        self.is_graph = is_small and not is_network
        self._seats = self._shown_seats()
        number: Numbering[PageMember] = Numbering()
        for seat, node in zip(self._seats.tolist(), graph.real[self._seats].tolist(), strict=True):
            number(PageMember(seat, node))
        if self.is_graph:
            for node, seat in enumerate(graph.labels.tolist()):
                number(PageMember(seat, node))
        self.members = number.entries
        self.shown = len(self.members)
        self.beliefs = [list(map(number, believed)) for believed in self._believed()]

    def layout(self) -> Data:
        """The map, as `static/map.js` takes it."""
        if self.side:
            return {"side": self.side, "names": self.names[: self.shown]}
        edges = self._edges()
        places = self._places(edges)
        if len(edges) > MOST_EDGES:
            self.notes.append("The edges are too many to draw, but for those of the chosen agent.")
        is_drawn = len(edges) <= MOST_EDGES and not self.is_graph
        return {
            "side": 0,
            "names": self.names[: self.shown],
            "places": places.round(3).tolist(),
            "edges": np.unique(np.sort(edges), axis=0).tolist() if is_drawn else [],
        }

    @cached_property
    def names(self) -> list[str]:
        """Each member's agent. On the map, a node that is only believed in has its own name."""
        agents = self._solution.agents
        names = [agents[member.seat] for member in self.members]
        for place in range(len(self._seats), self.shown):
            name = self._solution.beliefs.names[self.members[place].node]
            names[place] = name if name.startswith(names[place]) else f"{names[place]} ({name})"
        return list(map(printable, names))

    @cached_property
    def faces(self) -> list[int]:
        """For each member, where its real agent is on the map, or -1."""
        places = {seat: place for place, seat in enumerate(self._seats.tolist())}
        return [places.get(member.seat, -1) for member in self.members]

    def _shown_seats(self) -> Indices:
        solution = self._solution
        size = len(solution.agents)
        seats = np.arange(min(size, MOST_AGENTS))
        which = "the first {:,}"
        if isinstance(solution, NetworkSolution):
            if side := solution.neighbours.side:
                return self._corner(side)
            seats = nearest_to(0, size, NetworkSummary(solution).links, MOST_AGENTS)
            which = "{:,} nearby"
        links = 0
        for count, seat in enumerate(seats.tolist(), start=1):
            links += len(self._neighbours(seat))
            if links > MOST_LINKS:
                seats = seats[:count]
                break
        if len(seats) < size:
            shown = which.format(len(seats))
            self.notes.append(f"The map shows {shown} agents of {size:,}. The charts count all.")
        return seats

    def _corner(self, side: int) -> Indices:
        self.side = min(side, LONGEST_SIDE)
        if self.side < side:
            self.notes.append(
                f"The map shows a corner of {self.side} x {self.side} cells of the lattice's "
                f"{side:,} x {side:,}. The charts count all."
            )
        rows, columns = np.indices((self.side, self.side))
        return np.asarray((rows * side + columns).ravel())

    def _neighbours(self, seat: int) -> Indices:
        """Those on whom a seat's payoff depends, or among few agents all others."""
        solution = self._solution
        if isinstance(solution, NetworkSolution):
            return np.asarray(solution.neighbours.of(seat), dtype=np.intp)
        size = len(solution.agents)
        if solution.game is not None and solution.form == "normal" and size > FEW_AGENTS:
            near = solution.game.preferences[solution.agents[seat]].neighbours(seat)
            if near is not None:
                return np.array(sorted(near), dtype=np.intp)
        return np.delete(np.arange(size), seat)

    def _believed(self) -> list[list[PageMember]]:
        """For each member on the map, its neighbours as it holds them to be."""
        shown = list(self.members)
        near = [self._neighbours(member.seat) for member in shown]
        counts = list(map(len, near))
        seats = np.concatenate(near)
        believers = np.repeat([member.node for member in shown], counts)
        nodes = self._solution.beliefs.towards(believers, seats)
        believed = map(PageMember, seats.tolist(), nodes.tolist())
        return [[next(believed) for _ in range(count)] for count in counts]

    def _edges(self) -> Indices:
        """Rows of two places on the map: edges of the belief graph, or else between neighbours."""
        edges = []
        for place, believed in enumerate(self.beliefs):
            if self.is_graph:
                ends = [other for other in believed if self.members[other].node != NONE]
            else:
                ends = [self.faces[other] for other in believed]
            edges += [(place, end) for end in ends if end >= 0]
        return np.array(edges, dtype=np.intp).reshape(-1, 2)

    def _places(self, edges: Indices) -> Floats:
        given: Any = {}
        if self.is_graph:
            graph = nx.empty_graph(self.shown, nx.DiGraph)
            graph.add_edges_from(edges.tolist())
            seats = [member.seat for member in self.members[: self.shown]]
            given = dict(enumerate(positions(graph, seats)))
        elif isinstance(self._solution, NetworkSolution) and self._solution.game is not None:
            game: Any = self._solution.game
            given = game.attributes.get("pos", {})
        places = given_places(given, np.arange(self.shown) if self.is_graph else self._seats)
        if places is not None:
            return places
        if len(edges) == self.shown * (self.shown - 1) > MOST_EDGES:
            edges = edges[:0]  # Where all are neighbours, rows are clearer than a ball.
        return network_places(self.shown, edges)
