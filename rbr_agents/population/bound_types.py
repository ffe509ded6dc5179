"""A type bound to a game: the policy that each of its members takes in each seat."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rbr_agents.agents.baselines import fixed, named_profile, poisson_chances
from rbr_agents.agents.choosing import MOST_SEATS_SHARED
from rbr_agents.agents.look_ahead_policy import policy_for
from rbr_agents.agents.policies import Factory, MixedPolicy, Numbers, Policy, UserPolicy, bounds_of
from rbr_agents.agents.shared_solutions import unshared_solution
from rbr_agents.arguments import probability, real_number, seat_number, whole_number
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import depth, is_inline
from rbr_agents.errors import RBRError, at, blaming, refuse_unknown, shown, unknown
from rbr_agents.formats.calls import parse_call
from rbr_agents.formats.names import load_beliefs, names_a_file
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.imports import imported
from rbr_agents.population.lookalikes import Lookalikes
from rbr_agents.population.types import AgentType, BeliefDraw
from rbr_agents.progress import ProgressLines

DISTRIBUTIONS: dict[str, dict[str, Any]] = {
    "poisson": {"mean": 1.5},
    "random": {"nodes": 6, "density": 0.7},
}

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
        kind: AgentType,
        game: Game,
        folder: Path = Path(),
        dominance: str | None = None,
        horizon: int | None = None,
    ) -> None:
        """`dominance` and `horizon` are the scenario's, which the type's own replace."""
        self.kind, self.game = kind, game
        self.dominance = kind.dominance or dominance or game.default_dominance
        self.horizon = kind.horizon or horizon
        self.graph: BeliefGraph | None = None
        # The seat whose hierarchy it takes everywhere, if it has a viewpoint.
        self.viewpoint: int | None = None
        self._depths: Numbers | None = None
        self._draw: BeliefDraw | None = None
        self._policies: dict[tuple[Any, ...], Policy] = {}
        self._drawn: dict[tuple[int, int], Any] = {}
        self._nodes_each, self._density = 0, 0.0
        self._lookalikes: dict[int, Lookalikes] = {}
        with at(f"type {shown(kind.name)}"):
            named = [seat_number(seat, game.agents) for seat in kind.seats or ()]
            self.seats = sorted(named) or list(range(len(game.agents)))
            if kind.beliefs is not None:
                self._bind_beliefs(kind.beliefs, folder)
            else:
                self._policies = {(0, policy.seat): policy for policy in self._other_policies()}

    @property
    def varies(self) -> bool:
        return self._depths is not None or self._draw is not None

    @property
    def pooled(self) -> bool:
        """Whether a pool of drawn graphs stands for its members, where they are strangers."""
        return self._draw is not None

    def check_draws(self, count: int) -> None:
        """Refuse to draw this many members, if their graphs would not fit in memory."""
        if count * self._nodes_each > MAX_DRAWN_NODES:
            raise RBRError(
                f"type {shown(self.kind.name)}: {count:,} random graphs would have "
                f"{count * self._nodes_each:,} nodes, and the limit is {MAX_DRAWN_NODES:,}; take "
                "fewer nodes, or fewer individuals"
            )

    @property
    def exact(self) -> bool:
        """Whether its chances of each action in a first round are known without playing."""
        named = self.kind.agent is None and isinstance(self.kind.rule, str)
        return named and self.game.form != "look-ahead"

    def variants(self, draws: Numbers) -> Actions:
        """The variants of members drawn afresh."""
        if self._depths is not None:
            return bounds_of(self._depths).searchsorted(draws, side="right")
        return (draws * (POOL if self._draw else 0)).astype(np.intp)

    def variants_of(self, individuals: Actions, traits: Numbers) -> Actions:
        """The variants of numbered individuals, each of whom has a lasting number in [0, 1)."""
        return individuals if self._draw else self.variants(traits[individuals])

    def lookalikes(self, variants: Actions, seats: Actions, seed: int) -> Actions:
        """Variants that play a first round as these do, and are fewer where that is quick."""
        plain = self.exact and self.viewpoint is None and "anticipate" not in str(self.kind.rule)
        if not (plain and self._nodes_each and len(self.game.agents) <= MOST_SEATS_SHARED):
            return variants
        if seed not in self._lookalikes:
            seeds = partial(self._seed_of, seed)
            self._lookalikes[seed] = Lookalikes(
                self.game, self.dominance, self._nodes_each, self._density, seeds
            )
        return self._lookalikes[seed].of(variants, seats)

    def _seed_of(self, seed: int, variant: int) -> "np.random.SeedSequence":
        """As one array, the key is read in half the time."""
        key: Any = np.array([variant, *self.kind.name.encode(errors="replace")], dtype=np.uint32)
        return np.random.SeedSequence(seed, spawn_key=(key,))

    def pool(self, seat: int, seed: int) -> tuple[list[Policy], Numbers]:
        """The policies of members drawn afresh, with their chances."""
        count = POOL if self._draw else 1
        chances = np.full(count, 1 / count) if self._depths is None else self._depths
        self.check_draws(count)
        policies, tell = [], ProgressLines("random graphs")
        for variant in range(len(chances)):
            policies.append(self.policy(seat, variant, seed))
            tell(variant, len(chances))
        return policies, chances

    def probabilities(self, seat: int, seed: int, without: int | None = None) -> Numbers:
        """Its mean play in a first round, as a plan. `without` leaves out a group of the pool."""
        policies, chances = self.pool(seat, seed)
        if self.pooled and without is not None:
            chances = (np.arange(POOL) % GROUPS != without) / (POOL - POOL // GROUPS)
        return np.asarray(
            chances @ np.array([self.game.plan(seat, own.probabilities) for own in policies])
        )

    def nodes(self, seat: int, seed: int) -> float:
        """The mean size of the minimised graph that it holds in a seat."""
        policies, chances = self.pool(seat, seed)
        return float(chances @ [len(getattr(own, "beliefs", ())) for own in policies])

    def policy(self, seat: int, variant: int = 0, seed: int = 0) -> Policy:
        key = (variant, seat, seed) if self._draw else (variant, seat)
        if key not in self._policies:
            with at(f"type {shown(self.kind.name)}"):
                self._policies[key] = self._belief_policy(seat, variant, seed)
        return self._policies[key]

    def __getstate__(self) -> dict[str, Any]:
        # Belief policies are many and quick to make again.
        made = {} if self.kind.beliefs is not None else self._policies
        return vars(self) | {"_policies": made, "_drawn": {}, "_lookalikes": {}}

    def _belief_policy(self, seat: int, variant: int, seed: int) -> Policy:
        game, graph, solution = self.game, self.graph, None
        if graph is None:
            key = variant, seed if self._draw else 0
            if key not in self._drawn:
                drawn = self._variant_graph(*key)
                whole = game.form != "look-ahead"
                solution = unshared_solution(game, drawn, self.dominance) if whole else None
                self._drawn[key] = drawn, solution
            graph, solution = self._drawn[key]
        if self.viewpoint not in (None, seat):
            graph, solution = graph.swapped(self.viewpoint or 0, seat), None
        settings = self.kind.rule, self.kind.revision, self.dominance, self.horizon
        return policy_for(game, seat, graph, *settings, solution)

    def _variant_graph(self, variant: int, seed: int) -> BeliefGraph:
        if self._draw is None:
            return depth(self.game.agents, variant)
        rng = np.random.default_rng(self._seed_of(seed, variant))
        with blaming("drawing beliefs as beliefs(agents, rng) failed"):
            return load_beliefs(self._draw(self.game.agents, rng), self.game.agents)

    def _bind_beliefs(self, beliefs: Any, folder: Path) -> None:
        agents = names = self.game.agents
        name = beliefs.partition("(")[0].strip() if isinstance(beliefs, str) else None
        if name in DISTRIBUTIONS and not names_a_file(beliefs, folder):
            with at(beliefs):
                self._bind_distribution(*parse_call(beliefs))
        elif callable(beliefs):
            self._draw = beliefs
        else:
            inline = is_inline(beliefs)
            given = load_beliefs(beliefs, agents if inline else None, folder=folder)
            self.graph, names = given.bound_to(agents), given.agents
        if (viewpoint := self.kind.viewpoint) is not None:
            # A name that is no seat belongs to a graph that was bound by position.
            if viewpoint not in (*agents, *names):
                raise unknown("viewpoint", viewpoint, names)
            self.viewpoint = (agents if viewpoint in agents else names).index(viewpoint)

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

    def _other_policies(self) -> Sequence[Policy]:
        game, strategy = self.game, self.kind.strategy
        if game.form == "look-ahead":
            raise RBRError("a game that is played by look-ahead takes only types with beliefs")
        if strategy is None:
            return [UserPolicy(game, seat, _factory(self.kind.agent)) for seat in self.seats]
        if isinstance(strategy, str):
            profile = named_profile(strategy, game)
            return [MixedPolicy(game, seat, profile[seat]) for seat in self.seats]
        return [
            MixedPolicy(game, seat, fixed(strategy, game, game.agents[seat])) for seat in self.seats
        ]


def _random_graph(agents: tuple[str, ...], rng: Any, nodes: Any, density: float) -> BeliefGraph:
    return BeliefGraph.random(agents, nodes, density=density, seed=rng)


def _factory(agent: Any) -> Factory:
    agent = imported(agent) if isinstance(agent, str) else agent
    if not callable(agent):
        raise RBRError(f"agent must be a class or function (game, seat, rng), not {shown(agent)}")
    factory: Factory = agent
    return factory
