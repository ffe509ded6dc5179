"""What to try where beliefs make no difference."""

from rbr_agents.errors import RBRError
from rbr_agents.formats.names import load_game
from rbr_agents.frameworks.registry import sequential_origin
from rbr_agents.games.game import Game, has_intervals
from rbr_agents.labels import NO_DIFFERENCE
from rbr_agents.solver.solving import solve

LARGEST_TRIED = 20_000_000


def no_difference(game: Game, dominance: str, weak: str) -> str:
    """That nothing is dominated, and what weak dominance or the tree would remove.

    `weak` is how the user asks for weak dominance.
    """
    if has_intervals(game):  # Weak dominance would lose their guarantee, so it is not advised.
        return f"{NO_DIFFERENCE} With narrower intervals they might."
    sentences = [NO_DIFFERENCE]
    parts = (part for preference in game.preferences.values() for part in preference.objectives)
    if sum(part.values.size for part in parts) > LARGEST_TRIED:
        if dominance != "weak":
            sentences.append(f"Try {weak}.")
        return " ".join(sentences)
    if dominance != "weak":
        sentences += _what_would_go(weak, game, tree=None)
    if sequential_origin(game):
        sentences += _what_would_go("On the tree (tree:NAME), weak dominance", game, tree=True)
    return " ".join(sentences)


def _what_would_go(way: str, game: Game, tree: bool | None) -> list[str]:
    """A sentence on what weak dominance removes, if it removes anything."""
    try:
        solution = solve(load_game(game, tree=tree), dominance="weak")
    except RBRError:  # Such as a tree without perfect recall.
        return []
    sizes = [solution.sizes(seat) for seat in range(len(game.agents))]
    total = sum(count for _, count in sizes)
    gone = total - sum(kept for kept, _ in sizes)
    if not gone:
        return []
    return [f"{way} would remove {gone:,} of all {total:,} {solution.choices} under common belief."]
