"""Tables with a row a node: lists of neighbours, and adjacency matrices."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.formats.sheets.numbers import is_number
from rbr_agents.networks.edge_lists import EdgeList
from rbr_agents.networks.first_line import end_columns
from rbr_agents.networks.lines import Lines
from rbr_agents.networks.network import SocialNetwork
from rbr_agents.networks.objects import check_distinct, from_matrix, from_two_sides
from rbr_agents.networks.sources import NetworkFile

_MARKS = {"", "0", "1"}


def layout_of(lines: Lines, file: NetworkFile) -> str:
    """What a line stands for. It stops where a list of edges is not the only likely reading."""
    if file.settings.layout is not None:
        return file.settings.layout
    if file.settings.source is not None:
        return "edges"
    first, *rest = lines.values()
    if len(rest) > 1 and _labels_columns(first, rest):
        return "matrix"
    widths = set(map(len, rest))
    is_square = widths == {len(first)} == {len(lines)} and _may_be_matrix(list(lines.values()))
    if is_square or _may_be_titled_matrix(first, rest):
        raise _in_doubt("a row of an adjacency matrix", "matrix", file)
    if _may_have_two_sides(first, rest):
        raise RBRError(
            "a line may be an edge with its weights, or a row of a matrix whose rows and columns "
            f"are different people; give {file.remedy(layout='edges')} for the first, or "
            f"{file.remedy(layout='matrix', two_sided=True)} for the second"
        )
    if first[:1] == ["c"] or first[:1] == ["p"]:
        _refuse_dimacs(lines)
    if len(widths) > 1 and max(widths) > 2:
        names = {name for words in lines.values() for name in words[:2]}
        further = {word for words in rest for word in words[2:]}
        if first[0] == str(len(rest)) and all(map(str.isdecimal, further)) and len(first) < 5:
            raise RBRError("this seems to be METIS's format, which is not read; list the edges")
        if len(widths) > 2 or (2 * len(further & names) > len(further) and _lists_each_once(lines)):
            raise _in_doubt("a node and all its neighbours", "lists", file)
    return "edges"


def from_lists(lines: Lines) -> EdgeList:
    """The edges from the first word of each line to all its others."""
    edges = EdgeList([], [])
    nodes = set()
    for first, *others in lines.values():
        node = first.removesuffix(":")
        neighbours = [name for name in others if name not in ("", ":")]
        nodes.add(node)
        edges.sources.extend([node] * len(neighbours))
        edges.targets.extend(neighbours)
    return edges._replace(lonely=frozenset(nodes))


def from_square(lines: Lines, file: NetworkFile) -> SocialNetwork:
    """The network of a matrix. Rows and columns are paired by their labels, if those agree."""
    first, *rest = lines.values()
    is_labelled = bool(rest) and _labels_columns(first, rest)
    if not is_labelled and not _is_titled_square(first, rest):
        if len(set(map(len, rest))) == 1 and len(rest[0]) != len(lines):
            raise RBRError(
                "an adjacency matrix is square; if its rows and columns are different people, "
                f"give {file.remedy(layout='matrix', two_sided=True)}"
            )
        return from_matrix(_numbers(lines, len(lines)))
    size = len(rest)
    titles = first[-size:]
    names = [words[0] for words in rest] if len(rest[0]) > size else titles
    check_distinct(names)
    cells = {number: words[-size:] for number, words in islice(lines.items(), 1, None)}
    table = _numbers(cells, size)
    if is_labelled:
        columns = {name: column for column, name in enumerate(titles)}
        table = table[:, [columns[name] for name in names]]
    elif names != titles:
        warn(
            "its rows and columns have different labels, so they were paired in their order; if "
            f"they are different people, give {file.remedy(layout='matrix', two_sided=True)}"
        )
    return from_matrix(table, names=tuple(names))


def from_rectangle(lines: Lines) -> SocialNetwork:
    """The network of a matrix whose rows and columns are different people."""
    first, *rest = lines.values()
    if not rest:
        raise RBRError("a matrix needs more than one line")
    has_corner = not first[0] or len(first) == len(rest[0]) - 1
    has_titles = has_corner or not all(is_number(word) or not word for word in first[1:])
    body = dict(islice(lines.items(), int(has_titles), None))
    starts = [words[0] for words in body.values()]
    has_labels = has_corner or not all(is_number(word) or not word for word in starts)
    if has_titles and not has_labels and len(set(starts)) == len(starts) > 2:
        raise RBRError(
            f"the column {shown(first[0])} may number the rows; if so, delete its title, and "
            "otherwise put a column of names before it"
        )
    width = len(rest[0]) - has_labels
    table = _numbers({number: words[has_labels:] for number, words in body.items()}, width)
    if not width or len(first) < width:
        raise RBRError(f"line {min(lines):,}: a matrix needs a title or a number for each column")
    rows = starts if has_labels else None
    return from_two_sides(table, rows, first[-width:] if has_titles else None)


def _may_have_two_sides(first: Sequence[str], rest: Sequence[Sequence[str]]) -> bool:
    """Whether titles stand over only 0 and 1, or over lines with a label and numbers, some 0."""
    if len(rest) < 2 or len(rest[0]) < 4 or end_columns(first, surely=True):
        return False
    if any(map(is_number, first)) or len(first) < len(rest[0]) - 1:
        return False
    labels = {words[0] for words in rest}
    cells = {cell for words in rest for cell in words[1:]}
    if cells | labels <= _MARKS:
        return True
    if len(labels) < len(rest) or cells.isdisjoint({"", "0", "0.0"}):
        return False
    are_numbers = all(is_number(cell) or not cell for cell in cells)
    return cells <= _MARKS or (are_numbers and not any(map(is_number, labels)))


def _is_titled_square(first: Sequence[str], rest: Sequence[Sequence[str]]) -> bool:
    """Whether a line of titles stands over a square, whose rows may begin with labels."""
    size = len(rest)
    if set(map(len, rest)) not in ({size}, {size + 1}) or not size <= len(first) <= len(rest[0]):
        return False
    # A matrix without titles has as many lines as cells in a line.
    has_titles = len(first) == size or not is_number(first[0])
    return has_titles and len(set(first[-size:]) - {""}) == size


def _may_be_titled_matrix(first: Sequence[str], rest: Sequence[Sequence[str]]) -> bool:
    if not _is_titled_square(first, rest) or end_columns(first, surely=True):
        return False
    titles = first[-len(rest) :]
    if any(map(is_number, titles)) and titles != list(map(str, range(len(rest)))):
        return False
    return _may_be_matrix([words[-len(rest) :] for words in rest])


def _labels_columns(first: Sequence[str], rest: Sequence[Sequence[str]]) -> bool:
    """Whether the first line names, after a corner, the nodes that begin all the others."""
    if len(first) - len(rest) not in (0, 1) or any(len(words) != len(rest) + 1 for words in rest):
        return False
    labels = first[-len(rest) :]
    has_corner = len(first) > len(rest) and is_number(first[0])
    if has_corner or len(set(labels)) < len(labels):
        return False
    are_numbers = all(is_number(cell) or not cell for cell in rest[0][1:])
    return are_numbers and set(labels) == {words[0] for words in rest}


def _may_be_matrix(rows: Sequence[Sequence[str]]) -> bool:
    if len(rows) < 3 or not all(is_number(word) for word in rows[0]):
        return False
    diagonal = {words[place] for place, words in enumerate(rows)}
    return len(rows) > 4 or len(diagonal) == 1 or {*rows[0], *rows[1]} <= {"0", "1"}


def _lists_each_once(lines: Lines) -> bool:
    return len({words[0] for words in lines.values()}) == len(lines)


def _refuse_dimacs(lines: Lines) -> None:
    for words in lines.values():
        if words[0] == "p" and len(words) == 4 and words[1].isalpha() and len(words[1]) > 1:
            raise RBRError(
                "this seems to be the DIMACS format, which is not read; keep only the two nodes "
                'of each line that begins with "e" or "a"'
            )


def _numbers(lines: Lines, size: int) -> np.ndarray:
    table = []
    for number, words in lines.items():
        if len(words) != size:
            raise RBRError(f"line {number:,}: a row of this matrix needs {size:,} numbers")
        try:
            table.append([float(word or 0) for word in words])
        except ValueError:
            raise RBRError(
                f"line {number:,}: a row of a matrix holds numbers, not {shown(' '.join(words))}"
            ) from None
    return np.array(table)


def _in_doubt(otherwise: str, layout: str, file: NetworkFile) -> RBRError:
    return RBRError(
        f"a line may be an edge with its weights, or {otherwise}; give "
        f"{file.remedy(layout='edges')} for the first, or {file.remedy(layout=layout)} for the "
        "second"
    )
