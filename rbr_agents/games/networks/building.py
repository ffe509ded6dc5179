"""The interaction of a table for two, of a game of the catalogue, or of a user's function."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.array_types import Indices
from rbr_agents.errors import RBRError, TooLargeError, at, blaming, listed, option, shown
from rbr_agents.frozen import read_only
from rbr_agents.games.arrays import read_payoffs
from rbr_agents.games.game import Game, has_intervals, utility_of
from rbr_agents.games.group_games import GROUP_GAMES, GroupGame
from rbr_agents.games.limits import MAX_PAYOFFS
from rbr_agents.games.networks.interactions import Pairwise, Summarised
from rbr_agents.games.networks.neighbours import Neighbours, starts_of
from rbr_agents.games.networks.scales import are_exact, as_exact, joined_floats
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.summaries import Summary, Total
from rbr_agents.games.whole_arrays import call_exactly


def against_each(game: Game) -> Pairwise:
    """The interaction of a symmetric table for two."""
    if game.form != "normal" or len(game.agents) != 2:
        found = f"has {len(game.agents):,} seats" if game.form == "normal" else "is a tree"
        raise RBRError(
            f"to meet each neighbour, agents need a table for two, and {shown(game.name)} {found}; "
            f"give such a table, or {option('meet', 'all')} with one of {listed(GROUP_GAMES)}"
        )
    if game.material is not game or has_intervals(game):
        raise RBRError(
            "payoffs are added over the neighbours, which intervals and stated preferences cannot "
            "be; give a game of plain payoffs"
        )
    table = game.tabulated()
    first, second = (utility_of(table, agent, "a sum over neighbours") for agent in game.agents)
    labels, others = game.actions.values()
    if labels != others:
        raise RBRError(
            f"an agent plays one action against all its neighbours, so both seats need the same "
            f"actions in the same order, and these are ({listed(labels)}) and ({listed(others)})"
        )
    _check_symmetry(first, second, labels)
    return Pairwise(first)


def _check_symmetry(first: Payoffs, second: Payoffs, labels: Sequence[str]) -> None:
    if first.is_exact and second.is_exact:
        ours = first.values.astype(object) * second.denominator
        differs = ours != second.values.T.astype(object) * first.denominator
    else:
        differs = np.abs(first.floats - second.floats.T) > max(first.tolerance, second.tolerance)
    if differs.any():
        own, other = np.argwhere(differs)[0]
        raise RBRError(
            f"an edge has no first and second seat, so the table must be symmetric, but "
            f"{shown(labels[own])} against {shown(labels[other])} pays one seat "
            f"{first.floats[own, other]:g} and the other {second.floats[other, own]:g}; give both "
            "the same payoffs"
        )


def against_all(
    group_of: Callable[[int], GroupGame], neighbours: Neighbours, agents: Sequence[str]
) -> Summarised:
    """The interaction in which each agent is paid as in a group of itself and its neighbours."""
    degrees, kinds = np.unique(neighbours.degrees, return_inverse=True)
    groups = [group_of(degree + 1) for degree in degrees.tolist()]
    if not groups[0].denominator:
        raise _alone(neighbours, agents, "mean")
    summary = groups[0].summary
    starts = _starts(summary, degrees, "take fewer actions")
    tables = [group.table(size) for group, size in zip(groups, (degrees + 1).tolist(), strict=True)]
    by_kind = [Payoffs(table.values.T, table.denominator) for table in tables]
    return _summarised(summary, by_kind, np.ones(len(degrees), dtype=np.intp), kinds, starts)


def by_function(
    payoff: Callable[..., Any],
    summary: Summary,
    traits: Mapping[str, NDArray[Any]],
    neighbours: Neighbours,
    agents: Sequence[str],
) -> Summarised:
    """The interaction of `payoff(own, others, **traits)`. It is called once for each degree."""
    if summary.of != "sum" and not neighbours.degrees.all():
        raise _alone(neighbours, agents, summary.of)
    largest = max(map(abs, summary.values))
    if largest * max(int(neighbours.degrees.max()), 1) >= 2**62:
        raise RBRError("the actions are too large; their sums must stay below 2**62")
    # An extreme takes the same values among any number of neighbours.
    degrees = neighbours.degrees if isinstance(summary, Total) else np.ones(len(agents), np.intp)
    examples, kinds = _kinds([degrees, *traits.values()])
    remedy = "take fewer actions, or closer ones"
    if traits.keys() - {"degree"}:
        remedy = "round the traits, so that more agents share them"
    starts = _starts(summary, degrees[examples], remedy)
    distinct, counts = np.unique(degrees[examples], return_counts=True)
    tables = []
    for degree, alike in zip(distinct.tolist(), np.split(examples, counts.cumsum()), strict=False):
        given = {name: values[alike, None, None] for name, values in traits.items()}
        tables.append(_called(payoff, summary, degree, given, len(alike)))
    return _summarised(summary, tables, counts, kinds, starts)


def _called(
    payoff: Callable[..., Any], summary: Summary, degree: int, traits: Mapping[str, Any], kinds: int
) -> Payoffs:
    """The rows of some kinds with the same degree."""
    own = np.array(summary.values)
    (others,) = summary.arguments(degree)
    with blaming("the payoff function, which is called with NumPy arrays, failed"):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            paid = call_exactly(payoff, own[:, None], others[None, :], **traits)
        table = np.broadcast_to(paid, (kinds, len(own), len(others)))
    if table.dtype.kind == "f" and not np.isfinite(table).all():
        kind, action, column = np.argwhere(~np.isfinite(table))[0]
        arguments = [f"own={own[action]}", f"others={others[column]}"]
        arguments += [f"{name}={values[kind, 0, 0]}" for name, values in traits.items()]
        raise RBRError(
            f"the payoff function gives {table[kind, action, column]} for {listed(arguments)}; "
            "payoffs must be finite numbers"
        )
    with at("the payoff function"):
        return read_payoffs(table.swapaxes(1, 2).reshape(-1, len(own)))


def _kinds(features: Sequence[NDArray[Any]]) -> tuple[Indices, Indices]:
    """An agent of each kind, and each agent's kind. Kinds are in the order of the first feature."""
    kinds = np.zeros(len(features[0]), dtype=np.intp)
    for feature in features:
        values, codes = np.unique(feature, return_inverse=True)
        keys = kinds * len(values) + codes
        _, examples, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return examples, kinds


def _starts(summary: Summary, degrees: Indices, remedy: str) -> Indices:
    """Where the rows of each kind begin, if there are not too many."""
    size = summary.width(degrees.astype(float)).sum() * len(summary.values)
    if size > MAX_PAYOFFS:
        raise TooLargeError(
            f"the game would hold {size:,.0f} payoffs, one for each kind of agent, action and "
            f"value of the neighbours' {summary.of}, and the limit is {MAX_PAYOFFS:,}; {remedy}"
        )
    return starts_of(summary.width(degrees))


def _summarised(
    summary: Summary, tables: Sequence[Payoffs], counts: Indices, kinds: Indices, starts: Indices
) -> Summarised:
    """`counts` says how many kinds each table holds. Exact tables keep their own denominators."""
    if not are_exact(tables):
        ones = np.ones(len(starts) - 1, dtype=np.int64)
        return Summarised(summary, joined_floats(tables), kinds, starts, ones)
    tables = list(map(as_exact, tables))
    values = read_only(np.concatenate([table.values for table in tables]))
    denominators = read_payoffs([table.denominator for table in tables]).values
    return Summarised(summary, Payoffs(values), kinds, starts, np.repeat(denominators, counts))


def _alone(neighbours: Neighbours, agents: Sequence[str], of: str) -> RBRError:
    alone = np.flatnonzero(neighbours.degrees == 0)
    others = f", like {len(alone) - 1:,} more" if len(alone) > 1 else ""
    remedy = "give each an edge, or leave it out of the network"
    if neighbours.directed:
        remedy = "give each an edge that leads from it"
    return RBRError(
        f"the payoff depends on the {of} of the neighbours' actions, and {shown(agents[alone[0]])} "
        f"has no neighbours{others}; {remedy}"
    )
