"""Pajek's `.net` files.

NetworkX's reader does not serve. It merges nodes that share a label, takes a second section's
lines for edges of the first, and reads neither lists of neighbours nor unlisted nodes.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from rbr_agents.errors import RBRError, shown
from rbr_agents.formats.sheets.ledger import note_left_out
from rbr_agents.networks.network import (
    NumberNames,
    SocialNetwork,
    check_node_count,
    warn_of_weights,
)

_LABEL = re.compile(r'\s*\S+\s+(?:"([^"]*)"|(\S+))')
_SECTIONS = "vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix"
_OTHER_PARTS = "partition", "vector", "permutation", "cluster", "hierarchy"


@dataclass
class _Contents:
    """What has been read so far. Nodes are numbered from 0, and `first_side` is 0 for one mode."""

    size: int = 0
    first_side: int = 0
    labels: dict[int, str] = field(default_factory=dict)
    edges: list[tuple[int, int]] = field(default_factory=list)
    arcs: list[tuple[int, int]] = field(default_factory=list)
    weights: set[str] = field(default_factory=set)
    matrix_rows: int = 0

    def begin(self, section: str, words: list[str]) -> None:
        if section not in _SECTIONS:
            raise RBRError(f"the section *{section} is not read; remove it")
        self.matrix_rows = 0
        if section != "vertices":
            return
        if self.size:
            raise RBRError("a second network begins here; keep one in the file")
        if not 0 < len(words) < 3 or not all(word.isdecimal() and len(word) < 19 for word in words):
            raise RBRError("*Vertices must be followed by their number")
        self.size = check_node_count(int(words[0]))
        self.first_side = int(words[1]) if words[1:] else 0

    def take(self, section: str, line: str) -> None:
        words = line.split()
        if section == "matrix":
            self._take_row(words)
            return
        node = self._node(words[0])
        links = self.arcs if section.startswith("arcs") else self.edges
        if section == "vertices":
            if label := _LABEL.match(line):
                self.labels[node] = (label[1] or label[2] or "").strip()
        elif section.endswith("list"):
            links += [(node, self._node(word)) for word in words[1:]]
        elif len(words) < 2:
            raise RBRError(f"an edge is two numbers, not {shown(line)}")
        else:
            links.append((node, self._node(words[1])))
            self.weights.add(words[2] if words[2:] else "1")

    def _take_row(self, words: list[str]) -> None:
        """A two-mode matrix has a row for each of the first side, and a column for each other."""
        width = self.size - self.first_side
        if len(words) != width or self.matrix_rows >= (self.first_side or self.size):
            raise RBRError(f"this row does not fit a matrix of {width:,} columns")
        links = self.edges if self.first_side else self.arcs
        for column, word in enumerate(words, start=self.first_side):
            if not re.fullmatch(r"[-+]?0*\.?0*", word):
                links.append((self.matrix_rows, column))
                self.weights.add(word)
        self.matrix_rows += 1

    def _node(self, word: str) -> int:
        if not (word.isdecimal() and len(word) < 19 and 1 <= int(word) <= self.size):
            raise RBRError(f"{shown(word)} is no node's number; they go from 1 to {self.size:,}")
        return int(word) - 1


def _network_lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines of the network, without the other parts of a Pajek project."""
    is_skipped = True  # Whatever stands before the first section is a description.
    left_out = []
    previous = ""
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if line.startswith("*"):
            section = _heading(line)[0]
            if section in _OTHER_PARTS:
                left_out.append(f"{shown(line)} in line {number:,}")
            # Each other part counts its nodes in a *Vertices of its own.
            is_skipped = section in (*_OTHER_PARTS, "network") or (
                section == "vertices" and previous in _OTHER_PARTS
            )
            previous = section
        if line and not is_skipped and not line.startswith(("%", "#")):
            yield number, line
    if left_out:
        note_left_out(left_out)


def _heading(line: str) -> list[str]:
    return line[1:].lower().split() or [""]


def read_pajek(text: str) -> SocialNetwork:
    """The network, named by its numbers. Its nodes' labels are the attribute `label`."""
    contents = _Contents()
    section = ""
    for number, line in _network_lines(text):
        try:
            if line.startswith("*"):
                section, *words = _heading(line)
                contents.begin(section, words)
            else:
                contents.take(section, line)
        except RBRError as error:
            raise RBRError(f"line {number:,}: {error}") from None
    if len(contents.weights) > 1:
        warn_of_weights()
    links = contents.edges
    if contents.arcs:
        links = contents.arcs + links + [(target, source) for source, target in links]
    names = NumberNames(range(1, contents.size + 1))
    ends = np.array(links, dtype=np.intp).reshape(-1, 2)
    network = SocialNetwork.joining(names, ends, directed=bool(contents.arcs))
    return network.with_attributes({"label": contents.labels} if contents.labels else {})
