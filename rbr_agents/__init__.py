"""Agents with uncommon beliefs in rationality.

After Shi and Naumov, "Uncommon Belief in Rationality", AAAI 2025, called "the paper" throughout.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.choice_rules.named import Choice
from rbr_agents.display import notebook_view, page_html
from rbr_agents.errors import RBRError, RBRWarning
from rbr_agents.formats.belief_file import save_beliefs
from rbr_agents.formats.by_extension import save_game
from rbr_agents.formats.names import load_beliefs, load_game
from rbr_agents.frameworks.players import ExternalPlayer, asked_policy, type_of
from rbr_agents.games.compact import Aggregative, Network
from rbr_agents.games.empirical import EmpiricalGame, Verdicts, find_verdicts
from rbr_agents.games.game import Game
from rbr_agents.games.interval import Interval
from rbr_agents.games.orders import Comparison, PartialOrder
from rbr_agents.games.preferences import Lexicographic, Pareto, Preference, Utility
from rbr_agents.games.trees.tree import Tree
from rbr_agents.games.trees.written import Chance, Decision
from rbr_agents.solver.bounds import Bounds
from rbr_agents.solver.comparison import Difference, compare
from rbr_agents.solver.explanations import Explanation, explain
from rbr_agents.solver.least_beliefs import least_beliefs
from rbr_agents.solver.network_solution import network_plot
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.solving import reduce_game, solve, solve_many
from rbr_agents.solver.tree_solution import TreeSolution
from rbr_agents.solver.verdicts import verdicts_on
from rbr_agents.solver.weak_points import weak_points

__version__ = "0.4.0"


def _html_of(shown: object) -> str:
    from rbr_agents.reports.notebook.rendering import html_of  # The views are slow to import.

    return html_of(shown)


def _page_of(explored: object) -> str:
    from rbr_agents.reports.explorer.document import page_of  # The pages are slow to import.

    return page_of(explored)


def _plot_network(*arguments: Any) -> Any:
    from rbr_agents.reports.network_plot import plot_network  # Matplotlib is slow to import.

    return plot_network(*arguments)


def _type_of(player: ExternalPlayer) -> object:
    from rbr_agents.population.types import AgentType

    return AgentType(type(player.given).__name__, agent=player.given, framework=player.framework)


type_of.fill(_type_of)


def _asked_member(*arguments: Any) -> Any:
    from rbr_agents.scoring.asked_members import AskedMember  # Solving needs none of scoring.

    return AskedMember(*arguments)


asked_policy.fill(_asked_member)
network_plot.fill(_plot_network)
notebook_view.fill(_html_of)
page_html.fill(_page_of)
find_verdicts.fill(verdicts_on)

# What solving does not need is imported at its first use, so that small commands start quickly.
_LATER = {
    "network_game": "networks.games",
    "RBRAgent": "agents.agent",
    "Encounter": "agents.encounters",
    "encounter": "agents.encounters",
    "AgentType": "population.types",
    "Scenario": "population.scenario",
    "Evolution": "population.evolution_settings",
    "simulate": "workflows",
    "Simulation": "simulations.simulation",
    "SimulationResult": "simulations.result",
    "SimulationSettings": "population.simulation_settings",
    "load_scenario": "population.scenario_file",
    "RunResult": "runs.results",
    "load_run": "storage.reading",
    "TournamentResult": "experiments.tournament_result",
    "EvolutionResult": "experiments.evolution.result",
    "sweep": "sweeps.sweeping",
    "SweepResult": "sweeps.sweeping",
    "empirical_game": "empirical.estimation",
    "report": "reports.page",
    "run": "workflows",
    "tournament": "workflows",
    "evolve": "workflows",
    "probe": "probing.probing",
    "ProbeResult": "probing.probing",
    "Question": "subjects.questions",
    "score": "scoring.scoring",
    "ScoreResult": "scoring.result",
    "suite": "scoring.suite",
    "Task": "scoring.suite",
    "questions": "scoring.question_sets.sequences",
    "QuestionSet": "scoring.question_sets.sequences",
    "QuestionItem": "scoring.question_sets.items",
    "leaderboard": "scoring.leaderboards.ranking",
    "Leaderboard": "scoring.leaderboards.result",
    "infer": "inference.inference",
    "Inference": "inference.findings",
}

if TYPE_CHECKING:
    from rbr_agents.agents.agent import RBRAgent
    from rbr_agents.agents.encounters import Encounter, encounter
    from rbr_agents.empirical.estimation import empirical_game
    from rbr_agents.experiments.evolution.result import EvolutionResult
    from rbr_agents.experiments.tournament_result import TournamentResult
    from rbr_agents.inference.findings import Inference
    from rbr_agents.inference.inference import infer
    from rbr_agents.networks.games import network_game
    from rbr_agents.population.evolution_settings import Evolution
    from rbr_agents.population.scenario import Scenario
    from rbr_agents.population.scenario_file import load_scenario
    from rbr_agents.population.simulation_settings import SimulationSettings
    from rbr_agents.population.types import AgentType
    from rbr_agents.probing.probing import ProbeResult, probe
    from rbr_agents.reports.page import report
    from rbr_agents.runs.results import RunResult
    from rbr_agents.scoring.leaderboards.ranking import leaderboard
    from rbr_agents.scoring.leaderboards.result import Leaderboard
    from rbr_agents.scoring.question_sets.items import QuestionItem
    from rbr_agents.scoring.question_sets.sequences import QuestionSet, questions
    from rbr_agents.scoring.result import ScoreResult
    from rbr_agents.scoring.scoring import score
    from rbr_agents.scoring.suite import Task, suite
    from rbr_agents.simulations.result import SimulationResult
    from rbr_agents.simulations.simulation import Simulation
    from rbr_agents.storage.reading import load_run
    from rbr_agents.subjects.questions import Question
    from rbr_agents.sweeps.sweeping import SweepResult, sweep
    from rbr_agents.workflows import evolve, run, simulate, tournament

else:

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_LATER[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LATER})


__all__ = [
    "AgentType",
    "Aggregative",
    "BeliefGraph",
    "Bounds",
    "Chance",
    "Choice",
    "Comparison",
    "Decision",
    "Difference",
    "EmpiricalGame",
    "Encounter",
    "Evolution",
    "EvolutionResult",
    "Explanation",
    "Game",
    "Inference",
    "Interval",
    "Leaderboard",
    "Lexicographic",
    "Network",
    "Pareto",
    "PartialOrder",
    "Preference",
    "ProbeResult",
    "Question",
    "QuestionItem",
    "QuestionSet",
    "RBRAgent",
    "RBRError",
    "RBRWarning",
    "RunResult",
    "Scenario",
    "ScoreResult",
    "Simulation",
    "SimulationResult",
    "SimulationSettings",
    "Solution",
    "SweepResult",
    "Task",
    "TournamentResult",
    "Tree",
    "TreeSolution",
    "Utility",
    "Verdicts",
    "compare",
    "empirical_game",
    "encounter",
    "evolve",
    "explain",
    "infer",
    "leaderboard",
    "least_beliefs",
    "load_beliefs",
    "load_game",
    "load_run",
    "load_scenario",
    "network_game",
    "probe",
    "questions",
    "reduce_game",
    "report",
    "run",
    "save_beliefs",
    "save_game",
    "score",
    "simulate",
    "solve",
    "solve_many",
    "suite",
    "sweep",
    "tournament",
    "weak_points",
]
