"""A user's own words for a game, which subjects are told in place of ours."""

from collections.abc import Callable
from typing import Any, NamedTuple

from rbr_agents.arguments import takes
from rbr_agents.digests import digest, source_of
from rbr_agents.errors import RBRError, shown
from rbr_agents.imports import imported

# From a framework's state and the number of a seat, to what that seat is shown.
Describe = Callable[[Any, int], str]


class OwnWords(NamedTuple):
    """The arguments of these names, of `score` and `Scenario`."""

    instructions: str | None = None
    describe: Describe | None = None

    @classmethod
    def checked(cls, instructions: object, describe: Any) -> "OwnWords":
        """Refuse what is no text, or no function of two arguments. That may be `module:name`."""
        if not isinstance(instructions, str | None):
            raise RBRError(
                f"instructions are the rules as text, not {shown(instructions)}; for those in a "
                "file, give Path(file).read_text()"
            )
        if instructions is not None and not instructions.strip():
            raise RBRError("the instructions are empty; write the rules in them, or leave them out")
        if isinstance(describe, str):
            describe = imported(describe)
        if describe is not None and not (callable(describe) and takes(describe, 2)):
            raise RBRError(
                f"describe must be a function of a state and a seat, not {shown(describe)}"
            )
        return cls(instructions and instructions.strip(), describe)

    def digests(self) -> dict[str, str | None]:
        """What tells answers to these words from answers to others. None stands for our own."""
        return {
            "instructions": self.instructions and digest(self.instructions),
            "describe": None if self.describe is None else digest(source_of(self.describe)),
        }


NO_OWN_WORDS = OwnWords()
