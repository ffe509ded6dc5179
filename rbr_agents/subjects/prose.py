"""Finding the action that a reply in ordinary prose settles on.

A model's reasoning is removed first. An answer that is stated outright then decides, legal or not.
Without one, the last label that follows a cue, such as "I choose", is the choice. Without a cue, a
label counts only if no other competes with it. Where the labels are numbers, every number competes,
so that a legal one from the working never stands in for an illegal conclusion.
"""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from rbr_agents.subjects.final_answers import NUMBER, look_alikes, place_of, stated_answer
from rbr_agents.subjects.markup import without_markup, without_reasoning

# How many characters on each side of a label are searched for cues.
CONTEXT_LENGTH = 120

_SENTENCE_BREAK = re.compile(r"(?<=[.!?;])\s+|\n+")
_APART = r"(?<![\w./-])(?<!\d,)(?:{})(?![\w%/]|[.,-]\d)"
_VERB = r"(?:choos|pick|play|select|guess|claim|bid|offer|go|going|opt|stick|sett?l?|say|answer)\w*"

# What stands just before a label that is chosen, such as "I will go with" or "my guess is".
_CHOOSING_CUE = re.compile(
    rf"\b(?:I|we)\b(?:'\w+|\W+(?:\w+ly|will|would|shall|should|must|am|then|thus|therefore|to|"
    rf"want|have|decided?))*\W+(?:{_VERB}|chose|take)?(?:\W+(?:to|with|for|on|a|of|the|action|"
    rf"option|number|price|quantity|{_VERB}))*\W*$"
    r"|\b(?:my|the|best|optimal|correct) (?:answer|choice|action|move|guess|pick|option|response)"
    r"(?: for me)?(?:\W+(?:is|be|will|would|to|therefore|thus|\w+ly|choose|play|pick))*\W*$",
    re.IGNORECASE,
)
# What stands just after a label that is chosen, such as "is the best".
_PRAISE = re.compile(
    r"\s+(?:is|as)\s+(?:\w+\s+){0,2}(?:best|optimal|dominant|my \w+)\b", re.IGNORECASE
)
_SUPPOSING = re.compile(r"\b(?:if|suppose|supposing|when|unless|whether)\b[^,:]*$", re.IGNORECASE)
_REJECTING = re.compile(
    r"(?:\b(?:not|never|avoid|than|over|instead of|beats|dominates)|n't)"
    r"(?:\W+(?:to|choose|pick|play|select|action|go|with))*\W*$",
    re.IGNORECASE,
)
# A label such as "take" is also a verb, and then an object follows it.
_OBJECT = re.compile(r" (?:a|an|the|into|this|that|some|each|it)\b", re.IGNORECASE)
# What follows "a" where it is the article, and not a label with its verb or a remark.
_NOUN = re.compile(
    r" (?!(?:\w+s|\w+ly|would|will|should|must|can|it|the|for|then|because|since|to|and|or|but|so"
    r"|over|here|in|on|against|with|now|again|not|if|when|instead|rather)\b)[a-z]"
)


class _Mention(NamedTuple):
    """A label in lower case, with what stands around it in its sentence."""

    before: str
    label: str
    after: str

    @property
    def stands_alone(self) -> bool:
        return not re.search(r"\w", self.before + self.after)

    @property
    def is_number(self) -> bool:
        return bool(re.fullmatch(NUMBER, self.label))

    def competes(self, labels: Sequence[str]) -> bool:
        """Letters that are none of our labels are mostly another player's."""
        return self.is_number or self.label in map(str.casefold, labels)

    @property
    def is_number_in_passing(self) -> bool:
        return self.is_number and len((self.before + self.after).split()) > 3


def action_in(reply: str, labels: Sequence[str]) -> int | None:
    """The place of the label that a reply chooses, or None where that is in doubt.

    Args:
        reply: What a model wrote.
        labels: The actions that it may choose.

    Returns:
        The place in `labels`, from 0, or None.

    Examples:
        >>> action_in("If I choose KX, I earn less. So I'll go with **BQ**, not KX.", ["KX", "BQ"])
        1
        >>> action_in("Either KX or BQ would do.", ["KX", "BQ"])
    """
    if reply.strip() in labels:
        return labels.index(reply.strip())
    text = without_reasoning(reply)
    statement = stated_answer(text, labels)
    if statement is None:
        return _chosen_in_prose(text, labels)
    if statement.is_prose:
        return _chosen_in_prose(statement.text, labels)
    return statement.action


def final_answer(reply: str, labels: Sequence[str]) -> int | None:
    """The place of the label that a reply states outright as its answer, or None without one.

    >>> final_answer("I choose KX. No, wait. <answer>BQ</answer>", ["KX", "BQ"])
    1
    >>> final_answer("I lean towards KX.", ["KX", "BQ"])
    """
    statement = stated_answer(without_reasoning(reply), labels)
    return None if statement is None else statement.action


def _chosen_in_prose(text: str, labels: Sequence[str]) -> int | None:
    text = without_markup(text)
    # A label such as x(0,1) loses its brackets in the reply, so it must lose them here too.
    labels = [without_markup(label).strip() for label in labels]
    if len({label.casefold() for label in labels}) < len(labels) or "" in labels:
        return None
    any_label = _label_pattern(labels, text)
    sentences = [sentence for sentence in _SENTENCE_BREAK.split(text) if sentence.strip()]
    mentions_by_sentence = [_mentions(sentence, any_label) for sentence in sentences]
    chosen = _after_a_cue(list(chain(*mentions_by_sentence)), labels)
    if chosen is None and sentences:
        chosen = _unrivalled(mentions_by_sentence, labels)
    if chosen is None:
        return None
    return place_of(chosen.label, labels)


def _label_pattern(labels: Sequence[str], text: str) -> re.Pattern[str]:
    """A pattern for any label, or its look-alike, that is not part of a longer word or number."""
    longest_first = sorted(labels, key=len, reverse=True)
    alternatives = "|".join(map(re.escape, longest_first))
    uses_capitals = any(map(str.isupper, labels)) and re.search(_APART.format(alternatives), text)
    alike = look_alikes(labels)
    if alike is not None:
        alternatives = NUMBER if alike == NUMBER else f"{alternatives}|{alike}"
    # Capitals set a label such as VS apart from a word, unless the reply never uses them.
    return re.compile(_APART.format(alternatives), re.NOFLAG if uses_capitals else re.IGNORECASE)


def _mentions(sentence: str, any_label: re.Pattern[str]) -> list[_Mention]:
    """The labels in a sentence, but for those that are supposed, listed, refused or verbs."""
    next_in_list = rf",? ?(?:or|and|/|to) ?(?:{any_label.pattern})|, ?(?:{any_label.pattern})"
    mentions = []
    list_goes_on = False
    for match in any_label.finditer(sentence):
        label = match[0]
        before = sentence[: match.start()][-CONTEXT_LENGTH:]
        after = sentence[match.end() :][:CONTEXT_LENGTH]
        follows_in_list = list_goes_on
        list_goes_on = bool(re.match(next_in_list, after.strip(), any_label.flags))
        if follows_in_list or list_goes_on:
            continue
        if label.isalpha() and not label.isupper() and _OBJECT.match(after):
            continue
        may_be_article = label == "a" or (label == "A" and not re.search(r"\w", before))
        if may_be_article and _NOUN.match(after):
            continue
        if _SUPPOSING.search(before) or _REJECTING.search(before):
            continue
        mentions.append(_Mention(before, label.casefold(), after))
    return mentions


def _after_a_cue(mentions: list[_Mention], labels: Sequence[str]) -> _Mention | None:
    """The last label that is called a choice."""
    for mention in reversed(mentions):
        is_praised = _PRAISE.match(mention.after) and mention.competes(labels)
        if is_praised or _CHOOSING_CUE.search(mention.before):
            return mention
    return None


def _unrivalled(
    mentions_by_sentence: list[list[_Mention]], labels: Sequence[str]
) -> _Mention | None:
    """The reply's only label, or one that opens it alone, or the only one in its last sentence."""
    mentions = list(chain(*mentions_by_sentence))
    opening = [mention for mention in mentions_by_sentence[0] if mention.stands_alone]
    closing = mentions_by_sentence[-1]
    for candidates in (mentions, opening, closing):
        rivals = [one for one in candidates if one.competes(labels)]
        if len({one.label for one in rivals}) == 1 and not rivals[-1].is_number_in_passing:
            return rivals[-1]
    return None
