"""Removing from a reply what is not addressed to us: a model's reasoning, tags and formatting."""

import re

_PLAIN_PUNCTUATION = str.maketrans("\u2018\u2019\u2212\uff1a", "''-:")
_REASONING_TAG = r"(?:\w+:)?(?:think|thinking|thoughts?|reasoning|scratchpad|analysis)"
_REASONING_OPENS = "|".join(
    [
        rf"<{_REASONING_TAG}(?:\s[^<>]*)?>",
        r"\[THINK\]|◁think▷",
        r"<\|(?:begin_of_thought|start_thinking)\|>|<\|channel\|>analysis",
    ]
)
_REASONING_CLOSES = "|".join(
    [
        rf"</{_REASONING_TAG}\s*>",
        r"\[/THINK\]|◁/think▷",
        r"<\|(?:end_of_thought|end_thinking)\|>|<\|channel\|>final|assistantfinal",
    ]
)
_ENCLOSED_REASONING = re.compile(
    rf"(?:{_REASONING_OPENS}).*?(?:{_REASONING_CLOSES}|\Z)", re.DOTALL | re.IGNORECASE
)
_CLOSING_TAG = re.compile(_REASONING_CLOSES, re.IGNORECASE)
# Closing tags, HTML's formatting, a chat template's own tokens, and the fences of code.
_WRAPPING = re.compile(
    r"</\w+>|<(?:b|i|u|p|em|strong|code|br ?/?|end_of_turn)>|<\|\w+\|>|```\w*(?=\n)"
)
_MARKUP = re.compile(
    r"\\(?:text|math)(?:bf|it|rm|tt|sf)?|\\[,;!]|[*`\"“”$\\{}\[\]()]|(?<![a-z])['_]|['_](?![a-z])",
    re.IGNORECASE,
)


def without_reasoning(reply: str) -> str:
    """Remove what stands between reasoning tags, and all that comes before a lone closing tag.

    Some chat templates put the opening tag into the prompt, so that the reply lacks it.
    """
    text = "\n".join(reply.removeprefix("\ufeff").splitlines())
    text = _ENCLOSED_REASONING.sub(" ", text.translate(_PLAIN_PUNCTUATION))
    return _CLOSING_TAG.split(text)[-1]


def without_markup(text: str) -> str:
    """Remove Markdown, LaTeX and quotes, and join a line that ends in a colon to the next."""
    text = _WRAPPING.sub(" ", text.translate(_PLAIN_PUNCTUATION))
    text = _MARKUP.sub(" ", text)
    text = re.sub(r"[^\S\n]+", " ", text)
    return re.sub(r":\s+", ": ", text)
