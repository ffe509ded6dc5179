"""The two ways in which a subject plays an episode: by answering questions, or as an agent."""

import copy
import inspect
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from rbr_agents.agents.agent import Player
from rbr_agents.errors import RBRError, blaming, shown
from rbr_agents.formats.adapters import Contestant, adapter
from rbr_agents.forms.form import action_index
from rbr_agents.games.game import Game
from rbr_agents.population.player import player_for
from rbr_agents.population.types import AgentType
from rbr_agents.scoring.episodes import TaskEpisodes
from rbr_agents.scoring.moves import Moves
from rbr_agents.scoring.suite import Task
from rbr_agents.scoring.turns import Turn
from rbr_agents.subjects.subjects import Ask
from rbr_agents.subjects.transcript import DamagedTranscriptError, Transcript

# Makes an episode's player, from the generator that it may use.
Maker = Callable[["np.random.Generator"], Contestant]


def answers_questions(subject: object, framework: str | None) -> bool:
    """A function that takes one argument is asked questions, and one that takes three is made."""
    if isinstance(subject, AgentType) or (callable(subject) and framework is not None):
        return False
    if not callable(subject) or _takes(subject, 1):
        return True
    if _makes_agents(subject):
        return False
    raise RBRError(
        "the agent must be made as agent(game, seat, rng), or answer as agent(question); for one "
        "that makes an OpenSpiel bot or a PettingZoo policy, give --framework"
    )


def _makes_agents(function: Callable[..., Any]) -> bool:
    """Our own classes take a seat and beliefs, and a user's takes a game, a seat and an rng."""
    parameters = inspect.signature(function).parameters
    if "beliefs" in parameters:
        return "seat" in parameters
    return _takes(function, 3)


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * count)
    except (TypeError, ValueError):
        return False
    return True


def maker(subject: Any, framework: str | None, task: Task) -> Maker:
    if framework is not None:
        found: Any = adapter(framework)
        if isinstance(subject, AgentType) or not hasattr(found, "contestants"):
            raise RBRError(f"the {framework} adapter cannot play this subject")
        make = found.contestants(subject, task.game, task.seat, task.rounds)
        return lambda rng: make()
    if callable(subject):
        ours = "beliefs" in inspect.signature(subject).parameters
        factory = partial(_seeded, subject) if ours else subject
        subject = AgentType("agent", agent=factory)
    return partial(_Seated, player_for(task.game, task.seat, [subject], seed=0))


def _seeded(kind: Callable[..., Any], game: Game, seat: str, rng: Any) -> Any:
    return kind(game, seat, seed=rng)


class _Seated:
    def __init__(self, player: Player, rng: "np.random.Generator") -> None:
        self._player = copy.copy(player)
        self._player.seed(rng)
        self._player.next_episode()

    def act(self, path: Sequence[int], state: str | None) -> int:
        return self._player.act(state)

    def observe(self, actions: Sequence[int]) -> None:
        self._player.see(actions)


def as_agent(make: Maker, record: Transcript, episodes: TaskEpisodes, episode: int) -> float:
    task = episodes.task
    made: list[str] = []
    blamed = partial(blaming, "the agent failed", users=True)

    def decide(path: Sequence[int], state: str | None, rounds: Sequence[Sequence[int]]) -> int:
        labels = _turn(0, task, state, ()).actions
        with blamed():
            answer = contestant.act(path, state)
        if (action := action_index(answer, labels)) is None:
            raise RBRError(f"the agent chose {shown(answer)}, which is not a legal action")
        made.append(labels[action])
        return action

    def observe(actions: Sequence[int]) -> None:
        with blamed():
            contestant.observe(actions)

    with blamed():
        contestant = make(episodes.generator("subject", episode))
    regret = episodes.play(episode, decide, observe)
    record.add({"task": task.name, "episode": episode, "actions": made})
    return regret


def by_questions(
    ask: Ask | None,
    record: Transcript,
    ids: Iterator[int],
    moves: Moves,
    episodes: TaskEpisodes,
    episode: int,
) -> float:
    """Play the moves that the transcript holds, and ask for more. A slip is played at random."""
    task = episodes.task
    stored = moves.stored(task.name, episode)
    unplayed = deque(stored)
    rng = episodes.generator("slips", episode)

    def decide(path: Sequence[int], state: str | None, rounds: Sequence[Sequence[int]]) -> int:
        draw = rng.random()
        if unplayed:
            move = unplayed.popleft()
            turn = _turn(0, task, state, rounds)
            if move.action not in turn.actions or move.prompt not in (None, turn.prompt):
                raise DamagedTranscriptError.at_line(move.line)
            return turn.actions.index(move.action)
        if ask is None:
            raise DamagedTranscriptError.at_line(stored[0].line)
        turn = _turn(next(ids), task, state, rounds)
        answer = ask(turn)
        action = int(draw * len(turn.actions)) if answer.action is None else answer.action
        entry = {"task": task.name, "episode": episode, "actions": [turn.actions[action]]}
        moves.count(record.add(entry | {"id": turn.id, "prompt": turn.prompt}, answer))
        return action

    regret = episodes.play(episode, decide, lambda actions: None)
    if unplayed:
        raise DamagedTranscriptError.at_line(unplayed[0].line)
    return regret


def _turn(id_: int, task: Task, state: str | None, rounds: Sequence[Sequence[int]]) -> Turn:
    labels = task.game.actions.items()
    history = tuple(
        {agent: own[action] for (agent, own), action in zip(labels, actions, strict=True)}
        for actions in rounds
    )
    return Turn(id_, task.seat, task.game, task=task, state=state, history=history)
