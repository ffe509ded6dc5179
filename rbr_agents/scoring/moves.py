"""A subject's moves by episode, as a transcript holds them.

A subject that answers questions gets a line for each answer. An agent may have a memory that no
line can restore, so it gets one line at the end of an episode. Where an episode cannot be played
again from the subject's moves alone, its last line holds its result.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from rbr_agents.frameworks.veto_counts import VetoCount
from rbr_agents.scoring.turns import ScoreQuestion
from rbr_agents.storage.journal import Entry
from rbr_agents.subjects.transcript import DamagedTranscriptError, slip_cause_of


class StoredMove(NamedTuple):
    """An action's label, its line in the transcript, and the prompt that it answered, if any."""

    action: str
    line: int
    prompt: str | None

    def answers(self, turn: ScoreQuestion) -> bool:
        """Whether it was given at this turn, perhaps as an earlier release worded that."""
        if self.prompt is None or self.prompt == turn.prompt:
            return True
        return turn.briefing.is_released_form(self.prompt, turn)


class RecordedMoves:
    """The moves of a resumed transcript, and which of its answers and the new ones were slips."""

    def __init__(self) -> None:
        self._stored: dict[tuple[str, int], list[StoredMove]] = defaultdict(list)
        self._slips: dict[tuple[str, int], list[str | None]] = defaultdict(list)
        self._results: dict[tuple[str, int], Entry] = {}
        self._vetoes: dict[tuple[str, int], VetoCount] = {}

    def take_stored(self, line: int, entry: Entry) -> None:
        """Keep a line of a resumed transcript, to be played again."""
        self.note_vetoes(entry)
        if "result" in entry:
            self._results[entry["task"], entry["episode"]] = entry["result"]
            return
        episode_moves = self._stored[entry["task"], entry["episode"]]
        prompt = entry.get("prompt")
        is_whole_episode = prompt is None
        if is_whole_episode and episode_moves:
            raise DamagedTranscriptError.at_line(line)
        episode_moves += [StoredMove(action, line, prompt) for action in entry["actions"]]
        self.count(entry)

    def count(self, entry: Entry) -> None:
        """Note whether an entry is a slip."""
        self._slips[entry["task"], entry["episode"]].append(slip_cause_of(entry))

    def note_vetoes(self, entry: Entry) -> None:
        """Keep an episode's count, if the subject is guarded."""
        if "vetoes" in entry:
            self._vetoes[entry["task"], entry["episode"]] = VetoCount(*entry["vetoes"])

    def vetoed(self, episodes: Iterable[tuple[str, int]]) -> float | None:
        """The share of a guarded subject's choices in these episodes that were replaced."""
        counts = (self._vetoes.get(episode, VetoCount()) for episode in episodes)
        return reduce(VetoCount.plus, counts, VetoCount()).share

    def stored(self, task: str, episode: int) -> Sequence[StoredMove]:
        """The moves that the resumed transcript has of an episode."""
        return self._stored.get((task, episode), ())

    def stored_prompts(self, task: str, episodes: int) -> list[str]:
        """The prompts that the resumed transcript has of a task's first episodes."""
        moves = (move for episode in range(episodes) for move in self.stored(task, episode))
        return [move.prompt for move in moves if move.prompt is not None]

    def stored_result(self, task: str, episode: int) -> Entry | None:
        """The fields of an episode's result, if the resumed transcript has them."""
        return self._results.get((task, episode))

    def slips(self, task: str, episodes: int) -> list[str | None]:
        """For each answer in a task's first episodes, the cause of its slip, or None."""
        return [cause for n in range(episodes) for cause in self._slips.get((task, n), ())]
