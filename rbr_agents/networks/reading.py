"""`read_network`, which takes whatever a network may be."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.json_toml import checked
from rbr_agents.formats.names import names_a_file
from rbr_agents.networks.edge_lists import read_edges
from rbr_agents.networks.generated import generate
from rbr_agents.networks.network import SocialNetwork
from rbr_agents.networks.objects import from_graph, from_matrix, from_pairs
from rbr_agents.networks.recorded import RECORDED, recorded


class _Written(msgspec.Struct):
    edges: list[Any]
    types: dict[str, str] = {}
    nodes: list[str | int] | None = None
    directed: bool = False


def read_network(
    source: Any, individuals: int | None = None, seed: int = 0, folder: Path = Path()
) -> SocialNetwork:
    """The network that a name, a file, some edges, a graph or a matrix gives.

    Whatever is left out or assumed is said in a warning.

    Args:
        source: The network, in any of these forms.
        individuals: The size of a generated network. Any other must have this size, if it is given.
        seed: Draws a random network.
        folder: Where a file is looked for.
    """
    if individuals is not None:
        individuals = whole_number(individuals, "individuals", least=1)
    if is_generated(source, folder):
        with at(source):
            return generate(*parse_call(source), individuals, whole_number(seed, "seed", least=0))
    network = _given(source, folder)
    if individuals not in (None, network.size):
        raise RBRError(
            f"its edges join {network.size:,} individuals, not {individuals:,}; leave individuals "
            "out"
        )
    return network


def is_generated(source: Any, folder: Path = Path()) -> bool:
    """Whether a network is a name such as `ring`, which leaves its size open."""
    return isinstance(source, str) and source not in RECORDED and not names_a_file(source, folder)


def _given(source: Any, folder: Path) -> SocialNetwork:
    if isinstance(source, SocialNetwork):
        return source
    if isinstance(source, str) and source in RECORDED and not names_a_file(source, folder):
        return recorded(source)
    if isinstance(source, str | os.PathLike):
        with at(folder / source):
            return from_pairs(read_edges(folder / source))
    if hasattr(source, "tocsr"):
        return from_matrix(source)
    if hasattr(source, "adj"):
        return from_graph(source)
    if isinstance(source, Mapping):
        return _from_written(checked(source, _Written))
    if isinstance(source, Iterable):
        return from_pairs(source)
    raise RBRError(f"a network is a name, a file, edges or a graph, not {shown(source)}")


def _from_written(written: _Written) -> SocialNetwork:
    nodes = None if written.nodes is None else list(map(str, written.nodes))
    network = from_pairs(written.edges, directed=written.directed, nodes=nodes)
    for name in sorted(written.types.keys() - set(network.names)):
        raise RBRError(f"{shown(name)} has a type but no edge")
    types = {network.number_of(name): agent_type for name, agent_type in written.types.items()}
    return replace(network, attributes={"type": types} if types else {})
