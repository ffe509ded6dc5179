"""Random games and graphs, each as the product's object and as the transcription's."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import paper
import rbr_agents as rbr

AGENTS = ("a", "b", "c", "d")

generators = st.integers(0, 2**32).map(np.random.default_rng)


def table(rng, shape, seat):
    """Payoffs from few values with a trend, so that ties and long eliminations both occur."""
    own = np.indices(shape)
    target = rng.uniform(0, 1) * (own.sum(axis=0) - own[seat]) / max(len(shape) - 1, 1)
    trend = -np.rint(4 * np.abs(own[seat] - target)).astype(int)
    return rng.integers(0, 3, shape) + trend * rng.integers(0, 2)


def utility(rng, shape, seat):
    values = table(rng, shape, seat)
    return rbr.Utility(values), lambda x, y: values[x] <= values[y]


def pareto(rng, shape, seat):
    values = np.stack([table(rng, shape, seat) for _ in range(2)], axis=-1)
    return rbr.Pareto(values), lambda x, y: bool((values[x] <= values[y]).all())


def lexicographic(rng, shape, seat):
    values = np.stack([table(rng, shape, seat) // 2 for _ in range(2)], axis=-1)
    return rbr.Lexicographic(values), lambda x, y: values[x].tolist() <= values[y].tolist()


def interval(rng, shape, seat):
    """Some intervals are single numbers, and some touch."""
    low = table(rng, shape, seat)
    high = low + rng.integers(0, 3, shape)

    def at_most(x, y):
        return x == y or high[x] < low[y] or low[x] == high[x] == low[y] == high[y]

    return rbr.Interval(low, high), at_most


def pairs(rng, shape, seat):
    """Some of the true pairs of a utility, so that their closure is partial and has no cycle."""
    values, outcomes = table(rng, shape, seat), list(np.ndindex(shape))
    better, equal = [], []
    above = {x: {x} for x in outcomes}
    for x in outcomes:
        for y in outcomes:
            rivals = x[:seat] + x[seat + 1 :] == y[:seat] + y[seat + 1 :]
            if values[x] >= values[y] and rng.random() < (0.7 if rivals else 0.03):
                (better if values[x] > values[y] else equal).append([named(x), named(y)])
                above[y].add(x)
                if values[x] == values[y]:
                    above[x].add(y)
    for middle in outcomes:
        for x in outcomes:
            if middle in above[x]:
                above[x] |= above[middle]
    return rbr.PartialOrder(actions_of(shape), better, equal), lambda x, y: y in above[x]


def comparison(rng, shape, seat):
    at_most = pareto(rng, shape, seat)[1]

    def compare(x, y):
        x, y = tuple(map(int, x)), tuple(map(int, y))
        return at_most(y, x) - at_most(x, y) if at_most(x, y) or at_most(y, x) else None

    return rbr.Comparison(actions_of(shape), compare), at_most


def network(rng, shape, seat):
    seats = [s for s in rng.permutation(len(shape)).tolist() if s == seat or rng.random() < 0.6]
    kind = (utility, pareto, pairs)[rng.integers(3)]
    local, at_most = kind(rng, tuple(shape[s] for s in seats), seats.index(seat))
    return rbr.Network(shape, seats, local), lambda *both: at_most(
        *(tuple(outcome[s] for s in seats) for outcome in both)
    )


def aggregative(rng, shape, seat):
    """Values with gaps, and payoffs that are erratic in the total, so that an interval is wrong."""
    values = [rng.choice([-3, 0, 1, 2, 7, 12], size, replace=False).tolist() for size in shape]
    payoffs = rng.integers(0, 4, (16, 60)) + rng.integers(0, 4, (16, 1))

    def earns(outcome):
        played = [own[action] for own, action in zip(values, outcome, strict=True)]
        return payoffs[played[seat], sum(played) - played[seat]]

    preference = rbr.Aggregative(values, lambda own, total: payoffs[own, total], seat=seat)
    return preference, lambda x, y: earns(x) <= earns(y)


KINDS = {
    kind.__name__: kind
    for kind in (utility, pareto, lexicographic, pairs, comparison, network, aggregative, interval)
}


def named(outcome):
    return [str(action) for action in outcome]


def actions_of(shape):
    return [named(range(size)) for size in shape]


def random_game(rng, agents, kind=None):
    """Without `kind`, each agent has its own."""
    shape = tuple(rng.integers(1, {1: 6, 2: 6, 3: 5, 4: 4}[agents], agents).tolist())
    kinds = [kind or rng.choice(list(KINDS)) for _ in shape]
    preferences, orders = zip(
        *(KINDS[name](rng, shape, seat) for seat, name in enumerate(kinds)), strict=True
    )
    game = rbr.Game(AGENTS[:agents], actions_of(shape), preferences)
    return game, paper.Game(shape, lambda agent, x, y: orders[agent](x, y))


def random_graph(rng, agents, most_nodes=8):
    labels = rng.integers(0, agents, rng.integers(1, most_nodes + 1)).tolist()
    own = {a: [n for n, label in enumerate(labels) if label == a] for a in set(labels)}
    density = rng.choice([0.5, 0.8, 1])
    edges = {
        (node, int(rng.choice(nodes)))
        for node, label in enumerate(labels)
        for agent, nodes in own.items()
        if agent != label and rng.random() < density
    }
    real = {agent: int(rng.choice(nodes)) for agent, nodes in own.items() if rng.random() < 0.9}
    kept = list(real.values())
    for node in kept:
        kept.extend(sorted(t for s, t in edges if s == node and t not in kept))
    rng.shuffle(kept)
    naive = paper.Graph(
        [labels[node] for node in kept],
        {(kept.index(s), kept.index(t)) for s, t in edges if s in kept},
        {agent: kept.index(node) for agent, node in real.items()},
    )
    return as_product(naive, agents), naive


def as_product(naive, agents):
    successors = np.full((len(naive.labels), agents), -1)
    for source, target in naive.edges:
        successors[source, naive.labels[target]] = target
    real = [naive.real.get(agent, -1) for agent in range(agents)]
    return rbr.BeliefGraph.from_arrays(AGENTS[:agents], naive.labels, successors, real)


def as_naive(graph):
    return paper.Graph(
        graph.labels.tolist(),
        {(n, m) for n, row in enumerate(graph.successors.tolist()) for m in row if m >= 0},
        {agent: node for agent, node in enumerate(graph.real.tolist()) if node >= 0},
    )


def numbers(labels):
    """A solution's labels as the transcription's sets."""
    return [[int(label) for label in left] for left in labels.values()]


def random_tree(rng, seats, depth=4, floats=False):
    """Each seat sees some of the others' moves and of chance's, and all of its own."""
    sizes = {}

    def grow(known, left):
        if not left or (left < depth and rng.random() < 0.15):
            return "leaf", tuple(rng.integers(0, 5, seats).tolist())
        mover, sees = int(rng.integers(-1, seats)), rng.random(seats) < 0.4
        if left % 2 and left < depth:  # So that states with several nodes are common.
            mover, sees = left % seats, np.arange(seats) < 0
        count = sizes.setdefault((mover, known[mover]), int(rng.integers(2, 4)))
        following = [
            grow(
                [
                    f"{own}{'x' if s != mover else ''}{move}" if s == mover or sees[s] else own
                    for s, own in enumerate(known)
                ],
                left - 1,
            )
            for move in range(count)
        ]
        if mover >= 0:
            return "move", mover, known[mover], following
        weights = rng.integers(0, 4, count) + (np.arange(count) == 0)
        chances = [Fraction(int(weight), int(weights.sum())) for weight in weights]
        return "chance", list(zip(chances, following, strict=True))

    root = grow(["s"] * seats, depth)
    return as_tree(root, seats, floats), root


def ladder(rng, seats, rungs, floats=False):
    """A centipede with noise, lotteries and unseen replies, so that eliminations are long."""
    slope = int(rng.choice([-1, 1, 1, 1]))

    def leaf(rung, taker):
        noise = rng.integers(-3, 4, seats) * (rng.random() < 0.15)
        return "leaf", tuple((slope * rung + seats * (np.arange(seats) == taker) + noise).tolist())

    node = leaf(rungs, rungs % seats)
    for rung in reversed(range(rungs)):
        seat, other, kind = rung % seats, (rung + 1) % seats, rng.random()
        moves = [leaf(rung, seat), node]
        if kind < 0.1:
            moves = [("move", other, f"r{rung}", [m, leaf(rung, other)]) for m in moves]
        elif kind < 0.2:
            moves.insert(0, ("move", other, f"r{rung}", [leaf(rung, seat), leaf(rung, other)]))
        elif kind < 0.25:
            moves[1] = "chance", [(Fraction(1, 4), leaf(rung, other)), (Fraction(3, 4), node)]
        node = "move", seat, f"s{rung}", moves
    return as_tree(node, seats, floats), node


def open_tree(rng, seats, depth):
    """Perfect information and no chance, with many ties and branches of uneven length."""

    def grow(way):
        if len(way) == depth or (way and rng.random() < 0.2):
            return "leaf", tuple(rng.integers(0, 4, seats).tolist())
        moves = [grow(f"{way}{move}") for move in range(rng.integers(1, 4))]
        return "move", int(rng.integers(seats)), f"s{way}", moves

    root = grow("")
    return as_tree(root, seats, floats=False), root


def as_tree(root, seats, floats):
    def written(node):
        if node[0] == "leaf":
            return [payoff * 0.1 for payoff in node[1]] if floats else node[1]
        if node[0] == "move":
            moves = {str(move): written(child) for move, child in enumerate(node[3])}
            return rbr.Decision(node[1], moves, node[2])
        number = float if floats else Fraction
        return rbr.Chance({str(n): (number(p), written(c)) for n, (p, c) in enumerate(node[1])})

    return rbr.Tree(AGENTS[:seats], written(root))
