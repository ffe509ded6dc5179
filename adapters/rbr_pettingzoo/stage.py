"""Reading an environment's stage game by playing it, and refusing one that has none.

Every outcome is played as a first round. The rest of the evidence is a seeded sample: each outcome
again under another seed, and random play through whole episodes. The samples come first, so that a
large environment that is no stage game is refused before its table is filled.
"""

import copy
import math
import random
from collections.abc import Iterator, Sequence
from itertools import count, islice, product
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete, MultiDiscrete
from gymnasium.utils.env_checker import data_equivalence

from rbr_agents.errors import RBRError, shown
from rbr_agents.games.limits import check_size
from rbr_pettingzoo.noise import Estimates, Outcome
from rbr_pettingzoo.stepping import Stepper, Turn, not_a_stage_game

MAX_PLAYED_OUTCOMES = 1_000_000
SAMPLED_SEEDS = 200
SAMPLED_EPISODES = 20
SAMPLED_ROUNDS = 5_000

MAX_SAMPLED_ROUNDS = 10_000_000


class Stage:
    """`moves[seat]` lists the seat's legal actions as the environment takes them."""

    def __init__(self, stepper: Stepper) -> None:
        self._stepper = stepper
        self._random = random.Random(0)
        self._rewards: dict[Outcome, list[Any]] = {}
        stepper.reset(0)
        self._spaces = [_discrete_space(stepper.env, agent) for agent in stepper.agents]
        self._turns = self._opening_turns()
        self.moves = [self._legal(seat, turn) for seat, turn in enumerate(self._turns)]
        # Observations that differ between equal plays cannot show whether a move leaked.
        self._watch_observations = not stepper.is_parallel and data_equivalence(
            [turn.observation for turn in self._turns],
            [turn.observation for turn in self._opening_turns()],
            exact=True,
        )
        if not (stepper.is_parallel or self._watch_observations or self._says_parallel()):
            raise not_a_stage_game(
                "its observations are random, so later movers may be seeing earlier moves; if they "
                'are not, set metadata["is_parallelizable"]'
            )

    def rewards(self) -> list[list[Any]]:
        """For each outcome in row-major order, a reward a seat."""
        for seed in range(1, SAMPLED_SEEDS + 1):
            self._replay(self._any_outcome(), seed)
            if seed <= SAMPLED_EPISODES:
                self._play_on(SAMPLED_ROUNDS if seed == 1 else SAMPLED_ROUNDS // SAMPLED_EPISODES)
        shape = [len(moves) for moves in self.moves]
        check_size(shape, most_outcomes=MAX_PLAYED_OUTCOMES)
        outcomes = enumerate(product(*map(range, shape)), start=SAMPLED_SEEDS + 1)
        return [self._replay(outcome, seed) for seed, outcome in outcomes]

    def estimates(self, samples: int) -> list[Estimates]:
        """For each seat, the means of `samples` first rounds an outcome, each with its own seed."""
        shape = [len(moves) for moves in self.moves]
        check_size(shape, most_outcomes=MAX_SAMPLED_ROUNDS // samples)
        if self._watch_observations:
            for _ in range(SAMPLED_SEEDS):
                self._first_round(self._any_outcome())
        seeds = count(1)
        played = []
        for outcome in product(*map(range, shape)):
            for _ in range(samples):
                self._stepper.reset(next(seeds))
                played.append(self._round(outcome))
        later = []
        for _ in range(SAMPLED_ROUNDS // 10):
            self._stepper.reset(next(seeds))
            self._round(before := self._any_outcome())
            for outcome, rewards in islice(self._later_rounds(), 50):
                later.append((before, before := outcome, rewards))
        found = []
        for seat, own in enumerate(zip(*played, strict=True)):
            table = np.array(own, dtype=np.float64).reshape(*shape, samples, -1)
            found.append(Estimates(table, table.size // samples * len(shape)))
            found[-1].check_later_rounds(seat, later)
        return found

    def _later_rounds(self) -> Iterator[tuple[Outcome, list[Any]]]:
        while live := self._stepper.live_agents():
            if len(live) != len(self.moves):
                raise not_a_stage_game("agents join or leave while others play on")
            outcome = self._any_outcome()
            yield outcome, self._round(outcome)

    def _says_parallel(self) -> bool:
        return bool(getattr(self._stepper.env, "metadata", {}).get("is_parallelizable"))

    def _opening_turns(self) -> list[Turn]:
        turns = {}

        def first_legal(seat: int, turn: Turn) -> Any:
            turns[seat] = copy.deepcopy(turn)
            return self._legal(seat, turn)[0]

        self._stepper.reset(0)
        self._stepper.play(first_legal)
        return [turns[seat] for seat in sorted(turns)]

    def _legal(self, seat: int, turn: Turn) -> list[Any]:
        space, mask = self._spaces[seat], turn.mask
        moves: list[Any]
        if isinstance(space, Discrete):
            offsets = range(space.n) if mask is None else np.flatnonzero(mask)
            moves = [int(space.start + offset) for offset in offsets]
        else:
            masks = [np.ones(size) for size in space.nvec] if mask is None else mask
            parts = product(*map(np.flatnonzero, masks))
            moves = [(space.start + part).astype(space.dtype) for part in parts]
        if not moves:
            raise not_a_stage_game(f"{self._name(seat)} has no legal action at the start")
        return moves

    def _any_outcome(self) -> Outcome:
        return tuple(self._random.randrange(len(moves)) for moves in self.moves)

    def _first_round(self, outcome: Outcome) -> list[Any]:
        """The rewards under seed 0. This restarts the environment unless they are known."""
        if outcome not in self._rewards:
            self._stepper.reset(0)
            rewards = self._round(outcome, watch=self._watch_observations)
            for seat, reward in enumerate(rewards):
                if not np.isfinite(np.asarray(reward, dtype=np.float64)).all():
                    raise RBRError(
                        f"{self._name(seat)} gets a NaN or infinite reward for the actions "
                        f"{self._actions(outcome)}; payoffs must be finite numbers"
                    )
            self._rewards[outcome] = rewards
        return self._rewards[outcome]

    def _replay(self, outcome: Outcome, seed: int) -> list[Any]:
        rewards = self._first_round(outcome)
        self._stepper.reset(seed)
        if not _same(again := self._round(outcome), rewards):
            raise RBRError(
                f"the rewards are random (the actions {self._actions(outcome)} gave "
                f"{_text(rewards)}, and after another reset {_text(again)}); to estimate their "
                "means give a sample count, such as samples=200 or --samples 200"
            )
        return rewards

    def _play_on(self, most_rounds: int) -> None:
        """Go on with the episode that has begun, and hold each round to the first."""
        later: list[tuple[Outcome, list[Any]]] = []
        for outcome, rewards in islice(self._later_rounds(), most_rounds):
            later.append((outcome, rewards))
            # Learning a first round restarts the episode, so that check has to wait.
            if not _close(rewards, self._rewards.get(outcome, rewards)):
                break
        for number, (outcome, rewards) in enumerate(later, start=2):
            if not _close(rewards, first := self._first_round(outcome)):
                raise not_a_stage_game(
                    f"the rewards are random or depend on earlier rounds (the actions "
                    f"{self._actions(outcome)} gave {_text(first)} in round 1 and "
                    f"{_text(rewards)} in round {number})"
                )

    def _round(self, outcome: Outcome, *, watch: bool = False) -> list[Any]:
        def choose(seat: int, turn: Turn) -> Any:
            opening = self._turns[seat]
            if watch and not data_equivalence(turn.observation, opening.observation, exact=True):
                raise not_a_stage_game(f"{self._name(seat)} sees an earlier move before it acts")
            if turn.mask is not opening.mask and not _same(turn.mask, opening.mask):
                raise not_a_stage_game(f"the legal actions of {self._name(seat)} change in play")
            return copy.copy(self.moves[seat][outcome[seat]])

        return self._stepper.play(choose)

    def _name(self, seat: int) -> str:
        return shown(self._stepper.agents[seat])

    def _actions(self, outcome: Outcome) -> str:
        return _text([moves[action] for moves, action in zip(self.moves, outcome, strict=True)])


def _discrete_space(env: Any, agent: Any) -> Discrete | MultiDiscrete:
    space: object = env.action_space(agent)
    if isinstance(space, Discrete):
        check_size([int(space.n)])
    elif isinstance(space, MultiDiscrete) and space.nvec.ndim == 1:
        check_size([math.prod(space.nvec.tolist())])
    else:
        raise RBRError(
            f"{shown(agent)} has the action space {space}, but a game needs finitely many actions: "
            "Discrete or a flat MultiDiscrete"
        )
    return space


def _same(first: Any, second: Any) -> bool:
    """Whether two masks, or two lists of rewards, are equal."""
    if isinstance(first, list | tuple) and isinstance(second, list | tuple):
        return len(first) == len(second) and all(map(_same, first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return first == second
    return np.array_equal(first, second)


def _close(first: Sequence[Any], second: Sequence[Any]) -> bool:
    """Equal but for rounding: some environments pay the change in a running total."""
    return _same(first, second) or all(
        np.allclose(np.asarray(one, float), np.asarray(other, float), rtol=1e-9, atol=0)
        for one, other in zip(first, second, strict=True)
    )


def _text(values: Sequence[Any]) -> str:
    return f"({', '.join(map(str, values))})"
