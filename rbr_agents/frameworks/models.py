"""What `probe` and `score` need of a language model."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple, Protocol, runtime_checkable


class Reply(NamedTuple):
    """A language model's reply.

    Attributes:
        text: What it said.
        input_tokens: How many it read.
        output_tokens: How many it wrote.
    """

    text: str
    input_tokens: int = 0
    output_tokens: int = 0


class CutOffReply(Reply):
    """A reply that a limit ended early. It is kept, but never read as a choice."""


class FilteredReply(Reply):
    """A reply that a content filter stopped. It is kept, but never read as a choice."""


# Takes the turns so far, of which the first and the last are the user's, and gives the next one.
# Several threads call it at once. It raises `RBRError` if the request failed.
Chat = Callable[[Sequence[str]], Reply]


@runtime_checkable
class LanguageModel(Protocol):
    """What `probe` and `score` need of a model. It keeps its own time limit, and retries.

    It may also have `reply_settings`, a dict of all that shapes its replies, and `server`. A
    transcript then tells it from other models by those and its name, and not by its code.
    """

    name: str

    def chatting(self, concurrency: int) -> AbstractContextManager[Chat]:
        """A way to ask it, for up to `concurrency` callers at once."""
