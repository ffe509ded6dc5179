"""The rungs of suite 3. They never change."""

from dataclasses import dataclass

from rbr_agents.arguments import whole_number
from rbr_agents.scoring.question_sets.items import QuestionItem
from rbr_agents.scoring.question_sets.twins import Recipe
from rbr_agents.scoring.tasks import Task

DEPTHS = (*range(1, 13), 14, 16, 20, 24)
MOST_PLAYERS = 8
MOST_ACTIONS = 10


@dataclass(frozen=True)
class DepthTask:
    """Questions of one depth, in games that grow with it. Episodes 2k and 2k + 1 are twins."""

    depth: int

    @property
    def name(self) -> str:
        """Unique within the suite."""
        return f"depth-{self.depth}"

    def item(self, number: int, seed: int = 0) -> QuestionItem:
        """The question of one episode with its answer, as `score` asks it with that seed."""
        number = whole_number(number, "number", 0)
        stream = f"suite 3 {whole_number(seed, 'seed', 0)} {number // 2}"
        players = min(3 + self.depth // 3, MOST_PLAYERS)
        actions = min(4 + self.depth // 2, MOST_ACTIONS)
        return QuestionItem(number, Recipe(stream, self.depth, players, actions))

    def episode(self, number: int, seed: int = 0) -> Task:
        """The game and the partners of that episode."""
        return self.item(number, seed).task


def third_tasks() -> list[DepthTask]:
    """The tasks, in the order in which they are played."""
    return [DepthTask(depth) for depth in DEPTHS]
