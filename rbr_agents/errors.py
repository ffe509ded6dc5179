"""The library's exceptions, and the phrases that their messages share."""

import difflib
import json
import shlex
import sys
import traceback
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from numbers import Number

_OUR_PACKAGES = "rbr_agents", "rbr_openspiel", "rbr_pettingzoo", "rbr_inspect"

# Ends each refusal of a framework's game that is too large, hidden or no stage game.
WAY_IN = (
    'To compare strategies of your own in it, whatever its size, use "rbr estimate" or '
    "empirical_game"
)

_names_flags = False


class RBRError(Exception):
    """Bad input, or a request that cannot be met. The message names the cause."""


class MissingExtraError(RBRError, ImportError):
    """An adapter was used without its framework."""

    @classmethod
    def of(cls, extra: str, cause: ImportError) -> "MissingExtraError":
        """The error that gives the command to install an extra."""
        return cls(
            f'the {extra} extra is not installed ({cause}); run: pip install "rbr-agents[{extra}]"'
        )


class TooLargeError(RBRError):
    """A game exceeds a limit in the form that was asked for. Another form may still fit."""


class IllegalMoveError(RBRError):
    """A user's player chose something that the game does not allow."""


class ReadOnlyError(RBRError, AttributeError):
    """An assignment would have had no effect."""


class RBRWarning(UserWarning):
    """The work was done, but something was lost or assumed on the way."""


@contextmanager
def naming_flags(applies: bool = True) -> Iterator[None]:
    """Let the messages that are made inside name flags, since a command is running.

    Args:
        applies: False to have them name keywords.
    """
    global _names_flags  # Unlike a context variable, this reaches the command's threads.
    before = _names_flags
    _names_flags = applies
    try:
        yield
    finally:
        _names_flags = before


def names_flags() -> bool:
    """Whether messages are for a user of the command line, and not of Python."""
    return _names_flags


def option(keyword: str, value: object = True, *, flag: str | None = None) -> str:
    """How the reader of a message gives an option: as a flag in a command, and else as a keyword.

    Call it when the message is made, and not for a module's constant.

    Args:
        keyword: Its name in Python.
        value: What to give it. True is a switch, and `...` names the option alone.
        flag: Its name on the command line, if that is not the keyword with hyphens.

    Returns:
        The option as its reader would type it.

    Examples:
        >>> option("resume"), option("out", ...), option("agents", ["a", "b"])
        ('resume=True', 'out=', 'agents=["a", "b"]')
        >>> with naming_flags():
        ...     option("resume"), option("out", ...), option("agents", ["a", "b"])
        ('--resume', '--out', '--agents a,b')
    """
    if not _names_flags:
        if isinstance(value, str | list):
            value = json.dumps(value, ensure_ascii=False)
        return f"{keyword}=" if value is ... else f"{keyword}={value}"
    flag = flag or "--" + keyword.replace("_", "-")
    if value is True or value is ...:
        return flag
    if isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    return f"{flag} {shlex.quote(str(value))}"


def warn(message: str) -> None:
    """Tell the user of something that was ignored or assumed. Commands print it as a note.

    Args:
        message: A clause that starts in lower case.
    """
    warnings.warn(message, RBRWarning, stacklevel=2)


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put a place in front of the message of any `RBRError` raised inside.

    Args:
        place: Such as a file or a line.
    """
    try:
        yield
    except RBRError as error:
        error.args = (f"{place}: {error}",)
        raise


@contextmanager
def naming_the_way_in(applies: bool = True) -> Iterator[None]:
    """Let a refusal of a framework's game end by naming empirical games, which take any.

    Args:
        applies: False for a game that no framework can play.
    """
    try:
        yield
    except RBRError as error:
        if applies and WAY_IN not in str(error):
            error.args = (followed_by(error, WAY_IN),)
        raise


@contextmanager
def blaming(culprit: str, *, users: bool = False) -> Iterator[None]:
    """Report what foreign code raises inside, or its `sys.exit`.

    The message gives the last line that ran outside the installed packages.

    Args:
        culprit: How the message begins.
        users: The code is known to be the user's, so a line of an installed package will do
            too.

    Raises:
        RBRError: With what was raised as its cause.
    """
    try:
        yield
    except RBRError as error:
        if users and (place := _place(error, users)):
            error.args = (f"{culprit} ({error}){place}",)
        raise
    except (Exception, SystemExit) as error:
        reason = f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"
        if isinstance(error, SystemExit):
            reason = f"it called sys.exit({shown(error.code)})"
        raise RBRError(f"{culprit} ({reason}){_place(error, users)}") from error


def _place(error: BaseException, users: bool) -> str:
    """Where the error arose: the last line of the user's own files, if any of them ran.

    Otherwise, with `users`, it is the first line of an installed package other than ours.
    """
    in_users_files = []
    in_packages = []
    for frame, line in traceback.walk_tb(error.__traceback__):
        file = frame.f_code.co_filename
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package in _OUR_PACKAGES:
            continue
        if "site-packages" in file or "dist-packages" in file:
            in_packages.append(f" at {file}, line {line}")
        elif package not in sys.stdlib_module_names:
            in_users_files.append(f" at {file}, line {line}")
    if in_users_files:
        return in_users_files[-1]
    if users and in_packages:
        return in_packages[0]
    return ""


def followed_by(error: BaseException, advice: str) -> str:
    """An error's message, ended as a sentence, and then another sentence."""
    stop = "" if str(error).endswith("?") else "."
    return f"{error}{stop} {advice}"


def shown(value: object) -> str:
    """A user's value, for a message.

    Args:
        value: Anything.

    Returns:
        At most 80 characters, in quotes if it is a string.
    """
    text = str(value) if isinstance(value, str | Number) else repr(value)
    if len(text) > 80:
        text = text[:77] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def listed(names: Iterable[object], most: int = 12) -> str:
    """A list for a message.

    Args:
        names: What to list.
        most: How many are named. The rest are counted.

    Returns:
        The names between commas.
    """
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def unknown(kind: str, name: object, known: Collection[str], otherwise: str = "") -> RBRError:
    """The error for a name that does not exist.

    Args:
        kind: What the name is of, such as `seat`.
        name: What the user gave.
        known: The names that exist.
        otherwise: The remedy where none is near. By default they are listed.

    Returns:
        An error to raise, which suggests the nearest name.
    """
    by_folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(str(name)[:200].casefold(), by_folded, n=1)
    if nearest:
        remedy = f'did you mean "{by_folded[nearest[0]]}"?'
    else:
        if any("," in option for option in known):
            known = [f'"{option}"' for option in known]
        remedy = f"choose from {listed(known)}" if known else "there are none"
        remedy = otherwise or remedy
    return RBRError(f"unknown {kind} {shown(name)}; {remedy}")


def refuse_unknown(kind: str, names: Iterable[object], known: Collection[str]) -> None:
    """Raise the error of `unknown` for the first of `names` that is not `known`."""
    for name in names:
        if name not in known:
            raise unknown(kind, name, known)
