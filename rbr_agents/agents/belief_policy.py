"""The policy of an agent with a belief graph, in a game that is solved whole.

An agent begins with a first policy, whose graph is solved. All that revision makes of it follows
from that one and from a depth for each partner, and needs no graph until somebody asks for it.
"""

import copy
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from rbr_agents.agents.action_depths import UNSEEN, DepthScale, Marks, action_depths
from rbr_agents.agents.choosing import choose_once
from rbr_agents.agents.histories import UNTOLD, Deferred, Recall
from rbr_agents.agents.network_depths import NetworkDepths
from rbr_agents.agents.policies import Impressions, MixedPolicy, Policy
from rbr_agents.agents.responding import Descent, Responder, responder_for
from rbr_agents.agents.revision import revision_for
from rbr_agents.array_types import Floats, Indices
from rbr_agents.beliefs.depths import (
    COMMON,
    Depths,
    depth_of,
    level_of,
    nodes_taking_for,
    one_deeper,
    one_shallower,
)
from rbr_agents.beliefs.edges import NONE
from rbr_agents.beliefs.graph import BeliefGraph
from rbr_agents.beliefs.inline import Levels
from rbr_agents.choice_rules.hindsight import hindsight_chances
from rbr_agents.choice_rules.named import (
    Choice,
    Rule,
    check_rule,
    history_length,
    parse_rule,
    rule_name,
)
from rbr_agents.errors import RBRError, listed, shown
from rbr_agents.forms.form import Seen, State
from rbr_agents.forms.solved import Chosen
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.action_labels import action_index
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.networks.game import NetworkGame
from rbr_agents.randomness import drawn_by_row, generator_for
from rbr_agents.solver.shared_solutions import shared_choice, shared_solution
from rbr_agents.solver.solution import Solution

# The policies that come from one first policy are kept for reuse, up to this many.
MOST_KEPT = 50_000
# On a network, a revised graph is built on request up to this size, and for a run's means only if
# the agents are few.
MAX_REVISED_EDGES = 5_000_000
FEW_AGENTS = 12

# For each partner in turn, the depth that the record about it gives, or `UNSEEN`.
PartnerDepths = tuple[int, ...]


class BeliefPolicy(Policy):
    """It chooses by its rule among what its graph leaves, and `revision` decides what follows.

    Attributes:
        first: The policy with which the agent began.
        revises: Whether what it sees can change its beliefs.
        history: The last rounds, as far as its rule is shown them.
    """

    history: Sequence[Seen] = ()
    # Why a round is missing from the history, if one is.
    _gap: str | None = None

    def __init__(
        self,
        game: Game,
        seat: int,
        graph: BeliefGraph,
        rule: Rule = "uniform",
        revision: str = "none",
        dominance: str | None = None,
        solution: Solution | None = None,
    ) -> None:
        super().__init__(game, seat)
        check_rule(rule)
        self.rule = rule
        self.history_length = history_length(rule)
        self._named = parse_rule(rule) if isinstance(rule, str) else None
        self.exact = self._named is not None
        # The rule `anticipate` needs a minimal graph, which a shared solution has.
        if solution is None or (self._named and self._named.name == "anticipate"):
            solution = shared_solution(game, graph, dominance)
        self._solution = solution
        self.dominance = solution.dominance
        self.first = self
        self.revision = revision_for(revision)
        is_rational = bool(graph.real[seat] != NONE)
        self.revises = self.revision.learns and (is_rational or not self.revision.keeps_irrational)
        self.turns_rational = self.revises and not is_rational
        self.learns = self.revision.learns or self.history_length > 0
        self._graph = graph
        self._options = solution.indices(seat)
        if self._named:
            self.probabilities, self.evenly = choose_once(self.solved, solution, seat, self._named)

    def __getstate__(self) -> dict[str, Any]:
        """The policies that other agents have passed through are many, and quick to make again."""
        return {key: value for key, value in vars(self).items() if key not in _WORKED_OUT}

    def __copy__(self) -> "BeliefPolicy":
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    # What it believes.

    @property
    def solution(self) -> Solution:
        return self._solution

    @property
    def beliefs(self) -> BeliefGraph:
        return self._view

    @cached_property
    def level(self) -> int | None:
        """Its depth, if it holds `depth:k` or `common` and nothing beyond."""
        graph = self.solution.beliefs
        if isinstance(graph, Levels):
            return min(graph.levels, COMMON - 1)
        if isinstance(self.game, NetworkGame):
            return self.depth if self.depth in (0, COMMON) else None
        return level_of(graph, self.seat)

    @cached_property
    def depth(self) -> int:
        """The largest d for which it holds all that `depth:d` does, or `COMMON`.

        On a network only the neighbours count, and theirs in turn.
        """
        if isinstance(self.game, NetworkGame):
            return int(self._network_depths.of(self.solution.beliefs.real[self.seat]))
        return depth_of(self.beliefs, self.seat) if self.level is None else self.level

    @property
    def nodes(self) -> int:
        return len(self.beliefs)

    @property
    def options(self) -> Actions:
        return self._options

    @cached_property
    def partners(self) -> Sequence[int]:
        """The seats about which it keeps a record."""
        return self.form.partners(self.seat)

    @cached_property
    def watched(self) -> Sequence[int]:
        """The seats on which its payoff depends. Only they can surprise it."""
        near = self.game.preferences[self.game.agents[self.seat]].neighbours(self.seat)
        return self.partners if near is None else near

    @cached_property
    def lifetimes(self) -> Mapping[int, Indices]:
        """For seats that can surprise it: the rounds that each option survives, or `UNSEEN`."""
        lifetimes = {}
        for other in self.watched:
            descent, depth = self._taken_for(other)
            if descent.changes and descent.changes[0] <= depth:
                lasts = self.solved.lifetimes(other, descent.rounds - 1)
                lifetimes[other] = np.where((lasts >= 0) & (lasts < depth), lasts, UNSEEN)
        return lifetimes

    @cached_property
    def lifetime_rows(self) -> tuple[Marks, Marks]:
        """For its partners' options in a row, the two lifetimes that `surprises` takes."""

        def in_a_row(tables: Mapping[int, Indices] | Sequence[Indices]) -> Marks:
            parts = [tables[other] for other in self.partners]
            return self.scale.marks(np.concatenate([np.arange(0), *parts]))

        at_first = in_a_row(self._surprising)
        if not (self.revises and self.revision.from_common):
            return at_first, at_first
        return at_first, in_a_row(self.action_depths)

    # How it chooses.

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

    def actions_after(self, draws: Floats, recall: Recall) -> Actions:
        if not self.exact:
            return super().actions_after(draws, recall)
        chances = self._in_hindsight(recall(np.arange(len(draws))), len(draws))
        return self._options[drawn_by_row(chances, draws)]

    def chances_at(self, state: State) -> Floats:
        if self.exact:
            return self._mixed.chances_at(state)
        return super().chances_at(state)

    # What it makes of a round.

    def surprised_by(self, seen: Seen) -> bool:
        return any(lasts[seen[other]].max() < UNSEEN for other, lasts in self.lifetimes.items())

    def after(self, seen: Seen) -> "BeliefPolicy":
        policy = self.revision.after(self, seen) if self.revises else self
        if not self.history_length:
            return policy
        if isinstance(self.game, NetworkGame):  # One action fits each of its very many seats.
            round_ = tuple(map(int, seen))
        else:
            round_ = tuple(map(self._soundest, range(len(seen)), seen))
        return policy._shared_recalling((*self.history, round_)[-self.history_length :])

    def missing_a_round(self, reason: str) -> Policy:
        """A user's own rule may never read its history, so it is refused only once it does."""
        if self.exact or self.revision.learns:
            return super().missing_a_round(reason)
        twin = self._twin()
        twin._gap = reason
        return twin

    def impressions(self, actions: Actions, episodes: Indices) -> Impressions:
        rows = [lasts[actions[other, episodes]] for other, lasts in self.lifetimes.items()]
        surprises = np.array(rows, dtype=np.intp).reshape(-1, len(episodes))
        surprised = np.asarray((surprises < UNSEEN).any(axis=0))
        if self.history_length:
            return Impressions(surprised, np.ones_like(surprised), actions[:, episodes])
        if not (self.revises and self.revision.from_common):
            return Impressions(surprised, surprised & np.bool_(self.revises), surprises)
        rows = [self.action_depths[other][actions[other, episodes]] for other in self.partners]
        lessons = np.array(rows, dtype=np.intp).reshape(-1, len(episodes))
        return Impressions(surprised, np.asarray((lessons < UNSEEN).any(axis=0)), lessons)

    def lessons(self, seen: Seen) -> PartnerDepths:
        """What a round teaches. If only a part of a strategy showed, the deepest to fit counts."""
        tables = self.action_depths if self.revision.from_common else self._surprising
        return tuple(int(tables[other][seen[other]].max()) for other in self.partners)

    def taught(self, lessons: PartnerDepths) -> "BeliefPolicy":
        """The policy whose records have taken in these lessons."""
        key = "taught", self.records.tobytes(), lessons
        if (policy := self._later.get(key)) is None:
            records = self.records.copy()
            self.revision.note(records, self.scale.marks(lessons))
            policy = self._keep(key, self.first.minded(records))
        return policy

    def minded(self, records: Marks) -> "BeliefPolicy":
        """What a first policy has become, once it has these records."""
        key = "minded", records.tobytes()
        if (policy := self._later.get(key)) is None:
            depths = self.scale.depths(self.revision.depths(records))
            policy = self.doubting(tuple(depths.tolist()))
            if not np.array_equal(records, policy.records):
                policy = policy._twin()
                policy.records = records
            self._keep(key, policy)
        return policy

    def doubting(self, depths: PartnerDepths) -> "BeliefPolicy":
        """What a first policy has become, once its records give these depths."""
        if not self.revises or min(depths, default=UNSEEN) == UNSEEN:
            return self
        return self._later.get(depths) or self._keep(depths, RevisedPolicy(self, depths))

    def likeness(self, depths: PartnerDepths) -> Hashable:
        """A key for `doubting`, so that one policy can stand for all of a type that are like it.

        They play alike, and have the same `level`, `depth` and `nodes`.
        """
        levels = self._levels_given(depths)
        if levels is None or self.level is None or self.history_length:
            return id(self), depths
        if self._responder.is_symmetric:
            return tuple(sorted(levels))
        if len(self.watched) == len(levels) or (self._named and self._named.name == "anticipate"):
            # On a network, the size of its graph depends on those beyond its partners too.
            return self.seat, self.level if isinstance(self.game, NetworkGame) else None, *levels
        near = [levels[other - (other > self.seat)] for other in self.watched]
        return self.seat, *near, min(levels), max(levels), nodes_taking_for(levels)

    def recalling(self, history: Sequence[Seen]) -> "BeliefPolicy":
        twin = self._twin()
        twin.history = history
        if self.exact:
            actions = np.array(list(history), dtype=np.intp).reshape(-1, len(self.game.agents)).T
            chances = self._in_hindsight((np.zeros(len(history), dtype=np.intp), actions), 1)[0]
            twin.probabilities = np.zeros(len(self.probabilities))
            twin.probabilities[self._options] = chances
            twin._mixed = MixedPolicy(self.game, self.seat, twin.probabilities)
            vars(twin).pop("bounds", None)
        return twin

    def moved(self, first: "BeliefPolicy", places: Sequence[int]) -> "BeliefPolicy":
        """The policy in another seat, whose first is `first`. Seat s has become `places[s]`.

        Its history comes along if the two seats have the same actions.
        """
        policy = self.revision.moved(self, first, places) if self.revises else first
        if not (self.history and self.solved.have_same_actions(self.seat, first.seat)):
            return policy
        return policy.recalling([[seen[place] for place in places] for seen in self.history])

    @cached_property
    def scale(self) -> DepthScale:
        return DepthScale(self.game.option_counts)

    @cached_property
    def records(self) -> Marks:
        """Its revision's, with a column for each of `partners`."""
        return self.revision.blank((len(self.partners),), self.scale)

    @cached_property
    def action_depths(self) -> Sequence[Indices]:
        """By seat and option, the deepest of `depth:d` and `common` that allows it."""
        return action_depths(self.solved, self.dominance)

    @cached_property
    def _view(self) -> BeliefGraph:
        return self._graph.minimised().view(self.seat)

    @cached_property
    def _responder(self) -> Responder:
        return responder_for(self.solved, self.dominance)

    @cached_property
    def _later(self) -> dict[Hashable, "BeliefPolicy"]:
        """The policies that have come from its first, which all of them share."""
        return {} if self.first is self else self.first._later

    @cached_property
    def _descents(self) -> dict[int, Descent]:
        """For a first policy, those of `_taken_for` that have been asked for."""
        return {}

    def _taken_for(self, other: int) -> tuple[Descent, int]:
        """The descent of the node that stands for another seat, and the depth that cuts it."""
        if other not in self._descents:
            node = self._node_believed(other)
            self._descents[other] = self._responder.descent(self.solution, other, node)
        return self._descents[other], COMMON

    def _node_believed(self, other: int) -> int:
        graph = self.solution.beliefs
        node = int(graph.real[self.seat])
        return NONE if node == NONE else graph.successor(node, other)

    @cached_property
    def _network_depths(self) -> NetworkDepths:
        assert isinstance(self.game, NetworkGame)
        make = partial(NetworkDepths, self.game.neighbours, self.solution.beliefs)
        return shared_choice(self.game, self.dominance, ("depths", self.solution), make)

    def _levels_given(self, depths: PartnerDepths) -> Sequence[int] | None:
        """For which level a first policy comes to take each partner, if it does so for all."""
        if self.revision.from_common and UNSEEN not in depths:
            return depths
        if self.level is None:
            return None
        below = one_shallower(self.level)
        if self.revision.from_common:
            return [below if depth == UNSEEN else depth for depth in depths]
        return [min(depth, below) for depth in depths]

    def _believed(self) -> Mapping[str, Actions]:
        if isinstance(self.game, NetworkGame):
            return self._sets_believed()
        return self.solution.believed(self.seat)

    def _sets_believed(self) -> Mapping[str, Actions]:
        def may_play(other: int) -> Actions:
            descent, depth = self._taken_for(other)
            return descent.left_after(depth)

        believed = _ByOtherAgent(self.game.agents, self.seat, may_play)
        return believed if isinstance(self.game, NetworkGame) else FrozenDict(believed)

    @cached_property
    def _surprising(self) -> Mapping[int, Indices]:
        """`lifetimes` for all partners."""
        counts = self.game.option_counts
        never = {other: np.full(counts[other], UNSEEN) for other in self.partners}
        return {**never, **self.lifetimes}

    @cached_property
    def _mixed(self) -> MixedPolicy:
        """Its play, where its rule has a name."""
        return MixedPolicy(self.game, self.seat, self.probabilities)

    def _keep(self, key: Hashable, policy: "BeliefPolicy") -> "BeliefPolicy":
        if len(self._later) > MOST_KEPT:
            self._later.clear()
        self._later[key] = policy
        return policy

    def _twin(self) -> "BeliefPolicy":
        """A copy that shares what each round needs."""
        self.lifetimes  # noqa: B018
        return copy.copy(self)

    def _shared_recalling(self, history: tuple[Seen, ...]) -> "BeliefPolicy":
        """`recalling`, where agents that have seen the same share a policy if it has chances."""
        if not self.exact:
            return self.recalling(history)
        key = "recalling", self.records.tobytes(), history
        return self._later.get(key) or self._keep(key, self.recalling(history))

    def _soundest(self, seat: int, fitting: int | Actions) -> int:
        """One action for a history. Of several that fit, it is the deepest."""
        if isinstance(fitting, np.ndarray) and fitting.ndim:
            return int(fitting[self.action_depths[seat][fitting].argmax()])
        return int(fitting)

    def _in_hindsight(self, rounds: tuple[Indices, Actions], count: int) -> Floats:
        assert self._named
        precision = self._named.precision
        return hindsight_chances(self.game, self.seat, self._options, precision, rounds, count)

    def _history_by_agent(self) -> list[Mapping[str, Any]]:
        if self._gap is not None:
            raise RBRError(f"the rule {rule_name(self.rule)} reads its history, but {self._gap}")
        return [self._by_agent(seen) for seen in self.history]

    def _ask(self, state: State, draw: float) -> int:
        """Call a user's rule, and hold it to the rationalisable set."""
        assert callable(self.rule)
        span = self.solved.span(self.seat, state)
        first, end = self._options.searchsorted([span.start, span.stop])
        choice = Choice(
            self.game,
            self.game.agents[self.seat],
            self._options[first:end] - span.start,
            self._believed(),
            generator_for(draw),
            self.form.state_name(self.seat, state),
            Deferred(self._history_by_agent),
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

    def _by_agent(self, seen: Seen) -> Mapping[str, Any]:
        """A round as a user's rule is shown it."""
        seats = [seat for seat in sorted([self.seat, *self.partners]) if seen[seat] != UNTOLD]
        if seen[self.seat] == UNTOLD:
            seen = [0 if action == UNTOLD else action for action in seen]
        played = self.solved.shown(seen)
        return FrozenDict((self.game.agents[seat], played[seat]) for seat in seats)


class RevisedPolicy(BeliefPolicy):
    """A first policy whose records give a depth for at least one partner."""

    def __init__(self, first: BeliefPolicy, depths: PartnerDepths) -> None:
        vars(self).update((key, getattr(first, key)) for key in _INHERITED)
        self._depths = dict(zip(self.partners, depths, strict=True))
        levels = first._levels_given(depths)
        # By partner, if it takes every one for a level.
        self._levels = None if levels is None else dict(zip(self.partners, levels, strict=True))
        responder = self._responder
        taken = {other: self._taken_for(other) for other in self.watched}
        in_common = self.revision.from_common and self._levels is not None
        own = responder.kept(self.seat, taken, in_common)
        self._options = responder.sets[own]
        rule = self._named
        if rule is None:
            return
        chosen: Chosen
        if rule.name != "anticipate":
            chosen = responder.chosen(self.seat, own, taken, rule)
        elif in_common and self._levels:
            chosen = responder.anticipating(self.seat, own, self._levels, rule.precision)
        else:
            chosen = choose_once(self.solved, self.solution, self.seat, rule)
        self.probabilities, self.evenly = chosen

    @cached_property
    def solution(self) -> Solution:
        return shared_solution(self.game, self.beliefs, self.dominance)

    @cached_property
    def level(self) -> int | None:
        if self._levels is not None:
            return self.depth if len(set(self._levels.values())) == 1 else None
        return None if isinstance(self.game, NetworkGame) else level_of(self.beliefs, self.seat)

    @cached_property
    def depth(self) -> int:
        if self._levels is not None:
            return one_deeper(min(self._levels.values()))
        if not isinstance(self.game, NetworkGame):
            return depth_of(self.beliefs, self.seat)
        nodes = np.array(list(map(self.first._node_believed, self.partners)))
        at_first = self.first._network_depths.of(nodes)
        said = np.array(list(self._depths.values()))
        is_replaced = (said != UNSEEN) & self.revision.from_common
        return one_deeper(int(np.where(is_replaced, said, np.minimum(at_first, said)).min()))

    @property
    def nodes(self) -> int:
        return self._nodes_by_formula() or len(self.beliefs)

    @property
    def nodes_if_quick(self) -> float:
        if isinstance(self.game, NetworkGame) and len(self.game.agents) > FEW_AGENTS:
            return self._nodes_by_formula() or math.nan
        return self.nodes

    def _nodes_by_formula(self) -> int | None:
        """On a network, those beyond its partners are still taken for what they were at first."""
        beyond = len(self.game.agents) - 1 - len(self.partners)
        level = self.first.level if beyond else 0
        if self._levels is None or level is None:
            return None
        return nodes_taking_for([*self._levels.values(), *[one_shallower(level)] * beyond])

    @cached_property
    def _view(self) -> BeliefGraph:
        doubts = tuple(pair for pair in self._depths.items() if pair[1] != UNSEEN)
        if isinstance(self.game, NetworkGame):
            _check_graph_size(len(self.game.agents), doubts)
        return self.revision.revised(self.first, doubts)

    def _taken_for(self, other: int) -> tuple[Descent, int]:
        depth = self._depths.get(other, UNSEEN)
        if self.revision.from_common and self._levels and other in self._levels:
            return self._responder.in_common(other), self._levels[other]
        if self.revision.from_common and depth != UNSEEN:
            return self._responder.in_common(other), depth
        return self.first._taken_for(other)[0], depth

    def _believed(self) -> Mapping[str, Actions]:
        return self._sets_believed()


def _check_graph_size(agents: int, doubts: Depths) -> None:
    """Each level of a revised graph has an edge from every agent to every other."""
    levels = 1 + max((depth for _, depth in doubts if depth != COMMON), default=0)
    if levels * agents**2 > MAX_REVISED_EDGES:
        raise RBRError(
            f"the revised graph would have about {levels * agents**2:,} edges, and the limit is "
            f"{MAX_REVISED_EDGES:,}; play does not need it, and a simulation's trust() has the "
            "depth for which each neighbour is taken"
        )


class _ByOtherAgent(Mapping[str, Actions]):
    """A set for every agent but one, worked out when asked, since a rule may need 4 of 10,000."""

    def __init__(self, agents: Sequence[str], seat: int, look_up: Callable[[int], Actions]) -> None:
        self._agents = agents
        self._own = agents[seat]
        self._look_up = look_up

    def __getitem__(self, agent: str) -> Actions:
        if agent == self._own or agent not in self._agents:
            raise KeyError(agent)
        return self._look_up(self._agents.index(agent))

    def __iter__(self) -> Iterator[str]:
        return (agent for agent in self._agents if agent != self._own)

    def __len__(self) -> int:
        return len(self._agents) - 1


# What a revised policy shares with its first.
_INHERITED = (
    *("game", "form", "solved", "seat", "partners", "watched", "scale", "dominance", "first"),
    *("rule", "exact", "history_length", "revision", "revises", "turns_rational", "learns"),
    *("_named", "_later", "_responder"),
)
# What a pickle does without, since it is shared with other agents.
_WORKED_OUT = "_later", "_responder", "_descents"
