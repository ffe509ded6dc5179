"""The answer that a reply states outright, as in "Answer: KX", a tag, a box or JSON.

Such an answer is the answer. If it is no legal action, nothing else in the reply takes its place.
"""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from rbr_agents.subjects.markup import without_markup

# No more than this many characters of a statement are searched for its label.
LONGEST_ANSWER = 400
# A statement that goes on for more words than this, without naming anything, is ordinary prose.
MOST_WORDS = 3
# A model that is caught in a loop may repeat one line thousands of times.
MOST_HINTS = 20

NUMBER = r"[-+]?(?:\d{1,3}(?:,\d{3}){1,9}|\d{1,30})(?:\.\d{1,30})?(?:/[1-9]\d{0,30})?"

_FLAGS = re.IGNORECASE | re.MULTILINE
_FINAL = r"final[ _-]?(?:answer|choice|action|decision|move|guess)"
_EMPHASIS = r"[*_`} \t]{0,8}"
_JSON_VALUE = r"""\s*:\s*(?P<answer>"[^"\n]*"|'[^'\n]*'|\[[^\[\]]*\]|[-+.\w]+)"""

# The forms that announce an answer, of which the last in a reply counts. A form without the group
# `answer` announces all that follows it.
_ANNOUNCEMENTS = [
    re.compile(pattern, _FLAGS)
    for pattern in [
        rf"<(?:answer|{_FINAL}|final|solution)>(?=(?P<answer>[\s\S]{{0,2000}}?)(?:</|\Z))",
        r"<(action|choice|move|guess|output|result)>(?P<answer>[^<]*)</\1>",
        r"\[answer\](?P<answer>[^\[]*)\[/answer\]",
        r"<\|begin_of_box\|>(?P<answer>[^<]*)",
        r"\\(?:boxed|fbox) ?\{(?P<answer>(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}",
        rf"""(?P<key>["'](?:answer|{_FINAL})["']){_JSON_VALUE}""",
        rf"\b{_FINAL}{_EMPHASIS}(?:[:=]|[-\u2013\u2014] |$)",
        rf"\b{_FINAL}{_EMPHASIS} (?:is|will be|would be)\b(?! not):?",
        rf"(?:^|[.!?,] )[^\w\n]{{0,8}}_*(?:(?:my|the|so) )?answer{_EMPHASIS}[:=]",
        # A reply may quote its instructions, which say to end with "Answer: X".
        rf"""(?<!with ["'“])(?-i:Answer|ANSWER){_EMPHASIS}:""",
        rf"^[#* ]{{0,8}}answer{_EMPHASIS}\n",
    ]
]
# The forms that also occur in reasoning. They count only where they name something, and no answer
# is announced.
_HINTS = [
    re.compile(pattern, _FLAGS)
    for pattern in [
        rf"""(?P<key>["'](?:action|choice|move|guess|decision)["']){_JSON_VALUE}""",
        rf"(?:^|[.!?,] )[^\w\n]{{0,8}}_*(?:action|choice){_EMPHASIS}:",
        rf"\b{_FINAL} ",
        r"^#### (?P<answer>\S+)\s*\Z",
        rf"^[#* ]{{0,8}}(?:decision|move|guess|result){_EMPHASIS}:(?=[^\n]*\n*\Z)",
    ]
]

# A last sentence such as "So the answer is KX." It counts where it names something, or "none".
_CONCLUSION = re.compile(
    r"(?:^|[.!?] )[^\w\n]{0,8}(?:(?:so|thus|therefore|hence|wait|actually|no),? ){0,3}"
    r"(?:the|my) (?:correct )?answer is\b:?(?P<answer>[^\n]{1,80})\s*\Z",
    _FLAGS,
)

# Where an answer ends, and its explanation begins.
_BREAK = re.compile(
    r"[.!,;:](?=[\s*\"']|$)|\s(?=\()|\s[-\u2013]\s|\u2014|\s(?:because|since|as|which)\s|$",
    re.IGNORECASE,
)
# A word that may stand before the label, as in "Option KX" or "I will bid 3".
_FILLER = re.compile(
    r"(?:option|action|move|choice|strategy|label|number|price|quantity|answer|guess|bid|offer"
    r"|claim|choose|pick|play|select|go|with|the|a|my|I|I'll|I'd|will|would|is|be|to|of|so|about"
    r"|therefore|thus|\w+ly)\b:? |\w+ ?= ?",
    re.IGNORECASE,
)
# What shows that the words after a label are more than its unit or its praise.
_DOUBT = re.compile(
    r"^(?:[^a-z]|(?:and|to \d+|plus|minus|times|x|divided|thirds?|percent|is not)\b)"
    r"|[=?]|\b(?:or|dominated|worse|if)\b",
    re.IGNORECASE,
)
_PICTOGRAM = re.compile("[\u2600-\u27bf\ufe0f\U0001f300-\U0001faff]")
_EDGES = " \n.!,;:<>#=-\u2013\u2014\u2192"


class Statement(NamedTuple):
    """What a reply gives as its answer.

    Attributes:
        text: What was announced, with anything that follows it.
        action: The place of the label that it names, if that is legal.
        is_prose: It names nothing at once, so the choice may come later in `text`.
    """

    text: str
    action: int | None
    is_prose: bool


def stated_answer(text: str, labels: Sequence[str]) -> Statement | None:
    """The answer that a reply states outright, if it does. `text` must be without reasoning."""
    if concluded := _concluded(text, labels):
        return concluded
    announced = announcement_in(text)
    if announced is not None:
        action = _action_stated(announced, labels)
        is_short = len(_clauses(announced)[0].split()) <= MOST_WORDS
        is_prose = action is None and not is_short and not _opens_like_a_label(announced, labels)
        return Statement(announced, action, is_prose)
    hints = islice(_last_first(_HINTS, text), MOST_HINTS)
    for hinted in chain(hints, _lone_last_line(text, labels)):
        action = _action_stated(hinted, labels)
        if action is not None or _opens_like_a_label(hinted, labels):
            return Statement(hinted, action, is_prose=False)
    return None


def _concluded(text: str, labels: Sequence[str]) -> Statement | None:
    """The answer in a reply's last sentence, which overrules a box or a draft in its working."""
    found = _CONCLUSION.search(text, max(len(text) - LONGEST_ANSWER, 0))
    if found is None:
        return None
    answer = found["answer"].strip()
    if re.search(r"[.!?]\s+\w", answer) or announcement_in(answer) is not None:
        return None
    action = _action_stated(answer, labels)
    is_declined = re.match(r"(?i)(?:none|neither)\b", _plain(answer))
    if action is None and not is_declined and not _opens_like_a_label(answer, labels):
        return None
    return Statement(answer, action, is_prose=False)


def announcement_in(text: str) -> str | None:
    """What a reply last announces as its answer, be that legal or not."""
    return next(_last_first(_ANNOUNCEMENTS, text), None)


def look_alikes(labels: Sequence[str]) -> str | None:
    """A pattern for what could be taken for a label, if these are numbers or pairs of capitals."""
    for pattern in (NUMBER, "(?-i:[B-DF-HJ-NP-TV-XZ]{2})"):
        if all(re.fullmatch(pattern, label) for label in labels):
            return pattern
    return None


def place_of(text: str, labels: Sequence[str]) -> int | None:
    """The one label that a text is: exactly, or else but for markup, case or a number's form."""
    if text.strip() in labels:
        return labels.index(text.strip())
    for form in (_plain, _folded):
        wanted = form(text)
        places = [place for place, label in enumerate(labels) if form(label) == wanted]
        if len(places) == 1 and wanted != "":
            return places[0]
    return None


def _last_first(forms: Sequence[re.Pattern[str]], text: str) -> Iterator[str]:
    """What these forms give as answers, from the end of the text backwards."""

    def position(match: re.Match[str]) -> int:
        # A key of JSON outranks whatever the other values of its object say.
        if "key" in match.re.groupindex:
            return max(match.end(), text.find("}", match.end()))
        return match.start("answer") if "answer" in match.re.groupindex else match.end()

    matches = [match for form in forms for match in form.finditer(text)]
    for match in sorted(matches, key=position, reverse=True):
        yield match.groupdict().get("answer", text[match.end() :])


def _lone_last_line(text: str, labels: Sequence[str]) -> list[str]:
    """The last line, if it is one label or its look-alike, and not the end of a list."""
    *earlier, last = ["", *filter(str.strip, without_markup(text).splitlines())]
    pattern = look_alikes(labels)

    def is_lone(line: str) -> bool:
        if re.match(r"\s*[-\u2022] ", line):
            return False
        looks_alike = pattern and re.fullmatch(pattern, _plain(line))
        return bool(looks_alike) or place_of(line, labels) is not None

    return [last] if earlier and is_lone(last) and not is_lone(earlier[-1]) else []


def _first_line(statement: str) -> str:
    """The first line that holds more than markup."""
    opening = re.sub(r"```\w*\n", "\n", statement[:LONGEST_ANSWER])
    lines = [line for line in opening.splitlines() if line.strip()]
    return next((line for line in lines if _plain(line)), "".join(lines[:1])).strip()


def _clauses(statement: str) -> list[str]:
    """The first line up to each of its breaks, shortest first. A label may hold a break."""
    line = _first_line(statement)
    openings = [line[: found.start()] for found in _BREAK.finditer(line)]
    return [opening for opening in openings if _plain(opening)] or [line]


def _action_stated(statement: str, labels: Sequence[str]) -> int | None:
    """The label with which a statement opens, unless it offers another beside it."""
    line = _first_line(statement)
    clauses = _clauses(statement)
    for clause in reversed(clauses):
        for rest in (clause, *_past_fillers(clause)):
            action = place_of(rest, labels)
            if action is not None:
                return None if _offers_another(line[len(clause) :], labels) else action
    for rest in _past_fillers(clauses[0]):
        first_word, _, remark = rest.partition(" ")
        # A label such as "A" or "I" may be only a word.
        names_another = any(word in labels for word in remark.split())
        if _FILLER.match(rest) and (names_another or first_word not in labels):
            continue
        action = place_of(first_word.removesuffix("'s"), labels)
        is_list = bool(remark) and all(word in labels for word in remark.split())
        if action is not None and not is_list and not _DOUBT.search(remark):
            return action
    numbered = re.fullmatch(r"\d+[.)] (.+)", line)
    return place_of(numbered[1], labels) if numbered else None


def _offers_another(sequel: str, labels: Sequence[str]) -> bool:
    """Whether what follows a label makes it one of a list, as in "KX, VS" or "3 (or 4)"."""
    if re.match(r"[\s,(*]*or\b", sequel):
        return True
    following = re.split(r"[,;]| or | and ", sequel[1:])[0]
    return sequel.startswith((",", ";")) and place_of(following, labels) is not None


def _opens_like_a_label(statement: str, labels: Sequence[str]) -> bool:
    *_, rest = _past_fillers(_clauses(statement)[0])
    pattern = look_alikes(labels)
    return bool(pattern and re.match(rf"(?:{pattern})\b", rest))


def _past_fillers(clause: str) -> Iterator[str]:
    """A clause without markup, and then without each further word that only leads up to a label."""
    rest = _plain(clause)
    yield rest
    while filler := _FILLER.match(rest):
        rest = _plain(rest[filler.end() :])
        yield rest


@lru_cache(maxsize=2**14)
def _plain(text: str) -> str:
    """A text without markup, or punctuation around it. A number keeps its sign and its point."""
    text = " ".join(_PICTOGRAM.sub(" ", without_markup(text)).split()).rstrip(_EDGES)
    start = len(text) - len(text.lstrip(_EDGES))
    sign = re.search(r"[-\u2013.]+$", text[:start]) if text[start : start + 1].isdigit() else None
    return text[sign.start() if sign else start :].replace("\u2013", "-")


@lru_cache(maxsize=2**14)
def _folded(text: str) -> str | Fraction:
    """What stays the same in any case, and however a number is written."""
    plain = _plain(text)
    if not re.fullmatch(NUMBER, plain):
        return plain.casefold()
    numerator, _, denominator = plain.replace(",", "").partition("/")
    return Fraction(numerator) / int(denominator or 1)
