"""A game on a network: arrays over all agents, with no table over any neighbourhood."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rbr_agents.arguments import ManyNames
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, ReadOnlyError, TooLargeError
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.criteria import Criterion
from rbr_agents.games.game import Game
from rbr_agents.games.limits import MAX_PAYOFFS, check_size
from rbr_agents.games.networks.bonus import read_bonus
from rbr_agents.games.networks.interactions import Interaction, Pairwise
from rbr_agents.games.networks.kernel import Stakes
from rbr_agents.games.networks.neighbours import Neighbours, Scenes
from rbr_agents.games.networks.preferences import PairwisePreference, SummarisedPreference
from rbr_agents.games.networks.scales import Scaled, quotients, scaled
from rbr_agents.games.payoffs import Payoffs
from rbr_agents.games.preferences import Preference
from rbr_agents.labels import counted

WAYS_TO_MEET = "each", "all"

# All else that a game holds is worked out from these.
_PARTS = (
    *("agents", "labels", "neighbours", "interaction", "bonus", "tolerance"),
    *("name", "origin", "meet", "attributes", "_stated"),
)


class NetworkGame(Game):
    """Each agent chooses one of the same actions, and is paid by that and its neighbours' actions.

    Attributes:
        labels: The actions.
        neighbours: On whom each agent's payoff depends.
        interaction: How it depends on them.
        bonus: What is added, by agent and action.
        tolerance: For binary floats, if one was given in place of each agent's default.
        meet: `each` or `all`, or None for a function of the user's.
        attributes: The nodes' attribute `type`, if they have it, for scenarios.
    """

    labels: tuple[str, ...]
    neighbours: Neighbours
    interaction: Interaction
    bonus: Payoffs
    tolerance: float | None
    meet: str | None
    attributes: Mapping[str, Mapping[int, Any]]

    def __init__(
        self,
        agents: ManyNames,
        labels: tuple[str, ...],
        neighbours: Neighbours,
        interaction: Interaction,
        bonus: object = None,
        *,
        meet: str | None,
        name: str = "game",
        attributes: Mapping[str, Mapping[int, Any]] | None = None,
    ) -> None:
        if len(agents) * len(labels) > MAX_PAYOFFS:
            raise TooLargeError(
                f"{len(agents):,} agents with {len(labels):,} actions each are too many; the limit "
                f"is {MAX_PAYOFFS:,} actions in all"
            )
        vars(self).update(
            agents=agents,
            labels=labels,
            neighbours=neighbours,
            interaction=interaction,
            bonus=bonus if isinstance(bonus, Payoffs) else read_bonus(bonus, agents, labels),
            tolerance=None,
            name=name,
            origin=None,
            meet=meet,
            attributes=attributes or {},
        )

    def __setattr__(self, name: str, value: Any) -> None:
        # A frozen dataclass guards only its own fields, and not those that a subclass adds.
        if name in NetworkGame.__annotations__:
            raise ReadOnlyError(f"{name} cannot be assigned; make a new game with network_game")
        super().__setattr__(name, value)

    @cached_property
    def actions(self) -> Mapping[str, tuple[str, ...]]:
        return FrozenDict(dict.fromkeys(self.agents, self.labels))

    @cached_property
    def preferences(self) -> Mapping[str, Preference]:
        is_pairwise = isinstance(self.interaction, Pairwise)
        kind = PairwisePreference if is_pairwise else SummarisedPreference
        shared = self.shape, self.neighbours, self.interaction, self.numbers
        return FrozenDict((agent, kind(*shared, seat)) for seat, agent in enumerate(self.agents))

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return (len(self.labels),) * len(self.agents)

    @cached_property
    def numbers(self) -> Scaled:
        """The interaction's table and the bonus, on one scale for each agent."""
        return scaled(self.interaction, self.neighbours, self.bonus, self.tolerance)

    @cached_property
    def stakes(self) -> Stakes:
        """What the kernels need to judge dominance."""
        table, bonus, _, tolerances = self.numbers
        is_pairwise = isinstance(self.interaction, Pairwise)
        if table.dtype == object and not is_pairwise and not bonus.any():
            # Where nothing is added, ranks compare as the long numbers do.
            table = Payoffs(table).keys
            bonus = np.zeros(bonus.shape, dtype=table.dtype)
            tolerances = np.zeros(len(bonus), dtype=table.dtype)
        widest_two = np.sort(np.ptp(table, axis=0))[-2:].sum() if is_pairwise else 0
        sway = np.array([widest_two or 1], dtype=table.dtype)[0]
        layout = self.interaction.layout()
        order = np.arange(len(self.labels)) if layout is None else np.argsort(layout.places)
        return Stakes(table, bonus, tolerances, sway, order, layout)

    @cached_property
    def tolerances(self) -> Floats:
        """For each agent, the largest difference between its payoffs that counts as a tie."""
        return quotients(self.numbers.tolerances, self.numbers.denominators)

    @cached_property
    def ranges(self) -> tuple[Floats, Floats]:
        """Each agent's least and greatest payoff."""
        everyone = np.arange(len(self.agents))
        least, most = self.interaction.ranges(self.numbers.table, self.neighbours)
        return self._in_full(least, everyone).min(axis=1), self._in_full(most, everyone).max(axis=1)

    @cached_property
    def has_bonus(self) -> bool:
        """Whether anyone gets one."""
        return bool(self.bonus.values.any())

    @cached_property
    def recent_beliefs(self) -> dict[str, Any]:
        """The graphs that `load_beliefs` last made for this game, by their short forms."""
        return {}

    def paid(self, profile: Indices) -> Floats:
        """Each agent's payoff, given its action. A second axis may run over many profiles."""
        profile = np.asarray(profile, dtype=np.intp)
        # Compiled code would read past its arrays.
        is_in_range = 0 <= profile.min(initial=0) <= profile.max(initial=0) < len(self.labels)
        if profile.shape[:1] != (len(self.agents),) or not is_in_range:
            raise RBRError(
                f"an outcome has an action for each of the {len(self.agents):,} agents, as a "
                f"position from 0 to {len(self.labels) - 1}"
            )
        profiles = profile.reshape(len(self.agents), -1).T
        paid = self.interaction.paid(self.numbers.table, self.neighbours, profiles)
        if self.has_bonus:
            paid += self.numbers.bonus[np.arange(len(self.agents)), profiles]
        return quotients(paid, self.numbers.denominators).T.reshape(profile.shape)

    def paid_against(self, scenes: Scenes) -> Floats:
        """What each action pays in each scene, whose links are the neighbours' actions."""
        return self._in_full(self.interaction.against(self.numbers.table, scenes), scenes.agents)

    def extremes(self, scenes: Scenes, sets: Mask) -> tuple[Floats, Floats]:
        """The least and the most that each action pays, where the links are rows of `sets`."""
        least, most = self.interaction.extremes(self.numbers.table, *scenes.over_distinct(sets))
        return self._in_full(least, scenes.agents), self._in_full(most, scenes.agents)

    def means(self, scenes: Scenes, plays: Floats) -> Floats:
        """What each action pays on average, where the links are rows of mixed strategies."""
        means = self.interaction.means(self._float_table, *scenes.over_distinct(plays))
        divisors = self._float_divisors[scenes.agents, None]
        return np.asarray(means / divisors + self.bonus.floats[scenes.agents])

    def with_bonus(self, bonus: object) -> Self:
        """This game with another bonus in place of its own."""
        if not isinstance(bonus, Payoffs):
            bonus = read_bonus(bonus, self.agents, self.labels)
        return self._with(bonus=bonus)

    def with_tolerance(self, tolerance: float | None) -> "Game":
        if tolerance is None:
            return self
        parts = [part.with_tolerance(tolerance) for part in (self.interaction.rows, self.bonus)]
        if all(part.is_exact for part in parts):
            return self
        return self._with(tolerance=float(tolerance))

    def valued(self, criteria: Mapping[int, Criterion]) -> Any:
        """A measure reads everyone's payoffs, so it leaves no network to go by."""
        if all(criterion.is_selfish for criterion in criteria.values()):
            return super().valued(criteria)
        return self.tabulated().valued(criteria)

    def payoffs_at(self, outcomes: Sequence[Any]) -> list[list[Any]]:
        return [[paid] for paid in self.paid(np.stack(np.broadcast_arrays(*outcomes)))]

    def tabulated(self) -> Game:
        try:
            check_size(self.shape)
        except RBRError:
            raise TooLargeError(
                f"this needs a table of all outcomes, and {len(self.agents):,} agents with "
                f"{counted(len(self.labels), 'action')} each have too many; take a smaller network"
            ) from None
        tables = [self._table(seat) for seat in range(len(self.agents))]
        return Game(tuple(self.agents), self.actions, tables, name=self.name)

    @cached_property
    def _float_table(self) -> Floats:
        return self.interaction.rows.floats

    @cached_property
    def _float_divisors(self) -> Floats:
        return Payoffs(self.interaction.divisors(len(self.agents))).floats

    def _in_full(self, paid: NDArray[Any], agents: Indices) -> Floats:
        """What the table pays some agents for each action, with their bonus and as floats."""
        return quotients(paid + self.numbers.bonus[agents], self.numbers.denominators[agents, None])

    def _with(self, **parts: Any) -> Self:
        """A copy with some parts replaced, which forgets what was worked out from the old ones."""
        twin = type(self).__new__(type(self))
        vars(twin).update(self.__getstate__() | parts)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {part: getattr(self, part) for part in _PARTS}

    def __eq__(self, other: object) -> bool:
        if self is other or not isinstance(other, NetworkGame):
            return self is other
        compared = "labels", "tolerance", "agents", "neighbours", "interaction", "bonus"
        return all(getattr(self, part) == getattr(other, part) for part in compared)

    def __hash__(self) -> int:
        return hash((self.labels, self.neighbours, self.interaction))

    def __repr__(self) -> str:
        size = f"{counted(len(self.agents), 'agent')} with {counted(len(self.labels), 'action')}"
        return one_line(f"<Game {self.title}: {size}>")
