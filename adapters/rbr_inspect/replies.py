"""One request to a model, and whether what came back is an answer.

Inspect does not raise for every failed request. Where a prompt is too long or is filtered, it puts
the server's complaint in the place of the model's words, and only the stop reason tells. Where it
does not know a server's stop reason, such as `abort`, only its record of the request tells.
"""

import re
from collections.abc import Sequence
from typing import Any

from inspect_ai import model as inspect
from inspect_ai.event import ModelEvent
from inspect_ai.log import transcript

from rbr_agents import RBRError
from rbr_agents.plugin import CutOffReply, FilteredReply, Reply, shown

# What servers' own stop reasons mean. Any other is a failure. The first that fits counts.
_MEANINGS = (
    (re.compile(r"filter|safety|sensitive|recitation|block|prohibit|guard|refus"), FilteredReply),
    (re.compile(r"length|max_|token_limit|incomplete"), CutOffReply),
    (re.compile(r"^(stop|eos|end|complete|finish|done|normal|null|none|unknown|$)"), Reply),
)


async def reply_to(model: inspect.Model, turns: Sequence[str], **config: Any) -> Reply:
    """The model's next turn. `config` has fields of Inspect's `GenerateConfig`."""
    messages: list[inspect.ChatMessage] = []
    for number, text in enumerate(turns):
        if number % 2 == 0:
            messages.append(inspect.ChatMessageUser(content=text))
        else:
            messages.append(inspect.ChatMessageAssistant(content=text))
    output = await model.generate(messages, config=inspect.GenerateConfig(**config))
    usage = output.usage or inspect.ModelUsage()
    kind = _kind_of_reply(model, output, usage.output_tokens, is_reminder=len(turns) > 1)
    return kind(output.completion, usage.total_tokens - usage.output_tokens, usage.output_tokens)


def _kind_of_reply(
    model: inspect.Model, output: inspect.ModelOutput, tokens_written: int, *, is_reminder: bool
) -> type[Reply]:
    """Sort an output by its stop reason, and raise if the request itself failed."""
    if output.empty:
        raise RBRError(f"the server sent no reply ({output.error or 'it gave no reason'})")
    stop_reason = output.stop_reason
    details = output.choices[0].stop_details
    if stop_reason == "content_filter" or (details and details.type == "refusal"):
        return FilteredReply
    # If the model began to write, or was being reminded, then its own words filled the window.
    if stop_reason == "model_length" and not tokens_written and not is_reminder:
        raise RBRError(
            "the question does not fit the model's context window; give it a longer one, or lower "
            f"max_tokens. The server said: {output.completion or output.error}"
        )
    # We offer no tools, so a model that stops to call one has not finished either.
    if stop_reason in ("max_tokens", "model_length", "tool_calls"):
        return CutOffReply
    if output.error:
        raise RBRError(f"the request failed ({output.error})")
    if stop_reason != "unknown":
        return Reply
    kind = _meaning_of(_servers_stop_reason(output))
    # Some providers, such as Hugging Face's, never give a reason.
    if kind is Reply and _reaches_token_limit(model, tokens_written):
        return CutOffReply
    return kind


def _meaning_of(stop_reason: str) -> type[Reply]:
    for pattern, kind in _MEANINGS:
        if pattern.search(stop_reason.lower()):
            return kind
    raise RBRError(f"the server broke off its reply, with the stop reason {shown(stop_reason)}")


def _servers_stop_reason(output: inspect.ModelOutput) -> str:
    """The `finish_reason` in Inspect's record of the request, or nothing if none was kept."""

    def has_output(event: object) -> bool:
        if not isinstance(event, ModelEvent) or event.output.empty:
            return False
        return event.output.message.id == output.message.id

    event = transcript().history.find_last(has_output)
    if isinstance(event, ModelEvent) and event.call is not None:
        match event.call.response:
            case {"choices": [{"finish_reason": str(reason)}, *_]}:
                return reason
    return ""


def _reaches_token_limit(model: inspect.Model, tokens_written: int) -> bool:
    limit = model.config.max_tokens or model.api.max_tokens()
    return limit is not None and tokens_written >= limit
