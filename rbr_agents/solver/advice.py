"""What to try where beliefs make no difference."""

from contextlib import suppress

from rbr_agents.errors import RBRError
from rbr_agents.formats.names import load_game
from rbr_agents.games.game import Game
from rbr_agents.labels import NO_DIFFERENCE
from rbr_agents.solver.solving import solve

LARGEST_TRIED = 20_000_000


def no_difference(game: Game, dominance: str, weak: str = "--dominance weak") -> str:
    """That nothing is dominated, and what weak dominance or the tree would remove.

    `weak` is how the user asks for weak dominance.
    """
    trials = {weak: False} if dominance != "weak" else {}
    if getattr(game.origin, "sequential", False):
        trials["On the tree (tree:NAME), weak dominance"] = True
    parts = (part for preference in game.preferences.values() for part in preference.objectives)
    if sum(part.values.size for part in parts) > LARGEST_TRIED:
        return NO_DIFFERENCE + f" Try {weak}." * (dominance != "weak")
    sentences = [NO_DIFFERENCE]
    for name, as_a_tree in trials.items():
        with suppress(RBRError):  # Such as a tree without perfect recall.
            other = load_game(game, tree=as_a_tree or None)
            solution, seats = solve(other, dominance="weak"), len(other.agents)
            total = sum(other.option_counts)
            if gone := total - sum(len(solution.indices(seat)) for seat in range(seats)):
                all_ = f"{total - seats:,} moves" if other.form == "tree" else f"{total:,} actions"
                sentences.append(f"{name} would remove {gone:,} of all {all_} under common belief.")
    return " ".join(sentences)
