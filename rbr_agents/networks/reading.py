"""`read_network`, which takes whatever a network may be."""

import logging
import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.files import is_file
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.json_toml import checked
from rbr_agents.formats.sheets.sources import is_frame
from rbr_agents.networks.files import read_file
from rbr_agents.networks.frames import from_frame
from rbr_agents.networks.generated import generate
from rbr_agents.networks.network import SocialNetwork
from rbr_agents.networks.objects import (
    from_edge_view,
    from_graph,
    from_matrix,
    from_pairs,
    is_edge_view,
)
from rbr_agents.networks.recorded import RECORDED, recorded
from rbr_agents.networks.sources import is_generated, network_file

log = logging.getLogger("rbr_agents")


class _Written(msgspec.Struct):
    edges: Any
    types: dict[str, str] = {}
    nodes: list[str | int] | None = None
    directed: bool | None = None


def read_network(
    source: Any,
    individuals: int | None = None,
    seed: int = 0,
    folder: Path = Path(),
    *,
    needs_directions: bool = True,
) -> SocialNetwork:
    """The network that a name, a file, some edges, a graph or a matrix gives.

    Whatever is left out or assumed is said in a warning.

    Args:
        source: The network, in any of these forms.
        individuals: The size of a generated network. Any other must have this size, if it is given.
        seed: Draws a random network.
        folder: Where a file is looked for.
        needs_directions: False if the caller joins the ends of every edge both ways, so that a
            list need not say whether its edges are directed.
    """
    if individuals is not None:
        individuals = whole_number(individuals, "individuals", least=1)
    if is_generated(source, folder):
        with at(source):
            return generate(*parse_call(source), individuals, whole_number(seed, "seed", least=0))
    network = _given(source, folder, needs_directions)
    if individuals not in (None, network.size):
        raise RBRError(
            f"its edges join {network.size:,} individuals, not {individuals:,}; leave individuals "
            "out"
        )
    return network


def _given(source: Any, folder: Path, needs_directions: bool) -> SocialNetwork:
    if isinstance(source, SocialNetwork):
        return source
    if isinstance(source, str) and source in RECORDED and not is_file(folder / source):
        return recorded(source)
    if isinstance(source, str | os.PathLike):
        return _from_file(source, folder, needs_directions)
    if hasattr(source, "tocsr") or _is_dense_matrix(source):
        return from_matrix(source)
    if hasattr(source, "adj") and not is_frame(source):
        return from_graph(source)
    if isinstance(source, Mapping) and not is_edge_view(source):
        return _from_written(checked(source, _Written), needs_directions)
    return _from_edges(source, None, needs_directions)


def _from_file(source: str | os.PathLike[str], folder: Path, needed: bool) -> SocialNetwork:
    with at(source):
        file = network_file(source, folder)
    path = folder / file.name
    with at(path):
        network = read_file(path, file, needs_directions=needed)
    line = f"read {network.summary} from {path.name}"
    if needed and not network.directed:
        line += "; each edge joins its ends both ways"
    _say_once(line, path.absolute(), path.stat().st_mtime_ns)
    return network


@lru_cache(maxsize=16)
def _say_once(line: str, *version: object) -> None:
    """A sweep, or a simulation with repeats, reads one version of a file many times."""
    log.warning("note: %s", line)


def _is_dense_matrix(source: Any) -> bool:
    """An array with two columns holds pairs."""
    if not isinstance(source, np.ndarray) or source.ndim != 2 or source.dtype.kind not in "biuf":
        return False
    rows, columns = source.shape
    if rows == columns == 3 and source.diagonal().any():
        raise RBRError(
            "this array may be three edges with weights, or an adjacency matrix; give "
            "array[:, :2] for the first, or scipy.sparse.csr_array(array) for the second"
        )
    return bool(rows == columns > 2)


def _from_edges(edges: Any, directed: bool | None, needs_directions: bool) -> SocialNetwork:
    if hasattr(edges, "to_pandas") and not is_frame(edges):  # Such as Polars's and Arrow's tables.
        edges = edges.to_pandas()
    if is_frame(edges):
        network = from_frame(edges, directed, needs_directions=needs_directions)
        log.warning("note: read %s from the data frame", network.summary)
        return network
    if is_edge_view(edges):
        return from_edge_view(edges, directed)
    if isinstance(edges, Iterable) and not isinstance(edges, str):
        return from_pairs(edges, directed=bool(directed))
    raise RBRError(f"a network is a name, a file, edges or a graph, not {shown(edges)}")


def _from_written(written: _Written, needs_directions: bool) -> SocialNetwork:
    if written.nodes is None:
        network = _from_edges(written.edges, written.directed, needs_directions)
    elif isinstance(written.edges, list | tuple):
        nodes = list(map(str, written.nodes))
        network = from_pairs(written.edges, directed=bool(written.directed), nodes=nodes)
    else:
        raise RBRError("beside nodes, the edges must be a list of pairs")
    for name in sorted(written.types.keys() - set(network.names)):
        raise RBRError(f"{shown(name)} has a type but no edge")
    types = {network.number_of(name): agent_type for name, agent_type in written.types.items()}
    return network.with_attributes({"type": types} if types else {})
