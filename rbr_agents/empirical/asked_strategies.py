"""Strategies that are asked questions: how many, where their replies go, and playing meanwhile."""

import copy
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from rbr_agents.digests import digest
from rbr_agents.empirical.sampling import Stint, Stints, Timed
from rbr_agents.errors import WAY_IN, RBRError, option
from rbr_agents.experiments.question_counts import questions_for
from rbr_agents.frameworks.models import LanguageModel
from rbr_agents.frameworks.referee import Referee
from rbr_agents.frameworks.registry import repetitions_of
from rbr_agents.games.game import Game
from rbr_agents.population.types import AgentType, game_for_types
from rbr_agents.randomness import global_randomness_kept
from rbr_agents.runs.workers import Crew
from rbr_agents.storage.storing import Storing
from rbr_agents.subjects.panels import AT_MOST, Limits, SubjectPanel, convened, subjects_among
from rbr_agents.subjects.replies import Archive
from rbr_agents.threads import side_by_side

# So many episodes are played between two looks at the checkpoint. Replies are kept at once.
EPISODES_AT_ONCE = 128

# For each agent, its players by name.
PlayersByAgent = Mapping[str, Mapping[str, Any]]


def named_as_strategy(name: str, player: Any) -> Any:
    """A model is short for a type with that subject, whose replies go by the strategy's name."""
    if isinstance(player, LanguageModel):
        return AgentType(name, subject=player)
    return replace(player, name=name) if _is_asked(player) else player


def asked_types(players: PlayersByAgent) -> list[AgentType]:
    """The strategies that have subjects, each once."""
    everyone = (player for seated in players.values() for player in seated.values())
    return list(subjects_among(filter(_is_asked, everyone)).values())


def game_told(source: object, types: list[AgentType]) -> Game:
    """The game in the form in which its subjects are told of it."""
    try:
        return game_for_types(source, types[:1], None, None)
    except RBRError as error:
        reason = str(error).replace(WAY_IN, "").rstrip(". ")
        raise RBRError(
            f"a subject must be told the game, and this one cannot be loaded ({reason}); give a "
            "bot or a policy that asks your model itself"
        ) from None


@contextmanager
def asking_strategies(
    game: Game,
    players: PlayersByAgent,
    budget: int,
    seed: int,
    limits: Limits,
    target: Path | None,
    storing: Storing,
    timeout: float,
) -> Iterator[SubjectPanel]:
    """Let them be asked inside. Their replies are kept beside the game's file, if it has one."""
    types = asked_types(players)
    # Which outcomes get the budget is not known beforehand, so it may all go to the dearest.
    episodes = [budget * any(map(_is_asked, seated.values())) for seated in players.values()]
    plays = [count * repetitions_of(game) for count in episodes]
    need = questions_for(game, plays, AT_MOST, f"lower {option('episodes', ...)}")
    archive = None
    if target is not None:
        work = digest([game.name, seed, [list(seated) for seated in players.values()]])
        archive = Archive(target.with_name(f"{target.name}.replies"), game.name, work, storing)
    with convened(types, need, limits, archive, seeds_globally=True, timeout=timeout) as panel:
        yield panel


class AskingCrew(Crew[Timed]):
    """Plays other episodes while some wait for a reply, each in an environment of its own."""

    def __init__(self, work: Stints) -> None:
        super().__init__(work)
        self._first = work
        self._idle = [work]

    def in_order(self, parts: Any, progress: Callable[[int], None]) -> Iterator[Timed]:
        """Each episode is a series of its own, so that no result depends on who waited when."""
        stints = (
            Stint(stint.outcome, stint.start + number, 1)
            for part in parts
            for stint in part
            for number in range(stint.length)
        )
        while some := list(islice(stints, EPISODES_AT_ONCE)):
            # Each episode puts back the generators that it found, which may be another's.
            with global_randomness_kept():
                played = side_by_side(self._play, some)
            yield from played

    def _play(self, stint: Stint) -> Timed:
        work = self._idle.pop() if self._idle else self._another()
        played = work.play([stint])
        self._idle.append(work)
        return played

    def _another(self) -> Stints:
        first = self._first
        roster = replace(first.referee.roster, source=copy.deepcopy(first.referee.arena))
        return Stints(Referee(roster, first.referee.strategies), first.seed, first.bounds)


def _is_asked(player: object) -> bool:
    return isinstance(player, AgentType) and player.subject is not None
