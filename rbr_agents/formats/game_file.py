"""The game file's content, which is the same in JSON and TOML."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from rbr_agents.arguments import seat_number
from rbr_agents.errors import RBRError, at, refuse_unknown, shown
from rbr_agents.formats.empirical_file import empirical_entry, with_empirical_entry
from rbr_agents.formats.group_entries import group_keys, group_preference
from rbr_agents.formats.json_toml import checked
from rbr_agents.formats.network_file import network_document, network_game_from
from rbr_agents.formats.preference_entries import PreferenceEntry, entry_of, read_entry
from rbr_agents.games.compact import Aggregative, Network
from rbr_agents.games.empirical import EmpiricalGame
from rbr_agents.games.game import Game, checked_actions
from rbr_agents.games.limits import check_size
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.preferences import Preference
from rbr_agents.games.summaries import GroupPreference


class _GameFile(msgspec.Struct):
    agents: list[str]
    actions: dict[str, Any]
    preferences: dict[str, Any]
    empirical: Any = None
    material: dict[str, Any] | None = None
    stated: dict[str, str] = {}


def game_from_document(document: object, path: Path | None = None) -> Game:
    """The game in a file's content. Modules that it names may lie beside `path`."""
    if isinstance(document, Mapping) and "network" in document and "table" in document:
        return network_game_from(document)
    file = checked(document, _GameFile)
    game = _game_with(file.preferences, file, path)
    if file.material is None:
        if file.stated:
            raise RBRError("stated only names preferences over material payoffs; remove it")
        return game
    with at("material"):
        material = _game_with(file.material, file, path)
    with at("stated"):
        refuse_unknown("agent", file.stated, game.agents)
    return game.paying(material, file.stated)


def game_document(game: Game, *, arrays: bool = False) -> dict[str, Any]:
    """The content of the game file. Exact numbers stay exact, and floats keep their tolerance."""
    if isinstance(game, NetworkGame):
        return network_document(game, arrays)
    document = {
        "agents": list(game.agents),
        "actions": {agent: list(labels) for agent, labels in game.actions.items()},
        "preferences": _entries(game, arrays),
    }
    if game.material is not game:
        document["material"] = _entries(game.material, arrays)
        document["stated"] = dict(game.stated)
    if isinstance(game, EmpiricalGame):
        document["empirical"] = empirical_entry(game)
    return document


def _game_with(entries: dict[str, Any], file: _GameFile, path: Path | None) -> Game:
    """The file's game, with each agent's preference from these entries."""
    actions = checked_actions(file.agents, file.actions)
    labels = list(actions.values())
    shape = tuple(map(len, labels))
    seats = {agent: seat for seat, agent in enumerate(actions)}
    preferences: dict[str, Preference] = {}
    for agent, data in entries.items():
        with at(f"preference of {shown(agent)}"):
            entry = checked(data, PreferenceEntry)
            if entry.like is not None:
                if entry.like not in preferences or len(data) > 1:
                    raise RBRError(
                        "like stands alone, and names an agent whose entry comes earlier"
                    )
                preferences[agent] = preferences[entry.like]
            elif entry.of is not None:
                preferences[agent] = group_preference(entry, read_entry(data, labels), len(shape))
            elif entry.values is not None:
                raise RBRError("values go with the key of; remove them")
            elif entry.over is None:
                preferences[agent] = read_entry(data, labels)
            else:
                over = [_seat_of(name, seats) for name in entry.over]
                local = read_entry(data, [labels[seat] for seat in over])
                preferences[agent] = Network(shape, over, local)
    game = Game(file.agents, actions, preferences)
    if file.empirical is None:
        return game
    with at("empirical"):
        return with_empirical_entry(game, file.empirical, path)


def _entries(game: Game, arrays: bool) -> dict[str, Any]:
    """Each agent's preference, as the file holds it. A group's is written out if that fits."""
    groups = [
        part
        for part in game.preferences.values()
        if isinstance(part, Aggregative | GroupPreference)
    ]
    if groups and (_fits_a_table(game) or not all(part.anonymous for part in groups)):
        game = game.tabulated()
    entries: dict[str, Any] = {}
    first_holders: dict[int, str] = {}
    for agent, preference in game.preferences.items():
        keys = group_keys(preference)
        if keys and (first := first_holders.setdefault(id(preference), agent)) != agent:
            entries[agent] = {"like": first}
            continue
        entries[agent] = entry_of(preference.core, arrays) | keys
        if isinstance(preference, Network):
            entries[agent]["over"] = [game.agents[seat] for seat in preference.seats]
    return entries


def _fits_a_table(game: Game) -> bool:
    try:
        check_size(game.shape)
    except RBRError:
        return False
    return True


def _seat_of(agent: str, seats: dict[str, int]) -> int:
    if agent in seats:
        return seats[agent]
    return seat_number(agent, list(seats))
