"""One self-contained HTML page for a run folder, made from its JSON files alone."""

import base64
import os
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, RBRWarning, at, blaming
from rbr_agents.experiments.evolution.evolve import follow_shares
from rbr_agents.experiments.evolution.result import EvolutionResult
from rbr_agents.experiments.payoff_tables import is_exact
from rbr_agents.experiments.tournament import hold_tournament
from rbr_agents.experiments.tournament_result import TournamentResult
from rbr_agents.files import extension, write_bytes
from rbr_agents.formats.belief_file import graph_document, graph_from_document
from rbr_agents.labels import NO_DIFFERENCE, printable
from rbr_agents.population.bound_types import BoundType
from rbr_agents.population.scenario import Scenario
from rbr_agents.reports import text_tables as tables
from rbr_agents.reports.simulation_tables import simulation_tables
from rbr_agents.runs.results import RunResult
from rbr_agents.simulations.frames import Frames
from rbr_agents.simulations.result import SimulationResult
from rbr_agents.storage.reading import read_manifest, read_stored, unfinished

MOST_SEATS_FOR_EXTRAS = 12
MOST_GRAPHS = 24
MOST_NODES = 40


class TypeGraph(NamedTuple):
    """A type's beliefs. `nodes` is None without one graph, and `graph` if it is not drawn."""

    name: str
    label: str
    nodes: int | None
    graph: BeliefGraph | None


class Extras(NamedTuple):
    """What `extras_for` wrote."""

    graphs: list[TypeGraph]
    standings: TournamentResult | None
    evolution: EvolutionResult | None


def extras_for(scenario: Scenario, folder: Path) -> dict[str, Any]:
    """What the page needs of the scenario: small graphs, and cheap results that `folder` lacks."""
    shown = scenario.bound_types[:MOST_GRAPHS]
    graphs = {bound_type.agent_type.name: _graph_entry(bound_type) for bound_type in shown}
    extras: dict[str, Any] = {"graphs": graphs}
    # Individuals who live through time play no well-mixed tournament.
    if (folder / "simulation.json").exists():
        return extras
    if not is_exact(scenario) or len(scenario.game.agents) > MOST_SEATS_FOR_EXTRAS:
        return extras
    # An error here, such as for payoffs that are not one number, only leaves a section out.
    # The notes go on the page, beside the results that they are about.
    with suppress(RBRError), warnings.catch_warnings(action="ignore", category=RBRWarning):
        if not (folder / "tournament.json").exists():
            extras["tournament"] = hold_tournament(scenario).to_dict()
        if scenario.evolution.method == "replicator" and not (folder / "evolution.json").exists():
            extras["evolution"] = follow_shares(scenario).to_dict()
    return extras


def report(folder: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Path:
    """Write the HTML page of a run folder.

    Args:
        folder: What `run`, `tournament`, `evolve` or `simulate` was given as `out`.
        out: Where to write it. The default is `report.html` in the folder.

    Returns:
        The page's path.

    Raises:
        RBRError: If the folder holds no result.
    """
    import jinja2  # Slow to import.

    folder = Path(folder)
    out = folder / "report.html" if out is None else Path(out)
    manifest = read_manifest(folder)
    run = read_stored(folder / "summary.json", RunResult.from_dict)
    standings = read_stored(folder / "tournament.json", TournamentResult.from_dict)
    evolution = read_stored(folder / "evolution.json", EvolutionResult.from_dict)
    frames = (
        read_stored(folder / "map.json", Frames.from_dict) if "simulation" in manifest else None
    )
    simulation = None
    if frames:
        build = partial(SimulationResult.from_dict, frames=frames)
        simulation = read_stored(folder / "simulation.json", build)
    first = run or standings or evolution or simulation
    if first is None:
        raise unfinished(folder)
    extras = read_stored(folder / "report.json", _read_extras) or Extras([], None, None)
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        finalize=_printable,
    )
    with at(out):
        extension(out, (".html", ".htm"))
    with blaming(f"{folder}: its results cannot be shown; is a file damaged?"):
        page = pages.get_template("report.html.jinja").render(
            first=first,
            run=run,
            simulation=simulation,
            simulation_tables=simulation_tables,
            standings=standings or extras.standings,
            evolution=evolution or extras.evolution,
            graphs=extras.graphs,
            versions=manifest["versions"],
            tables=tables,
            no_difference=NO_DIFFERENCE,
            picture=_picture,
        )
    with at(out):
        write_bytes(out, page.encode(errors="backslashreplace"))
    return out


def _graph_entry(bound_type: BoundType) -> dict[str, Any]:
    """The part of a type's minimised graph that its seats use, if it is small enough to draw."""
    from rbr_agents.pictures.graphs import fits  # Matplotlib is slow to import.

    entry: dict[str, Any] = {"label": bound_type.agent_type.label, "graph": None, "nodes": None}
    if bound_type.graph is None:
        return entry
    graph = bound_type.graph.minimised()
    if bound_type.viewpoint is not None:
        graph = graph.view(bound_type.viewpoint)
    elif len(bound_type.seats) == 1:
        graph = graph.view(bound_type.seats[0])
    entry["nodes"] = len(graph)
    if len(graph) <= MOST_NODES and fits(graph.diagram()):
        entry["graph"] = graph_document(graph)
    return entry


def _read_extras(document: Any) -> Extras:
    graphs = []
    for name, entry in document["graphs"].items():
        graph = None
        if entry["nodes"] and entry["graph"]:
            graph = graph_from_document(entry["graph"])
        graphs.append(TypeGraph(name, entry["label"], entry["nodes"], graph))
    standings = None
    if "tournament" in document:
        standings = TournamentResult.from_dict(document["tournament"])
    evolution = None
    if "evolution" in document:
        evolution = EvolutionResult.from_dict(document["evolution"])
    return Extras(graphs, standings, evolution)


def _printable(value: object) -> object:
    """What goes on the page. Markup is a subclass of `str`, and is already safe."""
    if type(value) is str:
        return printable(value)
    return value


def _picture(figure: Any) -> str:
    """As an image, a drawing can run no script and share no names with the page."""
    from rbr_agents.pictures.canvas import rendered

    return "data:image/svg+xml;base64," + base64.b64encode(rendered(figure, "svg")).decode()
