"""The standard suites. A version's games, partners and wording never change."""

from typing import Any

from rbr_agents.arguments import whole_number
from rbr_agents.scoring.suite_1.tasks import first_tasks
from rbr_agents.scoring.suite_2.tasks import second_tasks
from rbr_agents.scoring.tasks import Task

__all__ = ["Task", "suite"]

LATEST = 2


def suite(version: int = 1) -> dict[str, Any]:
    """The tasks that `score` plays, for instance to train on.

    Args:
        version: The suite's version.

    Returns:
        The tasks by name. In suite 1 each is a `Task`. In suite 2 each episode has its own game, so
        a task has `episode(number, seed=0)`, which gives the `Task` of that episode.

    Raises:
        RBRError: If there is no such version.

    Examples:
        >>> task = suite()["guess-rounds"]
        >>> task.source, task.seats, task.rounds
        ('guess(players=2,high=50)', ['player_1'], 5)
        >>> len(suite(2)["ring-3-holds"].episode(0).game.agents)
        3
    """
    if whole_number(version, "the suite's version", 1, LATEST) == 1:
        return {task.name: task for task in first_tasks()}
    return {task.name: task for task in second_tasks()}
