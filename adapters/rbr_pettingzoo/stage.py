"""Reading an environment's stage game by playing it, and refusing one that has none.

Every outcome is played as a first round. The rest of the evidence is a seeded sample: each outcome
again under another seed, and whole episodes. The samples come first, so that a large environment
that is no stage game is refused before its table is filled.
"""

import math
from collections.abc import Iterable
from itertools import count, islice, pairwise, product
from typing import Any

import numpy as np

from rbr_agents import RBRError
from rbr_agents.plugin import ProgressLines, check_size
from rbr_pettingzoo import conditions
from rbr_pettingzoo.noise import Estimates
from rbr_pettingzoo.rounds import Outcome, Round, Rounds, as_text, close, same
from rbr_pettingzoo.stepping import not_a_stage_game

MAX_PLAYED_OUTCOMES = 1_000_000
MAX_SAMPLED_ROUNDS = 10_000_000


class Stage:
    def __init__(self, rounds: Rounds) -> None:
        self._rounds = rounds
        self._first: dict[Outcome, Round] = {}
        # Whether last steps were seen to be rounds (True), or only to close the episode (False).
        self._last_steps: set[bool] = set()
        conditions.check_moves_are_unseen(rounds)
        self._episodes = conditions.habitual_episodes(rounds)
        conditions.check_length(rounds, self._episodes)
        self._episodes += conditions.random_episodes(rounds)

    def rewards(self) -> list[list[Any]]:
        """For each outcome in row-major order, a reward a seat."""
        rounds = self._rounds
        for seed in range(1, conditions.SAMPLED_RESETS + 1):
            self._replay(rounds.any_outcome(), seed)
        for episode in self._episodes:
            self._hold_to_first_round(episode)
        check_size(rounds.shape, most_outcomes=MAX_PLAYED_OUTCOMES)
        table, tell = [], ProgressLines("outcomes")
        for outcome in product(*map(range, rounds.shape)):
            table.append(self._replay(outcome, None))
            tell(len(table), math.prod(rounds.shape))
        self._check_first_endings(self._first.values())
        return table

    def estimates(self, samples: int) -> list[Estimates]:
        """For each seat, the means of `samples` first rounds an outcome, each with its own seed."""
        rounds, shape = self._rounds, self._rounds.shape
        check_size(shape, most_outcomes=MAX_SAMPLED_ROUNDS // samples)
        outcomes, seeds = list(product(*map(range, shape))), count(1)
        played, endings, tell = [], [], ProgressLines("outcomes")
        for done, outcome in enumerate(outcomes):
            own = [rounds.first(outcome, next(seeds)) for _ in range(samples)]
            played += [each.rewards for each in own]
            endings.append(own[0]._replace(last=2 * sum(each.last for each in own) > samples))
            tell(done, len(outcomes))
        self._check_first_endings(endings)
        tables = [
            np.array(own, dtype=np.float64).reshape(*shape, samples, -1)
            for own in zip(*played, strict=True)
        ]
        found = [Estimates(table, table.size // samples * len(shape)) for table in tables]
        noise = np.sum([table.var(axis=-2).sum(axis=-1) for table in tables], axis=0).ravel()
        conditions.check_chance_is_unseen(rounds, [outcomes[n] for n in np.argsort(-noise)[:10]])
        episodes = [list(rounds.episode(islice(rounds.at_random(), 51))) for _ in range(500)]
        closing = all(episode[-1].may_only_close for episode in episodes if episode[-1].last)
        later = [
            (before.outcome, now.outcome, now.rewards)
            for episode in (*episodes, *self._episodes)
            for before, now in pairwise(episode)
            if not (closing and now.last)
        ]
        for seat, estimates in enumerate(found):
            estimates.check_later_rounds(seat, later)
        return found

    def _check_first_endings(self, firsts: Iterable[Round]) -> None:
        """Among many outcomes, the few that end an episode at once escape the sample."""
        by_ending = {each.last: each.outcome for each in firsts}
        if len(by_ending) > 1:
            pair = [list(self._rounds.episode([outcome] * 2, 0)) for outcome in by_ending.values()]
            conditions.check_length(self._rounds, pair)

    def _first_rewards(self, outcome: Outcome) -> list[Any]:
        """The rewards under seed 0. This restarts the environment unless they are known."""
        if outcome not in self._first:
            self._first[outcome] = first = self._rounds.first(outcome, 0)
            for seat, reward in enumerate(first.rewards):
                if not np.isfinite(np.asarray(reward, dtype=np.float64)).all():
                    raise RBRError(
                        f"{self._rounds.name(seat)} gets a NaN or infinite reward for the actions "
                        f"{self._rounds.actions(outcome)}; payoffs must be finite numbers"
                    )
        return self._first[outcome].rewards

    def _replay(self, outcome: Outcome, seed: int | None) -> list[Any]:
        rewards = self._first_rewards(outcome)
        if not same(again := self._rounds.first(outcome, seed).rewards, rewards):
            conditions.check_chance_is_unseen(self._rounds, [outcome])
            raise RBRError(
                f"the rewards are random (the actions {self._rounds.actions(outcome)} gave "
                f"{as_text(rewards)}, and after another reset {as_text(again)}); to estimate their "
                "means give a sample count, such as samples=200 or --samples 200"
            )
        return rewards

    def _hold_to_first_round(self, episode: list[Round]) -> None:
        for number, played in enumerate(episode[1:], start=2):
            first = self._first_rewards(played.outcome)
            alike = close(played.rewards, first)
            if played.last and alike != played.may_only_close:
                self._last_steps.add(alike)
            if not (alike or played.may_only_close) or len(self._last_steps) > 1:
                raise not_a_stage_game(
                    f"the rewards are random or depend on earlier rounds (the actions "
                    f"{self._rounds.actions(played.outcome)} gave {as_text(first)} in round 1"
                    + (
                        ", and the last round is paid only sometimes)"
                        if alike
                        else f" and {as_text(played.rewards)} in round {number})"
                    )
                )
