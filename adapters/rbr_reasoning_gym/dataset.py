"""`rbr_agents.questions` as a dataset of reasoning-gym."""

from dataclasses import dataclass
from typing import Any

from reasoning_gym.dataset import ProceduralDataset

import rbr_agents as rbr
from rbr_agents.plugin import action_in, whole_number

NAME = "belief_reasoning"
SIZES = ("depth", "players", "actions")


@dataclass
class BeliefReasoningConfig:
    """The keywords of `create_dataset`. Each game draws its sizes, and both ends are included.

    Attributes:
        min_depth: The least length of the belief that decides the answer, from 1.
        max_depth: The greatest, up to 32.
        min_players: From 2.
        max_players: Up to 12.
        min_actions: From 2. A player gets more than was drawn if the depth needs them.
        max_actions: Up to 20.
        seed: As for `rbr_agents.questions`. By default reasoning-gym draws one.
        size: The number of entries.
    """

    min_depth: int = 1
    max_depth: int = 4
    min_players: int = 3
    max_players: int = 4
    min_actions: int = 4
    max_actions: int = 6
    seed: int | None = None
    size: int = 500

    def validate(self) -> None:
        """Raise an `RBRError` if a setting is out of range."""
        whole_number(self.size, "size", 0)
        _items(self, 0, self.seed or 0)


class BeliefReasoningDataset(ProceduralDataset):
    """Entry n is item n of `rbr_agents.questions`, with the same sizes and seed.

    Args:
        config: A `BeliefReasoningConfig`.
    """

    def __init__(self, config: BeliefReasoningConfig) -> None:
        super().__init__(config, config.seed, config.size)

    @property
    def category(self) -> str:
        """Among those of reasoning-gym."""
        return "games"

    def __getitem__(self, index: int) -> dict[str, Any]:
        # As in reasoning-gym's own datasets, the size only tells iteration where to stop.
        count = index + 1 if index >= 0 else self.size
        item = _items(self.config, count, self.seed)[index]
        metadata = {
            "source_dataset": NAME,
            "source_index": item.id,
            "actions": list(item.actions),
            "scores": list(item.scores.values()),
            "depth": item.depth,
            "players": len(item.game.agents),
            "difficulty": {size: _ends(self.config, size) for size in SIZES},
        }
        return {"question": item.prompt, "answer": item.answer, "metadata": metadata}

    def score_answer(self, answer: str | None, entry: dict[str, Any]) -> float:
        """1.0 for the right label, alone or as a reply's final answer, and otherwise 0.0."""
        if not isinstance(answer, str):
            return 0.0
        labels = list(entry["metadata"]["actions"])
        return float(action_in(answer, labels) == labels.index(entry["answer"]))


def _items(config: BeliefReasoningConfig, count: int, seed: int) -> rbr.QuestionSet:
    ranges = {}
    for size in SIZES:
        least, most = _ends(config, size)
        ranges[size] = range(least, most + 1)
    return rbr.questions(count, seed=seed, **ranges)


def _ends(config: BeliefReasoningConfig, size: str) -> tuple[int, int]:
    least = whole_number(getattr(config, f"min_{size}"), f"min_{size}")
    most = whole_number(getattr(config, f"max_{size}"), f"max_{size}")
    if most < least:
        raise rbr.RBRError(f"min_{size} is {least}, but max_{size} only {most}; raise max_{size}")
    return least, most
