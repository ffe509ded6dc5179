"""Which columns of a table with a row an outcome are whose payoffs."""

import re
from collections.abc import Iterable, Sequence

from rbr_agents.formats.game_file import KINDS
from rbr_agents.formats.sheets.layouts import REMARK

# For each payoff column: its agent's column, and the kind of preference.
Owners = dict[int, tuple[int, str]]

_WORD = r"(payoffs?|utility|utilities|rewards?|u|pareto|lexicographic)"
_GAP = r"[\s_:.-]"
_PAYOFF = re.compile(r"pay\w*|util\w*|rewards?|profits?|scores?|points|gains?|earn\w*|u|pi|\u03c0")
_FILLER = re.compile(r"actions?|strateg\w+|moves?|choices?|plays?|players?|agents?|of|for|to|the")


def plainly_named(heading: Sequence[str]) -> Owners:
    """Columns such as `row payoff` or `u_row`, each with its agent's column and its kind."""
    found = {}
    for own, name in enumerate(heading):
        agent = re.escape(re.sub(rf"(?i)^action{_GAP}+|{_GAP}+action$", "", name))
        pattern = re.compile(
            rf"(?:{agent}{_GAP}+{_WORD}(?:{_GAP}*\d+)?|{_WORD}{_GAP}+{agent})", re.I
        )
        for column, title in enumerate(heading):
            if name and (match := pattern.fullmatch(title)):
                word = (match[1] or match[2]).lower()
                found[column] = own, word if word in KINDS else "utility"
    return dict(sorted(found.items()))


def payoff_columns(heading: Sequence[str], numeric: Sequence[bool], single: bool) -> Owners:
    """By name wherever a heading holds one, and otherwise by position. Empty if there are none.

    `numeric` tells which columns hold numbers. With `single`, two agents share one payoff column.
    """
    titled = [n for n, title in enumerate(heading) if title and not REMARK.fullmatch(title)]
    plain, words = plainly_named(heading), [_words(title) for title in heading]
    paying = [n for n in titled if n in plain or (numeric[n] and _says_payoff(heading, n))]
    if plain and (len(plain) == len(paying) or len({own for own, _ in plain.values()}) > 1):
        paying = [
            n
            for n in paying
            if n in plain or _owner(words, n, set(titled) - set(paying)) is not None
        ]
        if len(plain) == len(paying):
            return plain
    half = len(titled) // 2
    if (
        not paying
        and not len(titled) % 2
        and all(re.match(r"(?i)p_?\d", heading[n]) for n in titled[half:])
    ):
        paying = titled[half:]
    acting = [n for n in titled if n not in paying]
    if not paying or not acting:
        return {}
    found = {n: plain[n][0] if n in plain else _owner(words, n, acting) for n in paying}
    free = [n for n in acting if n not in found.values()]
    nameless = [n for n in paying if found[n] is None]
    if len(nameless) > len(free) + single or (
        len(nameless) < len(free) and not single and not paying[-1] < free[len(nameless)]
    ):
        nameless = []
    found |= dict(zip(nameless, free, strict=False))
    return {
        n: (own, plain[n][1] if n in plain else "utility")
        for n, own in found.items()
        if own is not None
    }


def names_a_payoff(title: str) -> bool:
    return any(_PAYOFF.fullmatch(word) or word in KINDS for word in _words(title))


def _words(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"['\u2019]s\b", "", title))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def _says_payoff(heading: Sequence[str], column: int) -> bool:
    """It has a word for a payoff, or repeats an earlier heading."""
    return heading[column] in heading[:column] or names_a_payoff(heading[column])


def _owner(words: Sequence[list[str]], column: int, acting: Iterable[int]) -> int | None:
    """The one column whose name fits best: in whole, by its number, or by how it begins."""
    own = [word for word in words[column] if not _FILLER.fullmatch(word)]
    rest = [word for word in own if not _PAYOFF.fullmatch(word)]
    fits = {}
    for other in acting:
        name = [word for word in words[other] if not _FILLER.fullmatch(word)]
        numbers = [word for word in name if word.isdecimal()]
        if name and (set(name) <= set(own) or "".join(name) == "".join(rest)):
            fits[other] = 2 + len(name)
        elif numbers and numbers == [word for word in own if word.isdecimal()]:
            fits[other] = 2
        elif any(
            a.startswith(b) or b.startswith(a)
            for a in name
            for b in rest
            if not (a + b)[0].isdigit() and not b.isdecimal()
        ):
            fits[other] = 1
    best = [other for other, fit in fits.items() if fit == max(fits.values())]
    return best[0] if len(best) == 1 else None
