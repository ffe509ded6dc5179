"""One subject's way through a benchmark, with every move on record."""

from dataclasses import replace
from functools import partial
from itertools import count

from rbr_agents.errors import at
from rbr_agents.frameworks.veto_counts import counting_vetoes
from rbr_agents.scoring.agent_subjects import AgentSubject
from rbr_agents.scoring.asked_subjects import ScoredPolicy
from rbr_agents.scoring.episodes import (
    Benchmark,
    EpisodeResult,
    EpisodeSetting,
    Schedule,
    SeatedSubject,
    play,
)
from rbr_agents.scoring.moves import RecordedMoves
from rbr_agents.scoring.turns import ScoreQuestion
from rbr_agents.subjects.subjects import Ask
from rbr_agents.subjects.transcript import Transcript


class Sitting:
    """Plays episodes, from several threads if need be.

    Args:
        benchmark: What is played.
        subject: The way to ask the subject, or to make it as an agent.
        transcript: Gets each new answer.
        moves: What the transcript held already.
    """

    def __init__(
        self,
        benchmark: Benchmark,
        subject: Ask | AgentSubject,
        transcript: Transcript,
        moves: RecordedMoves,
    ) -> None:
        self._is_repeatable = benchmark.is_repeatable
        self._subject = subject
        self._transcript = transcript
        self._moves = moves
        self._ids = count(transcript.last_id + 1)

    def play(self, schedule: Schedule, number: int) -> EpisodeResult:
        """Play an episode, or take it from the transcript as far as that has it."""
        result = self._moves.stored_result(schedule.name, number)
        if result is not None:
            return EpisodeResult(**result)
        with at(f"task {schedule.name}"):
            episode = schedule.episode(number)
            if isinstance(self._subject, AgentSubject) and not self._moves.stored(
                schedule.name, number
            ):
                return self._as_agent(self._subject, schedule, number, episode)
            return self._by_questions(schedule, number, episode)

    def _as_agent(
        self, agent: AgentSubject, schedule: Schedule, number: int, episode: EpisodeSetting
    ) -> EpisodeResult:
        seated = agent.member(schedule.name, episode.task, schedule.generator("subject", number))
        with counting_vetoes() as vetoes:
            result = play(episode, seated)
        line: dict[str, object] = {"task": schedule.name, "episode": number}
        if self._is_repeatable:
            line["actions"] = result.actions
        else:
            line["result"] = result._asdict()
        if seated.policy.seat in vetoes:
            line["vetoes"] = vetoes[seated.policy.seat]
        self._moves.note_vetoes(self._transcript.add(line))
        return result

    def _by_questions(
        self, schedule: Schedule, number: int, episode: EpisodeSetting
    ) -> EpisodeResult:
        answer = None
        if not isinstance(self._subject, AgentSubject):
            answer = partial(self._answer, self._subject, schedule, number)
        stored = self._moves.stored(schedule.name, number)
        policy = ScoredPolicy(episode, stored, answer, self._is_repeatable)
        result = play(episode, SeatedSubject(policy, schedule.generator("slips", number).random))
        policy.drop_unplayed()
        if not self._is_repeatable:
            line = {"task": schedule.name, "episode": number, "result": result._asdict()}
            self._transcript.add(line)
        return result

    def _answer(
        self, ask: Ask, schedule: Schedule, number: int, turn: ScoreQuestion, draw: float
    ) -> int:
        """Ask one question, and write it down. A slip is played at random."""
        turn = replace(turn, id=next(self._ids))
        answer = ask(turn)
        action = answer.action
        if action is None:
            action = int(draw * len(turn.actions))
        line = {
            "task": schedule.name,
            "episode": number,
            "actions": [turn.actions[action]],
            "id": turn.id,
            "prompt": turn.prompt,
        }
        self._moves.count(self._transcript.add(line, answer))
        return action
