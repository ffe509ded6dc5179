"""Agents with uncommon beliefs in rationality.

After Shi and Naumov, "Uncommon Belief in Rationality", AAAI 2025, called "the paper" throughout.
"""

from rbr_agents.agents.agent import RBRAgent
from rbr_agents.agents.rules import Choice
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.errors import RBRError
from rbr_agents.formats.belief_file import save_beliefs
from rbr_agents.formats.games import save_game
from rbr_agents.formats.loading import load_beliefs, load_game
from rbr_agents.games.compact import Aggregative, Network
from rbr_agents.games.game import Game
from rbr_agents.games.orders import Comparison, PartialOrder
from rbr_agents.games.preferences import Lexicographic, Pareto, Preference, Utility
from rbr_agents.population.results import RunResult
from rbr_agents.population.scenario import AgentType, Scenario
from rbr_agents.population.scenario_file import load_scenario
from rbr_agents.population.simulation import run
from rbr_agents.solver.comparison import Difference, compare
from rbr_agents.solver.explanations import Explanation, explain
from rbr_agents.solver.solution import Solution, solve, solve_many

__version__ = "0.1.0"

__all__ = [
    "AgentType",
    "Aggregative",
    "BeliefGraph",
    "Choice",
    "Comparison",
    "Difference",
    "Explanation",
    "Game",
    "Lexicographic",
    "Network",
    "Pareto",
    "PartialOrder",
    "Preference",
    "RBRAgent",
    "RBRError",
    "RunResult",
    "Scenario",
    "Solution",
    "Utility",
    "compare",
    "explain",
    "load_beliefs",
    "load_game",
    "load_scenario",
    "run",
    "save_beliefs",
    "save_game",
    "solve",
    "solve_many",
]
