"""Telling totals and averages from actions.

A margin holds the sums or the means of the other lines, and either is labelled so or has no partner
where the other labels have one. Any other line stays an action, with a warning if it is in doubt.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbr_agents.errors import listed, shown, warn
from rbr_agents.formats.sheets.ignoring import ignore_flags
from rbr_agents.formats.sheets.numbers import Numerals, is_number
from rbr_agents.formats.sheets.partners import Partners
from rbr_agents.formats.sheets.summaries import names_a_margin, names_a_sum, summary_in

# What people work out beside a matrix, other than sums and means.
_WORKING_LABEL = re.compile(
    r"(?i)(row|col(umn)?)\W*(min|max)\w*|maxi?min|mini?max|prob(ability)?|expected \w+"
)
# In a larger table, only labels can put a line in doubt.
MOST_SEARCHED = 10_000

# The text of one payoff in each outcome, with an axis an agent.
TextTable = NDArray[Any]


class Side(NamedTuple):
    """One agent's labels, with the places of those that may be no actions."""

    labels: Sequence[str]
    labelled: set[int]
    unpartnered: set[int]

    @property
    def suspects(self) -> set[int]:
        return self.labelled | self.unpartnered


def sides_of(actions: Sequence[Sequence[str]], partners: Partners) -> list[Side]:
    """Each agent's side. `partners` is empty unless two agents' labels mostly match."""
    sides = []
    # pandas calls both its margins "All". On one side alone that is likelier a stake.
    all_is_margin = all("all" in map(str.lower, labels) for labels in actions)
    for seat, labels in enumerate(actions):
        labelled = {
            place
            for place, label in enumerate(labels)
            if names_a_margin(label) and (all_is_margin or label.lower() != "all")
        }
        unpartnered = set()
        if partners:
            partnered = set(partners.values() if seat else partners)
            unpartnered = set(range(len(labels))) - partnered
            if all(is_number(labels[place]) for place in partnered):
                # One agent's bids or prices may simply go further than the other's.
                unpartnered = {place for place in unpartnered if not is_number(labels[place])}
        sides.append(Side(labels, labelled, unpartnered))
    return sides


def actions_among(
    sides: Sequence[Side], tables: Sequence[TextTable], numerals: Numerals, words: Sequence[str]
) -> list[list[int]]:
    """The places of each agent's actions. Margins and doubtful lines are named in warnings.

    Args:
        sides: The labels.
        tables: The cells.
        numerals: Reads the cells.
        words: What a line is called on each side, such as `row`.
    """
    summaries = [_summaries(sides, seat, tables, numerals) for seat in range(len(sides))]
    # A label that is an action for one agent is never trimmed for another.
    action_labels = {
        side.labels[place]
        for side, held in zip(sides, summaries, strict=True)
        for place in side.suspects
        if place not in held or _stands_among_actions(side, place)
    }
    kept = []
    for seat, side in enumerate(sides):
        margins = []
        doubtful = []
        for place in sorted(side.suspects):
            label = side.labels[place]
            summary = summaries[seat].get(place)
            if summary and label not in action_labels:
                margins.append(place)
                warn(
                    f"the {words[seat]} {shown(label)} holds the {summary} of the others, so it "
                    "was left out"
                )
            elif summary or place in side.unpartnered or not _stands_among_actions(side, place):
                doubtful.append(place)
        doubtful += _other_doubts(sides, seat, tables, numerals)
        doubtful = [place for place in doubtful if side.labels[place]]
        if doubtful:
            _warn_of_doubt(side, doubtful, words[seat])
        kept.append([place for place in range(len(side.labels)) if place not in margins])
    return kept


def _summaries(
    sides: Sequence[Side], seat: int, tables: Sequence[TextTable], numerals: Numerals
) -> dict[int, str]:
    """`sums` or `means` for each of a side's suspects that holds them."""
    summaries = {}
    for place in sides[seat].suspects:
        if summary := _summary_held(sides, seat, place, tables, numerals):
            summaries[place] = summary
    return summaries


def _summary_held(
    sides: Sequence[Side], seat: int, place: int, tables: Sequence[TextTable], numerals: Numerals
) -> str | None:
    """`sums` or `means` if a line holds those of its side's actions in every table, or None."""
    side = sides[seat]
    is_labelled = place in side.labelled
    label = side.labels[place] if is_labelled else ""
    everything = set(range(len(side.labels)))
    # Another line in doubt may be an action, and so count, or be none.
    for others in (everything - side.suspects, everything - side.labelled - {place}):
        if len(others) < 2:
            continue
        lines = [_lines(sides, seat, [place, *sorted(others)], table) for table in tables]
        cells = [row[0] for table in lines for row in table]
        summarised = [row[1:] for table in lines for row in table]
        if not is_labelled and _fits_too_easily(cells, summarised):
            continue
        summary = summary_in(cells, summarised, numerals, label)
        if summary is None and len(sides) == 2 and len(tables) == 1:
            without_mirror = _without_mirror(sides, seat, sorted(others), summarised)
            summary = summary_in(cells, without_mirror, numerals, label)
        if summary:
            return summary
    return None


def _fits_too_easily(cells: list[str], summarised: list[list[str]]) -> bool:
    """Whether a line is one number throughout, as for staying out, or is another line again."""
    others = zip(*summarised, strict=True)
    return len(set(cells)) == 1 or tuple(cells) in others


def _other_doubts(
    sides: Sequence[Side], seat: int, tables: Sequence[TextTable], numerals: Numerals
) -> list[int]:
    """The lines that cannot be margins, but are labelled as workings or end the table with sums."""
    side = sides[seat]
    places = _sure_places(side)
    doubtful = [place for place in places if _WORKING_LABEL.fullmatch(side.labels[place])]
    if len(places) < 3 or places[-1] in doubtful or tables[0].size > MOST_SEARCHED:
        return doubtful
    last = places[-1]
    label = side.labels[last]
    if label and not is_number(label):
        alone = [*sides]
        alone[seat] = side._replace(unpartnered={last, *side.unpartnered})
        if _summary_held(alone, seat, last, tables, numerals) == "sums":
            doubtful.append(last)
    return doubtful


def _sure_places(side: Side) -> list[int]:
    suspects = side.suspects
    return [place for place in range(len(side.labels)) if place not in suspects]


def _lines(sides: Sequence[Side], seat: int, places: list[int], table: TextTable) -> Any:
    """The cells at these places of one side, for each combination of the others' sure actions."""
    chosen = [_sure_places(side) for side in sides]
    chosen[seat] = places
    return np.moveaxis(table[np.ix_(*chosen)], seat, -1).reshape(-1, len(places)).tolist()


def _without_mirror(
    sides: Sequence[Side], seat: int, places: list[int], summarised: list[list[str]]
) -> list[list[str]]:
    """The same cells without each action's match against itself, which averages often omit."""
    labels = [sides[seat].labels[place] for place in places]
    across = sides[1 - seat]
    opponents = [across.labels[place] for place in _sure_places(across)]
    return [
        [cell for cell, label in zip(cells, labels, strict=True) if label != opponent]
        for cells, opponent in zip(summarised, opponents, strict=True)
    ]


def _stands_among_actions(side: Side, place: int) -> bool:
    """Whether a line has actions on both sides, as in Low, Average, High, and is no subtotal."""
    if names_a_sum(side.labels[place]):
        return False
    sure = _sure_places(side)
    return not sure or sure[0] < place < sure[-1]


def _warn_of_doubt(side: Side, places: list[int], word: str) -> None:
    labels = [side.labels[place] for place in places]
    named = listed(map(shown, labels))
    flags = ignore_flags(labels[:12])
    lacks_partner = not side.unpartnered.isdisjoint(places)
    if len(labels) > 1:
        reason = "may be summaries of the others"
        if lacks_partner:
            reason = "have no partners among the other agent's actions"
        warn(f"the {word}s {named} {reason}, and were read as actions; if not so, give {flags}")
        return
    reason = "may be a summary of the others"
    if lacks_partner:
        reason = "has no partner among the other agent's actions"
    warn(f"the {word} {named} {reason}, and was read as an action; if it is none, give {flags}")
