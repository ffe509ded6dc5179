"""A game: agents, their actions, and a preference each (the paper's Definition 1)."""

import copy
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol, Self, TypeVar, cast

import numpy as np

from rbr_agents.arguments import distinct_names, seat_number
from rbr_agents.array_types import Floats
from rbr_agents.display import Displayed, one_line
from rbr_agents.errors import RBRError, at, listed, shown, unknown, warn
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.action_labels import Labels, action_labels
from rbr_agents.games.arrays import read_objectives
from rbr_agents.games.compact import Aggregative, CompactPreference
from rbr_agents.games.criteria import Criterion
from rbr_agents.games.dominance import Mixtures
from rbr_agents.games.functions import Items, PayoffFunction, read_items
from rbr_agents.games.interval import Interval
from rbr_agents.games.limits import check_size
from rbr_agents.games.orders import LabelledPreference
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference, TablePreference, Utility
from rbr_agents.labelled import as_dict, axis_labels, in_order

T = TypeVar("T")
ByAgent = Mapping[str, T] | Sequence[T]


class Origin(Protocol):
    """What an adapter keeps of the game that it converted, so as to play the original."""

    @property
    def framework(self) -> str:
        """The adapter's name, which is also the game's default engine."""


def default_agents(count: int) -> tuple[str, ...]:
    """The names of seats that the user did not name."""
    return tuple(f"player_{seat}" for seat in range(count))


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Game(Displayed):
    """An immutable game in normal form. `load_game` and `from_utilities` are the short ways to one.

    Two games are equal if their agents, actions and preferences are. One that was loaded with
    `preferences` is solved by those, and pays what its `material` game pays.

    Args:
        agents: The seats' names.
        actions: The labels, keyed by agent or in the order of `agents`. Numbers, such as those of
            a `range`, are labelled as they are written.
        preferences: A `Preference` for each agent, likewise.
        name: The name that output shows.
        origin: What an adapter keeps of the game that it came from.

    Raises:
        RBRError: If a name is repeated, or a preference has another shape than the game.

    Examples:
        >>> game = Game(["diner"], [["fish", "beef"]], [Utility([2, 1])])
        >>> game.payoffs("diner").tolist()
        [2.0, 1.0]
    """

    agents: tuple[str, ...]
    actions: Mapping[str, tuple[str, ...]]
    preferences: Mapping[str, Preference]
    name: str
    origin: Origin | None
    form: ClassVar[str] = "normal"
    default_dominance: ClassVar[str] = "pure"
    # In a form that has no table of payoffs, this is the error for whoever asks for one.
    why_no_table: ClassVar[str | None] = None
    # These two are set only where preferences were stated over the payoffs.
    _stated: Mapping[str, str] | None = None
    _material: "Game | None" = None

    def __init__(
        self,
        agents: Iterable[str],
        actions: ByAgent[Labels],
        preferences: ByAgent[Preference],
        *,
        name: str = "game",
        origin: Origin | None = None,
    ) -> None:
        labels = checked_actions(agents, actions)
        agents = tuple(labels)
        vars(self).update(
            agents=agents,
            actions=FrozenDict(labels),
            preferences=FrozenDict(by_agent(preferences, agents, "preferences")),
            name=name,
            origin=origin,
        )
        for seat, (agent, preference) in enumerate(self.preferences.items()):
            with at(f"preference of {shown(agent)}"):
                _check_preference(self, seat, preference)
            if isinstance(preference, CompactPreference):
                # Later seats that share this very tuple then cost nothing to check.
                vars(self)["shape"] = preference.shape

    @classmethod
    def from_utilities(
        cls,
        utilities: Iterable[object],
        *,
        agents: Iterable[str] | None = None,
        actions: ByAgent[Labels] | None = None,
        tolerance: float | None = None,
        name: str = "game",
    ) -> "Game":
        """A game from one table an agent.

        Args:
            utilities: The tables. Each has one axis an agent, in the agents' order.
            agents: Their names. The default is `player_0`, `player_1` and so on.
            actions: Each agent's labels. The default is `0`, `1` and so on.
            tolerance: Binary floats this close count as equal.
            name: The name that output shows.

        Returns:
            The game.

        Raises:
            RBRError: If the shapes do not fit, or a payoff is no finite number.

        Examples:
            >>> Game.from_utilities([[[3, 0], [5, 1]], [[3, 5], [0, 1]]]).actions
            {'player_0': ('0', '1'), 'player_1': ('0', '1')}
        """
        tables = _listed_tables(utilities)
        if agents is None:
            agents = default_agents(len(tables))
        agents = distinct_names(agents, "agent")
        tables = _lined_up(tables, actions, agents)
        preferences = []
        for agent, table in by_agent(tables, agents, "utilities").items():
            with at(f"utilities of {shown(agent)}"):
                preferences.append(Utility(table, tolerance=tolerance))
        shape = preferences[0].shape
        if len(shape) != len(agents):
            raise RBRError(
                f"there are {len(agents)} tables, but the first has {len(shape)} axes; give one "
                "table an agent, each with one axis an agent, or for rows of cells use "
                "Game.from_cells"
            )
        if len(shape) == shape[-1] == 2 and _may_be_cells(tables):
            warn(
                "this was read as one table an agent, but looks like rows of cells with two "
                "payoffs each; for that, use Game.from_cells. To confirm tables, give them as "
                "arrays"
            )
        if actions is None:
            actions = _numbered_actions(shape)
        return cls(agents, actions, preferences, name=name)

    @classmethod
    def from_cells(
        cls,
        cells: object,
        *,
        agents: Iterable[str] | None = None,
        actions: ByAgent[Labels] | None = None,
        tolerance: float | None = None,
        name: str = "game",
    ) -> "Game":
        """A game as textbooks write it, with all agents' payoffs in each cell.

        Args:
            cells: One axis an agent, and a last one with a payoff an agent.
            agents: As for `from_utilities`.
            actions: As for `from_utilities`.
            tolerance: As for `from_utilities`.
            name: As for `from_utilities`.

        Returns:
            The game.

        Raises:
            RBRError: If a cell does not have a payoff for each axis.

        Examples:
            >>> Game.from_cells([[(3, 3), (0, 5)], [(5, 0), (1, 1)]]).payoffs(1).tolist()
            [[3.0, 5.0], [0.0, 1.0]]
        """
        if axis_labels(cells):
            agents = distinct_names(default_agents(2) if agents is None else agents, "agent")
            (cells,) = _lined_up([cells], actions, agents)
        by_seat = [payoffs.with_tolerance(tolerance) for payoffs in read_objectives(cells)]
        tables = [Utility.from_payoffs([payoffs]) for payoffs in by_seat]
        shape = tables[0].shape
        if len(shape) != len(tables):
            raise RBRError(
                f"the cells lie along {len(shape)} axes, but each has {len(tables)} payoffs"
            )
        if agents is None:
            agents = default_agents(len(tables))
        if actions is None:
            actions = _numbered_actions(shape)
        return cls(agents, actions, tables, name=name)

    @staticmethod
    def from_function(
        payoff: Callable[..., Any],
        actions: ByAgent[Iterable[Any]],
        agents: Iterable[str] | None = None,
        *,
        tolerance: float | None = None,
        name: str = "game",
    ) -> "Game":
        """The game in which `payoff(*actions)` returns a payoff a seat.

        Args:
            payoff: It is called once for each outcome, with an action of each seat.
            actions: A sequence for each seat, such as `range(6)`, in order or keyed by agent. The
                function gets its items. A seat may instead have a dict of items by label.
            agents: Their names. The default is the keys of `actions`, or `player_0` and so on.
            tolerance: As for `from_utilities`.
            name: As for `from_utilities`.

        Returns:
            The game, as a table. It does not keep the function.

        Raises:
            RBRError: If the function fails, or returns anything but a finite number a seat. The
                message gives its arguments.

        Examples:
            >>> def profit(a, b):
            ...     return a * (6 - a - b), b * (6 - a - b)
            >>> Game.from_function(profit, [range(4), range(4)]).payoffs(0)[2].tolist()
            [8.0, 6.0, 4.0, 2.0]
        """
        items = items_by_agent(actions, agents, "action")
        tables = PayoffFunction(payoff, tuple(items)).tables(list(items.values()), tolerance)
        preferences = [Utility.from_payoffs([table]) for table in tables]
        return Game(items, [seat.labels for seat in items.values()], preferences, name=name)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """How many actions each seat has."""
        return tuple(len(labels) for labels in self.actions.values())

    @property
    def option_counts(self) -> tuple[int, ...]:
        """How many things each seat may keep or drop: its actions, or on a tree its sequences."""
        return self.shape

    @property
    def material(self) -> "Game":
        """The game whose preferences are what is really paid. Usually that is this one."""
        return self._material or self

    @property
    def stated(self) -> Mapping[str, str]:
        """By agent, the preferences that were stated over the material payoffs, as text."""
        return self._stated or FrozenDict()

    @property
    def title(self) -> str:
        """Its name for a heading, with any preferences that were stated."""
        if self._material is None:
            return self.name
        texts = set(self.stated.values())
        if len(texts) == 1 and len(self.stated) == len(self.agents):
            return f"{self.name} with preferences {texts.pop()}"
        by_agent = (f"{agent}={text}" for agent, text in self.stated.items())
        return f"{self.name} with preferences {listed(by_agent, most=4)}"

    def valued(self, criteria: Mapping[int, Criterion]) -> Self:
        """The game in which these seats value the material payoffs by their criteria."""
        texts = {self.agents[seat]: criterion.text for seat, criterion in criteria.items()}
        texts = {**self.stated, **texts}
        stated = FrozenDict((agent, texts[agent]) for agent in self.agents if agent in texts)
        if set(stated.values()) <= {"own"}:
            return cast(Self, self.material.altered(_stated=stated))
        with at(f"preferences {listed(dict.fromkeys(stated.values()))}"):
            return cast(Self, self._with_criteria(criteria).paying(self.material, stated))

    def paying(self, material: "Game", stated: Mapping[str, str]) -> "Game":
        """This game, but paying what `material` pays. `stated` tells how its seats value that."""
        return self.altered(_material=material, _stated=FrozenDict(stated))

    def plan(self, seat: str | int, probabilities: Floats) -> Floats:
        """A seat's play, in a form in which payoffs are linear.

        In a table that is the probabilities as they are. On a tree it is a realisation plan.
        """
        return probabilities

    def payoffs(self, seat: str | int) -> Floats:
        """A seat's payoffs as floats: one axis an agent, and for Pareto one of objectives.

        For intervals they are the means, with NaN where nothing is known.
        """
        self.require_table()
        number = seat_number(seat, self.agents)
        preference = self._table(number)
        if isinstance(preference, Interval):
            return preference.mean
        if not preference.objectives:
            raise RBRError(f"the preference of {shown(self.agents[number])} has no numbers")
        if isinstance(preference, Utility):
            return preference.objectives[0].floats
        return np.stack([part.floats for part in preference.objectives], axis=-1)

    def payoffs_at(self, outcomes: Sequence[Any]) -> list[list[Any]]:
        """For each seat and objective, the payoff where each seat plays its index or indices."""
        self.require_table()
        totals: dict[int, Any] = {}
        payoffs = []
        for seat, preference in enumerate(self.preferences.values()):
            if isinstance(preference, Aggregative):
                # Seats that share a preference share the sum, which would otherwise be quadratic.
                if id(preference) not in totals:
                    totals[id(preference)] = preference.total(outcomes)
                cells = preference.cells_given(totals[id(preference)], seat, outcomes[seat])
            else:
                cells = preference.core_cells(seat, outcomes)
            payoffs.append([part.floats[cells] for part in preference.objectives])
        return payoffs

    def expected_payoffs(self, seat: str | int, mixtures: Mixtures) -> Floats:
        """What each action of `seat` earns if every other seat plays its probabilities."""
        number = seat_number(seat, self.agents)
        agent = self.agents[number]
        table = utility_of(self, agent, "an expected payoff").floats
        if len(self.agents) == table.ndim:
            given = zip(mixtures, self.actions.values(), strict=False)
            mixtures = [in_order(mixture, [labels]) for mixture, labels in given]
        own_axis, mixtures = self.preferences[agent].core_mixtures(number, mixtures)
        for axis in range(table.ndim - 1, own_axis, -1):
            table = table @ mixtures[axis]
        for axis in range(own_axis):
            table = np.tensordot(mixtures[axis], table, axes=1)
        return table

    def require_table(self) -> None:
        """Raise an `RBRError` that names a remedy, unless the game has a table of payoffs."""
        if self.why_no_table:
            raise RBRError(self.why_no_table)

    def tabulated(self) -> "Game":
        """This game with aggregative and network payoffs written out as full tables."""
        self.require_table()
        tables = {agent: self._table(seat) for seat, agent in enumerate(self.agents)}
        return self.altered(preferences=FrozenDict(tables))

    def with_tolerance(self, tolerance: float | None) -> "Game":
        """This game with binary floats that tie within `tolerance`. Exact numbers stay exact."""
        if tolerance is None:
            return self
        # Seats that share a preference go on sharing it.
        distinct = {id(preference): preference for preference in self.preferences.values()}
        changed = {key: old.with_tolerance(tolerance) for key, old in distinct.items()}
        preferences = {agent: changed[id(old)] for agent, old in self.preferences.items()}
        material = self._material and self._material.with_tolerance(tolerance)
        return self.altered(preferences=FrozenDict(preferences), _material=material)

    def altered(self, **fields: Any) -> "Game":
        """A copy with some fields replaced, unchecked."""
        twin = copy.copy(self)
        vars(twin).update(fields)
        shared = {key: fields[key] for key in ("name", "origin") if key in fields}
        if twin._material and shared:
            vars(twin)["_material"] = twin._material.altered(**shared)
        return twin

    def _with_criteria(self, criteria: Mapping[int, Criterion]) -> "Game":
        """`valued`, as far as it depends on the form."""
        material = self.material
        for agent in self.agents:
            if not isinstance(material.preferences[agent].core, Interval):
                utility_of(material, agent, "a measure of payoffs")
        with at("measures need every outcome written out"):
            tables: Any = list(material.tabulated().preferences.values())
        preferences = dict(self.preferences)
        for seat, criterion in criteria.items():
            agent = self.agents[seat]
            if criterion.is_selfish:
                preferences[agent] = material.preferences[agent]
            elif has_intervals(material):
                preferences[agent] = criterion.over_intervals(list(map(_as_interval, tables)), seat)
            else:
                preferences[agent] = criterion.over([table.objectives[0] for table in tables], seat)
            _check_preference(self, seat, preferences[agent])
        return self.altered(preferences=FrozenDict(preferences))

    def _table(self, seat: int) -> Preference:
        """A seat's preference, written out over all outcomes if it is a compact one."""
        preference = self.preferences[self.agents[seat]]
        if preference.core is preference or not isinstance(preference.core, TablePreference):
            return preference
        check_size(self.shape)
        return preference.written_out(seat, np.indices(self.shape, sparse=True), self.shape)

    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, Game):
            return self is other
        if (self.agents, self.actions) != (other.agents, other.actions):
            return False
        pairs = zip(self.preferences.values(), other.preferences.values(), strict=True)
        # Many seats may share one large preference, which is then compared once.
        distinct = {(id(ours), id(theirs)): (ours, theirs) for ours, theirs in pairs}
        return all(ours is theirs or ours == theirs for ours, theirs in distinct.values())

    def __hash__(self) -> int:
        return hash((self.agents, self.shape, self.preferences[self.agents[0]].objectives))

    def __repr__(self) -> str:
        if len(self.agents) > 12:
            return one_line(f"<Game {self.title}: {len(self.agents):,} seats>")
        return one_line(f"<Game {self.title}: {' x '.join(map(str, self.shape))} actions>")


def checked_actions(agents: Iterable[str], actions: ByAgent[Labels]) -> dict[str, tuple[str, ...]]:
    """Each agent's labels, after checking that neither agents nor labels are repeated."""
    labels = {}
    for agent, given in by_agent(actions, distinct_names(agents, "agent"), "actions").items():
        with at(f"actions of {shown(agent)}"):
            labels[agent] = action_labels(given)
    return labels


def items_by_agent(given: Any, agents: Iterable[str] | None, kind: str) -> dict[str, Items]:
    """Each agent's actions or types, as a payoff function is to get them."""
    if isinstance(given, np.ndarray) and given.ndim > 1:
        given = list(given)
    if not isinstance(given, Mapping | list | tuple) or not given:
        raise RBRError(
            f"{kind}s must hold a sequence for each seat, as in [range(6), range(6)], not "
            f"{shown(given)}"
        )
    if agents is None:
        agents = list(given) if isinstance(given, Mapping) else default_agents(len(given))
    items = {}
    # Seats may share one iterator, as in `[product(...)] * 2`, which can be read only once.
    read: dict[int, Items] = {}
    for agent, sequence in by_agent(given, distinct_names(agents, "agent"), f"{kind}s").items():
        if id(sequence) not in read:
            with at(f"{kind}s of {shown(agent)}"):
                read[id(sequence)] = read_items(sequence, kind)
        items[agent] = read[id(sequence)]
    return items


def utility_of(game: Game, agent: str, needed_by: str) -> Payoffs:
    """An agent's utility, or the means of its intervals.

    Args:
        game: A game in normal form.
        agent: An agent's name.
        needed_by: What the error names as needing a utility.

    Returns:
        Payoffs, whose `floats` is the table of the preference's `core`.

    Raises:
        RBRError: If the preference is not one number an outcome.
    """
    require_normal_form(game.form, needed_by)
    preference = game.preferences[agent].core
    if isinstance(preference, Interval) and not preference.objectives:
        raise RBRError(
            f"{needed_by} needs a mean for every outcome, but {shown(agent)} has none for "
            f"{np.isnan(preference.mean).sum():,} of them; add matches of those outcomes"
        )
    if not isinstance(preference, Utility | Interval):
        raise RBRError(
            f"{needed_by} needs one number an outcome (a utility), but {shown(agent)} has a "
            f"{type(preference).__name__} preference"
        )
    return preference.objectives[0]


def require_normal_form(form: str, needed_by: str) -> None:
    """Refuse any other form of game, on behalf of what `needed_by` names."""
    if form != "normal":
        raise RBRError(
            f"{needed_by} has no meaning on a tree; take the normal form, by normal:NAME or "
            "tree=False"
        )


def has_intervals(game: Game) -> bool:
    """Whether some agent's payoffs are known only as intervals."""
    return any(isinstance(preference.core, Interval) for preference in game.preferences.values())


def warn_of_lost_intervals(game: Game, target: str) -> None:
    """Say so if `target`, which has one number an outcome, is made from intervals."""
    if has_intervals(game):
        warn(f"{target} holds the means and not their intervals, so it may rule out more")


def _as_interval(preference: Utility | Interval) -> Interval:
    if isinstance(preference, Interval):
        return preference
    return Interval(preference.objectives[0].floats, preference.objectives[0].floats)


def _listed_tables(utilities: Any) -> list[object]:
    is_list = isinstance(utilities, Iterable) and not isinstance(utilities, str | Mapping)
    is_scalar_array = getattr(utilities, "ndim", 1) == 0
    if is_list and not is_scalar_array and (tables := list(utilities)):
        return tables
    raise RBRError(f"expected a list with one table an agent, got {shown(utilities)}")


def _lined_up(tables: list[Any], actions: Any, agents: tuple[str, ...]) -> list[Any]:
    """Data frames in the order of the actions, or else in that of the first frame's labels."""
    wanted = next(filter(None, map(axis_labels, tables)), None)
    if wanted is None:
        return tables
    if actions is not None:
        given = by_agent(actions, agents, "actions").values()
        wanted = [list(action_labels(own)) if isinstance(own, Collection) else [] for own in given]
    return [in_order(table, wanted) for table in tables]


def _numbered_actions(shape: Sequence[int]) -> list[list[str]]:
    return [[str(action) for action in range(size)] for size in shape]


def _may_be_cells(tables: Sequence[Any]) -> bool:
    """Whether what was given as two tables looks like two rows of cells.

    It does if its pairs are tuples inside lists. It also does if the game is symmetric or of
    constant sum when it is read as cells, and is neither when it is read as tables.
    """
    if not all(isinstance(table, list | tuple) for table in tables) or len(tables[0]) > 100:
        return False
    if all(isinstance(table, list) and isinstance(table[0], tuple) for table in tables):
        return True

    def regular(first: Floats, second: Floats) -> bool:
        constant_sum = np.ptp(first + second) == 0 and np.ptp(first) > 0
        return np.array_equal(first, second.T) or bool(constant_sum)

    with suppress(ValueError, OverflowError, TypeError):
        whole = np.array(tables, dtype=float)
        return regular(*np.moveaxis(whole, -1, 0)) and not regular(*whole)
    return False


def by_agent(given: ByAgent[T], agents: tuple[str, ...], what: str) -> dict[str, T]:
    """A mapping or a list with an entry for each agent, as a dict in the agents' order."""
    given = as_dict(given, agents)
    if isinstance(given, Mapping):
        if strangers := given.keys() - set(agents):
            raise RBRError(f"{what}: {unknown('agent', min(strangers, key=str), agents)}")
        for agent in agents:
            if agent not in given:
                raise RBRError(f"{what}: agent {shown(agent)} is missing")
        return {agent: given[agent] for agent in agents}
    if not isinstance(given, list | tuple) or len(given) != len(agents):
        raise RBRError(f"{what}: expected one entry for each of the {len(agents)} agents")
    return dict(zip(agents, given, strict=True))


def _check_preference(game: Game, seat: int, preference: object) -> None:
    shape = game.shape
    if not isinstance(preference, Preference):
        raise RBRError("expected a Preference, such as Utility(table) or Pareto(table)")
    if preference.shape is not shape and tuple(preference.shape) != shape:
        raise RBRError(
            f"it covers {' x '.join(map(str, preference.shape))} outcomes, but the actions make "
            f"{' x '.join(map(str, shape))}; a table has one axis an agent, in the agents' order, "
            "and a Pareto or lexicographic table a last axis of objectives"
        )
    if isinstance(preference, CompactPreference):
        preference.check_seat(seat)
    if not isinstance(preference, LabelledPreference):
        return
    if preference.labels != tuple(game.actions.values()):
        raise RBRError("its action labels are not the game's, or not in the agents' order")
