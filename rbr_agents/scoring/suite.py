"""The standard suites. A version's games, partners and wording never change."""

from collections.abc import Callable, Sequence
from typing import Any

from rbr_agents.arguments import whole_number
from rbr_agents.scoring.suite_1.tasks import first_tasks
from rbr_agents.scoring.suite_2.tasks import second_tasks
from rbr_agents.scoring.suite_3.tasks import third_tasks
from rbr_agents.scoring.tasks import Task

__all__ = ["Task", "suite"]

TASKS: dict[int, Callable[[], Sequence[Any]]] = {1: first_tasks, 2: second_tasks, 3: third_tasks}


def suite(version: int = 1) -> dict[str, Any]:
    """The tasks that `score` plays, for instance to train on.

    Args:
        version: The suite's version.

    Returns:
        The tasks by name. In suite 1 each is a `Task`. In suites 2 and 3 each episode has its own
        game, so a task has `episode(number, seed=0)`, which gives the `Task` of that episode. In
        suite 3, `item(number, seed=0)` gives its `QuestionItem`.

    Raises:
        RBRError: If there is no such version.

    Examples:
        >>> task = suite()["guess-rounds"]
        >>> task.source, task.seats, task.rounds
        ('guess(players=2,high=50)', ['player_1'], 5)
        >>> len(suite(2)["ring-3-holds"].episode(0).game.agents)
        3
    """
    tasks = TASKS[whole_number(version, "the suite's version", 1, len(TASKS))]()
    return {task.name: task for task in tasks}
