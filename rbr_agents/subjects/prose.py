"""Finding the action that a reply in ordinary prose settles on."""

import re
from collections.abc import Sequence

_PLAIN = str.maketrans("\u2018\u2019\u2212", "''-")
_THINKING = re.compile(r"<(think|thinking|reasoning)>.*?(</\1>|\Z)", re.DOTALL | re.IGNORECASE)
_MARKUP = re.compile(
    r"\\text(?:bf)?|[*`\"“”$\\{}\[\]()]|(?<![a-z])['_]|['_](?![a-z])", re.IGNORECASE
)
_SENTENCE = re.compile(r"(?<=[.!?;])\s+|\n+")
_VERB = r"(?:choos|pick|play|select|guess|claim|bid|offer|go|going|opt|stick|sett?l?|say|answer)\w*"
# What stands just before a conclusion. The kinds are tried in turn.
_CUES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:\bfinal (?:answer|choice|action|decision)|\bboxed"
        r"|(?:^|,)\W*(?:answer|action|choice)\s*:)"
        r"(?:\W+(?:is|be|will|would|to|action))*\W*$",
        rf"\b(?:I|we)\b(?:'\w+|\W+(?:\w+ly|will|would|shall|should|must|am|then|thus|therefore|to|"
        rf"want|have|decided?))*\W+(?:{_VERB}|chose|take)?(?:\W+(?:to|with|for|on|a|of|the|action|"
        rf"option|number|price|quantity|{_VERB}))*\W*$"
        r"|\b(?:my|the|best|optimal) (?:answer|choice|action|move|guess|pick|option|response)"
        r"(?: for me)?(?:\W+(?:is|be|will|would|to|therefore|thus|\w+ly|choose|play|pick))*\W*$",
    )
]
_SUPPOSING = re.compile(r"\b(?:if|suppose|supposing|when|unless|whether)\b[^,:]*$", re.IGNORECASE)
_REJECTING = re.compile(
    r"(?:\b(?:not|never|avoid|than|over|instead of|beats|dominates)|n't)"
    r"(?:\W+(?:to|choose|pick|play|select|action|go|with))*\W*$",
    re.IGNORECASE,
)
# A label such as "take" is also a verb.
_OBJECT = re.compile(r" (?:a|an|the|into|this|that|some|each|it)\b", re.IGNORECASE)
_PRAISE = re.compile(
    r"\s+(?:is|as)\s+(?:\w+\s+){0,2}(?:best|optimal|dominant|my \w+)\b", re.IGNORECASE
)


def action_in(reply: str, labels: Sequence[str]) -> int | None:
    """The place of the label that a reply chooses, or None where that is in doubt.

    >>> action_in("If I choose KX, I earn less. So I'll go with **BQ**, not KX.", ["KX", "BQ"])
    1
    >>> action_in("Either KX or BQ would do.", ["KX", "BQ"])
    """
    if reply.strip() in labels:
        return labels.index(reply.strip())
    text = _MARKUP.sub(" ", _THINKING.sub(" ", reply.translate(_PLAIN)))
    text = re.sub(r":\s+", ": ", re.sub(r"[^\S\n]+", " ", text))
    names = "|".join(map(re.escape, sorted(labels, key=len, reverse=True)))
    pattern = rf"(?<![\w.-])(?:{names})(?![\w%/]|[.,-]\d)"
    # Capitals set a label such as VS apart from a word, unless the reply never uses them.
    capitals = any(map(str.isupper, labels)) and re.search(pattern, text)
    label = re.compile(pattern, 0 if capitals else re.IGNORECASE)
    place = {name.casefold(): number for number, name in enumerate(labels)}
    sentences = [_mentions(own, label) for own in _SENTENCE.split(text) if own.strip()]
    mentions = [mention for own in sentences for mention in own]
    for cue in _CUES:
        for before, name, after in reversed(mentions):
            if cue.search(before) or (cue is _CUES[-1] and _PRAISE.match(after)):
                return place[name]
    # A number in passing is seldom a choice, so without a cue it must stand nearly alone.
    plain = [m for m in mentions if not m[1].isdigit() or len((m[0] + m[2]).split()) <= 3]
    last = [mention for own in sentences[-1:] for mention in own]
    first = [m for own in sentences[:1] for m in own if not re.search(r"\w", m[0] + m[2])]
    for some in (mentions, first, last):
        if len({name for _, name, _ in some}) == 1 and some[-1] in plain:
            return place[some[-1][1]]
    return None


def _mentions(sentence: str, label: re.Pattern[str]) -> list[tuple[str, str, str]]:
    """Each label with what stands around it, but for those that are supposed, listed or refused."""
    found = []
    either = rf",? ?(?:or|and|/|to) ?(?:{label.pattern})|, ?(?:{label.pattern})"
    listing = False
    for match in label.finditer(sentence):
        before, after = sentence[: match.start()][-120:], sentence[match.end() :][:120]
        listed, listing = listing, bool(re.match(either, after.strip(), label.flags))
        verb = match[0].isalpha() and not match[0].isupper() and _OBJECT.match(after)
        if not (
            verb or listed or listing or _SUPPOSING.search(before) or _REJECTING.search(before)
        ):
            found.append((before, match[0].casefold(), after))
    return found
