"""`network_game`, which puts a game on whatever a network may be."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import ManyNames, distinct_names, whole_number
from rbr_agents.array_types import Indices
from rbr_agents.errors import RBRError, at, listed, option, refuse_unknown, shown, unknown
from rbr_agents.formats.names import catalogue_call, load_game
from rbr_agents.games import catalogue
from rbr_agents.games.action_labels import action_labels
from rbr_agents.games.game import Game
from rbr_agents.games.group_games import GROUP_GAMES, GroupGame
from rbr_agents.games.networks.building import against_all, against_each, by_function
from rbr_agents.games.networks.game import WAYS_TO_MEET, NetworkGame
from rbr_agents.games.networks.interactions import Interaction
from rbr_agents.games.networks.neighbours import Neighbours
from rbr_agents.games.summaries import summary_of
from rbr_agents.labelled import axis_labels, in_order
from rbr_agents.networks.bonuses import spelled_out
from rbr_agents.networks.network import SocialNetwork
from rbr_agents.networks.reading import read_network

_SUMMARIES = "sum", "mean", "min", "max"


def network_game(
    network: Any,
    game: object = None,
    *,
    meet: str | None = None,
    actions: Iterable[int] | None = None,
    payoff: Callable[..., Any] | None = None,
    of: str | None = None,
    traits: Iterable[str] | Mapping[str, Any] | None = None,
    bonus: Mapping[Any, Any] | None = None,
    individuals: int | None = None,
    seed: int = 0,
    name: str | None = None,
) -> NetworkGame:
    """A game in which each node is an agent, who is paid by its own and its neighbours' actions.

    Give either `game`, or `actions` and `payoff`. No table over the neighbours is made.

    Args:
        network: A NetworkX graph, a SciPy sparse matrix, pairs, a file of edges, or a name such as
            `lattice`. A directed edge from i to j says that i's payoff depends on j.
        game: Anything that `load_game` takes.
        meet: With `each`, the default, `game` is a symmetric table for two. An agent plays its one
            action against each neighbour, and is paid the sum. With `all`, `game` is `guess`,
            `cournot`, `bertrand`, `public_goods` or `minimum_effort`, which an agent plays in a
            group with all its neighbours.
        actions: Whole numbers, such as `range(11)`.
        payoff: Called as `payoff(own, others)` with NumPy arrays, a column of own actions and a row
            of the values that `others` can take. The game does not keep it.
        of: What `others` is of the neighbours' actions: `sum`, the default, `mean`, `min` or `max`.
        traits: Node attributes, or `degree`, that `payoff` gets as keywords. A mapping gives each
            trait as an array in the network's order.
        bonus: By action, an amount that is added for choosing it: one number, a mapping by node,
            or an array in the network's order. `"10@6%"` gives 10 to a random 6% of the nodes.
        individuals: The size of a network that is given by its name.
        seed: Draws such a network, and those who get such a bonus.
        name: The name that output shows.

    Returns:
        A `Game` whose agents are the nodes as text, in the network's order.

    Raises:
        RBRError: If the game does not fit the way to meet, or a payoff is undefined.

    Examples:
        >>> network_game([("ann", "bo"), ("bo", "cy")], "stag_hunt", bonus={"stag": {"bo": 7}})
        <Game stag_hunt on a network: 3 agents with 2 actions>
    """
    _check_way(game, meet, {"actions": actions, "payoff": payoff, "of": of, "traits": traits})
    with at("network"):
        nodes = read_network(network, individuals, seed)
    agents = ManyNames(nodes.names)
    bonus = spelled_out(bonus, nodes, seed)
    neighbours = _neighbours(nodes)
    interaction: Interaction
    if payoff is not None:
        summary = summary_of(of or "sum", _whole_actions(actions))
        by_trait = _traits(traits, nodes)
        _check_keywords(payoff, by_trait)
        interaction = by_function(payoff, summary, by_trait, neighbours, agents)
        labels = tuple(map(str, summary.values))
        title = "game"
    elif meet == "all":
        title = game.name if isinstance(game, Game) else str(game)
        with at(title):
            interaction = against_all(_group_game(game), neighbours, agents)
        labels = tuple(map(str, interaction.summary.values))
    else:
        meet = "each"
        table = load_game(game)
        interaction = against_each(table)
        labels = table.actions[table.agents[0]]
        title = table.name
    attributes = {key: nodes.attributes[key] for key in ("type", "pos") if key in nodes.attributes}
    name = name or f"{title} on a network"
    return NetworkGame(
        agents, labels, neighbours, interaction, bonus, meet=meet, name=name, attributes=attributes
    )


def network_of(game: NetworkGame) -> SocialNetwork:
    """The network that a game is on."""
    neighbours = game.neighbours
    edges = neighbours.edges
    return SocialNetwork(game.agents, edges, neighbours.directed, game.attributes, neighbours.side)


def network_neighbours(game: Game, seat: int) -> Indices | None:
    """The seats that a seat sees, if the game is on a network.

    Args:
        game: Any game.
        seat: A position in it.

    Returns:
        The positions of its neighbours in rising order, or None if the game is on no network.
    """
    return game.neighbours.of(seat) if isinstance(game, NetworkGame) else None


def _neighbours(network: SocialNetwork) -> Neighbours:
    matrix = network.adjacency
    starts = matrix.indptr.astype(np.intp)
    return Neighbours(starts, matrix.indices.astype(np.intp), network.directed, network.side)


def _check_way(game: object, meet: str | None, for_functions: Mapping[str, Any]) -> None:
    """Refuse arguments that belong to different ways of making the game."""
    given = [key for key, value in for_functions.items() if value is not None]
    if game is not None:
        if given:
            raise RBRError(f"a game has its own payoffs; leave out {listed(given)}, or else game")
        if meet is not None and meet not in WAYS_TO_MEET:
            raise unknown("way to meet", meet, WAYS_TO_MEET)
        return
    if not {"actions", "payoff"} <= set(given):
        raise RBRError('give a game, such as "stag_hunt", or else both actions and payoff')
    if meet is not None:
        raise RBRError("meet goes with a game; with payoff, leave it out")
    if not callable(for_functions["payoff"]):
        raise RBRError(
            f"payoff must be a function of own and others, not {shown(for_functions['payoff'])}"
        )
    if for_functions["of"] not in (None, *_SUMMARIES):
        raise unknown("value of of=", for_functions["of"], _SUMMARIES)


def _whole_actions(actions: Any) -> list[int]:
    if not isinstance(actions, range):
        if isinstance(actions, str | set | frozenset) or not np.iterable(actions):
            raise RBRError(
                f"actions must list whole numbers, as range(11) does, not {shown(actions)}"
            )
        actions = [whole_number(action, "an action") for action in actions]
    with at("actions"):
        action_labels(actions)
    return list(actions)


def _group_game(game: object) -> Callable[[int], GroupGame]:
    """The game of the catalogue for each number of players."""
    text = game.name if isinstance(game, Game) else game
    call = catalogue_call(text) if isinstance(text, str) else None
    if call is None or call[0] not in GROUP_GAMES:
        raise RBRError(
            f"{option('meet', 'all')} needs a game for groups of any size, which is one of "
            f"{listed(GROUP_GAMES)}; a symmetric table for two takes {option('meet', 'each')}"
        )
    name, given = call
    defaults = catalogue.parameters_of(name)
    refuse_unknown("parameter", given, defaults)
    if isinstance(game, Game) and game != catalogue.build(name, given):
        raise RBRError(
            "this is not the catalogue's game of that name, and only that can be played in groups "
            "of any size; give the name itself, without stated preferences"
        )
    parameters = defaults | given
    return lambda players: GROUP_GAMES[name](**parameters | {"players": players})


def _check_keywords(payoff: Callable[..., Any], traits: Mapping[str, Any]) -> None:
    """Refuse a function that needs a trait which was not asked for."""
    if not inspect.isfunction(payoff):
        return
    further = list(inspect.signature(payoff).parameters.values())[2:]
    needed = [
        parameter.name
        for parameter in further
        if parameter.default is parameter.empty
        and parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    ]
    if missing := [name for name in needed if name not in traits]:
        raise RBRError(
            f"the payoff function also needs {listed(missing)}; to give it node attributes or "
            f"the degree, add traits={needed}"
        )


def _traits(traits: Any, network: SocialNetwork) -> dict[str, NDArray[Any]]:
    """Each trait's value at each node."""
    if isinstance(traits, str):
        traits = [traits]
    if traits is None or (isinstance(traits, list | tuple | Mapping) and not traits):
        return {}
    arrays = {}
    for name in distinct_names(traits, "trait"):
        with at(f"trait {shown(name)}"):
            given = traits[name] if isinstance(traits, Mapping) else _attribute(name, network)
            if axis_labels(given):
                given = in_order(given, [list(network.names)])
            arrays[name] = _trait_array(given, network.size)
    return arrays


def _attribute(name: str, network: SocialNetwork) -> Any:
    if name == "degree":
        return np.diff(network.adjacency.indptr).astype(np.int64)
    if name not in network.attributes:
        raise unknown("node attribute", name, ["degree", *map(str, network.attributes)])
    values = network.attributes[name]
    for node in range(network.size):
        if node not in values:
            raise RBRError(f"the node {shown(network.names[node])} has none; give each a value")
    return [values[node] for node in range(network.size)]


def _trait_array(given: Any, size: int) -> NDArray[Any]:
    if not isinstance(given, np.ndarray) or given.dtype == object:
        given = list(given) if np.iterable(given) and not isinstance(given, Mapping) else [None]
        are_numbers = all(isinstance(value, Number | np.bool_) for value in given)
        if not are_numbers and not all(isinstance(value, str) for value in given):
            raise RBRError("its values must be all numbers or all text, one for each node")
    array = np.asarray(given)
    if array.shape != (size,):
        raise RBRError(f"it needs a value for each of the {size:,} nodes, in the network's order")
    return array
