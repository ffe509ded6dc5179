"""A PettingZoo policy with beliefs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rbr_agents import RBRError, load_game
from rbr_agents.plugin import Beliefs, Population, Rule, Seed, player_for, shown
from rbr_pettingzoo.convert import PettingZooOrigin


class RBRPolicy:
    """Call it with an observation to get a rationalisable action for one agent of `env`.

    Each round is the same stage game, so the observation does not affect the choice. `env` may also
    be what `load_game` made of an environment, which saves converting it for every policy. In place
    of beliefs, a list of `AgentType` makes it a member of that population. `agent` is the player
    inside.
    """

    def __init__(
        self,
        env: object,
        agent: object,
        beliefs: Beliefs | Population = "common",
        *,
        rule: Rule = "uniform",
        revision: str = "none",
        seed: Seed = None,
        samples: int | None = None,
    ) -> None:
        game = load_game(env, samples=samples)
        seat = agent if isinstance(agent, int) and str(agent) not in game.agents else str(agent)
        self.agent = player_for(game, seat, beliefs, rule, revision, seed)
        converted = game.origin if isinstance(game.origin, PettingZooOrigin) else None
        self._all_moves: Sequence[Sequence[Any]] = (
            converted.moves if converted else [range(size) for size in game.shape]
        )
        self._moves = self._all_moves[self.agent.number]

    def __call__(self, observation: object = None, done: bool = False) -> Any:
        """With `done`, as for a dead agent in the AEC loop, the action is None."""
        if done:
            return None
        move = self._moves[self.agent.act()]
        return move if isinstance(move, int) else move.copy()

    def observe(self, actions: Mapping[Any, Any]) -> bool:
        """Show it a round's actions, as the environment took them. Returns whether it was
        surprised.
        """
        by_name, seen = {str(agent): action for agent, action in actions.items()}, []
        for agent, moves in zip(self.agent.game.agents, self._all_moves, strict=True):
            action: Any = by_name.get(agent)
            index = next((n for n, move in enumerate(moves) if np.array_equal(move, action)), None)
            if index is None:
                raise RBRError(f"{shown(action)} is not a legal action of {shown(agent)}")
            seen.append(index)
        return self.agent.see(seen)

    def reset(self, seed: Seed = None) -> None:
        """Meet new partners: with the first beliefs again, or as a new member of the population."""
        if seed is not None:
            self.agent.seed(seed)
        self.agent.forget()
