"""Asking a policy in some random games, to learn how it was trained and how it must be played."""

import random
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import pyspiel

from rbr_agents.plugin import Driver, global_randomness_kept

GAMES = 32
LONGEST_GAME = 60
DECISIONS = 32
# Each decision is put this often, to find a player that draws its action and reports only that.
REPEATS = 8
ROUNDING = 1e-9


class Sample(NamedTuple):
    """What a policy answered.

    Attributes:
        answers: Its first answer at each decision, as the chances of the legal actions.
        knows_the_game: Whether some answer was not uniform.
        is_repeatable: Whether it always gave the same answer again.
    """

    answers: list[list[float]]
    knows_the_game: bool
    is_repeatable: bool


def sample_of(
    chances: Callable[[pyspiel.State], Mapping[int, float]],
    game: pyspiel.Game,
    seat: int,
    repeats: int = REPEATS,
) -> Sample | None:
    """The sample of a policy in one seat, or None if it fails."""
    answers = []
    is_repeatable = True
    try:
        with global_randomness_kept():
            for state in islice(_random_turns(game, seat), DECISIONS):
                legal = state.legal_actions(seat)
                replies = []
                for _ in range(repeats if is_repeatable else 1):
                    with Driver.timed():
                        given = chances(state)
                    replies.append([given.get(action, 0.0) for action in legal])
                answers.append(replies[0])
                is_repeatable &= all(reply == replies[0] for reply in replies)
    except Exception:
        return None
    knows_the_game = any(max(answer) - min(answer) > ROUNDING for answer in answers)
    return Sample(answers, knows_the_game, is_repeatable)


def _random_turns(game: pyspiel.Game, seat: int) -> Iterator[pyspiel.State]:
    """A seat's turns in some random games. Each state changes when the next is taken."""
    rng = random.Random(0)
    seats = range(game.num_players())
    for _ in range(GAMES):
        state = game.new_initial_state()
        while not state.is_terminal() and state.move_number() < LONGEST_GAME:
            if state.is_chance_node():
                actions, weights = zip(*state.chance_outcomes(), strict=True)
                state.apply_action(rng.choices(actions, weights)[0])
                continue
            if state.legal_actions(seat):
                yield state
            if state.is_simultaneous_node():
                legal = [state.legal_actions(each) or [pyspiel.INVALID_ACTION] for each in seats]
                state.apply_actions(list(map(rng.choice, legal)))
            else:
                state.apply_action(rng.choice(state.legal_actions()))
