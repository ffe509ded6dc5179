"""Which columns of a table with a row an outcome are whose payoffs."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rbr_agents.formats.preference_entries import KINDS
from rbr_agents.formats.sheets.layouts import REMARK


class Owner(NamedTuple):
    """Whose a column of payoffs is, by the column of that agent's actions, and its kind."""

    column: int
    kind: str = "utility"


# The owner of each column of payoffs.
Owners = dict[int, Owner]

_WORD = r"(payoffs?|utility|utilities|rewards?|u|pareto|lexicographic)"
_GAP = r"[\s_:.-]"
_PAYOFF = re.compile(r"pay\w*|util\w*|rewards?|profits?|scores?|points|gains?|earn\w*|u|pi|\u03c0")
_FILLER = re.compile(r"actions?|strateg\w+|moves?|choices?|plays?|players?|agents?|of|for|to|the")
_RATE = re.compile(
    rf"(?i)(win(s|ning)?|won){_GAP}*(rates?|ratio|\(?%|pct|perc\w*|prob\w*|share|chance|frac\w*)"
    rf"|%{_GAP}*(wins?|won)|(?<![a-z])wr(?![a-z])"
)
_OPPONENT = re.compile(
    r"(?i)(?<![a-z])(opp|oppo|opponents?|opposing|vs|versus|against|enemy|rival|other)(?![a-z])"
)
_NUMBERED_PAYOFF = re.compile(r"(?i)p_?\d")


def plainly_named(heading: Sequence[str]) -> Owners:
    """The columns with a title such as `row payoff` or `u_row`."""
    owners = {}
    for acting, name in enumerate(heading):
        if not name:
            continue
        agent = re.escape(re.sub(rf"(?i)^action{_GAP}+|{_GAP}+action$", "", name))
        pattern = re.compile(rf"(?i){agent}{_GAP}+{_WORD}(?:{_GAP}*\d+)?|{_WORD}{_GAP}+{agent}")
        for column, title in enumerate(heading):
            if match := pattern.fullmatch(title):
                word = (match[1] or match[2]).lower()
                owners[column] = Owner(acting, word if word in KINDS else "utility")
    return dict(sorted(owners.items()))


def payoff_columns(heading: Sequence[str], numeric: Sequence[bool], single: bool) -> Owners:
    """The owners, by name wherever a title holds one, and otherwise by position.

    Args:
        heading: The titles.
        numeric: Which columns hold numbers.
        single: Two agents share one column of payoffs.

    Returns:
        Nothing if no column is one of payoffs.
    """
    titled = titled_columns(heading)
    plain = plainly_named(heading)
    paying = [
        column
        for column in titled
        if column in plain or (numeric[column] and _says_payoff(heading, column))
    ]
    plain_agents = {owner.column for owner in plain.values()}
    if plain and (len(plain) == len(paying) or len(plain_agents) > 1):
        rest = set(titled) - set(paying)
        paying = [
            column
            for column in paying
            if column in plain or owner_named(heading, column, rest) is not None
        ]
        if len(plain) == len(paying):
            return plain
    if not paying and len(titled) % 2 == 0:
        second_half = titled[len(titled) // 2 :]
        if all(_NUMBERED_PAYOFF.match(heading[column]) for column in second_half):
            paying = second_half
    acting = [column for column in titled if column not in paying]
    if not paying or not acting:
        return {}
    return owners_among(heading, paying, acting, single)


def owners_among(
    heading: Sequence[str], paying: Sequence[int], acting: Sequence[int], single: bool
) -> Owners:
    """The owners of these payoffs. Those that name nobody go to the other agents in order."""
    plain = plainly_named(heading)
    owners = {}
    for column in paying:
        if column in plain:
            owners[column] = plain[column]
        elif (named := owner_named(heading, column, acting)) is not None:
            owners[column] = Owner(named)
    paid = {owner.column for owner in owners.values()}
    unpaid = [column for column in acting if column not in paid]
    nameless = [column for column in paying if column not in owners]
    if not nameless:
        return owners
    if single:
        unpaid.sort(key=lambda column: _comes_second(heading[column]))
        fits = len(nameless) <= len(unpaid) + 1
    elif len(nameless) < len(unpaid):
        fits = paying[-1] < unpaid[len(nameless)]  # Later columns need not be agents.
    else:
        fits = len(nameless) == len(unpaid)
    if fits:
        owners |= {column: Owner(agent) for column, agent in zip(nameless, unpaid, strict=False)}
    return dict(sorted(owners.items()))


def owner_named(heading: Sequence[str], column: int, acting: Iterable[int]) -> int | None:
    """The one of the acting columns that a payoff's title names best, or None."""
    fits = {other: _fit(heading[other], heading[column]) for other in acting}
    best = [other for other, fit in fits.items() if 0 < fit == max(fits.values())]
    return best[0] if len(best) == 1 else None


def titled_columns(heading: Sequence[str]) -> list[int]:
    """The columns that have a title, other than one such as `notes`."""
    return [column for column, title in enumerate(heading) if title and not REMARK.fullmatch(title)]


def names_a_payoff(title: str) -> bool:
    return any(_PAYOFF.fullmatch(word) or word in KINDS for word in title_words(title))


def names_a_win_rate(title: str) -> bool:
    return _RATE.search(title) is not None


def names_an_opponent(title: str) -> bool:
    return _OPPONENT.search(title.replace("_", " ")) is not None


def _comes_second(title: str) -> bool:
    """Whether a title such as `opponent` or `deck 2` is unlikely to own a table's only payoff."""
    return names_an_opponent(title) or title_words(title)[-1:] in (["2"], ["b"])


def title_words(title: str) -> list[str]:
    """The words and numbers in a title, in lower case, without a possessive ending."""
    title = re.sub(r"['\u2019]s\b", "", title)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def _says_payoff(heading: Sequence[str], column: int) -> bool:
    """Whether a title has a word for a payoff, or repeats an earlier title."""
    return heading[column] in heading[:column] or names_a_payoff(heading[column])


def _fit(agent: str, payoff: str) -> int:
    """How well a payoff's title names an agent: in whole, by its number, by its start, or not."""
    name = [word for word in title_words(agent) if not _FILLER.fullmatch(word)]
    title = [word for word in title_words(_RATE.sub(" ", payoff)) if not _FILLER.fullmatch(word)]
    rest = [word for word in title if not _PAYOFF.fullmatch(word)]
    if name and (set(name) <= set(title) or "".join(name) == "".join(rest)):
        return 2 + len(name)
    numbers = [word for word in name if word.isdecimal()]
    if numbers and numbers == [word for word in title if word.isdecimal()]:
        return 2
    name = [word for word in name if not word[0].isdigit()]
    rest = [word for word in rest if not word.isdecimal()]
    return int(any(a.startswith(b) or b.startswith(a) for a in name for b in rest))
