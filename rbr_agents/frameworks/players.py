"""What an external player is. Every entry point asks `classify`, and nothing else guesses."""

import inspect
import logging
import os
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from rbr_agents.arguments import takes
from rbr_agents.errors import RBRError, blaming, shown
from rbr_agents.frameworks.models import LanguageModel
from rbr_agents.frameworks.registry import adapter, framework_owning
from rbr_agents.frameworks.wording import NO_OWN_WORDS, OwnWords
from rbr_agents.games.game import Game
from rbr_agents.hooks import Hook

GIVE_FRAMEWORK = (
    'for one that makes an OpenSpiel bot or a PettingZoo policy, give framework="openspiel" or '
    'framework="pettingzoo"'
)
_IS_QUIET = ContextVar("is_quiet", default=False)


class PlayerKind(Enum):
    """The first two are made for each episode, and the others are asked questions."""

    FRAMEWORK = auto()
    CLASS = auto()
    FUNCTION = auto()
    MODEL = auto()
    COMMAND = auto()


_ASKED = {
    PlayerKind.FUNCTION: "a function, called with each question",
    PlayerKind.MODEL: "a language model, sent each question in words",
    PlayerKind.COMMAND: "a program, sent each question as a line of JSON",
}


class ExternalPlayer(NamedTuple):
    """What the user gave, its kind, and for a framework's player the adapter's name.

    A subject that plays as a type has that type's `name`, under which its replies are kept,
    and its scenario's `wording`.
    """

    given: Any
    kind: PlayerKind
    framework: str | None = None
    name: str = ""
    wording: OwnWords = NO_OWN_WORDS

    @property
    def is_asked(self) -> bool:
        """Whether it answers questions."""
        return self.kind in _ASKED

    @property
    def as_asked(self) -> str:
        """How it is taken where it is asked questions."""
        if self.framework is not None:
            return f"a player for {self.framework}, made anew for each question"
        return _ASKED.get(self.kind, _ASKED[PlayerKind.FUNCTION])


# The policy of a subject, from a game, a seat, the subject and the rounds of an episode. Its
# questions are worded as those of `score`.
asked_policy: Hook[[Game, int, ExternalPlayer, int], Any] = Hook()


def classify(given: Any, framework: str | None = None, *, subject: bool = False) -> ExternalPlayer:
    """Decide what an external player is.

    Args:
        given: The player, which is already imported if the user named it as `module:name`.
        framework: The framework that the user named, or that an environment belongs to.
        subject: Whether it was given in a place where it may also answer questions.
    """
    if subject and isinstance(given, LanguageModel | Sequence):
        if framework is not None:
            raise RBRError("a framework goes with a Python function that makes bots; leave it out")
        kind = PlayerKind.MODEL if isinstance(given, LanguageModel) else PlayerKind.COMMAND
        return ExternalPlayer(given, kind)
    # OpenSpiel's policies and agents can be called too, but not with a question.
    is_openspiels = hasattr(given, "action_probabilities") or hasattr(given, "step")
    if framework is None and (is_openspiels or not (subject and callable(given))):
        framework = framework_owning(given)
    if framework is not None:
        return ExternalPlayer(given, PlayerKind.FRAMEWORK, framework)
    if subject and not callable(given):
        raise RBRError(f"a subject is an agent, a model or a command, not {shown(given)}")
    if subject:
        return ExternalPlayer(given, PlayerKind.FUNCTION if takes(given, 1) else PlayerKind.CLASS)
    _check_class(given)
    return ExternalPlayer(given, PlayerKind.CLASS)


# The `AgentType` of a framework's player.
type_of: Hook[[ExternalPlayer], object] = Hook()


def for_arena(player: ExternalPlayer, framework: str) -> object:
    """What an arena is given. Another framework's player goes as a type, which it can seat."""
    return player.given if player.framework == framework else type_of(player)


def classify_strategy(given: Any, framework: str) -> ExternalPlayer:
    """A strategy's player is taken for one of the arena's framework, unless another owns it."""
    owner = framework_owning(given)
    is_foreign = owner is not None and not adapter(framework).owns(given)
    return classify(given, owner if is_foreign else framework)


def _check_class(agent: Any) -> None:
    if isinstance(agent, LanguageModel):
        raise RBRError("a language model is asked questions; give it as subject, and not as agent")
    if not callable(agent):
        raise RBRError(
            f"agent must be a class or function (game, seat, rng), not {shown(agent)}; a "
            "framework's policy or trained model will do too"
        )
    is_trained = hasattr(agent, "predict") or hasattr(agent, "action_probabilities")
    if inspect.isclass(agent) and is_trained and not hasattr(agent, "act"):
        raise RBRError(
            f"{agent.__name__} is only the class of a policy or model, which is all that a run "
            'folder keeps of one; give the trained object, in a file as agent = "module:name"'
        )
    if not takes(agent, 3):
        advice = GIVE_FRAMEWORK
        if takes(agent, 1):
            advice += "; give a function of a question as subject"
        raise RBRError(f"your agent could not be made as agent(game, seat, rng); {advice}")


def subject_name(subject: object) -> str:
    """A few words for a subject. A command's arguments may hold a key, so they are left out."""
    if isinstance(subject, LanguageModel):
        return subject.name
    if isinstance(subject, Sequence):
        return "a command"
    function = getattr(subject, "func", subject)  # A partial keeps its function there.
    return str(getattr(function, "__name__", type(subject).__name__))


def words_of(command: str | Sequence[str]) -> list[str]:
    """A command's program and arguments. A string is split as a shell would split it."""
    with blaming(f"cannot read the command {shown(command)}"):
        if isinstance(command, str):
            words = shlex.split(command, posix=os.name == "posix")
        else:
            words = [os.fsdecode(word) for word in command]
    if not words:
        raise RBRError("the command is empty")
    return words


def how_taken(players: Iterable[tuple[str, str | None]]) -> dict[str, str]:
    """By name, the descriptions of a player in all its seats. Our own players have none."""
    by_name: dict[str, str] = {}
    for name, description in dict.fromkeys(players):
        if description is not None:
            by_name[name] = f"{by_name[name]}; or {description}" if name in by_name else description
    return by_name


def say_how_taken(players: Mapping[str, str], *, once: bool = False) -> None:
    """Log a line for each external player.

    With `once`, a line is never repeated, since someone else's loop may seat a player many times.
    """
    if _IS_QUIET.get():
        return
    say = _say_once if once else _say
    for name, description in players.items():
        say(f"{name}: {description}")


@contextmanager
def quietly() -> Iterator[None]:
    """For players that are made inside, the caller will say how they were taken."""
    earlier = _IS_QUIET.set(True)
    try:
        yield
    finally:
        _IS_QUIET.reset(earlier)


def _say(line: str) -> None:
    logging.getLogger("rbr_agents").warning(line)


_say_once = lru_cache(maxsize=1000)(_say)
