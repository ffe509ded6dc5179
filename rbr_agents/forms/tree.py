"""A game on a tree that is solved whole.

In a batch, the move at depth d takes an episode's draw d, whoever makes it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rbr_agents.array_types import Floats, Indices
from rbr_agents.choice_rules.named import NamedRule
from rbr_agents.choice_rules.on_trees import tree_choice
from rbr_agents.choice_rules.regrets import Regrets, regrets_on_tree
from rbr_agents.digests import array_digest, digest
from rbr_agents.errors import RBRError, shown
from rbr_agents.forms.form import (
    Batch,
    Column,
    Draw,
    Mover,
    Moves,
    Played,
    Players,
    RoundOutcome,
    SeatSummary,
    Seen,
    State,
    in_rows,
)
from rbr_agents.forms.moves import Playthrough, descend
from rbr_agents.forms.solved import Chosen, Payer, SolvedForm
from rbr_agents.frameworks.registry import rules_of
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.action_labels import action_index
from rbr_agents.games.dominance import Actions, Scene
from rbr_agents.games.game import Game
from rbr_agents.games.trees.nodes import LEAF, cumulative
from rbr_agents.games.trees.tree import Tree, TreeRules
from rbr_agents.games.trees.walking import Rules

# In nodes: the largest tree that a run folder copies without need.
LARGEST_COPY = 100_000
MOST_MOVES_BY_STATE = 5_000


class TreeForm(SolvedForm):
    game: Tree

    @property
    def size(self) -> float:
        return len(self.game.nodes)

    def state_named(self, seat: int, name: Any) -> State:
        if name is None:
            raise RBRError("on a tree a move depends on the state; give its name, as in act(state)")
        return self.game.states[seat].number(name)

    def state_name(self, seat: int, state: State) -> str | None:
        return self.game.states[seat].names[int(state)]

    def labels(self, seat: int, state: State) -> Sequence[str]:
        return self.game.states[seat].moves(state)

    def path_to(self, seat: int, state: State) -> Sequence[int]:
        return self.game.nodes.path(self.game.first_nodes(seat).item(state))

    def listed(self, options: Actions) -> Actions:
        """The empty sequence is no move."""
        return options[options > 0]

    def label_places(self, seat: int) -> Indices:
        return self.game.states[seat].label

    def seen(self, played: Sequence[Any], observer: int) -> Seen:
        return [self._last_sequence(seat, made) for seat, made in enumerate(played)]

    def states(self, seat: int) -> Iterable[State]:
        return range(len(self.game.states[seat].names))

    def has_state(self, seat: int, name: str) -> bool:
        return name in self.game.states[seat].numbers

    def span(self, seat: int, state: State) -> slice:
        return self.game.states[seat].span(state)

    def named(self, seat: int, options: Actions) -> Any:
        return self.game.states[seat].named(options)

    def shown(self, seen: Seen) -> Sequence[Any]:
        by_seat = zip(self.game.states, seen, strict=True)
        return [states.chain(int(sequence)) for states, sequence in by_seat]

    def even(self, seat: int, kept: Actions) -> Chosen:
        return Chosen(self.game.states[seat].uniform(kept))

    def weighted(self, seat: int, weights: Floats) -> Floats:
        states = self.game.states[seat]
        return states.behaviour(weights[states.label])

    def state_totals(self, seat: int, weights: Floats) -> Floats:
        return np.asarray(self.game.states[seat].each(np.add, weights))

    def reached(self, seat: int, plans: Sequence[Floats]) -> Floats:
        nodes = self.game.nodes
        after_moves = np.flatnonzero(nodes.by == seat)
        chances = nodes.reach[after_moves]
        for other, plan in enumerate(plans):
            if other != seat:
                chances = chances * plan[nodes.last_sequence(other)[after_moves]]
        totals = np.bincount(nodes.move[after_moves], chances, self.game.option_counts[seat])
        return totals.astype(float)

    def by_rule(self, seat: int, scene: Scene, rule: NamedRule) -> Chosen:
        plays = [self.even(other, kept).probabilities for other, kept in enumerate(scene)]
        return Chosen(tree_choice(self.game, seat, plays, scene[seat], rule))

    def responses(self, plays: Sequence[Floats], precision: float | None) -> list[Floats]:
        counts = enumerate(self.game.option_counts)
        return [self.response(seat, plays, np.arange(count), precision) for seat, count in counts]

    def response(
        self, seat: int, plays: Sequence[Floats], kept: Actions, precision: float | None
    ) -> Floats:
        return tree_choice(self.game, seat, plays, kept, NamedRule("best_response", precision))

    def regrets(self, seat: int, plans: Sequence[Floats]) -> Regrets:
        return regrets_on_tree(self.game, seat, plans)

    def play_of(self, seat: int, plan: Floats, otherwise: Floats) -> Floats:
        return self.game.states[seat].behaviour(plan, otherwise)

    def cumulative(self, seat: int, play: Floats) -> Floats:
        return cumulative(play, np.append(0, self.game.states[seat].starts))

    def lifetimes(self, seat: int, rounds: Indices) -> Indices:
        """A sequence is ruled out with the first of its moves. As unsigned, -1 is the largest."""
        soonest = self.game.states[seat].along(np.minimum, rounds.view(np.uintp))
        return soonest.view(np.intp)

    def engine(self, name: str) -> Callable[[Batch], Played]:
        pay = self.payer(name)
        nodes = self.game.nodes

        def play(batch: Batch) -> Played:
            draws = batch.draws(max(len(nodes.levels), 1))
            if chances := batch.players.running_chances():
                ends = np.zeros(draws.shape[1], dtype=np.intp)
                episodes, reached = descend(nodes, ends, chances, draws)
                moves = Moves(nodes.by[reached], episodes, nodes.move[reached])
            else:
                ends, moves = self._one_by_one(batch.players, draws, batch.progress)
            leaves = self._leaf_numbers[ends]
            actions = self.game.leaf_sequences.take(leaves, axis=1)
            return Played(actions, pay(leaves[None], batch.chance, batch.progress), moves)

        return play

    def play_once(self, movers: Sequence[Mover], draw: Draw) -> RoundOutcome:
        played = self._played_through(movers, draw)
        leaf = self._leaf_numbers[played.position]
        seen = self.game.leaf_sequences[:, leaf].tolist()
        return RoundOutcome(seen, played.decisions, self._rules.payoffs(played.position))

    def batch_size(self, rounds: int, engine: str, exact: bool) -> int:
        width = len(self.game.agents) + len(self.game.nodes.levels)  # Each level takes a draw.
        room = 2**18 if exact else 2**14
        return max(1, min(2**14, room // (width * rounds)))

    def payer(self, engine: str) -> Payer:
        """An outcome is one row, with the leaf's number."""
        if engine == "table":
            return self._look_up
        rules = self.game.origin
        if not (isinstance(rules, Rules) and rules.framework == engine):
            rules = rules_of(self.game.material, engine)
        if rules is None:
            raise RBRError("it cannot play a tree from elsewhere; choose the table engine")
        nodes = self.game.nodes
        path_to = lru_cache(maxsize=2**16)(lambda leaf: nodes.path(nodes.leaves.item(leaf)))
        return self._paid_by(lambda outcome, seed: rules.payoffs(rules.follow(path_to(outcome[0]))))

    def random_outcomes(self, rng: "np.random.Generator", count: int) -> Indices:
        return rng.integers(len(self.game.nodes.leaves), size=count)[None]

    def where(self, outcome: Indices) -> str:
        return "at a leaf of the tree"

    def by_agent(self, seen: Seen) -> dict[str, Any]:
        return dict(zip(self.game.agents, self.shown(seen), strict=True))

    def counted(self, played: Played, offsets: Indices) -> Indices:
        moves = played.moves
        players = moves.seats * offsets.shape[1] + moves.episodes
        return np.asarray(offsets.take(players) + moves.made)

    def summary(self, seat: int, options: Actions, counts: Indices) -> SeatSummary:
        states = self.game.states[seat]
        kept = self.listed(options)
        left = tuple(states.labels[label] for label in np.unique(states.label[kept]).tolist())
        totals = np.bincount(states.label[1:], counts[1:], len(states.labels)).astype(np.intp)
        by_label = zip(states.labels, totals.tolist(), strict=True)
        played = FrozenDict((label, count) for label, count in by_label if count)
        summary = SeatSummary(left, played, (len(kept), states.size - 1))
        if sum(self.game.option_counts) > MOST_MOVES_BY_STATE:
            return summary
        by_state = {
            name: dict(zip(states.moves(state), counts[states.span(state)].tolist(), strict=True))
            for state, name in enumerate(states.names)
        }
        return summary._replace(by_state=by_state)

    def columns(self, rounds: Sequence[Played]) -> dict[str, Column]:
        moves, ends = in_rows(rounds)
        sequences = np.cumsum([0, *self.game.option_counts])[moves.seats] + moves.made
        return {
            name: Column(column.names, column.codes[sequences], ends)
            for name, column in self._sequence_names.items()
        }

    def digest(self) -> str:
        tree = self.game
        arrays = [tree.nodes.mover, tree.nodes.first, tree.nodes.move, tree.nodes.step]
        arrays += [payoffs.floats for payoffs in tree.parts.payoffs]
        if tree.material is not tree:
            arrays += [payoffs.floats for payoffs in tree.material.parts.payoffs]
        names = [states.names for states in tree.states]
        return digest([tree.actions, names, list(map(array_digest, arrays))])

    def copy_to_keep(self, needed: bool) -> tuple[Game, str] | None:
        if len(self.game.nodes) > LARGEST_COPY and not needed:
            return None
        return self.game.material, "game.efg"

    @cached_property
    def _rules(self) -> TreeRules:
        return TreeRules(self.game)

    @cached_property
    def _leaf_numbers(self) -> Indices:
        """For each node that is a leaf, its place among the leaves."""
        return np.asarray(np.cumsum(self.game.nodes.mover == LEAF) - 1)

    @cached_property
    def _sequence_names(self) -> dict[str, Column]:
        """For all seats' sequences in a row, the names of their states and of their moves."""
        seats = self.game.states
        return {
            "state": _joined([Column(states.names, states.state) for states in seats]),
            "action": _joined([Column(states.labels, states.label) for states in seats]),
        }

    def _last_sequence(self, seat: int, made: object) -> int:
        """From a seat's moves by state."""
        if not isinstance(made, Mapping | None):
            raise RBRError(f"on a tree, give each agent's moves by state, not as {shown(made)}")
        states = self.game.states[seat]
        last = 0
        for name, move in (made or {}).items():
            state = states.number(name)
            place = action_index(move, states.moves(state))
            if place is None:
                raise RBRError(f"{shown(move)} is not a move at the state {shown(name)}")
            last = max(last, states.span(state).start + place)
        return last

    def _played_through(self, movers: Sequence[Mover], draw: Draw) -> Playthrough:
        played = Playthrough(self._rules, self._rules.state_number, movers, draw)
        played.play_on()
        return played

    def _one_by_one(
        self, players: Players, draws: Floats, progress: Callable[[int], None]
    ) -> tuple[Indices, Moves]:
        """Each episode's last node, and the moves, where some players must be asked for each."""
        numbers = draws.T.tolist()

        def play(episode: int) -> Playthrough:
            progress(episode)
            return self._played_through(players.in_episode(episode), _in_turn(numbers[episode]))

        ends = []
        moves = []
        for episode, played in enumerate(players.each_episode(play)):
            ends.append(played.position)
            for seat, state, place in played.decisions:
                moves.append((seat, episode, self.span(seat, state).start + place))
        return np.array(ends), Moves(*np.array(moves, dtype=np.intp).reshape(-1, 3).T)

    def _look_up(self, leaves: Indices, chance: object, progress: object) -> Floats:
        by_seat = [payoffs.floats.take(leaves[0]) for payoffs in self.game.material.parts.payoffs]
        return np.array([by_seat], dtype=np.float64)


def _in_turn(numbers: Iterable[float]) -> Draw:
    """The numbers one after another, whoever asks."""
    remaining = iter(numbers)
    return lambda seat: next(remaining)


def _joined(columns: Sequence[Column]) -> Column:
    """The columns one below the other."""
    starts = np.cumsum([0, *(len(column.names) for column in columns[:-1])])
    names = tuple(name for column in columns for name in column.names)
    codes = [column.codes + start for column, start in zip(columns, starts, strict=True)]
    return Column(names, np.concatenate(codes))
