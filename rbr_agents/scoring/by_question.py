"""A score for each question, such that a task's score is the mean of its questions'."""

from collections.abc import Iterator, Sequence

from rbr_agents.digests import digest
from rbr_agents.games.trees.tree import Tree
from rbr_agents.scoring.episodes import Benchmark, EpisodeResult, Marking, ResultsBySchedule
from rbr_agents.scoring.result import QuestionScore

DIGEST_LENGTH = 12

# The action, the best action and the score.
Marked = tuple[str, str | None, float | None]


def question_scores(benchmark: Benchmark, played: ResultsBySchedule) -> Iterator[QuestionScore]:
    """A row for each round of a table that counts, and for each episode on a tree."""
    for schedule in benchmark.schedules:
        results = played[schedule]
        episodes = enumerate(zip(results, schedule.markings(results), strict=True))
        for number, (result, marking) in episodes:
            setting = [benchmark.heading, schedule.seed, schedule.name, number]
            name = digest(setting)[:DIGEST_LENGTH]
            for place, marked in enumerate(_marked(result, marking)):
                yield QuestionScore(schedule.name, number, place, *marked, name, marking.block)


def _marked(result: EpisodeResult, marking: Marking) -> list[Marked]:
    actions = ", ".join(result.actions)
    regrets = marking.regrets
    if regrets is None or marking.gap is None:
        return [(actions, None, None)]
    best_actions = _best_actions(marking, result.options)
    if result.regret is None or marking.is_by_payoff:
        lost = regrets.best - result.payoff
    elif isinstance(marking.game, Tree):
        lost = result.regret
    else:
        scores = (1 - regrets.lost[result.options] / marking.gap).tolist()
        return list(zip(result.actions, best_actions, scores, strict=True))
    return [(actions, ", ".join(best_actions), 1 - lost / marking.gap)]


def _best_actions(marking: Marking, options: Sequence[int]) -> list[str]:
    """For each choice that was made, the first of the best that could have been made there."""
    game = marking.game
    assert marking.regrets is not None
    lost = marking.regrets.lost
    if not isinstance(game, Tree):
        return [game.actions[marking.seat][lost.argmin()]] * len(options)
    states = game.states[game.agents.index(marking.seat)]
    visited = states.state[list(options)].tolist()
    return [states.moves(state)[lost[states.span(state)].argmin()] for state in visited]
