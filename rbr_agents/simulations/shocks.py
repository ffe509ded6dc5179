"""What an event makes of a scenario's game."""

from pathlib import Path

import numpy as np

from rbr_agents.errors import RBRError, listed, option, shown
from rbr_agents.formats.names import load_game
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.networks.bonuses import spelled_out
from rbr_agents.networks.games import network_game, network_of
from rbr_agents.population.events import Event
from rbr_agents.population.scenario import LOADING, PLACING, Scenario


def after_event(scenario: Scenario, event: Event) -> Scenario:
    """The scenario with the game and the bonus that hold from an event on."""
    if not event.changes_payoffs:
        return scenario
    if scenario.network_game:
        game = _on_the_same_network(scenario.network_game, event, scenario)
        # The game is complete, so nothing that loads or places one may apply to it again.
        unused = {*LOADING, *PLACING} - {"folder", "seed", "tolerance"}
        return scenario.replace(game=game, **dict.fromkeys(unused))
    if event.bonus is not None:
        raise RBRError(
            f"a bonus is for a game on a network; give the scenario {option('meet', 'each')}, or "
            "give the event a game with other payoffs"
        )
    # The game is checked first, since a type that does not fit it would hide the cause.
    if scenario.form.is_solved:
        _check_same_choices(scenario.game, game_of(event, scenario.folder))
    changed = scenario.replace(game=event.game)
    _check_same_choices(scenario.game, changed.game)
    return changed


def game_of(event: Event, folder: Path) -> Game:
    """The game that an event names, before it is put on a network."""
    return load_game(event.game, folder=folder)


def _on_the_same_network(old: NetworkGame, event: Event, scenario: Scenario) -> NetworkGame:
    """A game that brings its own network brings its own bonus too. Any other keeps the last."""
    network = network_of(old)
    game = old
    if event.game is not None:
        given = game_of(event, scenario.folder)
        if not isinstance(given, NetworkGame):
            if old.meet is None:
                raise RBRError(
                    "the game on the network has a payoff function, so the new one must be on the "
                    "network too; make it with network_game"
                )
            given = network_game(network, given, meet=old.meet)
            _check_same_labels(old.labels, given.labels)
            given = given.with_bonus(old.bonus)
        if given.agents != old.agents or given.neighbours != old.neighbours:
            raise RBRError("the new game must be on the same network, with its nodes in one order")
        _check_same_labels(old.labels, given.labels)
        game = given
    if event.bonus is not None:
        game = game.with_bonus(spelled_out(event.bonus, network, scenario.seed))
    return game


def _check_same_choices(old: Game, new: Game) -> None:
    if old.agents != new.agents:
        raise RBRError(
            f"a new game must have the same seats, {listed(map(shown, old.agents))}, and this has "
            f"{listed(map(shown, new.agents))}"
        )
    for agent in old.agents:
        _check_same_labels(old.actions[agent], new.actions[agent])
    if old.form == new.form and not np.array_equal(old.option_counts, new.option_counts):
        raise RBRError("a new game must have the same states and moves; change only its payoffs")


def _check_same_labels(old: tuple[str, ...], new: tuple[str, ...]) -> None:
    if old != new:
        raise RBRError(
            f"a new game must have the same actions in the same order, {listed(old, 6)}, and this "
            f"has {listed(new, 6)}; change only its payoffs"
        )
