"""A seat in a game, and who fills the others."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rbr_agents.display import one_line
from rbr_agents.formats.belief_file import graph_document
from rbr_agents.formats.names import load_beliefs, load_game
from rbr_agents.games.game import Game
from rbr_agents.population.types import AgentType

# A type as data. Its keys are arguments of `AgentType`.
Partner = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """A seat in a game, and the population that fills the other seats.

    Attributes:
        name: Unique within its suite.
        source: The game's name in the catalogue, or else the game itself.
        seat: The agent that the subject plays.
        population: Each other seat draws one of the types that may take it, with equal chances, and
            keeps it for an episode. A subject that is not told of its partners sees none here.
        rules: The game in English.
        partners: The population in English.
        rounds: How often the game is played in an episode.
    """

    name: str
    source: str | Game
    seat: str
    population: tuple[AgentType, ...]
    rules: str
    partners: str
    rounds: int = 1

    @cached_property
    def game(self) -> Game:
        """The game itself."""
        if isinstance(self.source, Game):
            return self.source
        return load_game(self.source)

    @property
    def seats(self) -> list[str]:
        """The seats that the population fills."""
        return [agent for agent in self.game.agents if agent != self.seat]

    def __repr__(self) -> str:
        return one_line(f"<Task {self.name}, as {self.seat}>")


def stated_partners(task: Task) -> list[Partner] | None:
    """The types' graphs and rules as data, or None where the subject is not told of them."""
    partners = []
    for agent_type in task.population:
        beliefs: Any = agent_type.beliefs
        partner: Partner = {
            "name": agent_type.name,
            "seats": list(agent_type.seats or task.seats),
            "beliefs": graph_document(load_beliefs(beliefs, task.game)),
            "rule": agent_type.rule,
            "dominance": agent_type.dominance or task.game.default_dominance,
        }
        if agent_type.horizon:
            partner["horizon"] = agent_type.horizon
        partners.append(partner)
    return partners or None
