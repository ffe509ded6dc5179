"""A subject that is made as an agent for each episode: a type, a class, or a framework's player."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from rbr_agents.agents.agent import Player
from rbr_agents.arguments import parameter_names, takes, wants
from rbr_agents.errors import RBRError, option
from rbr_agents.external_players.policies import policies_of, untried_policy
from rbr_agents.frameworks.players import ExternalPlayer, PlayerKind, classify
from rbr_agents.games.game import Game
from rbr_agents.population.player import PopulationPlayer
from rbr_agents.population.types import AgentType
from rbr_agents.scoring.episodes import Benchmark, SeatedSubject
from rbr_agents.scoring.tasks import Task, stated_partners


def classify_subject(subject: Any, framework: str | None) -> ExternalPlayer | None:
    """What a subject of `score` is, or None for a type."""
    if isinstance(subject, AgentType):
        if framework is not None:
            raise RBRError("a framework goes with a Python function; give a type its own")
        return None
    player = classify(subject, framework, subject=True)
    if player.kind is PlayerKind.CLASS and not _makes_agents(subject):
        raise RBRError(
            "the agent must be made as agent(game, seat, rng), or answer as agent(question); for "
            "one that makes an OpenSpiel bot or a PettingZoo policy, give "
            + option("framework", ...)
        )
    return player


class AgentSubject:
    """A subject of which each episode gets a member of its own.

    Args:
        subject: A type, or a function that makes agents or a framework's players.
        framework: The framework, if it makes those.
        benchmark: What it plays.
    """

    def __init__(self, subject: Any, framework: str | None, benchmark: Benchmark) -> None:
        self._subject = subject
        self._framework = framework
        self._benchmark = benchmark
        # By a schedule's name, the task of its latest episode and the player that was made for it.
        self._players: dict[str, tuple[Task, Player]] = {}

    def prepare(self, name: str, task: Task) -> Player:
        """The player that a task's members are copied from. It raises if the subject is unfit."""
        known = self._players.get(name)
        if known is None or known[0] is not task:
            known = self._players[name] = task, self._player_in(task)
        return known[1]

    def member(self, name: str, task: Task, rng: "np.random.Generator") -> SeatedSubject:
        """A new member, whose randomness follows from `rng`."""
        player = copy.copy(self.prepare(name, task))
        player.seed(rng)
        player.next_episode()
        if self._framework is not None:
            return SeatedSubject(player.policy.begun(player.draw()), player.draw)
        return SeatedSubject(player.policy, player.draw)

    def _player_in(self, task: Task) -> Player:
        subject = self._subject
        if wants(subject, "partners"):
            subject = partial(subject, partners=stated_partners(task))
        if self._framework is None:
            dominance, horizon = map(self._benchmark.settings.get, ("dominance", "horizon"))
            settings = dominance, horizon, task.rounds, self._benchmark.wording
            types = [_as_type(subject)]
            return PopulationPlayer(task.game, task.seat, types, 0, *settings)
        seat = task.game.agents.index(task.seat)
        player = classify(subject, self._framework)
        if self._benchmark.tries_bots:
            return Player(policies_of(player, task.game, [seat], task.rounds)[0])
        return Player(untried_policy(player, task.game, seat, task.rounds))


def _as_type(subject: Any) -> AgentType:
    if isinstance(subject, AgentType):
        return subject
    if "beliefs" in parameter_names(subject):
        return AgentType("agent", agent=partial(_seeded, subject))
    return AgentType("agent", agent=subject)


def _seeded(kind: Callable[..., Any], game: Game, seat: str, rng: Any) -> Any:
    """Make one of our own agents, whose third argument is its beliefs."""
    return kind(game, seat, seed=rng)


def _makes_agents(function: Callable[..., Any]) -> bool:
    """Our own classes take a seat and beliefs, and a user's takes a game, a seat and an rng."""
    parameters = parameter_names(function)
    if "beliefs" in parameters:
        return "seat" in parameters
    if wants(function, "partners"):
        function = partial(function, partners=None)
    return takes(function, 3)
