"""The words, quotes and braces that Gambit's `.nfg` and `.efg` files share."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from rbr_agents.errors import RBRError, shown, warn
from rbr_agents.games.exact import exact_number
from rbr_agents.labels import numbered_names

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[{}"]|[^\s{}",]+', re.DOTALL)
_ESCAPE = re.compile(r'\\(["\\])')


class Tokens:
    """A file's text, read a token at a time. `ahead` is the next one, or "" at the end."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._matches = _TOKEN.finditer(source)
        self._number = lru_cache(maxsize=2**16)(exact_number)
        self.ahead = ""
        self._match: re.Match[str] | None = None
        self.take()

    @property
    def rest(self) -> str:
        """The text from the next token on."""
        if self._match is None:
            return ""
        return self._source[self._match.start() :]

    def take(self, *allowed: str) -> str:
        """The next token. If any are `allowed`, it must be one of them, in either case."""
        token = self.ahead
        if allowed and token.upper() not in allowed:
            raise self.expected(" or ".join(allowed))
        match = self._match = next(self._matches, None)
        self.ahead = match[0] if match else ""
        return token

    def string(self, what: str) -> str:
        """The text within the next pair of quotes."""
        if len(self.ahead) < 2 or self.ahead[0] != '"':
            raise self.expected(f"{what} between quotes")
        text = self.take()[1:-1]
        if "\\" in text:
            return _ESCAPE.sub(r"\1", text)
        return text

    def strings(self, what: str) -> list[str]:
        """One or more texts within braces."""
        self.take("{")
        found = [self.string(what)]
        while self.ahead != "}":
            found.append(self.string(what))
        self.take()
        return found

    def whole(self, what: str, least: int, most: int) -> int:
        """A whole number from `least` to `most`."""
        if _is_short_whole(self.ahead):
            number = int(self.ahead)
            if least <= number <= most:
                self.take()
                return number
        raise self.expected(what)

    def payoff(self, what: str) -> int | Fraction:
        """An exact number."""
        if _is_short_whole(self.ahead):
            return int(self.take())
        if self.ahead in ("", "{", "}"):
            raise self.expected(what)
        try:
            number = self._number(self.ahead)
        except RBRError as error:
            raise RBRError(f"{self.line()}: a payoff: {error}") from None
        self.take()
        return number

    def expected(self, what: str) -> RBRError:
        """The error for a next token that is not `what`."""
        found = f"found {shown(self.ahead)}" if self._match else "the file ends"
        return RBRError(f"{self.line()}: expected {what}, but {found}")

    def line(self) -> str:
        """What a message calls the line of the next token."""
        end = self._match.start() if self._match else len(self._source.rstrip())
        return f"line {self._source.count(chr(10), 0, end) + 1}"


def _is_short_whole(token: str) -> bool:
    return token.isdigit() and token.isascii() and len(token) <= 18


def counted(count: int) -> list[str]:
    """Gambit's labels for unnamed things, from 1."""
    return [str(number) for number in range(1, count + 1)]


def distinct_labels(names: Sequence[str], defaults: Sequence[str]) -> list[str]:
    """The names, with defaults for the empty ones and numbers for those that repeat."""
    filled = [name or default for name, default in zip(names, defaults, strict=True)]
    distinct = numbered_names(filled)
    for old, new in zip(filled, distinct, strict=True):
        if old != new:
            warn(f"repeated names were numbered: {shown(old)} became {shown(new)}")
            break
    return distinct


def quoted(name: str) -> str:
    return '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


def braced(names: Iterable[str]) -> str:
    """The names in quotes, within braces."""
    names = list(names)
    if any(not name or "\r" in name for name in names):
        warn("empty names and carriage returns will not read back from this file as they were")
    return f"{{ {' '.join(map(quoted, names))} }}"
