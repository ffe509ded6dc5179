"""Keeping keys out of transcripts and messages, also where a server repeats them."""

import os
import re
from collections.abc import Iterable
from urllib.parse import parse_qsl, unquote, urlsplit

_SECRET_NAME = re.compile(r"KEY|TOKEN|SECRET|PASSWORD|CREDENTIAL", re.IGNORECASE)
# A shorter value is a placeholder, such as "none", and hiding it would spoil replies.
SHORTEST = 8


class Secrets:
    """The values in the environment, in a URL and among `settings` that may be keys."""

    def __init__(self, url: str | None, settings: Iterable[tuple[str, object]]) -> None:
        parts = urlsplit(url or "")
        named = [*os.environ.items(), *settings, *parse_qsl(parts.query)]
        values = {str(value).strip() for name, value in named if _SECRET_NAME.search(name)}
        values |= {parts.password or "", unquote(parts.password or "")}
        self._values = sorted((v for v in values if len(v) >= SHORTEST), key=len, reverse=True)
        self.server = parts.netloc.rpartition("@")[2]

    def hidden(self, text: str) -> str:
        for value in self._values:
            text = text.replace(value, "[hidden]")
        return text
