"""Files of edges: a table with a heading, or bare pairs as NetworkX, SNAP and KONECT write them."""

import re
from pathlib import Path

from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.files import read_text
from rbr_agents.formats.sheets.records import read_columns

BARE = ".edgelist", ".edges"
# The formats that only NetworkX reads, each with its function there.
GRAPH_READERS = {
    ".graphml": "read_graphml",
    ".gml": "read_gml",
    ".gexf": "read_gexf",
    ".net": "read_pajek",
}
_COMMENT_MARKS = "#", "%"
# What may follow a pair: numbers such as a weight and a time, or NetworkX's attributes.
_EDGE_DATA = re.compile(r"\{.*\}|[-+]?\.?\d[-+.\deE,\s]*")
_SEPARATOR = re.compile(r"\s*,\s*|\s+")


def read_edges(path: Path) -> list[list[str]]:
    """The two names in each row. A `.txt` file holds bare pairs if it begins with two numbers."""
    suffix = path.suffix.lower()
    if suffix in GRAPH_READERS:
        raise RBRError(
            f"this format is not read; in Python, give networkx.{GRAPH_READERS[suffix]}(path) as "
            "the network"
        )
    if suffix in (*BARE, ".txt"):
        rows = _split(read_text(path))
        first = next(iter(rows.values()), [""])
        has_heading = {"source", "target"} <= set(re.findall(r"\w+", " ".join(first).lower()))
        if (suffix in BARE and not has_heading) or all(map(str.isdecimal, first[:2])):
            return _pairs(rows)
    return read_columns(path, ["source", "target"])


def _split(text: str) -> dict[int, list[str]]:
    """By the number of each line that is no comment, its first two words and then the rest."""
    rows = {}
    for number, line in enumerate(map(str.strip, text.splitlines()), start=1):
        if line and not line.startswith(_COMMENT_MARKS):
            rows[number] = _SEPARATOR.split(line, maxsplit=2)
    return rows


def _pairs(rows: dict[int, list[str]]) -> list[list[str]]:
    for number, words in rows.items():
        if len(words) < 2 or not all(words[:2]) or not all(map(_EDGE_DATA.fullmatch, words[2:])):
            raise RBRError(
                f"line {number:,}: an edge is two names without spaces, not "
                f"{shown(' '.join(words))}; or use a CSV file with the columns source and target"
            )
    with_data = sum(words[2:] not in ([], ["{}"]) for words in rows.values())
    if with_data:
        warn(
            "an edge has no weight, so what follows the two names was not read in "
            f"{with_data:,} of {len(rows):,} lines"
        )
    return [words[:2] for words in rows.values()]
