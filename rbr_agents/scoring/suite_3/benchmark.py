"""Playing suite 3. A task's score is the mean of its questions', and twins count as one draw."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rbr_agents.formats.game_file import game_document
from rbr_agents.scoring.episodes import (
    Benchmark,
    EpisodeResult,
    EpisodeSetting,
    GeneratedSchedule,
    Marking,
    ResultsBySchedule,
)
from rbr_agents.scoring.intervals import error_of_mean, score_ends
from rbr_agents.scoring.question_sets.wording import question_text
from rbr_agents.scoring.regrets import believers_of, plan_of, regrets_against
from rbr_agents.scoring.result import PartScore, TaskScore
from rbr_agents.scoring.suite_3.result import DepthScoreResult
from rbr_agents.scoring.suite_3.tasks import DepthTask
from rbr_agents.scoring.turns import Briefing, ScoreQuestion

# An interval has no width if all pairs are right. Without reading the beliefs, three pairs are all
# right at most once in 64 times.
LEAST_PAIRS = 3
# An action's scores in two twins add up to at most 1. The excess allows for rounding.
MOST_WITHOUT_BELIEFS = 0.5 + 1e-9


class ThirdSuite(Benchmark):
    """Some rungs of suite 3, each with whole pairs of twins."""

    schedules: Sequence["_Pairs"]

    def __init__(self, tasks: Sequence[DepthTask], episodes: int, seed: int) -> None:
        count = 2 * max(math.ceil(episodes / 2), LEAST_PAIRS)
        self.schedules = [_Pairs(task, count, seed) for task in tasks]
        self.heading = {"suite": 3}

    def result(self, played: ResultsBySchedule, **details: Any) -> DepthScoreResult:
        tasks = {}
        by_depth = {}
        accuracy = {}
        errors = []
        for schedule in self.schedules:
            lost = np.array([result.regret for result in played[schedule]])
            scores = 1 - lost / (schedule.best - schedule.uniform)
            score = float(scores.mean())
            errors.append(error_of_mean(scores.reshape(-1, 2).mean(axis=1)))
            ci95 = score_ends(score, errors[-1:])
            best = float(schedule.best.mean())
            uniform = float(schedule.uniform.mean())
            earned = best - float(lost.mean())
            tasks[schedule.name] = TaskScore(score, ci95, earned, uniform, best, schedule.count)
            by_depth[str(schedule.task.depth)] = PartScore(score, ci95)
            accuracy[str(schedule.task.depth)] = float(np.mean(lost == 0))
        mean = float(np.mean([task.score for task in tasks.values()]))
        return DepthScoreResult(
            suite=3,
            score=mean,
            ci95=score_ends(mean, errors, len(tasks)),
            tasks=tasks,
            by_depth=by_depth,
            accuracy_by_depth=accuracy,
            deepest=_deepest(by_depth),
            **details,
        )


class _Pairs(GeneratedSchedule):
    """A rung's episodes."""

    def __init__(self, task: DepthTask, count: int, seed: int) -> None:
        super().__init__(task.name, count, seed)
        self.task = task

    def episode(self, number: int) -> EpisodeSetting:
        task = self.task.episode(number, self.seed)
        partners = believers_of(task)
        plans = {seat: plan_of(policy) for seat, policy in partners.items()}
        regrets = regrets_against(task.game, task.game.agents.index(task.seat), plans)
        block = f"{self.name} {number // 2}"
        gap = regrets.best - regrets.uniform
        self._keep(number, Marking(task.game, task.seat, regrets, gap, block), regrets)
        draw = self.generator("partners", number).random
        return EpisodeSetting(_Briefing(task), partners, lambda seat: draw(), regrets)

    def markings(self, results: Sequence[EpisodeResult]) -> list[Marking]:
        return [self._markings[number] for number in range(self.count)]


class _Briefing(Briefing):
    """The prompt is the item's. The game is sent without the axes that an agent ignores."""

    def situation(self, turn: ScoreQuestion) -> str:
        return question_text(turn.actions)

    def game_document(self) -> dict[str, Any]:
        return {"game": game_document(self.task.game)}


def _deepest(by_depth: Mapping[str, PartScore]) -> int:
    deepest = 0
    for depth, part in by_depth.items():
        if part.ci95[0] <= MOST_WITHOUT_BELIEFS:
            break
        deepest = int(depth)
    return deepest
