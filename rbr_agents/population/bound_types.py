"""A type bound to a game: the policy that each of its members takes in each seat."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.agents.baselines import poisson_chances
from rbr_agents.agents.choosing import MOST_SEATS_SHARED
from rbr_agents.agents.look_ahead_policy import policy_for
from rbr_agents.agents.policies import Policy
from rbr_agents.agents.views import viewer_of
from rbr_agents.arguments import probability, real_number, seat_number, whole_number
from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import depth, is_inline, needs_game
from rbr_agents.choice_rules.named import rule_name
from rbr_agents.errors import RBRError, at, blaming, refuse_unknown, shown, unknown, warn
from rbr_agents.external_players.guards import guarded, is_steady
from rbr_agents.external_players.policies import FrameworkPolicy, NewcomerPolicy
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.names import load_beliefs, names_a_file
from rbr_agents.formats.stated_preferences import Preferences, criteria_by_seat
from rbr_agents.forms import form_of
from rbr_agents.frameworks.players import how_taken
from rbr_agents.frameworks.wording import NO_OWN_WORDS, OwnWords
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.population.lookalikes import Lookalikes
from rbr_agents.population.other_types import InEverySeat, is_one_mixture, policies_without_beliefs
from rbr_agents.population.types import AgentType, BeliefDraw
from rbr_agents.progress import ProgressLines
from rbr_agents.randomness import bounds_of
from rbr_agents.solver.solution import Solution

DISTRIBUTIONS: dict[str, dict[str, Any]] = {
    "poisson": {"mean": 1.5},
    "random": {"nodes": 6, "density": 0.7},
}

MAX_ROUNDS = 100_000
# How many members stand for a type with random graphs, where individuals are not numbered.
POOL = 1000
# The pool's error is estimated from this many groups of it.
GROUPS = 50
# All the random graphs of one type. A node takes about 500 bytes and 20 microseconds.
MAX_DRAWN_NODES = 5_000_000


class BoundType:
    """Members differ only in their variant: a depth, a drawn graph, or just 0."""

    def __init__(
        self,
        agent_type: AgentType,
        game: Game,
        folder: Path = Path(),
        dominance: str | None = None,
        horizon: int | None = None,
        rounds: int = MAX_ROUNDS,
        wording: OwnWords = NO_OWN_WORDS,
    ) -> None:
        """The last four are the scenario's. The type's own dominance and horizon come first."""
        self.agent_type = agent_type
        self.game = game
        self.form = form_of(game)
        self.dominance = agent_type.dominance or dominance or game.default_dominance
        self.horizon = agent_type.horizon or horizon
        self.graph: BeliefGraph | None = None
        # The seat whose hierarchy it takes everywhere, if it has a viewpoint.
        self.viewpoint: int | None = None
        # The chance of each depth, or the way to draw a graph, if its members have one.
        self._depths: Floats | None = None
        self._draw: BeliefDraw | None = None
        # The size and density of its graphs, if they are `random`.
        self._nodes_each = 0
        self._density = 0.0
        # By seat, the policy of its strategy or agent, before any guard.
        self.players: Mapping[int, Policy] = {}
        # On a network, the chances of a strategy of weights that is the same in every seat.
        self.play_in_every_seat: Floats | None = None
        self._policies: dict[tuple[int, int, int], Policy] = {}
        self._drawn: dict[tuple[int, int], tuple[BeliefGraph, Solution | None]] = {}
        # The game that it solves, for the seats in which it has preferences of its own.
        self.own_games: dict[int, Game] = {}
        self._lookalikes: dict[int, Lookalikes] = {}
        with at(self.called):
            named = [seat_number(seat, game.agents) for seat in agent_type.seats or ()]
            self.seats: Sequence[int] = sorted(named) or range(len(game.agents))
            if agent_type.preferences is not None:
                self._bind_preferences(agent_type.preferences)
            if agent_type.beliefs is not None:
                self._bind_beliefs(agent_type.beliefs, folder)
            if agent_type.is_guarded:
                self._bind_player(agent_type.unguarded(), rounds, wording)
            elif agent_type.beliefs is None:
                self._bind_player(agent_type, rounds, wording)

    @property
    def called(self) -> str:
        """What messages call it."""
        return f"type {shown(self.agent_type.name)}"

    @property
    def varies(self) -> bool:
        """Whether its members differ."""
        return self._depths is not None or self._draw is not None

    @property
    def pooled(self) -> bool:
        """Whether a pool of drawn graphs stands for its members, where they are strangers."""
        return self._draw is not None

    @property
    def has_irrational_members(self) -> bool:
        """Whether some of its members hold beliefs, and are known to lack a real node."""
        if self.graph is None:
            return self._depths is not None or 0 < self._nodes_each < len(self.game.agents)
        seats = self.seats if self.viewpoint is None else [self.viewpoint]
        real = self.graph.real
        return bool((real if len(seats) == len(real) else real[seats]).min() < 0)

    @property
    def exact(self) -> bool:
        """Whether its chances of each action in a first round are known without playing."""
        if not all(policy.exact for policy in self._distinct_players()):
            return False
        if self.agent_type.beliefs is None:
            return True
        return isinstance(self.agent_type.rule, str) and self.form.is_solved

    @property
    def has_memory(self) -> bool:
        """Whether each member needs a policy of its own, as `Policy.has_memory` says."""
        return any(
            policy.has_memory or (self.agent_type.is_guarded and not is_steady(policy))
            for policy in self._distinct_players()
        )

    @property
    def is_frameworks(self) -> bool:
        """Whether a framework's own player has to be asked for its moves."""
        classes = FrameworkPolicy, NewcomerPolicy
        return any(isinstance(policy, classes) for policy in self._distinct_players())

    def descriptions(self) -> list[tuple[str, str | None]]:
        """For each seat its name, and how its external player was taken if it has one."""
        return [
            (self.agent_type.name, self.policy(player.seat).description)
            for player in self._distinct_players()
        ]

    def with_share(self, share: float) -> "BoundType":
        """The same type with another share. The two have their policies in common."""
        if share == self.agent_type.share:
            return self
        return self._for(replace(self.agent_type, share=share))

    def without_agent(self) -> "BoundType":
        """The same type with its agent's name in place of the agent, if that is never asked."""
        if self.agent_type.agent is None or self.has_memory:
            return self
        return self._for(replace(self.agent_type, agent=rule_name(self.agent_type.agent)))

    def _for(self, agent_type: AgentType) -> "BoundType":
        twin = object.__new__(BoundType)
        vars(twin).update(vars(self), agent_type=agent_type)
        return twin

    def game_in(self, seat: int) -> Game:
        """The game that it solves in a seat, and takes for commonly known."""
        return self.own_games.get(seat, self.game)

    def check_draws(self, count: int) -> None:
        """Refuse to draw this many members, if their graphs would not fit in memory."""
        nodes = count * self._nodes_each
        if nodes > MAX_DRAWN_NODES:
            raise RBRError(
                f"{self.called}: {count:,} random graphs would have {nodes:,} nodes, and the limit "
                f"is {MAX_DRAWN_NODES:,}; take fewer nodes, or fewer individuals"
            )

    def variant_chances(self) -> Floats:
        """The chance of each variant, for a member drawn afresh."""
        if self._depths is not None:
            return self._depths
        count = POOL if self.pooled else 1
        return np.full(count, 1 / count)

    def variants(self, draws: Floats) -> Indices:
        """The variants of members drawn afresh."""
        if self._depths is not None:
            return bounds_of(self._depths).searchsorted(draws, side="right")
        count = POOL if self.pooled else 1
        return (draws * count).astype(np.intp)

    def variants_of(self, individuals: Indices, traits: Floats) -> Indices:
        """The variants of numbered individuals, each of whom has a lasting number in [0, 1)."""
        return individuals if self.pooled else self.variants(traits[individuals])

    def lookalikes(self, variants: Indices, seats: Indices, seed: int) -> Indices:
        """Variants that play a first round as these do, and are fewer where that is quick."""
        plain = (
            self.exact and self.viewpoint is None and "anticipate" not in str(self.agent_type.rule)
        )
        if not (plain and self._nodes_each and len(self.game.agents) <= MOST_SEATS_SHARED):
            return variants
        if self.own_games:
            return variants
        if seed not in self._lookalikes:
            seeds = partial(self._seed_of, seed)
            self._lookalikes[seed] = Lookalikes(
                self.game, self.dominance, self._nodes_each, self._density, seeds
            )
        return self._lookalikes[seed].of(variants, seats)

    def pool(self, seat: int, seed: int) -> tuple[list[Policy], Floats]:
        """The policies of members drawn afresh, with their chances."""
        chances = self.variant_chances()
        self.check_draws(len(chances))
        policies = []
        tell = ProgressLines("random graphs")
        for variant in range(len(chances)):
            policies.append(self.policy(seat, variant, seed))
            tell(variant, len(chances))
        return policies, chances

    def probabilities(self, seat: int, seed: int, without: int | None = None) -> Floats:
        """Its mean play in a first round, as a plan. `without` leaves out a group of the pool."""
        policies, chances = self.pool(seat, seed)
        if self.pooled and without is not None:
            chances = (np.arange(POOL) % GROUPS != without) / (POOL - POOL // GROUPS)
        plans = [self.game.plan(seat, policy.probabilities) for policy in policies]
        return np.asarray(chances @ np.array(plans))

    def nodes(self, seat: int, seed: int) -> float:
        """The mean size of the minimised graph that it holds in a seat."""
        policies, chances = self.pool(seat, seed)
        return float(chances @ [policy.nodes for policy in policies])

    def policy(self, seat: int, variant: int = 0, seed: int = 0) -> Policy:
        """How a variant plays a seat at first. Only drawn graphs depend on the seed."""
        if self.agent_type.beliefs is None:
            return self.players[seat]
        key = seat, variant, seed if self.pooled else 0
        if key not in self._policies:
            with at(self.called):
                policy = self._belief_policy(*key)
            if self.players:
                policy = guarded(self.players[seat], policy)
            self._policies[key] = policy
        return self._policies[key]

    def __getstate__(self) -> dict[str, Any]:
        # Belief policies are many and quick to make again.
        return vars(self) | {"_policies": {}, "_drawn": {}, "_lookalikes": {}}

    def _seed_of(self, seed: int, variant: int) -> "np.random.SeedSequence":
        """The seed of a drawn graph. As one array, the key is read in half the time."""
        key: Any = np.array(
            [variant, *self.agent_type.name.encode(errors="replace")], dtype=np.uint32
        )
        return np.random.SeedSequence(seed, spawn_key=(key,))

    def _belief_policy(self, seat: int, variant: int, seed: int) -> Policy:
        graph = self.graph
        solution = None
        if graph is None:
            graph, solution = self._variant(variant, seed)
        if self.viewpoint is not None and self.viewpoint != seat:
            graph = graph.swapped(self.viewpoint, seat)
            solution = None
        settings = self.agent_type.rule, self.agent_type.revision, self.dominance, self.horizon
        return policy_for(self.game_in(seat), seat, graph, *settings, solution)

    def _variant(self, variant: int, seed: int) -> tuple[BeliefGraph, Solution | None]:
        """A variant's graph, and one solution for all seats, if they solve one game whole."""
        if (variant, seed) not in self._drawn:
            graph = self._variant_graph(variant, seed)
            solution = None
            if not self.own_games:
                solution = self.form.solution(graph, self.dominance)
            self._drawn[variant, seed] = graph, solution
        return self._drawn[variant, seed]

    def _variant_graph(self, variant: int, seed: int) -> BeliefGraph:
        if self._draw is None:
            return depth(self.game.agents, variant)
        rng = np.random.default_rng(self._seed_of(seed, variant))
        with blaming("drawing beliefs as beliefs(agents, rng) failed"):
            return load_beliefs(self._draw(self.game.agents, rng), self.game)

    def _bind_preferences(self, preferences: Preferences) -> None:
        for seat, criterion in criteria_by_seat(preferences, self.game.agents).items():
            if seat in self.seats:
                self.own_games[seat] = self.game.valued({seat: criterion})
            elif isinstance(preferences, Mapping):
                raise RBRError(
                    f"it never takes the seat {shown(self.game.agents[seat])}, and a type's "
                    "preferences are for its own seat; give the others' to the scenario"
                )

    def _distinct_players(self) -> Iterable[Policy]:
        """`players`, of which one stands for all where they are alike in a million seats."""
        if self.play_in_every_seat is not None:
            return [self.players[self.seats[0]]]
        return self.players.values()

    def _bind_player(self, player: AgentType, rounds: int, wording: OwnWords) -> None:
        if isinstance(self.game, NetworkGame) and is_one_mixture(player):
            (first,) = policies_without_beliefs(player, self.game, self.seats[:1], rounds)
            self.play_in_every_seat = first.probabilities
            self.players = InEverySeat(first, self.seats)
            return
        if not self.own_games:
            policies = policies_without_beliefs(player, self.game, self.seats, rounds, wording)
        else:
            policies = [
                policy
                for seat in self.seats
                for policy in policies_without_beliefs(player, self.game_in(seat), [seat], rounds)
            ]
        self.players = {policy.seat: policy for policy in policies}

    def _bind_beliefs(self, beliefs: Any, folder: Path) -> None:
        agents = names = self.game.agents
        name = beliefs.partition("(")[0].strip() if isinstance(beliefs, str) else None
        if name in DISTRIBUTIONS and not names_a_file(beliefs, folder):
            with at(beliefs):
                self._bind_distribution(*parse_call(beliefs))
        elif callable(beliefs):
            self._draw = beliefs
        else:
            views = beliefs.values() if isinstance(beliefs, Mapping) else ()
            is_of_game = is_inline(beliefs) or any(map(needs_game, views))
            given = load_beliefs(beliefs, self.game if is_of_game else None, folder=folder)
            self.graph = given.bound_to(agents)
            names = given.agents
        viewpoint = self.agent_type.viewpoint
        if viewpoint in agents:
            self.viewpoint = agents.index(viewpoint)
        elif viewpoint in names:  # It belongs to a graph that was bound by position.
            self.viewpoint = names.index(viewpoint)
        elif viewpoint is not None:
            raise unknown("viewpoint", viewpoint, names)

    def warn_of_one_view(self) -> None:
        """Warn if its graph is one seat's view, and it takes other seats too."""
        if self.graph is None or self.viewpoint is not None:
            return
        viewer = viewer_of(self.agent_type.beliefs, self.graph)
        if viewer is not None and list(self.seats) != [viewer]:
            agent = shown(self.game.agents[viewer])
            warn(
                f"{self.called}: its beliefs are the view of {agent} alone, so in any other seat "
                f"it plays irrationally; give viewpoint={agent} to have them swapped into each "
                f"seat, or seats=[{agent}]"
            )

    def _bind_distribution(self, name: str, given: dict[str, Any]) -> None:
        refuse_unknown("parameter", sorted(given), DISTRIBUTIONS[name])
        parameters = DISTRIBUTIONS[name] | given
        if name == "poisson":
            self._depths = poisson_chances(real_number(parameters["mean"], "mean"))
        else:
            self._nodes_each = whole_number(parameters["nodes"], "nodes", 0, MAX_DRAWN_NODES)
            self._draw = partial(_random_graph, **parameters)
            # This checks the parameters.
            _random_graph(self.game.agents, 0, min(self._nodes_each, 2), parameters["density"])
            self._density = probability(parameters["density"], "density")


def players_among(bound_types: Iterable[BoundType]) -> dict[str, str]:
    """By the name of its type, how each external player was taken."""
    return how_taken(line for bound_type in bound_types for line in bound_type.descriptions())


def bind(agent_type: AgentType, game: Game, folder: Path, *settings: Any) -> BoundType:
    """A `BoundType` for a type that a user described, with any warning that it calls for."""
    bound_type = BoundType(agent_type, game, folder, *settings)
    bound_type.warn_of_one_view()
    return bound_type


def _random_graph(agents: tuple[str, ...], rng: Any, nodes: Any, density: float) -> BeliefGraph:
    return BeliefGraph.random(agents, nodes, density=density, seed=rng)
