"""Users' names and labels, made safe and short enough to show."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

from rbr_agents.errors import listed

NO_DIFFERENCE = "No action is dominated, so beliefs make no difference in this game."


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(map(_spelled_out, text))


def _spelled_out(char: str) -> str:
    if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp"):
        return ascii(char)[1:-1]
    return char


def numbered_names(stems: Iterable[str]) -> list[str]:
    """Make names distinct.

    Args:
        stems: Names that may repeat.

    Returns:
        Each as it is the first time, and with the next free number after that.
    """
    stems = list(stems)
    taken = set(stems)
    uses: Counter[str] = Counter()
    names = []
    for stem in stems:
        name = stem
        uses[stem] += 1
        if uses[stem] > 1:
            joint = "." if stem[-1:].isdigit() else ""
            while f"{stem}{joint}{uses[stem]}" in taken:
                uses[stem] += 1
            name = f"{stem}{joint}{uses[stem]}"
        taken.add(name)
        names.append(name)
    return names


def brief_actions(left: Sequence[str], full: Sequence[str], room: int) -> str:
    """The labels in `left`, with runs of whole numbers as ranges, or "" if they need more room."""
    if len(left) == len(full) > 1:
        return ""
    if all(map(_is_whole_number, left)):
        left = _as_ranges(left)
    separator = "; " if any("," in label for label in full) else ", "
    text = separator.join(left)
    if len(text) > room:
        return ""
    return text


def brief_moves(names: Sequence[str], most: int = 12) -> str:
    """Such as `bid 0-3` for `bid 0`, `bid 1`, `bid 2` and `bid 3`, or else the first `most`."""
    parts = [name.rpartition(" ") for name in names]
    stems = {stem for stem, _, _ in parts}
    ends = [end for _, _, end in parts]
    if len(stems) == 1 and all(end.isdecimal() for end in ends):
        return f"{stems.pop()} {brief_actions(ends, (), 10**9)}".strip()
    return listed(names, most)


def short(text: str, most: int) -> str:
    """A user's text, printable and cut to `most` characters. Names often differ at their ends."""
    text = printable(text)
    if len(text) <= most:
        return text
    ending = most // 4
    return text[: most - ending - 1] + "…" + text[len(text) - ending :]


def counted(count: int, noun: str) -> str:
    """Such as `1 game` or `2,416 games`."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}s"


def actions_left(left: Sequence[str], full: Sequence[str], room: int) -> str:
    """Such as `5 of 10 (1-5)`."""
    count = f"{len(left):,} of {len(full):,}"
    if brief := brief_actions(left, full, room):
        return f"{count} ({brief})"
    return count


def _is_whole_number(label: str) -> bool:
    return label.isdecimal() and len(label) < 10 and label == str(int(label))


def _as_ranges(numbers: Sequence[str]) -> list[str]:
    """The numbers, with each run of three or more as `1-5`."""
    ranges = []
    # Within a run, each number exceeds its place by the same amount.
    for _, numbered in groupby(enumerate(numbers), key=lambda pair: int(pair[1]) - pair[0]):
        run = [label for _, label in numbered]
        if len(run) > 2:
            ranges.append(f"{run[0]}-{run[-1]}")
        else:
            ranges.append(", ".join(run))
    return ranges


def as_numbers(labels: Sequence[str]) -> list[float] | None:
    """The labels as numbers, if there are some and each is a finite number."""
    try:
        values = list(map(float, labels))
    except ValueError:
        return None
    return values if values and all(map(math.isfinite, values)) else None
