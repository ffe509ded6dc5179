"""Solving a game on a belief graph (the paper's Definition 13)."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import depth
from rbr_agents.errors import RBRError
from rbr_agents.formats.names import Beliefs, load_beliefs, load_game
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.trees.tree import Tree
from rbr_agents.progress import Ongoing, ProgressLines
from rbr_agents.solver.action_sets import ActionSets
from rbr_agents.solver.network_solution import NetworkSolution, solve_on_network
from rbr_agents.solver.responses import Responses, check_dominance
from rbr_agents.solver.rounds import Changes, rationalisations
from rbr_agents.solver.solution import Solution
from rbr_agents.solver.tree_solution import TreeSolution


def solve(game: object, beliefs: Beliefs = "common", *, dominance: str | None = None) -> Solution:
    """What each agent may play, given who believes whom to be rational.

    Each distinct scene costs one dominance check, however many nodes face it.

    Args:
        game: Anything that `load_game` takes.
        beliefs: Anything that `load_beliefs` takes.
        dominance: `pure`, `mixed` or `weak`. The default is `pure`, and on a tree `weak`.

    Returns:
        The doxastic rationalisability, with its rounds. On a tree it is a `TreeSolution`.

    Raises:
        RBRError: If the game or the beliefs are invalid, or do not fit each other.

    Examples:
        >>> solve("guess(players=3,high=10)", "depth:2").rationalisable["player_0"]
        ('1', '2', '3', '4', '5')
        >>> solve("ultimatum(pie=2)").rationalisable["responder"]["offer 1"]
        ('accept',)
    """
    return solve_many(game, [beliefs], dominance=dominance)[0]


def solve_many(
    game: object, beliefs: Iterable[Beliefs], *, dominance: str | None = None
) -> list[Solution]:
    """`solve` for each of many graphs, with each scene that they share worked out once.

    Args:
        game: Anything that `load_game` takes.
        beliefs: A list of beliefs.
        dominance: As for `solve`.

    Returns:
        A solution for each entry of `beliefs`.

    Raises:
        RBRError: As for `solve`.
    """
    if isinstance(beliefs, str | Mapping) or not isinstance(beliefs, Iterable):
        raise RBRError("solve_many takes a list of beliefs; for one graph use solve")
    game = load_game(game)
    solver = Solver(game, dominance)
    graphs = list(beliefs)
    tell = ProgressLines("graphs", least=5)
    solutions: list[Solution] = []
    for graph in graphs:
        tell(len(solutions), len(graphs))
        solutions.append(solver.solve(game, load_beliefs(graph, game)))
    return solutions


def reduce_game(game: object, beliefs: Beliefs = "common", *, dominance: str | None = None) -> Game:
    """The game with only its rationalisable actions, or the tree with only those moves.

    Args:
        game: Anything that `load_game` takes.
        beliefs: Anything that `load_beliefs` takes.
        dominance: As for `solve`.

    Returns:
        A smaller game with the same labels.

    Raises:
        RBRError: As for `solve`, or if a kind of preference of your own cannot be cut down.
    """
    game = load_game(game)
    solution = solve(game, beliefs, dominance=dominance)
    smaller = solution.cut_down(game)
    if game.material is game:
        return smaller
    return smaller.paying(solution.cut_down(game.material), game.stated)


class Solver:
    """Solves one game for any graph. Like `Responses`, it holds no reference to the game.

    A game on a network is solved in arrays, so that its seats' preferences are never made.
    """

    def __init__(self, game: Game, dominance: str | None) -> None:
        check_dominance(dominance)
        self._dominance = dominance or game.default_dominance
        is_in_arrays = isinstance(game, NetworkGame) and dominance != "mixed"
        self._responses = None if is_in_arrays else Responses(game, dominance)
        self._sets = ActionSets()
        self._beliefs_matter: bool | None = None

    def solve(self, game: Game, graph: BeliefGraph) -> Solution:
        if self._responses:
            return solve_with(self._responses, game, graph)
        assert isinstance(game, NetworkGame)
        return solve_on_network(game, graph, self._dominance, self._sets)

    def beliefs_matter(self, game: Game) -> bool:
        """Whether any action is dominated at all."""
        if self._responses:
            return self._responses.beliefs_matter(game)
        if self._beliefs_matter is None:
            self._beliefs_matter = self.solve(game, depth(game.agents, 1)).beliefs_matter
        return self._beliefs_matter


def solve_with(responses: Responses, game: Game, graph: BeliefGraph) -> Solution:
    """`solve` for a loaded game and graph, with the responses that are known already."""
    if not isinstance(game, NetworkGame):
        return _seat_by_seat(responses, game, graph)
    if responses.dominance == "mixed":
        return NetworkSolution.of(game, _seat_by_seat(responses, game, graph), responses.sets)
    return solve_on_network(game, graph, responses.dominance, responses.sets)


def _seat_by_seat(responses: Responses, game: Game, graph: BeliefGraph) -> Solution:
    changes: list[Changes] = []
    with Ongoing(lambda: f"solving {game.name}, now in round {len(changes) + 1:,}"):
        try:
            changes.extend(rationalisations(game, graph, responses))
            beliefs_matter = responses.beliefs_matter(game)
        finally:
            responses.end_rounds()
    kind: Callable[..., Solution] = Solution
    if isinstance(game, Tree):
        kind = partial(TreeSolution, states=game.states)
    return kind(
        game.agents,
        game.actions,
        graph,
        beliefs_matter,
        dominance=responses.dominance,
        game=game,
        _sets=responses.sets,
        _full=responses.full,
        _changes=changes,
    )
