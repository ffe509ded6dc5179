"""A small game that tells whether a subject holds one belief sequence.

Each position in the sequence is a two-valued component of that agent's action. An agent earns 1 for
each of its components that equals the next one, and the last component earns 1 if it equals a
hidden value. A subject that holds the sequence must set the first component to the hidden value.
For one that does not, both values are rationalisable, and nothing that it believes depends on the
hidden value. Labels and their order are random, so then it is right half of the time.

Those points alone rise and fall together, so adding up everyone's would find the hidden value too.
Each agent therefore also gets a large random amount that its own action does not affect. That
changes no dominance and no best response, and it drowns the points for whoever weighs others'
gains.
"""

from collections.abc import Sequence
from itertools import islice, pairwise

import numpy as np

from rbr_agents.games.game import Game
from rbr_agents.subjects.questions import random_labels

# The range of the amounts that only others' actions decide.
WINDFALLS = 100, 990


def sequence_game(
    agents: Sequence[str], sequence: Sequence[str], rng: "np.random.Generator"
) -> tuple[Game, list[str]]:
    """A game, and the actions to which holding `sequence` confines its first agent."""
    hidden_value = rng.integers(2)
    seats = [agents.index(agent) for agent in sequence]
    shape = [2 ** seats.count(seat) for seat in range(len(agents))]

    # An action's code has a bit for each position that its agent has in the sequence.
    codes = np.ix_(*(rng.permutation(size) for size in shape))
    components = []
    for position, seat in enumerate(seats):
        bit = seats[:position].count(seat)
        components.append((codes[seat] >> bit) & 1)

    tables = np.zeros((len(agents), *shape), dtype=np.int64)
    targets = [*components[1:], hidden_value]
    for seat, component, target in zip(seats, components, targets, strict=True):
        tables[seat] += component == target

    unused = iter(random_labels(sum(shape), rng))
    labels = [list(islice(unused, size)) for size in shape]
    for seat, table in enumerate(tables):
        table += rng.integers(*WINDFALLS, _windfall_shape(seat, seats, shape))

    subject_labels = labels[seats[0]]
    right = [subject_labels[action] for action in np.flatnonzero(components[0] == hidden_value)]
    return Game.from_utilities(tables, agents=agents, actions=labels, name="probe"), right


def _windfall_shape(seat: int, seats: Sequence[int], shape: Sequence[int]) -> list[int]:
    """A seat's windfall depends on the subject, and on the seats that follow it in the sequence."""
    deciders = {seats[0]}
    for believer, believed in pairwise(seats):
        if believer == seat:
            deciders.add(believed)
    deciders.discard(seat)
    return [size if other in deciders else 1 for other, size in enumerate(shape)]
