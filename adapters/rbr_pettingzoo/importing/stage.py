"""Reading an environment's stage game by playing it, and refusing one that has none.

Every outcome is played as a first round. The rest of the evidence is a seeded sample: each outcome
again under another seed, and whole episodes. The cheapest checks come first and the table last, so
that a slow environment that is no stage game is refused within seconds.
"""

import math
from collections.abc import Iterable
from itertools import count, pairwise, product
from typing import Any

import numpy as np

from rbr_agents import RBRError
from rbr_agents.plugin import ProgressLines, check_size, option
from rbr_pettingzoo.importing import conditions
from rbr_pettingzoo.importing.noise import Estimates, LaterRound
from rbr_pettingzoo.importing.rounds import (
    EnvironmentRounds,
    ObservedRound,
    Outcome,
    as_text,
    close,
    same,
)
from rbr_pettingzoo.stepping.steppers import NotAStageGameError, not_a_stage_game

MAX_PLAYED_OUTCOMES = 1_000_000
MAX_SAMPLED_ROUNDS = 10_000_000
# The first look at an environment takes this many resets, and an episode of this many rounds.
QUICK_RESETS = 3
QUICK_ROUNDS = 50
# Random rewards are held to their means in this many episodes, of this many rounds.
NOISY_EPISODES = 500
NOISY_ROUNDS = 51
NOISIEST_OUTCOMES = 10
# Random rewards are refused in any case. So long may be spent to see whether samples would help.
SECONDS_FOR_ADVICE = 2


class StageGame:
    """The stage game of one environment. Ask it for `rewards` or for `estimates`."""

    def __init__(self, rounds: EnvironmentRounds) -> None:
        self._rounds = rounds
        self._first: dict[Outcome, ObservedRound] = {}
        # Whether last steps were seen to be rounds (True), or only to close the episode (False).
        self._last_steps: set[bool] = set()
        conditions.check_moves_are_unseen(rounds)

    def rewards(self) -> list[list[Any]]:
        """For each outcome in row-major order, a reward a seat."""
        rounds = self._rounds
        check_size(rounds.shape, most_outcomes=MAX_PLAYED_OUTCOMES)
        self._replay_some(QUICK_RESETS)
        self._hold_to_first_round(rounds.random_episode(QUICK_ROUNDS))
        episodes = conditions.sampled_episodes(rounds)
        self._replay_some(conditions.SAMPLED_RESETS)
        for episode in episodes:
            self._hold_to_first_round(episode)
        table = []
        tell = ProgressLines("outcomes")
        for outcome in product(*map(range, rounds.shape)):
            table.append(self._replay(outcome, None))
            tell(len(table), math.prod(rounds.shape))
        self._check_first_endings(self._first.values())
        return table

    def estimates(self, samples: int) -> list[Estimates]:
        """For each seat, the means of `samples` first rounds an outcome, each with its own seed."""
        rounds = self._rounds
        check_size(rounds.shape, most_outcomes=MAX_SAMPLED_ROUNDS // samples)
        conditions.check_chance_is_fresh(rounds, rounds.any_outcome())
        episodes = conditions.sampled_episodes(rounds)
        outcomes = list(product(*map(range, rounds.shape)))
        tables = self._sampled_tables(outcomes, samples)
        by_seat = [Estimates(table, table.size // samples * len(tables)) for table in tables]
        noise = np.sum([table.var(axis=-2).sum(axis=-1) for table in tables], axis=0).ravel()
        noisiest = np.argsort(-noise)[:NOISIEST_OUTCOMES]
        conditions.check_chance_is_unseen(rounds, [outcomes[place] for place in noisiest])
        later = self._later_rounds(episodes)
        for seat, estimates in enumerate(by_seat):
            estimates.check_later_rounds(seat, later)
        return by_seat

    def _sampled_tables(self, outcomes: list[Outcome], samples: int) -> list[Any]:
        """For each seat, its rewards by outcome, sample and objective."""
        seeds = count(1)
        rewards = []
        usual_endings = []
        tell = ProgressLines("outcomes")
        for done, outcome in enumerate(outcomes):
            firsts = [self._rounds.first(outcome, next(seeds)) for _ in range(samples)]
            rewards += [first.rewards for first in firsts]
            mostly_ends = 2 * sum(first.last for first in firsts) > samples
            usual_endings.append(firsts[0]._replace(last=mostly_ends))
            tell(done, len(outcomes))
        self._check_first_endings(usual_endings)
        return [
            np.array(of_seat, dtype=np.float64).reshape(*self._rounds.shape, samples, -1)
            for of_seat in zip(*rewards, strict=True)
        ]

    def _later_rounds(self, episodes: list[list[ObservedRound]]) -> list[LaterRound]:
        """All rounds but the first of these episodes, and of some new ones."""
        more = [self._rounds.random_episode(NOISY_ROUNDS) for _ in range(NOISY_EPISODES)]
        only_closes = all(episode[-1].may_only_close for episode in more if episode[-1].last)
        return [
            LaterRound(before.outcome, now.outcome, now.rewards)
            for episode in more + episodes
            for before, now in pairwise(episode)
            if not (only_closes and now.last)
        ]

    def _check_first_endings(self, firsts: Iterable[ObservedRound]) -> None:
        """Among many outcomes, the few that end an episode at once escape the sample."""
        by_ending = {first.last: first.outcome for first in firsts}
        if len(by_ending) > 1:
            pair = [list(self._rounds.episode([outcome] * 2, 0)) for outcome in by_ending.values()]
            conditions.check_length(self._rounds, pair)

    def _first_rewards(self, outcome: Outcome) -> list[Any]:
        """The rewards under seed 0. This restarts the environment unless they are known."""
        if outcome not in self._first:
            self._first[outcome] = self._rounds.first(outcome, 0)
            for seat, reward in enumerate(self._first[outcome].rewards):
                if not np.isfinite(np.asarray(reward, dtype=np.float64)).all():
                    raise RBRError(
                        f"{self._rounds.name(seat)} gets a NaN or infinite reward for the actions "
                        f"{self._rounds.actions(outcome)}; payoffs must be finite numbers"
                    )
        return self._first[outcome].rewards

    def _replay_some(self, resets: int) -> None:
        for seed in range(1, resets + 1):
            self._replay(self._rounds.any_outcome(), seed)

    def _replay(self, outcome: Outcome, seed: int | None) -> list[Any]:
        """The rewards of a first round, which another seed must not change."""
        rewards = self._first_rewards(outcome)
        again = self._rounds.first(outcome, seed).rewards
        if not same(again, rewards):
            conditions.check_chance_is_fresh(self._rounds, outcome)
            conditions.check_chance_is_unseen(self._rounds, [outcome], SECONDS_FOR_ADVICE)
            raise NotAStageGameError(
                f"the rewards are random (the actions {self._rounds.actions(outcome)} gave "
                f"{as_text(rewards)}, and after another reset {as_text(again)}); to estimate their "
                f"means give a sample count, such as {option('samples', 200)}"
            )
        return rewards

    def _hold_to_first_round(self, episode: list[ObservedRound]) -> None:
        """Refuse later rounds that pay otherwise than a first round with the same actions."""
        for number, played in enumerate(episode[1:], start=2):
            first = self._first_rewards(played.outcome)
            alike = close(played.rewards, first)
            if played.last and alike != played.may_only_close:
                self._last_steps.add(alike)
            if (alike or played.may_only_close) and len(self._last_steps) < 2:
                continue
            later = f" and {as_text(played.rewards)} in round {number}"
            if alike:
                later = ", and the last round is paid only sometimes"
            raise not_a_stage_game(
                f"the rewards are random or depend on earlier rounds (the actions "
                f"{self._rounds.actions(played.outcome)} gave {as_text(first)} in round 1{later})"
            )
