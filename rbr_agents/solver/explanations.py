"""Why each eliminated action went."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np

from rbr_agents.display import Displayed, one_line
from rbr_agents.formats.names import Beliefs, load_beliefs, load_game
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game
from rbr_agents.games.trees.dominance import TreePreference
from rbr_agents.games.trees.tree import Tree
from rbr_agents.progress import Ongoing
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
        document = dict(vars(self))
        document["believed"] = {agent: list(left) for agent, left in self.believed.items()}
        if self.state is None:
            del document["state"]
        return document

    def __repr__(self) -> str:
        reason = f"dominated by {self.dominated_by} in round {self.round}"
        action = self.action
        if self.state is not None:
            action += f' at "{self.state}"'
        return one_line(f"<Explanation: {action} is {reason}>")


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
    graph = load_beliefs(beliefs, game)
    solution, common = solve_many(game, [graph, "common"], dominance=dominance)
    reasons: dict[str, tuple[Explanation, ...]] = {}
    explainer = _Explainer(game, solution)
    with Ongoing(lambda: f"explaining {game.name}, now at agent {len(reasons) + 1:,}"):
        for seat, agent in enumerate(game.agents):
            # Round k under common belief leaves exactly what depth:k does.
            depths = [depth or None for depth in common.eliminated(seat).tolist()]
            if isinstance(game, Tree):
                reasons[agent] = tuple(_for_moves(game, seat, solution, depths))
            else:
                reasons[agent] = tuple(explainer.for_seat(seat, depths))
    return Explanations(reasons)


class _Explainer:
    """Explains one solution of a game in normal form. What agents share is worked out once."""

    def __init__(self, game: Game, solution: Solution) -> None:
        self._game = game
        self._solution = solution
        self._left = cache(self._name_left)
        # Equal sets are one tuple, so that a scene can be told by their identities.
        self._sets: dict[Hashable, tuple[str, ...]] = {}
        self._rivals: dict[Hashable, dict[int, int | Mixture]] = {}

    def for_seat(self, seat: int, depths: Sequence[int | None]) -> Iterator[Explanation]:
        """The explanations of a seat's actions, round by round."""
        rounds = self._solution.eliminated(seat)
        if not rounds.any():
            return
        agents = self._game.agents
        labels = self._game.actions[agents[seat]]
        others = self._game.preferences[agents[seat]].neighbours(seat)
        if others is None:
            others = [other for other in range(len(agents)) if other != seat]
        node = int(self._solution.beliefs.real[seat])
        held = [self._solution.beliefs.successor(node, other) for other in others]
        names = [agents[other] for other in others]
        for number in np.unique(rounds[rounds > 0]).tolist():
            plays = map(self._left, others, held, repeat(number - 1))
            believed = FrozenDict(zip(names, plays, strict=True))
            gone = np.flatnonzero(rounds == number)
            for action, rival in sorted(self._rivals_of(seat, gone, number - 1, believed).items()):
                better = _named_rival(labels, rival)
                yield Explanation(labels[action], number, better, believed, depths[action])

    def _name_left(self, seat: int, node: int, after: int) -> tuple[str, ...]:
        """What a node of a seat may play after some rounds."""
        actions = self._solution.scene_at(seat, node, after)[seat]
        labels = self._game.actions[self._game.agents[seat]]
        named = tuple(map(labels.__getitem__, actions.tolist()))
        return self._sets.setdefault((actions.tobytes(), named), named)

    def _rivals_of(
        self, seat: int, gone: Actions, after: int, believed: Labels
    ) -> dict[int, int | Mixture]:
        scene = self._solution.scene(seat, after)
        dominance = self._solution.dominance
        preference = self._game.preferences[self._game.agents[seat]]
        if not preference.anonymous:
            return dominators(self._game, seat, scene, gone, dominance)
        others = frozenset(Counter(map(id, believed.values())).items())
        key = id(preference), scene[seat].tobytes(), gone.tobytes(), others
        if key not in self._rivals:
            self._rivals[key] = dominators(self._game, seat, scene, gone, dominance)
        return self._rivals[key]


def _for_moves(
    tree: Tree, seat: int, solution: Solution, depths: Sequence[int | None]
) -> Iterator[Explanation]:
    rounds = solution.eliminated(seat)
    if not rounds.any():
        return
    rivals = dominating_moves(tree, solution, int(solution.beliefs.real[seat]))
    states = tree.states[seat]
    gone = np.flatnonzero(rounds)
    for move in gone[np.argsort(rounds[gone], kind="stable")].tolist():
        label = states.labels[states.label[move]]
        better = states.labels[states.label[rivals[move]]]
        state = states.names[states.state[move]]
        yield Explanation(label, rounds.item(move), better, FrozenDict(), depths[move], state)


def dominating_moves(tree: Tree, solution: Solution, node: int) -> Actions:
    """For each move that a node of the belief graph drops, one that beat it."""
    successors = solution.beliefs.edges.of(node)
    believed = {other: solution.elimination_rounds(held) for other, held in successors.items()}
    preference = tree.preferences[tree.agents[solution.beliefs.labels[node]]]
    assert isinstance(preference, TreePreference)
    rounds = solution.elimination_rounds(node)
    return preference.dominators_in_rounds(rounds, believed, solution.dominance == "weak")


def _named_rival(labels: Sequence[str], rival: int | Mixture) -> str | Mapping[str, float]:
    if isinstance(rival, int):
        return labels[rival]
    return FrozenDict((labels[action], chance) for action, chance in rival.items())


def dominators(
    game: Game, seat: int, scene: Scene, gone: Actions, dominance: str
) -> dict[int, int | Mixture]:
    """For each action that went in this scene, an action that beat it, or else a mixture."""
    preference = game.preferences[game.agents[seat]]
    pure = gone[preference.dominated(seat, scene)[gone]] if dominance == "mixed" else gone
    if dominance == "weak":
        rivals = preference.weak_dominators_of(seat, scene, gone)
    else:
        rivals = preference.dominators(seat, scene, pure)
    found: dict[int, int | Mixture] = dict(zip(pure.tolist(), rivals.tolist(), strict=True))
    if len(pure) < len(gone):
        found |= dominating_mixtures(game, seat, scene, np.setdiff1d(gone, pure), scene[seat])
    return found
