"""A result's page as one HTML file, with its data, its style and its scripts inside."""

import base64
import hashlib
from pathlib import Path

import jinja2

from rbr_agents.reports.explorer.packing import Data, as_json
from rbr_agents.reports.explorer.simulations import simulation_data
from rbr_agents.reports.explorer.solutions import solution_data
from rbr_agents.reports.explorer.sweeps import sweep_data
from rbr_agents.simulations.result import SimulationResult
from rbr_agents.solver.solution import Solution
from rbr_agents.sweeps.sweeping import SweepResult

STATIC = Path(__file__).parent / "static"
SHARED_SCRIPTS = "elements", "unpack", "player", "map", "chart"


def page_of(explored: object) -> str:
    if isinstance(explored, Solution):
        return _document(solution_data(explored), "actions", "payoffs", "solution")
    if isinstance(explored, SimulationResult):
        return _document(simulation_data(explored), "simulation")
    assert isinstance(explored, SweepResult)
    return _document(sweep_data(explored), "simulation")


def _document(data: Data, *scripts: str) -> str:
    """The last of `scripts` has the function `explore`, which is given the data."""
    script = "\n".join(_static(f"{name}.js") for name in (*SHARED_SCRIPTS, *scripts, "start"))
    # The browser runs only the script with this digest, and refuses every request.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    template: jinja2.Template = jinja2.Template(_static("page.html.jinja"), autoescape=True)
    style = _static("page.css")
    return template.render(
        is_simulation="runs" in data,
        title=data["title"],
        data=as_json(data),
        script=script,
        digest=digest,
        style=style,
    )


def _static(name: str) -> str:
    return (STATIC / name).read_text("utf-8")
