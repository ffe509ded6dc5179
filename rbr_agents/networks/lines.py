"""The words on each line of a bare list, as NetworkX, SNAP and KONECT write it."""

import re
from collections.abc import Iterable

from rbr_agents.errors import shown, warn
from rbr_agents.formats.sheets.csv_files import INVISIBLE
from rbr_agents.formats.sheets.grid import first_spellings
from rbr_agents.networks.sources import NetworkFile

# The words of each line that has any, by the line's number.
Lines = dict[int, list[str]]

COMMENT_MARKS = "#", "%"
# What may follow a pair: numbers such as a weight and a time, or NetworkX's attributes.
EDGE_DATA = re.compile(r"\{.*\}|[-+]?\.?\d[-+.\deE,]*|")

_SEPARATORS = "\t;,"
_NOT_IN_NUMBERS = re.compile(r"[^-+.\deE,;\s]")
_QUOTED = r"""(?:"(?P<double>(?:[^"]|"")*)"|'(?P<single>[^']*)'|(?P<bare>\{.*\}|%s))"""
# A word and what ends it. Under any other separator, a word may hold spaces.
_WORDS = {
    "": re.compile(_QUOTED % r"[^\s,]*" + r"(?:\s*,\s*|\s+|$)"),
    **{mark: re.compile(_QUOTED % f"[^{mark}]*" + f" *(?:{mark} *|$)") for mark in _SEPARATORS},
}
_NEEDS_CARE = re.compile(r"""["'{#%,]""")
_LATE_COMMENT = re.compile(r"\s+[#%](\s.*)?$|(?<=\d)#.*")


def opening_comments(text: str) -> str:
    """The comments and empty lines before anything else."""
    found = re.match(r"(?:[ \t]*(?:[#%].*)?\n)*", text)
    return found[0] if found else ""


def holds_only_numbers(text: str) -> bool:
    """Whether that is so apart from the opening comments and one more line, such as a heading."""
    second_line = text.find("\n", len(opening_comments(text))) + 1
    return _NOT_IN_NUMBERS.search(text, second_line) is None


def split_lines(text: str, file: NetworkFile) -> Lines:
    """The words of each line, without quotes and comments."""
    texts = _filled_lines(text)
    marked = {number: line for number, line in texts.items() if line.startswith(COMMENT_MARKS)}
    for number in marked:
        del texts[number]
    separator = _separator(texts, text)
    lines = {number: _words(line, separator) for number, line in texts.items()}
    if named := _lines_of_marked_names(marked, lines, separator, file):
        lines = dict(sorted((lines | named).items()))
    return lines


def _filled_lines(text: str) -> dict[int, str]:
    for mark in INVISIBLE:
        text = text.replace(mark, "")
    if not text.isascii():
        respelt = first_spellings()
        text = re.sub(r"""[^\s,;"']+""", lambda word: respelt(word[0]), text)
    stripped = map(str.strip, text.split("\n"))
    return {number: line for number, line in enumerate(stripped, start=1) if line.strip(",;")}


def _separator(lines: dict[int, str], text: str) -> str:
    """The mark that every line has, unless spaces and commas already give each an edge alike."""
    for mark in _SEPARATORS:
        if lines and all(mark in line for line in lines.values()):
            if mark != ";" and holds_only_numbers(text) and not _has_spaced_heading(lines, mark):
                return ""
            return "" if _are_edges(_words(line, "") for line in lines.values()) else mark
    return ""


def _has_spaced_heading(lines: dict[int, str], mark: str) -> bool:
    first = next(iter(lines.values()))
    return bool(_NOT_IN_NUMBERS.search(first)) and _words(first, "") != _words(first, mark)


def _are_edges(lines: Iterable[list[str]]) -> bool:
    widths = set()
    for words in lines:
        widths.add(len(words))
        if len(widths) > 1 or not _is_edge(words):
            return False
    return True


def _is_edge(words: list[str]) -> bool:
    return len(words) > 1 and all(map(EDGE_DATA.fullmatch, words[2:]))


def _words(line: str, separator: str) -> list[str]:
    """A line's words. A comment can begin only after two of them, since a name may begin so."""
    if not separator and not _NEEDS_CARE.search(line):
        return line.split()
    words: list[str] = []
    for found in _WORDS[separator].finditer(line):
        bare = found["bare"]
        if found.start() == len(line) or (len(words) > 1 and found[0].startswith(COMMENT_MARKS)):
            break
        if bare is None:
            words.append((found["single"] or found["double"] or "").replace('""', '"').strip())
        elif words and (comment := _LATE_COMMENT.search(bare)):
            words.append(bare[: comment.start()])
            break
        else:
            words.append(bare.strip())
    return words


def _lines_of_marked_names(
    marked: dict[int, str], lines: Lines, separator: str, file: NetworkFile
) -> Lines:
    """Those of the lines that begin like comments whose first word is a name, such as `#cats`."""
    if file.settings.comments:
        return {}
    split = {number: _words(line, separator) for number, line in marked.items()}
    if file.settings.comments is False:
        return split
    shaped = {
        number: words
        for number, words in split.items()
        if _is_edge(words) and re.match(r"[#%]\w", words[0])
    }
    if not shaped:
        return {}
    marks = {words[1][:1] for words in lines.values() if len(words) > 1}
    named = {number: words for number, words in shaped.items() if words[0][0] in marks}
    if named:
        warn(
            f"some names begin with a comment's mark, so lines such as {shown(marked[min(named)])} "
            f"were read as edges; if they are comments, give {file.remedy(comments=True)}"
        )
    if left := shaped.keys() - named.keys():
        warn(
            f"lines such as {shown(marked[min(left)])} were left out as comments; if they are "
            f"edges, give {file.remedy(comments=False)}"
        )
    return named
