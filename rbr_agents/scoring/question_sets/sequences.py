"""`questions`, and the lazy sequence that it gives."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, overload

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, at, shown
from rbr_agents.labels import counted
from rbr_agents.progress import Progress
from rbr_agents.scoring.question_sets.dice import Dice
from rbr_agents.scoring.question_sets.items import QuestionItem
from rbr_agents.scoring.question_sets.saving import save_items
from rbr_agents.scoring.question_sets.twins import NAMES, Recipe

MAX_COUNT = 10**12
MAX_DEPTH = 32
MAX_ACTIONS = 20


@dataclass(frozen=True, repr=False)
class QuestionSet(Sequence[QuestionItem]):
    """What `questions` gives. An item is built when it is used, and a slice is as lazy."""

    _ids: range
    _depths: tuple[int, ...]
    _players: tuple[int, ...]
    _actions: tuple[int, ...]
    _seed: int

    def __len__(self) -> int:
        return len(self._ids)

    @overload
    def __getitem__(self, place: int) -> QuestionItem: ...

    @overload
    def __getitem__(self, place: slice) -> Self: ...

    def __getitem__(self, place: int | slice) -> QuestionItem | Self:
        if isinstance(place, slice):
            return replace(self, _ids=self._ids[place])
        try:
            number = self._ids[place]
        except IndexError:
            raise IndexError(f"there is no item {place} among {len(self):,}") from None
        stream = f"questions {self._seed} {number // 2}"
        dice = Dice(stream)
        sizes = [dice.one_of(options) for options in (self._depths, self._players, self._actions)]
        return QuestionItem(number, Recipe(stream, *sizes))

    def save(self, path: str | os.PathLike[str], progress: Progress | None = None) -> None:
        """Write a row for each item, as its `to_dict` gives it. The file is whole or absent.

        Args:
            path: Ends in `.jsonl` for JSON Lines, or in `.parquet`.
            progress: Called now and then with the items written and their total.

        Raises:
            RBRError: If the file cannot be written.
        """
        with at(path):
            save_items(self, Path(path), progress)

    def __repr__(self) -> str:
        return f"<QuestionSet of {counted(len(self), 'item')}, seed {self._seed}>"


def questions(
    count: int,
    *,
    depth: int | Sequence[int] = range(1, 5),
    players: int | Sequence[int] = 3,
    actions: int | Sequence[int] = 4,
    seed: int = 0,
) -> QuestionSet:
    """Fresh games with stated beliefs and one exact answer each, to train or test a model on.

    Items 2k and 2k + 1 are twins. They have the same game, beliefs that differ in one sequence of
    length `depth`, and different answers. An item depends on its place and on the arguments other
    than `count`, and is the same on every machine. No item is a question of suite 3.

    Args:
        count: How many items there are.
        depth: From 1 to 32. For a range or a list, each pair of twins draws one of its numbers.
        players: From 2 to 12, likewise.
        actions: From 2 to 20, likewise. Every player has so many, but at least 4, and more if the
            depth needs them.
        seed: Another seed gives other games.

    Returns:
        A lazy sequence of `QuestionItem`, with `save`.

    Raises:
        RBRError: If an argument is out of range.

    Examples:
        >>> item, twin = questions(2, depth=8, players=5)
        >>> item.game == twin.game, item.answer == twin.answer
        (True, False)
        >>> item.reward(f"So I choose it. Answer: {item.answer}")
        1.0
    """
    return QuestionSet(
        range(whole_number(count, "count", 0, MAX_COUNT)),
        _options(depth, "depth", 1, MAX_DEPTH),
        _options(players, "players", 2, len(NAMES)),
        _options(actions, "actions", 2, MAX_ACTIONS),
        whole_number(seed, "seed", 0),
    )


def _options(given: object, name: str, least: int, most: int) -> tuple[int, ...]:
    """The numbers that an argument offers to draw from."""
    if isinstance(given, tuple) and len(given) == 2:
        first, last = (whole_number(value, name, least, most) for value in given)
        raise RBRError(
            f"{name}={given} could mean two numbers or all between them; give [{first}, {last}] "
            f"or range({first}, {last + 1})"
        )
    if not isinstance(given, range | list | tuple):
        return (whole_number(given, name, least, most),)
    if not given:
        raise RBRError(f"{name} has no number to draw from: {shown(given)} is empty")
    return tuple(whole_number(value, name, least, most) for value in given)
