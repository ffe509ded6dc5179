"""Users' names and labels, made safe and short enough to show."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

NO_DIFFERENCE = "No action is dominated, so beliefs make no difference in this game."


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") else char
        for char in text
    )


def numbered_names(stems: Iterable[str]) -> list[str]:
    """Make names distinct.

    Args:
        stems: Names that may repeat.

    Returns:
        Each as it is the first time, and with the next free number after that.
    """
    stems = list(stems)
    taken, uses, names = set(stems), Counter[str](), []
    for stem in stems:
        name = stem
        uses[stem] += 1
        while (
            uses[stem] > 1 and (name := f"{stem}{'.' * stem[-1:].isdigit()}{uses[stem]}") in taken
        ):
            uses[stem] += 1
        taken.add(name)
        names.append(name)
    return names


def brief_actions(left: Sequence[str], full: Sequence[str], room: int) -> str:
    """The labels in `left`, with runs of whole numbers as ranges, or "" if they need more room."""
    if len(left) == len(full) > 1:
        return ""
    if all(label.isdecimal() and len(label) < 10 and label == str(int(label)) for label in left):
        numbered = groupby(enumerate(left), key=lambda pair: int(pair[1]) - pair[0])
        runs = [[label for _, label in run] for _, run in numbered]
        left = [f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs]
    text = ("; " if any("," in label for label in full) else ", ").join(left)
    return text if len(text) <= room else ""


def actions_left(left: Sequence[str], full: Sequence[str], room: int) -> str:
    """Such as `5 of 10 (1-5)`."""
    brief = brief_actions(left, full, room)
    return f"{len(left):,} of {len(full):,}" + (f" ({brief})" if brief else "")
