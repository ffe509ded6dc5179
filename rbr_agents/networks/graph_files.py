"""The formats that NetworkX and SciPy read: GraphML, GEXF, GML and Matrix Market."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rbr_agents.errors import RBRError, shown, unknown, warn
from rbr_agents.networks.network import NumberNames, SocialNetwork, check_node_count
from rbr_agents.networks.objects import check_distinct, from_graph, from_matrix, from_two_sides
from rbr_agents.networks.sources import NetworkFile

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """These readers raise whatever a faulty file happens to cause."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            yield
    except (RBRError, MemoryError):
        raise
    except Exception as error:
        raise RBRError(f"it cannot be read as {kind}: {str(error)[:200]}") from None


def read_xml(text: str) -> SocialNetwork:
    """The network of GraphML or GEXF, named by its ids."""
    from xml.etree import ElementTree

    import networkx as nx  # Slow to import.

    # The text is decoded already, so the encoding that it declares no longer holds.
    data = re.sub(r"\A\s*<\?xml[^>]*>", "", text).encode()
    with _reading("GraphML or GEXF"):
        root = ElementTree.fromstring(data)
        tags = [element.tag.rpartition("}")[2] for element in root.iter()]
        if tags[0] not in ("graphml", "gexf"):
            raise RBRError(f"it is XML of the kind {shown(tags[0])}; save it as GraphML")
        if tags.count("graph") != 1:
            raise RBRError(f"it holds {tags.count('graph')} graphs; save one, without groups")
        namespace = root.tag.rpartition("}")[0][1:]
        if tags[0] == "graphml" and namespace not in ("", _GRAPHML):
            # NetLogo and JUNG write another, under which NetworkX finds no graph.
            data = data.replace(namespace.encode(), _GRAPHML.encode())
        read = nx.read_graphml if tags[0] == "graphml" else nx.read_gexf
        graph = read(io.BytesIO(data))
    if len(graph) != tags.count("node"):
        raise RBRError(
            f"it declares {tags.count('node'):,} nodes but uses {len(graph):,} ids; give each node "
            "an id of its own, and let edges join only those"
        )
    defaults = graph.graph.get("node_default", {})
    for _, values in graph.nodes(data=True):
        values.update(defaults | values)
    return from_graph(graph)


def read_gml(text: str) -> SocialNetwork:
    """The network, named by its ids."""
    import networkx as nx  # Slow to import.

    # NetworkX refuses a repeated edge unless the file announces some, which few do.
    text = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    with _reading("GML"):
        graph = nx.parse_gml(text, label=None)
    return from_graph(graph)


def read_matrix_market(text: str, file: NetworkFile) -> SocialNetwork:
    """The network, whose nodes are numbered from 1 as in the file."""
    from scipy import io as matrix_files  # Slow to import.

    # The Network Repository begins its files with one percent sign, where the format has two.
    data = re.sub(r"(?i)\A\s*%+\s*MatrixMarket", "%%MatrixMarket", text).rstrip().encode() + b"\n"
    with _reading("Matrix Market"):
        rows, columns, entries, *_ = matrix_files.mminfo(io.BytesIO(data))
        check_node_count(max(rows, columns))
        if entries > len(data):
            raise RBRError(f"it announces {entries:,} entries, and is too short; is it cut off?")
        matrix: Any = matrix_files.mmread(io.BytesIO(data))
    is_declared = re.search(r"(?im)^%\s*kind:.*bipartite", text[:10_000]) is not None
    two_sided = file.settings.two_sided
    if two_sided is None:
        two_sided = rows != columns or is_declared
    if not two_sided:
        return from_matrix(matrix, NumberNames(range(1, rows + 1)))
    return from_two_sides(matrix)


def with_names(network: SocialNetwork, file: NetworkFile, *, by_label: bool) -> SocialNetwork:
    """Named by the attribute in the settings, or else with `by_label` by distinct labels."""
    key = file.settings.names or ("label" if by_label else "id")
    if key == "id" and key not in network.attributes:
        return network
    if file.settings.names is None and (not by_label or key not in network.attributes):
        return network
    if key not in network.attributes:
        raise unknown("attribute of the nodes", key, ["id", *network.attributes])
    names = tuple(map(str, network.attributes[key].values()))
    if file.settings.names is None and len(set(names) - {""}) < network.size:
        warn("some nodes share a label or have none, so all were named by their ids")
        return network
    if len(names) < network.size:
        raise RBRError(f"some nodes have no {shown(key)}; give {file.remedy(names='id')}")
    check_distinct(names)
    return replace(network, names=tuple(str(network.attributes[key][n]) for n in range(len(names))))


def with_types(network: SocialNetwork, file: NetworkFile) -> SocialNetwork:
    """With the attribute `type` as the settings choose it."""
    attributes = dict(network.attributes)
    key = file.settings.types
    if isinstance(key, str) and key not in attributes:
        raise unknown("attribute of the nodes", key, attributes)
    types = attributes.get(key if isinstance(key, str) else "type", {})
    attributes.pop("type", None)
    if types and key is not False:
        attributes["type"] = {node: str(name) for node, name in types.items()}
    return network.with_attributes(attributes)
