"""A network from a data frame: a row an edge, or an adjacency matrix with labels."""

from typing import Any

from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.formats.sheets.cell_text import text_of
from rbr_agents.formats.sheets.grid import Grid
from rbr_agents.networks.edge_lists import under_heading
from rbr_agents.networks.files import from_edge_list
from rbr_agents.networks.first_line import end_columns
from rbr_agents.networks.network import SocialNetwork
from rbr_agents.networks.objects import check_distinct, from_matrix

_REMEDIES = '{"edges": frame, "directed": True}', '{"edges": frame, "directed": False}'


def from_frame(frame: Any, directed: bool | None, *, needs_directions: bool) -> SocialNetwork:
    """The network of a pandas data frame. With `directed` it is known to hold edges."""
    titles = list(map(text_of, frame.columns))
    if directed is None and len(frame) == len(titles) > 2:
        names = list(map(text_of, frame.index))
        if set(names) == set(titles):
            return _from_square(frame, names, titles)
    pairs = end_columns(titles)
    if len(titles) == 2 and not pairs:
        pairs = [(0, 1)]
    if len(pairs) != 1:
        raise RBRError(
            f"the columns {listed(map(shown, titles))} do not tell which are an edge's ends; call "
            'those "source" and "target", or give only those two; if it is an adjacency matrix, '
            "give its rows the same labels as its columns"
        )
    columns = [_texts(column) for _, column in frame.items()]
    # No edge is taken for a repeated heading, as it would be between the nodes 0 and 1.
    heading = [f"column {title}" if title.isdecimal() else title for title in titles]
    cells = [heading, *map(list, zip(*columns, strict=True))]
    grid = Grid(cells, list(range(len(cells))), list(range(1, len(titles) + 1)))
    edges = under_heading(grid, 0, pairs[0], None)
    ends = set(edges.sources) & set(edges.targets)
    is_untitled = not end_columns(titles) and not all(map(str.isdecimal, titles))
    is_numbered = titles == ["0", "1"]
    is_named = not {*edges.sources, *edges.targets}.isdisjoint(titles)
    if is_named and not is_numbered and not end_columns(titles):
        raise RBRError(
            f"the titles {' and '.join(map(shown, titles))} seem to be an edge; if so, read the "
            'file with header=None, and otherwise call the columns "source" and "target"'
        )
    if is_untitled and directed is None and ends and all(map(str.isdecimal, ends)):
        raise RBRError(
            f"the number {min(ends)} stands under both {' and '.join(map(shown, titles))}; if it "
            'is one person, call the columns "source" and "target", and otherwise give each '
            "column names of its own"
        )
    if directed is not None:
        edges = edges._replace(directed=directed)
    return from_edge_list(edges, _REMEDIES if needs_directions else None)


def _texts(column: Any) -> list[str]:
    if column.dtype.kind in "iu" and not column.hasnans:
        return list(map(str, column.tolist()))
    return [str(text_of(value)) for value in column.astype(object).where(column.notna(), None)]


def _from_square(frame: Any, names: list[str], titles: list[str]) -> SocialNetwork:
    check_distinct(names)
    columns = {title: column for column, title in enumerate(titles)}
    try:
        table = frame.to_numpy(dtype=float)
    except (TypeError, ValueError):
        raise RBRError(
            "an adjacency matrix holds numbers; write 0 where there is no edge"
        ) from None
    return from_matrix(table[:, [columns[name] for name in names]], tuple(map(str, names)))
