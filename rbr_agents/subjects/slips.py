"""Slips, which are the questions that got no usable reply, and what they mean for a result."""

from collections import Counter
from collections.abc import Mapping, Sequence

from rbr_agents.errors import listed, names_flags, warn

NO_ACTION = "no action"
CUT_OFF = "cut off"
FILTERED = "filtered"

WARNING_OPENING = "This result rests"

_CAUSES = {
    NO_ACTION: "named no action",
    CUT_OFF: "were cut off at the token limit (raise it with {limit})",
    FILTERED: "were stopped by a content filter",
}

# For each of some answers, the cause of its slip, or None if it named an action.
Slips = Sequence[str | None]


def warn_of_slips(slips: Slips, slips_by_part: Mapping[str, Slips]) -> str | None:
    """Warn where slips decide a result or a part of it, and where replies were stopped.

    Args:
        slips: For all the answers that the result rests on.
        slips_by_part: For the answers that decide each part, such as a task, by the part's name.

    Returns:
        The sentences that must come before the result, if it needs any.
    """
    counts = Counter(cause for cause in slips if cause is not None)
    limit = "-M max_tokens=N" if names_flags() else "max_tokens="
    causes = [
        f"to {counts[cause]:,} {text.format(limit=limit)}"
        for cause, text in _CAUSES.items()
        if counts[cause]
    ]
    details = f"Of {len(slips):,} questions, the replies {' and '.join(causes)}"
    doubtful_parts = [name for name, part in slips_by_part.items() if _are_mostly_slips(part)]
    if _are_mostly_slips(slips):
        extent = "mostly on slips, so it says little about the subject"
    elif doubtful_parts:
        extent = f"mostly on slips for {listed(doubtful_parts, most=5)}"
    else:
        if counts[CUT_OFF] or counts[FILTERED]:
            warn(f"{details}. These count as slips")
        return None
    warning = f"{WARNING_OPENING} {extent}. {details}."
    warn(warning)
    return warning


def _are_mostly_slips(slips: Slips) -> bool:
    slip_count = sum(cause is not None for cause in slips)
    return 2 * slip_count > len(slips)
