"""Solving games on networks, in units of SciPy's breadth-first search, and against NDlib."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

import rbr_agents as rbr
from benchmarks.measuring import Row, agree, best, in_process, megabytes, once
from rbr_agents.networks.reading import read_network

SEARCH = "SciPy's breadth-first search"
MILLION = 10**6


def for_scipy(matrix):
    """With floats and 32-bit indices, which spares SciPy's search a conversion."""
    indices = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return sparse.csr_array((np.ones(matrix.nnz), *indices), shape=matrix.shape)


def lattice(size):
    return for_scipy(read_network("lattice", size).adjacency)


def scale_free(size):
    """Each edge's ends are drawn by weights that give degrees the tail of preferential attachment.

    A ring gives everyone a neighbour. NetworkX would take minutes to draw so large a network.
    """
    weights = np.arange(1, size + 1) ** -0.5
    ends = np.random.default_rng(0).choice(size, (2, size), p=weights / weights.sum())
    ring = np.arange(size), np.roll(np.arange(size), 1)
    ends = np.hstack([ends[:, ends[0] != ends[1]], ring])
    matrix = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size))
    return for_scipy((matrix + matrix.T).tocsr())


def leaders(size):
    return np.random.default_rng(0).random(size) < 0.06


def stag_hunt(matrix):
    bonus = {"stag": 10**6 * leaders(matrix.shape[0])}
    return rbr.network_game(matrix, "stag_hunt(stag=100,hare=41)", bonus=bonus)


def ten_actions(matrix):
    """Each wants to come close to two thirds of its neighbours' mean."""
    return rbr.network_game(
        matrix,
        actions=range(10),
        payoff=lambda own, others, degree: -abs(3 * degree * own - 2 * others),
        traits=["degree"],
    )


def beside_search(matrix, work):
    work()
    return best(work, lambda: breadth_first_order(matrix, 0, return_predecessors=False), repeats=3)


def solving(title, network, game_on):
    """A million agents, with the growth from a tenth as many."""
    matrix = network(MILLION)
    game = game_on(matrix)
    ours, search = beside_search(matrix, lambda: rbr.solve(game))
    smaller = game_on(network(316**2))
    (tenth,) = best(lambda: rbr.solve(smaller), repeats=3)
    return Row(title, ours, SEARCH, search, growth=f"{ours / tenth:.1f}x from a tenth")


def building():
    matrix = lattice(MILLION)
    ours, search = beside_search(matrix, lambda: rbr.solve(stag_hunt(matrix)))
    code = "from benchmarks.network_games import *\nrbr.solve(stag_hunt(lattice(MILLION)))"
    most = in_process(code)[1]
    work = "The same from the sparse matrix, building included"
    return Row(work, ours, SEARCH, search, memory=f"{megabytes(most)}, whole process")


def beside_ndlib(side):
    """With a threshold of 0.41, NDlib's cascade is our elimination. Its building is not timed."""
    import networkx as nx
    from ndlib.models.epidemics import ThresholdModel
    from ndlib.models.ModelConfig import Configuration

    matrix = lattice(side**2)
    settings = Configuration()
    settings.add_model_initial_configuration("Infected", np.flatnonzero(leaders(side**2)).tolist())
    for node in range(side**2):
        settings.add_node_configuration("threshold", node, 0.41)
    model = ThresholdModel(nx.from_scipy_sparse_array(matrix))
    model.set_initial_status(settings)

    def spread():
        counts = [model.iteration(node_status=False)["node_count"][1]]
        while (count := model.iteration(node_status=False)["node_count"][1]) > counts[-1]:
            counts.append(count)
        return counts

    theirs, counts = once(spread)
    game = stag_hunt(matrix)
    rounds = rbr.solve(game).eliminations[:, 1]
    agree(np.bincount(rounds)[1:].cumsum().tolist(), counts)
    (ours,) = best(lambda: rbr.solve(game))
    return Row(f"The same on {side} x {side} cells", ours, "NDlib's `ThresholdModel`", theirs)


def on_networks():
    yield solving("Solving a stag hunt on a lattice of a million agents", lattice, stag_hunt)
    yield building()
    yield beside_ndlib(200)
    yield solving("A stag hunt on a scale-free network of a million", scale_free, stag_hunt)
    yield solving("`payoff` with ten actions on the lattice", lattice, ten_actions)
    yield solving("`payoff` with ten actions on the scale-free network", scale_free, ten_actions)
