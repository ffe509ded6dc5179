"""Why each eliminated action went."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rbr_agents.formats.names import Beliefs, load_beliefs, load_game
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game
from rbr_agents.solver.mixed import Mixture, dominating_mixtures
from rbr_agents.solver.solution import Labels, Solution, solve_many


@dataclass(frozen=True)
class Explanation:
    """In `round`, `dominated_by` was better than `action` against everything in `believed`.

    `dominated_by` is a label, or under mixed dominance may map labels to probabilities. `believed`
    leaves out agents that cannot affect the payoff. `least_depth` is the least k for which
    `depth:k` rules the action out, and is never more than `round`.
    """

    action: str
    round: int
    dominated_by: str | Mapping[str, float]
    believed: Labels
    least_depth: int

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "believed": {a: list(left) for a, left in self.believed.items()}}


def explain(
    game: object, beliefs: Beliefs = "common", *, dominance: str = "pure"
) -> Mapping[str, tuple[Explanation, ...]]:
    """For each agent, an explanation of each action that it may not play, round by round.

    >>> first = explain("guess(players=2,high=3)")["player_0"][0]
    >>> first.action, first.round, first.dominated_by, first.believed
    ('3', 1, '2', {'player_1': ('1', '2', '3')})
    """
    game = load_game(game)
    graph = load_beliefs(beliefs, game.agents)
    solution, common = solve_many(game, [graph, "common"], dominance=dominance)
    return FrozenDict(
        (agent, _explanations(game, seat, solution, common, dominance))
        for seat, agent in enumerate(game.agents)
    )


def _explanations(
    game: Game, seat: int, solution: Solution, common: Solution, dominance: str
) -> tuple[Explanation, ...]:
    labels = game.actions[game.agents[seat]]
    near = game.preferences[game.agents[seat]].neighbours(seat)
    others = [s for s in range(len(game.agents)) if s != seat] if near is None else near
    # Round k under common belief leaves exactly what depth:k does.
    rounds, depths = solution.eliminated(seat), common.eliminated(seat)
    found = []
    for number in np.unique(rounds[rounds > 0]).tolist():
        scene, gone = solution.scene(seat, after=number - 1), np.flatnonzero(rounds == number)
        believed = FrozenDict(
            (game.agents[s], tuple(game.actions[game.agents[s]][a] for a in scene[s].tolist()))
            for s in others
        )
        for action, better in sorted(_dominators(game, seat, scene, gone, dominance).items()):
            named: str | Mapping[str, float] = (
                labels[better]
                if isinstance(better, int)
                else FrozenDict((labels[rival], chance) for rival, chance in better.items())
            )
            found.append(Explanation(labels[action], number, named, believed, int(depths[action])))
    return tuple(found)


def _dominators(
    game: Game, seat: int, scene: Scene, gone: Actions, dominance: str
) -> dict[int, int | Mixture]:
    preference = game.preferences[game.agents[seat]]
    pure = gone if dominance == "pure" else gone[preference.dominated(seat, scene)[gone]]
    rivals = preference.dominators(seat, scene, pure).tolist()
    found: dict[int, int | Mixture] = dict(zip(pure.tolist(), rivals, strict=True))
    if len(pure) < len(gone):
        found |= dominating_mixtures(game, seat, scene, np.setdiff1d(gone, pure), scene[seat])
    return found
