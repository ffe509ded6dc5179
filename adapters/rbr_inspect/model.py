"""One of Inspect's models, for callers in threads."""

import os
import re
import socket
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from json import JSONDecodeError
from typing import Any

import anyio
from anyio.from_thread import start_blocking_portal
from inspect_ai import model as inspect

from rbr_agents import RBRError
from rbr_agents.plugin import Chat, Reply, option, shown
from rbr_inspect.replies import reply_to
from rbr_inspect.secrets import Secrets, is_secret_name

# Inspect doubles its wait from 3 s, so these span about six minutes.
RETRIES = 7
LONGEST_REASON = 400
# Settings that decide how a request travels, and not what the model says.
_CONNECTION_SETTINGS = ("max_retries", "max_connections", "attempt_timeout", "cache", "batch")
_CONFIG_KEYS = inspect.GenerateConfig.model_fields.keys()
_KEYED_PROVIDERS = ("openai", "openai-api", "anthropic")
# What Inspect raises where a response is not a model's reply, but a web page or a bare error.
_MISREADINGS = AssertionError, AttributeError, TypeError, JSONDecodeError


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
        RBRError: When it is asked, if it cannot be loaded or reached, refuses the key, or
            cannot fit a question into its context window.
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
        self.name = name
        self._base_url = base_url
        self._timeout = timeout
        self._settings = settings
        try:
            self._secrets = Secrets(base_url, settings.items())
        except ValueError:
            raise RBRError("the base URL is malformed") from None
        self._reached = False

    def __repr__(self) -> str:
        return f"<Model {self.name}>"

    @property
    def server(self) -> str:
        """The host and port of `base_url`, or nothing for the provider's usual server."""
        return self._secrets.server

    @property
    def reply_settings(self) -> dict[str, str]:
        """The settings that shape its replies, by which a transcript tells it from other models."""
        return {
            key: str(value)
            for key, value in self._settings.items()
            if key not in _CONNECTION_SETTINGS and (key in _CONFIG_KEYS or not is_secret_name(key))
        }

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
        config: dict[str, Any] = {"max_retries": RETRIES, "max_connections": concurrency}
        provider_arguments = self._provider_defaults()
        for key, value in self._settings.items():
            if key in _CONFIG_KEYS:
                config[key] = value
            else:
                provider_arguments[key] = value
        return inspect.get_model(
            self.name,
            config=inspect.GenerateConfig(**config),
            base_url=self._base_url,
            memoize=False,
            **provider_arguments,
        )

    def _provider_defaults(self) -> dict[str, Any]:
        """The arguments that let Inspect speak to a user's own server."""
        defaults: dict[str, Any] = {}
        provider, _, model_name = self.name.partition("/")
        if provider == "openai" and (self._base_url or os.environ.get("OPENAI_BASE_URL")):
            # Inspect takes an unknown name for OpenAI's newest, whose API other servers lack.
            defaults["responses_api"] = False
        service = model_name.partition("/")[0] if provider == "openai-api" else provider
        key_variable = f"{service.upper().replace('-', '_')}_API_KEY"
        if self._base_url and provider in _KEYED_PROVIDERS and not os.environ.get(key_variable):
            defaults["api_key"] = "none"
        return defaults

    async def _reply(self, model: inspect.Model, turns: Sequence[str]) -> Reply:
        with self._explained("no reply from"), anyio.fail_after(self._timeout):
            reply = None
            if not self._reached:
                reply = await self._first_reply(model, turns)
            if reply is None:
                reply = await _understood_reply(model, turns)
        return reply._replace(text=self._secrets.hidden(reply.text))

    async def _first_reply(self, model: inspect.Model, turns: Sequence[str]) -> Reply | None:
        """Try once, since a wrong address is not worth minutes of retries. None if that failed."""
        reply = None
        try:
            reply = await reply_to(model, turns, max_retries=0)
        except Exception as error:
            if any(_is_unreachable(cause) for cause in _causes(error)):
                where = f"at {self.server}" if self.server else "of the provider"
                raise RBRError(
                    f"cannot reach the server {where}; check that it runs, and "
                    + option("base_url", ...)
                ) from None
        self._reached = True
        return reply

    @contextmanager
    def _explained(self, failure: str) -> Iterator[None]:
        """Turn a failure into an `RBRError`. Its cause is dropped, since that may hold a key."""
        try:
            yield
        except TimeoutError:
            raise RBRError(
                f"{failure} {self.name} within {self._timeout:g} s (see {option('timeout', ...)})"
            ) from None
        except Exception as error:
            raise RBRError(f"{failure} {self.name}: {self._reason(error)}") from None

    def _reason(self, error: Exception) -> str:
        """What the server said, if it said anything, on one line without markup or keys."""
        from_server = (cause for cause in _causes(error) if hasattr(cause, "status_code"))
        cause = next(from_server, error)
        # Inspect's own text begins with the whole request, which would crowd out the reason.
        text = getattr(cause, "provider_message", None) or str(cause)
        text = re.sub(r"\[/?(?:bold|blue|red)[ a-z]*\]|\bERROR: ", "", text)
        text = " ".join(self._secrets.hidden(text).split())
        return text[:LONGEST_REASON] or type(cause).__name__


async def _understood_reply(model: inspect.Model, turns: Sequence[str]) -> Reply:
    """The reply, or an error that blames the server if Inspect could not read its response."""
    try:
        return await reply_to(model, turns)
    except _MISREADINGS as error:
        raise RBRError(
            "the server sent something other than a model's reply, such as an error or a web page "
            f"({error!r}); see its log, and check {option('base_url', ...)}, which mostly ends "
            "in /v1"
        ) from None


def _causes(error: BaseException | None) -> list[BaseException]:
    """An error, the one that led to it, and so on."""
    found: list[BaseException] = []
    while error is not None and error not in found:
        found.append(error)
        error = error.__cause__ or error.__context__
    return found


def _is_unreachable(error: BaseException) -> bool:
    refused = isinstance(error, ConnectionRefusedError | socket.gaierror)
    return refused or type(error).__name__ in ("ConnectError", "ConnectTimeout")
