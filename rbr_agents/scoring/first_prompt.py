"""The prompt with which `score` would begin, for a user to read before paying for replies."""

from collections.abc import Iterable
from typing import NoReturn

from rbr_agents.arguments import whole_number
from rbr_agents.errors import RBRError, option, warn
from rbr_agents.scoring.asked_subjects import ScoredPolicy
from rbr_agents.scoring.episodes import SeatedSubject, play
from rbr_agents.scoring.moves import RecordedMoves
from rbr_agents.scoring.own_game.benchmark import GameOptions
from rbr_agents.scoring.scoring import MAX_EPISODES, benchmark_for, default_episodes
from rbr_agents.scoring.turns import ScoreQuestion


class _FirstTurn(BaseException):
    """Ends the episode. It is no `Exception`, so that nothing takes it for a game's failure."""


def first_prompt(
    suite: int, options: GameOptions, tasks: Iterable[str] | None, episodes: int | None, seed: int
) -> str:
    """What `score` would first ask a model, with these of its arguments. Nobody is asked."""
    if episodes is None:
        episodes = default_episodes(suite, is_model=True)
    episodes = whole_number(episodes, "episodes", 1, MAX_EPISODES)
    benchmark = benchmark_for(None, suite, options, tasks, episodes, whole_number(seed, "seed", 0))
    if untold := benchmark.prompt_warning(RecordedMoves()):
        warn(untold)
    for schedule, number in benchmark.order():
        episode = schedule.episode(number)
        policy = ScoredPolicy(episode, (), _stop, benchmark.is_repeatable)
        try:
            play(episode, SeatedSubject(policy, schedule.generator("slips", number).random))
        except _FirstTurn as turn:
            return str(turn)
    raise RBRError(
        f"the subject never has a turn, so there is no prompt; try another {option('seat', ...)}"
    )


def _stop(turn: ScoreQuestion, draw: float) -> NoReturn:
    raise _FirstTurn(turn.prompt)
