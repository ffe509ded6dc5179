"""A PettingZoo policy with beliefs."""

import copy
from collections.abc import Sequence
from typing import Any

from rbr_agents import RBRAgent, load_game
from rbr_agents.agents.rules import Rule
from rbr_agents.arguments import Seed
from rbr_agents.formats.loading import Beliefs
from rbr_pettingzoo.convert import PettingZooOrigin


class RBRPolicy:
    """Call it with an observation to get a rationalisable action for one agent of `env`.

    Each round is the same stage game, so the observation does not affect the choice. `env` may also
    be what `load_game` made of an environment, which saves converting it for every policy. `agent`
    is the `RBRAgent` inside.
    """

    def __init__(
        self,
        env: object,
        agent: object,
        beliefs: Beliefs = "common",
        *,
        rule: Rule = "uniform",
        seed: Seed = None,
    ) -> None:
        game = load_game(env)
        seat = agent if isinstance(agent, int) and str(agent) not in game.agents else str(agent)
        self.agent = RBRAgent(game, seat, beliefs, rule=rule, seed=seed)
        number = game.agents.index(self.agent.seat)
        self._moves: Sequence[Any] = range(game.shape[number])
        if isinstance(game.origin, PettingZooOrigin):
            self._moves = game.origin.moves[number]

    def __call__(self, observation: object = None) -> Any:
        return copy.copy(self._moves[self.agent.act()])
