"""How the members of one type choose on a network: all at once where they can, or one by one."""

from abc import ABC, abstractmethod
from collections import deque
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbr_agents.agents.action_depths import UNSEEN
from rbr_agents.agents.belief_policy import BeliefPolicy
from rbr_agents.agents.histories import Deferred
from rbr_agents.agents.policies import Policy
from rbr_agents.array_types import Floats, Indices, Mask
from rbr_agents.choice_rules.named import history_length, parse_rule
from rbr_agents.choice_rules.on_networks import by_marks, chances, solution_chances
from rbr_agents.errors import at
from rbr_agents.external_players.guards import MemberGuard, MixedGuard
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.games.networks.neighbours import Scenes
from rbr_agents.population.bound_types import BoundType
from rbr_agents.runs.line_up import SeatedPlayer
from rbr_agents.simulations.on_network.convictions import Believed, Convictions
from rbr_agents.simulations.on_network.outlooks import Outlooks
from rbr_agents.simulations.on_network.responses import SceneResponses
from rbr_agents.solver.network_rounds import respond
from rbr_agents.threads import side_by_side

# What the last steps would have paid is kept, as long as it takes at most so many numbers.
MOST_FORGONE = 2**25


class Profiles:
    """Everyone's action in each of the last steps, oldest first."""

    def __init__(self, length: int) -> None:
        self.steps: deque[NDArray[Any]] = deque(maxlen=length)
        # By the identity of a step's array.
        self._forgone: dict[int, Floats] = {}

    def add(self, actions: NDArray[Any]) -> None:
        if self.steps.maxlen:
            if len(self.steps) == self.steps.maxlen:
                self._forgone.pop(id(self.steps[0]), None)
            self.steps.append(actions.astype(np.int32))

    def forget_payoffs(self) -> None:
        self._forgone.clear()

    def forgone(self, game: NetworkGame, length: int) -> Floats:
        """By individual and action, what it would have paid on average in the last steps."""
        steps = list(self.steps)[-length:]
        means = np.zeros((len(game.agents), len(game.labels)))
        for actions in steps:
            paid = self._forgone.get(id(actions))
            if paid is None:
                neighbours = game.neighbours
                seen = actions.astype(np.intp).take(neighbours.others)
                paid = game.paid_against(neighbours.scenes(seen))
                if len(self._forgone) * paid.size <= MOST_FORGONE:
                    self._forgone[id(actions)] = paid
            means += paid / len(steps)
        return means


class Chooser(ABC):
    # Whether `prepare` and `choose` have anything to do.
    works_each_step = False

    def __init__(self, bound_type: BoundType, game: NetworkGame, outlooks: Outlooks) -> None:
        self._type = bound_type
        self._game = game
        self._outlooks = outlooks

    @abstractmethod
    def take_in(self, scenes: Scenes, variants: Indices, believed: Believed, said: Indices) -> None:
        """Some members have these beliefs from now on. The outlooks have their links' sets."""

    def concerns(self, sets_differ: Mask) -> Mask:
        """Which members need `take_in`, of some whose records have changed."""
        return np.ones_like(sets_differ)

    def prepare(self, members: Indices, past: Profiles) -> None:  # noqa: B027
        """Give the outlooks the members' chances for this step, if those change with the past."""

    def choose(  # noqa: B027
        self, members: Indices, actions: Indices, past: Profiles, rng: "np.random.Generator"
    ) -> None:
        """Put the members' own choices in place of what was drawn for them."""

    def tell(self, members: Indices, actions: Indices) -> None:  # noqa: B027
        """Show a step to those who have a memory of their own."""

    def vetoes(self, members: Indices) -> float:
        """How many of their choices in this step a guard replaced."""
        return float(self._outlooks.veto_chances[members].sum())


def fixed_chances(bound_type: BoundType, people: Indices) -> Floats:
    """The chances of a type's fixed player: a row for each of some people, or one for all."""
    if bound_type.play_in_every_seat is not None:
        return bound_type.play_in_every_seat
    return np.array([bound_type.players[seat].probabilities for seat in people.tolist()])


class AllAtOnce(Chooser):
    """For a named rule under pure or weak dominance, which may guard a player of fixed chances."""

    def __init__(
        self, bound_type: BoundType, game: NetworkGame, outlooks: Outlooks, convictions: Convictions
    ) -> None:
        super().__init__(bound_type, game, outlooks)
        self._convictions = convictions
        self._rule = parse_rule(bound_type.agent_type.rule)
        self.works_each_step = self._rule.memory > 0
        self._responses = SceneResponses(game, outlooks)
        self._anticipated: dict[int, Floats] = {}

    @staticmethod
    def can_serve(bound_type: BoundType, convictions: Convictions) -> bool:
        rule = bound_type.agent_type.rule
        if not (bound_type.exact and convictions.are_shared) or bound_type.dominance == "mixed":
            return False
        # That rule needs the play of every node behind a belief, and not only the sets.
        return not (parse_rule(rule).name == "anticipate" and convictions.revision.learns)

    def concerns(self, sets_differ: Mask) -> Mask:
        """Under weak dominance it matters too in which round a neighbour lost an action."""
        return sets_differ | np.bool_(self._type.dominance == "weak")

    def take_in(self, scenes: Scenes, variants: Indices, believed: Believed, said: Indices) -> None:
        outlooks = self._outlooks
        people = scenes.agents
        of_sets = scenes._replace(links=outlooks.link_sets.take(scenes.links).astype(np.intp))
        is_rational = believed.own_depths > 0
        if self._type.dominance == "weak":
            examples = rows = np.arange(len(people))
            options = self._responses.replayed(scenes, believed)
        else:
            examples, rows = self._responses.alike(of_sets, is_rational.astype(np.intp))
            of_sets = of_sets.of(examples)
            options = respond(self._game, of_sets, outlooks.sets)
        options[~is_rational[examples]] = True
        outlooks.options[people] = options.take(rows, axis=0)
        if self._rule.name == "anticipate":
            self._play_by(people, self._anticipating(people, variants))
        elif not self._rule.memory:
            self._play_by(
                people, chances(self._game, self._rule, of_sets, outlooks.sets, options), rows
            )

    def prepare(self, members: Indices, past: Profiles) -> None:
        marks = past.forgone(self._game, self._rule.memory)[members]
        options = self._outlooks.options[members]
        self._play_by(members, by_marks(self._game, members, marks, options, self._rule.precision))

    def _anticipating(self, people: Indices, variants: Indices) -> Floats:
        plays = np.empty((len(people), len(self._game.labels)))
        for variant in np.unique(variants).tolist():
            if variant not in self._anticipated:
                solution = self._convictions.solution(variant)
                self._anticipated[variant] = solution_chances(self._game, solution, self._rule)
            plays[variants == variant] = self._anticipated[variant][people[variants == variant]]
        return plays

    def _play_by(self, people: Indices, by_rule: Floats, rows: Indices | None = None) -> None:
        """A guarded player keeps its chances on what is rationalisable, as in `MixedGuard`."""
        if not self._type.agent_type.is_guarded:
            self._outlooks.choose_by(people, by_rule, rows)
            return
        proposed = fixed_chances(self._type, people)
        kept = proposed * self._outlooks.options[people]
        self._outlooks.veto_chances[people] = (proposed - kept).sum(axis=1)
        otherwise = by_rule if rows is None else by_rule[rows]
        self._outlooks.choose_by(people, np.where(kept.any(axis=1, keepdims=True), kept, otherwise))


class OneByOne(Chooser):
    """For users' own rules, agents and graphs, and whatever else needs a policy an individual.

    Args:
        seed: The run's.
        seated: By individual, the players with a memory of their own. They outlast a new game.
    """

    works_each_step = True

    def __init__(
        self,
        bound_type: BoundType,
        game: NetworkGame,
        outlooks: Outlooks,
        seed: int,
        seated: dict[int, SeatedPlayer],
    ) -> None:
        super().__init__(bound_type, game, outlooks)
        self._seed = seed
        self._seated = seated
        self._held: dict[int, Policy] = {}
        self._vetoes = 0.0

    def take_in(self, scenes: Scenes, variants: Indices, believed: Believed, said: Indices) -> None:
        for place, seat in enumerate(scenes.agents.tolist()):
            records = said[scenes.starts[place] : scenes.starts[place + 1]]
            first = self._type.policy(seat, variants.item(place), self._seed)
            self._held[seat] = revised_policy(first, self._game, records)

    def prepare(self, members: Indices, past: Profiles) -> None:
        """Nothing is drawn for them, since they are asked."""
        self._outlooks.choose_by(members, self._first_action)

    def choose(
        self, members: Indices, actions: Indices, past: Profiles, rng: "np.random.Generator"
    ) -> None:
        length = history_length(self._type.agent_type.rule)
        steps = list(past.steps)[-length:] if length else []
        history = Deferred(lambda: [profile.tolist() for profile in steps])
        self._vetoes = 0.0
        draws = dict(zip(members.tolist(), rng.random((len(members), 2)).tolist(), strict=True))

        def choose(seat: int) -> None:
            policy = self._held.get(seat) or self._type.policy(seat)
            if policy.history_length:
                policy = policy.recalling(history)
            actions[seat] = self._choice(policy, *draws[seat])

        if self._type.agent_type.subject is not None:
            side_by_side(choose, list(draws))
        else:
            for seat in draws:
                choose(seat)

    def tell(self, members: Indices, actions: Indices) -> None:
        profile = tuple(actions.tolist()) if self._seated else ()
        for seat in members.tolist():
            if seat in self._seated:
                self._seated[seat].see(profile)

    def vetoes(self, members: Indices) -> float:
        return self._vetoes

    @cached_property
    def _first_action(self) -> Floats:
        return np.eye(1, len(self._game.labels)).ravel()

    def _choice(self, policy: Policy, beginning: float, draw: float) -> int:
        called = self._type.called
        if not policy.has_memory:
            with at(called):
                action = policy.move_for(None, draw)
            if isinstance(policy, MixedGuard):
                self._vetoes += policy.veto_chances[action]
            return action
        if policy.seat not in self._seated:
            with at(called):
                self._seated[policy.seat] = SeatedPlayer(policy.begun(beginning), called)
        player = self._seated[policy.seat]
        player.policy.hold(policy.believer)
        action = player.move_for(None, draw)
        if isinstance(player.policy, MemberGuard):
            self._vetoes += player.policy.collect_count()[0]
        return action


def revised_policy(first: Policy, game: NetworkGame, said: Indices) -> Policy:
    """What a first policy has become, given what its records say of each neighbour in turn."""
    believer = first.believer
    if not isinstance(believer, BeliefPolicy):
        return first
    depths = dict(zip(game.neighbours.of(first.seat).tolist(), said.tolist(), strict=True))
    by_partner = tuple(depths.get(other, UNSEEN) for other in believer.partners)
    return first.around(believer.doubting(by_partner))
