"""Playing suite 2.

A task's score is 1 minus its total regret over the total gap between best and uniform play. The two
tasks of a pair share their games, so the independent unit is a pair's episode.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from rbr_agents.array_types import Floats
from rbr_agents.choice_rules.regrets import Regrets
from rbr_agents.forms import solved_form_of
from rbr_agents.forms.form import Draw
from rbr_agents.games.trees.nodes import CHANCE
from rbr_agents.scoring.episodes import (
    Benchmark,
    EpisodeResult,
    EpisodeSetting,
    GeneratedSchedule,
    Marking,
    ResultsBySchedule,
    Schedule,
)
from rbr_agents.scoring.intervals import error_of_mean, score_ends
from rbr_agents.scoring.regrets import believers_of, plan_of, regrets_against
from rbr_agents.scoring.result import PartScore, TaskScore
from rbr_agents.scoring.suite_2.games import BOARDS
from rbr_agents.scoring.suite_2.result import PairedScoreResult
from rbr_agents.scoring.suite_2.tasks import GeneratedTask, wording_of
from rbr_agents.scoring.suite_2.wordings import WORDINGS, WordedBriefing
from rbr_agents.scoring.tasks import Task


class _Marks(NamedTuple):
    """For each episode of a task: the subject's regret, and what best and uniform play earn."""

    task: GeneratedTask
    regret: Floats
    best: Floats
    uniform: Floats


class SecondSuite(Benchmark):
    """Some tasks of suite 2. Each wording gets equally many episodes, and at least two."""

    schedules: Sequence["_Draws"]

    def __init__(self, tasks: Sequence[GeneratedTask], episodes: int, seed: int) -> None:
        count = max(math.ceil(episodes / len(WORDINGS)), 2) * len(WORDINGS)
        self.schedules = [_Draws(task, count, seed) for task in tasks]
        self.heading = {"suite": 2}

    def order(self) -> Iterator[tuple[Schedule, int]]:
        """A pair's games are gone through twice, and a coin says which twin has each game first.

        In a fixed order, a subject with a memory could tell the twins apart by counting.
        """
        for _, group in groupby(self.schedules, lambda schedule: schedule.task.pair):
            twins = list(group)
            numbers = range(twins[0].count)
            coins = [int(twins[0].generator("order", number).integers(2)) for number in numbers]
            for turn in range(len(twins)):
                for number, coin in enumerate(coins):
                    yield twins[(turn + coin) % len(twins)], number

    def result(self, played: ResultsBySchedule, **details: Any) -> PairedScoreResult:
        marks = []
        for schedule in self.schedules:
            regrets = np.array([result.regret for result in played[schedule]])
            marks.append(_Marks(schedule.task, regrets, schedule.best, schedule.uniform))
        by_beliefs = _grouped(marks, lambda task: "stated" if task.is_stated else "inferred")
        by_wording = {
            name: _part(marks, slice(first, None, len(WORDINGS)))
            for first, name in enumerate(WORDINGS)
        }
        whole = _part(marks)
        return PairedScoreResult(
            suite=2,
            score=whole.score,
            ci95=whole.ci95,
            tasks={of_task.task.name: _task_score(of_task) for of_task in marks},
            by_beliefs={name: _part(group) for name, group in by_beliefs.items()},
            by_depth=_by_depth(marks),
            by_beliefs_and_depth={name: _by_depth(group) for name, group in by_beliefs.items()},
            by_wording=by_wording,
            wording_spread=float(np.ptp([part.score for part in by_wording.values()])),
            **details,
        )


class _Draws(GeneratedSchedule):
    """A task's episodes."""

    def __init__(self, task: GeneratedTask, count: int, seed: int) -> None:
        super().__init__(task.name, count, seed)
        self.task = task

    def episode(self, number: int) -> EpisodeSetting:
        task = self.task.episode(number, self.seed)
        partners = believers_of(task)
        seat = task.game.agents.index(task.seat)
        plans = {other: plan_of(policy) for other, policy in partners.items()}
        told = replace(task, name=self.task.pair)
        if self.task.is_stated:
            regrets = regrets_against(task.game, seat, plans)
        else:
            regrets = _on_the_final_board(task, seat, plans)
            told = replace(told, population=())
        block = f"{self.task.pair} {number}"
        self._keep(number, Marking(task.game, task.seat, regrets, None, block), regrets)
        briefing = WordedBriefing(told, WORDINGS[wording_of(number)])
        return EpisodeSetting(
            briefing, partners, self._draw(number), regrets, self.task.practice_rounds
        )

    def markings(self, results: Sequence[EpisodeResult]) -> list[Marking]:
        """All have the task's mean gap, since its score is a ratio of totals."""
        gap = float(np.mean(self.best - self.uniform))
        return [self._markings[number]._replace(gap=gap) for number in range(self.count)]

    def _draw(self, number: int) -> Draw:
        """Chance's only move picks the board: the first in practice, and then the second."""
        rng = self.generator("partners", number)
        boards = iter([0.25] * self.task.practice_rounds + [0.75])
        return lambda seat: next(boards) if seat == CHANCE else rng.random()


def _on_the_final_board(task: Task, seat: int, plans: dict[int, Floats]) -> Regrets:
    """The regrets once chance has picked that board."""
    tree = task.game
    form = solved_form_of(tree)
    final_board = form.span(seat, form.state_named(seat, BOARDS[-1]))
    lost = regrets_against(tree, seat, plans).lost
    by_sequence = tree.expected_payoffs(seat, [plans.get(other, lost) for other in range(2)])
    payoffs = len(BOARDS) * by_sequence[final_board]
    return Regrets(float(payoffs.max()), float(payoffs.mean()), lost)


def _grouped(
    marks: Sequence[_Marks], key: Callable[[GeneratedTask], str]
) -> dict[str, list[_Marks]]:
    groups = defaultdict(list)
    for of_task in marks:
        groups[key(of_task.task)].append(of_task)
    return groups


def _by_depth(marks: Sequence[_Marks]) -> dict[str, PartScore]:
    groups = _grouped(marks, lambda task: str(task.depth))
    return {depth: _part(groups[depth]) for depth in sorted(groups)}


def _part(marks: Sequence[_Marks], episodes: slice = slice(None)) -> PartScore:
    """The mean score of some tasks in some of their episodes."""
    scores = []
    errors = []
    for twins in _grouped(marks, lambda task: task.pair).values():
        residuals = []
        for of_task in twins:
            regrets = of_task.regret[episodes]
            gaps = (of_task.best - of_task.uniform)[episodes]
            share_lost = regrets.sum() / gaps.sum()
            scores.append(1 - share_lost)
            # To first order, the error of a ratio is that of the mean of these.
            residuals.append((regrets - share_lost * gaps) / gaps.mean())
        errors.append(error_of_mean(np.sum(residuals, axis=0)))
    mean = float(np.mean(scores))
    return PartScore(mean, score_ends(mean, errors, len(scores)))


def _task_score(marks: _Marks) -> TaskScore:
    score, ci95 = _part([marks])
    best = float(marks.best.mean())
    mean_payoff = best - float(marks.regret.mean())
    return TaskScore(score, ci95, mean_payoff, float(marks.uniform.mean()), best, len(marks.regret))
