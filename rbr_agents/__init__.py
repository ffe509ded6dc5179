"""Agents with uncommon beliefs in rationality.

After Shi and Naumov, "Uncommon Belief in Rationality", AAAI 2025, called "the paper" throughout.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rbr_agents.agents.rules import Choice
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError, RBRWarning
from rbr_agents.formats.belief_file import save_beliefs
from rbr_agents.formats.games import save_game
from rbr_agents.formats.loading import load_beliefs, load_game
from rbr_agents.games.compact import Aggregative, Network
from rbr_agents.games.game import Game
from rbr_agents.games.orders import Comparison, PartialOrder
from rbr_agents.games.preferences import Lexicographic, Pareto, Preference, Utility
from rbr_agents.solver.comparison import Difference, compare
from rbr_agents.solver.explanations import Explanation, explain
from rbr_agents.solver.solution import Solution, reduce_game, solve, solve_many

__version__ = "0.1.0"

# What solving does not need is imported at its first use, so that small commands start quickly.
_LATER = {
    "RBRAgent": "agents.agent",
    "AgentType": "population.types",
    "Scenario": "population.scenario",
    "load_scenario": "population.scenario_file",
    "run": "population.simulation",
    "RunResult": "population.results",
    "tournament": "population.tournaments",
    "TournamentResult": "population.standings",
    "Evolution": "population.evolution.settings",
    "evolve": "population.evolution.evolving",
    "EvolutionResult": "population.evolution.outcome",
    "sweep": "population.sweeps",
    "SweepResult": "population.sweeps",
    "load_run": "population.storage.reading",
    "report": "population.storage.report",
    "probe": "diagnosis.probing",
    "ProbeResult": "diagnosis.probing",
    "Question": "diagnosis.questions",
    "infer": "diagnosis.inference",
    "Inference": "diagnosis.findings",
}

if TYPE_CHECKING:
    from rbr_agents.agents.agent import RBRAgent
    from rbr_agents.diagnosis.findings import Inference
    from rbr_agents.diagnosis.inference import infer
    from rbr_agents.diagnosis.probing import ProbeResult, probe
    from rbr_agents.diagnosis.questions import Question
    from rbr_agents.population.evolution.evolving import evolve
    from rbr_agents.population.evolution.outcome import EvolutionResult
    from rbr_agents.population.evolution.settings import Evolution
    from rbr_agents.population.results import RunResult
    from rbr_agents.population.scenario import Scenario
    from rbr_agents.population.scenario_file import load_scenario
    from rbr_agents.population.simulation import run
    from rbr_agents.population.standings import TournamentResult
    from rbr_agents.population.storage.reading import load_run
    from rbr_agents.population.storage.report import report
    from rbr_agents.population.sweeps import SweepResult, sweep
    from rbr_agents.population.tournaments import tournament
    from rbr_agents.population.types import AgentType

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
    "Choice",
    "Comparison",
    "Difference",
    "Evolution",
    "EvolutionResult",
    "Explanation",
    "Game",
    "Inference",
    "Lexicographic",
    "Network",
    "Pareto",
    "PartialOrder",
    "Preference",
    "ProbeResult",
    "Question",
    "RBRAgent",
    "RBRError",
    "RBRWarning",
    "RunResult",
    "Scenario",
    "Solution",
    "SweepResult",
    "TournamentResult",
    "Utility",
    "compare",
    "evolve",
    "explain",
    "infer",
    "load_beliefs",
    "load_game",
    "load_run",
    "load_scenario",
    "probe",
    "reduce_game",
    "report",
    "run",
    "save_beliefs",
    "save_game",
    "solve",
    "solve_many",
    "sweep",
    "tournament",
]
