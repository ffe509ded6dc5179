"""A game of perfect information that is never walked as a whole."""

import math
import random
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from rbr_agents.arguments import whole_number
from rbr_agents.display import one_line
from rbr_agents.errors import RBRError, TooLargeError, blaming, naming_the_way_in, shown
from rbr_agents.frozen import FrozenDict
from rbr_agents.games.criteria import Criterion
from rbr_agents.games.game import Game
from rbr_agents.games.trees.building import Parts
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.outline import Outline, outline_ahead, parts_of
from rbr_agents.games.trees.valuing import valued_ahead
from rbr_agents.games.trees.walking import Position, Rules, sampled_size

SAMPLED_GAMES = 3
SAMPLED_POSITIONS = 9
LONGEST_SAMPLED_GAME = 150
SAMPLED_WIDTH = 24
MAX_HORIZON = 1000

FAILED_AHEAD = "the game failed while an agent looked ahead"


class LookAheadGame(Game):
    """Agents solve the next few moves at each turn. `bounds` replaces the rules' own."""

    form = "look-ahead"
    default_dominance = "weak"
    why_no_table = (
        "this needs the whole game, and one that is played by look-ahead is known only a position "
        "at a time; load the game by its name, without a horizon"
    )
    rules: Rules
    # Each seat's least and greatest payoff, which is all that is known of its preference.
    payoff_bounds: list[list[float]]
    # The seats that want more than their own payoff.
    _criteria: Mapping[int, Criterion] = FrozenDict()

    def __init__(self, rules: Rules, bounds: Sequence[float] | None = None) -> None:
        if not rules.perfect_information:
            with naming_the_way_in(rules.framework != "table"):
                raise RBRError(_why_not(rules))
        if bounds is not None:
            rules = rules.within(_checked(bounds))
        ends = np.array(rules.bounds(rules.start()), dtype=float)
        if not np.isfinite(ends).all():
            raise RBRError("the game's payoffs have no finite bounds; give bounds=(low, high)")
        vars(self).update(
            agents=rules.agents,
            actions=FrozenDict(dict.fromkeys(rules.agents, ())),
            preferences=FrozenDict(),
            payoff_bounds=ends.T.tolist(),
            name=rules.name,
            origin=rules,
            rules=rules,
            _fitting=set(),
        )

    def outline(self, position: Position, horizon: int, merge_moves: bool) -> Outline:
        """The next turns from a position, as `outline_ahead` gives them."""
        with blaming(FAILED_AHEAD):
            return outline_ahead(self.rules, position, horizon, merge_moves)

    def parts(self, outline: Outline) -> Parts:
        """An outline as a tree, with its leaves as the seats value them."""
        with blaming(FAILED_AHEAD):
            paid = parts_of(outline, self.agents)
        if not self._criteria:
            return paid
        return valued_ahead(self._criteria, paid)

    def check_horizon(self, horizon: int) -> None:
        """Refuse one that would take too long, by its size at positions of random games."""
        fitting: set[int] = vars(self)["_fitting"]
        if horizon in fitting:
            return
        with blaming("the game failed while it was being sampled"):
            if self._fits(horizon):
                fitting.add(horizon)
                return
            largest = next(shorter for shorter in range(horizon) if not self._fits(shorter + 1))
        advice = "no horizon fits"
        if largest:
            advice = f"the largest that fits is horizon={largest}"
        with naming_the_way_in(self.rules.framework != "table"):
            raise TooLargeError(
                f"horizon={horizon} would take more than {self.rules.most_nodes_a_turn:,} nodes a "
                f"turn; {advice}"
            )

    def _with_criteria(self, criteria: Mapping[int, Criterion]) -> Game:
        for criterion in criteria.values():
            criterion.objective("look-ahead").check_seats(len(self.agents))
        every = {**self._criteria, **criteria}
        unselfish = {seat: every[seat] for seat in every if not every[seat].is_selfish}
        return self.altered(_criteria=FrozenDict(unselfish))

    def _fits(self, horizon: int) -> bool:
        most = self.rules.most_nodes_a_turn
        return all(
            sampled_size(self.rules, position, most, horizon, SAMPLED_WIDTH) <= most
            for position in self._positions
        )

    @cached_property
    def _positions(self) -> list[Position]:
        """Some positions at which a turn begins, spread over a few random games."""
        rules = self.rules
        rng = random.Random(0)
        turns = []
        for _ in range(SAMPLED_GAMES):
            position = rules.start()
            for _ in range(LONGEST_SAMPLED_GAME):
                mover, moves = rules.options(position)
                if mover == LEAF:
                    break
                if mover != CHANCE and rules.turn_start(position) is position:
                    turns.append(position)
                position = rules.after(position, rng.choice(moves))
        return turns[:: len(turns) // SAMPLED_POSITIONS + 1]

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_positions"}

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return one_line(f"<Game {self.title}: played by look-ahead>")


def whole_game(game: Game) -> Game:
    """The game itself, unless it is played by look-ahead and so cannot be solved or stored."""
    if isinstance(game, LookAheadGame):
        raise RBRError(f"{game.name}: {game.why_no_table}")
    return game


def check_horizon(horizon: int | None) -> None:
    """Refuse what is neither None nor a whole number within the limit."""
    if horizon is not None:
        whole_number(horizon, "horizon", 1, MAX_HORIZON)


def _why_not(rules: Rules) -> str:
    reason = "look-ahead needs perfect information, since an agent would see what is hidden from it"
    if rules.hidden:
        return f"{reason}: {rules.hidden}"
    return f"{reason}; leave out horizon, and choose parameters small enough for the tree"


def _checked(bounds: Any) -> tuple[float, float]:
    with suppress(TypeError, ValueError):
        low, high = (float(end) for end in bounds if not isinstance(end, str))
        if -math.inf < low < high < math.inf:
            return low, high
    raise RBRError(
        f"bounds are the least and the greatest payoff, as in [-1, 1], not {shown(bounds)}"
    )
