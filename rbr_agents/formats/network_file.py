"""The content of a game file that holds a game on a network. Nodes are given by position."""

from typing import Any

import msgspec
import numpy as np

from rbr_agents.arguments import ManyNames, distinct_names
from rbr_agents.array_types import Indices
from rbr_agents.beliefs.conditions import index_array
from rbr_agents.errors import RBRError, at, refuse_unknown, unknown
from rbr_agents.formats.json_toml import checked
from rbr_agents.formats.preference_entries import entry_of, read_entry
from rbr_agents.games.action_labels import action_labels
from rbr_agents.games.arrays import read_payoffs
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import WAYS_TO_MEET, NetworkGame
from rbr_agents.games.networks.interactions import Pairwise, Summarised
from rbr_agents.games.networks.neighbours import Neighbours, starts_of
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Utility
from rbr_agents.games.summaries import SUMMARIES, summary_of

# The keys, beside those of tables, that hold an array.
ARRAY_KEYS = "edges", "kinds", "denominators"


class _NetworkGameFile(msgspec.Struct):
    agents: list[str]
    actions: list[Any]
    network: Any
    table: Any
    summary: Any = None
    bonus: Any = None
    meet: str | None = None
    tolerance: float | None = None


class _NetworkEntry(msgspec.Struct):
    edges: Any
    directed: bool = False
    side: int = 0
    types: dict[str, str] = {}


class _SummaryEntry(msgspec.Struct):
    of: str
    kinds: Any
    denominators: Any


def network_document(game: NetworkGame, arrays: bool) -> dict[str, Any]:
    """The content of the file. With `arrays`, tables and long lists stay NumPy's."""
    neighbours = game.neighbours
    interaction = game.interaction
    types = game.attributes.get("type", {})
    written: Any = np.asarray if arrays else np.ndarray.tolist
    document: dict[str, Any] = {"agents": list(game.agents), "actions": list(game.labels)}
    settings = {"meet": game.meet, "tolerance": game.tolerance}
    document |= {key: value for key, value in settings.items() if value is not None}
    document["network"] = {
        "edges": written(neighbours.edges),
        "directed": neighbours.directed,
        "side": neighbours.side,
        "types": {game.agents[seat]: str(name) for seat, name in types.items()},
    }
    document["table"] = entry_of(Utility.from_payoffs([interaction.table]), arrays)
    if isinstance(interaction, Summarised):
        document["summary"] = {
            "of": interaction.summary.of,
            "kinds": written(interaction.kinds),
            "denominators": written(interaction.denominators),
        }
    if game.bonus.values.any() or not game.bonus.is_exact:
        document["bonus"] = entry_of(Utility.from_payoffs([game.bonus]), arrays)
    return document


def network_game_from(document: object) -> Game:
    """The game in a file's content. The kernels trust its arrays, so every size is checked."""
    file = checked(document, _NetworkGameFile)
    agents = ManyNames(distinct_names(file.agents, "agent"))
    with at("actions"):
        labels = action_labels(file.actions)
    if file.meet not in (None, *WAYS_TO_MEET):
        raise unknown("way to meet", file.meet, WAYS_TO_MEET)
    with at("network"):
        entry = checked(file.network, _NetworkEntry)
        neighbours = _neighbours(entry, len(agents))
        refuse_unknown("agent", entry.types, agents)
    interaction: Pairwise | Summarised
    if file.summary is None:
        interaction = Pairwise(_table(file.table, "table", len(labels), len(labels)))
    else:
        interaction = _summarised(file, labels, neighbours)
    bonus = None if file.bonus is None else _table(file.bonus, "bonus", len(agents), len(labels))
    types = {agents.index(agent): name for agent, name in entry.types.items()}
    attributes = {"type": types} if types else {}
    parts = agents, labels, neighbours, interaction, bonus
    return NetworkGame(*parts, meet=file.meet, attributes=attributes).with_tolerance(file.tolerance)


def _neighbours(entry: _NetworkEntry, size: int) -> Neighbours:
    count = len(entry.edges) if isinstance(entry.edges, list | np.ndarray) else 0
    edges = index_array(entry.edges, "edges", (count, 2))
    if ((edges < 0) | (edges >= size)).any():
        raise RBRError(f"an edge joins two agents by their positions, from 0 to {size - 1:,}")
    if entry.side < 0 or entry.side**2 not in (0, size):
        raise RBRError(f"{size:,} agents make no lattice of side {entry.side}; remove side")
    if not entry.directed:
        edges = np.concatenate([edges, edges[:, ::-1]])
    keys = np.sort(edges[:, 0] * size + edges[:, 1])
    owners, others = np.divmod(keys, size)
    is_wrong = (owners == others) | (np.diff(keys, prepend=-1) == 0)
    if is_wrong.any():
        edge = [int(ends[is_wrong.argmax()]) for ends in (owners, others)]
        raise RBRError(f"the edge {edge} is a loop, or comes twice; remove it")
    starts = starts_of(np.bincount(owners, minlength=size))
    return Neighbours(starts, others, entry.directed, entry.side)


def _summarised(
    file: _NetworkGameFile, labels: tuple[str, ...], neighbours: Neighbours
) -> Summarised:
    with at("summary"):
        entry = checked(file.summary, _SummaryEntry)
        refuse_unknown("summary", [entry.of], SUMMARIES)
        summary = summary_of(entry.of, _whole_numbers(labels))
        with at("denominators"):
            denominators = read_payoffs(entry.denominators)
        numbers = denominators.values
        is_whole = denominators.is_exact and denominators.denominator == 1
        if not is_whole or numbers.ndim != 1 or (numbers < 1).any() or (numbers % 1).any():
            raise RBRError("denominators must list a whole number from 1 for each kind of agent")
        kinds = index_array(entry.kinds, "kinds", (len(neighbours),))
        needed = summary.width(neighbours.degrees.astype(float))
        widths = _widths(needed, kinds, len(numbers))
    table = _table(file.table, "table", int(widths.sum()), len(labels))
    return Summarised(summary, table, kinds, starts_of(widths.astype(np.intp)), numbers)


def _widths(needed: Any, kinds: Indices, count: int) -> Any:
    """The number of rows of each kind, from that which each agent needs."""
    if not np.array_equal(np.unique(kinds), np.arange(count)):
        raise RBRError(f"kinds must use each number from 0 to {count - 1:,}, one a denominator")
    widths = np.zeros(count)
    widths[kinds] = needed
    if (widths[kinds] != needed).any():
        raise RBRError(
            "agents of one kind must have as many neighbours; after a change to the edges, make "
            "the game again with network_game"
        )
    return widths


def _whole_numbers(labels: tuple[str, ...]) -> list[int]:
    try:
        numbers = list(map(int, labels))
    except ValueError:
        numbers = []
    if tuple(map(str, numbers)) != labels or max(map(abs, numbers)) >= 2**62:
        raise RBRError("it needs actions that are whole numbers, below 2**62")
    return numbers


def _table(data: object, key: str, rows: int, columns: int) -> Payoffs:
    with at(key):
        if not isinstance(data, dict) or "utility" not in data or "over" in data:
            raise RBRError("give the numbers under the key utility")
        (payoffs,) = read_entry(data, []).objectives
        if payoffs.values.shape != (rows, columns):
            shape = " x ".join(map(str, payoffs.values.shape))
            raise RBRError(f"it must have {rows:,} rows of {columns:,} numbers, not {shape}")
    return payoffs
