"""A game in normal form: each seat chooses one action, and all do so at once."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.choice_rules.in_tables import by_scores, expected, favourites, scores
from rbr_agents.choice_rules.named import NamedRule
from rbr_agents.choice_rules.regrets import Regrets, regrets_in_table
from rbr_agents.digests import array_digest, digest, source_of
from rbr_agents.errors import RBRError, listed, shown, warn
from rbr_agents.formats.game_file import game_document
from rbr_agents.forms.form import (
    Batch,
    Column,
    Decided,
    Draw,
    Mover,
    Played,
    RoundOutcome,
    SeatSummary,
    Seen,
    State,
)
from rbr_agents.forms.solved import Chosen, Payer, SolvedForm
from rbr_agents.frameworks.registry import adapter
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.action_labels import action_index
from rbr_agents.games.compact import CompactPreference
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game, utility_of
from rbr_agents.games.interval import Interval
from rbr_agents.games.orders import PartialOrder
from rbr_agents.games.preferences import Preference
from rbr_agents.randomness import bounds_of

# In payoffs: the largest game that a run folder holds as JSON, and that it copies without need.
LARGEST_JSON = 100_000
LARGEST_COPY = 10_000_000


class TableForm(SolvedForm):
    choices = "actions"
    unfolds = False

    @property
    def size(self) -> float:
        return math.prod(self.game.shape)

    def state_named(self, seat: int, name: Any) -> State:
        if name is not None:
            raise RBRError("the game is in normal form and has no states; load it with tree=True")
        return None

    def state_name(self, seat: int, state: State) -> str | None:
        return None

    def labels(self, seat: int, state: State) -> Sequence[str]:
        return self.game.actions[self.game.agents[seat]]

    def have_same_actions(self, seat: int, other: int) -> bool:
        return self.labels(seat, None) == self.labels(other, None)

    def seen(self, played: Sequence[Any], observer: int) -> Seen:
        """The observer may leave out its own action."""
        actions = []
        for seat, given in enumerate(played):
            if given is None and seat == observer:
                given = 0
            action = action_index(given, self.labels(seat, None))
            if action is None:
                agent = self.game.agents[seat]
                raise RBRError(f"{shown(given)} is not an action of {shown(agent)}")
            actions.append(action)
        return actions

    def states(self, seat: int) -> Iterable[State]:
        return [None]

    def has_state(self, seat: int, name: str) -> bool:
        return False

    def span(self, seat: int, state: State) -> slice:
        return slice(0, self.game.shape[seat])

    def named(self, seat: int, options: Actions) -> Any:
        labels = self.labels(seat, None)
        return tuple(labels[action] for action in options.tolist())

    def shown(self, seen: Seen) -> Sequence[Any]:
        return seen

    def even(self, seat: int, kept: Actions) -> Chosen:
        return Chosen(np.bincount(kept, minlength=self.game.shape[seat]) / len(kept), kept)

    def weighted(self, seat: int, weights: Floats) -> Floats:
        return np.asarray(weights / weights.sum())

    def by_rule(self, seat: int, scene: Scene, rule: NamedRule) -> Chosen:
        if rule.precision is None:
            return self.even(seat, favourites(rule.name, self.game, seat, scene))
        marks = scores(rule.name, self.game, seat, scene)
        return Chosen(by_scores(self.game, seat, scene[seat], marks, rule.precision))

    def responses(self, plays: Sequence[Floats], precision: float | None) -> list[Floats]:
        """Seats that are alike get one and the same array."""
        payoffs = expected(self.game, plays)
        made: dict[int, Floats] = {}
        for seat, means in enumerate(payoffs):
            if id(means) not in made:
                everything = np.arange(len(means))
                made[id(means)] = by_scores(self.game, seat, everything, means, precision)
        return [made[id(means)] for means in payoffs]

    def response(
        self, seat: int, plays: Sequence[Floats], kept: Actions, precision: float | None
    ) -> Floats:
        utility_of(self.game, self.game.agents[seat], 'the rule "anticipate"')
        means = self.game.expected_payoffs(seat, plays)
        return by_scores(self.game, seat, kept, means[kept], precision)

    def regrets(self, seat: int, plans: Sequence[Floats]) -> Regrets:
        return regrets_in_table(self.game, seat, plans)

    def play_of(self, seat: int, plan: Floats, otherwise: Floats) -> Floats:
        return plan

    def cumulative(self, seat: int, play: Floats) -> Floats:
        return bounds_of(play)

    def lifetimes(self, seat: int, rounds: Indices) -> Indices:
        return rounds

    def engine(self, name: str) -> Callable[[Batch], Played]:
        pay = self.payer(name)

        def play(batch: Batch) -> Played:
            actions = batch.players.actions(batch.draws(len(self.game.agents)))
            return Played(actions, pay(actions, batch.chance, batch.progress))

        return play

    def play_once(self, movers: Sequence[Mover], draw: Draw) -> RoundOutcome:
        actions = [mover.move_for(None, draw(seat)) for seat, mover in enumerate(movers)]
        decisions = [Decided(seat, None, action) for seat, action in enumerate(actions)]
        paid = self.game.material.payoffs_at(actions)
        payoffs = [float(objectives[0]) if objectives else math.nan for objectives in paid]
        return RoundOutcome(actions, decisions, payoffs)

    def batch_size(self, rounds: int, engine: str, exact: bool) -> int:
        """Small enough for the processor's cache, but long enough to spread each seat's cost."""
        seats = len(self.game.agents)
        plays = seats * rounds
        if engine != "table" or not exact:
            return max(1, 2**12 // plays)
        spread = min(4096, 2**20 // seats, 2**22 // plays)
        return max(1, spread, 2**15 // plays)

    def payer(self, engine: str) -> Payer:
        if engine != "table":
            return self._paid_by(adapter(engine).engine(self.game.material))
        seats = len(self.game.agents)
        objectives = max(map(self.objectives, range(seats)))

        def look_up(actions: Indices, chance: object, progress: object) -> Floats:
            payoffs = np.zeros((objectives, seats, actions.shape[1]))
            for seat, by_objective in enumerate(self.game.material.payoffs_at(list(actions))):
                for objective, values in enumerate(by_objective):
                    payoffs[objective, seat] = values
            return payoffs

        return look_up

    def random_outcomes(self, rng: "np.random.Generator", count: int) -> Indices:
        return np.array([rng.integers(size, size=count) for size in self.game.shape])

    def where(self, outcome: Indices) -> str:
        labels = [self.labels(seat, None)[action] for seat, action in enumerate(outcome)]
        return f"for the actions ({listed(labels)})"

    def require_utilities(self, needed_by: str) -> None:
        for agent in self.game.agents:
            utility_of(self.game.material, agent, needed_by)

    def by_agent(self, seen: Seen) -> dict[str, Any]:
        by_seat = zip(self.game.actions.items(), seen, strict=True)
        return {agent: labels[int(action)] for (agent, labels), action in by_seat}

    def counted(self, played: Played, offsets: Indices) -> Indices:
        return (offsets + played.actions).ravel()

    def summary(self, seat: int, options: Actions, counts: Indices) -> SeatSummary:
        by_label = zip(self.labels(seat, None), counts.tolist(), strict=True)
        played = FrozenDict((label, count) for label, count in by_label if count)
        return SeatSummary(self.named(seat, options), played)

    def columns(self, rounds: Sequence[Played]) -> dict[str, Column]:
        names, codes = self._distinct_labels
        starts = np.cumsum([0, *self.game.shape[:-1]])
        actions = np.array([played.actions for played in rounds]).transpose(2, 0, 1)
        return {"action": Column(names, codes[actions + starts].ravel())}

    def digest(self) -> str:
        preferences = list(self.game.preferences.values())
        if self.game.material is not self.game:
            preferences += self.game.material.preferences.values()
        distinct = {id(preference): preference for preference in preferences}
        digests = {key: _preference_digest(preference) for key, preference in distinct.items()}
        return digest([self.game.actions, [digests[id(preference)] for preference in preferences]])

    def copy_to_keep(self, needed: bool) -> tuple[Game, str] | None:
        game = self.game
        size = sum(math.prod(preference.core.shape) for preference in game.preferences.values())
        if size > LARGEST_COPY and not needed:
            return None
        try:
            game_document(game, arrays=True)
        except RBRError as error:
            if needed:
                warn(
                    f"the folder will not hold the game {shown(game.name)}, so keep the code that "
                    f"makes it: {error}"
                )
            return None
        return game, "game.json" if size <= LARGEST_JSON else "game.npz"

    @property
    def stated_beside_copy(self) -> Mapping[str, str]:
        """A table's file holds its preferences and its material payoffs."""
        return {}

    @cached_property
    def _distinct_labels(self) -> tuple[tuple[str, ...], Indices]:
        """Each label once, and for all seats' actions in a row the place of their label."""
        labels = [label for actions in self.game.actions.values() for label in actions]
        places = {label: place for place, label in enumerate(dict.fromkeys(labels))}
        return tuple(places), np.array([places[label] for label in labels])


def _preference_digest(preference: Preference) -> str:
    core = preference.core
    parts: list[Any] = [type(core).__name__]
    parts += [[payoffs.tolerance, array_digest(payoffs.floats)] for payoffs in core.objectives]
    if isinstance(preference, CompactPreference):
        parts.append(preference.layout)
    if isinstance(core, Interval):
        parts += [array_digest(core.low), array_digest(core.high)]
    elif isinstance(core, PartialOrder):
        parts += [core.better.tolist(), core.equal.tolist()]
    elif not core.objectives:
        parts += [source_of(part) for part in (type(core), *vars(core).values()) if callable(part)]
    return digest(parts)
