"""The games with which the paper tells belief graphs apart."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from rbr_agents.arguments import distinct_names, whole_number
from rbr_agents.games.compact import Network
from rbr_agents.games.game import Game
from rbr_agents.games.limits import check_size
from rbr_agents.games.preferences import Utility

QUIT = "quit"

# For each seat, its actions other than quitting, each with the seat and action that it bets on.
Bets = Sequence[Mapping[str, tuple[int, str] | None]]


def sequence_game(agents: Sequence[str], k: int) -> Game:
    """The paper's G_k. An action is `quit`, or a sequence such as `a>b>a` that starts with oneself.

    A sequence pays 1 if its second agent plays the rest of it, and otherwise -1. Quitting pays 0.
    """
    agents = distinct_names(agents, "agent")
    bets: list[dict[str, tuple[int, str] | None]] = [{agent: None} for agent in agents]
    k = whole_number(k, "k", least=1)
    if len(agents) == 1:
        return _betting_game(agents, bets, f"G_{k}")  # A lone agent has nobody to bet on.
    # Each seat's longest sequences so far. Those that are one longer have them for tails.
    longest = [[agent] for agent in agents]
    for _ in range(k - 1):
        check_size([len(bets[0]) + 1 + len(longest[0]) * (len(agents) - 1)] * len(agents))
        tails = [(seat, tail) for seat, sequences in enumerate(longest) for tail in sequences]
        for seat, agent in enumerate(agents):
            longer = {f"{agent}>{tail}": (other, tail) for other, tail in tails if other != seat}
            bets[seat] |= longer
            longest[seat] = list(longer)
    return _betting_game(agents, bets, f"G_{k}")


def chain_game(agents: Sequence[str], sequence: Sequence[str]) -> Game:
    """G_k with only the tails of one sequence: `step 1` is ruled out exactly if it is held."""
    seats = [agents.index(agent) for agent in sequence]
    bets: list[dict[str, tuple[int, str] | None]] = [{} for _ in agents]
    for step, (seat, next_seat) in enumerate(pairwise(seats), start=1):
        bets[seat][f"step {step}"] = next_seat, f"step {step + 1}"
    bets[seats[-1]][f"step {len(seats)}"] = None
    return _betting_game(agents, bets, "chain")


def binary_game(agents: Sequence[str]) -> Game:
    """The paper's G_{0,1}: each agent prefers its own 1 to its own 0."""
    shape = (2,) * len(agents)
    one_is_better = Utility([0, 1])
    preferences = [Network(shape, [seat], one_is_better) for seat in range(len(agents))]
    return Game(agents, [("0", "1")] * len(agents), preferences, name="G_{0,1}")


def _betting_game(agents: Sequence[str], bets: Bets, name: str) -> Game:
    """A bet pays 1 if it comes true and otherwise -1. Quitting, the last action, pays 0."""
    actions = [{label: n for n, label in enumerate([*labels, QUIT])} for labels in bets]
    shape = [len(numbers) for numbers in actions]
    check_size(shape)
    tables = []
    for seat, seat_bets in enumerate(bets):
        table = np.full(shape, -1, dtype=np.int8)
        np.moveaxis(table, seat, 0)[-1:] = 0
        for label, bet in seat_bets.items():
            if bet is not None:
                other, wanted = bet
                pair = np.moveaxis(table, (seat, other), (0, 1))
                pair[actions[seat][label], actions[other][wanted]] = 1
        tables.append(table)
    return Game.from_utilities(tables, agents=agents, actions=list(map(list, actions)), name=name)
