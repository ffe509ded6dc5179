"""The policies of types that hold no beliefs: baselines, users' agents and frameworks' players."""

import inspect
from collections.abc import Sequence
from typing import Any

from rbr_agents.agents.baselines import FRAMEWORK_BASELINES, fixed, named_profile
from rbr_agents.agents.policies import MixedPolicy, Policy
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.external_players.policies import GIVE_FRAMEWORK, UserPolicy, framework_policies
from rbr_agents.forms import form_of, solved_form_of
from rbr_agents.frameworks.registry import framework_owning
from rbr_agents.games.game import Game
from rbr_agents.imports import imported
from rbr_agents.population.types import AgentType


def policies_without_beliefs(
    agent_type: AgentType, game: Game, seats: Sequence[int], rounds: int
) -> Sequence[Policy]:
    """The type's policy in each of its seats, for episodes of so many rounds."""
    strategy = agent_type.strategy
    if strategy is None:
        return _agents(agent_type, game, seats, rounds)
    if not isinstance(strategy, str):
        _refuse_preferences(agent_type, "a fixed strategy")
        return [MixedPolicy(game, seat, fixed(strategy, game, game.agents[seat])) for seat in seats]
    name = strategy.partition("(")[0].strip()
    if name not in FRAMEWORK_BASELINES:
        profile = named_profile(strategy, game)
        return [MixedPolicy(game, seat, profile[seat]) for seat in seats]
    _refuse_preferences(agent_type, "a framework's player")
    with at(strategy):
        if name == "cfr":
            solved_form_of(game, "it", "leave out horizon, or take mcts")
        return framework_policies(game, seats, FRAMEWORK_BASELINES[name], strategy, rounds)


def agent_of(agent_type: AgentType) -> Any:
    """A type's `agent`, imported if it is given by name."""
    if isinstance(agent_type.agent, str):
        return imported(agent_type.agent)
    return agent_type.agent


def _agents(
    agent_type: AgentType, game: Game, seats: Sequence[int], rounds: int
) -> Sequence[Policy]:
    agent = agent_of(agent_type)
    framework = agent_type.framework
    if framework is None and not (inspect.isclass(agent) or inspect.isroutine(agent)):
        framework = framework_owning(agent)
    if framework is not None:
        _refuse_preferences(agent_type, "a framework's player")
        return framework_policies(game, seats, framework, agent, rounds)
    if not callable(agent):
        raise RBRError(
            f"agent must be a class or function (game, seat, rng), not {shown(agent)}; a "
            "framework's policy or trained model will do too"
        )
    if _is_class_of_trained_players(agent):
        raise RBRError(
            f"{agent.__name__} is only the class of a policy or model, which is all that a run "
            'folder keeps of one; give the trained object, in a file as agent = "module:name"'
        )
    if not _takes_game_seat_and_rng(agent):
        raise RBRError(f"your agent could not be made as agent(game, seat, rng); {GIVE_FRAMEWORK}")
    if not form_of(game).is_solved:
        raise RBRError(
            f"by look-ahead an agent must be shown the framework's own states; {GIVE_FRAMEWORK}"
        )
    return [UserPolicy(game, seat, agent) for seat in seats]


def _refuse_preferences(agent_type: AgentType, player: str) -> None:
    if agent_type.preferences is not None:
        raise RBRError(f"preferences cannot change how {player} plays; leave them out")


def _is_class_of_trained_players(agent: Any) -> bool:
    if not inspect.isclass(agent) or hasattr(agent, "act"):
        return False
    return hasattr(agent, "predict") or hasattr(agent, "action_probabilities")


def _takes_game_seat_and_rng(factory: Any) -> bool:
    try:
        inspect.signature(factory).bind("game", "seat", "rng")
    except TypeError:
        return False
    except ValueError:  # A compiled function may have no signature.
        return True
    return True
