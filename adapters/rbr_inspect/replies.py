"""One request to a model, and whether what came back is an answer.

Inspect does not raise for every failed request. Where a prompt is too long or is filtered, it puts
the server's complaint in the place of the model's words, and only the stop reason tells.
"""

from collections.abc import Sequence
from typing import Any

from inspect_ai import model as inspect

from rbr_agents import RBRError
from rbr_agents.plugin import CutOffReply, FilteredReply, Reply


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
    if stop_reason == "content_filter":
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
    # Some providers, such as Hugging Face's, never give a reason.
    if stop_reason == "unknown" and _reaches_token_limit(model, tokens_written):
        return CutOffReply
    return Reply


def _reaches_token_limit(model: inspect.Model, tokens_written: int) -> bool:
    limit = model.config.max_tokens or model.api.max_tokens()
    return limit is not None and tokens_written >= limit
