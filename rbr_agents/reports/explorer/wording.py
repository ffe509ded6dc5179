"""A result's own words, as a page shows them to someone else."""

import re

from rbr_agents.labels import printable

# The folders of an absolute path, which are followed by the name of a file with a suffix.
_FOLDERS = re.compile(
    r"""
    (?<![^\s:=(]) (?:[A-Za-z]:[/\\] | /)
    (?:[^\s/\\] [^/\\,:]* [/\\])*
    (?=[^\s/\\] [^/\\,:]* \.[A-Za-z])
    """,
    re.VERBOSE,
)


def without_folders(text: str) -> str:
    """A page is sent to others, so it names a file but not where its author keeps it."""
    return _FOLDERS.sub("", printable(text))
