"""One self-contained HTML page for a run folder, made from its JSON files alone."""

import base64
import os
import warnings
from collections import Counter, defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError, RBRWarning, at, blaming, listed
from rbr_agents.estimates.results import RunResult
from rbr_agents.experiments.evolution.evolve import follow_shares
from rbr_agents.experiments.evolution.result import EvolutionResult
from rbr_agents.experiments.payoff_tables import is_exact
from rbr_agents.experiments.tournament import hold_tournament
from rbr_agents.experiments.tournament_result import TournamentResult
from rbr_agents.files import extension, write_bytes
from rbr_agents.formats.belief_file import graph_document, graph_from_document
from rbr_agents.labels import NO_DIFFERENCE, printable
from rbr_agents.population.scenario import Scenario
from rbr_agents.reports import text_tables as tables
from rbr_agents.storage.reading import read_manifest, read_stored, unfinished

MOST_SEATS_FOR_EXTRAS = 12
MOST_GRAPHS = 24


def extras_for(scenario: Scenario, folder: Path) -> dict[str, Any]:
    """What the page needs of the scenario: small graphs, and cheap results that `folder` lacks."""
    from rbr_agents.pictures.graphs import fits

    extras: dict[str, Any] = {"graphs": {}}
    for bound_type in scenario.bound_types[:MOST_GRAPHS]:
        graph = None if bound_type.graph is None else bound_type.graph.minimised()
        if graph is not None and (bound_type.viewpoint is not None or len(bound_type.seats) == 1):
            graph = graph.view(
                bound_type.seats[0] if bound_type.viewpoint is None else bound_type.viewpoint
            )
        small = graph is not None and len(graph) <= 40 and fits(graph.diagram())
        extras["graphs"][bound_type.kind.name] = {
            "label": bound_type.kind.label,
            "graph": graph_document(graph) if graph is not None and small else None,
            "nodes": None if graph is None else len(graph),
        }
    if is_exact(scenario) and len(scenario.game.agents) <= MOST_SEATS_FOR_EXTRAS:
        # An error here, such as for payoffs that are not one number, only leaves a section out.
        # The notes go on the page, beside the results that they are about.
        with suppress(RBRError), warnings.catch_warnings(action="ignore", category=RBRWarning):
            if not (folder / "tournament.json").exists():
                extras["tournament"] = hold_tournament(scenario).to_dict()
            if (
                scenario.evolution.method == "replicator"
                and not (folder / "evolution.json").exists()
            ):
                extras["evolution"] = follow_shares(scenario).to_dict()
    return extras


def report(folder: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> Path:
    """Write the HTML page of a run folder.

    Args:
        folder: What `run`, `tournament` or `evolve` was given as `out`.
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
    if (first := run or standings or evolution) is None:
        raise unfinished(folder)
    graphs, *cheap = read_stored(folder / "report.json", _read_extras) or ([], None, None)
    standings, evolution = standings or cheap[0], evolution or cheap[1]
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    with at(out):
        extension(out, (".html", ".htm"))
    with blaming(f"{folder}: its results cannot be shown; is a file damaged?"):
        page = pages.get_template("report.html.jinja").render(
            first=first,
            run=run,
            standings=standings,
            evolution=evolution,
            graphs=graphs,
            play=_play_table(run) if run and run.form != "look-ahead" else None,
            versions=manifest["versions"],
            tables=tables,
            no_difference=NO_DIFFERENCE,
            picture=_picture,
        )
    with at(out):
        write_bytes(out, page.encode(errors="backslashreplace"))
    return out


def _read_extras(extras: Any) -> tuple[list[Any], Any, Any]:
    graphs = [
        (
            name,
            entry["label"],
            entry["nodes"],
            graph_from_document(entry["graph"]) if entry["nodes"] and entry["graph"] else None,
        )
        for name, entry in extras["graphs"].items()
    ]
    return (
        graphs,
        TournamentResult.from_dict(extras["tournament"]) if "tournament" in extras else None,
        EvolutionResult.from_dict(extras["evolution"]) if "evolution" in extras else None,
    )


def _picture(figure: Any) -> str:
    """As an image, a drawing can run no script and share no names with the page."""
    from rbr_agents.pictures.canvas import rendered

    return "data:image/svg+xml;base64," + base64.b64encode(rendered(figure, "svg")).decode()


def _play_table(run: RunResult) -> tables.Table:
    """A type's seats with the same actions, and the same of them left, share a row."""
    rows = []
    for name, kind in run.types.items():
        alike = defaultdict(list)
        for seat in kind.rationalisable:
            alike[tables.may_play(run, kind, seat, 60), kind.rationalisable[seat]].append(seat)
        for (left, _), seats in alike.items():
            counts = sum((Counter(kind.actions[seat]) for seat in seats), Counter[str]())
            where = "all" if len(seats) == len(run.actions) else listed(seats, 3)
            rows.append([name, where, left, tables.most_played(counts)])
    return tables.Table(["type", "seats", "may play", "played most"], rows)
