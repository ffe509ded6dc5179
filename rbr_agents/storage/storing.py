"""What the user asked to have done with work that is stored already."""

from collections.abc import Mapping
from typing import NamedTuple

from rbr_agents.arguments import flag
from rbr_agents.errors import RBRError, option, warn

# What `players_record` gives.
PlayersRecord = Mapping[str, str] | None


class Storing(NamedTuple):
    """The arguments of these names, which every call that takes `out` shares."""

    resume: bool = False
    overwrite: bool = False
    same_players: bool = False

    @classmethod
    def checked(
        cls, out: object, resume: object, overwrite: object, same_players: object = False
    ) -> "Storing":
        """Refuse arguments that contradict each other, or would be ignored."""
        given = zip(cls._fields, (resume, overwrite, same_players), strict=True)
        storing = cls(*(_switch(value, name) for name, value in given))
        if storing.resume and storing.overwrite:
            raise RBRError("give resume or overwrite, not both")
        if out is None and (storing.resume or storing.overwrite):
            raise RBRError(f"resume and overwrite need out; give {option('out', 'PATH')}")
        if storing.same_players and not storing.resume:
            raise RBRError(f"{option('same_players')} goes with {option('resume')}")
        return storing

    def check_players(self, stored: PlayersRecord, now: PlayersRecord) -> None:
        """Refuse to go on with other players than began, and say where that cannot be told."""
        if now is None or stored == now or self.same_players:
            return
        if not isinstance(stored, Mapping) or stored.get("python") != now["python"]:
            warn(
                "the stored work is from another version of rbr-agents or Python, so only the "
                "source of your players is compared, and not the values that they hold"
            )
            return
        raise RBRError(
            "what it holds differs in its players: their code, or a value or weights that they "
            f"hold, changed since; add {option('same_players')} if that cannot alter their play, "
            f"or else {afresh()}"
        )


def afresh() -> str:
    """The advice for stored work that cannot be resumed."""
    return f"begin again with {option('overwrite')}, or choose another {option('out', ...)}"


def already_there(path: object) -> RBRError:
    """The error for a file that would be replaced without the user's asking."""
    return RBRError(
        f"{path}: the file is there already; choose another, or replace it with "
        + option("overwrite")
    )


def _switch(value: object, name: str) -> bool:
    if value is None or isinstance(value, int):
        return bool(value)
    return flag(value, name)


def warn_of_our_text() -> None:
    """Say that work is resumed whose digest of its players can no longer be worked out."""
    warn(
        "the stored work is from a version whose digest covered the text of our own RBRBot or "
        "RBRPolicy, so the players are compared by their names and settings alone"
    )
