"""A game that is played by look-ahead. Nothing is known of it but what its rules say.

In a batch, each episode draws from a generator of its own.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rbr_agents.array_types import Indices
from rbr_agents.digests import digest
from rbr_agents.errors import RBRError, blaming
from rbr_agents.forms.form import (
    Batch,
    Column,
    Draw,
    Form,
    Mover,
    Moves,
    Played,
    RoundOutcome,
    SeatSummary,
    State,
    in_rows,
)
from rbr_agents.forms.moves import Playthrough, drawing_from
from rbr_agents.forms.tree import TreeForm
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.dominance import Actions
from rbr_agents.games.game import Game
from rbr_agents.games.trees.look_ahead import LookAheadGame
from rbr_agents.games.trees.tree import TreeRules
from rbr_agents.games.trees.walking import Position, Rules


class LookAheadForm(Form):
    game: LookAheadGame

    def state_named(self, seat: int, name: Any) -> State:
        if name is None:
            raise RBRError("an agent that looks ahead needs the position, as in act(position)")
        return name

    def state_name(self, seat: int, state: State) -> str | None:
        return self.game.rules.state(state, seat)

    def name_at(self, seat: int, rules: Rules, position: Position) -> Any:
        return position

    def picture(self, state: State) -> str | None:
        return self.game.rules.picture(state)

    def labels(self, seat: int, state: State) -> Sequence[str]:
        rules = self.game.rules
        return rules.labels(state, seat, rules.options(state)[1])

    def path_to(self, seat: int, state: State) -> Sequence[int] | None:
        whole = self._whole_tree()
        return whole.game.nodes.path(state) if whole else None

    def engine(self, name: str) -> Callable[[Batch], Played]:
        if name != self.game.rules.framework:
            raise RBRError("look-ahead plays by the game's own rules; leave the engine out")
        return self._play

    def play_once(self, movers: Sequence[Mover], draw: Draw) -> RoundOutcome:
        rules = self.game.rules
        with blaming("the game failed in an episode"):
            played = Playthrough(rules, lambda position: position, movers, draw)
            played.play_on()
            return RoundOutcome([0] * len(movers), played.decisions, rules.payoffs(played.position))

    def batch_size(self, rounds: int, engine: str, exact: bool) -> int:
        return max(1, 8 // rounds)

    def largest_payoffs(self) -> list[float]:
        return [float(np.abs(self.game.payoff_bounds).max())]

    def objectives(self, seat: int) -> int:
        return 1

    def counted(self, played: Played, offsets: Indices) -> Indices:
        """The moves are not known beforehand, so there is no list to count them in."""
        return np.arange(0)

    def summary(self, seat: int, options: Actions, counts: Indices) -> SeatSummary:
        return SeatSummary((), FrozenDict())

    def columns(self, rounds: Sequence[Played]) -> dict[str, Column]:
        moves, ends = in_rows(rounds)
        return {"action": Column(tuple(moves.made), np.arange(len(moves.made)), ends)}

    def digest(self) -> str:
        if self.game.material is not self.game:
            return digest([LookAheadForm(self.game.material).digest(), self.game.stated])
        if whole := self._whole_tree():
            return whole.digest()
        return digest([self.game.rules.name, self.game.payoff_bounds])

    def copy_to_keep(self, needed: bool) -> tuple[Game, str] | None:
        whole = self._whole_tree()
        return whole.copy_to_keep(needed) if whole else None

    @property
    def source(self) -> str:
        return self.game.rules.name

    def _whole_tree(self) -> TreeForm | None:
        """The tree, if the game is one of our own."""
        rules = self.game.rules
        return TreeForm(rules.tree) if isinstance(rules, TreeRules) else None

    def _play(self, batch: Batch) -> Played:
        seeds = batch.chance().tolist()

        def play(episode: int) -> RoundOutcome:
            batch.progress(episode)
            return self.play_once(batch.players.in_episode(episode), drawing_from(seeds[episode]))

        payoffs = []
        made = []
        for episode, outcome in enumerate(batch.players.each_episode(play)):
            payoffs.append(outcome.payoffs)
            with blaming("the game failed in an episode"):
                for seat, position, place in outcome.decisions:
                    made.append((seat, episode, self.labels(seat, position)[place]))
        seats, episodes, names = np.array(made, dtype=object).reshape(-1, 3).T
        moves = Moves(seats.astype(np.intp), episodes.astype(np.intp), names)
        actions = np.zeros(batch.players.shape, dtype=np.intp)
        return Played(actions, np.array(payoffs, dtype=float).T[None], moves)
