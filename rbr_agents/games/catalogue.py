"""Games that are built from a name and parameters. A docstring's first line is its summary.

Each is a table while that is small, and otherwise takes a form without one where it has one.
"""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, TooLargeError, refuse_unknown, shown
from rbr_agents.frozen import FrozenDict
from rbr_agents.games import group_games
from rbr_agents.games.arrays import read_payoffs
from rbr_agents.games.compact import Aggregative, Network
from rbr_agents.games.game import Game, default_agents
from rbr_agents.games.group_games import GroupGame, exact_type, ratio
from rbr_agents.games.limits import check_agent_count, check_players, check_size
from rbr_agents.games.preferences import Pareto, Preference, Utility
from rbr_agents.games.summaries import GroupPreference
from rbr_agents.games.theory_games import binary_game, sequence_game
from rbr_agents.games.trees.catalogue import centipede, signalling, ultimatum
from rbr_agents.games.two_by_two import battle_of_the_sexes, chicken, prisoners_dilemma, stag_hunt

LARGEST_TABLE = 10_000_000
# From this size on, a table is still solved in its form without one, which needs no compiler.
SHORTCUT_OUTCOMES = 100_000


def guess(
    players: int = 3,
    low: int = 1,
    high: int = 10,
    factor: object = Fraction(2, 3),
    include_self: bool = False,
) -> Game:
    """Guess a whole number: the closer to factor times the others' mean, the better.

    The payoff is minus the distance. This is the game of the paper's Table 1; if only the winner
    were paid, no guess would be strictly dominated.
    """
    return _in_group(group_games.guess, players, low, high, factor, include_self)


def guess_prize(
    players: int = 3, low: int = 1, high: int = 10, factor: object = Fraction(2, 3)
) -> Game:
    """Those closest to factor times the mean of all guesses share a prize of 1."""
    guesses = _range(players, low, high)
    top, bottom = ratio(factor, "factor")
    try:
        check_size([len(guesses)] * players)
    except RBRError:
        nearest = f"players={players},low={low},high={high},factor={Fraction(top, bottom)}"
        raise TooLargeError(
            "who wins the prize depends on every single guess, so this game needs a full table, "
            f"which is too large; use guess({nearest},include_self=true), which has the same "
            "target and pays for being close to it"
        ) from None
    shares = group_games.shares(players)

    def prize(seat: int, everyone: list[Any]) -> Any:
        target = top * sum(everyone)
        misses = [abs(bottom * players * number - target) for number in everyone]
        as_close = sum(miss == misses[seat] for miss in misses)
        return (misses[seat] == _least(misses)) * (shares // as_close)

    return _symmetric(players, guesses, prize, shares, scale=players * (abs(top) + bottom))


def second_price(values: Sequence[int] = (8, 5), high: int = 10) -> Game:
    """Bidders with these values bid 0 to high; the highest wins, and pays the next bid."""
    if not isinstance(values, list | tuple):
        raise RBRError(
            f"values must list a whole number a bidder, as in (8,5), not {shown(values)}"
        )
    bids = _range(len(values), 0, high)
    shares = group_games.shares(len(values))
    worth = [whole_number(value, "a value", 0, 10**9) for value in values]

    def surplus(seat: int, everyone: list[Any]) -> Any:
        own_bid = everyone[seat]
        price = reduce(np.maximum, everyone[:seat] + everyone[seat + 1 :])
        part = shares // sum(bid == own_bid for bid in everyone)
        return (own_bid >= price) * (worth[seat] - price) * part

    return _symmetric(len(worth), bids, surplus, shares, scale=max(worth))


def plurality(voters: int = 3, candidates: int = 3) -> Game:
    """The most votes win, and the earliest voter breaks ties. Voter n ranks n, n+1 and so on."""
    names = _range(voters, 0, whole_number(candidates, "candidates", least=2) - 1)

    def liking(seat: int, votes: list[Any]) -> Any:
        winner = most = np.array(0)
        for vote in votes:
            support = sum(other == vote for other in votes)
            winner = np.where(support > most, vote, winner)
            most = np.maximum(support, most)
        return candidates - 1 - (winner - seat) % candidates

    return _symmetric(voters, names, liking, scale=1)


def cournot(players: int = 2, high: int = 20, demand: int | None = None, cost: object = 0) -> Game:
    """Firms choose quantities 0 to high; the price is demand (default high) minus their total."""
    return _in_group(group_games.cournot, players, high, demand, cost)


def bertrand(
    players: int = 2,
    high: int = 20,
    cost: int = 0,
    substitution: object = Fraction(1, 2),
    homogeneous: bool = False,
) -> Game:
    """Firms choose prices 0 to high, and sell high - price + substitution times the others' mean.

    With `homogeneous`, the cheapest firms instead share a demand of high - price.
    """
    return _in_group(group_games.bertrand, players, high, cost, substitution, homogeneous)


def travellers(low: int = 2, high: int = 100, reward: int = 2) -> Game:
    """Both travellers get the lower claim, and the higher claimant pays the lower a reward."""
    claims = _range(2, low, high)
    reward = whole_number(reward, "reward", least=0)

    def refund(seat: int, both: list[Any]) -> Any:
        return _least(both) + reward * np.sign(both[1 - seat] - both[seat])

    return _symmetric(2, claims, refund, scale=reward)


def public_goods(players: int = 4, endowment: int = 10, multiplier: object = 2) -> Game:
    """Contributions to a pot are multiplied and shared equally; the rest is kept."""
    return _in_group(group_games.public_goods, players, endowment, multiplier)


def minimum_effort(players: int = 3, high: int = 7, cost: object = Fraction(1, 2)) -> Game:
    """Everyone earns the least effort of the group, minus cost times their own."""
    return _in_group(group_games.minimum_effort, players, high, cost)


# A row an own action and a column an action of the next player, after Kneeland's games G1 and G2.
RING_LINKS = (
    [[20, 14, 8], [16, 2, 18], [0, 16, 16]],
    [[14, 18, 4], [20, 8, 14], [0, 16, 18]],
    [[8, 20, 12], [0, 8, 16], [18, 12, 6]],
)
RING_ENDS = {
    1: [[12, 16, 14], [8, 12, 10], [6, 10, 8]],
    2: [[8, 12, 10], [6, 10, 8], [12, 16, 14]],
}


def ring(players: int = 4, variant: int = 1) -> Game:
    """Each payoff depends on the next player alone, and the last player has a dominant action.

    The k-th player from the end needs depth k to find its one rationalisable action. The two
    variants differ only in the last player's payoffs.
    """
    check_players(whole_number(players, "players", least=2))
    if whole_number(variant, "variant") not in RING_ENDS:
        raise RBRError(f"variant must be 1 or 2, not {variant}")
    links = [Utility(table) for table in RING_LINKS]
    tables = [links[(players - 2 - seat) % 3] for seat in range(players - 1)]
    tables.append(Utility(RING_ENDS[variant]))
    shape = (3,) * players
    preferences = [
        Network(shape, (seat, (seat + 1) % players), table) for seat, table in enumerate(tables)
    ]
    return _small_as_table(Game(default_agents(players), [("a", "b", "c")] * players, preferences))


def managers(high: int = 30, cost: int = 6) -> Game:
    """A Cournot duopoly whose managers want both profit and revenue, and will not trade them."""
    quantities = _range(2, 0, high)
    cost = whole_number(cost, "cost", least=0)
    check_size([high + 1] * 2, agents=4)
    output = np.array(quantities, dtype=exact_type(high, cost))[:, None]
    revenue = output * (high - output - output.T)
    table = np.stack([revenue - cost * output, revenue], axis=-1)
    labels = [list(map(str, quantities))] * 2
    return Game(default_agents(2), labels, [Pareto(table), Pareto(table.swapaxes(0, 1))])


def sequences(players: int = 3, k: int = 2) -> Game:
    """The paper's G_k: what is ruled out is exactly the belief sequences held, up to length k."""
    check_agent_count(whole_number(players, "players", least=1))
    return sequence_game(default_agents(players), k)


def binary(players: int = 3) -> Game:
    """The paper's G_{0,1}: every rational agent plays 1."""
    check_players(whole_number(players, "players", least=1))
    return _small_as_table(binary_game(default_agents(players)))


CATALOGUE: Mapping[str, Callable[..., Game]] = {
    game.__name__: game
    for game in (
        guess,
        guess_prize,
        cournot,
        bertrand,
        travellers,
        ring,
        public_goods,
        minimum_effort,
        second_price,
        plurality,
        managers,
        prisoners_dilemma,
        stag_hunt,
        chicken,
        battle_of_the_sexes,
        centipede,
        ultimatum,
        signalling,
        sequences,
        binary,
    )
}


def parameters_of(name: str) -> dict[str, object]:
    """A catalogue game's parameters, with their defaults."""
    parameters = inspect.signature(CATALOGUE[name]).parameters
    return {key: parameter.default for key, parameter in parameters.items()}


def build(name: str, parameters: Mapping[str, object]) -> Game:
    """The catalogue's game of this name, with these parameters."""
    refuse_unknown("parameter", parameters, parameters_of(name))
    return CATALOGUE[name](**parameters)


def _range(players: int, low: int, high: int) -> range:
    """The actions from `low` to `high`, after checking those and the number of players."""
    check_players(whole_number(players, "players", least=2))
    return group_games.action_range(low, high)


def _least(values: list[Any]) -> Any:
    return reduce(np.minimum, values)


def _in_group(make: Callable[..., GroupGame], players: int, *parameters: object) -> Game:
    """One of `GROUP_GAMES`, played by all."""
    check_players(whole_number(players, "players", least=2))
    group = make(players, *parameters)
    preference = _aggregative(players, group) if group.of == "sum" else _summarised(players, group)
    labels = [tuple(map(str, group.values))] * players
    game = Game(default_agents(players), labels, [preference] * players)
    if group.of == "sum":
        return _small_as_table(game)
    try:
        check_size(game.shape)
    except RBRError:
        return game
    return _as_table(game)


def _aggregative(players: int, group: GroupGame) -> Preference:
    kind = group.number_type(players)
    return Aggregative(
        [group.values] * players,
        lambda value, total: group.payoff(np.asarray(value, kind), np.asarray(total, kind)),
        denominator=group.denominator,
    )


def _summarised(players: int, group: GroupGame) -> Preference:
    check_size([len(group.values), int(group.summary.width(players - 1))], agents=1)
    return GroupPreference(players, group.summary, group.table(players))


def _symmetric(
    players: int,
    values: range,
    payoff: Callable[[int, list[Any]], Any],
    denominator: int = 1,
    *,
    scale: int,
) -> Game:
    """The table game that pays `payoff(seat, everyone's values) / denominator`."""
    check_agent_count(players)
    check_size([len(values)] * players)
    kind = exact_type(max(abs(values[0]), abs(values[-1])), (abs(scale) + 1) * denominator)
    axes = [np.array(values, kind)] * players
    everyone: list[Any] = list(np.meshgrid(*axes, indexing="ij", sparse=True))
    preferences = []
    for seat in range(players):
        payoffs = read_payoffs(payoff(seat, everyone)).divided(denominator)
        preferences.append(Utility.from_payoffs([payoffs]))
    labels = [tuple(map(str, values))] * players
    return Game(default_agents(players), labels, preferences)


def _small_as_table(game: Game) -> Game:
    """The game as a full table if that is small, and otherwise as it is."""
    outcomes = math.prod(game.shape) if len(game.agents) <= 24 else math.inf
    if outcomes * len(game.agents) > LARGEST_TABLE:
        return game
    return _as_table(game)


def _as_table(game: Game) -> Game:
    """The game as a full table. A large one is still solved in its form without a table."""
    table = game.tabulated()
    if len(game.agents) == 2 or math.prod(game.shape) < SHORTCUT_OUTCOMES:
        return table
    preferences: dict[str, Any] = dict(table.preferences)
    for seat, (agent, compact) in enumerate(game.preferences.items()):
        preferences[agent] = preferences[agent].with_shortcut(seat, compact)
    return table.altered(preferences=FrozenDict(preferences))
