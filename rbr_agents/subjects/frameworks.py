"""Subjects that are a framework's own kind of player."""

import inspect
from collections.abc import Sequence
from functools import partial
from typing import Any

from rbr_agents.arguments import generator, takes_seed
from rbr_agents.errors import RBRError
from rbr_agents.external_players.policies import FrameworkPolicy
from rbr_agents.frameworks.registry import framework_owning
from rbr_agents.population.types import AgentType
from rbr_agents.subjects.models import LanguageModel
from rbr_agents.subjects.questions import Question


def framework_of(subject: object, given: str | None) -> str | None:
    """The framework that was given, or else the one whose policy or model the subject is."""
    if isinstance(subject, Sequence | LanguageModel | AgentType):
        if given is not None:
            raise RBRError(
                "a framework goes with a Python function that makes bots, not with a command, a "
                "model or a type"
            )
        return None
    # OpenSpiel's policies can be called too, but no other callable is taken for a player.
    if given is None and (not callable(subject) or hasattr(subject, "action_probabilities")):
        return framework_owning(subject)
    return given


def keeping_its_seed(factory: Any) -> Any:
    """A factory whose parameter `seed` has a number for its default is given no other."""
    if not callable(factory) or not takes_seed(factory):
        return factory
    default = inspect.signature(factory).parameters["seed"].default
    if default is None or default is inspect.Parameter.empty:
        return factory
    return partial(factory, seed=default)


def players_choice(player: Any, framework: str, question: Question) -> int:
    """The action of a framework's player that is made for one question."""
    seat = question.game.agents.index(question.seat)
    policy = FrameworkPolicy(question.game, seat, framework, keeping_its_seed(player))
    draw = generator(question.id).random
    return policy.begun(draw()).move_for(None, draw())
