"""One round between agents that live in a user's own model."""

from typing import Any, NamedTuple

import numpy as np

from rbr_agents.agents.agent import RBRAgent
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError
from rbr_agents.games.trees.nodes import CHANCE
from rbr_agents.labels import counted


class Encounter(NamedTuple):
    """What came of a round. Each field has an entry for each agent, in the order of their seats.

    Attributes:
        actions: The label of its action, or on a tree a dict from its states to its moves.
        payoffs: Its payoff, or its first objective. Without numbers it is NaN.
        surprised: Whether its beliefs had ruled out something that was played.
    """

    actions: tuple[Any, ...]
    payoffs: tuple[float, ...]
    surprised: tuple[bool, ...]

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value}" for name, value in self._asdict().items())
        return one_line(f"Encounter({fields})")


def encounter(*agents: RBRAgent) -> Encounter:
    """Seat agents in the order given, play one round, and let each of them observe it.

    An agent may take another seat than it was made for, and brings along what it has learnt.

    Args:
        agents: One `RBRAgent` for each seat of their game.

    Returns:
        Their actions, payoffs and surprises.

    Raises:
        RBRError: If they do not fill the seats of one game.

    Examples:
        >>> pair = [RBRAgent("guess(players=2,high=9)", 0, "common") for _ in range(2)]
        >>> encounter(*pair).actions
        ('1', '1')
    """
    _check(agents)
    for seat, agent in enumerate(agents):
        agent.sit(seat)
    policies = [agent.policy for agent in agents]
    form = policies[0].solved

    def draw(seat: int) -> float:
        return agents[0 if seat == CHANCE else seat].draw()

    outcome = form.play_once(policies, draw)
    actions = []
    for seat, shown in enumerate(form.shown(outcome.seen)):
        if isinstance(shown, int | np.integer):
            actions.append(form.labels(seat, None)[int(shown)])
        else:
            actions.append(shown)
    surprised = [agent.see(outcome.seen) for agent in agents]
    return Encounter(tuple(actions), tuple(outcome.payoffs), tuple(surprised))


def _check(agents: tuple[Any, ...]) -> None:
    if not agents or not all(isinstance(agent, RBRAgent) for agent in agents):
        raise RBRError("an encounter takes an RBRAgent for each seat, as in encounter(one, other)")
    game = agents[0].game
    if len(agents) != len(game.agents):
        raise RBRError(f"the game needs {counted(len(game.agents), 'agent')}, not {len(agents)}")
    if len(set(map(id, agents))) < len(agents):
        raise RBRError("an agent cannot meet itself; give a different one for each seat")
    paid = game.material
    if any(agent.game.material is not paid and agent.game.material != paid for agent in agents):
        raise RBRError(
            "the agents were made for different games; give all of them the same one, and give "
            "preferences to those who value its payoffs differently"
        )
