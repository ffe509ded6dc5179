"""Random games and graphs, each as the product's object and as the transcription's."""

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


KINDS = {"utility": utility, "pareto": pareto}


def random_game(rng, agents, kind=None):
    """Without `kind`, each agent has its own."""
    shape = tuple(rng.integers(1, {1: 6, 2: 6, 3: 5, 4: 4}[agents], agents).tolist())
    kinds = [kind or rng.choice(list(KINDS)) for _ in shape]
    preferences, orders = zip(
        *(KINDS[name](rng, shape, seat) for seat, name in enumerate(kinds)), strict=True
    )
    actions = [[str(action) for action in range(size)] for size in shape]
    game = rbr.Game(AGENTS[:agents], actions, preferences)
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
