"""A network from a file. What the file begins with tells its format, whatever it is called."""

import re
from collections.abc import Callable
from functools import partial
from itertools import chain
from pathlib import Path

from rbr_agents.errors import RBRError, warn
from rbr_agents.files import decoded
from rbr_agents.formats.compressed import inner_suffix, read_uncompressed
from rbr_agents.formats.sheets.csv_files import read_csv
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.formats.sheets.records import SEARCHED_ROWS
from rbr_agents.formats.sheets.sources import WORKBOOKS, read_grid
from rbr_agents.networks import graph_files
from rbr_agents.networks.adjacency import from_lists, from_rectangle, from_square, layout_of
from rbr_agents.networks.edge_lists import EdgeList, declared_in, from_lines
from rbr_agents.networks.large_lists import numbered_edges
from rbr_agents.networks.lines import (
    COMMENT_MARKS,
    Lines,
    opening_comments,
    split_lines,
)
from rbr_agents.networks.network import SocialNetwork, name_order
from rbr_agents.networks.objects import from_ends
from rbr_agents.networks.pajek import read_pajek
from rbr_agents.networks.sources import NetworkFile

_BARE = ".edgelist", ".edges"
_MATRIX_MARKET = re.compile(r"(?i)\s*%+\s*MatrixMarket")
_XML = re.compile(r"\s*<(\?xml|!|graphml|gexf)")
_PAJEK = re.compile(r"(?im)^\s*\*vertices\s+\d")
_GML = re.compile(r"(?m)^\s*graph\s*\[")
_JSON = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')
_SHEET_HEADING = re.compile(r"(?i)(?=.*\bsource\b)(?=.*\btarget\b).*[,;\t|]")


def read_file(path: Path, file: NetworkFile, *, needs_directions: bool) -> SocialNetwork:
    """The network in a file.

    Args:
        path: Where it is.
        file: Its name as it was given, and its settings.
        needs_directions: Whether it would change the answer if the edges had directions.
    """
    suffix = inner_suffix(path)
    if suffix in WORKBOOKS:
        grid = read_grid(path).unmerged(across=False)
        return _from_table(_lines_of(grid), "", "", suffix, file, needs_directions)
    text = decoded(read_uncompressed(path), path, legacy=True)
    comments = opening_comments(text)
    if network := _from_graph_format(text, len(comments), file):
        return _with_direction(network, file.settings.directed)
    if _JSON.match(text):
        raise RBRError(
            "JSON is not read; in Python, give the graph that networkx.node_link_graph makes of it"
        )
    declared = declared_in(comments)
    is_plain = not declared.two_sided and suffix != ".adjlist"
    if is_plain and (numbered := numbered_edges(text[len(comments) :], file.settings)):
        declared.check_count(len(numbered.ends))
        directed = _first_stated(file.settings.directed, declared.directed)
        joining = partial(SocialNetwork.joining, *numbered)
        return _directed_or_not(joining, directed, _remedies(file, needs_directions))
    if _is_sheet(text, suffix):
        # Without a heading, a first name may begin with a comment's mark.
        skipped = comments if re.fullmatch(r"(\s*[#%](\s.*)?\n)*\s*", comments) else ""
        grid = read_csv("\n" * skipped.count("\n") + text[len(skipped) :])
        lines = _lines_of(grid)
        separator = grid.separator
    else:
        lines = split_lines(text, file)
        separator = " "
    return _from_table(lines, separator, comments, suffix, file, needs_directions)


def _from_graph_format(text: str, start: int, file: NetworkFile) -> SocialNetwork | None:
    """None if the text, whose comments end at `start`, is a table."""
    opening = text[start : start + 2000]
    # Some lists of edges keep the banner of Matrix Market, and make a comment of its sizes.
    is_list = "coordinate" in text[:start].lower() and len(opening.partition("\n")[0].split()) == 2
    if _MATRIX_MARKET.match(text) and not is_list:
        file.settings.check_only("directed", "two_sided", kind="Matrix Market")
        return graph_files.read_matrix_market(text, file)
    is_xml = _XML.match(text) is not None
    if is_xml:
        network = graph_files.read_xml(text)
    elif _PAJEK.search(opening):
        network = read_pajek(text)
    elif _GML.search(opening):
        network = graph_files.read_gml(text)
    else:
        return None
    file.settings.check_only("directed", "names", "types", kind="GraphML, GEXF, GML or Pajek")
    return graph_files.with_types(graph_files.with_names(network, file, by_label=not is_xml), file)


def _with_direction(network: SocialNetwork, directed: bool | None) -> SocialNetwork:
    if directed and not network.directed:
        raise RBRError("the file says that its edges lead both ways; leave directed out")
    return network.undirected() if directed is False else network


def _is_sheet(text: str, suffix: str) -> bool:
    """Whether spaces belong to names."""
    opening = [
        line
        for line in text[:100_000].split("\n")[:SEARCHED_ROWS]
        if line.strip() and not line.lstrip().startswith(COMMENT_MARKS)
    ]
    is_separated = re.search(r"[,;\t|]", "".join(opening)) is not None
    return (suffix in (".csv", ".tsv") and is_separated) or any(map(_SHEET_HEADING.match, opening))


def _lines_of(grid: Grid) -> Lines:
    return dict(zip(grid.lines, grid.cells, strict=True))


def _from_table(
    lines: Lines, separator: str, comments: str, suffix: str, file: NetworkFile, needed: bool
) -> SocialNetwork:
    if not lines:
        remedy = file.remedy(comments=False)
        raise RBRError(f"it holds only comments; if they are edges, give {remedy}")
    settings = file.settings
    layout = "lists" if suffix == ".adjlist" and not settings.layout else layout_of(lines, file)
    shared = "layout", "comments", "directed", "two_sided"
    if layout == "matrix":
        settings.check_only(*shared, kind="an adjacency matrix")
        network = from_rectangle(lines) if settings.two_sided else from_square(lines, file)
        return _with_direction(network, settings.directed)
    if layout == "lists":
        settings.check_only(*shared, kind="lists of neighbours")
        edges = from_lists(lines)
    else:
        of_edges = "heading", "source", "target", "weight"
        settings.check_only(*shared, *of_edges, kind="a list of edges")
        edges = from_lines(lines, file, separator, is_bare=suffix in _BARE)
    declared = declared_in(comments)
    declared.check_count(len(edges.sources))
    directed = _first_stated(settings.directed, declared.directed, edges.directed)
    edges = edges._replace(directed=directed)
    if _first_stated(settings.two_sided, declared.two_sided):
        edges = _with_sides_apart(edges)
    return from_edge_list(edges, _remedies(file, needed))


def _first_stated(*answers: bool | None) -> bool | None:
    return next((answer for answer in answers if answer is not None), None)


def _remedies(file: NetworkFile, needed: bool) -> tuple[str, str] | None:
    return (file.remedy(directed=True), file.remedy(directed=False)) if needed else None


def from_edge_list(edges: EdgeList, remedies: tuple[str, str] | None) -> SocialNetwork:
    """The network of edges by name.

    Args:
        edges: Where they do not say whether they are directed, they are taken not to be.
        remedies: How to say that they are, and that they are not. If these are given, it stops
            at a list in which only some edges come both ways.
    """
    ends = list(chain.from_iterable(zip(edges.sources, edges.targets, strict=True)))
    nodes = sorted(edges.lonely.union(ends), key=name_order) if edges.lonely else None
    return _directed_or_not(partial(from_ends, ends, nodes=nodes), edges.directed, remedies)


def _directed_or_not(
    joining: Callable[..., SocialNetwork], directed: bool | None, remedies: tuple[str, str] | None
) -> SocialNetwork:
    if directed is False or (directed is None and remedies is None):
        return joining(directed=False)
    network = joining(directed=True)
    both_ways = network.undirected()
    mutual = len(network.edges) - len(both_ways.edges)
    if mutual == len(both_ways.edges) or (not mutual and directed is None):
        return both_ways
    if directed is None and remedies is not None:
        raise RBRError(
            f"{mutual:,} of its {len(both_ways.edges):,} pairs are listed both ways and the rest "
            f"one way, so its edges may have directions; give {remedies[0]} if each leads only "
            f"from the first to the second, or else {remedies[1]}"
        )
    return network


def _with_sides_apart(edges: EdgeList) -> EdgeList:
    edges = edges._replace(directed=bool(edges.directed), lonely=frozenset())
    if set(edges.sources).isdisjoint(edges.targets):
        return edges
    warn("each column numbers its own people, so they were named such as left 1 and right 1")
    return edges._replace(
        sources=[f"left {name}" for name in edges.sources],
        targets=[f"right {name}" for name in edges.targets],
    )
