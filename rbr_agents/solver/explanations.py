"""Why each eliminated action went."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbr_agents.display import Displayed, one_line
from rbr_agents.formats.names import Beliefs, load_beliefs, load_game
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game
from rbr_agents.games.trees.tree import Tree
from rbr_agents.solver.mixed import Mixture, dominating_mixtures
from rbr_agents.solver.solution import Labels, Solution
from rbr_agents.solver.solving import solve_many


@dataclass(frozen=True)
class Explanation:
    """Why an action, or a move on a tree, was ruled out.

    Attributes:
        action: Its label.
        round: The round that dropped it.
        dominated_by: A label, or under mixed dominance perhaps a probability by label.
        believed: What the agents that affect its payoff might then play. It is empty on a tree.
        least_depth: The least k for which `depth:k` rules it out. Under weak dominance or on a tree
            there may be none.
        state: On a tree, where the move is made.
    """

    action: str
    round: int
    dominated_by: str | Mapping[str, float]
    believed: Labels
    least_depth: int | None
    state: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """An entry of `explanations` in `rbr solve --json`."""
        own = {
            key: value for key, value in vars(self).items() if key != "state" or value is not None
        }
        return own | {"believed": {agent: list(left) for agent, left in self.believed.items()}}

    def __repr__(self) -> str:
        reason = f"dominated by {self.dominated_by} in round {self.round}"
        return one_line(f"<Explanation: {self.action} is {reason}>")


class Explanations(FrozenDict[str, tuple[Explanation, ...]], Displayed):
    """Each agent's explanations. It is a dict that a notebook shows as a table."""


def explain(
    game: object, beliefs: Beliefs = "common", *, dominance: str | None = None
) -> Mapping[str, tuple[Explanation, ...]]:
    """Why each agent may not play each of the actions that it may not.

    Args:
        game: Anything that `load_game` takes.
        beliefs: Anything that `load_beliefs` takes.
        dominance: As for `solve`.

    Returns:
        For each agent, its explanations round by round.

    Raises:
        RBRError: As for `solve`.

    Examples:
        >>> first = explain("guess(players=2,high=3)")["player_0"][0]
        >>> first.action, first.round, first.dominated_by, first.believed
        ('3', 1, '2', {'player_1': ('1', '2', '3')})
    """
    game = load_game(game)
    graph = load_beliefs(beliefs, game.agents)
    solution, common = solve_many(game, [graph, "common"], dominance=dominance)
    return Explanations(
        (agent, tuple(_explanations(game, seat, solution, common)))
        for seat, agent in enumerate(game.agents)
    )


def _explanations(
    game: Game, seat: int, solution: Solution, common: Solution
) -> Iterator[Explanation]:
    labels = game.actions[game.agents[seat]]
    near = game.preferences[game.agents[seat]].neighbours(seat)
    others = [s for s in range(len(game.agents)) if s != seat] if near is None else near
    states = game.states[seat] if isinstance(game, Tree) else None
    if states is not None:
        labels, others = ("", *(labels[n] for n in states.label[1:].tolist())), []
    # Round k under common belief leaves exactly what depth:k does.
    rounds, depths = solution.eliminated(seat), common.eliminated(seat).tolist()
    for number in np.unique(rounds[rounds > 0]).tolist():
        scene, gone = solution.scene(seat, after=number - 1), np.flatnonzero(rounds == number)
        believed = FrozenDict(
            (game.agents[s], tuple(game.actions[game.agents[s]][a] for a in scene[s].tolist()))
            for s in others
        )
        rivals = _dominators(game, seat, scene, gone, solution.dominance)
        for action, better in sorted(rivals.items()):
            named: str | Mapping[str, float] = (
                labels[better]
                if isinstance(better, int)
                else FrozenDict((labels[rival], chance) for rival, chance in better.items())
            )
            state = None if states is None else states.names[states.state[action]]
            yield Explanation(
                labels[action], number, named, believed, depths[action] or None, state
            )


def _dominators(
    game: Game, seat: int, scene: Scene, gone: Actions, dominance: str
) -> dict[int, int | Mixture]:
    preference = game.preferences[game.agents[seat]]
    pure = gone[preference.dominated(seat, scene)[gone]] if dominance == "mixed" else gone
    if dominance == "weak":
        rivals = preference.weak_dominators(seat, scene)[scene[seat].searchsorted(gone)]
    else:
        rivals = preference.dominators(seat, scene, pure)
    found: dict[int, int | Mixture] = dict(zip(pure.tolist(), rivals.tolist(), strict=True))
    if len(pure) < len(gone):
        found |= dominating_mixtures(game, seat, scene, np.setdiff1d(gone, pure), scene[seat])
    return found
