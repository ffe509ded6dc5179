"""Keeping keys out of transcripts and messages, also where a server repeats them."""

import os
import re
from collections.abc import Iterable
from urllib.parse import parse_qsl, unquote, urlsplit

_SECRET_NAME = re.compile(r"KEY|TOKEN|SECRET|PASSWORD|CREDENTIAL", re.IGNORECASE)
# A shorter value is a placeholder, such as "none", and hiding it would spoil replies.
SHORTEST = 8


def is_secret_name(name: str) -> bool:
    """Whether a variable or a setting of this name may hold a key."""
    return bool(_SECRET_NAME.search(name))


class Secrets:
    """The values in the environment, in a URL and among `settings` that may be keys.

    Attributes:
        server: The URL's host and port, without a user or a password.
    """

    def __init__(self, url: str | None, settings: Iterable[tuple[str, object]]) -> None:
        url_parts = urlsplit(url or "")
        self.server = url_parts.netloc.rpartition("@")[2]
        named_values = [*os.environ.items(), *settings, *parse_qsl(url_parts.query)]
        values = {str(value).strip() for name, value in named_values if is_secret_name(name)}
        password = url_parts.password or ""
        values |= {password, unquote(password)}
        long_enough = [value for value in values if len(value) >= SHORTEST]
        # The longest come first, since one key may be part of another.
        self._values = sorted(long_enough, key=len, reverse=True)

    def hidden(self, text: str) -> str:
        """The text with `[hidden]` in the place of each key."""
        for value in self._values:
            text = text.replace(value, "[hidden]")
        return text
