"""A subject that answers questions, as a policy like any other."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Self

from rbr_agents.agents.policies import Policy
from rbr_agents.forms.form import Seen, State
from rbr_agents.games.game import Game
from rbr_agents.scoring.episodes import EpisodeSetting
from rbr_agents.scoring.moves import StoredMove
from rbr_agents.scoring.turns import Briefing, ScoreQuestion
from rbr_agents.scoring.wording.move_log import MoveLog
from rbr_agents.scoring.wording.rounds import PastRound, past_round
from rbr_agents.subjects.transcript import DamagedTranscriptError

# From a turn and a number in [0, 1), which a slip is played by, to the place of an action.
Answering = Callable[[ScoreQuestion, float], int]


class AskedPolicy(Policy):
    """What all subjects share: each remembers its rounds, and its turns become questions."""

    exact = False
    has_memory = True

    def __init__(self, game: Game, seat: int) -> None:
        super().__init__(game, seat)
        self._past: tuple[PastRound, ...] = ()
        self._moves = MoveLog()

    def hear(self, place: int) -> None:
        self._moves.add(self.game, place)

    def after(self, seen: Seen) -> Self:
        self._past += (past_round(self.form, self.seat, seen, self._moves.take(seen)),)
        return self

    def _turn(self, state: State, briefing: Briefing) -> ScoreQuestion:
        """The question at a state. It gets its number if it is asked."""
        return ScoreQuestion(
            0,
            briefing.task.seat,
            self.game,
            briefing=briefing,
            state=self.form.state_name(self.seat, state),
            picture=self.form.picture(state),
            labels=tuple(self.form.labels(self.seat, state)),
            past=self._past,
            where=state,
            heard=self._moves.path,
        )


class ScoredPolicy(AskedPolicy):
    """The subject of `score`. It makes the moves that a transcript holds, and asks for the rest.

    Practice rounds do not count, so it plays them at random and saves the questions.

    Args:
        episode: The one episode that it plays.
        stored: The moves that the transcript holds of that episode.
        answer: Asks the subject. It is None for an agent, whose episodes are stored whole.
        is_repeatable: Whether a stored move that does not fit its turn shows damage. Otherwise a
            partner has played differently this time, and the subject is asked anew.
    """

    def __init__(
        self,
        episode: EpisodeSetting,
        stored: Sequence[StoredMove],
        answer: Answering | None,
        is_repeatable: bool,
    ) -> None:
        game = episode.task.game
        super().__init__(game, game.agents.index(episode.task.seat))
        self._episode = episode
        self._stored = stored
        self._unplayed = deque(stored)
        self._answer = answer
        self._is_repeatable = is_repeatable

    def move_for(self, state: State, draw: float) -> int:
        turn = self._turn(state, self._episode.briefing)
        if len(self._past) < self._episode.practice_rounds:
            return int(draw * len(turn.actions))
        if self._unplayed:
            move = self._unplayed[0]
            if move.action in turn.actions and move.answers(turn):
                self._unplayed.popleft()
                return turn.actions.index(move.action)
            self.drop_unplayed()
        if self._answer is None:
            raise DamagedTranscriptError.at_line(self._stored[0].line)
        return self._answer(turn, draw)

    def drop_unplayed(self) -> None:
        """Give up the stored moves that are left, where they may differ without damage."""
        if self._unplayed and self._is_repeatable:
            raise DamagedTranscriptError.at_line(self._unplayed[0].line)
        self._unplayed.clear()
