"""Playing suite 1.

A task's episodes come in blocks, each with every combination of partners once, in a shuffled order.
Blocks are independent, so the interval is Student's over their means.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from rbr_agents.agents.policies import Policy
from rbr_agents.choice_rules.regrets import Regrets
from rbr_agents.forms.form import Draw
from rbr_agents.games.trees.tree import Tree
from rbr_agents.population.bound_types import BoundType
from rbr_agents.scoring.episodes import (
    Benchmark,
    EpisodeResult,
    EpisodeSetting,
    Marking,
    ResultsBySchedule,
    Schedule,
)
from rbr_agents.scoring.intervals import error_of_mean, score_ends
from rbr_agents.scoring.regrets import plan_of, regrets_against
from rbr_agents.scoring.result import ScoreResult, TaskScore
from rbr_agents.scoring.tasks import Task
from rbr_agents.scoring.turns import Briefing, EarlierRound, ScoreQuestion
from rbr_agents.subjects.questions import series

# By the first word of a state's name. The rest of the name fills the gap.
_STATES = {
    "start": "",
    "move": "The game has reached move {}.",
    "years": "The worker chose {} years.",
}


class FirstSuite(Benchmark):
    """Some tasks of suite 1, each for at least `episodes`."""

    # Trials would use up the random numbers of a bot's own generator, and so change its score.
    tries_bots = False
    schedules: Sequence["_Blocks"]

    def __init__(self, tasks: Sequence[Task], episodes: int, seed: int) -> None:
        self.schedules = [_Blocks(task, episodes, seed) for task in tasks]
        self.heading = {"suite": 1}

    def result(self, played: ResultsBySchedule, **details: Any) -> ScoreResult:
        tasks = {}
        errors = []
        for schedule in self.schedules:
            regrets = np.array([result.regret for result in played[schedule]])
            block_regrets = regrets.reshape(-1, schedule.block_size).mean(axis=1)
            block_scores = 1 - block_regrets / (schedule.best - schedule.uniform)
            score = float(block_scores.mean())
            error = error_of_mean(block_scores)
            errors.append(error)
            tasks[schedule.name] = TaskScore(
                score=score,
                ci95=score_ends(score, [error]),
                mean_payoff=schedule.best - float(regrets.mean()),
                uniform=schedule.uniform,
                best=schedule.best,
                episodes=schedule.count,
            )
        mean = float(np.mean([task.score for task in tasks.values()]))
        ci95 = score_ends(mean, errors, len(tasks))
        return ScoreResult(suite=1, score=mean, ci95=ci95, tasks=tasks, **details)


class _Blocks(Schedule):
    """A task's episodes. `best` and `uniform` are the mean payoffs of a round."""

    def __init__(self, task: Task, episodes: int, seed: int) -> None:
        game = task.game
        self._briefing = _Briefing(task)
        self._seat = game.agents.index(task.seat)
        self._is_tree = isinstance(game, Tree)
        self._line_ups = _line_ups(task)
        self._regrets = []
        for partners in self._line_ups:
            plans = {seat: plan_of(policy) for seat, policy in partners.items()}
            self._regrets.append(regrets_against(game, self._seat, plans))
        self._regrets_met: dict[int, Regrets] = {}
        self.best = float(np.mean([regrets.best for regrets in self._regrets]))
        self.uniform = float(np.mean([regrets.uniform for regrets in self._regrets]))
        self.block_size = len(self._line_ups)
        blocks = max(math.ceil(episodes / self.block_size), 2)
        super().__init__(task.name, blocks * self.block_size, seed, task.rounds)

    def episode(self, number: int) -> EpisodeSetting:
        block, place = divmod(number, self.block_size)
        line_up = self.generator("order", block).permutation(self.block_size)[place]
        self._regrets_met[number] = self._regrets[line_up]
        return EpisodeSetting(
            self._briefing,
            self._line_ups[line_up],
            self._partners_draws(number),
            self._regrets[line_up],
            shows_end=not self._is_tree,
        )

    def markings(self, results: Sequence[EpisodeResult]) -> list[Marking]:
        task = self._briefing.task
        markings = []
        for number in range(self.count):
            regrets = self._regrets_met[number]
            block = f"{self.name} {number // self.block_size}"
            markings.append(Marking(task.game, task.seat, regrets, self.best - self.uniform, block))
        return markings

    def _partners_draws(self, number: int) -> Draw:
        """The next number on a tree. A table's rounds have one for each seat, the subject's too."""
        rng = self.generator("partners", number)
        if self._is_tree:
            return lambda seat: rng.random()
        task = self._briefing.task
        by_round = rng.random((task.rounds, len(task.game.agents)))
        by_seat = [iter(column) for column in by_round.T.tolist()]
        return lambda seat: next(by_seat[seat])


def _line_ups(task: Task) -> list[dict[int, Policy]]:
    """Every way to fill the other seats with the task's types."""
    types = [BoundType(agent_type, task.game) for agent_type in task.population]
    seats = [task.game.agents.index(agent) for agent in task.seats]
    candidates = [[agent_type.policy(seat) for agent_type in types] for seat in seats]
    return [dict(zip(seats, policies, strict=True)) for policies in product(*candidates)]


class _Briefing(Briefing):
    """Its prompts and documents never change."""

    @cached_property
    def document(self) -> dict[str, Any]:
        return self.game_document()

    def prompt(self, turn: ScoreQuestion) -> str:
        kind, _, detail = (turn.state or "start").partition(" ")
        closing = f"{_STATES[kind].format(detail)} {self.situation(turn)}".strip()
        return "\n\n".join([self._rules(), self.task.partners, self._aim(turn.history), closing])

    def _rules(self) -> str:
        """The rules, and the subject's seat if they speak of the seats by name."""
        rules = self.task.rules
        seat = self.task.seat
        if seat not in rules:
            return rules
        if "_" in seat:
            return f"{rules} You are {seat}."
        return f"{rules} You are the {seat}."

    def _aim(self, history: Sequence[EarlierRound]) -> str:
        text = "You want as many points as possible, on average."
        if self.task.rounds > 1:
            text += (
                f" You play {self.task.rounds} rounds with the same partners, who take no notice "
                f"of earlier rounds. This is round {len(history) + 1}."
            )
        for number, played in enumerate(history, start=1):
            choices = [f"{self._called(agent)} chose {action}" for agent, action in played.items()]
            text += f"\nIn round {number}, {series(choices, 'and')}."
        return text

    def _called(self, agent: str) -> str:
        if agent == self.task.seat:
            return "you"
        if agent in self.task.rules:
            return agent
        return "the other player"
