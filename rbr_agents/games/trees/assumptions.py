"""Looking in a seeded sample of games for what a tree or a look-ahead must not have.

A copy of a position would foresee chance that is drawn outside chance nodes, and would show a move
that the game hides. A sample can find either fault, but it cannot prove that there is none.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import count, cycle, islice
from typing import Any, NamedTuple

from rbr_agents.errors import listed, shown
from rbr_agents.games.trees.nodes import CHANCE, LEAF
from rbr_agents.games.trees.walking import Position, Rules

SAMPLED_MOVES = 600
# A sampled game that has not ended after this many moves is given up.
LONGEST_GAME = 5_000
# How often two histories that look alike are played to the end, at most.
ENDINGS = 16


def undeclared_chance(
    rules: Rules, starts: Callable[[int], Position] | None = None, moves: int = SAMPLED_MOVES
) -> str | None:
    """Play whole random games twice with the same moves, and see whether they go the same way.

    No position is used again after a move, so `rules.after` may make the move in place.

    Args:
        rules: The game.
        starts: Gives a new starting position for each number, which may serve as a seed. The
            default is `rules.start`.
        moves: No game is begun after this many moves.

    Returns:
        A clause that says what differed, or None if nothing did.
    """
    rng = random.Random(0)
    positions = map(starts or (lambda _: rules.start()), count())
    while moves > 0:
        made, facts = _record(rules, next(positions), rng)
        position = next(positions)
        for step, expected in enumerate(facts):
            if step:
                position = rules.after(position, made[step - 1])
            if _facts_and_view(rules, position) != expected:
                return f"two games differed {_after(made[:step])}"
        moves -= len(facts)
    return None


def hidden_move(rules: Rules, moves: int = SAMPLED_MOVES) -> str | None:
    """Look for two histories that look alike to a mover all along, and yet end differently.

    Two moves with one effect hide nothing, and neither do moves that are made at once.

    Args:
        rules: The game, with the method `view`. It must have no undeclared chance.
        moves: No game is begun after this many moves.

    Returns:
        A clause that names the seat and the histories, or None if there are none.
    """
    rng = random.Random(0)
    suspects = _lookalikes(rules, moves, rng)
    rng.shuffle(suspects)
    for seat, ours, theirs in islice(cycle(suspects), ENDINGS * len(suspects)):
        differ, length = _end_differently(rules, ours.position, theirs.position, rng)
        if differ:
            return (
                f"{shown(rules.agents[seat])} has seen the same {_after(ours.moves)} as "
                f"{_after(theirs.moves)}, and yet the two games can end differently"
            )
        moves -= length
        if moves <= 0:
            break
    return None


class _Facts(NamedTuple):
    """What a position means for the outcome. `numbers` are a leaf's payoffs, or the chances."""

    mover: int
    moves: list[Any]
    numbers: list[Any]


def _facts(rules: Rules, position: Position) -> _Facts:
    mover, moves = rules.options(position)
    numbers: Sequence[Any] = ()
    if mover == LEAF:
        numbers = rules.payoffs(position)
    elif mover == CHANCE:
        numbers = rules.chances(position)
    # As text, a NaN equals itself. Adding 0.0 makes a float, and turns -0.0 into 0.0.
    return _Facts(mover, list(moves), [f"{number + 0.0:.12g}" for number in numbers])


def _facts_and_view(rules: Rules, position: Position) -> tuple[_Facts, Any]:
    facts = _facts(rules, position)
    if facts.mover < 0:
        return facts, None
    return facts, rules.view(position, facts.mover)


def _record(
    rules: Rules, position: Position, rng: random.Random
) -> tuple[list[Any], list[tuple[_Facts, Any]]]:
    """The moves of a random game, and what held before and after each."""
    made: list[Any] = []
    record = [_facts_and_view(rules, position)]
    while (legal := record[-1][0].moves) and len(made) < LONGEST_GAME:
        made.append(rng.choice(legal))
        position = rules.after(position, made[-1])
        record.append(_facts_and_view(rules, position))
    return made, record


class _History:
    """A position, with the moves that led to it and a hash of all that each seat has seen."""

    def __init__(
        self, rules: Rules, position: Position, moves: tuple[Any, ...], memories: Sequence[int]
    ) -> None:
        self.position = position
        self.moves = moves
        self.mover, self.legal = rules.options(position)
        self.memories = list(memories)
        # Where seats move at once, this is the history at which the first of them moved.
        self.turn_start = self
        self.has_visible_choice = False
        if self.mover == LEAF:
            return
        for seat, memory in enumerate(memories):
            view = rules.view(position, seat)
            if view is None:
                continue
            self.memories[seat] = hash((memory, view))
            if seat == self.mover:
                self.memories[seat] = hash((memory, view, *map(str, self.legal)))
                self.has_visible_choice = len(self.legal) > 1

    def after(self, rules: Rules, move: Any) -> "_History":
        memories = list(self.memories)
        if self.mover != CHANCE:
            memories[self.mover] = hash((memories[self.mover], str(move)))
        position = rules.after(self.position, move)
        following = _History(rules, position, (*self.moves, move), memories)
        if rules.turn_start(position) is not position:
            following.turn_start = self.turn_start
        return following


def _lookalikes(
    rules: Rules, moves: int, rng: random.Random
) -> list[tuple[int, _History, _History]]:
    """Each has a seat that is to move, and two histories that it cannot tell apart."""
    first_met: dict[tuple[int, int], _History] = {}
    pairs = {}
    for history in _sampled_histories(rules, moves, rng):
        if not history.has_visible_choice:
            continue
        seat = history.mover
        ours = history.turn_start
        theirs = first_met.setdefault((seat, history.memories[seat]), ours)
        if ours.moves != theirs.moves:
            pairs[seat, str(ours.moves)] = seat, ours, theirs
    return list(pairs.values())


def _sampled_histories(rules: Rules, moves: int, rng: random.Random) -> Iterator[_History]:
    """Those of random games, and of a detour from each of their moves."""
    start = _History(rules, rules.start(), (), [0] * len(rules.agents))
    detour_moves = 3 * moves
    longest = 2 * moves
    while moves > 0:
        game = [start]
        while game[-1].legal and len(game) <= longest:
            game.append(game[-1].after(rules, rng.choice(game[-1].legal)))
        yield from game
        moves -= len(game)
        for fork in rng.sample(range(len(game) - 1), len(game) - 1):
            for history in islice(_detour(rules, game[fork:], rng), detour_moves):
                detour_moves -= 1
                yield history


def _detour(rules: Rules, game: Sequence[_History], rng: random.Random) -> Iterator[_History]:
    """Change the first move of `game`, and repeat the rest while some seat has not noticed."""
    history = game[0]
    unaware = set(range(len(rules.agents))) - {history.mover}
    others = [move for move in history.legal if move != game[1].moves[-1]]
    if not others:
        return
    for original in game[1:]:
        move = rng.choice(others) if original is game[1] else original.moves[-1]
        if not unaware or move not in history.legal:
            return
        history = history.after(rules, move)
        yield history
        unaware = {seat for seat in unaware if history.memories[seat] == original.memories[seat]}


def _end_differently(
    rules: Rules, ours: Position, theirs: Position, rng: random.Random
) -> tuple[bool, int]:
    """Whether the same random moves lead two positions apart, and how many were looked at."""
    # What was paid before bears on no later choice, so it hides nothing.
    ours = rules.without_earnings(ours)
    theirs = rules.without_earnings(theirs)
    for length in range(1, LONGEST_GAME):
        facts = _facts(rules, ours)
        if facts != _facts(rules, theirs):
            return True, length
        if not facts.moves:
            return False, length
        move = rng.choice(facts.moves)
        ours = rules.after(ours, move)
        theirs = rules.after(theirs, move)
    return False, LONGEST_GAME


def _after(moves: Sequence[Any]) -> str:
    if not moves:
        return "at the start"
    return f"after the moves ({listed(moves)})"
