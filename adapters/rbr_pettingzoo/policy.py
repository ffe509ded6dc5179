"""A PettingZoo policy with beliefs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pettingzoo import AECEnv

from rbr_agents import RBRError, Tree, load_game
from rbr_agents.plugin import (
    Beliefs,
    Population,
    Rule,
    Seed,
    game_for,
    global_randomness_kept,
    player_for,
    shown,
)
from rbr_pettingzoo.convert import PettingZooOrigin
from rbr_pettingzoo.rules import TurnRules


class RBRPolicy:
    """Call it with an observation to get an action that its beliefs allow, for one agent.

    In a stage game the observation does not affect the choice. With a horizon it reads the position
    from a copy of `env` at each call. `agent` is the player inside.

    Args:
        env: An environment, or what `load_game` made of one, which saves converting it again.
        agent: The agent that it plays.
        beliefs: Anything that `load_beliefs` takes. A list of `AgentType`, or a `Scenario`, makes
            it a member of that population.
        rule: As for `RBRAgent`.
        revision: As for `RBRAgent`.
        seed: As for `RBRAgent`.
        samples: As for `load_game`.
        dominance: As for `RBRAgent`.
        tree: As for `load_game`.
        horizon: Look this many moves ahead at each turn, in a game of perfect information.
        bounds: The least and the greatest reward that can still come, for look-ahead. PettingZoo's
            own board games need none.

    Raises:
        RBRError: If the environment is neither a stage game nor one that it can look ahead in.

    Examples:
        >>> from rbr_pettingzoo import parallel_env
        >>> RBRPolicy(parallel_env("guess"), "player_0", "common")(None)
        0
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
        dominance: str | None = None,
        tree: bool | None = None,
        horizon: int | None = None,
        bounds: Sequence[float] | None = None,
    ) -> None:
        stage = None
        if tree and horizon is None and not isinstance(env, Tree):
            env = stage = load_game(env, samples=samples)
        game = game_for(env, beliefs, horizon, bounds, samples=samples, tree=tree)
        seat = agent if isinstance(agent, int) and str(agent) not in game.agents else str(agent)
        self.agent = player_for(
            game,
            seat,
            beliefs,
            rule=rule,
            revision=revision,
            seed=seed,
            dominance=dominance,
            horizon=horizon,
        )
        self._env: Any = env if game.form == "look-ahead" else None
        if self._env is not None and not isinstance(env, AECEnv):
            raise RBRError("to look ahead, a policy needs the running AEC environment itself")
        # A stage game's tree has one state a seat, which no observation has to tell.
        self._one_state = stage is not None and stage.form == "normal"
        game = stage or game
        converted = game.origin if isinstance(game.origin, PettingZooOrigin) else None
        self._all_moves: Sequence[Sequence[Any]] = (
            converted.moves if converted else [range(size) for size in game.shape]
        )
        self._moves = self._all_moves[self.agent.number]

    def __call__(self, observation: object = None, done: bool = False) -> Any:
        """With `done`, as for a dead agent in the AEC loop, the action is None."""
        if done:
            return None
        if self._env is not None:
            return self._looking_ahead()
        if isinstance(tree := self.agent.game, Tree) and not self._one_state:
            return self._on_tree(tree, observation)
        move = self._moves[self.agent.act("start" if self._one_state else None)]
        return move if isinstance(move, int) else move.copy()

    def _looking_ahead(self) -> Any:
        rules = self.agent.game.origin
        if isinstance(rules, TurnRules):
            with global_randomness_kept():
                position = rules.position_of(self._env)
                return rules.options(position)[1][self.agent.act(position)]
        exported = self._env.unwrapped
        place = self.agent.act(exported.node)
        return exported.legal(self.agent.seat)[place]

    def _on_tree(self, tree: Tree, observation: Any) -> int:
        own = tree.states[self.agent.number]
        seen = np.ravel(
            observation["observation"] if isinstance(observation, Mapping) else observation
        )
        state = -1
        if seen.dtype.kind in "iuf" and len(seen) in (1, len(own.names) + 1):
            state = int(seen[0] if len(seen) == 1 else seen.argmax()) - 1
        if not 0 <= state < len(own.names):
            raise RBRError(
                f"the observation tells no state of {shown(self.agent.seat)}; on a tree, a policy "
                "plays its own turns in rbr_pettingzoo.env(game)"
            )
        return int(own.label[own.span(state)][self.agent.act(own.names[state])])

    def observe(self, actions: Mapping[Any, Any]) -> bool:
        """Show it a round, and learn whether it was surprised.

        Args:
            actions: Each agent's action, as the environment took it. On a tree, the finished
                environment's `unwrapped.made`.

        Returns:
            Whether its beliefs had ruled one of them out.
        """
        if self._env is not None:
            return False
        if self.agent.game.form == "tree" and not self._one_state:
            return self.agent.observe(actions)
        by_name, seen = {str(agent): action for agent, action in actions.items()}, []
        for agent, moves in zip(self.agent.game.agents, self._all_moves, strict=True):
            action: Any = by_name.get(agent)
            index = next((n for n, move in enumerate(moves) if np.array_equal(move, action)), None)
            if index is None:
                raise RBRError(f"{shown(action)} is not a legal action of {shown(agent)}")
            seen.append(index + self._one_state)
        return self.agent.see(seen)

    def reset(self, seed: Seed = None) -> None:
        """Meet new partners: with the first beliefs again, or as a new member of the population."""
        if seed is not None:
            self.agent.seed(seed)
        self.agent.forget()
