"""Where two belief graphs part, and a game in which that shows (the paper's Theorems 2 and 3)."""

from collections.abc import Iterable
from dataclasses import dataclass

from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import is_inline
from rbr_agents.beliefs.sequences import first_difference, sentence
from rbr_agents.display import one_line
from rbr_agents.formats.names import Beliefs, load_beliefs
from rbr_agents.games.game import Game
from rbr_agents.games.theory_games import chain_game


@dataclass(frozen=True)
class Difference:
    """A shortest belief sequence that only one of two graphs holds.

    Attributes:
        agents: The agents' names.
        sequence: The agents along it.
        held_by: `first` or `second`.
    """

    agents: tuple[str, ...]
    sequence: tuple[str, ...]
    held_by: str

    @property
    def sentence(self) -> str:
        """The sequence in English."""
        return sentence(self.sequence)

    def game(self) -> Game:
        """A game in which the sequence's first agent avoids `step 1` only under the holder."""
        return chain_game(self.agents, self.sequence)

    def __repr__(self) -> str:
        return one_line(f"<Difference: only in the {self.held_by}, {self.sentence}>")


def compare(
    first: Beliefs, second: Beliefs, agents: Iterable[str] | Game | None = None
) -> Difference | None:
    """How two belief graphs differ.

    Args:
        first: Anything that `load_beliefs` takes.
        second: Likewise.
        agents: The names, or the game, that both are bound to. The default is the agents of the
            first that names its own.

    Returns:
        None if they are equivalent.

    Raises:
        RBRError: If a graph is invalid, or their agents do not match.

    Examples:
        >>> compare("figure-1c", "figure-1d").sentence
        'c believes that a believes that c is rational'
    """
    if agents is None:
        named = [beliefs for beliefs in (first, second) if not is_inline(beliefs)]
        agents = load_beliefs(named[0] if named else first).agents
    ours = load_beliefs(first, agents)
    theirs = load_beliefs(second, agents if isinstance(agents, Game) else ours.agents)
    if ours.equivalent(theirs):
        return None
    found = first_difference(ours.edges, theirs.edges, _roots(ours), _roots(theirs))
    assert found is not None
    seats, held_by_first = found
    sequence = tuple(ours.agents[seat] for seat in seats)
    return Difference(ours.agents, sequence, "first" if held_by_first else "second")


def _roots(graph: BeliefGraph) -> dict[int, int]:
    return {seat: node for seat, node in enumerate(graph.real.tolist()) if node != NONE}
