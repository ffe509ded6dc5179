"""The catalogue's sequential games. A docstring's first line is its summary."""

from fractions import Fraction

from rbr_agents.arguments import whole_number
from rbr_agents.errors import at
from rbr_agents.games.exact import exact_number
from rbr_agents.games.game import Game, default_agents
from rbr_agents.games.trees.tree import Tree
from rbr_agents.games.trees.written import Chance, Decision


def centipede(moves: int = 6) -> Game:
    """Two players in turn take the larger pile, or pass, which costs 1 and gives the other 3."""
    count = whole_number(moves, "moves", 1, 100_000)

    def piles(turn: int) -> tuple[int, int]:
        return (turn + 2, turn) if turn % 2 == 0 else (turn, turn + 2)

    node: object = piles(count)
    for turn in reversed(range(count)):
        node = Decision(turn % 2, {"take": piles(turn), "pass": node}, f"move {turn + 1}")
    return Tree(default_agents(2), node)


def ultimatum(pie: int = 10) -> Game:
    """The proposer offers a part of the pie; if the responder rejects it, both get nothing."""
    offers = {
        str(offer): Decision(
            1, {"accept": (pie - offer, offer), "reject": (0, 0)}, f"offer {offer}"
        )
        for offer in range(whole_number(pie, "pie", 1, 10_000) + 1)
    }
    return Tree(["proposer", "responder"], Decision(0, offers))


def signalling(high: int = 6, able: object = Fraction(1, 2)) -> Game:
    """A worker who knows her ability chooses 0 to high years of school, and a firm her job.

    She is able with the chance `able`. A year costs her 1 if so, and otherwise 2. The senior job
    pays 7, and the firm earns 1 if the job fits her.
    """
    years = range(whole_number(high, "high", 1, 1000) + 1)
    with at("able"):
        chance = exact_number(able)

    def schooling(kind: str, cost: int) -> Decision:
        fit = int(kind == "able")
        jobs = ({"junior": (-cost * n, 1 - fit), "senior": (7 - cost * n, fit)} for n in years)
        offers = {str(n): Decision(1, offer, f"years {n}") for n, offer in enumerate(jobs)}
        return Decision(0, offers, kind)

    kinds = {"able": (chance, schooling("able", 1)), "plain": (1 - chance, schooling("plain", 2))}
    return Tree(["worker", "firm"], Chance(kinds))
