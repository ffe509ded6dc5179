"""Which view each class has, and a view as HTML. Users' text is escaped here, and nowhere else."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from rbr_agents.labels import short
from rbr_agents.reports.notebook import games, results, solutions
from rbr_agents.reports.notebook.view import GAP, IndentedLines, Matrix, View
from rbr_agents.reports.text_tables import Table

# Classes are given by name, since some are slow to import. One that is not here has the view of
# its nearest ancestor.
VIEWS: dict[str, Callable[[Any], View]] = {
    "Game": games.table_view,
    "EmpiricalGame": games.empirical_view,
    "NetworkGame": games.network_view,
    "Tree": games.tree_view,
    "LookAheadGame": games.look_ahead_view,
    "Solution": solutions.solution_view,
    "NetworkSolution": solutions.network_solution_view,
    "TreeSolution": solutions.tree_solution_view,
    "Explanations": solutions.explanations_view,
    "Verdicts": results.verdicts_view,
    "Scenario": results.scenario_view,
    "Result": results.rows_view,
    "RunResult": results.run_view,
    "TournamentResult": results.tournament_view,
    "EvolutionResult": results.evolution_view,
    "SimulationResult": results.simulation_view,
    "SweepResult": results.sweep_view,
    "ScoreResult": results.score_view,
    "Leaderboard": results.leaderboard_view,
    "ProbeResult": results.probe_view,
    "Inference": results.inference_view,
}


def html_of(shown: object) -> str:
    """The view of an object, with no script and no style that reaches beyond it."""
    names = [kind.__name__ for kind in type(shown).__mro__]
    view_of = next(VIEWS[name] for name in names if name in VIEWS)
    return _template().render(view=view_of(shown), gap=GAP)


@cache
def _template() -> jinja2.Template:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["short"] = short
    templates.tests["table"] = lambda part: isinstance(part, Table)
    templates.tests["matrix"] = lambda part: isinstance(part, Matrix)
    templates.tests["outline"] = lambda part: isinstance(part, IndentedLines)
    return templates.get_template("view.html.jinja")
