"""A game and a population of types to play it."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from rbr_agents.arguments import distinct_names, whole_number
from rbr_agents.display import Displayed, one_line
from rbr_agents.errors import RBRError, at, refuse_unknown
from rbr_agents.formats.stated_preferences import Preferences, with_preferences
from rbr_agents.forms import form_of
from rbr_agents.forms.form import Form
from rbr_agents.frameworks.registry import check_engine
from rbr_agents.frameworks.wording import Describe, OwnWords
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.labels import counted
from rbr_agents.networks.games import network_of
from rbr_agents.networks.placing import placed
from rbr_agents.networks.sources import found_here
from rbr_agents.population.bound_types import MAX_ROUNDS, BoundType, bind
from rbr_agents.population.evolution_settings import Evolution
from rbr_agents.population.individuals import MAX_INDIVIDUALS, Individuals
from rbr_agents.population.matching import Matching, Strangers, shares_by_seat
from rbr_agents.population.networks import Contacts, load_network
from rbr_agents.population.simulation_settings import SimulationSettings, settings_from
from rbr_agents.population.types import AgentType, game_for_types, has_subject, longest_horizon
from rbr_agents.solver.responses import check_dominance

DEFAULT_EPISODES = 10_000
LOADING = "folder", "tolerance", "samples", "payoffs", "sheet", "decimal", "ignore"
# The arguments, beyond the game and the folder, that a `BoundType` is made with.
BINDING = "dominance", "horizon", "rounds"
# The arguments that put a game on a network.
PLACING = "network", "individuals", "meet", "bonus", "seed"
MAX_EPISODES = 10**15


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Scenario(Displayed):
    """An immutable, checked description of a run.

    Args:
        game: Anything that `load_game` takes.
        population: The types.
        episodes: How many episodes to play.
        rounds: How often the same partners play in an episode.
        seed: All randomness follows from it.
        engine: `table`, or an adapter's name. The default is the game's own framework.
        individuals: So many lasting members meet each other. By default all are strangers.
        network: Who can meet whom: a name such as `small_world`, a file, edges or a NetworkX graph.
        evolution: The settings for `evolve`.
        tolerance: As for `load_game`.
        samples: As for `load_game`.
        name: The heading of tables and plots.
        question: A heading to show in place of the name.
        folder: Where relative paths start.
        dominance: `pure`, `mixed` or `weak`. The default is `pure`, and on a tree `weak`.
        horizon: How many moves agents look ahead, in a game of perfect information.
        bounds: The least and the greatest payoff, for look-ahead where the game states none.
        payoffs: As for `load_game`.
        sheet: As for `load_game`.
        decimal: As for `load_game`.
        ignore: As for `load_game`.
        preferences: As for `load_game`. A type may replace them in its own seat.
        simulation: The settings for `simulate`, as a mapping or a `SimulationSettings`.
        meet: `each` or `all` puts the game on the `network`, as `network_game` does. Every node is
            then a seat. Without it, the network only says who can meet whom.
        bonus: As for `network_game`.
        instructions: The rules in words, for the types that have a subject, as for `score`.
        describe: Gives those types the text of a state, as for `score`.

    Raises:
        RBRError: If a value is invalid, or a type does not fit the game.

    Examples:
        >>> Scenario("guess", [AgentType("naive", "depth:1"), AgentType("deep", "common")])
        <Scenario scenario: 2 types in guess>
    """

    game: Game
    population: tuple[AgentType, ...]
    episodes: int
    rounds: int
    seed: int
    engine: str
    evolution: Evolution
    simulation: SimulationSettings
    name: str
    question: str
    folder: Path
    dominance: str
    horizon: int | None
    meet: str | None
    # What it was made from, and what was worked out from that.
    arguments: Mapping[str, Any]
    # Before it was given preferences: the game as it was loaded, and on its network if it has one.
    loaded_game: Game
    network_game: NetworkGame | None
    wording: OwnWords
    form: Form
    bound_types: tuple[BoundType, ...]
    contacts: Contacts | None
    matching: Matching

    def __init__(
        self,
        game: object,
        population: Iterable[AgentType],
        *,
        episodes: int = DEFAULT_EPISODES,
        rounds: int = 1,
        seed: int = 0,
        engine: str | None = None,
        individuals: int | None = None,
        network: object = None,
        evolution: Evolution | None = None,
        tolerance: float | None = None,
        samples: int | None = None,
        name: str = "scenario",
        question: str = "",
        folder: Path = Path(),
        dominance: str | None = None,
        horizon: int | None = None,
        bounds: Sequence[float] | None = None,
        payoffs: str | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        ignore: str | Sequence[str] | None = None,
        preferences: Preferences | None = None,
        simulation: SimulationSettings | Mapping[str, Any] | None = None,
        meet: str | None = None,
        bonus: Mapping[Any, Any] | None = None,
        instructions: str | None = None,
        describe: Describe | str | None = None,
    ) -> None:
        given = {key: value for key, value in locals().items() if key != "self"}
        self._settle(given | {"folder": Path(folder)}, None)

    def replace(self, **changes: Any) -> "Scenario":
        """A scenario with some arguments changed. The game is loaded again only if it has to be.

        A file of the game or the network is looked for in the scenario's folder, and then here.
        """
        refuse_unknown("argument", sorted(changes), self.arguments)
        if "folder" not in changes:
            for key in changes.keys() & {"game", "network"}:
                changes[key] = found_here(changes[key], unless_in=self.folder)
        same = changes.keys().isdisjoint(["game", "bounds", "preferences", *LOADING])
        twin = Scenario.__new__(Scenario)
        twin._settle(dict(self.arguments) | changes, self if same else None)
        return twin

    @property
    def watches(self) -> bool:
        """Whether surprises are counted."""
        return self.rounds > 1 or any(
            agent_type.revision != "none" for agent_type in self.population
        )

    @property
    def guards(self) -> bool:
        """Whether some type is guarded, so that vetoes are counted."""
        return any(agent_type.is_guarded for agent_type in self.population)

    @property
    def asks(self) -> bool:
        """Whether some type has a subject, which is asked questions."""
        return has_subject(self.population)

    @property
    def pooled(self) -> bool:
        """Whether a run draws some members' graphs from a pool, which adds to its error."""
        if self.matching.lasting:
            return False
        return any(bound_type.pooled for bound_type in self.bound_types)

    def __repr__(self) -> str:
        types = counted(len(self.population), "type")
        return one_line(f"<Scenario {self.name}: {types} in {self.game.name}>")

    def _settle(self, given: dict[str, Any], before: "Scenario | None") -> None:
        """Check the arguments and work out the rest. What `before` has is used where it fits."""
        given |= _checked(given)
        types = given["population"]
        horizon = longest_horizon(types, given["horizon"])
        if before and before.form.is_solved != (horizon is None):
            before = None
        if before and before.asks != has_subject(types):  # That may decide the game's form.
            before = None
        if before:
            loaded = before.loaded_game
        else:
            options = {key: given[key] for key in LOADING}
            loaded = game_for_types(given["game"], types, horizon, given["bounds"], **options)
            if not isinstance(given["game"], str | Path):
                # The user's own may not pickle.
                given |= {"game": loaded} | dict.fromkeys(LOADING[2:])
        if before and _is_placed_alike(given, before):
            on_network = before.network_game
            game = before.game
        else:
            before = None
            on_network = _on_network(loaded, given)
            game = with_preferences(on_network or loaded, given["preferences"])
        wording = OwnWords.checked(given["instructions"], given["describe"])
        bound_types = _bound(game, given, wording, before)
        if on_network and before and before.bound_types == bound_types:
            contacts, matching = before.contacts, before.matching
        elif on_network:
            contacts, matching = _in_own_seats(on_network, bound_types, given["seed"])
        else:
            shares_by_seat(bound_types)  # This checks that every seat can be filled.
            contacts, matching = _matching(bound_types, given, before)
        vars(self).update(
            {field.name: given[field.name] for field in fields(self) if field.name in given},
            game=game,
            loaded_game=loaded,
            network_game=on_network,
            wording=wording,
            form=form_of(game),
            dominance=given["dominance"] or game.default_dominance,
            engine=given["engine"] or (game.origin.framework if game.origin else "table"),
            arguments=FrozenDict(given),
            bound_types=bound_types,
            contacts=contacts,
            matching=matching,
        )


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments that can be checked without the game, in the forms that are kept."""
    population = given["population"]
    types = tuple(population) if isinstance(population, Iterable) else (population,)
    if not all(isinstance(agent_type, AgentType) for agent_type in types):
        raise RBRError("a population is a list of AgentType objects")
    distinct_names([agent_type.name for agent_type in types], "type")
    evolution = given["evolution"] or Evolution()
    if not isinstance(evolution, Evolution):
        raise RBRError("evolution must be an Evolution object")
    with at("simulation"):
        simulation = settings_from(given["simulation"])
    if given["engine"] is not None:
        check_engine(given["engine"])
    check_dominance(given["dominance"])
    return {
        "population": types,
        "evolution": evolution,
        "simulation": simulation,
        "episodes": whole_number(given["episodes"], "episodes", 1, MAX_EPISODES),
        "rounds": whole_number(given["rounds"], "rounds", 1, MAX_ROUNDS),
        "seed": whole_number(given["seed"], "seed", least=0),
    }


def _is_placed_alike(given: dict[str, Any], before: Scenario) -> bool:
    """Whether the arguments leave the game on the same network as `before` has it, or on none."""
    keys = PLACING if before.network_game else ("meet", "bonus")
    return all(given[key] is before.arguments[key] for key in keys)


def _on_network(loaded: Game, given: dict[str, Any]) -> NetworkGame | None:
    """The game on its network, if it has one. `given` gets copies of what the user may change."""
    game = placed(loaded, folder=given["folder"], **{key: given[key] for key in PLACING})
    if not isinstance(game, NetworkGame):
        return None
    if given["meet"] and not isinstance(given["network"], str | Path):
        given["network"] = network_of(game)
    given["bonus"] = copy.deepcopy(given["bonus"])
    return game


def _in_own_seats(
    game: NetworkGame, bound_types: tuple[BoundType, ...], seed: int
) -> tuple[Contacts | None, Matching]:
    """On a network each seat draws a type for an episode, unless the network gives it one."""
    contacts = Contacts.of(network_of(game))
    return contacts, Strangers(bound_types, seed, given=contacts.types)


def _bound(
    game: Game, given: dict[str, Any], wording: OwnWords, before: Scenario | None
) -> tuple[BoundType, ...]:
    """Each type bound to the game. One that `before` had, with the same settings, is reused."""
    settings = [given[key] for key in BINDING]
    known = {}
    if (
        before
        and before.wording == wording
        and settings == [before.arguments[key] for key in BINDING]
    ):
        known = {id(bound_type.agent_type): bound_type for bound_type in before.bound_types}
    return tuple(
        known.get(id(agent_type)) or bind(agent_type, game, given["folder"], *settings, wording)
        for agent_type in given["population"]
    )


def _matching(
    bound_types: tuple[BoundType, ...], given: dict[str, Any], before: Scenario | None
) -> tuple[Contacts | None, Matching]:
    if before and before.bound_types == bound_types:
        keys = "individuals", "network", "seed", "folder"
        if all(given[key] is before.arguments[key] for key in keys):
            return before.contacts, before.matching
    size = given["individuals"]
    seed = given["seed"]
    network = given["network"]
    contacts = None
    if size is not None:
        size = whole_number(size, "individuals", 1, MAX_INDIVIDUALS)
    if given["network"] is not None:
        with at("network"):
            contacts = load_network(given["network"], size, seed, given["folder"])
        size = contacts.size
        if not isinstance(given["network"], str | Path):
            given["network"] = contacts.to_dict()
        if before and before.arguments["network"] is network and before.contacts:
            contacts = replace(contacts, isolated=before.contacts.isolated)
    if size is None:
        return None, Strangers(bound_types, seed)
    return contacts, Individuals(bound_types, seed, size, contacts)
