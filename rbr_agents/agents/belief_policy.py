"""The policy of an agent with a belief graph, in a game that is solved whole."""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from rbr_agents.agents.action_depths import action_depths
from rbr_agents.agents.choosing import choose_once
from rbr_agents.agents.policies import Impressions, MixedPolicy, Policy
from rbr_agents.agents.revision import Revision, revision_for
from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.depths import depth_of
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.choice_rules.named import Choice, Rule, check_rule, parse_rule, rule_name
from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.forms.form import Seen, State
from rbr_agents.games.action_labels import action_index
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.randomness import generator_for
from rbr_agents.solver.shared_solutions import shared_solution
from rbr_agents.solver.solution import Solution


class BeliefPolicy(Policy):
    """It chooses by its rule among what its graph leaves, and `revision` decides what follows."""

    def __init__(
        self,
        game: Game,
        seat: int,
        graph: BeliefGraph,
        rule: Rule = "uniform",
        revision: str | Revision = "none",
        dominance: str | None = None,
        solution: Solution | None = None,
    ) -> None:
        super().__init__(game, seat)
        check_rule(rule)
        self.rule = rule
        self.revision = revision_for(revision)
        self.learns = self.revision.learns
        named = parse_rule(rule) if isinstance(rule, str) else None
        self.exact = named is not None
        # The rule `anticipate` needs a minimal graph, which a shared solution has.
        if solution is None or (named and named.name == "anticipate"):
            solution = shared_solution(game, graph, dominance)
        self.solution = solution
        self._graph = graph
        self._options = solution.indices(seat)
        if named:
            self.probabilities, self.evenly = choose_once(self.solved, solution, seat, named)

    @cached_property
    def beliefs(self) -> BeliefGraph:
        """The minimised part of the graph that the seat can reach."""
        return self._graph.minimised().view(self.seat)

    @cached_property
    def depth(self) -> int:
        """The largest d for which it holds all that `depth:d` does, or `COMMON`."""
        return depth_of(self.beliefs, self.seat)

    @property
    def nodes(self) -> int:
        return len(self.beliefs)

    @property
    def options(self) -> Actions:
        return self._options

    def move_for(self, state: State, draw: float) -> int:
        if self.evenly is not None:
            return self.evenly.item(int(draw * len(self.evenly)))
        if self.exact:
            return self._mixed.move_for(state, draw)
        return self._ask(state, draw)

    def actions_for(self, draws: Floats) -> Actions:
        if self.evenly is not None:
            return self.evenly[(draws * len(self.evenly)).astype(np.intp)]
        if self.exact:
            return self._mixed.actions_for(draws)
        return super().actions_for(draws)

    def chances_at(self, state: State) -> Floats:
        if self.exact:
            return self._mixed.chances_at(state)
        return super().chances_at(state)

    def surprised_by(self, seen: Seen) -> bool:
        return bool(self.allowing_depths(seen))

    def after(self, seen: Seen) -> "BeliefPolicy":
        return self.revision.after(self, seen)

    def impressions(self, actions: Actions, episodes: Indices) -> Impressions:
        rows = [lasts[actions[other, episodes]] for other, lasts in self.lifetimes.items()]
        depths = np.array(rows, dtype=np.intp).reshape(-1, len(episodes))
        surprised = np.asarray((depths >= 0).any(axis=0))
        return self.revision.impressions(self, actions, episodes, surprised, depths)

    def allowing_depths(self, seen: Seen) -> dict[int, int]:
        """For each opponent that surprises it, the deepest belief that allows what was seen."""
        depths = {other: lasts[seen[other]] for other, lasts in self.lifetimes.items()}
        return {other: int(depth.max()) for other, depth in depths.items() if depth.min() >= 0}

    def holding(self, graph: BeliefGraph, revision: Revision) -> "BeliefPolicy":
        """The policy of the same agent, once it has come to hold another graph."""
        dominance = self.solution.dominance
        return BeliefPolicy(self.game, self.seat, graph, self.rule, revision, dominance)

    def minded(self, revision: Revision) -> "BeliefPolicy":
        """The same play, with another state of mind. What is costly to work out is shared."""
        shared = ["beliefs", "depth", "lifetimes", "action_depths"]
        if self.exact:
            shared.append("_mixed")
        for name in shared:
            getattr(self, name)
        twin = copy.copy(self)
        twin.revision = revision
        return twin

    @cached_property
    def action_depths(self) -> Sequence[Indices]:
        """By seat and option, the deepest of `depth:d` and `common` that allows it."""
        return action_depths(self.solved, self.solution.dominance)

    @cached_property
    def _mixed(self) -> MixedPolicy:
        """Its play, where its rule has a name."""
        return MixedPolicy(self.game, self.seat, self.probabilities)

    def _ask(self, state: State, draw: float) -> int:
        """Call a user's rule, and hold it to the rationalisable set."""
        assert callable(self.rule)
        span = self.solved.span(self.seat, state)
        first, end = self._options.searchsorted([span.start, span.stop])
        choice = Choice(
            self.game,
            self.game.agents[self.seat],
            self._options[first:end] - span.start,
            self.solution.believed(self.seat),
            generator_for(draw),
            self.form.state_name(self.seat, state),
        )
        answer = self.rule(choice)
        place = action_index(answer, self.form.labels(self.seat, state))
        if place is None or place not in choice.options:
            raise RBRError(
                f"the rule {rule_name(self.rule)} chose {shown(answer)}, which is not "
                f"rationalisable for {shown(choice.seat)}; return one of the indices "
                f"{listed(choice.options)}, or its label"
            )
        return place

    @cached_property
    def lifetimes(self) -> Mapping[int, Indices]:
        """For opponents that matter: the rounds that each option survives, or -1 for all."""
        graph = self.solution.beliefs
        node = int(graph.real[self.seat])
        if node < 0:
            return {}
        successors = graph.edges.of(node)
        near = self.game.preferences[self.game.agents[self.seat]].neighbours(self.seat)
        watched = successors if near is None else [other for other in near if other in successors]
        lifetimes = {}
        for other in watched:
            rounds = self.solution.elimination_rounds(successors[other]) - 1
            if rounds.max() >= 0:
                lifetimes[other] = self.solved.lifetimes(other, rounds)
        return lifetimes
