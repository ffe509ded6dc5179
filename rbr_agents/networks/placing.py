"""The keys `network`, `individuals`, `meet` and `bonus`, as scenarios and commands have them."""

from pathlib import Path
from typing import Any

from rbr_agents.errors import RBRError, at, option
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.networks.bonuses import spelled_out
from rbr_agents.networks.games import network_game, network_of
from rbr_agents.networks.reading import read_network


def placed(
    game: Game,
    network: Any,
    individuals: int | None,
    meet: str | None,
    bonus: Any,
    seed: int,
    folder: Path = Path(),
) -> Game:
    """The game on the network if `meet` says how, and otherwise the game as it is.

    A game that has a network of its own can be given only a new bonus.
    """
    if isinstance(game, NetworkGame):
        return _with_own_network(game, network, individuals, meet, bonus, seed)
    if meet is None:
        if bonus is not None:
            raise RBRError(
                f"a bonus is for a game on a network; give {option('network', ...)} and "
                f"{option('meet', 'each')}"
            )
        return game
    if network is None:
        raise RBRError(f"meet puts the game on a network; give {option('network', ...)}")
    with at("network"):
        network = read_network(network, individuals, seed, folder)
    return network_game(network, game, meet=meet, bonus=bonus, seed=seed)


def _with_own_network(
    game: NetworkGame, network: Any, individuals: int | None, meet: Any, bonus: Any, seed: int
) -> Game:
    if individuals == len(game.agents):
        individuals = None
    for key, value in {"network": network, "meet": meet, "individuals": individuals}.items():
        if value is not None:
            raise RBRError(f"the game is on a network already; leave out {option(key, ...)}")
    if bonus is None:
        return game
    return game.with_bonus(spelled_out(bonus, network_of(game), seed))
