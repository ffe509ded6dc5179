"""One of Inspect's models, for callers in threads."""

import os
import re
import socket
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import anyio
from anyio.from_thread import start_blocking_portal
from inspect_ai import model as inspect

from rbr_agents import RBRError
from rbr_agents.plugin import Chat, Reply, shown
from rbr_inspect.secrets import Secrets

# Inspect doubles its wait from 3 s, so these span about six minutes.
RETRIES = 7


class Model:
    """A language model, as a subject for `probe` and `score`.

    Keys come from the provider's usual environment variable, such as `OPENAI_API_KEY`.

    Args:
        name: `PROVIDER/NAME` as Inspect has it, such as `ollama/llama3.1`.
        base_url: The address of the provider's server, or of your own. That needs no key.
        timeout: The seconds for one reply, with its retries.
        **settings: Fields of Inspect's `GenerateConfig`, such as `temperature`, and arguments of
            the provider.

    Raises:
        RBRError: When it is asked, if it cannot be loaded or reached, or refuses the key.
    """

    def __init__(
        self, name: str, base_url: str | None = None, *, timeout: float = 600, **settings: Any
    ) -> None:
        if not isinstance(name, str) or not all(name.partition("/")):
            raise RBRError(
                f"name a model as PROVIDER/NAME, like ollama/llama3.1, not {shown(name)}"
            )
        if base_url is not None and not re.match(r"https?://[^/\s]", base_url):
            raise RBRError("the base URL must begin with http:// or https:// and a host")
        self.name, self._base_url, self._timeout, self._settings = name, base_url, timeout, settings
        try:
            self._secrets = Secrets(base_url, settings.items())
        except ValueError:
            raise RBRError("the base URL is malformed") from None
        self._reached = False

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    @contextmanager
    def chatting(self, concurrency: int) -> Iterator[Chat]:
        """A function from the turns so far to the reply, for up to `concurrency` threads."""
        with self._explained("cannot load"):
            model = self._loaded(concurrency)
        with start_blocking_portal() as portal:
            try:
                yield lambda turns: portal.call(self._reply, model, turns)
                portal.call(model.api.aclose)
            finally:
                portal.call(portal.stop, True)

    def _loaded(self, concurrency: int) -> inspect.Model:
        fields = inspect.GenerateConfig.model_fields
        config = {"max_retries": RETRIES, "max_connections": concurrency}
        config |= {key: value for key, value in self._settings.items() if key in fields}
        rest = {key: value for key, value in self._settings.items() if key not in fields}
        provider = self.name.partition("/")[0]
        if provider == "openai" and (self._base_url or os.environ.get("OPENAI_BASE_URL")):
            # Inspect takes an unknown name for OpenAI's newest, whose API other servers lack.
            rest.setdefault("responses_api", False)
        service = self.name.split("/")[1] if provider == "openai-api" else provider
        own_server = self._base_url and provider in ("openai", "openai-api", "anthropic")
        if own_server and not os.environ.get(f"{service.upper().replace('-', '_')}_API_KEY"):
            rest.setdefault("api_key", "none")
        settings: Any = inspect.GenerateConfig
        return inspect.get_model(
            self.name, config=settings(**config), base_url=self._base_url, memoize=False, **rest
        )

    async def _reply(self, model: inspect.Model, turns: Sequence[str]) -> Reply:
        with self._explained("no reply from"), anyio.fail_after(self._timeout):
            reply = await self._first_reply(model, turns) or await reply_to(model, turns)
        return reply._replace(text=self._secrets.hidden(reply.text))

    async def _first_reply(self, model: inspect.Model, turns: Sequence[str]) -> Reply | None:
        """Until the server has been heard from, a wrong address is not worth minutes of retries."""
        reply = None
        try:
            reply = None if self._reached else await reply_to(model, turns, max_retries=0)
        except Exception as error:
            if any(_unreachable(cause) for cause in _causes(error)):
                where = f"at {self._secrets.server}" if self._secrets.server else "of the provider"
                raise RBRError(
                    f"cannot reach the server {where}; check that it runs, and --base-url"
                ) from None
        self._reached = True
        return reply

    @contextmanager
    def _explained(self, failure: str) -> Iterator[None]:
        """The cause is dropped, because it may hold the request with its key."""
        try:
            yield
        except TimeoutError:
            raise RBRError(
                f"{failure} {self.name} within {self._timeout:g} s (see --timeout)"
            ) from None
        except Exception as error:
            causes = _causes(error)
            told = next((own for own in causes if hasattr(own, "status_code")), causes[0])
            text = re.sub(r"\[/?(?:bold|blue|red)[ a-z]*\]|\bERROR: ", "", str(told))
            reason = " ".join(self._secrets.hidden(text).split())[:400] or type(told).__name__
            raise RBRError(f"{failure} {self.name}: {reason}") from None


async def reply_to(model: inspect.Model, turns: Sequence[str], **config: Any) -> Reply:
    kinds = inspect.ChatMessageUser, inspect.ChatMessageAssistant
    messages: list[Any] = [kinds[number % 2](content=text) for number, text in enumerate(turns)]
    output = await model.generate(messages, config=inspect.GenerateConfig(**config))
    used = output.usage or inspect.ModelUsage()
    return Reply(output.completion, used.total_tokens - used.output_tokens, used.output_tokens)


def _causes(error: BaseException | None) -> list[BaseException]:
    found: list[BaseException] = []
    while error is not None and error not in found:
        found.append(error)
        error = error.__cause__ or error.__context__
    return found


def _unreachable(error: BaseException) -> bool:
    refused = isinstance(error, ConnectionRefusedError | socket.gaierror)
    return refused or type(error).__name__ in ("ConnectError", "ConnectTimeout")
