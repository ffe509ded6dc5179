"""Networks that are given in Python: pairs, NetworkX graphs and their edges, and matrices."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.formats.sheets.grid import warn_of_lookalikes
from rbr_agents.formats.sheets.records import warn_of_missing_marks
from rbr_agents.networks.network import NumberNames, SocialNetwork, name_order, warn_of_weights


def from_pairs(
    edges: Iterable[Any], *, directed: bool = False, nodes: Sequence[str] | None = None
) -> SocialNetwork:
    """The network of some edges between names. Without `nodes`, the names are sorted."""
    ends: list[str] = []
    for edge in edges:
        if not isinstance(edge, list | tuple | np.ndarray) or len(edge) != 2:
            raise RBRError(f"an edge is a pair of individuals, not {shown(edge)}")
        ends += str(edge[0]), str(edge[1])
    return from_ends(ends, directed=directed, nodes=nodes)


def from_ends(
    ends: Sequence[str], *, directed: bool, nodes: Sequence[str] | None = None
) -> SocialNetwork:
    """As `from_pairs`, from the two ends of the first edge, then those of the second, and so on."""
    names = tuple(sorted(set(ends), key=name_order) if nodes is None else nodes)
    check_distinct(names)
    numbers = {name: number for number, name in enumerate(names)}
    if not all(name.isdecimal() and (name == "0" or name[0] in "123456789") for name in names):
        warn_of_lookalikes(names, "individual")
        warn_of_missing_marks(names)
        _warn_of_stray_word(names)
    try:
        numbered = np.fromiter(map(numbers.__getitem__, ends), np.intp, len(ends))
    except KeyError as error:
        raise RBRError(f"{shown(error.args[0])} has an edge but is not among the nodes") from None
    return SocialNetwork.joining(names, numbered.reshape(-1, 2), directed=directed)


def _warn_of_stray_word(names: Sequence[str]) -> None:
    words = list(islice((name for name in names if not name.isdecimal()), 2))
    if len(words) == 1 and len(names) > 4:
        warn(f"{shown(words[0])} was read as a person, though all the others are numbers")


def check_distinct(names: Sequence[str]) -> None:
    """Refuse names that would merge two nodes."""
    if len(set(names)) < len(names):
        ((twice, _),) = Counter(names).most_common(1)
        raise RBRError(f"two nodes are called {shown(twice)}; rename one")


def is_edge_view(source: object) -> bool:
    """Whether it is such as NetworkX's `graph.edges`, told without importing NetworkX."""
    kind = type(source)
    return kind.__module__.startswith("networkx") and "Edge" in kind.__name__


def from_edge_view(view: Any, directed: bool | None = None) -> SocialNetwork:
    """The network of some of a NetworkX graph's edges, which may come with keys or data."""
    import networkx as nx  # It is imported already.

    if directed is None:
        directed = type(view).__name__.startswith(("Out", "In"))
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for source, target, *rest in view:
        data = rest[-1] if rest and "Data" in type(view).__name__ else None
        weight = data.get("weight") if isinstance(data, dict) else data
        graph.add_edge(source, target, weight=weight)
    return from_graph(graph)


def from_graph(graph: Any) -> SocialNetwork:
    """The network of a NetworkX graph, with the attributes of its nodes."""
    nodes: dict[str, Any] = {}
    attributes: dict[str, dict[int, Any]] = {}
    for number, (node, values) in enumerate(graph.nodes(data=True)):
        if nodes.setdefault(str(node), node) != node:
            raise RBRError(
                f"the nodes {shown(nodes[str(node)])} and {shown(node)} have the same name as "
                "text; rename one with networkx.relabel_nodes"
            )
        for key, value in values.items():
            if value is not None:
                attributes.setdefault(key, {})[number] = value
    network = from_pairs(graph.edges(), directed=graph.is_directed(), nodes=list(nodes))
    if len({str(weight) for _, _, weight in graph.edges(data="weight")}) > 1:
        warn_of_weights()
    return replace(network, attributes=attributes)


def from_two_sides(
    matrix: Any, rows: Sequence[str] | None = None, columns: Sequence[str] | None = None
) -> SocialNetwork:
    """The network of a matrix whose rows and columns are different people, by default numbered."""
    from scipy import sparse  # Slow to import.

    left = rows or NumberNames(range(1, matrix.shape[0] + 1))
    right = columns or NumberNames(range(1, matrix.shape[1] + 1))
    names = [*left, *right]
    if not set(left).isdisjoint(right):
        names = [f"left {name}" for name in left] + [f"right {name}" for name in right]
    check_distinct(names)
    warn(
        "its rows and its columns were read as different people, such as "
        f"{names[0]} and {names[len(left)]}"
    )
    matrix = sparse.coo_array(matrix)
    return from_matrix(sparse.bmat([[None, matrix], [matrix.T, None]]), tuple(names))


def from_matrix(matrix: Any, names: Sequence[str] | None = None) -> SocialNetwork:
    """The network of an adjacency matrix, dense or sparse. Without `names`, rows count from 0.

    It is directed unless its entries other than 0 lie symmetrically.
    """
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise RBRError(
            f"an adjacency matrix is square, and this has the shape {matrix.shape}; if its rows "
            "and columns are different people, give scipy.sparse.block_array([[None, matrix], "
            "[matrix.T, None]])"
        )
    from scipy import sparse  # Slow to import.

    matrix = sparse.csr_array(matrix, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if np.isnan(matrix.data).any():
        raise RBRError("the matrix holds NaN; write 0 where there is no edge")
    if (matrix.data != matrix.data[:1]).any():
        warn_of_weights()
    present = matrix.astype(bool)
    directed = bool((present != present.T).nnz)
    size = matrix.shape[0]
    sources = np.repeat(np.arange(size), np.diff(matrix.indptr))
    ends = np.column_stack([sources, matrix.indices])
    if not directed:
        ends = ends[sources <= matrix.indices]
    return SocialNetwork.joining(names or NumberNames(range(size)), ends, directed=directed)
